"""Nikon RAW as instruments wrote it, and small inputs of kinds that have failed in other programs."""

import math
import re

import pytest
from pytest import approx

from drivers.records import Backsight, Point, Shot
from tests.support import raw
from tests.support.data import cases, corpus
from tests.support.gsi import decode, only
from tests.support.raw import content, on_a_plane, real, replayed, warnings


@pytest.mark.parametrize("entry", corpus("nikon"))
def test_file_decodes_as_its_index_says(entry):
    records = decode(content(entry))
    raw.assert_as_indexed(records, entry)
    assert not any(shot.doubts for shot in only(Shot, records))
    assert len(warnings(records)) == (2 if re.search("deleted|no-station", entry["file"]) else 0)


@pytest.mark.parametrize("entry", corpus("nikon"))
def test_pauses_and_restarts_change_nothing(entry):
    raw.assert_pauses_change_nothing(content(entry))


@pytest.mark.parametrize("entry", corpus("nikon")[:1])
def test_it_is_told_from_every_other_format(entry):
    raw.assert_claims_only_its_own("nikon")


@pytest.mark.parametrize("case", cases("nikon"))
def test_a_worked_case_gives_its_expected_shots(case):
    raw.assert_replays(case)


@pytest.mark.parametrize("entry", real("nikon", "npl352"))
def test_the_coordinates_that_the_instrument_noted_before_a_height_was_changed(entry):
    rows, text = replayed(entry), content(entry).decode()
    noted = re.findall(r"HT=(\S+)m\s+CO,OLD=(\S+) X(\S+) Y(\S+) Z(\S+)", text)
    assert len(noted) == 3
    for old_height, name, north, east, elevation in noted:
        row = rows[name]
        before = row["east"], row["north"], row["elevation"] + row["target_height"] - float(old_height)
        assert before == approx((float(east), float(north), float(elevation)), abs=0.001)


@pytest.mark.parametrize("entry", real("nikon", "known-backsight"))
def test_the_setup_sight_lands_on_the_backsight_and_later_shots_are_azimuths(entry):
    records = decode(content(entry))
    (station, backsight), (sight, first, *_) = only(Point, records), on_a_plane(records)
    assert sight[2:4] == approx(backsight[2:4], abs=0.05)
    assert math.atan2(first[2] - station.east, first[3] - station.north) % math.tau == approx(
        only(Shot, records)[1].hz, abs=1e-8
    )


@pytest.mark.parametrize("entry", real("nikon", "known-backsight"))
def test_replay_keeps_the_scale_at_grid_sized_coordinates(entry):
    rows = replayed(entry)
    for name, _, east, north, _ in on_a_plane(decode(content(entry))):
        assert (rows[name]["east"], rows[name]["north"]) == approx((east, north), abs=0.003)


@pytest.mark.parametrize("entry", real("nikon", "deleted"))
def test_each_later_station_looks_back_along_the_instruments_own_azimuth(entry):
    records = decode(content(entry))
    placed = {"1": (0, 0)} | {name: (row["east"], row["north"]) for name, row in replayed(entry).items()}
    for station, backsight in zip("445", only(Backsight, records)[1:], strict=True):
        east, north = (far - near for far, near in zip(placed[backsight.name], placed[station], strict=True))
        assert math.atan2(east, north) % math.tau == approx(backsight.azimuth, abs=math.radians(3 / 3600))


@pytest.mark.parametrize("entry", real("nikon", "no-station"))
def test_instrument_heights_come_from_comments(entry):
    heights = [shot.instrument_height for shot in only(Shot, decode(content(entry)))]
    assert list(dict.fromkeys(heights)) == [1.5, 1.48, 1.52]
