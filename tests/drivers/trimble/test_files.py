"""JobXML and DC. The made-up job's coordinates are worked out by hand, and the real files' are the controller's."""

import json
import math
from contextlib import closing

import pytest

from collector import api
from collector.engine.corrections import load_job_file
from collector.engine.dumps import joining
from collector.engine.engine import Engine
from collector.engine.replaying import feed_file, report
from collector.errors import Question, UserError
from collector.exchange.lists import ListFile, ListOptions, ListReading, read_list
from collector.job.actions.kinds import EditShots
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from drivers.parser import Conventions
from drivers.records import Point, Rejected, Shot
from drivers.stream import StreamDecoder
from drivers.trimble import document
from tests.support.data import CORPUS, ROOT, missing
from tests.support.faults import single_faults
from tests.support.gsi import SHOT, decode, only, stream
from tests.support.message_ids import ids
from tests.support.raw import assert_as_indexed, reasons, warnings

JOB = (ROOT / "fuzz" / "seeds" / "job.jxl").read_text(encoding="utf-8")
DC = (ROOT / "fuzz" / "seeds" / "stream.dc").read_text(encoding="utf-8").splitlines()
# (100.03 - 0.03) m and 20 ppm due east; (50.03 - 0.03) m and 20 ppm due south, on face 2's own backsight reading.
PLACES = [2100.002, 5000.0, 2000.0, 4949.999]


def read(text):
    return decode(text.encode())


def listed(data, **options):
    return read_list(ListReading(ListFile("job", data), ListOptions.of(options))).points


def shots(engine):
    return [row for row in report(engine.state, [])["shots"] if "shot" in row]


def places(engine):
    return [row[key] for row in shots(engine) for key in ("east", "north")]


def replayed(text):
    engine = Engine()
    list(feed_file(engine, [text.encode()]))
    return engine


def test_real_files_decode_as_indexed_and_replay_to_the_controllers_coordinates(tmp_path):
    folder = CORPUS / "trimble"
    if not folder.exists():
        missing(f"no real Trimble files at {folder}; point COLLECTOR_CORPUS to them")
    for entry in json.loads((folder / "index.json").read_text(encoding="utf-8")):
        path = folder / entry["file"]
        records = decode(path.read_bytes())
        read_shots = only(Shot, records)
        for probe in entry["point_probes"]:
            point = [point for point in only(Point, records) if point.name == probe["name"]][-1]
            assert point[2:5] == pytest.approx((probe["east"], probe["north"], probe["elevation"]), abs=6e-5)
        assert_as_indexed(records, entry | {"point_probes": []})
        (config := tmp_path / "job.yaml").write_text(json.dumps(entry.get("config", {"refraction": 0.13})))
        rows = [row for row in api.replay(path, config=config)["shots"] if "shot" in row]
        for row, shot in zip(rows, read_shots, strict=True):
            assert ("east" in row) == bool(shot.slope_distance) and "instrument_disagrees" not in row["flags"]
            if shot.east is not None:
                assert (row["east"], row["north"], row["elevation"]) == pytest.approx(shot[8:11], abs=0.0002)
        if not entry["shots"]:
            assert len(listed(path.read_bytes())) == entry["points"]


def test_the_distance_is_as_written_and_the_job_corrects_it():
    shot = only(Shot, read(JOB))[0]
    assert (shot.slope_distance, shot.prism_constant, shot.ppm, shot.code) == (100.03, -0.03, 20, "MOURÃO")
    assert places(replayed(JOB)) == pytest.approx(PLACES, abs=1e-4)
    unapplied = JOB.replace("Distances>true", "Distances>false")
    assert places(replayed(unapplied))[0] == pytest.approx(2100, abs=1e-4)


def test_a_correction_of_the_prism_constant_adds_to_the_files():
    engine = replayed(JOB)
    engine.apply(
        EditShots.model_validate({"first": 1, "last": 1, "changes": {"prism": {"set_mm": -30, "actual_mm": 0}}})
    )
    assert places(engine)[0] == pytest.approx(2100.032, abs=1e-4)
    assert shots(engine)[0]["flags"] == ["instrument_disagrees"]
    engine.apply(EditShots.model_validate({"first": 1, "last": 1, "changes": {"prism": None}}))
    assert (places(engine), shots(engine)[0]["flags"]) == (pytest.approx(PLACES, abs=1e-4), [])


@pytest.mark.parametrize("earlier", [[], [SHOT]])
def test_a_dump_joins_a_stored_job_with_its_corrections_and_only_once(tmp_path, earlier):
    with closing(Engine(Journal(tmp_path / "a.job", create=True))) as engine:
        load_job_file(engine, JobFile())
        list(feed_file(engine, [stream(*earlier)]))
        for new in (2, 0):
            joining.add_file(engine, JOB.encode())
            assert joining.accept(engine)["new"] == new
    with closing(Engine(Journal(tmp_path / "a.job"))) as engine:
        found = [row[key] for row in shots(engine) if row["name"][0] == "P" for key in ("east", "north")]
        assert found == pytest.approx(PLACES, abs=1e-4)


