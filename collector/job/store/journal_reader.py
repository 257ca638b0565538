"""Reads the rows of a journal: a job's own, or its replica of another crew's."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from collector.job.store.amendments import Amendment
from collector.job.store.rows import Rows
from collector.job.store.tables import TABLES, Identity
from drivers.records import Shot

END = 2**62  # beyond any position

_SHOT_COLUMNS = ", ".join(Shot._fields)

Span = tuple[int | None, int | None, int | None]  # line, start and end in the bytes that came in
NO_SPAN: Span = (None, None, None)


class Entry(NamedTuple):
    """A row that holds an action, a change of the link, or a record that is not a shot."""

    position: int
    time: float
    shots_before: int
    span: Span
    kind: str
    body: dict[str, Any]


class JournalReader(ABC):
    """All that can be read from a journal, given a way to query its three tables."""

    path: Path  # of the file that holds it

    @property
    @abstractmethod
    def identity(self) -> Identity: ...

    @abstractmethod
    def query(self, text: str, *values: Any) -> Iterator[tuple[Any, ...]]:
        """Yield the rows of an SQL query as they are stored, without amendments."""

    @abstractmethod
    def last_position(self) -> int:
        """Return the position of the last row, or 0 if there is none."""

    @property
    def id(self) -> str:
        """The same in every copy of the job, and before and after its migration."""
        return self.identity.id

    @property
    def crew(self) -> str:
        return self.identity.crew

    @property
    def format_1_until(self) -> int:
        """The last position that was written under format 1, whose entries some rules still read differently."""
        return self.identity.format_1_until

    def rows(self, after: int, limit: int) -> Rows:
        """Return up to so many rows that follow a position, as they are stored."""
        last = self.last_position()  # so that what is added between the queries leaves no gap
        query = "SELECT * FROM {} WHERE position > ? AND position <= ? ORDER BY position LIMIT ?"
        return Rows(*(list(self.query(query.format(table), after, last, limit)) for table in TABLES)).first(limit)

    @cached_property
    def amendments(self) -> list[Amendment]:
        rows = self.query("SELECT position, body FROM entries WHERE kind = ? ORDER BY position", Amendment.kind)
        return [Amendment(position, json.loads(body)) for position, body in rows]

    def shot_count(self) -> int:
        """Count the shots, with those that re-decoding has added."""
        ((stored,),) = self.query("SELECT count(*) FROM shots")
        return int(stored) + sum(len(amendment.inserted) for amendment in self.amendments)

    def received(self) -> Iterator[bytes]:
        """Yield the bytes that came from the instrument, but for dumps."""
        for (data,) in self.query("SELECT data FROM bytes WHERE direction = 'in' ORDER BY position"):
            yield data

    def stream(self) -> Iterator[tuple[int, float, bytes | str]]:
        """Yield the position and time of the bytes that came in, and of each change of the link between them."""
        yield from self.query(
            "SELECT position, time, data FROM bytes WHERE direction = 'in' UNION ALL "
            "SELECT position, time, json_extract(body, '$.state') FROM entries WHERE kind = 'link' ORDER BY position"
        )

    def dumped(self, since: int) -> Iterator[bytes]:
        """Yield the bytes of the dump that began at that position. An empty piece marks a lost link."""
        query = "SELECT data FROM bytes WHERE direction = 'dump' AND position > ? ORDER BY position"
        for (data,) in self.query(query, since):
            yield data

    def shots(self, after: int, before: int, limit: int) -> list[tuple[Any, ...]]:
        """Return the position, time and fields of the shots between two positions. Amendments may exceed the limit."""
        if self.amendments:
            ends = self.query("SELECT position FROM shots WHERE position > ? LIMIT 1 OFFSET ?", after, limit)
            return [row[:2] + row[5:] for row in self.spanned_shots(after, min([before, *(end for (end,) in ends)]))]
        query = f"SELECT position, time, {_SHOT_COLUMNS} FROM shots WHERE position > ? AND position < ? LIMIT ?"
        return list(self.query(query, after, before, limit))

    def spanned_shots(self, after: int = 0, before: int = END) -> Iterator[tuple[Any, ...]]:
        """Yield the position, time, span and fields of each shot between two positions."""
        columns = f"position, time, line, start_byte, end_byte, {_SHOT_COLUMNS}"
        rows = self.query(f"SELECT {columns} FROM shots WHERE position > ? AND position < ?", after, before)
        for amendment in self.amendments:
            rows = amendment.shots(rows, after, before)
        return rows

    def decoded_shots(self) -> Iterator[tuple[Any, ...]]:
        """Yield the position, span and fields of each shot that came from the instrument."""
        return ((row[0], *row[2:]) for row in self.spanned_shots() if row[2] is not None)

    def entries(self, kinds: Sequence[str], after: int = 0) -> Iterator[Entry]:
        """Yield the entries of those kinds that follow a position, in order and as amended."""
        marks = ", ".join("?" * len(kinds))
        query = f"SELECT * FROM entries WHERE kind IN ({marks}) AND position > ? ORDER BY position"
        rows: Iterator[tuple[Any, ...]] = (
            (*row[:3], row[3:6], row[6], json.loads(row[7])) for row in self.query(query, *kinds, after)
        )
        for amendment in self.amendments:
            rows = amendment.entries(rows, kinds)
        return (Entry._make(row) for row in rows if row[0] > after)
