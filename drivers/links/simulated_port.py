"""The symbolic link to a simulated instrument's pseudo-terminal, and whether that instrument still runs.

A simulator that is killed leaves its link behind, and the system gives the terminal's number to the next program
that asks for one. So a simulator locks the link's folder, and the system drops that lock however it ends.
"""

import os
import re
import sys
import tempfile
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_LINK = re.compile(r".*/collector-[a-z0-9_]{8}/instrument")


def reserve_link() -> tuple[Path, int]:
    """Return a path for the link, in a new folder, and a descriptor to keep open for as long as the link is good."""
    assert sys.platform != "win32"
    folder = tempfile.mkdtemp(prefix="collector-")
    descriptor = os.open(folder, os.O_RDONLY)
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    return Path(folder) / "instrument", descriptor


def is_left_behind(device: str) -> bool:
    """Say whether this is the link of a simulator that has ended."""
    if sys.platform == "win32" or not _LINK.fullmatch(str(link := Path(device).absolute())):
        return False
    try:
        descriptor = os.open(link.parent, os.O_RDONLY)
    except OSError:
        return False  # opening the port will say why
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError:
        return False
    finally:
        os.close(descriptor)
    return link.is_symlink()
