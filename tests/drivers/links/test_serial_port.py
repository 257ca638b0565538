import os
import termios

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from drivers.links import LinkError, SettingsRefused, list_ports, open_link
from drivers.model import LineSettings
from tests.support.message_ids import raises_with
from tests.support.ports import Terminal, wait_for
from tests.support.printed import worded

SEVEN_EVEN = LineSettings(2400, 7, "even", 2, "xonxoff")


@pytest.fixture
def terminal(tmp_path):
    terminal = Terminal(tmp_path)
    yield terminal
    terminal.hang_up()


def test_settings_reach_a_terminal_each_time_it_is_opened(terminal):
    for _ in range(2):
        with open_link(terminal.address, SEVEN_EVEN):
            input_flags, _, control_flags, _, _, speed, _ = termios.tcgetattr(terminal.slave)
        assert speed == termios.B2400
        assert control_flags & termios.CSTOPB
        assert input_flags & termios.IXON
        assert input_flags & (termios.INPCK | termios.IGNPAR) == termios.INPCK


def test_a_real_port_is_given_the_framing(mocker, tmp_path):
    port = mocker.patch("serial.Serial").return_value
    mocker.patch("termios.tcgetattr"), mocker.patch("termios.tcsetattr")
    open_link(str(tmp_path / "ttyUSB0"), LineSettings(1200, 7, "odd", 1, "rtscts"))
    assert (port.baudrate, port.bytesize, port.parity, port.rtscts) == (1200, 7, "O", True)


def test_a_byte_read_just_before_the_drop_is_kept(terminal, mocker):
    def drop(port):
        terminal.hang_up()
        raise OSError(5, "Input/output error")

    with open_link(terminal.address, LineSettings()) as link:
        mocker.patch.object(serial.Serial, "in_waiting", property(drop))
        terminal.send(b"\n")
        assert wait_for(link.read) == b"\n"
        with raises_with(LinkError, "links.lost"):
            link.read()


def test_a_port_in_use_is_busy(terminal):
    with open_link(terminal.address, LineSettings()), raises_with(LinkError, "links.busy"):
        open_link(terminal.address, LineSettings())


def test_a_missing_port(tmp_path):
    with raises_with(LinkError, "links.absent"):
        open_link(str(tmp_path / "ttyUSB0"), LineSettings())


def test_something_that_is_no_terminal(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with raises_with(LinkError, "links.not_serial"):
        open_link(str(tmp_path / "pipe"), LineSettings())


@pytest.mark.parametrize("line", [LineSettings(baud=-1), LineSettings(baud=10**12), LineSettings(stop=3)])
def test_impossible_settings(terminal, line):
    with raises_with(SettingsRefused, "links.settings_refused"):
        open_link(terminal.address, line)


@pytest.mark.parametrize(
    ("error", "remedy"),
    [
        (serial.SerialException(13, "could not open port"), "links.not_allowed"),
        (termios.error(22, "Invalid argument"), "links.settings_refused"),
        (serial.SerialException("could not open port 'COM7': OSError(22, '...', None, 121)"), "links.device_silent"),
        (serial.SerialException("could not open port 'COM7': PermissionError(13, '...', None, 5)"), "links.busy"),
        (serial.SerialException("could not open port 'COM7': FileNotFoundError(2, '', None, 2)"), "links.absent"),
    ],
)
def test_errors_of_other_systems_and_users(mocker, error, remedy):
    mocker.patch("serial.Serial.open", side_effect=error)
    with raises_with(LinkError, remedy):
        open_link("COM7", LineSettings())


def test_listing_puts_adapters_first_and_tells_bluetooth_ports_apart(mocker):
    def port(device, **known):
        info = ListPortInfo(device, skip_link_detection=True)
        vars(info).update(known)
        return info

    service = r"BTHENUM\{00001101-0000-1000-8000-00805F9B34FB}"
    found = [
        port("COM10", description="Link", hwid=rf"{service}_LOCALMFG&0002\7&1&0&001122334455_C00000000"),
        port("COM9", description="Link", hwid=rf"{service}_LOCALMFG&0000\7&1&0&000000000000_00000000"),
        port("COM1"),
        port("COM12", description="FT232R", vid=0x403, pid=0x6001, serial_number="A1"),
    ]
    mocker.patch("drivers.links.serial_port.comports", return_value=found)
    assert list_ports() == [
        ("COM12", "FT232R", "0403:6001", "A1"),
        ("COM1", "", "", ""),
        ("COM9", worded("links.incoming_port", description="Link"), "", ""),
        ("COM10", worded("links.outgoing_port", description="Link"), "", ""),
    ]
