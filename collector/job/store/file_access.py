"""One process's hold on a job's file: the right to write it under any name, and descriptors that are safe to have.

Closing any descriptor of a file drops all the locks that SQLite has on it in this process. So descriptors are
opened only here, and stay open until the process's last use of that file has ended.
"""

import errno
import os
import struct
import sys
import tempfile
import threading
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from collector.errors import Conflict
from collector.messages import message

if sys.platform == "linux":
    import fcntl

FileId = tuple[int, int]  # the device and the inode, which are the same under every name
_WRITERS_BYTE = 0x4000_1000  # just past those that SQLite locks


@dataclass
class _Uses:
    count: int = 0
    descriptors: dict[int, int] = field(default_factory=dict)  # by the flags that they were opened with
    has_writer: bool = False


_in_use: dict[FileId, _Uses] = {}
_guard = threading.RLock()


def file_id(path: Path) -> FileId | None:
    """Return what identifies a file under any of its names, or None if there is no such file."""
    try:
        about = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return about.st_dev, about.st_ino


def in_use(path: Path) -> Conflict:
    """Make the refusal to write a job that another collector has."""
    return Conflict(
        message("store.in_use", "{job} is in use by another collector. Stop that one, or use another job.", job=path)
    )


def lock_name(path: Path) -> FileLock:
    """Take the lock on a job's name and its side files, which holds whether or not a file has that name."""
    lock = FileLock(f"{path.resolve()}.lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise in_use(path) from None
    return lock


class FileUse:
    """One use of a job's file. Begin it before SQLite opens the file, and close it after SQLite has closed it."""

    def __init__(self, path: Path) -> None:
        about = path.stat()
        self._path, self.id = path, (about.st_dev, about.st_ino)
        self._is_open, self._is_writer = True, False
        self._stand_in: FileLock | None = None
        with _guard:
            self._uses = _in_use.setdefault(self.id, _Uses())
            self._uses.count += 1

    def head(self, size: int) -> bytes:
        """Read the file's first bytes."""
        with _guard:
            descriptor = self._descriptor(os.O_RDONLY)
            os.lseek(descriptor, 0, os.SEEK_SET)
            return os.read(descriptor, size)

    def claim(self) -> None:
        """Become the file's only writer, also against one that reaches it through a hard link or a new name."""
        with _guard:
            if self._uses.has_writer or not self._lock():
                raise in_use(self._path)
            self._uses.has_writer = self._is_writer = True

    def _lock(self) -> bool:
        if sys.platform == "linux":
            descriptor = self._descriptor(os.O_RDWR)
            try:
                _lock_byte(descriptor, fcntl.F_WRLCK)
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    return False
            else:
                return True
        # Other systems have no such lock, or one that would shut SQLite out. There a file named after this one serves.
        name = "collector-{:x}-{:x}.lock".format(*self.id)
        self._stand_in = FileLock(Path(tempfile.gettempdir()) / name, thread_local=False)
        try:
            self._stand_in.acquire(timeout=0)
        except Timeout:
            return False
        return True

    def _descriptor(self, flags: int) -> int:
        if flags not in self._uses.descriptors:
            self._uses.descriptors[flags] = os.open(self._path, flags | getattr(os, "O_BINARY", 0))
        return self._uses.descriptors[flags]

    def close(self) -> None:
        """End this use, and close the descriptors if it was the last."""
        with _guard:
            if not self._is_open:
                return
            self._is_open = False
            self._uses.count -= 1
            if self._is_writer:
                self._uses.has_writer = False
                if self._stand_in:
                    self._stand_in.release()
                elif sys.platform == "linux":
                    _lock_byte(self._uses.descriptors[os.O_RDWR], fcntl.F_UNLCK)
            if not self._uses.count:
                for descriptor in _in_use.pop(self.id).descriptors.values():
                    os.close(descriptor)


def _lock_byte(descriptor: int, kind: int) -> None:
    """Set a lock that belongs to the descriptor, so that nothing SQLite does in this process can drop it."""
    assert sys.platform == "linux"
    fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", kind, os.SEEK_SET, _WRITERS_BYTE, 1, 0))
