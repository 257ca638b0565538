"""What is typed or pressed on the page is taken as it was meant, whatever happens around it."""

import re

import pytest

from collector.simulator.santa_maria import SETUP
from tests.web.visiting import MILLIMETRES, PHONE, WORLD, crewed_field, design, expect, near


def test_a_closing_shot_named_in_the_form_closes_the_traverse(oriented, visit):
    instrument, daemon = oriented
    daemon.call("POST", "points", {"name": "M14", **WORLD.marks["M14"]._asdict()})
    daemon.shoot(instrument, "M25")
    daemon.call("POST", "setups", {"station": "M25", "instrument_height": 1.52, "backsight": "M26"})
    instrument.sensor.set_up(SETUP._replace(station="M25"))
    daemon.shoot(instrument, "M26")
    person = visit(f"{daemon.url}/#setup")
    person.key("a")
    person.submit(name="M14")
    assert daemon.shoot(instrument, "M14", name="7")["name"] == "M14"
    person.sees("Closes within its limits")


@pytest.mark.parametrize("is_typed_again", [False, True])
def test_the_second_face_keeps_the_name_that_was_typed(oriented, visit, is_typed_again):
    instrument, daemon = oriented
    person = visit(daemon.url)
    person.key("a")
    person.submit(name="T7")
    daemon.shoot(instrument, "M25", name="1")
    person.knows_of(2)
    if is_typed_again:
        person.key("a")
        person.submit(name="T7")
    daemon.shoot(instrument, "M25", name="2", face=2)
    daemon.shoot(instrument, "M14", name="3")
    assert [row["name"] for row in daemon.get("shots")] == ["M11", "T7", "T7", "T8"]


def test_a_pole_height_typed_beside_metres_stays_metres_when_the_units_change(oriented, visit):
    instrument, daemon = oriented
    person = visit(daemon.url)
    person.key("t")
    person.fill(height="2.15")
    daemon.call("PATCH", "settings", {"units": {"length": "feet"}})
    person.sees("ft", ".dock")
    person.submit()
    assert daemon.get("status")["target_height"] == pytest.approx(2.15, abs=1e-9)
    assert daemon.shoot(instrument, "M25", target_height=2.15)["h"] == pytest.approx(101.601, abs=MILLIMETRES)


def test_a_double_click_on_measure_takes_one_shot(tmp_path, running, visit):
    instrument, daemon = running(crewed_field(tmp_path))
    daemon.shoot(instrument, "M11")
    person = visit(daemon.url)
    asked = []
    person.page.on("request", lambda request: "/api/measure" in request.url and asked.append(request))
    person.wait_to_measure()
    person.page.locator(".measure").dblclick(delay=100)
    person.knows_of(2)
    person.wait_to_measure()
    assert (len(asked), daemon.get("status")["shots"]) == (1, 2)


def test_a_height_typed_in_a_list_is_there_on_stepping_back(oriented, visit):
    _, daemon = oriented
    daemon.call("POST", "points", design("P8", 150, 90))
    daemon.call("PUT", "stakeout", {"target": "P7,P8"})
    person = visit(f"{daemon.url}/#stake")
    person.press("Design height")
    person.submit(height="105")
    person.press("Next")
    person.sees("P8", "h1")
    expect(person.page.locator("main")).not_to_contain_text("105.000")
    person.press("Previous")
    person.sees("Design height105.000 m")


def test_a_stake_loses_its_tick_when_its_design_moves_and_next_returns_to_it(oriented, visit):
    instrument, daemon = oriented
    daemon.call("POST", "points", [design("K1", 10, 50), design("K2", 20, 50)])
    daemon.call("PUT", "stakeout", {"target": "K1,K2"})
    daemon.shoot(instrument, near(10, 50))
    daemon.call("POST", "stakeout/store")
    daemon.call("POST", "stakeout/step")
    person = visit(f"{daemon.url}/#stake")
    person.sees("K1", ".ticks .good")
    daemon.call("PATCH", "points/K1", near(10, 52)._asdict())
    person.sees("K1", ".ticks .bad")
    person.sees_no(".ticks .good")
    person.press("Next")
    person.sees("K1", "h1")


def test_staking_from_the_map_opens_the_pole_holders_own_view(oriented, visit):
    _, daemon = oriented
    # Alone at the middle of a ring of points, it is at the middle of the map.
    ring = [design(f"R{azimuth}", azimuth, 3000) for azimuth in (0, 90, 180, 270)]
    daemon.call("POST", "points", ring)
    holder = visit(f"{daemon.url}/#pole", PHONE)
    holder.go("map")
    holder.sees(re.compile(r"\d"), ".scale")
    holder.page.locator("canvas").tap()
    holder.press("Stake")
    expect(holder.page.locator("main.on-pole")).to_be_visible()
