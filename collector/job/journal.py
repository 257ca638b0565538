"""The job on disk: one SQLite file that is only ever added to.

Touch an open job through SQLite alone: closing any other descriptor of the file drops SQLite's locks.
"""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from collector.errors import Conflict, StorageError, UserError
from collector.job.amendments import Amendment
from drivers.records import Shot

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"TSDC")
SIDE_FILES = ("-wal", "-shm", "-journal", ".lock", ".daemon", ".token")  # endings added to a job's name
END = 2**62  # beyond any position

# `position` counts through all three tables, and alone gives the order: clocks jump.
_SCHEMA = """
CREATE TABLE bytes (
    position INTEGER PRIMARY KEY, time REAL NOT NULL,
    direction TEXT NOT NULL,  -- 'in' from the instrument, 'out' to it, or 'dump' from its memory
    data BLOB NOT NULL,
    decoder TEXT  -- its state after these bytes, as JSON
) STRICT;
CREATE TABLE shots (
    position INTEGER PRIMARY KEY, time REAL NOT NULL, shot INTEGER NOT NULL,
    line INTEGER, start_byte INTEGER, end_byte INTEGER,  -- null for a typed reading
    name TEXT NOT NULL, code TEXT NOT NULL, hz REAL NOT NULL, zenith REAL NOT NULL, slope_distance REAL,
    target_height REAL, instrument_height REAL, states_target_height INTEGER NOT NULL,
    east REAL, north REAL, elevation REAL, offset_out REAL, offset_right REAL, offset_up REAL,
    ppm REAL, prism_constant REAL, doubts INTEGER NOT NULL
) STRICT;
CREATE TABLE entries (
    position INTEGER PRIMARY KEY, time REAL NOT NULL, shots_before INTEGER NOT NULL,
    line INTEGER, start_byte INTEGER, end_byte INTEGER,
    kind TEXT NOT NULL, body TEXT NOT NULL  -- any other record, a link's change or an action, as JSON
) STRICT;
CREATE INDEX entries_by_kind ON entries (kind);
"""
_TABLES = ("bytes", "shots", "entries")
_APPEND_ONLY = "".join(
    f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
    "BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;"
    for table in _TABLES
    for verb in ("update", "delete")
)
_REMEDIES = {"CORRUPT": "Restore it from a copy", "BUSY": "Another program is reading it: close that, or let it finish"}
_SHOT_COLUMNS = ", ".join(Shot._fields)

Span = tuple[int | None, int | None, int | None]  # line, start and end in the bytes that came in
NO_SPAN: Span = (None, None, None)


class Bytes(NamedTuple):
    position: int
    time: float
    direction: str
    data: bytes
    decoder: dict[str, Any] | None


class Entry(NamedTuple):
    position: int
    time: float
    shots_before: int
    span: Span
    kind: str
    body: dict[str, Any]


