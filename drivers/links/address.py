"""The three forms of a port's address."""

import re
from typing import NamedTuple
from urllib.parse import urlsplit

from collector.messages import message, remedy
from drivers.links.link import LinkError

_MAC = r"(?:[0-9A-Fa-f]{2}[:-]){5}[0-9A-Fa-f]{2}"
_BLUETOOTH = re.compile(rf"({_MAC})(?:/([0-9]{{1,9}})?)?")
_HOST_AND_PORT = re.compile(r"[\w.-]+:[0-9]+")
_CHANNELS = range(1, 31)


class SerialAddress(NamedTuple):
    """A serial port of this computer."""

    device: str


class BluetoothAddress(NamedTuple):
    """A Bluetooth device, and the channel of its serial port service."""

    mac: str
    channel: int

    def __str__(self) -> str:
        return f"bluetooth://{self.mac}/{self.channel}"


class TcpAddress(NamedTuple):
    """A host and a port on the network."""

    host: str
    port: int

    def __str__(self) -> str:
        return f"tcp://[{self.host}]:{self.port}" if ":" in self.host else f"tcp://{self.host}:{self.port}"


def parse_address(address: str) -> SerialAddress | BluetoothAddress | TcpAddress:
    """Read an address as the user gave it. Raises LinkError if it is none of the three forms."""
    address = address.strip()
    scheme, separator, rest = address.partition("://")
    if address and address.isprintable():
        if not separator:
            return _serial(address)
        if scheme.lower() == "bluetooth":
            return _bluetooth(address, rest)
        if scheme.lower() == "tcp":
            return _tcp(address)
    raise LinkError(
        message(
            "links.not_a_port",
            "{address!r} is not a port. Give a serial port (/dev/ttyUSB0, COM3), "
            "bluetooth://00:11:22:33:44:55/1 or tcp://host:port.",
            address=address,
        )
    )


def _serial(address: str) -> SerialAddress:
    for pattern, scheme in ((_BLUETOOTH, "bluetooth"), (_HOST_AND_PORT, "tcp")):
        if pattern.fullmatch(address):
            raise LinkError(
                message(
                    "links.no_scheme",
                    "{address} is not a serial port. Write it as {scheme}://{address}.",
                    address=address,
                    scheme=scheme,
                )
            )
    return SerialAddress(address)


def _bluetooth(address: str, rest: str) -> BluetoothAddress:
    match = _BLUETOOTH.fullmatch(rest)
    if not match:
        raise LinkError(
            message(
                "links.not_bluetooth",
                "{address} is not a Bluetooth address.",
                address=address,
                remedy=remedy(
                    "links.not_bluetooth_remedy",
                    "Write it as bluetooth://00:11:22:33:44:55/1: the six pairs of the device's address, then"
                    " the channel.",
                    terminal="Write it as bluetooth://00:11:22:33:44:55/1: the six pairs that `bluetoothctl devices` "
                    "shows, then the channel.",
                ),
            )
        )
    channel = int(match[2] or 1)
    if channel not in _CHANNELS:
        raise LinkError(
            message(
                "links.bad_channel",
                "{address} has channel {channel}, but channels run from 1 to 30. Try 1.",
                address=address,
                channel=channel,
            )
        )
    return BluetoothAddress(match[1].upper().replace("-", ":"), channel)


def _tcp(address: str) -> TcpAddress:
    wrong = LinkError(
        message(
            "links.not_tcp",
            "{address} is not a TCP address. Write it as tcp://host:port, with a port from 1 to 65535.",
            address=address,
        )
    )
    try:
        parts = urlsplit(address)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")  # as the resolver will
    except ValueError:
        raise wrong from None
    extras = parts.path.strip("/") or parts.query or parts.fragment or "@" in parts.netloc
    if not host or " " in host or not port or extras:
        raise wrong
    return TcpAddress(host, port)
