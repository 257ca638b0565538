"""The tables of a job's file, the job's identity, and the step from each earlier format to this one."""

import hashlib
import sqlite3
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FORMAT_VERSION = 2
SQLITE_OPENING = b"SQLite format 3\0"  # the first bytes of every SQLite file
APPLICATION_ID = int.from_bytes(b"TSDC")

# `position` counts through all three tables, and alone gives the order: clocks jump.
_FORMAT_1 = (
    """CREATE TABLE bytes (
    position INTEGER PRIMARY KEY, time REAL NOT NULL,
    direction TEXT NOT NULL,  -- 'in' from the instrument, 'out' to it, or 'dump' from its memory
    data BLOB NOT NULL,
    decoder TEXT  -- its state after these bytes, as JSON
) STRICT""",
    """CREATE TABLE shots (
    position INTEGER PRIMARY KEY, time REAL NOT NULL, shot INTEGER NOT NULL,
    line INTEGER, start_byte INTEGER, end_byte INTEGER,  -- null for a typed reading
    name TEXT NOT NULL, code TEXT NOT NULL, hz REAL NOT NULL, zenith REAL NOT NULL, slope_distance REAL,
    target_height REAL, instrument_height REAL, states_target_height INTEGER NOT NULL,
    east REAL, north REAL, elevation REAL, offset_out REAL, offset_right REAL, offset_up REAL,
    ppm REAL, prism_constant REAL, doubts INTEGER NOT NULL
) STRICT""",
    """CREATE TABLE entries (
    position INTEGER PRIMARY KEY, time REAL NOT NULL, shots_before INTEGER NOT NULL,
    line INTEGER, start_byte INTEGER, end_byte INTEGER,
    kind TEXT NOT NULL, body TEXT NOT NULL  -- any other record, a link's change or an action, as JSON
) STRICT""",
    "CREATE INDEX entries_by_kind ON entries (kind)",
)
_ADDED_IN_2 = "CREATE TABLE job (id TEXT NOT NULL, crew TEXT NOT NULL, format_1_until INTEGER NOT NULL) STRICT"
TABLES = ("bytes", "shots", "entries")
_WIDTHS = {"bytes": 5, "shots": 23, "entries": 8, "job": 3}
_WIDTHS |= {"replicas": 7, **{f"crew_{table}": _WIDTHS[table] + 1 for table in TABLES}}
_REPLICAS = """CREATE TABLE replicas (
    number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE,
    id TEXT NOT NULL, crew TEXT NOT NULL, format_1_until INTEGER NOT NULL,
    forked_from TEXT, forked_after INTEGER NOT NULL  -- the key of a copy of the same job, or '' for this one
) STRICT"""


class Identity(NamedTuple):
    """What tells a job from every other, in all its copies."""

    id: str
    crew: str
    format_1_until: int  # the last position that was written under format 1


def format_of(db: sqlite3.Connection) -> int:
    """Return the file's format, which is 0 if it has no job in it yet."""
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def last_position(db: sqlite3.Connection) -> int:
    """Return the position of the last row, or 0 if there is none."""
    return int(max(db.execute(f"SELECT max(position) FROM {table}").fetchone()[0] or 0 for table in TABLES))


def rows_at(db: sqlite3.Connection, position: int) -> list[tuple[Any, ...]]:
    """Return the rows at a position, of which a sound job has at most one."""
    return [row for table in TABLES for row in db.execute(f"SELECT * FROM {table} WHERE position = ?", (position,))]


def decoder_state(db: sqlite3.Connection) -> str | None:
    """Return the decoder's latest state, as JSON."""
    row = db.execute("SELECT decoder FROM bytes WHERE decoder IS NOT NULL ORDER BY position DESC LIMIT 1").fetchone()
    return row[0] if row else None


def unknown_column(db: sqlite3.Connection) -> str | None:
    """Name a column that a newer collector has added, if there is one."""
    for table, width in _WIDTHS.items():
        for _, name, *_ in db.execute(f"PRAGMA table_info({table})").fetchall()[width:]:
            return str(name)
    return None


