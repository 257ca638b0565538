"""Bluetooth is tried against stand-ins for its socket: no adapter is at hand."""

import errno
import os
import socket

import pytest

from drivers.links import LinkError, check_address, open_link
from drivers.model import LineSettings
from tests.support.message_ids import raises_with
from tests.support.ports import read_bytes

BLUETOOTH = "bluetooth://00:11:22:33:44:55/3"


@pytest.fixture
def radio(monkeypatch, mocker):
    """Returns the stand-in for socket.socket."""
    monkeypatch.setattr(socket, "AF_BLUETOOTH", 31, raising=False)
    monkeypatch.setattr(socket, "BTPROTO_RFCOMM", 3, raising=False)
    return mocker.patch("socket.socket")


def test_bytes_sent_before_the_peer_closes_all_arrive():
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        open_link(f"tcp://127.0.0.1:{server.getsockname()[1]}", LineSettings()) as link,
    ):
        with server.accept()[0] as peer:
            peer.sendall(b"110001+000")
        assert read_bytes(link, 10) == b"110001+000"
        with raises_with(LinkError, "links.lost"):
            link.read()


def test_a_refused_connection():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with raises_with(LinkError, "links.connection_refused"):
            open_link(f"tcp://127.0.0.1:{unheard.getsockname()[1]}", LineSettings())


@pytest.mark.parametrize(
    ("error", "remedy"), [(socket.gaierror(-2, "unknown"), "links.no_such_host"), (TimeoutError(), "links.timed_out")]
)
def test_other_network_failures(mocker, error, remedy):
    mocker.patch("socket.create_connection", side_effect=error)
    with raises_with(LinkError, remedy):
        open_link("tcp://instrument.invalid:1212", LineSettings())


def test_a_python_without_bluetooth_names_both_ways_round_it(monkeypatch):
    monkeypatch.delattr(socket, "AF_BLUETOOTH", raising=False)
    with raises_with(LinkError, "links.no_bluetooth_support"):
        check_address(BLUETOOTH)


def test_bluetooth_connects_to_the_channel(radio):
    link = open_link(BLUETOOTH, LineSettings())
    link.write(b"c\r\n")
    radio.assert_called_once_with(31, socket.SOCK_STREAM, 3)
    radio.return_value.connect.assert_called_once_with(("00:11:22:33:44:55", 3))
    radio.return_value.sendall.assert_called_once_with(b"c\r\n")
    radio.return_value.close.assert_not_called()


@pytest.mark.parametrize(
    ("number", "remedy"),
    [
        (errno.EHOSTDOWN, "links.check_range"),
        (errno.ECONNREFUSED, "links.channel_refused"),
        (errno.EBUSY, "links.device_busy"),
    ],
)
def test_a_failed_bluetooth_connection_closes_its_socket(radio, number, remedy):
    radio.return_value.connect.side_effect = OSError(number, os.strerror(number))
    with raises_with(LinkError, remedy):
        open_link(BLUETOOTH, LineSettings())
    radio.return_value.close.assert_called_once()


def test_a_kernel_without_bluetooth(radio):
    radio.side_effect = OSError(errno.EAFNOSUPPORT, "Address family not supported by protocol")
    with raises_with(LinkError, "links.no_bluetooth_adapter"):
        open_link(BLUETOOTH, LineSettings())
