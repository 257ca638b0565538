"""Slips are put right from the shot that shows them, and one device does not undo another's work unseen."""

import math

from collector.simulator.santa_maria import SETUP
from tests.support.daemon import field
from tests.web.visiting import PHONE, expect, near


def open_shot(person, name):
    person.page.locator(".list .name", has_text=name).first.click()


def knock_the_circle(instrument):
    instrument.sensor.set_up(SETUP._replace(orientation=SETUP.orientation + math.radians(0.1)))


def test_a_pole_height_that_is_chosen_on_one_shot_settles_that_shot_alone(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PATCH", "next", {"target_height": 2.3})
    for name in ("K1", "K2"):
        daemon.shoot(instrument, near(10, 50), name=name)
    person = visit(daemon.url, PHONE)
    person.sees("K2", "h1")
    person.assert_fits()
    person.press("2.300 m for this shot")
    person.sees_no(".notice .actions")
    assert [shot["flags"] for shot in daemon.get("shots")[1:]] == [["target_height_conflict"], []]


def test_a_shot_after_a_knock_is_handed_to_the_new_orientation(oriented, visit):
    instrument, daemon = oriented
    knock_the_circle(instrument)
    daemon.shoot(instrument, near(10, 50), name="K1")
    daemon.shoot(instrument, "M11")
    daemon.call("POST", "reorient", {"shot": 3})
    person = visit(daemon.url)
    open_shot(person, "K1")
    person.press("The circle moved before this shot")
    person.sees("Saved", ".toast")
    assert daemon.get("shots")[1]["flags"] == []
    assert daemon.get("setups")[-1]["first_shot"] == 2


def test_a_detail_shot_that_took_an_armed_check_is_given_back(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PATCH", "next", {"name": "M11", "role": "check"})
    daemon.shoot(instrument, near(10, 50), name="K1")
    person = visit(daemon.url, PHONE)
    person.press("It was an ordinary shot")
    person.sees("K1", "h1")
    assert [shot["flags"] for shot in daemon.get("shots")] == [[], []]


def test_a_forgotten_setup_is_offered_on_the_shot_that_shows_it(oriented, visit):
    instrument, daemon = oriented
    daemon.shoot(instrument, near(10, 50), name=SETUP.station)
    person = visit(daemon.url, PHONE)
    person.press("Insert a setup")
    expect(person.page.locator("dialog [name=first_shot]")).to_have_value("2")


def test_the_first_setup_offers_to_take_the_shots_that_wait_for_it(tmp_path, visit):
    with field(tmp_path, changes={"setups": []}) as (instrument, daemon):
        daemon.shoot(instrument, "M11")
        person = visit(daemon.url + "#setup", PHONE)
        person.press("New setup")
        person.submit(station="M26", backsight0="M11", instrument_height="1.52", target_height="1.8", first_shot="1")
        assert daemon.get("shots")[0]["flags"] == []


def test_a_form_does_not_overwrite_what_another_device_did_meanwhile(oriented, visit):
    instrument, daemon = oriented
    daemon.shoot(instrument, near(10, 50), name="K1")
    person = visit(daemon.url)
    person.press("Correct")
    daemon.call("PATCH", "shots/2", {"target_height": 2.15})
    person.fill(target_height="2.5")
    person.key("Enter")
    person.sees("Another device has corrected this shot", "dialog")
    assert daemon.get("shots")[1]["target_height"] == 2.15


def test_a_second_new_setup_asks_before_it_replaces_the_first(oriented, visit):
    _, daemon = oriented
    person = visit(f"{daemon.url}/#setup")
    person.press("New setup")
    daemon.call("POST", "setups", {"station": "M11", "backsight": SETUP.station, "instrument_height": 1.6})
    person.sees("M11", "header.bar")
    person.fill(station="M11", instrument_height="1.06")
    person.key("Enter")
    person.sees("Another device has just begun a setup on M11", "dialog")
    assert daemon.get("status")["setup"]["instrument_height"] == 1.6
