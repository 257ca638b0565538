"""A mishap is followed from the reading to the coordinate or the paper that the client gets."""

import re

import ezdxf
import pytest

from drivers.records import Doubt, Shot
from tests.support.daemon import run
from tests.support.desk import CRS, WORLD, grid_north, miss, point, station_record
from tests.support.exports import export, job_of
from tests.support.gsi import stream

NEAR = 0.0005


def test_a_pole_keyed_in_millimetres_costs_no_reading_and_one_correction_mends_all(desk):
    places = ("P1", "P2", "P3")
    desk.shoot(*places, target_height=2.0, says=2000.0)
    assert desk.get("status")["rejected"] == 0
    assert desk.flags() == [[], *[["unlikely_height"]] * 3]
    desk.call("PATCH", "shots/2-4", {"target_height": 2.0})
    assert max(miss(desk.point(name), name) for name in places) < NEAR and not any(desk.flags())


def test_a_missed_shot_between_two_typed_heights_is_in_doubt_until_it_is_given_its_own(day):
    day.desk.call("PATCH", "next", {"target_height": 1.8})
    day.live("P1", target_height=1.8, says=1.6)
    day.missed("P2", target_height=2.45, says=1.6)
    day.desk.call("PATCH", "next", {"target_height": 2.45})
    day.live("P3", says=1.6)
    day.desk.call("POST", "confirm")
    day.join()
    assert day.desk.flags() == [[], [], [], ["target_height_in_doubt"]]
    day.desk.call("PATCH", "shots/4", {"target_height": 2.45})
    assert max(miss(row, row["name"]) for row in day.desk.get("shots")) < NEAR and not any(day.desk.flags())


def test_a_confirmation_does_not_settle_a_pole_that_is_raised_in_a_later_setup(open_desk):
    desk = open_desk()
    desk.set_up("A", "B", target_height=1.6)
    desk.call("PATCH", "next", {"target_height": 1.6})
    desk.shoot("B", "T1")
    desk.call("POST", "confirm")
    desk.set_up("T1", "A")
    desk.shoot("A")
    assert desk.shoot("T2", target_height=2.5)["flags"] == ["target_height_conflict"]
    desk.call("POST", "confirm", {"use": "instrument"})
    assert miss(desk.point("T2"), "T2") < NEAR


@pytest.mark.parametrize("right", [0.0, 0.35])
def test_the_offset_that_a_topcon_record_asks_for_ends_its_doubt(desk, right):
    lines = ("UNITS   M,D", "SS      Q,1.600,", "SD      55.15360,90.00000,25.0000", "OFFSET  0.000,0.350,0.000")
    desk.send(stream(*lines))
    assert desk.flags()[1] == ["offset_in_doubt"]
    assert desk.call("PATCH", "shots/2", {"offset_right": right})["flags"] == []
    desk.reopen()
    assert desk.point("Q")["flags"] == []


@pytest.mark.parametrize(
    ("doubt", "flag"),
    [
        (Doubt.TARGET_HEIGHT, "target_height_in_doubt"),
        (Doubt.STATION, "setup_record_lost"),
        (Doubt.OFFSET, "offset_in_doubt"),
        (Doubt.FIELD_DROPPED, "field_dropped"),
        (Doubt.ACCURACY, "instrument_warning"),
    ],
)
def test_each_doubt_of_a_decoder_can_be_cleared(open_desk, doubt, flag):
    desk = open_desk(geoid=0)
    desk.stand("A", orientation=grid_north("A"))
    desk.send(station_record("A", "A"))
    desk.shoot("B")
    desk.do(lambda engine: engine.add_typed(Shot("Q", "", 1.0, 1.5, 10.0, 1.6, instrument_height=1.5, doubts=doubt)))
    row = desk.get("shots")[1]
    assert flag in row["flags"] and flag in row["can_accept"]
    desk.call("PATCH", "shots/2", {"accept": [flag]})
    desk.reopen()
    assert desk.point("Q")["flags"] == []


def test_a_doubt_passes_through_a_list_into_another_jobs_drawing(desk, tmp_path):
    desk.shoot("P1", "P2")
    desk.shoot("P3", name="P1")
    other = job_of(tmp_path, [], CRS)
    run("import", other, export(desk.job, "points.csv")[0])
    path, told = export(other, "plan.dxf")
    assert re.search(r"1 point with flags.*repeat differs.*P1", told)
    (label,) = [text for text in ezdxf.readfile(path).modelspace().query("TEXT") if text.dxf.layer.endswith("-FLAGS")]
    assert "repeat" in label.dxf.text
    assert tuple(label.dxf.insert)[:2] == pytest.approx(WORLD.grid("P1"), abs=20)


@pytest.mark.parametrize(("plan_only", "is_missed"), [(True, False), (False, True)])
def test_a_grade_stake_is_a_missed_stake_in_the_field_book_only_if_its_height_is_judged(desk, plan_only, is_missed):
    desk.call("POST", "points", point("P1", role="design", h=WORLD.marks["P1"].h - 0.9))
    desk.call("PUT", "stakeout", {"target": "P1", "plan_only": plan_only})
    desk.shoot(WORLD.toward("P1", 0.0, 0.001))
    desk.call("POST", "stakeout/store", {"force": True})
    book = export(desk.job, "book.html")[0].read_text("utf-8")
    assert bool(re.search(r"\b1 stake", book.partition("<figure>")[0])) == is_missed
    assert "0.900" in book


def test_the_memorial_gives_a_road_no_title(tmp_path):
    ring = "name,e,n,h\nA,237000,6709100,90\nB,237100,6709090,90\nC,237050,6709000,90\n"
    details, memorial = tmp_path / "details.yaml", tmp_path / "memorial.html"
    details.write_text(
        "vertices:\n"
        "  - {boundary: LA1, neighbour: Fazenda Boa Vista, registration: 67890}\n"
        "  - {names: B, neighbour: Estrada municipal}\n"
    )
    run("parcel", "-", "--crs", CRS, "--details", details, "--memorial", memorial, input=ring)
    named = re.findall("Fazenda Boa Vista|Estrada municipal|67890", memorial.read_text("utf-8"))
    sides = ["Fazenda Boa Vista", "67890", "Estrada municipal", "Fazenda Boa Vista", "67890"]
    assert named == sides * 2  # in the description, and in the table
