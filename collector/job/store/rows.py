"""A run of a journal's rows, as they pass from one job to another."""

import json
from collections.abc import Iterator
from heapq import merge
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from collector.errors import UserError
from collector.job.actions.kinds import ACTIONS
from collector.job.store import stored_forms
from collector.job.store.amendments import Row
from collector.job.store.tables import TABLES, columns_of
from collector.messages import message

_TYPES = {"INTEGER": int, "REAL": float, "TEXT": str, "BLOB": bytes}
_FURTHEST = 1e50  # no reading comes near it, and its powers do not overflow
_LARGEST = 2**40  # of a position or a count; the positions above it are for the holder's corrections


class Rows(NamedTuple):
    """Rows of each of the three tables, in order and exactly as SQLite holds them. Each begins with its position."""

    bytes: list[Row]
    shots: list[Row]
    entries: list[Row]

    @property
    def last_position(self) -> int:
        """That of the last row, or 0 if there is none."""
        return int(max((table[-1][0] for table in self if table), default=0))

    def in_order(self) -> Iterator[Row]:
        """Yield the rows of all three tables by position."""
        return merge(*self, key=itemgetter(0))

    def between(self, after: int, until: int) -> "Rows":
        """Keep the rows after one position, up to and including another."""
        return Rows(*([row for row in table if after < row[0] <= until] for table in self))

    def first(self, count: int) -> "Rows":
        """Keep no more than so many rows."""
        positions = sorted(row[0] for row in chain(*self))
        return self if len(positions) <= count else self.between(0, positions[count - 1])

    def check(self) -> None:
        """Refuse rows that no collector of this version can have written."""
        position = 0
        try:
            for name, table in zip(TABLES, self, strict=True):
                _check_columns(name, table)
            for row in self.in_order():
                if row[0] <= position:
                    raise ValueError("the rows are out of order")
                position = row[0]
            for row in self.entries:
                position = row[0]
                _check_entry(*row[-2:])
        except stored_forms.Unknown as unknown:
            raise UserError(
                message(
                    "crews.newer_rows",
                    "It holds {what}, which only a newer collector knows. Upgrade this one.",
                    what=unknown.args[0],
                )
            ) from None
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            raise UserError(
                message(
                    "crews.damaged_rows",
                    "Its journal is damaged near entry {entry}. Ask that crew for its job again.",
                    entry=position,
                )
            ) from error


def _check_columns(table: str, rows: list[Row]) -> None:
    if not rows:
        return
    for (name, kind, is_required), values in zip(columns_of(table), zip(*rows, strict=True), strict=True):
        given = values if is_required else [value for value in values if value is not None]
        is_sound = set(map(type, given)) <= {_TYPES[kind]}
        if is_sound and kind == "REAL":
            is_sound = all(abs(value) < _FURTHEST for value in given)
        elif is_sound and kind == "INTEGER":
            is_sound = min(given, default=0) >= 0 and max(given, default=0) < _LARGEST
        elif is_sound and kind == "TEXT":
            "".join(given).encode()
        if not is_sound:
            raise ValueError(f"{table}.{name} holds what it cannot")


def _check_entry(kind: str, text: str) -> None:
    body = json.loads(text)
    if not isinstance(body, dict):
        raise TypeError("an entry is a JSON object")
    stored_forms.check_entry(kind, body)
    if kind in ACTIONS:
        stored_forms.from_stored(ACTIONS[kind], body)
    elif kind in stored_forms.RECORDS:
        stored_forms.record_from_stored(kind, body)
