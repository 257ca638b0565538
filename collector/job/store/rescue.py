"""Saves a job whose file another program has moved, deleted, replaced or overwritten during capture."""

import glob
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from collector.errors import StorageError, UserError
from collector.job.store import tables
from collector.job.store.database import Database, Mishap
from collector.job.store.stray_logs import unused_name
from collector.messages import message
from collector.text_files import replacing

Insertion = Callable[[sqlite3.Connection], None]

ROOM_TO_LEAVE = 200_000_000  # bytes: the spare must never be what fills a disk


class Rescue(NamedTuple):
    """Which file was lost, how, and the file that took over from it."""

    lost: Path
    mishap: Mishap
    saved: Path


class Spare:
    """A second copy of the job, in a temporary file that has no name, so that no other program can spoil it.

    It is never synced, and takes each transaction only after its shot has been shown. If it fails, it is given up.
    """

    def __init__(self, job: sqlite3.Connection) -> None:
        self._waiting: list[Insertion] = []
        self._db: sqlite3.Connection | None = None
        with suppress(sqlite3.Error, OSError):
            ((size,),) = job.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
            if shutil.disk_usage(tempfile.gettempdir()).free > size + ROOM_TO_LEAVE:
                spare = sqlite3.connect("", isolation_level=None, check_same_thread=False)
                spare.executescript("PRAGMA cache_size = -256; PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY;")
                job.backup(spare)
                self._db = spare

    def add(self, insertion: Insertion) -> None:
        """Queue a transaction that the job has committed."""
        if self._db:
            self._waiting.append(insertion)

    def catch_up(self) -> sqlite3.Connection | None:
        """Return the copy, with all that was added. None if it has been given up."""
        try:
            while self._db and self._waiting:
                self._waiting.pop(0)(self._db)
        except sqlite3.Error:
            self.close()
        return self._db

    def close(self) -> None:
        """Give the copy up."""
        if self._db:
            self._db.close()
        self._db, self._waiting = None, []


def save_elsewhere(source: sqlite3.Connection, job: Path) -> Database:
    """Copy the job to a new file, ready to be written: beside it, or else in the first folder that will do."""
    cause = None
    for folder in _folders(job):
        path = unused_name(folder / job.name, "rescued")
        try:
            with replacing(path) as scratch:
                write_copy(source, scratch)
            return _opened(path)
        except (UserError, sqlite3.Error) as error:
            cause = cause or error.__cause__ or error
            with suppress(OSError):  # the next try makes another
                path.unlink()
    raise StorageError(
        message(
            "store.no_room_for_rescue",
            "no copy of it can be written ({cause}). Make room in {folder}.",
            cause=cause,
            folder=Path.home(),
        )
    )


def _opened(path: Path) -> Database:
    database = Database(path, write=True)
    try:
        database.start_writing()
    except BaseException:
        database.close()
        raise
    return database


def write_copy(source: sqlite3.Connection, path: Path) -> None:
    """Copy a database as one plain file, with no log."""
    with closing(sqlite3.connect(path)) as copy:
        source.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")


def fuller_rescue(database: Database) -> Path | None:
    """Find the latest file that a job of this name was rescued to, if it holds work that this one lacks."""
    job = database.path.resolve()
    pattern = f"{glob.escape(job.stem[:100])}-rescued-*.job"
    found = [path for folder in _folders(job) for path in folder.glob(pattern)]
    for path in sorted(found, key=lambda path: path.stem)[-1:]:
        with suppress(UserError, sqlite3.Error), closing(Database(path, write=False)) as rescued:
            last = tables.last_position(rescued.db)
            is_this_job = path.parent == job.parent or rescued.identity.id == database.identity.id
            if is_this_job and tables.rows_at(rescued.db, last) != tables.rows_at(database.db, last):
                return path
    return None


def _folders(job: Path) -> list[Path]:
    folders = [job.parent, Path(os.path.expanduser("~")), Path(tempfile.gettempdir())]  # noqa: PTH111 (never raises)
    return [folder for folder in dict.fromkeys(folders) if os.path.isdir(folder)]  # noqa: PTH112 (likewise)
