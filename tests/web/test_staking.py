"""Stakeout from the page acts on what was seen, and gives each stake one verdict."""

import re
import signal
import sys

import pytest

from collector.simulator.santa_maria import SETUP
from tests.support.daemon import field
from tests.web.visiting import PHONE, WORLD, design, expect, near

CHANGED = "Something changed meanwhile, so nothing was done"
# The phone's clocks run on, as if so long had passed.
LET_TIME_PASS = "(ms) => { const now = performance.now.bind(performance); performance.now = () => now() + ms }"


def off(out, up=0.0):
    return WORLD.moved(SETUP, "P7", out=out, right=0.0, up=up)


@pytest.mark.parametrize("meanwhile", ["another reading", "the next point"])
def test_store_anyway_stores_only_what_it_showed(oriented, visit, meanwhile):
    instrument, daemon = oriented
    daemon.call("POST", "points", design("P8", 150, 90))
    daemon.call("PUT", "stakeout", {"target": "P7,P8"})
    daemon.shoot(instrument, off(0.03))
    person = visit(f"{daemon.url}/#stake")
    person.expected_failures = "409"
    person.press("Store")
    person.is_asked(re.compile(r"In\s0\.0(29|30|31)"))
    if meanwhile == "the next point":
        daemon.call("POST", "stakeout/step")
    daemon.shoot(instrument, off(5))
    person.press("Store anyway")
    person.sees(CHANGED, ".toast")
    assert daemon.get("staked") == []


def test_store_works_while_the_instrument_keeps_measuring(tmp_path, running, visit):
    instrument, daemon = running(field(tmp_path, "leica-geocom"))
    daemon.call("POST", "measure", {"role": "backsight"}, wait=30)
    daemon.call("PUT", "stakeout", {"target": "P7"})
    instrument.press(off(0.03))
    daemon.call("PUT", "stakeout/tracking", {"on": True})
    person = visit(f"{daemon.url}/#stake")
    person.press("Store")
    person.is_asked("Out of tolerance")
    shown = int(re.search(r"Shot (\d+)", person.page.locator("dialog").text_content())[1])
    instrument.press(off(5))
    person.press("Store anyway")
    person.sees("Stored as P7-staked", ".toast")
    [stake] = daemon.get("staked")
    assert (stake["shot"], stake["distance"]) == (shown, pytest.approx(0.03, abs=0.003))
    daemon.wait_until(lambda status: status["tracking"])


