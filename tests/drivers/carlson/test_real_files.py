"""RW5 as data collectors wrote it, and small inputs of kinds that have failed in other programs."""

import pytest
from pytest import approx

from drivers.records import Doubt, Shot, Station
from tests.support import raw
from tests.support.data import cases, corpus
from tests.support.gsi import decode, only
from tests.support.message_ids import ids
from tests.support.raw import content, real, replayed, warnings


@pytest.mark.parametrize("entry", corpus("rw5"))
def test_file_decodes_as_its_index_says(entry):
    raw.assert_as_indexed(decode(content(entry)), entry)


@pytest.mark.parametrize("entry", corpus("rw5"))
def test_pauses_and_restarts_change_nothing(entry):
    raw.assert_pauses_change_nothing(content(entry))


@pytest.mark.parametrize("entry", corpus("rw5")[:1])
def test_it_is_told_from_every_other_format(entry):
    raw.assert_claims_only_its_own("rw5")


@pytest.mark.parametrize("case", cases("rw5"))
def test_a_worked_case_gives_its_expected_shots(case):
    raw.assert_replays(case)


@pytest.mark.parametrize("entry", real("rw5", "traverse"))
def test_each_foresight_lands_where_the_collector_put_its_next_station(entry):
    """Its own come from the means of two rounds, so a single sight differs by the noise of one."""
    rows = replayed(entry)
    stations = {station.name: station for station in only(Station, decode(content(entry)))}
    assert len(stations) == 19
    for name, station in stations.items():
        assert (rows[name]["east"], rows[name]["north"]) == approx((station.east, station.north), abs=0.008)
        # The collector was set to ignore curvature, which is 7 mm on the longest leg.
        assert rows[name]["elevation"] == approx(station.elevation, abs=0.02)


@pytest.mark.parametrize("entry", real("rw5", "traverse"))
def test_the_four_shots_that_the_collector_garbled_are_left_out(entry):
    records = decode(content(entry))
    assert [shot.doubts for shot in only(Shot, records) if shot.doubts] == [Doubt.DELETED] * 4
    assert ["records.rw5_left_out" in ids(text) for text in warnings(records)] == [False, True, True, True, True]
