"""GSI as instruments wrote it, and small inputs of kinds that have failed in other programs."""

import math

import pytest

from drivers.records import Note, Point, Rejected, Shot, Station
from tests.support.data import CORPUS, cases, corpus
from tests.support.gsi import decode, only


def real(name):
    return [entry for entry in corpus("gsi") if entry.values[0] is None or name in entry.id]


def decoded(entry):
    return decode((CORPUS / entry["file"]).read_bytes(), **entry.get("config", {}).get("instrument", {}))


def assert_holds(record, expected, tolerance=1e-6):
    for key, value in expected.items():
        if key == "kind":
            assert type(record).__name__.lower() == value
        elif key in ("hz", "zenith"):
            assert math.degrees(getattr(record, key)) == pytest.approx(value, abs=1e-8), key
        elif isinstance(value, float):
            assert getattr(record, key) == pytest.approx(value, abs=tolerance), key
        elif key != "index":
            assert getattr(record, key) == value, key


@pytest.mark.parametrize("entry", corpus("gsi"))
def test_file_decodes_as_its_index_says(entry):
    records = decoded(entry)
    shots = [shot for shot in only(Shot, records) if shot.slope_distance is not None]
    points = {point.name: point for point in only(Point, records)}
    assert only(Rejected, records) == []
    assert (len(shots), len(only(Point, records))) == (entry["shots"], entry["points"])
    for probe in entry["probes"] + entry["instrument_coordinates"]:
        assert_holds(shots[probe["index"]], probe)
    for probe in entry["point_probes"]:
        assert_holds(points[probe["name"]], probe)


@pytest.mark.parametrize("entry", corpus("gsi"))
def test_only_a_wrong_export_mask_draws_a_warning_and_only_one(entry):
    warnings = [note for note in only(Note, decoded(entry)) if note.warning]
    assert len(warnings) == ("short-word" in entry["file"])


@pytest.mark.parametrize("entry", real("free-stations"))
def test_free_stations_claim_their_own_sightings(entry):
    assert [station.sightings_before for station in only(Station, decoded(entry))] == [2, 0, 2, 2]


@pytest.mark.parametrize("entry", real("two-faces"))
def test_code_21_starts_each_setup(entry):
    stations = only(Station, decoded(entry))
    assert len(stations) == 22
    assert all(s.east is None and not s.oriented and 0.2 < s.instrument_height < 2 for s in stations)


@pytest.mark.parametrize("entry", real("short-word-86"))
def test_instruments_own_heights_confirm_a_station_word_with_no_unit(entry):
    for record in decoded(entry):
        if isinstance(record, Station):
            station = record
        elif isinstance(record, Shot) and record.slope_distance is None:
            assert (record.east, record.north, record.elevation) == (None, None, None)
        elif isinstance(record, Shot):
            rise = record.slope_distance * math.cos(record.zenith) + record.instrument_height
            assert station.elevation + rise - record.target_height == pytest.approx(record.elevation, abs=0.002)


@pytest.mark.parametrize("case", [case for case in cases("gsi") if case.values[0]["command"] == "decode"])
def test_a_worked_case_gives_its_expected_records_and_rejections(case):
    records = decode(case["input"])
    kept = [record for record in records if not isinstance(record, Rejected)]
    assert (len(kept), len(only(Rejected, records))) == (len(case["expect"]), case["rejected"])
    for record, expected in zip(kept, case["expect"], strict=True):
        assert_holds(record, expected)