def test_storing_a_stale_reading_is_asked_about(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PUT", "stakeout", {"target": "P7"})
    daemon.shoot(instrument, "P7")
    person = visit(f"{daemon.url}/#pole", PHONE, "pt-BR")
    instrument.unplug()
    person.sees("DESATUALIZADO", ".verdict")
    person.press("Gravar")
    person.is_asked(re.compile("Gravar uma leitura antiga.*sem sinal"))
    assert daemon.get("staked") == []
    person.press("Gravar assim mesmo")
    person.sees("Gravado como P7-locado", ".toast")


def test_a_readings_age_is_by_the_daemons_clock(oriented, visit):
    """Neither a phone that is an hour out, nor the old Date header of a daemon that was paused, may change it."""
    instrument, daemon = oriented
    daemon.call("PUT", "stakeout", {"target": "P7"})
    person = visit(f"{daemon.url}/#stake")
    person.page.evaluate("() => { const now = Date.now; Date.now = () => now() + 3_600_000 }")
    daemon.shoot(instrument, "P7")
    person.sees(re.compile(r"Within tolerance\d\d? s ago"), ".verdict")
    person.page.evaluate("() => { const now = Date.now; Date.now = () => now() - 7_200_000 }")
    person.page.evaluate(LET_TIME_PASS, 180_000)
    person.sees("STALE: measure again3 min ago", ".verdict")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal that pauses a process")
def test_a_reading_grows_older_while_the_daemon_is_paused(oriented, visit):
    instrument, daemon = oriented
    daemon.call("PUT", "stakeout", {"target": "P7"})
    daemon.shoot(instrument, "P7")
    person = visit(f"{daemon.url}/#stake")
    person.expected_failures = "net::ERR_"
    person.sees("Within tolerance", ".verdict")
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        person.sees(re.compile(r"no connection1[2-9] s ago"), ".verdict")
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    person.sees("Within tolerance", ".verdict")
    assert int(person.page.locator(".age").text_content().split()[0]) >= 12


def test_the_pole_holders_phone_keeps_its_own_left_and_right(oriented, visit):
    _, daemon = oriented
    holder = visit(f"{daemon.url}/#pole", PHONE)
    own_view = holder.page.locator("main.on-pole")
    holder.go("points")
    holder.page.locator(".list .row", has_text="M11").click()
    holder.press("Stake")
    expect(own_view).to_be_visible()
    holder.go("live")
    holder.page.locator(".banners .row", has_text="Staking").click()
    expect(own_view).to_be_visible()
    holder.go("map")
    holder.page.reload()
    holder.page.locator("nav a", has_text="Stake").click()
    expect(own_view).to_be_visible()
    holder.press("Operator's view")
    holder.go("live")
    holder.go("stake")


def test_stake_on_a_shot_guides_to_that_very_shot(oriented, visit):
    instrument, daemon = oriented
    for distance in (50, 80):
        daemon.shoot(instrument, near(10, distance), name="TREE")
    person = visit(daemon.url)
    person.page.locator(".list .row").first.click()
    person.press("Stake")
    person.sees(re.compile(r"Distance(79\.99|80\.00)"), ".figures")


def test_a_design_height_is_for_the_stake_that_it_was_typed_at(oriented, visit):
    _, daemon = oriented
    daemon.call("PUT", "stakeout", {"line": ["M26", "P7"], "interval": 100, "chainage": 100})
    person = visit(f"{daemon.url}/#stake")
    person.expected_failures = "409"
    person.press("Design height")
    person.submit(height="105")
    person.sees("Design height105.000 m")
    person.press("Next")
    person.sees(re.compile(r"Chainage\s200"), ".stakeout header")
    expect(person.page.locator("main")).not_to_contain_text("105.000")
    person.press("Previous")
    person.sees("Design height105.000 m")

    person.press("Design height")
    daemon.call("POST", "stakeout/step")
    person.fill(height="106")
    person.press("Save")
    person.is_asked(CHANGED)
    assert "h" not in daemon.get("stakeout")


def test_a_missed_stake_has_no_tick(oriented, visit):
    instrument, daemon = oriented
    daemon.call("POST", "points", design("P8", 150, 90))
    daemon.call("PUT", "stakeout", {"target": "P7,P8"})
    daemon.shoot(instrument, off(5))
    daemon.call("POST", "stakeout/store", {"force": True})
    person = visit(f"{daemon.url}/#stake", PHONE, "pt-BR")
    person.sees("Gravado fora do ponto", "h1")
    person.sees("0 de 2 locados")
    person.sees("P7", ".ticks .bad")
    person.sees_no(".ticks .good")
    person.assert_fits()


def test_a_grade_stake_is_judged_in_plan_alone(oriented, visit):
    instrument, daemon = oriented
    person = visit(f"{daemon.url}/#stake")
    person.press("Name, list, line or arc")
    person.submit(target="P7", plan_only=True)
    daemon.shoot(instrument, off(0, up=0.9))
    person.sees("Within tolerance", ".verdict")
    assert person.figures()["Cut"] == pytest.approx(0.9, abs=0.003)
    person.sees("in plan alone", ".others")
    person.press("Design height")
    person.submit(plan_only=False)
    person.sees("On the point; the height is off", ".verdict")


def test_a_chainage_beyond_the_line_is_asked_about(oriented, visit):
    _, daemon = oriented
    person = visit(f"{daemon.url}/#stake")
    person.expected_failures = "409"
    person.press("Name, list, line or arc")
    person.fill(kind="line")
    person.fill(**{"from": "M26"}, to="P7", chainage="3000")
    person.key("Enter")
    person.is_told("stakeout.chainage_off_line", "dialog[open]")
    assert daemon.get("stakeout") == {}
    person.press("Stake it anyway")
    person.sees(re.compile(r"Chainage\s3000"))


def test_the_guidance_tells_of_a_target_that_is_in_doubt(oriented, visit):
    _, daemon = oriented
    daemon.call("POST", "points", design("Q", 150, 90) | {"flags": ["unverified"]})
    daemon.call("PUT", "stakeout", {"line": ["P7", "Q"]})
    person = visit(f"{daemon.url}/#pole", PHONE)
    person.sees("Flagged target (In doubt until checked)", ".verdict")
    person.assert_fits()
