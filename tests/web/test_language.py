"""The page, and all that the daemon says on it, is in the user's language and the job's units."""

import math
import re

from collector.simulator.santa_maria import SETUP
from tests.support.daemon import field
from tests.web.bringing_in import choose_file, fill, finish_import
from tests.web.visiting import PHONE, expect

FOREIGN = {
    "English": r"(?i)\b(the|is|are|of|and|not|it|in|to|on|with|from|shots?|setup|points?|line|height|file|job)\b",
    "a backtick": "`",
    "a command": r"\bcollector\b|--[a-z]",
    "a raw key": r"\b[a-z]+_[a-z_]+\b",
    "metres": r"\d\s?([ckm]?m|metros?)\b",
}


def assert_portuguese_and_feet(person, where):
    text = "\n".join(person.page.locator(where).all_inner_texts())
    assert text.strip()
    assert {kind: found[0] for kind, pattern in FOREIGN.items() if (found := re.search(pattern, text))} == {}, text
    person.assert_fits()


def slip_the_circle(instrument, daemon):
    """Take a point as shot 2, and fail a check as shot 3."""
    daemon.shoot(instrument, "M25")
    instrument.sensor.set_up(SETUP._replace(orientation=SETUP.orientation + math.radians(0.1)))
    daemon.shoot(instrument, "M11")


def test_a_job_in_portuguese_and_feet_shows_no_english_and_no_metres(tmp_path, running, visit):
    instrument, daemon = running(field(tmp_path, changes={"units": {"length": "feet"}}))
    daemon.shoot(instrument, "M11")
    slip_the_circle(instrument, daemon)
    daemon.call("PATCH", "shots/2", {"target_height": 3.048})
    person = visit(f"{daemon.url}/#setup", PHONE, "pt-BR")
    person.expected_failures = "422"

    assert "M11" in person.is_told("checks.failed", ".setup")
    person.is_told("status.sigmas_leave_out_control")
    assert_portuguese_and_feet(person, "body")

    person.key("e")
    person.fill(hz="10", zenith="90", slope_distance="-10")
    person.key("Enter")
    expect(person.page.locator("dialog [data-code^='requests.']")).to_be_visible()
    assert_portuguese_and_feet(person, "dialog")
    person.press("Fechar")

    person.go("points")
    listed = tmp_path / "marcos.csv"
    listed.write_text("nome;lat;lon;z\nQ;-29,721;-53,7166;330,5\n", "utf-8")
    choose_file(person, listed)
    expect(person.page.locator("main [name=height]")).to_be_visible()
    assert_portuguese_and_feet(person, ".panel")
    fill(person, height="h")
    finish_import(person)
    person.sees("Importado", ".toast")
    assert_portuguese_and_feet(person, ".toast")
    person.press("Fechar")

    person.press("Correções")
    assert "10,000 ft" in person.is_told("history.shot_corrected")
    assert_portuguese_and_feet(person, "main")

    person.go("instrument")
    instrument.send(b"For M5|Adr 00009|PI1 12\r\n")
    code = daemon.wait_until(lambda status: status["rejected"])["last_rejected"][-1]["code"]
    person.is_told(code, ".toast")
    person.is_told(code)
    assert_portuguese_and_feet(person, ".toast, main .notice, main h2")


def test_choosing_a_language_renews_what_the_daemon_said_and_the_downloads(oriented, visit):
    instrument, daemon = oriented
    slip_the_circle(instrument, daemon)
    person = visit(f"{daemon.url}/#setup")
    problem = person.page.locator(".setup [data-code='checks.failed']")
    expect(problem).to_contain_text("The check on M11")
    person.press("Settings")
    person.submit(language="pt")
    (said,) = daemon.get("status", language="pt")["setup"]["problems"]
    expect(problem).to_have_text(said["message"])
    expect(problem).not_to_contain_text("The check")

    person.go("points")
    person.press("Exportar")
    with person.page.expect_download() as download:
        person.submit(format="html")
    assert re.search(r"""<html lang=["']?pt""", download.value.path().read_text("utf-8"))


def test_the_remedy_of_a_problem_is_a_button_beside_it(oriented, visit):
    instrument, daemon = oriented
    slip_the_circle(instrument, daemon)
    person = visit(f"{daemon.url}/#setup")
    problem = person.page.locator(".setup .notice", has=person.page.locator("[data-code='checks.failed']"))
    problem.get_by_role("button", name="Re-orient").click()
    person.press("Re-orient")
    person.sees("Saved", ".toast")
    assert [daemon.get("history")[-1][key] for key in ("code", "params")] == ["history.reoriented", {"shot": 3}]


def test_a_stake_on_a_line_is_named_by_its_chainage_in_feet(tmp_path, running, visit):
    instrument, daemon = running(field(tmp_path, changes={"units": {"length": "feet"}}))
    daemon.shoot(instrument, "M11")
    daemon.call("PUT", "stakeout", {"line": ["M26", "M11"], "chainage": 30.48})
    daemon.shoot(instrument, "M25")
    daemon.call("POST", "stakeout/store", {"force": True})
    visit(daemon.url, PHONE, "pt-BR").sees(re.compile(r"M26 → M11 · \w+\s100,000\sft"), ".last-shot .notices")
