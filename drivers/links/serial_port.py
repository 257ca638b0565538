"""Serial ports and whatever poses as one: USB adapters, Bluetooth device nodes, pseudo-terminals."""

import errno
import os
import re
import sys
from contextlib import suppress
from typing import NamedTuple

import serial
from serial.tools.list_ports import comports

from collector.messages import message, remedy
from drivers.framing import describe
from drivers.links.link import READ_TIMEOUT, WRITE_TIMEOUT, Link, LinkError, SettingsRefused
from drivers.links.simulated_port import is_left_behind
from drivers.model import LineSettings

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)  # the second is no OSError, and pyserial lets it through

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_PSEUDO_TERMINAL = re.compile(r"/dev/(pts/|ttys)[0-9]+")

# On Windows, pyserial gives the system's error only as text. Ports are exclusive there, so "access
# denied" means busy.
_WINDOWS_ERROR = re.compile(r", None, ([0-9]+)\)$")
_WINDOWS_ERRNO = {2: errno.ENOENT, 3: errno.ENOENT, 5: errno.EBUSY, 87: errno.EINVAL, 121: errno.EHOSTDOWN}

_ABSENT = message(
    "links.absent",
    "there is no such port.",
    remedy=remedy(
        "links.absent_remedy",
        "Plug the adapter in, or choose another port.",
        terminal="Plug the adapter in; `collector ports` lists the ports that are there.",
    ),
)
_BUSY = message(
    "links.busy", "it is busy. Close the other program that has it open (another collector, a terminal, ModemManager)."
)
_NOT_ALLOWED = message(
    "links.not_allowed",
    "permission denied.",
    remedy=remedy(
        "links.not_allowed_remedy",
        "Have your user added to the port's group, usually dialout, and log in again.",
        terminal="Join the port's group, usually with `sudo usermod -aG dialout $USER`, and log in again.",
    ),
)
_CAUSES = {
    errno.ENOENT: _ABSENT,
    errno.ENODEV: _ABSENT,
    errno.ENXIO: _ABSENT,
    errno.EBUSY: _BUSY,
    errno.EAGAIN: _BUSY,
    errno.EACCES: _NOT_ALLOWED,
    errno.EPERM: _NOT_ALLOWED,
    errno.EHOSTDOWN: message(
        "links.device_silent", "the Bluetooth device does not answer. Check that it is on and in range."
    ),
}


class PortInfo(NamedTuple):
    """A serial port of this computer. What the system does not know of it is empty."""

    device: str
    description: str  # the system's words, or a Message where we add to them
    usb_id: str  # vendor:product, as a udev rule needs them
    serial_number: str


