import math
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import yaml

from drivers.diagnosis import diagnose
from drivers.links import LinkError, open_link
from drivers.model import LineSettings
from drivers.parser import Conventions
from drivers.records import Rejected, Shot
from drivers.stream import StreamDecoder
from tests.support.geocom import Client
from tests.support.ports import read_bytes, read_until, wait_for
from tests.support.printed import says

SIMULATE = [sys.executable, "-c", "from collector.cli import main; main()", "simulate"]


@pytest.fixture
def simulate():
    def start(*options):
        process = stack.enter_context(
            subprocess.Popen(
                [*SIMULATE, "--interval", "0.01", *options],
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
            )
        )
        stack.callback(process.terminate)
        return process, process.stdout.readline().rstrip("\n")

    with ExitStack() as stack:
        yield start


def capture(port, count):
    """The first shots and rejections, reconnecting as the daemon does."""
    decoder, found = StreamDecoder(Conventions()), []

    def take(located):
        found.extend(each.record for each in located if isinstance(each.record, Shot | Rejected))
        return len(found) >= count

    def connect():
        with suppress(LinkError), open_link(port, LineSettings()) as link:
            return wait_for(lambda: take(decoder.feed(link.read())))
        return take(decoder.interrupt())

    wait_for(connect)
    return [getattr(record, "name", "rejected") for record in found[:count]]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_client_gets_the_backsight_and_then_the_marks(simulate, stop, tmp_path):
    process, port = simulate("--write-config", tmp_path / "job.yaml")
    job = yaml.safe_load((tmp_path / "job.yaml").read_text())
    assert job["instrument"]["port"] == port
    assert job["setups"][0]["backsight"] == "M11"

    assert capture(port, 7) == ["M11", "M03", "M14", "M18", "M23", "M25", "M11"]

    process.send_signal(stop)
    output, errors = process.communicate(timeout=20)
    assert (process.returncode, output) == (0, "")
    assert "Traceback" not in errors
    assert not Path(port).parent.exists()


def test_faults_take_turns_and_the_round_outlasts_an_unplugging(simulate):
    _, port = simulate("--model", "leica-gsi", "--tcp", "--fault", "unplug", "--fault", "silence")
    assert port.startswith("tcp://127.0.0.1:")
    assert capture(port, 6) == ["M11", "M03", "rejected", "M18", "M23", "M11"]


@pytest.mark.parametrize("fault", ["baud", "parity"])
def test_line_faults_are_diagnosed_as_such(simulate, fault):
    _, port = simulate("--fault", fault)
    line = LineSettings(9600, 7, "even")
    with open_link(port, line) as link:
        assert fault in diagnose(read_bytes(link, 200), line)


def test_it_can_only_answer(simulate):
    _, port = simulate("--shots", "0", "--format", "R4", "--no-noise")
    with open_link(port, LineSettings()) as link:
        assert link.read() == b""
        link.write(b"FMS\r\n")
        # 640 m level, 1.34 m down, and 0.2 mm more for the prism standing on a diverging vertical
        assert b"For R4|KR     M11|SD     640.002 m" in read_until(link, lambda data: b"V1" in data)


def test_for_geocom_the_pole_moves_on_after_each_distance_and_follows_a_turn(simulate, tmp_path):
    process, port = simulate("--model", "leica-geocom", "--no-noise", "--write-config", tmp_path / "job.yaml")
    with open_link(port, LineSettings()) as link:
        client = Client(link)
        for mark, request in [("M11", "measure"), ("M03", "measure"), ("M14", "turn"), ("P7", "measure")]:
            next(line for line in process.stderr if line == f"Aimed at {mark}\n")
            assert client.ask(request) is None
    assert [shot.slope_distance for shot in client.shots] == pytest.approx([640, 1738, 300], abs=0.1)
    (setup,) = yaml.safe_load((tmp_path / "job.yaml").read_text())["setups"]
    assert setup["backsight_reading"] == pytest.approx(math.degrees(client.shots[0].hz), abs=1e-9)


def test_it_does_not_overwrite_a_real_job_file(simulate, tmp_path):
    (tmp_path / "job.yaml").write_text("crs: EPSG:31982\n")
    process, port = simulate("--write-config", tmp_path / "job.yaml")
    assert (port, process.wait(20)) == ("", 1)
    assert says(process.stderr.read(), "commands.not_simulators")
    assert (tmp_path / "job.yaml").read_text() == "crs: EPSG:31982\n"
