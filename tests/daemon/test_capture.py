"""A real daemon process, reading a simulated instrument."""

import os
import re
import shutil
import signal
import socket
import subprocess
import threading

import pytest
import yaml

from collector.simulator import santa_maria
from collector.simulator.crew import SimulatedCrew
from collector.simulator.instrument import SimulatedInstrument
from drivers.catalog import MODELS
from drivers.model import LineSettings
from tests.support.daemon import COMMAND, Daemon, csv_rows, field, replay, write_config
from tests.support.data import SCENES
from tests.support.ports import wait_for
from tests.support.printed import says
from tests.support.scenes import SCENE_FILES, assert_matches_scene

WORLD = santa_maria.make_world()


class AskingCrew(SimulatedCrew):
    def shoot(self, place, **aim):
        self._sensor.aim(place, **aim)
        return self._api("POST", "measure", wait=60)


def horizontal_miss(row, place):
    east, north = WORLD.grid(place)
    return max(abs(row["east"] - east), abs(row["north"] - north))


@pytest.mark.parametrize("scene", SCENE_FILES)
def test_scenes_live(tmp_path, scene):
    with SimulatedInstrument("leica-gsi", santa_maria.make_sensor()) as instrument:
        config = write_config(tmp_path, yaml.safe_load((SCENES / f"{scene}.yaml").read_text()))
        data = (SCENES / SCENE_FILES[scene]).read_bytes()
        count = len((SCENES / f"{scene}.csv").read_text().splitlines()) - 1
        with Daemon(config, "--port", instrument.port) as daemon:
            instrument.wait_until_open()
            for start in range(0, len(data), 37):
                instrument.send(data[start : start + 37])
            rows = daemon.wait_for_shots(count)
            assert_matches_scene(rows, scene)
            assert replay(daemon.job) == rows
            assert daemon.call("POST", "measure", status=409)["code"] == "link.no_model"
        assert instrument.received == b""
    assert daemon.process.returncode == 0
    assert [row["shot"] for row in csv_rows(daemon.output)] == [str(n + 1) for n in range(count)]
    assert sorted(path.name for path in tmp_path.glob("job.job*")) in (["job.job"], ["job.job", "job.job.lock"])


@pytest.mark.parametrize("model", MODELS)
def test_every_model_captures_stakes_and_survives_a_lost_link(tmp_path, model):
    # A Topcon that misses the prism says nothing, so that request lasts the whole timeout.
    with field(tmp_path, model, link={"timeout": 2} if model == "topcon-gts" else {}) as (instrument, daemon):
        instrument.sensor.aim("M11")
        assert daemon.call("POST", "measure", {"role": "backsight"}, wait=60)["role"] == "backsight"
        instrument.sensor.aim("M25")
        instrument.fail_next("no-prism")
        assert daemon.call("POST", "measure", {"name": "LOST"}, wait=60, status=409)["message"]
        instrument.unplug()
        daemon.wait_until(lambda status: status["link"] == "lost")
        assert daemon.call("POST", "measure", status=409)["code"] == "link.not_connected"
        instrument.replug()
        daemon.wait_until(lambda status: status["link"] == "connected")
        instrument.wait_until_open()
        row = daemon.call("POST", "measure", wait=60)
        assert row["shot"] == 2 and row["name"] != "LOST" and horizontal_miss(row, "M25") < 0.003

        daemon.call("PUT", "stakeout", {"target": "P7"})
        crew = AskingCrew(instrument, daemon.call, threading.Event().wait)
        assert len(list(crew.stake(readings=3))) <= 3
        assert WORLD.distance("P7", crew.pole) < 0.005
        assert daemon.call("POST", "stakeout/store")["staked"]["within_tolerance"]
        assert replay(daemon.job) == daemon.get("shots")


@pytest.mark.parametrize(
    ("model", "format"), [*(("trimble-3305", f) for f in ("m5", "r4", "r5", "rec500")), ("leica-gsi", "gsi8")]
)
def test_a_crew_that_follows_the_guidance_with_an_instrument_that_only_sends(tmp_path, model, format):
    with field(tmp_path, model, format=format, angle_unit="gon", tcp=format == "r5") as (instrument, daemon):
        daemon.shoot(instrument, "M11")
        daemon.call("PUT", "stakeout", {"target": "P7"})
        crew = SimulatedCrew(instrument, daemon.call, threading.Event().wait)
        list(crew.stake(readings=3))
        assert WORLD.distance("P7", crew.pole) < 0.005
        assert daemon.get("status")["units"] == {"angle": "gon", "length": "metres"}


