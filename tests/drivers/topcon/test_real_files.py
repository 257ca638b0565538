"""GTS-6 and GTS-7 as instruments wrote them, and small inputs of kinds that have failed in other programs."""

import pytest

from drivers.records import Backsight, Shot, Station
from tests.support import raw
from tests.support.data import cases, corpus
from tests.support.gsi import decode, only


@pytest.mark.parametrize("entry", corpus("gts6", "gts7"))
def test_file_decodes_as_its_index_says(entry):
    records = decode(raw.content(entry))
    raw.assert_as_indexed(records, entry)
    assert not any(shot.doubts for shot in only(Shot, records))
    raw.assert_pauses_change_nothing(raw.content(entry))


@pytest.mark.parametrize("entry", corpus("gts6", "gts7"))
def test_recognition_is_by_content(entry):
    raw.assert_claims_only_its_own(entry["format"])


@pytest.mark.parametrize("entry", raw.real("gts7", "south"))
def test_coordinates_left_over_from_the_first_station_are_not_used(entry):
    records = decode(raw.content(entry))
    assert len([station for station in only(Station, records) if station.east is not None]) == 1
    assert (len(raw.warnings(records)), len(only(Backsight, records))) == (2, 3)


@pytest.mark.parametrize("case", cases("gts6", "gts7"))
def test_a_worked_case_gives_its_expected_shots(case):
    raw.assert_replays(case)
