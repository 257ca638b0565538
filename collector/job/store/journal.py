"""The job on disk: one SQLite file that is only ever added to.

Touch an open job through SQLite alone: closing any other descriptor of the file drops SQLite's locks.
"""

import json
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from collector.errors import StorageError
from collector.job.store import tables
from collector.job.store.amendments import Amendment
from collector.job.store.database import Database, Mishap, mishap_message
from collector.job.store.journal_reader import END, NO_SPAN, Entry, JournalReader
from collector.job.store.rescue import Insertion, Rescue, Spare, fuller_rescue, save_elsewhere, write_copy
from collector.job.store.stray_logs import MARK
from collector.job.store.tables import APPLICATION_ID, FORMAT_VERSION
from collector.messages import message

__all__ = ["APPLICATION_ID", "END", "FORMAT_VERSION", "NO_SPAN", "SIDE_FILES", "Bytes", "Entry", "Journal", "is_job"]

# The endings that are added to a job's name.
SIDE_FILES = ("-wal", "-shm", "-journal", MARK, ".lock", ".daemon", ".token", ".feed", ".staked")

_ROWS_AT_ONCE = 500  # that a reader takes before it lets a writer in


class Bytes(NamedTuple):
    """A row of bytes that came in, went out, or belong to a dump."""

    position: int
    time: float
    direction: str
    data: bytes
    decoder: dict[str, Any] | None


