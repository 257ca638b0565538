"""Decodes a job's stored bytes again, and finds how the records differ from those that it holds.

Records are told apart by their first byte and their kind. Typed shots and a dump's have no bytes, and stay.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from collector.engine.dumps import joining as dump
from collector.engine.dumps.matching import match
from collector.engine.engine import END_OF_FILE, Engine
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from collector.job.store.loading import KIND_OF
from collector.job.store.stored_forms import record_from_stored
from drivers.records import Computed, Doubt, Located, Note, Record, Rejected, Reply, Shot
from drivers.stream import StreamDecoder

Change = Literal["changed", "left out", "recovered", "joined", "record", "rejected", "accepted"]
Key = tuple[int, str]  # first byte and kind

_OTHERS: dict[str, Any] = {kind: record for record, kind in KIND_OF.items() if record not in (Shot, Note, Reply)}
_ROUNDING = 1e-9  # another computer's sine may differ in its last bit


@dataclass
class JournalRecord:
    """A record, and where it stands in the journal."""

    at: Located
    position: int
    time: float
    shot: int | None = None  # its number less one, if it is a shot that the job has
    shots_before: int = 0

    @property
    def key(self) -> Key:
        return self.at.start, KIND_OF[type(self.at.record)]


class Difference(NamedTuple):
    change: Change
    line: int
    shot: int | None  # the number that it has, or would take
    old: Record | None
    new: Record | None


class Streamed(NamedTuple):
    """A shot that the bytes hold."""

    placed: JournalRecord
    dumped: dump.Dumped  # with its station, and with what later records add to it
    joins: bool = False


@dataclass
class Redecoding:
    decoder: StreamDecoder | None  # to carry on with, unless the last line was not looked at
    differences: list[Difference] = field(default_factory=list)
    replacements: dict[Key, list[JournalRecord]] = field(default_factory=dict)
    inserted: list[JournalRecord] = field(
        default_factory=list
    )  # new shots that follow all the job's, so keep their order
    shots: list[Streamed] = field(default_factory=list)


def compare(engine: Engine, file: JobFile, lines: Container[int] | None = None) -> Redecoding:
    """Decode again by that job file's conventions, and list the differences on those lines. Store nothing."""
    return _Comparison(engine, file, lines).result


def joined_shots(engine: Engine) -> set[int]:
    """List the shots that came in a dump, by their numbers less one."""
    readings = engine.state.readings
    return set((readings.number_of(np.flatnonzero(readings.joined[:])) - 1).tolist())


