"""What instruments wrote, and small inputs of kinds that have failed in other programs."""

import math

import pytest

from drivers.records import Computed, Note, Point, Rejected, Shot, Station
from tests.support.data import CORPUS, cases, corpus
from tests.support.gsi import decode, only
from tests.support.zeiss import FORMATS, assert_holds


def decoded(entry):
    return decode((CORPUS / entry["file"]).read_bytes(), **entry.get("config", {}).get("instrument", {}))


def real(name):
    return [entry for entry in corpus(*FORMATS) if entry.values[0] is None or name in entry.id]


@pytest.mark.parametrize("entry", corpus(*FORMATS))
def test_file_decodes_as_its_index_says(entry):
    records = decoded(entry)
    shots, points = only(Shot, records), only(Point, records)
    assert only(Rejected, records) == []
    assert (len(shots), len(points)) == (entry["shots"], entry["points"])
    assert not any(shot.doubts for shot in shots)
    assert [note for note in only(Note, records) if note.warning and note.text.code != "records.instrument_scale"] == []
    for probe in entry["probes"]:
        assert_holds(shots[probe["index"]], probe)
    for probe in entry["point_probes"]:
        assert_holds(next(point for point in points if point.name == probe["name"]), probe)
    for probe in entry["instrument_coordinates"]:
        assert_holds(only(Computed, records)[probe["index"]], probe)


@pytest.mark.parametrize("entry", real("m3-"))
def test_stations_heights_and_offsets_give_the_instruments_own_coordinates(entry):
    checked = 0
    for record in decoded(entry):
        if isinstance(record, Station):
            station = record
        elif isinstance(record, Shot):
            shot = record
        elif isinstance(record, Computed):
            out = shot.slope_distance * math.sin(shot.zenith) + shot.offset_out
            up = shot.slope_distance * math.cos(shot.zenith) + shot.instrument_height - shot.target_height
            east = station.east + out * math.sin(shot.hz) + shot.offset_right * math.cos(shot.hz)
            north = station.north + out * math.cos(shot.hz) - shot.offset_right * math.sin(shot.hz)
            assert record[1:4] == pytest.approx((east, north, station.elevation + up), abs=entry["tolerance"])
            checked += 1
    assert checked == entry["shots"]


@pytest.mark.parametrize("entry", real("r55-coordinates"))
def test_a_later_height_belongs_to_the_same_station(entry):
    records = decoded(entry)
    first, second = only(Station, records)
    assert second == first._replace(elevation=second.elevation) != first
    assert only(Point, records)[1].name == "1100"


@pytest.mark.parametrize("case", [case for case in cases(*FORMATS) if case.values[0]["command"] == "decode"])
def test_a_worked_case_gives_its_expected_records_and_rejections(case):
    records = decode(case["input"])
    assert len(only(Rejected, records)) == case["rejected"]
    for shot, expected in zip(only(Shot, records), case["expect"], strict=True):
        assert_holds(shot, expected)