class SerialLink(Link):
    """A link over a serial port, which it holds exclusively."""

    def __init__(self, device: str, line: LineSettings) -> None:
        if_lost = message(
            "links.check_cable",
            "Check the cable and the adapter (by Bluetooth: that the instrument is on and in range), "
            "and that no other program reads the port.",
        )
        super().__init__(device, line, if_lost)
        if is_left_behind(device):
            raise LinkError(
                message(
                    "links.simulator_ended",
                    "Cannot open {device}: the demo or simulator that made it has ended. Choose another port.",
                    device=device,
                )
            )
        # A pseudo-terminal has no framing, and refuses to be opened a second time with any but 8N1.
        framed = not _PSEUDO_TERMINAL.fullmatch(os.path.realpath(device))
        self._port = serial.Serial(timeout=READ_TIMEOUT, write_timeout=WRITE_TIMEOUT, exclusive=True)
        try:
            self._port.port = device
            self._port.baudrate = line.baud
            self._port.bytesize = line.bits if framed else 8
            self._port.parity = _PARITIES[line.parity if framed else "none"]
            self._port.stopbits = line.stop
            self._port.xonxoff = line.flow == "xonxoff"
            self._port.rtscts = line.flow == "rtscts"
            self._port.open()
            if line.parity != "none":
                self._check_parity()
        except (*_PORT_ERRORS, ValueError, OverflowError) as error:
            self.close()
            raise _explain(device, line, error) from error

    def _check_parity(self) -> None:
        """Have a byte with wrong parity arrive as NUL. pyserial would pass it on, as another digit."""
        if sys.platform != "win32":
            attributes = termios.tcgetattr(self._port.fileno())
            attributes[0] = attributes[0] & ~termios.IGNPAR | termios.INPCK
            termios.tcsetattr(self._port.fileno(), termios.TCSANOW, attributes)

    def _receive(self) -> bytes:
        # A read that waits for more would discard what it holds if the link dropped meanwhile.
        data = self._port.read(1)
        if data:
            with suppress(OSError):  # the next read meets the failure again
                data += self._port.read(self._port.in_waiting)
        return data

    def _send(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except serial.SerialTimeoutException as error:
            with suppress(*_PORT_ERRORS):  # or closing would wait for it to drain
                self._port.reset_output_buffer()
            raise TimeoutError from error

    def _release(self) -> None:
        self._port.close()


def check_device(device: str) -> None:
    """Raise LinkError if the path is a file or a folder."""
    # Windows can take a COM port for a file, and asking would open it.
    if sys.platform == "win32" and re.fullmatch(r"(\\\\\.\\)?COM[0-9]+", device, re.IGNORECASE):
        return
    if os.path.isfile(device):  # noqa: PTH113 (Path.is_file raises where it may not look)
        raise LinkError(
            message(
                "links.is_file",
                "{device} is a file, not a port.",
                device=device,
                remedy=remedy(
                    "links.is_file_remedy",
                    "Choose a port.",
                    terminal="To read a recorded stream, use `collector replay`.",
                ),
            )
        )
    if os.path.isdir(device):  # noqa: PTH112
        raise LinkError(
            message(
                "links.is_folder",
                "{device} is a folder, not a port.",
                device=device,
                remedy=remedy(
                    "links.is_folder_remedy", "Choose a port.", terminal="`collector ports` lists the ports."
                ),
            )
        )


def list_ports() -> list[PortInfo]:
    """List the serial ports that the system knows, USB adapters first. None of them is opened."""
    found = []
    for port in sorted(sorted(comports()), key=lambda port: port.vid is None):
        description = "" if port.description in ("n/a", port.name) else port.description
        if port.hwid.startswith("BTHENUM"):
            # Pairing on Windows makes two ports with one description.
            incoming = "000000000000" in port.hwid.rpartition("&")[2]
            description = (
                message("links.incoming_port", "{description} (incoming: not this one)", description=description)
                if incoming
                else message("links.outgoing_port", "{description} (outgoing)", description=description)
            )
        usb_id = "" if port.vid is None else f"{port.vid:04x}:{port.pid:04x}"
        found.append(PortInfo(port.device, description, usb_id, port.serial_number or ""))
    return found


def _explain(device: str, line: LineSettings, error: Exception) -> LinkError:
    number = error.args[0] if error.args else None
    if windows := _WINDOWS_ERROR.search(str(error)):
        number = _WINDOWS_ERRNO.get(int(windows[1]))
    if isinstance(error, ValueError | OverflowError) or number == errno.EINVAL:
        return SettingsRefused(
            message(
                "links.settings_refused",
                "Cannot set {device} to {settings}. Choose other settings, here and on the instrument.",
                device=device,
                settings=describe(line),
            )
        )
    other = message(
        "links.not_serial",
        "it does not act as a serial port ({error}).",
        error=str(error),
        remedy=remedy(
            "links.not_serial_remedy",
            "Choose another port.",
            terminal="`collector ports` lists the ports that are there.",
        ),
    )
    return LinkError(
        message(
            "links.cannot_open", "Cannot open {device}: {cause}", device=device, cause=_CAUSES.get(number or 0, other)
        )
    )
