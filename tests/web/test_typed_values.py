"""What is typed on the page is taken in the unit shown, and a likely slip is asked about."""

import re

import pytest

from tests.support.daemon import Daemon, field, write_config
from tests.web.visiting import MILLIMETRES, PHONE, WORLD, expect, near

SITE = {
    "points": [
        {"name": "A", "east": 1000, "north": 2000, "elevation": 100},
        {"name": "B", "east": 1100, "north": 2000, "elevation": 100},
    ]
}


def point(daemon, name):
    return next(row for row in daemon.get("points") if row["name"] == name)


def test_an_unlikely_height_is_asked_about_in_every_form(oriented, visit):
    _, daemon = oriented
    person = visit(daemon.url)
    forms = (
        ("live", lambda: person.key("t"), {"height": "15.2"}),
        ("live", lambda: person.press("Correct"), {"target_height": "15.2"}),
        ("setup", lambda: person.press("New setup"), {"station": "M26", "instrument_height": "15.2"}),
        ("setup", lambda: person.press("Correct"), {"instrument_height": "15.2"}),
    )
    for screen, open_form, texts in forms:
        person.go(screen)
        open_form()
        person.fill(**texts)
        person.key("Enter")
        person.is_asked("height: 15.2 m")
        person.key("Enter")  # from habit, it must not say yes
        expect(person.page.locator("dialog")).to_have_count(1)
        person.press("Close")
        person.sees_no("dialog")
    assert [entry["kind"] for entry in daemon.get("history")] == ["job_file"]
    assert daemon.get("status")["target_height"] == 1.8

    person.key("t")
    person.fill(height="15.2")
    person.key("Enter")
    person.is_asked("15.2 m")
    person.press("Yes, it is right")
    person.sees("15.200 m", ".armed")


def test_a_height_in_feet_is_judged_in_metres(tmp_path, running, visit):
    _, daemon = running(field(tmp_path, changes={"units": {"length": "feet"}}))
    person = visit(daemon.url, PHONE, "pt-BR")
    person.key("t")
    person.submit(height="15,2")
    assert daemon.get("status")["target_height"] == pytest.approx(4.63296, abs=1e-9)
    person.key("t")
    person.fill(height="65")
    person.key("Enter")
    person.is_asked("Altura do prisma: 65 ft")


def test_a_form_converts_with_the_units_that_it_showed(oriented, visit):
    _, daemon = oriented
    person = visit(daemon.url)
    person.key("e")
    person.fill(hz="10", zenith="90", slope_distance="50")
    daemon.call("PATCH", "settings", {"units": {"length": "feet", "angle": "gon"}})
    person.sees("ft", ".dock")
    person.submit(name="Q")
    shot = daemon.get("shots")[-1]
    assert [shot["hz"], shot["zenith"], shot["slope_distance"]] == pytest.approx([10, 90, 50], abs=1e-9)


def test_a_pole_height_that_was_only_shown_is_not_typed(oriented, visit):
    instrument, daemon = oriented
    person = visit(f"{daemon.url}/#setup")
    person.key("t")
    person.submit()
    person.press("New setup")
    expect(person.page.locator("[name=target_height]")).to_have_value("1.800")
    person.submit(station="M26", instrument_height="1.52", backsight0="M11")
    daemon.shoot(instrument, "M11")
    person.knows_of(2)
    person.press("Accept setup")
    daemon.wait_until(lambda status: status["setup"]["confirmed"])
    raised = daemon.shoot(instrument, "M25", target_height=2.5)
    assert (raised["h"], raised["flags"]) == (pytest.approx(101.601, abs=MILLIMETRES), [])


def test_a_pole_height_that_only_the_last_setup_had_is_carried_on(tmp_path, running, visit):
    setups = [{"station": "A", "instrument_height": 1.5, "target_height": 1.7, "backsight": "B"}]
    daemon = running(Daemon(write_config(tmp_path, SITE | {"setups": setups})))
    daemon.call("POST", "shots", {"name": "B", "hz": 0, "zenith": 90})
    person = visit(f"{daemon.url}/#setup")
    person.press("New setup")
    person.submit(station="B", instrument_height="1.5", backsight0="A")
    assert daemon.get("status")["target_height"] == 1.7


