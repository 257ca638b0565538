"""What the next job on a site takes from an office that has merged and adjusted its crews' work."""

import pytest

from collector.engine.inheriting import with_control_of
from collector.job.schema import JobFile
from tests.crews import test_one_adjustment
from tests.crews.test_one_adjustment import ACCURACY, traverse
from tests.support.desk import WORLD, miss

site, office = test_one_adjustment.site, test_one_adjustment.office


def taken_from(desk):
    return {point.name: point for point in with_control_of(desk.job, JobFile()).points}


def adjust(desk):
    desk.call("POST", "office/adjust", {"apply": True, "force": True})


def test_adjusted_marks_come_as_control_under_their_own_names_and_with_their_sigmas(office):
    office.decide(tie_all=True)
    assert list(taken_from(office)) == list("ABCD")
    adjust(office)
    taken, adjusted = taken_from(office), office.point("north:T2")
    assert taken.keys() == {*"ABCD", "T1", "T2", "T3", "T4"}
    for name in ("T1", "T2", "T3", "T4"):
        true = WORLD.position(name)
        assert (taken[name].lat, taken[name].lon) == pytest.approx(true[:2], rel=0, abs=5e-8)
        assert taken[name].h == pytest.approx(true.h, abs=0.002)
    assert taken["T2"].lat == pytest.approx(adjusted["lat"], rel=0, abs=1e-10)
    assert taken["T2"].sigma_east == pytest.approx(adjusted["sigma_east"], abs=1e-5)
    assert not taken["T2"].flags


def test_marks_of_an_adjustment_that_is_out_of_date_bring_that_doubt(office):
    office.decide(tie_all=True)
    adjust(office)
    office.decide(untie=["T2"])
    assert "adjustment_out_of_date" in taken_from(office)["T1"].flags


def test_two_places_of_one_name_keep_their_crews_and_a_crews_own_control_and_codes_come(site):
    north = site("north", codes={"FN": {"kind": "line"}})
    south = site("south", "ABCD")
    for crew, place in ((north, "T1"), (south, "T4")):
        crew.from_a(X=place)
        crew.set_up("B", "A")
        crew.shoot("A")
        crew.shoot_as("X", place)
    project = site("office", "A")
    project.merge(north, south)
    adjust(project)
    assert taken_from(project).keys() == {*"ABCD", "north:X", "south:X"}
    assert list(with_control_of(project.job, JobFile()).codes) == ["FN"]


def test_a_job_with_no_crews_hands_on_its_adjusted_stations_but_not_a_free_one(site):
    alone = traverse(site("alone", accuracy=ACCURACY), "B", "A", "T1", "T2")
    alone.set_up("T2", ["A", "B"])
    alone.shoot("A", "B")
    alone.set_up("F", ["A", "B"])
    alone.shoot("A", "B", "P1")
    adjust(alone)
    assert miss(alone.point("F"), "F") < 0.001
    assert taken_from(alone).keys() == {"A", "B", "T1", "T2"}


def test_the_map_of_a_crew_whose_merge_was_undone_is_empty(office):
    office.call("POST", "undo", {})
    assert office.get("map/shots", crew="north")["name"] == []
