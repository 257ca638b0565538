"""What every link must do, tried on a pseudo-terminal and on loopback TCP."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from drivers.links import LinkError, open_link
from drivers.model import LineSettings
from tests.support.message_ids import raises_with
from tests.support.ports import Terminal, read_bytes, wait_for


class Peer:
    def __init__(self, connection):
        self.send, self.hang_up = connection.sendall, connection.close
        self.receive = lambda: connection.recv(4096)


@pytest.fixture(params=["terminal", "tcp"])
def connect(request, tmp_path):
    def connect(line=None):
        line = line or LineSettings()
        if request.param == "terminal":
            peer = Terminal(tmp_path)
            link = open_link(peer.address, line)
        else:
            with socket.create_server(("127.0.0.1", 0)) as server:
                link = open_link(f"tcp://127.0.0.1:{server.getsockname()[1]}", line)
                peer = Peer(server.accept()[0])
        request.addfinalizer(peer.hang_up)
        request.addfinalizer(link.close)
        return link, peer

    return connect


def test_every_byte_arrives_and_a_command_goes_out(connect):
    link, peer = connect()
    peer.send(bytes(range(256)))
    assert read_bytes(link, 256) == bytes(range(256))
    link.write(b"FMS\r\n")
    assert peer.receive() == b"FMS\r\n"


def test_silence_is_an_empty_read_and_sends_nothing(connect):
    link, peer = connect()
    assert link.read() == b""
    link.write(b"first")
    assert peer.receive() == b"first"


def test_seven_bit_framing_loses_only_right_parity_bits(connect):
    link, peer = connect(LineSettings(bits=7, parity="even"))
    peer.send(b"0\xb1\xb23\x8d\n" + b"\xb5")
    assert read_bytes(link, 7) == b"0123\r\n" + b"\xb5"


def test_a_lost_link_is_a_link_error_from_then_on(connect):
    link, peer = connect()
    peer.hang_up()
    for _ in range(2):
        with raises_with(LinkError, "links.lost"):
            wait_for(link.read)
    with raises_with(LinkError, "links.lost"):
        wait_for(lambda: link.write(b"c\r\n"))


def test_writing_and_closing_while_another_thread_reads(connect):
    link, peer = connect()
    with ThreadPoolExecutor() as pool:
        reader = pool.submit(wait_for, link.read)
        link.write(b"c\r\n")
        assert peer.receive() == b"c\r\n"
        link.close()
        assert isinstance(reader.exception(), LinkError)
    with raises_with(LinkError, "links.closed"):
        link.write(b"c\r\n")


def test_a_peer_that_takes_nothing_fails_the_write(connect, monkeypatch):
    monkeypatch.setattr("drivers.links.serial_port.WRITE_TIMEOUT", 0.05)
    monkeypatch.setattr("drivers.links.sockets.WRITE_TIMEOUT", 0.05)
    link, _ = connect()
    with raises_with(LinkError, "links.takes_no_data"):
        wait_for(lambda: link.write(bytes(1_000_000)))
