"""Each flag on the page has its remedy, and a remedy says what it will clear."""

import math
import re
import shutil
from pathlib import Path

import pytest

from collector.simulator.santa_maria import SETUP
from tests.support.daemon import Daemon, write_config
from tests.web.visiting import MILLIMETRES, PHONE, WORLD, design, expect, near

CHANGED = "Something changed meanwhile, so nothing was done"


def fail_a_check(instrument, daemon):
    """Shot 2 is a point, and then the circle slips."""
    daemon.shoot(instrument, "M25")
    instrument.sensor.set_up(SETUP._replace(orientation=SETUP.orientation + math.radians(0.1)))
    assert not daemon.shoot(instrument, "M11")["check"]["passed"]


def test_accepting_a_setup_says_what_it_clears_and_clears_no_more(oriented, visit):
    instrument, daemon = oriented
    fail_a_check(instrument, daemon)
    person = visit(f"{daemon.url}/#setup", PHONE)
    person.expected_failures = "409"
    person.sees("This clears “In doubt until checked”", ".accept")
    person.press("Accept setup")
    person.is_asked("This clears “In doubt until checked” from")
    daemon.shoot(instrument, "M11")  # it fails again
    person.press("Clear the doubt")
    person.sees(CHANGED, ".toast")
    assert "unverified" in daemon.get("shots")[1]["flags"]

    person.knows_of(4)
    person.press("Close")
    person.press("Accept setup")
    person.press("Clear the doubt")
    expect(person.page.locator("main.on-live")).to_be_visible()
    assert daemon.get("shots")[1]["flags"] == []


def test_a_code_that_the_instrument_changes_is_offered(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PATCH", "next", {"code": "FENCE"})
    daemon.shoot(instrument, near(10, 50), name="1")
    daemon.shoot(instrument, near(20, 50), name="2", code="WELL")
    person = visit(daemon.url, PHONE, "pt-BR")
    person.sees(re.compile("Códigos diferentes.*Código no instrumentoWELL"))
    person.assert_fits()
    person.press("Usar a do instrumento")
    person.sees("2WELL", "h1")
    assert [(shot["code"], shot["flags"]) for shot in daemon.get("shots")[1:]] == [("FENCE", []), ("WELL", [])]


def test_an_unlikely_height_from_the_instrument_is_corrected_or_accepted(oriented, visit):
    instrument, daemon = oriented
    for name in "12":
        daemon.shoot(instrument, near(10 * int(name), 50), name=name, target_height=9.0)
    person = visit(daemon.url)
    person.sees("Unlikely height", ".last-shot")
    person.press("Correct the shot")
    person.submit(target_height="2")
    person.sees_no(".last-shot .notice")
    person.page.locator(".list .row").nth(1).click()
    person.is_asked("Unlikely height")
    person.press("It is right as it is")
    person.sees_no(".list .warn")
    rows = daemon.get("shots")[1:]
    assert [row["h"] for row in rows] == pytest.approx([99.5, 106.5], abs=MILLIMETRES)


def test_a_flag_of_an_earlier_setup_is_settled_from_its_shot(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PATCH", "next", {"target_height": 2.0})
    daemon.shoot(instrument, "M25", target_height=2.5)
    daemon.call("POST", "setups", {"station": "M11", "backsight": "M26"})
    person = visit(f"{daemon.url}/#points")
    person.page.locator(".list .row", has_text="M25").click()
    person.press("Take the instrument's")
    person.sees("0.500 m in height", ".toast")
    assert daemon.get("shots")[1]["h"] == pytest.approx(101.601, abs=MILLIMETRES)


def test_the_flags_that_a_given_point_came_with_can_be_cleared(oriented, visit):
    _, daemon = oriented
    daemon.call("POST", "points", design("Q", 150, 90) | {"flags": ["unverified"]})
    person = visit(f"{daemon.url}/#points", PHONE)
    person.page.locator(".segments button", has_text="Points").click()
    person.page.locator(".list .row", has=person.page.locator(".warn")).click()
    person.is_asked("The doubt came with the point")
    person.press("The point is sound")
    person.is_asked("Q loses the flags")
    person.press("Clear the doubt")
    person.sees_no(".list .warn")


def test_the_closing_shot_of_a_sound_traverse_offers_no_new_orientation(oriented, visit):
    instrument, daemon = oriented
    daemon.call("POST", "points", {"name": "M23", **WORLD.toward("M23", 0.0, 0.04)._asdict()})
    daemon.shoot(instrument, "M25")
    daemon.call("POST", "setups", {"station": "M25", "instrument_height": 1.52, "backsight": "M26"})
    instrument.sensor.set_up(SETUP._replace(station="M25"))
    for mark in ("M26", "M23"):
        daemon.shoot(instrument, mark)
    person = visit(f"{daemon.url}/#setup")
    person.sees("Closes within its limits")
    for screen in ("setup", "live"):
        person.go(screen)
        person.sees("Check on M23 passed")
        person.sees_no("button:has-text('Re-orient')")


def test_a_setup_that_has_another_number_by_now_is_not_corrected(oriented, visit):
    instrument, daemon = oriented
    for mark in ("M25", "M14"):
        daemon.shoot(instrument, mark)
    daemon.call("POST", "setups", {"station": "M11", "instrument_height": 1.4, "backsight": "M26"})
    person = visit(f"{daemon.url}/#setup")
    person.expected_failures = "409"
    person.press("Correct")
    daemon.call("POST", "setups", {"station": "M25", "instrument_height": 1.3, "backsight": "M26", "first_shot": 3})
    person.fill(instrument_height="1.6")
    person.press("Save")
    person.is_asked(CHANGED)
    assert [setup["instrument_height"] for setup in daemon.get("setups")] == [1.52, 1.3, 1.4]


def test_an_old_job_names_the_points_that_have_changed(tmp_path, running, visit):
    stored = Path(__file__).parents[1] / "fixtures" / "faulty" / "setup-inserted-after-a-dump.job"
    shutil.copy(stored, tmp_path / "job.job")
    daemon = running(Daemon(write_config(tmp_path, {})))
    names = daemon.get("status")["reinterpreted"]["points"]
    person = visit(daemon.url, PHONE, "pt-BR")
    person.page.locator(".banners .row", has_text="resultados desta obra mudaram").click()
    person.is_asked(f"Pontos: {', '.join(names)}")
    person.press("Entendi")
    person.sees_no(".banners .row:has-text('resultados')")
    person.go("points")
    person.press("Correções")
    person.sees(f"Pontos: {', '.join(names)}")
