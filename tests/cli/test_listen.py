import re
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack

import pytest
import yaml
from click.testing import CliRunner

from collector.cli.commands.listen import command
from collector.errors import UserError
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from drivers.catalog import MODELS
from drivers.model import LineSettings
from tests.support.printed import pattern, says


@pytest.fixture
def operated(monkeypatch):
    """Starts an instrument whose operator keeps doing `act`; by default, pressing the key."""
    monkeypatch.setattr("drivers.links.serial_port.READ_TIMEOUT", 0.02)
    monkeypatch.setattr("drivers.links.sockets.READ_TIMEOUT", 0.02)
    stop = threading.Event()

    def start(model="trimble-3305", act=SimulatedInstrument.press, **options):
        def operate():
            while not stop.wait(0.05):
                act(instrument)

        instrument = stack.enter_context(SimulatedInstrument(model, santa_maria.make_sensor(), **options))
        operator = threading.Thread(target=operate)
        operator.start()
        stack.callback(operator.join)
        return instrument

    with ExitStack() as stack:
        yield start
        stop.set()


def listen(port, *options):
    return CliRunner().invoke(command, [port, "--timeout", "20", *options])


@pytest.mark.parametrize(
    ("model", "line"),
    [
        ("trimble-3305", LineSettings(9600, 7, "even")),
        ("trimble-3305", LineSettings(1200, 7, "odd")),
        ("leica-gsi", LineSettings(19200)),
        ("leica-gsi", LineSettings(115200)),
    ],
)
def test_it_finds_the_settings_and_sends_nothing(operated, model, line):
    instrument = operated(model, line=line)
    result = listen(instrument.port)
    expected = {"model": model, "port": instrument.port, **line._asdict()}
    del expected["flow"]
    assert yaml.safe_load(result.stdout) == {"instrument": expected}, result.stderr
    assert says(result.stderr, "listen.shot", name="M11", hz="31°06'00\"")
    assert ("baud rate" in result.stderr) == (line.baud != 9600)
    assert (result.exit_code, instrument.received) == (0, b"")


def test_a_bridge_that_passes_parity_bits_on_has_no_baud_rate_to_set(operated):
    instrument = operated(tcp=True, line=LineSettings(bits=7, parity="even"))
    block = yaml.safe_load(listen(instrument.port).stdout)["instrument"]
    assert block == {"model": "trimble-3305", "port": instrument.port, "bits": 7, "parity": "even", "stop": 1}


def test_a_format_without_units_says_which_key_to_add(operated):
    result = listen(operated(format="rec500").port)
    assert "angle_unit" in result.stdout
    assert "angle_unit" not in yaml.safe_load(result.stdout)["instrument"]


def test_silence_names_each_models_menu(operated):
    result = listen(operated(act=lambda _: None).port, "--timeout", "0.1")
    assert result.exception.message.code == "listen.nothing_arrived"
    assert all(model.on_silence in result.stderr for model in MODELS.values())
    assert result.stdout == ""


def test_foreign_text_keeps_the_settings_and_cannot_steer_the_terminal(operated):
    instrument = operated(act=lambda instrument: instrument.send(b"$GPGGA,123519,4807.038,N,\x1b[2J\r\n"))
    result = listen(instrument.port, "--timeout", "1")
    assert says(str(result.exception), "links.unknown_text")
    assert r"N,\x1b[2J\r\n" in result.stderr
    assert len(re.findall(pattern("listen.listening_at"), result.stderr)) == 1


def test_a_missing_port_is_a_users_error(tmp_path):
    error = listen(str(tmp_path / "ttyUSB0")).exception
    assert isinstance(error, UserError) and says(str(error), "links.absent")


def test_ctrl_c_ends_it_with_a_message_and_no_traceback(operated):
    instrument = operated(act=lambda _: None)
    arguments = [sys.executable, "-c", "from collector.cli import main; main()", "listen", instrument.port]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        instrument.wait_until_open()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=20)
    assert process.returncode == 1
    assert says(errors, "listen.stopped") and "Traceback" not in errors
