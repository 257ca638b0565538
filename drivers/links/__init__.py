"""Serial, Bluetooth and TCP links: open, read, write, and one kind of error."""

from drivers.links.address import BluetoothAddress, SerialAddress, TcpAddress, parse_address
from drivers.links.link import Link, LinkError, SettingsRefused
from drivers.links.serial_port import PortInfo, SerialLink, check_device, list_ports
from drivers.links.sockets import check_bluetooth, connect_bluetooth, connect_tcp
from drivers.model import LineSettings

__all__ = [
    "Link",
    "LinkError",
    "PortInfo",
    "SettingsRefused",
    "check_address",
    "is_serial",
    "list_ports",
    "open_link",
]


def check_address(address: str) -> None:
    """Raise LinkError if waiting could never make the address work on this computer. Opens nothing."""
    match parse_address(address):
        case SerialAddress(device):
            check_device(device)
        case BluetoothAddress() as bluetooth:
            check_bluetooth(bluetooth)


def is_serial(address: str) -> bool:
    """Say whether the address is a port whose baud rate this computer sets. A Bluetooth dongle has its own."""
    parsed = parse_address(address)
    return isinstance(parsed, SerialAddress) and not parsed.device.startswith("/dev/rfcomm")


def open_link(address: str, line: LineSettings) -> Link:
    """Try once to open a link, which may take some seconds by radio. Nothing is sent. Raises LinkError."""
    check_address(address)
    match parse_address(address):
        case SerialAddress(device):
            return SerialLink(device, line)
        case BluetoothAddress() as bluetooth:
            return connect_bluetooth(bluetooth, line)
        case TcpAddress() as tcp:
            return connect_tcp(tcp, line)
