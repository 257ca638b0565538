"""The page when names are hostile, the daemon goes away, or the instrument cannot be read."""

import json
import re
import socket
import sys

import pytest

from collector.contact import read_contact
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from drivers.model import LineSettings
from tests.support.daemon import Daemon, field, write_config
from tests.web.visiting import PHONE, expect

MARKUP = "<img src=x onerror=alert(1)><b>"


def test_names_are_shown_as_text(tmp_path, running, visit):
    instrument, daemon = running(field(tmp_path))
    daemon.call("POST", "points", {"name": MARKUP * 3, "code": MARKUP, "lat": -29.721, "lon": -53.7166})
    daemon.shoot(instrument, "M11")
    daemon.shoot(instrument, "M25", name="<b>", code="<i>")
    instrument.send(f"For M5|Adr 00009|PI1 {MARKUP}\r\n".encode())
    daemon.call("PUT", "stakeout", {"target": MARKUP * 3})
    person = visit(daemon.url, PHONE)
    for screen, text in (("live", "<b><i>"), ("points", "<b>"), ("stake", MARKUP), ("instrument", MARKUP)):
        person.go(screen)
        person.sees(text)
        assert person.page.locator("main :is(img, b, i)").count() == 0
        person.assert_fits()


def test_a_lost_daemon_is_told_and_no_shot_is_missed(tmp_path, visit):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        address = f"127.0.0.1:{spare.getsockname()[1]}"
    config = write_config(tmp_path, santa_maria.job_file(named_shots=False))
    reading = {"hz": 10, "zenith": 90, "slope_distance": 50}
    with Daemon(config, "--listen", address) as daemon:
        person = visit(daemon.url)
        person.expected_failures = "net::ERR_"
        daemon.call("POST", "shots", reading | {"name": "A"})
        person.sees("A", "h1")
        person.go("map")
        expect(person.page.locator("canvas")).to_be_visible()
        person.go("live")
        daemon.kill()
    person.sees("No connection to the collector", ".banners")
    expect(person.page.locator(".measure")).to_be_disabled()

    person.context.set_offline(True)  # so that these are taken before it is back
    with daemon:
        for name in "BC":
            daemon.call("POST", "shots", reading | {"name": name})
        daemon.call("PATCH", "shots/1", {"name": "A2"})
        person.context.set_offline(False)
        expect(person.page.locator(".list .name")).to_have_text(["C", "B", "A2"])
        expect(person.page.locator(".banners .alarm")).to_have_count(0)
        person.go("map")
        names = "import('/web/js/map/layers.js').then(({layers}) => (document.title = layers.shots.name.join()))"
        person.page.evaluate(f"void setInterval(() => {names}, 20)")
        expect(person.page).to_have_title("A2,B,C")

    for path in tmp_path.glob("job.job*"):  # a trial is thrown away, and the job begun again
        path.unlink()
    with daemon:
        person.sees("0 shots", ".job")
        person.go("live")
        person.sees("No shots yet")


def test_a_forgotten_tab_gives_up_its_connection(tmp_path, running, visit):
    """A browser opens at most six to one address, and Measure needs one."""
    daemon = running(Daemon(write_config(tmp_path, {})))
    person = visit(daemon.url)
    person.expected_failures = "net::ERR_ABORTED"
    hide = """(value) => {
      Object.defineProperty(document, "hidden", {value, configurable: true});
      document.dispatchEvent(new Event("visibilitychange"));
    }"""
    person.page.evaluate(hide, True)
    with person.page.expect_event("requestfailed", lambda request: "/api/events" in request.url):
        person.context.new_page().goto(daemon.url)
    daemon.call("POST", "shots", {"hz": 10, "zenith": 90, "name": "A"})
    person.page.evaluate(hide, False)
    person.sees("A", "h1")


def test_the_disk_alarm_is_on_every_screen(tmp_path, running, visit):
    _, daemon = running(field(tmp_path))
    person = visit(daemon.url, PHONE, "pt-BR")
    alarming = json.dumps(daemon.get("status") | {"alarm": "NOT STORING: the disk is full."})
    person.page.route("**/api/events?*", lambda route: route.fulfill(body=f"event: status\ndata: {alarming}\n\n"))
    person.page.reload()
    for screen in ("live", "map"):
        person.go(screen)
        person.sees(re.compile("NÃO ESTÃO SENDO GRAVADAS.*the disk is full"), ".banners")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not delete a file that is open")
def test_a_job_that_was_deleted_under_the_daemon_has_its_own_alarm(oriented, visit):
    instrument, daemon = oriented
    daemon.job.unlink()
    daemon.shoot(instrument, "M25")
    person = visit(daemon.url, PHONE, "pt-BR")
    person.sees(re.compile(r"EM OUTRO ARQUIVO.*job-rescued-[-\d]+\.job, e a coleta continua"), ".banners")
    person.assert_fits()


def test_choosing_the_port_finding_the_baud_rate_and_a_dump(tmp_path, running, visit):
    config = write_config(tmp_path, santa_maria.job_file())
    sensor = santa_maria.make_sensor()
    instrument = running(SimulatedInstrument("leica-gsi", sensor, line=LineSettings(baud=4800)))
    daemon = running(Daemon(config))
    person = visit(f"{daemon.url}/#instrument")
    person.expected_failures = "422"
    person.sees("No port", ".bar")
    person.press("Choose port")
    person.fill(port="", address=str(config))
    person.press("Connect")
    person.sees("is a file, not a port", "dialog")
    person.submit(address=instrument.port)
    instrument.wait_until_open()
    opening = instrument.opening
    instrument.press("M11")
    person.sees(re.compile("nothing decodes.*baud rate is probably wrong"))
    person.sees("\\x", ".bytes")

    person.press("Choose port")
    person.submit(baud="4800")
    daemon.wait_until(lambda status: status["link"] == "connected" and instrument.opening not in (None, opening))
    instrument.press("M11")
    person.sees("1 shot", ".job")
    person.sees("Measure on the instrument", ".measure")

    person.press("Receive")
    person.sees("A memory dump is open")
    for mark in ("M11", "M25"):
        instrument.press(mark)
    person.sees("New shots1M25Already in the job1")
    person.press("Discard")
    person.press("Cancel")
    person.press("Add to the job")
    person.sees("2 shots", ".job")


def test_the_link_in_the_qr_code_opens_the_pole_holders_view(tmp_path, running, visit):
    daemon = running(Daemon(write_config(tmp_path, santa_maria.job_file()), "--listen", "0.0.0.0:0"))
    holder = visit(f"{daemon.url}/?token={read_contact(daemon.job).token}#pole", PHONE, "pt-BR")
    holder.sees("assim que o operador escolher um ponto")