def is_job(path: Path) -> bool:
    """Never call this on a job that the process has open."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


class Journal:
    def __init__(self, path: Path, *, write: bool = False, create: bool = False) -> None:
        self.path, self.writable = path, write or create
        self._lock = FileLock(f"{path.resolve()}.lock", thread_local=False)
        self._is_behind = self.writable  # the file itself lacks something that its log holds
        self._shots_behind = 0
        if sqlite3.sqlite_version_info < (3, 37):  # an older one takes STRICT tables for a damaged file
            raise UserError(f"jobs need SQLite 3.37, and this Python has {sqlite3.sqlite_version}. Use a newer Python.")
        if not path.exists() and not create:
            raise UserError(f"{path}: no such job. Check the name, or start one with `collector run`.")
        if not path.parent.is_dir():
            raise UserError(f"{path}: the folder {path.parent} does not exist. Make it, or choose another place.")
        if path.exists():
            # A crash while a job is opened or closed leaves a change half made, which only a writer can take back.
            self._connect("rw" if Path(f"{path.resolve()}-journal").exists() else "ro")
            try:
                self._check_version(may_be_empty=create)
            except UserError:
                self._db.close()
                raise
        if self.writable:
            self._open_for_writing()

    def _connect(self, mode: str) -> None:
        with self._explained("open"):
            uri = f"{self.path.resolve().as_uri()}?mode={mode}"
            self._db = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
            self._db.execute("PRAGMA cache_size = -256")  # in KiB: a journal is read in order and written at its end

    def _check_version(self, may_be_empty: bool) -> None:
        with self._explained("read"):
            application, version = (self._one(f"PRAGMA {name}") for name in ("application_id", "user_version"))
            if may_be_empty and not self._one("SELECT count(*) FROM sqlite_schema"):
                return
            # One snapshot for every later query, whatever a daemon adds meanwhile.
            self._db.execute("BEGIN")
        if application != APPLICATION_ID:
            raise UserError(f"{self.path} is not a collector job. Name a .job file.")
        if version > FORMAT_VERSION:
            raise UserError(
                f"{self.path} has format {version}, and this collector reads up to {FORMAT_VERSION}. "
                "Install a newer collector; the job has not been touched."
            )

    def _open_for_writing(self) -> None:
        if hasattr(self, "_db"):
            self._db.close()
        try:
            with self._explained("lock"):
                self._lock.acquire(timeout=0)
        except Timeout:
            raise Conflict(f"{self.path} is in use by another collector. Stop that one, or use another job.") from None
        try:
            self._connect("rwc")
            with self._explained("write"):
                self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;")
                if not self._one("PRAGMA user_version"):
                    marks = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};"
                    self._db.executescript(f"BEGIN; {_SCHEMA} {_APPEND_ONLY} {marks} COMMIT;")
            self.checkpoint()
        except UserError:
            self._lock.release()
            raise

    @contextmanager
    def _explained(self, verb: str, path: Path | None = None) -> Iterator[None]:
        try:
            yield
        except Timeout:
            raise
        except (sqlite3.Error, OSError) as error:
            name = getattr(error, "sqlite_errorname", "")
            if name == "SQLITE_NOTADB":
                raise UserError(f"{self.path} is not a collector job. Name a .job file.") from error
            remedy = _REMEDIES.get(
                name.split("_")[1] if name else "", "Check that the disk has room and may be written"
            )
            raise StorageError(f"cannot {verb} {path or self.path}: {error}. {remedy}.") from error

    def _one(self, query: str) -> Any:
        row = self._db.execute(query).fetchone()
        return row[0] if row else None

    def append(
        self, data: Sequence[Bytes] = (), shots: Sequence[tuple[Any, ...]] = (), entries: Sequence[Entry] = ()
    ) -> None:
        """All or nothing, and on the disk when it returns. A shot is position, time, number, span and fields."""
        with self._explained("write"):
            try:
                self._db.execute("BEGIN IMMEDIATE")
                rows = ((*row[:4], row.decoder and json.dumps(row.decoder)) for row in data)
                self._db.executemany("INSERT INTO bytes VALUES (?, ?, ?, ?, ?)", rows)
                self._db.executemany(f"INSERT INTO shots VALUES (?, ?, ?, ?, ?, ?{', ?' * len(Shot._fields)})", shots)
                others = ((*row[:3], *row.span, row.kind, json.dumps(row.body)) for row in entries)
                self._db.executemany("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?)", others)
                self._db.execute("COMMIT")
            finally:
                if self._db.in_transaction:
                    self._db.execute("ROLLBACK")
        if any(entry.kind == Amendment.kind for entry in entries):
            vars(self).pop("amendments", None)
        self._is_behind, self._shots_behind = True, self._shots_behind + len(shots)
        if shots and self._shots_behind > 1:  # a single shot is shown first; the file never lacks more than that
            self.checkpoint()

    def checkpoint(self) -> None:
        """Move what is committed into the job file itself, so that a copy of that file alone holds it.

        A reader's snapshot or a full disk can prevent it, so call it again from time to time.
        """
        if self._is_behind:
            with suppress(sqlite3.Error):  # it is durable already, and the next write reports a full disk
                is_busy, logged, moved = self._db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
                if not is_busy and moved == logged:
                    self._is_behind, self._shots_behind = False, 0

    def close(self) -> None:
        if self.writable:
            # At rest a job is one plain file, which opens on read-only media too. A reader may prevent this.
            with suppress(sqlite3.Error):
                self._db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE;")
        self._db.close()
        self._lock.release()

    def copy_to(self, path: Path, named: Path) -> None:
        """The snapshot, as one plain file. An error calls it `named`."""
        with self._explained("write", named), closing(sqlite3.connect(path)) as copy:
            self._db.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")

    def query(self, text: str, *values: Any) -> Iterator[tuple[Any, ...]]:
        """The rows as they are stored, without amendments."""
        with self._explained("read"):
            yield from self._db.execute(text, values)

    def row_at(self, position: int) -> list[tuple[Any, ...]]:
        return [row for table in _TABLES for row in self.query(f"SELECT * FROM {table} WHERE position = ?", position)]

    @cached_property
    def amendments(self) -> list[Amendment]:
        rows = self.query("SELECT position, body FROM entries WHERE kind = ? ORDER BY position", Amendment.kind)
        return [Amendment(position, json.loads(body)) for position, body in rows]

    @cached_property
    def format_1_until(self) -> int:
        """The last position that was written under format 1, whose entries some rules still read differently."""
        return self.last_position()

    def shot_count(self) -> int:
        ((stored,),) = self.query("SELECT count(*) FROM shots")
        return int(stored) + sum(len(amendment.inserted) for amendment in self.amendments)

    def last_position(self) -> int:
        with self._explained("read"):
            return max(self._one(f"SELECT max(position) FROM {table}") or 0 for table in _TABLES)

    def decoder_state(self) -> dict[str, Any] | None:
        with self._explained("read"):
            text = self._one("SELECT decoder FROM bytes WHERE decoder IS NOT NULL ORDER BY position DESC LIMIT 1")
        return json.loads(text) if text else None

    def received(self) -> Iterator[bytes]:
        with self._explained("read"):
            for (data,) in self._db.execute("SELECT data FROM bytes WHERE direction = 'in' ORDER BY position"):
                yield data

    def stream(self) -> Iterator[tuple[int, float, bytes | str]]:
        """Position and time of the bytes that came in, and of each break between them, which is the link's state."""
        yield from self.query(
            "SELECT position, time, data FROM bytes WHERE direction = 'in' UNION ALL "
            "SELECT position, time, json_extract(body, '$.state') FROM entries WHERE kind = 'link' ORDER BY position"
        )

    def dumped(self, since: int) -> Iterator[bytes]:
        """The bytes of the dump that began there. An empty piece marks a lost link."""
        query = "SELECT data FROM bytes WHERE direction = 'dump' AND position > ? ORDER BY position"
        with self._explained("read"):
            for (data,) in self._db.execute(query, (since,)):
                yield data

    def shots(self, after: int, before: int, limit: int) -> list[tuple[Any, ...]]:
        """Position, time and the fields of each shot between two positions. Amendments may add to the limit."""
        if self.amendments:
            ends = self.query("SELECT position FROM shots WHERE position > ? LIMIT 1 OFFSET ?", after, limit)
            return [row[:2] + row[5:] for row in self.spanned_shots(after, min([before, *(end for (end,) in ends)]))]
        query = f"SELECT position, time, {_SHOT_COLUMNS} FROM shots WHERE position > ? AND position < ? LIMIT ?"
        with self._explained("read"):
            return self._db.execute(query, (after, before, limit)).fetchall()

    def spanned_shots(self, after: int = 0, before: int = END) -> Iterator[tuple[Any, ...]]:
        """Position, time, span and the fields of each shot."""
        columns = f"position, time, line, start_byte, end_byte, {_SHOT_COLUMNS}"
        rows = self.query(f"SELECT {columns} FROM shots WHERE position > ? AND position < ?", after, before)
        for amendment in self.amendments:
            rows = amendment.shots(rows, after, before)
        return rows

    def decoded_shots(self) -> Iterator[tuple[Any, ...]]:
        """Position, span and the fields of each shot that came from the instrument."""
        return ((row[0], *row[2:]) for row in self.spanned_shots() if row[2] is not None)

    def entries(self, kinds: Sequence[str]) -> Iterator[Entry]:
        query = f"SELECT * FROM entries WHERE kind IN ({', '.join('?' * len(kinds))}) ORDER BY position"
        rows: Iterator[tuple[Any, ...]] = (
            (*row[:3], row[3:6], row[6], json.loads(row[7])) for row in self.query(query, *kinds)
        )
        for amendment in self.amendments:
            rows = amendment.entries(rows, kinds)
        return map(Entry._make, rows)