def is_job(path: Path) -> bool:
    """Say whether a file is an SQLite file. Never call this on a job that the process has open."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == tables.SQLITE_OPENING


class Journal(JournalReader):
    """A job's file, open to be read or added to. One thread may read it while another adds to it."""

    def __init__(self, path: Path, *, write: bool = False, create: bool = False, crew: str | None = None) -> None:
        """An existing job's file is not changed until something is added. `crew` serves only a job that has none."""
        self.path, self.writable = path, write or create
        self.folder = path.parent  # what the job's relative paths start from, also after a rescue
        self.rescues: list[Rescue] = []
        self._lock = threading.RLock()  # for the connection, so that no reader sees half a transaction
        self._database = Database(path, write=self.writable, create=create, crew=crew)
        self._opened = ExitStack()
        self._opened.callback(self._database.close)
        self._spare: Spare | None = None
        self._is_behind = self.writable  # the file itself lacks something that its log holds
        self._shots_behind = 0

    @property
    def identity(self) -> tables.Identity:
        return self._database.identity

    @property
    def stray_log(self) -> Path | None:
        """Where a log that belonged to an earlier file of this name was put, when writing began."""
        return self._database.stray_log

    @property
    def _db(self) -> sqlite3.Connection:
        return self._database.db

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._lock, self._database.explained("read"):
            yield

    def start_writing(self) -> None:
        """Make the file ready, as the first `append` would. A daemon does it at once, so that no shot waits for it."""
        with self._lock:
            self.watch()
            self._database.start_writing()

    def guard(self) -> None:
        """From now on, if another program takes the job's file away or spoils it, carry on in a new one."""
        self._spare = Spare(self._db)
        self._opened.callback(self._spare.close)

    def watch(self) -> None:
        """See that the file is still the job. If not, rescue a guarded job, and raise StorageError for any other."""
        with self._lock:
            if self.writable and (mishap := self._database.mishap()):
                self._rescue(mishap)

    def _rescue(self, mishap: Mishap) -> None:
        lost, cause = self._database, mishap_message(self.path, mishap)
        if not self._spare:
            raise StorageError(
                message(
                    "store.taken_away", "{cause} just now. Check that it is the right job, and try again.", cause=cause
                )
            )
        source = self._spare.catch_up() or (None if mishap == "overwritten" else lost.db)
        if source is None:
            raise StorageError(
                message(
                    "store.beyond_rescue",
                    "{cause}, and what it held cannot be saved. Fetch the instrument's memory.",
                    cause=cause,
                )
            )
        try:
            self._database = save_elsewhere(source, self.rescues[0].lost if self.rescues else self.path.resolve())
        except StorageError as error:
            failure = message("store.rescue_failed", "{cause}, and {failure}", cause=cause, failure=error.message)
            raise StorageError(failure) from error
        self._opened.callback(self._database.close)
        self.path = self._database.path
        self.rescues.append(Rescue(lost.file, mishap, self.path))
        lost.leave()

    def fuller_rescue(self) -> Path | None:
        """Find a file that this job was once rescued to, and that holds work which this one lacks."""
        return fuller_rescue(self._database)

    def append(
        self, data: Sequence[Bytes] = (), shots: Sequence[tuple[Any, ...]] = (), entries: Sequence[Entry] = ()
    ) -> None:
        """Add rows, all or none, and sync them to the disk. A shot is its position, time, number, span and fields."""
        rows = (
            [(*row[:4], row.decoder and json.dumps(row.decoder)) for row in data],
            shots,
            [(*row[:3], *row.span, row.kind, json.dumps(row.body)) for row in entries],
        )
        with self._lock:
            self._commit(partial(tables.insert_rows, rows=rows))
            self._database.last_position = max(
                row[0] for row in (*data, *shots, *entries, [self._database.last_position])
            )
            if any(entry.kind == Amendment.kind for entry in entries):
                vars(self).pop("amendments", None)
            self._is_behind, self._shots_behind = True, self._shots_behind + len(shots)
            if shots and self._shots_behind > 1:  # a single shot is shown first; the file never lacks more than that
                self._move_into_file()

    def add_beside(self, insert: Insertion) -> None:
        """Commit rows that the file keeps outside its journal, such as another crew's."""
        with self._lock:
            self._commit(insert)
            self._is_behind = True

    def _commit(self, insert: Insertion) -> None:
        if not self.writable:
            raise StorageError(
                message("store.read_only", "cannot write {job}: it is open for reading only.", job=self.path)
            )
        self.start_writing()
        try:
            with self._database.explained("write"):
                insert(self._db)
        finally:
            self._database.note_own_write()
        if self._spare:
            self._spare.add(insert)

    def checkpoint(self) -> None:
        """Move what is committed into the job file itself, so that a copy of that file alone holds it.

        A reader's snapshot or a full disk can prevent it, so call it again from time to time.
        """
        with self._lock:
            self._move_into_file()
            if self._spare:
                self._spare.catch_up()

    def _move_into_file(self) -> None:
        if self._is_behind and self._database.checkpoint():
            self._is_behind, self._shots_behind = False, 0

    def close(self) -> None:
        """Close the file, after rescuing a guarded job that has just been taken away."""
        try:
            if self._spare:
                self.watch()
        finally:
            self._spare = None
            self._opened.close()

    def copy_to(self, path: Path, named: Path) -> None:
        """Copy the job as one plain file. An error calls it `named`."""
        with self._lock, self._database.explained("write", named):
            write_copy(self._db, path)

    def query(self, text: str, *values: Any) -> Iterator[tuple[Any, ...]]:
        """Yield the rows of an SQL query as they are stored, without amendments."""
        with self._reading():
            cursor = self._db.execute(text, values)
        while True:
            with self._reading():
                rows = cursor.fetchmany(_ROWS_AT_ONCE)
            yield from rows
            if len(rows) < _ROWS_AT_ONCE:
                return

    def row_at(self, position: int) -> list[tuple[Any, ...]]:
        """Return the stored row at a position, as a list that is empty if there is none."""
        with self._reading():
            return tables.rows_at(self._db, position)

    def last_position(self) -> int:
        """Return the position of the last row, or 0 if there is none."""
        with self._reading():
            return tables.last_position(self._db)

    def decoder_state(self) -> dict[str, Any] | None:
        """Return the decoder's state after the last stored bytes."""
        with self._reading():
            text = tables.decoder_state(self._db)
        return json.loads(text) if text else None
