"""Better records for bytes that were stored before. The journal lays them over its rows, which never change."""

import heapq
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from typing import Any

Row = tuple[Any, ...]


class Amendment:
    """The body of one `redecode` entry. Several records may share a position: their first bytes then order them.

    A shot's row is its position, time, line, start, end and fields. An entry's is that of the journal.
    """

    kind = "redecode"

    def __init__(self, position: int, body: dict[str, Any]) -> None:
        self.position = position
        self._withdrawn = {(start, kind) for start, kind in body["withdrawn"]}
        self._shots = [tuple(row) for row in body["shots"]]
        self._shot_positions = [row[0] for row in self._shots]
        self._entries = [(*row[:3], tuple(row[3]), *row[4:]) for row in body["entries"]]
        self.inserted = [(place, start) for place, start in body["inserted"]]

    def shots(self, rows: Iterable[Row], after: int, before: int) -> Iterator[Row]:
        """Amend the rows of all the shots between two positions."""
        kept = (row for row in rows if row[0] > self.position or (row[3], "shot") not in self._withdrawn)
        own = self._shots[bisect_left(self._shot_positions, after + 1) : bisect_left(self._shot_positions, before)]
        return heapq.merge(kept, own, key=lambda row: (row[0], row[3] or 0))

    def entries(self, rows: Iterable[Row], kinds: Collection[str]) -> Iterator[Row]:
        """Amend the rows of all the entries of those kinds."""
        kept = (
            row if row[0] > self.position else self._recounted(row)
            for row in rows
            if row[0] > self.position or (row[3][1], row[4]) not in self._withdrawn
        )
        own = (row for row in self._entries if row[4] in kinds)
        return heapq.merge(kept, own, key=lambda row: (row[0], row[3][1] or 0))

    def _recounted(self, row: Row) -> Row:
        position, time, shots_before, span, kind, body = row
        more = bisect_left(self.inserted, (position, span[1] or 0))
        # A setup that was made "from the next shot" still begins with the first shot taken after it.
        if more and kind == "setup" and body["setup"]["first_shot"] == shots_before + 1:
            body = body | {"setup": body["setup"] | {"first_shot": shots_before + more + 1}}
        return position, time, shots_before + more, span, kind, body
