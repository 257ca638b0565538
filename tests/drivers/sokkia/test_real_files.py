"""SDR as instruments wrote it, and small inputs of kinds that have failed in other programs."""

import pytest

from drivers.records import Computed, Shot
from tests.support import raw
from tests.support.data import cases, corpus
from tests.support.gsi import decode, only


@pytest.mark.parametrize("entry", corpus("sdr"))
def test_file_decodes_as_its_index_says(entry):
    records = decode(raw.content(entry))
    raw.assert_as_indexed(records, entry)
    assert not any(shot.doubts for shot in only(Shot, records))
    assert len(raw.warnings(records)) == ("set5f" in entry["file"])  # it fails its own checksum
    raw.assert_pauses_change_nothing(raw.content(entry))


@pytest.mark.parametrize("entry", raw.real("sdr", "set630rk"))
def test_recognition_is_by_content(entry):
    raw.assert_claims_only_its_own("sdr")


@pytest.mark.parametrize("entry", raw.real("sdr", "set630rk"))
def test_replay_gives_the_instruments_own_coordinates(entry):
    rows = raw.replayed(entry)
    computed = [record._asdict() for record in only(Computed, decode(raw.content(entry)))]
    assert len(computed) == entry["shots"]
    for own in entry["instrument_coordinates"] + computed:
        for axis in ("east", "north", "elevation"):
            assert rows[own["name"]][axis] == pytest.approx(own[axis], abs=entry["tolerance"])


@pytest.mark.parametrize("entry", raw.real("sdr", "focus6-resection"))
def test_shots_from_a_resected_station_land_on_its_control(entry):
    rows = raw.replayed(entry)
    for name, control in zip(("1011", "1012"), entry["point_probes"], strict=False):
        for axis in ("east", "north", "elevation"):
            assert rows[name][axis] == pytest.approx(control[axis], abs=0.005)


@pytest.mark.parametrize("entry", raw.real("sdr", "east-first"))
def test_the_backsight_record_shows_a_wrong_coordinate_order(entry):
    overridden, swapped = raw.warnings(decode(raw.content(entry), coordinate_order="NEZ"))
    assert (overridden.code, overridden.params["order"]) == ("records.sdr_order_overridden", "ENZ")
    assert (swapped.code, swapped.remedy.params) == ("records.axes_exchanged", {"order": "ENZ"})


@pytest.mark.parametrize("case", cases("sdr"))
def test_a_worked_case_gives_its_expected_shots(case):
    raw.assert_replays(case)