@pytest.mark.parametrize(
    "data",
    [
        JOB.replace("\n", "\r\n").encode("utf-8-sig"),
        JOB.replace("\n", "\r").encode("cp1252"),
        JOB.replace("\n", "").replace("<FieldBook>", "<FieldBook>" + " " * 5000).encode(),
        JOB.replace("?>", "?>\n<!-- exported -->").encode("utf-16"),
        ("\ufeff" + JOB).encode("utf-16-be"),
    ],
    ids=["bom", "windows", "one-line", "utf-16", "utf-16-be"],
)
def test_however_it_is_saved_or_divided_it_reads_the_same(data):
    whole, parted = StreamDecoder(Conventions()), StreamDecoder(Conventions())
    found = whole.feed(data) + whole.finish()
    assert [at.record for at in found] == read(JOB)
    assert [at for byte in data for at in parted.feed(bytes([byte]))] + parted.finish() == found
    assert [point.name for point in listed(data)] == ["S1", "P1"]


def test_lines_are_counted_through_a_document():
    found = StreamDecoder(Conventions()).feed(stream(SHOT) + JOB.encode() + stream(SHOT))
    assert [at.line for at in found if isinstance(at.record, Shot)] == [1, 15, 21, JOB.count("\n") + 2]


@pytest.mark.parametrize(
    ("old", "new", "cause", "left"),
    [
        ("100.03<", "100,03<", "trimble.bad_number", ["P2"]),
        ("100.03<", "1e999<", "trimble.bad_number", ["P2"]),
        ('TargetRecord ID="06"', 'TargetRecord ID="99"', "trimble.record_missing", []),
        ("</Reductions>\n</JOBFile>", "", "trimble.malformed", []),
        ("PREGO", "&lol;", "trimble.malformed", []),
        ("PREGO", "<a>" * 60, "trimble.too_deep", []),
    ],
)
def test_damage_is_rejected_with_its_cause(old, new, cause, left):
    records = read(JOB.replace(old, new, 1))
    assert cause in ids(reasons(records)[0])
    assert [shot.name for shot in only(Shot, records)] == left


def test_a_document_over_the_limit_is_rejected_and_not_kept(monkeypatch):
    monkeypatch.setattr(document, "MAX_BYTES", 500)
    decoder, data = StreamDecoder(Conventions()), JOB.encode() + stream(SHOT)
    rejected, shot = [at.record for start in range(0, len(data), 99) for at in decoder.feed(data[start : start + 99])]
    assert ("trimble.too_large" in ids(rejected.reason), shot.name) == (True, "K17")


def test_a_deleted_reading_is_told_and_is_no_shot():
    records = read(JOB.replace("<Code/><Deleted>false", "<Code/><Deleted>true"))
    assert ([shot.name for shot in only(Shot, records)], warnings(records)[0].code) == (["P1"], "records.deleted")


def test_a_gnss_vector_is_the_point_that_the_reductions_give():
    vector = '<PointRecord ID="09"><Name>G</Name><ECEFDeltas><DeltaX>1</DeltaX></ECEFDeltas></PointRecord></FieldBook>'
    reduced = "<Point><Name>G</Name><WGS84><Latitude>-29.5</Latitude><Longitude>-53</Longitude></WGS84></Point>"
    text = JOB.replace("</FieldBook>", vector).replace("</Reductions>", reduced + "</Reductions>")
    assert only(Point, read(text))[-1] == Point("G", lat=math.radians(-29.5), lon=math.radians(-53))


def test_dc_gives_its_points_and_asks_for_jobxml_for_readings():
    records = decode(stream(*DC, "D9F1" + "S1".ljust(16) + "P1".ljust(16) + "25.4320000000000"))
    assert only(Point, records) == [Point("M1", "NAIL", 2000.5, 5000.25, 100.125), Point("M2", "", -20.75, 5100)]
    assert [reason.code for reason in reasons(records)] == ["trimble.dc_reading"]


def test_no_lost_or_gained_byte_moves_a_dc_point():
    (sound,) = only(Point, decode(stream(DC[0], DC[2])))
    for damaged in single_faults(DC[2]):
        records = decode(stream(DC[0]) + damaged)
        assert only(Point, records) == [sound] or (only(Rejected, records) and not only(Point, records)), damaged


def test_a_dc_list_in_feet_asks_which_foot_and_a_damaged_one_is_refused():
    data = stream(DC[0].replace("113111", "123111"), *DC[1:])
    with pytest.raises(Question):
        listed(data)
    assert listed(data, units="us-ft")[0].east == pytest.approx(2000.5 * 1200 / 3937, abs=1e-6)
    with pytest.raises(UserError, match="line 3"):
        listed(stream(*DC).replace(b"5000.25", b"500.25"))