def identity_of(db: sqlite3.Connection, path: Path, crew: str | None = None) -> Identity:
    """Return the stored identity, or the one that migration would store. `crew` serves only a job that has none."""
    version = format_of(db)
    if version >= 2:
        if row := db.execute("SELECT id, crew, format_1_until FROM job").fetchone():
            return Identity(*row)
        missing = sqlite3.DatabaseError("the job's id is missing")
        missing.sqlite_errorname = "SQLITE_CORRUPT"
        raise missing
    crew = crew or path.stem.encode(errors="replace").decode()  # a file's name can hold bytes that are no text
    if version == 0:
        return Identity(str(uuid.uuid4()), crew, 0)
    # Every copy of a format 1 job must come to the same id, whenever it is migrated. The entry's time makes it unique.
    firsts = [row for table in TABLES for row in db.execute(f"SELECT * FROM {table} ORDER BY position LIMIT 1")]
    first = min(firsts, key=lambda row: row[0], default=(str(path.resolve()),))
    digest = hashlib.sha256(ascii(first).encode()).digest()
    return Identity(str(uuid.UUID(bytes=digest[:16])), crew, last_position(db))


def bring_up_to_date(db: sqlite3.Connection, identity: Identity) -> None:
    """Make a new job's tables, or migrate an old job's. It is one transaction, and it changes no row."""
    version = format_of(db)
    if version == FORMAT_VERSION:
        return
    statements = [] if version else [*_FORMAT_1, *_append_only(*TABLES), f"PRAGMA application_id = {APPLICATION_ID}"]
    statements += [_ADDED_IN_2, *_append_only("job"), f"PRAGMA user_version = {FORMAT_VERSION}"]
    with transaction(db):
        for statement in statements:
            db.execute(statement)
        db.execute("INSERT INTO job VALUES (?, ?, ?)", identity)


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """Commit all that the block writes, or none of it."""
    try:
        db.execute("BEGIN IMMEDIATE")
        yield
        db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")


def insert_rows(db: sqlite3.Connection, rows: Sequence[Sequence[tuple[Any, ...]]]) -> None:
    """Add to a journal the rows of each of its `TABLES`, all or none."""
    with transaction(db):
        for table, own in zip(TABLES, rows, strict=True):
            db.executemany(f"INSERT INTO {table} VALUES (?{', ?' * (_WIDTHS[table] - 1)})", own)


def add_replica_tables(db: sqlite3.Connection) -> None:
    """Make the tables for other crews' journals, within a transaction. A job has none until it needs them."""
    if db.execute("SELECT 1 FROM sqlite_schema WHERE name = 'replicas'").fetchone():
        return
    statements = [_REPLICAS]
    for table in TABLES:
        columns = ", ".join(f"{name} {kind}" for name, kind, _ in columns_of(table))
        columns = f"replica INTEGER, {columns}, PRIMARY KEY (replica, position)"
        statements.append(f"CREATE TABLE crew_{table} ({columns}) STRICT, WITHOUT ROWID")
    statements.append("CREATE INDEX crew_entries_by_kind ON crew_entries (replica, kind)")
    for statement in (*statements, *_append_only("replicas", *(f"crew_{table}" for table in TABLES))):
        db.execute(statement)


@cache
def columns_of(table: str) -> list[tuple[str, str, bool]]:
    """List the columns of one of a journal's tables: each one's name, its type, and whether it must have a value."""
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute(_FORMAT_1[TABLES.index(table)])
        return [(row[1], row[2], bool(row[3] or row[5])) for row in db.execute(f"PRAGMA table_info({table})")]


def _append_only(*tables: str) -> list[str]:
    return [
        f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
        "BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END"
        for table in tables
        for verb in ("update", "delete")
    ]


def connect(path: Path, query: str) -> sqlite3.Connection:
    """Open an SQLite file. `query` is that of SQLite's URIs, such as `mode=ro`."""
    uri = f"{path.resolve().as_uri()}?{query}"
    if not uri.startswith("file:///"):  # SQLite takes a network drive's server only as part of the path
        uri = uri.replace("file://", "file:////", 1)
    return sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
