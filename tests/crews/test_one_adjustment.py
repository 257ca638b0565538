"""One adjustment of all crews' readings, tied at the marks that they share."""

import io

import pytest

from collector.engine import corrections
from collector.engine.exporting import export_to_stream
from collector.exchange.export_options import ExportOptions
from collector.job.actions.kinds import ShotChanges
from tests.support.crews import site_of
from tests.support.desk import miss

ACCURACY = {"angle_arcsec": 2, "distance_mm": 2}


@pytest.fixture
def site(tmp_path):
    yield from site_of(tmp_path)


def traverse(desk, *marks):
    for back, station, fore in zip(marks, marks[1:], marks[2:], strict=False):
        desk.set_up(station, back)
        desk.shoot(back, fore)
        desk.time += 1
    return desk


@pytest.fixture
def office(site):
    """Two open traverses that meet at T2. The south's last distance is 6 mm long."""
    north = traverse(site("north", accuracy=ACCURACY), "B", "A", "T1", "T2")
    north.shoot_as("101", "F")
    south = traverse(site("south", "CD", accuracy=ACCURACY), "D", "C", "T4", "T3", "T2")
    south.call("PATCH", "shots/6", {"slope_distance": south.get("shots")[5]["slope_distance"] + 0.006})
    south.shoot_as("101", "P1")
    office = site("office", "ABCD")
    office.merge(north, south)
    return office


def test_marks_of_one_name_and_place_are_offered_and_stay_apart_until_tied(office):
    (mark,) = office.overview()["marks"]
    assert (mark["name"], mark["crews"], mark["is_tied"]) == ("T2", ["north", "south"], False)
    assert mark["horizontal"] == pytest.approx(0.006, abs=0.001)
    assert {"north:T2", "south:T2"} <= office.points().keys()
    office.decide(tie=["T2"])
    assert [name for name in office.points() if name.endswith("T2")] == ["north:T2"]
    assert office.overview()["marks"][0]["is_tied"]
    office.decide(untie=["T2"])
    assert {"north:T2", "south:T2"} <= office.points().keys()


def test_the_field_book_names_the_tied_marks_of_an_open_traverse(office):
    def book():
        export_to_stream(office.job, stream := io.BytesIO(), ExportOptions(), "book.html")
        return stream.getvalue().decode()

    assert book().count("open, so nothing checks it") == 2
    office.decide(tie=["T2"])
    assert [row["tied"] for row in office.get("traverses")] == [["north:T2"], ["north:T2"]]
    assert book().count("open, but tied to another crew at north:T2") == 2
    assert "nothing checks it" not in book()


def test_a_tie_adds_three_checks_and_shares_out_the_misclosure(office):
    apart = office.call("POST", "office/adjust", {})["degrees_of_freedom"]
    office.decide(tie_all=True)
    report = office.call("POST", "office/adjust", {"apply": True, "force": True})
    assert report["degrees_of_freedom"] == apart + 3
    assert {row.get("crew") for row in report["observations"]} == {"north", "south"}
    for _ in range(2):
        points = office.points()
        assert 0.001 < miss(points["north:T2"], "T2") < 0.005
        assert all(0.0002 < miss(points[name], name[6:]) < 0.005 for name in ("north:T1", "south:T3"))
        for row in report["points"]:
            assert points[row["name"]]["east"] == pytest.approx(row["east"], abs=1e-5)
        assert not any(row["flags"] for row in points.values())
        office.reopen()


@pytest.mark.parametrize("change", ["correction", "untie", "undo"])
def test_a_change_to_any_crew_puts_the_adjustment_out_of_date_for_all(office, change):
    tie = office.decide(tie_all=True)
    office.call("POST", "office/adjust", {"apply": True, "force": True})
    if change == "correction":
        office.as_crew("south", lambda engine: corrections.edit_shots(engine, 4, 4, ShotChanges(target_height=1.61)))
    elif change == "untie":
        office.decide(untie=["T2"])
    else:
        office.call("POST", "undo", {"entry": tie["entry"]})
    assert "adjustment_out_of_date" in office.points()["north:101"]["flags"]


def test_a_blunder_is_named_with_its_crew(office):
    office.decide(tie_all=True)
    office.as_crew("south", lambda engine: corrections.edit_shots(engine, 4, 4, ShotChanges(target_height=2.0)))
    blunder = office.call("POST", "office/adjust", {})["blunder"]
    assert blunder["crew"] == "south"
    assert "by south" in blunder["description"]


def test_a_traverse_carried_on_in_a_copy_adjusts_as_in_one_job(site):
    whole = traverse(site("whole", "ABCD"), "B", "A", "T1", "T2", "T3", "T4", "C", "D")
    first = traverse(site("north", "ABCD"), "B", "A", "T1")
    first.set_up("T1", "A")
    first.shoot("A")
    second = site.copy(first, "copy")
    first.shoot_as("101", "F")
    second.shoot("T2")
    traverse(second, "T1", "T2", "T3", "T4", "C", "D")
    office = site("office", "ABCD")
    office.merge(first, second)
    report, alone = (desk.call("POST", "office/adjust", {"apply": True, "force": True}) for desk in (office, whole))
    assert report["degrees_of_freedom"] == alone["degrees_of_freedom"]
    assert len(report["observations"]) == len(alone["observations"])
    assert miss(office.points()["north-2:T3"], "T3") < 0.002


def test_a_mark_that_one_crew_took_from_another_is_adjusted_and_not_held(site):
    north = traverse(site("north", "ABCD"), "B", "A", "T1", "T2")
    south = site("south", "ABCD")
    south.merge(north)
    south.set_up("north:T2", "north:T1")
    south.stand("T2")
    south.shoot_as("north:T1", "T1")
    south.shoot("C")
    roles = {
        row["name"]: row["role"]
        for row in south.call("POST", "office/adjust", {"apply": True, "force": True})["points"]
    }
    assert roles == {"A": "fixed", "B": "fixed", "C": "fixed", "north:T1": "adjusted", "north:T2": "adjusted"}
    assert miss(south.points()["north:T2"], "T2") < 0.002


def test_the_compass_rule_closes_each_crews_own_traverse(site):
    north = traverse(site("north", "ABCD"), "B", "A", "T1", "T2", "T3", "T4", "C", "D")
    north.call("PATCH", "shots/4", {"slope_distance": north.get("shots")[3]["slope_distance"] + 0.015})
    office = site("office", "ABCD")
    office.merge(north)
    for desk in (north, office):
        desk.call("PUT", "solution", {"solution": "compass"})
    assert miss(office.points()["north:T4"], "T4") < 0.005
    assert office.points()["north:T3"]["east"] == pytest.approx(north.points()["T3"]["east"], abs=1e-6)


def test_a_tied_mark_is_a_station_if_any_crew_has_stood_on_it(site):
    north, south = site("north").from_a(T1="T1"), traverse(site("south"), "B", "A", "T1", "T2")
    office = site("office")
    office.merge(north, south, tie_all=True)
    assert office.points()["north:T1"]["role"] == "station"
