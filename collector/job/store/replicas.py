"""Copies of other crews' journals, kept in a job's file and outside its own journal. They only ever grow."""

import hashlib
import sqlite3
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

from collector.errors import UserError
from collector.job.store.journal import Journal
from collector.job.store.journal_reader import END, JournalReader
from collector.job.store.rows import Rows as Rows
from collector.job.store.tables import TABLES, Identity, add_replica_tables, columns_of, transaction
from collector.messages import message

OWN = ""  # the key of the holder's own journal, among the copies of a job
ROWS_AT_ONCE = 20_000


class Fork(NamedTuple):
    """Where one copy of a job parted from another."""

    parent: str  # that one's key
    after: int  # the last position that they share


class Replica(JournalReader):
    """Another journal, as far as this job has it, or up to a position."""

    def __init__(
        self, holder: Journal, number: int, key: str, identity: Identity, fork: Fork | None, until: int = END
    ) -> None:
        self.path, self.key, self.fork = holder.path, key, fork
        self._holder, self._number, self._identity = holder, number, identity
        # These stand in for the journal's own tables, so that every query of a journal reads a replica too.
        self._tables = "WITH " + ", ".join(
            f"{table} AS NOT MATERIALIZED (SELECT {', '.join(name for name, *_ in columns_of(table))} "
            f"FROM crew_{table} WHERE replica = {number:d} AND position <= {until:d})"
            for table in TABLES
        )

    @property
    def identity(self) -> Identity:
        return self._identity

    def up_to(self, until: int) -> "Replica":
        """Return the replica as it was when it ended at that position."""
        return Replica(self._holder, self._number, self.key, self._identity, self.fork, until)

    def query(self, text: str, *values: Any) -> Iterator[tuple[Any, ...]]:
        return self._holder.query(f"{self._tables} {text}", *values)

    def last_position(self) -> int:
        ((*lasts,),) = self.query("SELECT " + ", ".join(f"(SELECT max(position) FROM {table})" for table in TABLES))
        return int(max(last or 0 for last in lasts))

    def add(self, rows: Rows) -> None:
        """Store the rows that come next, all or none."""
        self._holder.add_beside(partial(_insert, number=self._number, rows=rows))


def replicas_of(journal: Journal) -> dict[str, Replica]:
    """List a job's replicas by their keys, whether or not a merge of them stands."""
    if not any(journal.query("SELECT 1 FROM sqlite_schema WHERE name = 'replicas'")):
        return {}
    return {
        key: Replica(journal, number, key, Identity(*identity), None if parent is None else Fork(parent, after))
        for number, key, *identity, parent, after in list(journal.query("SELECT * FROM replicas ORDER BY number"))
    }


def copies_of(job_id: str, holder: Journal, replicas: Mapping[str, Replica]) -> dict[str, JournalReader]:
    """Give the stored copies of one job, by key. The holder's own journal is one, if that job began as its copy."""
    journals: dict[str, JournalReader] = {OWN: holder, **replicas}
    return {key: journal for key, journal in journals.items() if journal.id == job_id}


def shared_until(replicas: Mapping[str, Replica], one: str, other: str) -> int:
    """Give the last position that two copies of a job share, or 0 if they are not copies of one job."""

    def ancestors(key: str) -> dict[str, int]:
        found = {key: END}
        while key != OWN and (fork := replicas[key].fork):
            found[fork.parent], key = min(found[key], fork.after), fork.parent
        return found

    ones, others = ancestors(one), ancestors(other)
    return max((min(ones[key], others[key]) for key in ones.keys() & others.keys()), default=0)


def keep_rows(journal: Journal, identity: Identity, rows: Rows, after: int, key: str | None = None) -> str:
    """Store those of another journal's rows that are new, and return the key of the copy that now has them all.

    The rows follow the position `after`, and `key` is what this returned for those before them. Rows that differ
    from every stored copy of their job begin a fork.
    """
    rows.check()
    replicas = replicas_of(journal)
    copies = copies_of(identity.id, journal, replicas)
    if not copies and after == 0:
        _make(journal, (len(replicas) + 1, identity.id, *identity, None, 0), rows)
        return identity.id
    reached = {
        each: _agreement(copy, rows, after)
        for each, copy in copies.items()
        if copy.last_position() >= after and (key not in copies or shared_until(replicas, key or OWN, each) >= after)
    }
    if not reached or any(table and table[0][0] <= after for table in rows):
        raise UserError(
            message(
                "crews.gap",
                "A part of the journal of {crew} is missing before entry {entry}. Merge that crew's job file.",
                crew=identity.crew,
                entry=after + 1,
            )
        )
    # Of the copies that agree furthest, one that ends there is simply carried on.
    ends = {each: each != OWN and copies[each].last_position() == at for each, at in reached.items()}
    best = max(reached, key=lambda each: (reached[each], ends[each], each == key))
    new = rows.between(reached[best], END)
    if any(new) and ends[best]:
        replicas[best].add(new)
    elif any(new):
        return _fork(journal, len(replicas) + 1, identity, copies[best], Fork(best, reached[best]), new)
    return best


def _agreement(copy: JournalReader, rows: Rows, after: int) -> int:
    """Give the last position up to which a stored copy has exactly these rows."""
    reached = after
    for stored, row in zip_longest(copy.rows(after, sum(map(len, rows)) or 1).in_order(), rows.in_order()):
        if stored != row:
            break
        reached = row[0]
    return reached


def _fork(journal: Journal, number: int, identity: Identity, parent: JournalReader, fork: Fork, new: Rows) -> str:
    """Store a fork whole, with what it shares. Its first row of its own has a time, which makes its key unique."""
    key = f"{identity.id}.{hashlib.sha256(ascii(next(new.in_order())).encode()).hexdigest()[:12]}"
    shared = parent.rows(0, fork.after + 1).between(0, fork.after)
    _make(journal, (number, key, *identity, *fork), Rows(*(old + more for old, more in zip(shared, new, strict=True))))
    return key


def _make(journal: Journal, replica: tuple[Any, ...], rows: Rows) -> None:
    journal.add_beside(partial(_insert, number=replica[0], rows=rows, replica=replica))


def _insert(db: sqlite3.Connection, number: int, rows: Rows, replica: tuple[Any, ...] | None = None) -> None:
    with transaction(db):
        if replica:
            add_replica_tables(db)
            db.execute("INSERT INTO replicas VALUES (?, ?, ?, ?, ?, ?, ?)", replica)
        for table, own in zip(TABLES, rows, strict=True):
            db.executemany(f"INSERT INTO crew_{table} VALUES ({number:d}{', ?' * len(columns_of(table))})", own)