class _Comparison:
    def __init__(self, engine: Engine, file: JobFile, lines: Container[int] | None) -> None:
        assert engine.journal
        self._engine, self._lines = engine, lines
        self._joined = joined_shots(engine)
        self._order: list[tuple[int, int]] = []  # the position and the first byte of every stored shot
        self._old: dict[Key, list[JournalRecord]] = defaultdict(list)
        self._new: dict[Key, list[JournalRecord]] = defaultdict(list)
        self._out_of_order: set[int] = set()  # first bytes of the shots that are not, or will not be, in their place
        self._read_stored(engine.journal)

        decoder = StreamDecoder(file.instrument.conventions)
        decoded = list(self._placed(_decode(engine.journal, decoder)))
        self.result = Redecoding(decoder if not decoded or self._is_wanted(decoded[-1]) else None)
        self._sort_out(decoded)
        self._follow_dialogue(decoded)
        # A job file counts the instrument's shots, and allows for each rejected line in finding its setups' starts.
        self._keeps_rejections = any((setup.first_shot or 1) > 1 for setup in file.setups)
        for key in sorted(self._old.keys() | self._new.keys()):
            self._compare(key, self._old.get(key, []), self._new.get(key, []))
        self.result.differences.sort(key=lambda difference: difference.line)

    def _is_wanted(self, placed: JournalRecord) -> bool:
        return self._lines is None or placed.at.line in self._lines

    def _read_stored(self, journal: Journal) -> None:
        stored = []
        for shot, (position, time, line, start, end, *fields) in enumerate(journal.spanned_shots()):
            self._order.append((position, start or 0))
            stored.append(JournalRecord(Located(Shot(*fields), line, start, end), position, time, shot))
        for entry in journal.entries(list(_OTHERS)):
            at = Located(record_from_stored(entry.kind, entry.body), *entry.span)  # type: ignore[arg-type]
            stored.append(JournalRecord(at, entry.position, entry.time))
        for placed in stored:
            if placed.at.start is not None:
                self._old[placed.key].append(placed)

    def _placed(self, decoded: Iterator[JournalRecord]) -> Iterator[JournalRecord]:
        """Give each new record the journal position of the stored one that it matches, or of the one before it."""
        line_begins: dict[int, int] = {}
        for (start, _), (first, *_) in self._old.items():
            if first.shot not in self._joined:
                line_begins[start] = min(first.position, line_begins.get(start, first.position))
        seen: dict[Key, int] = defaultdict(int)
        reached = 0
        for placed in decoded:
            reached = placed.position = max(reached, placed.position, line_begins.get(placed.at.start, 0))
            for old in self._old.get(placed.key, [])[seen[placed.key] :][:1]:
                placed.position, placed.time, placed.shot = old.position, old.time, old.shot
                reached = reached if old.shot in self._joined else max(reached, old.position)
            seen[placed.key] += 1
            yield placed

    def _sort_out(self, decoded: Sequence[JournalRecord]) -> None:
        """Decide which new shots can stand in their place, and count the shots before each other record."""
        fresh = [placed for placed in decoded if isinstance(placed.at.record, Shot)]
        dumped = iter(dump.shots_of([placed.at.record for placed in decoded]))
        self._find_among_spanless(fresh)
        joining, passed, is_in_place = [], 0, True
        for placed in decoded:
            record, order = placed.at.record, (placed.position, placed.at.start)
            if isinstance(record, Shot):
                whole, is_new = next(dumped), placed.shot is None
                is_stored = placed.key in self._old and not is_new
                if is_new:
                    is_in_place = self._is_wanted(placed) and (not self._order or order >= self._order[-1])
                else:
                    is_in_place = is_stored and placed.shot not in self._joined
                if not is_in_place:
                    placed.at = placed.at._replace(record=whole.shot)
                    self._out_of_order.add(placed.at.start)
                if is_new and is_in_place:
                    placed.shot = len(self._order) + len(self.result.inserted)
                    self.result.inserted.append(placed)
                elif is_new and self._is_wanted(placed):
                    joining.append(placed)
                elif is_new:
                    continue
                self.result.shots.append(Streamed(placed, whole, joins=placed.shot is None))
                if is_in_place and placed.shot is not None:
                    passed = placed.shot + 1
                if is_in_place or is_stored:
                    self._new[placed.key].append(placed)
            elif not isinstance(record, Note | Reply) and (is_in_place or not isinstance(record, Computed)):
                placed.shots_before = max(passed, bisect_left(self._order, order))
                self._new[placed.key].append(placed)
        for number, placed in enumerate(joining, len(self._order) + len(self.result.inserted) + 1):
            self.result.differences.append(Difference("joined", placed.at.line, number, None, placed.at.record))

    def _find_among_spanless(self, shots: Sequence[JournalRecord]) -> None:
        """Match new shots with those that have no bytes: a rejected reading may since have been typed or dumped."""
        new = [placed for placed in shots if placed.shot is None]
        spanned = [placed for (_, kind), group in self._old.items() if kind == "shot" for placed in group]
        if new and len(spanned) < len(self._order):
            readings: list[Any] = [placed.at.record for placed in (*spanned, *new)]
            for placed, same in zip(new, match(self._engine, readings)[len(spanned) :], strict=True):
                placed.shot = None if same is None else self._engine.state.readings.number_of(same) - 1

    def _follow_dialogue(self, decoded: Sequence[JournalRecord]) -> None:
        """A shot that a dialogue made of a reply stays. If it repeated the shot before, it goes on doing so."""
        was: Record | None = None
        now: Record | None = None
        for placed in decoded:
            key = placed.at.start, "shot"
            old = self._old[key][0] if key in self._old else None
            if old and isinstance(placed.at.record, Shot):
                was, now = old.at.record, placed.at.record
            elif old and isinstance(placed.at.record, Reply) and key not in self._new:
                at = old.at._replace(record=now) if now and old.at.record == was else old.at
                self._new[key] = [JournalRecord(at, old.position, old.time, old.shot)]

    def _compare(self, key: Key, old: list[JournalRecord], new: list[JournalRecord]) -> None:
        start, kind = key
        if not self._is_wanted((old or new)[0]):
            return
        if kind == "shot":
            new = [*new, *map(_left_out, old[len(new) :])]
        elif kind == "rejected":
            took_no_number = self._keeps_rejections and start in self._out_of_order
            if (old and new) or (start, "shot") in self._old or took_no_number:
                return
        olds: list[Record | None] = [placed.at.record for placed in old]
        news: list[Record | None] = [placed.at.record for placed in new]
        for place in range(max(len(old), len(new))):
            was, now = (records[place] if place < len(records) else None for records in (olds, news))
            if was is None or now is None or differing_fields(was, now):
                self.result.replacements[key] = new
                self._tell((new if now else old)[place], was, now)

    def _tell(self, placed: JournalRecord, was: Record | None, now: Record | None) -> None:
        change: Change = "record"
        if isinstance(now, Shot):
            change = "recovered" if was is None else "changed"
            if isinstance(was, Shot) and now.doubts & ~was.doubts & Doubt.DELETED:
                causes = self._new.get((placed.at.start, "rejected"), [])
                change, now = "left out", causes[0].at.record if causes else None
        elif isinstance(was or now, Rejected):
            change = "accepted" if was else "rejected"
        number = None if placed.shot is None else placed.shot + 1
        self.result.differences.append(Difference(change, placed.at.line, number, was, now))


def _decode(journal: Journal, decoder: StreamDecoder) -> Iterator[JournalRecord]:
    for position, time, piece in journal.stream():
        if isinstance(piece, bytes):
            records = decoder.feed(piece)
        else:
            records = decoder.finish() if piece == END_OF_FILE else decoder.interrupt()
            position -= 1  # what a break ends is stored before it
        yield from (JournalRecord(at, position, time) for at in records)


def _left_out(old: JournalRecord) -> JournalRecord:
    shot = old.at.record
    assert isinstance(shot, Shot)
    at = old.at._replace(record=shot._replace(doubts=int(shot.doubts | Doubt.DELETED)))
    return JournalRecord(at, old.position, old.time, old.shot)


def differing_fields(old: Record, new: Record) -> list[str]:
    """Name the fields in which two decodings of one record differ."""
    if isinstance(old, Shot) and isinstance(new, Shot):  # a jump in the addresses is no part of the reading
        new = new._replace(doubts=new.doubts & ~Doubt.AFTER_GAP | old.doubts & Doubt.AFTER_GAP)
    if old == new:
        return []
    return [
        key
        for key, was, now in zip(old._fields, old, new, strict=True)
        if was != now and not (isinstance(was, float) and isinstance(now, float) and math.fabs(was - now) < _ROUNDING)
    ]
