"""Links over a stream socket: TCP, and Bluetooth's serial profile (RFCOMM)."""

import errno
import select
import socket
from contextlib import ExitStack, suppress

from collector.messages import Message, message, remedy
from drivers.links.address import BluetoothAddress, TcpAddress
from drivers.links.link import READ_TIMEOUT, WRITE_TIMEOUT, Link, LinkError
from drivers.model import LineSettings

TCP_CONNECT_TIMEOUT = 5.0
BLUETOOTH_CONNECT_TIMEOUT = 15.0

# A listener sends nothing, so without probes it would never learn that the other end lost power.
_KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 3, "TCP_KEEPCNT": 3}

_IN_RANGE = message("links.check_range", "Check that the instrument is on and in range.")
_NOT_PAIRED = message(
    "links.not_paired",
    "it is not paired.",
    remedy=remedy(
        "links.not_paired_remedy",
        "Pair it in this computer's Bluetooth settings (the PIN is usually 0000 or 1234).",
        terminal="Pair it with `bluetoothctl` (the PIN is usually 0000 or 1234).",
    ),
)
_NO_ADAPTER = message(
    "links.no_bluetooth_adapter", "this computer's Bluetooth is off or missing. Switch it on, or plug in an adapter."
)
_BLUETOOTH_CAUSES = {
    errno.EAFNOSUPPORT: _NO_ADAPTER,
    errno.EPROTONOSUPPORT: _NO_ADAPTER,
    errno.ENODEV: _NO_ADAPTER,
    errno.EHOSTUNREACH: _NO_ADAPTER,
    errno.EACCES: _NOT_PAIRED,
    errno.ECONNREFUSED: message(
        "links.channel_refused", "it refused the channel. Pair it, and take the channel of its Serial Port service."
    ),
    errno.EBUSY: message(
        "links.device_busy", "it is busy. Close any other program connected to it, and allow it a few seconds."
    ),
}


class SocketLink(Link):
    """A link over a socket that is already connected."""

    def __init__(self, connection: socket.socket, address: str, line: LineSettings, if_lost: Message) -> None:
        super().__init__(address, line, if_lost)
        connection.settimeout(WRITE_TIMEOUT)
        self._socket = connection

    def _receive(self) -> bytes:
        if not select.select([self._socket], [], [], READ_TIMEOUT)[0]:
            return b""
        data = self._socket.recv(65536)
        if not data:
            raise ConnectionResetError("closed by the other end")
        return data

    def _send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def _release(self) -> None:
        self._socket.close()


def connect_tcp(address: TcpAddress, line: LineSettings) -> Link:
    """Open a link to an instrument, or to its bridge, on the network. Raises LinkError."""
    to_check = message("links.check_network", "Check that the instrument or its bridge is on, and on the same network.")
    try:
        connection = socket.create_connection(address, TCP_CONNECT_TIMEOUT)
    except socket.gaierror as error:
        raise LinkError(
            message(
                "links.no_such_host",
                "Cannot connect to {address}: no host has that name. Check it, or give the IP address.",
                address=str(address),
            )
        ) from error
    except ConnectionRefusedError as error:
        raise LinkError(
            message(
                "links.connection_refused",
                "Cannot connect to {address}: the connection was refused. Check the port number, and that"
                " no other program is connected to the instrument.",
                address=str(address),
            )
        ) from error
    except OSError as error:
        raise LinkError(_cannot_connect(address, _system_cause(error, to_check))) from error
    options = [(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1), (socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]
    options += [
        (socket.IPPROTO_TCP, getattr(socket, name), value)
        for name, value in _KEEPALIVE.items()
        if hasattr(socket, name)
    ]
    for option in options:
        with suppress(OSError):  # the link works without any of them
            connection.setsockopt(*option)
    return SocketLink(connection, str(address), line, to_check)


def check_bluetooth(address: BluetoothAddress) -> None:
    """Raise LinkError if this Python has no Bluetooth sockets."""
    if not hasattr(socket, "AF_BLUETOOTH"):
        raise LinkError(
            message(
                "links.no_bluetooth_support",
                "Cannot connect to {address}: this Python was built without Bluetooth.",
                address=str(address),
                remedy=remedy(
                    "links.no_bluetooth_support_remedy",
                    "Pair the instrument with this computer, and choose the serial port that pairing made.",
                    terminal="Install collector with the system's own Python, or run `sudo rfcomm bind 0 {mac} "
                    "{channel}` and use the port /dev/rfcomm0. On Windows and macOS, use the port that "
                    "pairing made.",
                    mac=address.mac,
                    channel=address.channel,
                ),
            )
        )


def connect_bluetooth(address: BluetoothAddress, line: LineSettings) -> Link:
    """Open a link to a paired Bluetooth device. Raises LinkError."""
    try:
        with ExitStack() as on_failure:
            connection = socket.socket(socket.AF_BLUETOOTH, socket.SOCK_STREAM, socket.BTPROTO_RFCOMM)
            on_failure.callback(connection.close)
            connection.settimeout(BLUETOOTH_CONNECT_TIMEOUT)
            connection.connect(tuple(address))
            on_failure.pop_all()
    except OSError as error:
        cause = _BLUETOOTH_CAUSES.get(error.errno or 0, _system_cause(error, _IN_RANGE))
        raise LinkError(_cannot_connect(address, cause)) from error
    return SocketLink(connection, str(address), line, _IN_RANGE)


def _cannot_connect(address: TcpAddress | BluetoothAddress, cause: Message) -> Message:
    return message("links.cannot_connect", "Cannot connect to {address}: {cause}", address=str(address), cause=cause)


def _system_cause(error: OSError, to_check: Message) -> Message:
    if not error.strerror:
        return message("links.timed_out", "no answer.", remedy=to_check)
    return message("links.system_cause", "{cause}.", cause=error.strerror, remedy=to_check)