def test_a_coordinate_that_moves_a_point_by_kilometres_is_asked_about(oriented, visit):
    _, daemon = oriented
    east, _ = WORLD.grid("P7")
    person = visit(f"{daemon.url}/#points")
    person.page.locator(".segments button", has_text="Points").click()
    person.page.locator(".list .row", has_text="P7").click()
    person.press("Correct")
    person.fill(east="237.505")
    person.key("Enter")
    person.is_asked(f"This moves P7 by {(east - 237.505) / 1000:.1f} km")
    person.press("Cancel")
    assert point(daemon, "P7")["east"] == pytest.approx(east, abs=1e-4)
    expect(person.page.locator("dialog")).to_have_count(1)
    person.submit(east=f"{east + 2:.4f}")
    person.sees("1 position moved, by up to 1.999 m", ".toast")  # the grid's scale here is 1.00045


def test_a_new_point_far_from_the_job_is_asked_about(tmp_path, running, visit):
    daemon = running(Daemon(write_config(tmp_path, SITE)))
    person = visit(f"{daemon.url}/#points", PHONE, "pt-BR")
    person.press("Novo ponto")
    person.fill(name="G1", east="1.050", north="2.050")
    person.key("Enter")
    person.is_asked("2,2 km do ponto mais próximo da obra, A")
    person.press("Cancelar")
    expect(person.page.locator("dialog")).to_have_count(1)
    person.submit(east="1050", north="2050")
    assert point(daemon, "G1")["east"] == pytest.approx(1050, abs=1e-6)


def test_correcting_one_coordinate_sends_nothing_else(tmp_path, running, visit):
    daemon = running(Daemon(write_config(tmp_path, SITE)))
    person = visit(f"{daemon.url}/#points")
    person.page.locator(".segments button", has_text="Points").click()
    person.page.locator(".list .row", has_text="A").first.click()
    person.press("Correct")
    with person.page.expect_request(lambda request: request.method == "PATCH") as sent:
        person.submit(east="1000.5")
    assert sent.value.post_data_json == {"east": 1000.5}


def test_an_angle_is_echoed_and_one_that_may_be_packed_is_warned_of(tmp_path, running, visit):
    _, daemon = running(field(tmp_path, changes={"units": {"angle": "degrees"}}))
    person = visit(f"{daemon.url}/#setup", PHONE)
    person.press("New setup")
    person.fill(way="grid_azimuth")
    for typed, echo in (
        ("123.4530", "= 123°27′10.8″If you mean degrees, minutes and seconds, type 123 45 30."),
        ("123.7583", "= 123°45′29.9″"),
        ("123 45 30", "= 123°45′30.0″"),
        ("123°45'30,5\"", "= 123°45′30.5″"),
        ("100gon", "= 90°00′00.0″"),
    ):
        person.fill(angle=typed)
        expect(person.page.locator(".echo")).to_have_text(echo)
        person.assert_fits()
    person.press("Close")
    person.go("points")
    person.press("Add point")
    person.fill(system="geodetic", lat="29.4312 S")
    expect(person.page.locator(".echo")).to_have_text(re.compile("= −29°25′52.320″.*type 29 43 12 S"))


def test_a_list_with_both_kinds_of_height_shows_each_with_its_kind(oriented, visit):
    _, daemon = oriented
    east, north = WORLD.grid(near(10, 50))
    daemon.call("POST", "points", {"name": "RN1", "east": east, "north": north, "elevation": 91.234})
    for size, locale, tab, shown in (
        ((1366, 768), "en-GB", "Points", ["ellips. 100.000 m", "elev. 91.234 m"]),
        (PHONE, "pt-BR", "Pontos", ["elips. 100,000 m", "cota 91,234 m"]),
    ):
        person = visit(f"{daemon.url}/#points", size, locale)
        person.page.locator(".segments button", has_text=tab).click()
        for name, height in zip(("M26", "RN1"), shown, strict=True):
            person.sees(height, f".list .row:has-text('{name}')")
        person.assert_fits()


def test_a_range_of_shots_is_named_in_sequence(oriented, visit):
    instrument, daemon = oriented
    for number in range(3):
        daemon.shoot(instrument, near(10 * number, 50), name=f"X{number}")
    person = visit(daemon.url)
    person.press("Correct")
    person.submit(last="2", name="1000")
    person.sees("Named 1000 to 1002", ".toast")
    assert [shot["name"] for shot in daemon.get("shots")] == ["M11", "1000", "1001", "1002"]
