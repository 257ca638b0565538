"""An outlet that is a pseudo-terminal. Unix only: import it where it is needed."""

import fcntl
import os
import pty
import re
import select
import shutil
import struct
import termios
import time
import tty

from collector.simulator.outlet import PATIENCE, Outlet
from drivers.links.simulated_port import reserve_link

# pyserial discards waiting input as the last step of opening. A client that has not done so by now,
# such as `cat`, is taken to be one that never will.
FLUSH_WAIT = 1.0

_BAUD = {value: int(name[1:]) for name, value in vars(termios).items() if re.fullmatch("B[1-9][0-9]*", name)}


class TerminalOutlet(Outlet):
    """An outlet that is a pseudo-terminal.

    Each plugging makes a new one, so clients are given a symbolic link to it.
    """

    def __init__(self) -> None:
        self._link, reservation = reserve_link()
        self._reservation: int | None = reservation
        self.address = str(self._link)
        self._master: int | None = None
        self._device = ""
        self._open_since: float | None = None

    def poll(self) -> bytes:
        received = b""
        while self._master is not None:
            try:
                packet = os.read(self._master, 4096)
            except BlockingIOError:
                self._open_since = self._open_since or time.monotonic()
                if not self.ready and (received or time.monotonic() - self._open_since > FLUSH_WAIT):
                    self._opened()
                break
            except OSError:  # how Linux says that nobody has the terminal open
                packet = b""
            if not packet:
                self.ready, self._open_since = False, None
                break
            if packet[0] & termios.TIOCPKT_FLUSHREAD:
                self._opened()
            received += packet[1:]
        return received

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        deadline = time.monotonic() + PATIENCE
        while rest and self._master is not None and time.monotonic() < deadline:
            try:
                rest = rest[os.write(self._master, rest) :]
                deadline = time.monotonic() + PATIENCE
            except BlockingIOError:
                time.sleep(0.001)
            except OSError:
                return

    def plug(self) -> None:
        if self._master is not None:
            return
        self._master, slave = pty.openpty()
        tty.setraw(slave)  # or it would echo
        self._device = os.ttyname(slave)
        os.close(slave)
        # In packet mode, each read starts with a status byte, which tells when the client flushes.
        fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))
        os.set_blocking(self._master, False)
        self._link.symlink_to(self._device)

    def unplug(self) -> None:
        if self._master is None:
            return
        self._link.unlink(missing_ok=True)  # first: the device's number may go to another terminal
        deadline = time.monotonic() + PATIENCE
        while self.ready and self._has_unread() and time.monotonic() < deadline:
            time.sleep(0.001)  # hanging up discards it
            self.poll()
        os.close(self._master)
        self._master, self.ready, self._open_since = None, False, None

    def close(self) -> None:
        self.unplug()
        shutil.rmtree(self._link.parent, ignore_errors=True)
        if self._reservation is not None:
            os.close(self._reservation)
            self._reservation = None

    def client_baud(self) -> int | None:
        return None if self._master is None else _BAUD.get(termios.tcgetattr(self._master)[5])

    def _has_unread(self) -> bool:
        try:
            slave = os.open(self._device, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        except OSError:  # the client holds it exclusively
            return False
        try:
            return bool(select.select([slave], [], [], 0)[0])
        finally:
            os.close(slave)
