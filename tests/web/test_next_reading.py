"""What is armed for the next reading is always in view, and lands on no other reading."""

import re

import pytest

from tests.support.daemon import field
from tests.web.visiting import LAPTOP, PHONE, WORLD, crewed_field, expect, near

ONLY_SENDS = {"model": None}

# As a hand does it, with no time for the test's own delays in between.
ENTER_AS_THE_FORM_CLOSES = """() => document.querySelector("dialog").addEventListener("close", () =>
  document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", bubbles: true})))"""
CLICK_AGAIN_AS_THE_READING_ENDS = """() => {
  const button = document.querySelector(".measure");
  const watcher = new MutationObserver(() => {
    if (button.ariaBusy === "true" || !document.querySelector(".job").textContent.includes("2 shots")) return;
    watcher.disconnect();
    button.click();
  });
  watcher.observe(document.body, {attributes: true, characterData: true, subtree: true});
}"""


@pytest.mark.parametrize(
    ("size", "locale", "cancel", "texts"),
    [
        (LAPTOP, "en-GB", "Cancel", ["Check M11", "+0.250", "Counting from 100", "Code WALL", "2.100 m"]),
        (PHONE, "pt-BR", "Cancelar", ["Verificação M11", "+0,250", "Numerando de 100", "Código WALL", "2,100 m"]),
    ],
)
def test_all_that_is_armed_shows_on_every_screen_and_can_be_cancelled(oriented, visit, size, locale, cancel, texts):
    _, daemon = oriented
    holding = {"count_from": "100", "code": "WALL", "target_height": 2.1}
    daemon.call("PATCH", "next", {"role": "check", "offset_right": 0.25} | holding)
    person = visit(daemon.url, size, locale)
    for screen in ("live", "map", "stake", "setup", "points", "instrument"):
        person.go(screen)
        for text in texts:
            person.sees(text, ".armed")
    person.assert_fits()
    person.press(cancel)
    person.sees_no(".armed .once")
    assert daemon.get("status")["next"] == holding
    for left in (2, 1, 0):
        person.page.locator(".armed .row").click()
        person.assert_fits()
        person.press(cancel)
        expect(person.page.locator(".armed .item")).to_have_count(left)
    assert daemon.get("status")["next"] == {}


def test_a_check_that_a_lost_link_dropped_is_told(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PATCH", "next", {"role": "check"})
    person = visit(daemon.url, PHONE)
    instrument.unplug()
    person.sees("No longer armed: Check M11", ".armed")
    person.assert_fits()
    person.press("Close")
    person.sees_no(".dropped")


def test_the_large_button_says_whether_the_backsight_is_armed(tmp_path, running, visit):
    instrument, daemon = running(field(tmp_path, link=ONLY_SENDS))
    person = visit(f"{daemon.url}/#setup", PHONE)
    person.sees("Press to take backsight M11", ".measure")
    person.assert_fits()
    person.page.locator(".measure").click()
    person.sees("Measure on the instrumentBacksight M11", ".measure")
    person.sees("Backsight M11", ".armed")
    row = daemon.shoot(instrument, "M11", name="1")
    assert (row["name"], row["role"]) == ("M11", "backsight")
    person.sees("or press to type", ".measure")


def test_the_check_button_names_a_backsight_that_is_in_use(tmp_path, running, visit):
    _, daemon = running(crewed_field(tmp_path))
    daemon.call("POST", "points", {"name": "M14", **WORLD.marks["M14"]._asdict()})
    daemon.call("PATCH", "setups/1", {"backsight": ["M11", "M14"], "leave_out": ["M11"]})
    for name in ("M11", "M14"):
        daemon.call("POST", "measure", {"role": "backsight", "name": name}, wait=30)
    person = visit(daemon.url)
    person.press("Check on M14")
    person.sees("Check on M14 passed")


def test_a_check_cancelled_in_the_form_takes_the_marks_name_with_it(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PATCH", "next", {"role": "check"})
    person = visit(daemon.url)
    person.key("a")
    person.fill(role="")
    expect(person.page.locator("[name=name]")).to_have_value("")
    person.submit()
    assert daemon.shoot(instrument, "M25")["name"] == "M25"


def test_a_form_left_open_does_not_put_a_used_name_on_a_second_point(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PATCH", "next", {"name": "CORNER"})
    person = visit(daemon.url)
    person.key("a")
    daemon.shoot(instrument, near(10, 50), name="1")
    person.knows_of(2)
    person.submit(code="WALL")
    second = daemon.shoot(instrument, near(20, 50), name="2")
    assert (second["name"], second["code"]) == ("2", "WALL")


def test_an_offset_meant_for_a_reading_that_has_been_taken_is_refused(oriented, visit):
    instrument, daemon = oriented
    person = visit(daemon.url, PHONE, "pt-BR")
    person.expected_failures = "409"
    person.key("a")
    person.fill(offset=True)
    person.fill(offset_out="0,3")
    daemon.shoot(instrument, "M25")
    person.knows_of(2)
    person.press("Salvar")
    person.is_asked("Algo mudou nesse meio-tempo, e nada foi feito")
    assert daemon.get("status")["next"] == {}
    person.submit()
    person.sees("+0,300", ".armed")


def test_the_name_of_a_control_point_is_taken_as_typed(oriented, visit):
    instrument, daemon = oriented
    daemon.call("POST", "points", {"name": "M14", **WORLD.marks["M14"]._asdict()})
    person = visit(daemon.url)
    person.key("a")
    person.submit(name="M14")
    person.sees("M14", ".dock")
    assert daemon.shoot(instrument, "M14", name="7")["name"] == "M14"


def test_a_doubled_press_takes_no_extra_shot(tmp_path, running, visit):
    instrument, daemon = running(crewed_field(tmp_path))
    daemon.shoot(instrument, "M11")
    person = visit(daemon.url)
    asked = []
    person.page.on("request", lambda request: "/api/measure" in request.url and asked.append(request))
    person.key("t")
    person.page.evaluate(ENTER_AS_THE_FORM_CLOSES)
    person.submit(height="2")
    person.sees("2.000", ".dock")
    assert (len(asked), daemon.get("status")["shots"]) == (0, 1)

    person.page.evaluate(CLICK_AGAIN_AS_THE_READING_ENDS)
    person.measure(2)
    person.sees(re.compile("Shot 2"))
    assert (len(asked), daemon.get("status")["shots"]) == (1, 2)