def test_after_kill_9_the_job_holds_what_was_shown_and_carries_on(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        daemon.shoot(instrument, "M11")
        daemon.shoot(instrument, "M25", target_height=2.15)
        shown = [*daemon.get("shots"), daemon.shoot(instrument, "M23")]
        instrument.send(b"For M5|Adr 00009|PI1      ")
        daemon.kill()
        shutil.copy(daemon.job, tmp_path / "copy.job")
        assert replay(tmp_path / "copy.job")[:2] == shown[:2]
        assert replay(daemon.job) == shown
        wait_for(lambda: instrument.opening is None)
        with Daemon(daemon.config) as again:
            instrument.wait_until_open()
            row = again.shoot(instrument, "M18")
    assert (row["shot"], row["station"], row["target_height"]) == (4, "M26", 2.15)
    assert horizontal_miss(row, "M18") < 0.005


def test_a_second_daemon_on_the_job_is_refused(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        command = [*COMMAND, "run", "--config", daemon.config, "--listen", "127.0.0.1:0"]
        second = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert second.returncode == 1 and says(second.stderr, "store.in_use")
        assert daemon.shoot(instrument, "M11")["shot"] == 1
        assert "Link connected" in daemon.run("status").stdout
        assert (tmp_path / "job.job.daemon").stat().st_mode & 0o077 == 0


def test_it_waits_for_its_port_and_never_joins_two_halves(tmp_path):
    with SimulatedInstrument("leica-gsi", santa_maria.make_sensor()) as instrument:
        instrument.unplug()
        line = instrument.emulator.record(instrument.sensor.observe())
        with Daemon(write_config(tmp_path, santa_maria.job_file(instrument.job_block()))) as daemon:
            assert daemon.get("status")["link"] == "waiting"
            for data, rejected in ((line + line[:60], 1), (line[60:] + line, 2)):
                instrument.replug()
                instrument.wait_until_open()
                instrument.send(data)
                daemon.wait_for_shots(rejected)
                instrument.unplug()
                status = daemon.wait_until(lambda status: status["link"] == "lost")
                assert (status["shots"], status["rejected"]) == (rejected, rejected)
    assert says(daemon.log, "records.cut_by_lost_link")


def test_bytes_that_do_not_decode_are_shown_with_their_cause(tmp_path):
    with field(tmp_path, "leica-gsi", line=LineSettings(baud=4800)) as (instrument, daemon):
        instrument.press("M11")
        status = daemon.wait_until(lambda status: "diagnosis" in status)
        assert "baud" in status["diagnosis"] and status["undecoded"] and status["shots"] == 0
        assert status["diagnosis"] in daemon.run("status").stdout


def test_events_resume_without_a_gap_and_announce_revisions(tmp_path):
    def next_of(events, kind):
        return next((identity, data) for name, identity, data in events if name == kind)

    with field(tmp_path) as (instrument, daemon):
        with daemon.events() as events:
            next_of(events, "status")
            instrument.press("M25")
            first, row = next_of(events, "shot")
            assert row["flags"] == ["no_orientation"]
            instrument.press("M11")
            assert next_of(events, "revised")[1] == {"shot": 1}
        daemon.shoot(instrument, "M23")
        with daemon.events(**{"Last-Event-ID": first}) as events:
            assert next_of(events, "revised")[1] == {"shot": 1}
            assert [next_of(events, "shot")[1] for _ in range(2)] == daemon.get("shots", after=1)
            daemon.call("PUT", "stakeout", {"target": "P7"})
            assert next(data for name, _, data in events if name == "guidance" and data)["target"] == "P7"
            daemon.process.send_signal(signal.SIGTERM)
            assert "shot" not in [name for name, _, _ in events]
        assert daemon.process.wait(timeout=20) == 0


def test_readiness_and_the_watchdog_reach_systemd(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "n"))
        manager.settimeout(30)
        environment = os.environ | {"NOTIFY_SOCKET": str(tmp_path / "n"), "WATCHDOG_USEC": "200000"}
        with Daemon(write_config(tmp_path, {}), env=environment):
            assert {manager.recv(100) for _ in range(4)} == {b"READY=1", b"WATCHDOG=1"}


def test_geocom_with_checksums_turns_and_tracks_only_when_asked(tmp_path):
    with SimulatedInstrument("leica-geocom", santa_maria.make_sensor()) as instrument:
        job = santa_maria.job_file(instrument.job_block() | {"checksum": True})
        with Daemon(write_config(tmp_path, job)) as daemon:
            instrument.wait_until_open()
            daemon.wait_until(lambda status: status["link"] == "connected")
            daemon.call("POST", "measure", {"role": "backsight"}, wait=60)
            assert re.search(rb"%R1Q,2108,\d,\d+:", instrument.received)
            instrument.sensor.aim("P7")
            instrument.sensor.turn(0.0, 1.5)
            daemon.call("PUT", "stakeout", {"target": "P7"})
            assert b"9027" not in instrument.received
            daemon.call("POST", "stakeout/turn", wait=60)
            daemon.call("PUT", "stakeout/tracking", {"on": True})
            assert [row["flags"] for row in daemon.wait_for_shots(3)[1:]] == [["trial"]] * 2
            assert daemon.get("stakeout")["move"]["within_tolerance"]
            daemon.call("DELETE", "stakeout")
            status = daemon.wait_until(lambda status: not status["tracking"] and not status["busy"])
            assert all(row["flags"] == ["trial"] for row in daemon.get("shots", after=1)), status
