"""Far ends for links to talk to, and waiting on conditions."""

import os
import time
from contextlib import suppress
from pathlib import Path


def wait_for(condition, timeout=20.0):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result


def read_until(link, done):
    """What the link gives until `done(data)`."""
    data = bytearray()
    wait_for(lambda: data.extend(link.read()) or done(data))
    return bytes(data)


def read_bytes(link, count):
    return read_until(link, lambda data: len(data) >= count)


class Terminal:
    """A bare pseudo-terminal behind a symbolic link."""

    def __init__(self, folder):
        import tty

        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.address = str(Path(folder) / "port")
        Path(self.address).symlink_to(os.ttyname(self.slave))

    def send(self, data):
        os.write(self.master, data)

    def receive(self):
        return os.read(self.master, 4096)

    def hang_up(self):
        for descriptor in (self.master, self.slave):
            with suppress(OSError):
                os.close(descriptor)
        self.master = self.slave = -1
