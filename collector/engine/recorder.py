"""Decodes what the instrument sends and adds it to the journal. It computes nothing, so it is never slow."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from collector.errors import StorageError, UserError
from collector.job.actions.kinds import Action, EndDump, PlaceDump, Redecode
from collector.job.state.job_state import JobState, RecordEntry
from collector.job.state.shot_columns import ShotBatch
from collector.job.store.journal import NO_SPAN, Bytes, Entry, Journal
from collector.job.store.stored_forms import KIND_OF, record_to_stored
from collector.messages import Message, message, plural, remedy, verbatim
from drivers.dialogue import Dialogue, DialogueOptions
from drivers.records import Located, Record, Shot
from drivers.stream import StreamDecoder

END_OF_FILE = "end of file"  # among the states of the link that jobs store


@dataclass
class Unstored:
    """What has arrived and is not on the disk yet, in order."""

    time: float
    received: bytearray = field(default_factory=bytearray)
    records: list[Located] = field(default_factory=list)
    decoder: dict[str, Any] | None = None
    link: str | None = None  # a change of the link that ends it
    is_dump: bool = False


class Recorded(NamedTuple):
    """The shots and other records of one transaction, which the state has yet to take."""

    shots: ShotBatch
    others: list[RecordEntry]


class Recorder:
    """Owns the decoder, the dialogue and the journal's end. Whoever calls it or touches those must hold `lock`."""

    def __init__(self, journal: Journal | None, clock: Callable[[], float], state: JobState, position: int) -> None:
        """Carry on from `state`, which is the journal up to its last `position`."""
        self.lock = threading.RLock()
        self.journal, self.clock = journal, clock
        self.position, self.shots = position, len(state.readings)
        self.decoder = StreamDecoder(state.file.instrument.conventions, journal.decoder_state() if journal else None)
        self.dump_decoder = StreamDecoder(state.instrument.conventions)  # only for what must be acknowledged
        self.dialogue = Dialogue(DialogueOptions())  # only listens; a daemon puts the model's in its place
        self.is_dumping = state.dumps.takes_the_cable
        self._unstored: list[Unstored] = []
        self._recorded: list[Recorded] = []

    def feed(self, data: bytes, now: float = 0.0) -> Sequence[Located]:
        """Decode bytes from the instrument, and hold them until `store`."""
        records: list[Located] = []
        try:
            records = (self.dump_decoder if self.is_dumping else self.decoder).feed(data)
            if type(self.dialogue) is not Dialogue:
                records = [at._replace(record=kept) for at in records for kept in self.dialogue.hear(at.record, now)]
        finally:  # whatever befalls a decoder, the bytes are kept for a mended one
            self._hold(records).received.extend(data)
        return records

    def end_file(self) -> None:
        """Decode a file's last line, which may have no line end."""
        self._hold(self.decoder.finish()).link = END_OF_FILE

    def link_changed(self, state: str) -> None:
        """Note a change of the link, which ends any open request and any unfinished record."""
        self.dialogue.link_lost()
        self.dump_decoder.interrupt()
        self._hold(() if self.is_dumping else self.decoder.interrupt()).link = state

    def break_for_dump(self) -> None:
        """End an unfinished record, whose other half will go to the dump that is about to begin."""
        if self.decoder.unfinished:
            self._hold(self.decoder.interrupt()).link = "dump"

    def _hold(self, records: Sequence[Located]) -> Unstored:
        if not self._unstored or self._unstored[-1].link:
            self._unstored.append(Unstored(self.clock(), is_dump=self.is_dumping))
        held = self._unstored[-1]
        held.records += records
        held.time, held.decoder = self.clock(), self.decoder.save()
        return held

    @property
    def has_news(self) -> bool:
        """Whether more than a part of a record waits to be stored."""
        return any(held.records or held.link for held in self._unstored)

    @property
    def unstored_shots(self) -> int:
        return sum(isinstance(at.record, Shot) for held in self._unstored for at in held.records)

    def store(self) -> None:
        """Put all that is held on the disk. If the disk fails, it stays held for another try."""
        while self._unstored:
            with self._writing():
                (self._store_dump if self._unstored[0].is_dump else self._store)(self._unstored[0])
            del self._unstored[0]

    def take_recorded(self) -> list[Recorded]:
        """Hand over what has been stored since the last call."""
        recorded, self._recorded = self._recorded, []
        return recorded

    @contextmanager
    def _writing(self, unsent: bytes = b"") -> Iterator[None]:
        try:
            yield
        except StorageError as error:
            if not self._unstored:
                self._hold(())  # so that `store` fails too, for as long as the disk does
            # A command that waited for room could turn the instrument long after it was asked for.
            if (self.dialogue.take_outgoing() or unsent) and self.dialogue.deadline is not None:
                self.dialogue.finish(
                    message("link.not_asked", "The instrument was not asked: {cause}", cause=error.message)
                )
            raise

    def add_typed(self, shot: Shot) -> None:
        """Store a shot that came in no bytes."""
        self._store(Unstored(self.clock(), records=[Located(shot, *NO_SPAN)]))  # type: ignore[arg-type]

    def add_to_dump(self, data: bytes) -> None:
        """Add bytes to the open dump. None at all mark a lost link."""
        self._store_dump(Unstored(self.clock(), bytearray(data), link=None if data else "lost"))

    def add_action(self, kind: str, body: dict[str, Any], time: float) -> None:
        """Store an action at the journal's end."""
        if self.journal:
            with self._writing():
                self.journal.append(entries=[Entry(self.position + 1, time, self.shots, NO_SPAN, kind, body)])
        self.position += 1

    def add_together(self, items: Sequence[Located | Record | Action]) -> None:
        """Store records, actions and the decoder's state in one transaction. The state must then be loaded again."""
        assert self.journal
        now, count, shots, entries = self.clock(), self.shots, [], []
        for position, item in enumerate(items, self.position + 1):
            if isinstance(item, Located | Shot):
                count += 1
                fields = (*NO_SPAN, *item) if isinstance(item, Shot) else (*item[1:], *item.record)
                shots.append((position, now, count, *fields))
            elif isinstance(item, Action):
                entries.append(Entry(position, now, count, NO_SPAN, item.kind, item.given()))
            else:
                entries.append(Entry(position, now, count, NO_SPAN, KIND_OF[type(item)], record_to_stored(item)))
        last = self.position + len(items) + 1
        self.journal.append([Bytes(last, now, "in", b"", self.decoder.save())], shots, entries)
        self.position = last
        self.shots = count + sum(len(item.inserted) for item in items if isinstance(item, Redecode))
        self.is_dumping &= not any(isinstance(item, EndDump | PlaceDump) for item in items)

    def _store_dump(self, held: Unstored) -> None:
        pieces = [bytes(held.received)] * bool(held.received) + [b""] * bool(held.link)
        if self.journal:
            self.journal.append([Bytes(self.position + n, held.time, "dump", p, None) for n, p in enumerate(pieces, 1)])
        self.position += len(pieces)

    def _store(self, held: Unstored) -> None:
        position, count = self.position + 1, self.shots
        received = Bytes(position, held.time, "in", bytes(held.received), held.decoder)
        positions: list[int] = []
        shots: list[Located] = []
        others: list[tuple[RecordEntry, Located]] = []
        for at in held.records:
            position += 1
            if type(at.record) is Shot:
                positions.append(position)
                shots.append(at)
            else:
                others.append((RecordEntry(position, count + len(shots), at.line, at.record), at))
        position += bool(held.link)
        if self.journal:
            entries = [_entry(record, at, held.time) for record, at in others]
            if held.link:
                entries.append(Entry(position, held.time, count + len(shots), NO_SPAN, "link", {"state": held.link}))
            numbered = enumerate(zip(positions, shots, strict=True), count + 1)
            rows = [(stored_at, held.time, number, *at[1:], *at.record) for number, (stored_at, at) in numbered]
            self.journal.append([received] if held.decoder else [], rows, entries)
        self.position, self.shots = position, count + len(shots)
        batch = ShotBatch(positions, [held.time] * len(shots), [at.record for at in shots])
        self._recorded.append(Recorded(batch, [record for record, _ in others]))

    def take_outgoing(self) -> bytes:
        """Journal and return the bytes for the instrument. An acknowledgement never overtakes its record."""
        data = b"" if self.has_news else self.dialogue.take_outgoing()
        if data and self.journal:
            with self._writing(unsent=data):
                self.journal.append([Bytes(self.position + 1, self.clock(), "out", data, None)])
            self.position += 1
        return data

    def close(self) -> None:
        """Store what is held, and close the journal. If the disk refuses, the error quotes the lines."""
        try:
            if self.journal and self.journal.writable:
                self.store()
        except StorageError as error:
            if received := b"\n".join(held.received for held in self._unstored).strip():
                lines = "\n".join(received.decode("latin-1").replace("\x03", "\n").splitlines())
                raise UserError(_not_stored(self.unstored_shots, error.message, lines)) from error
        finally:
            if self.journal:
                self.journal.close()


def _entry(record: RecordEntry, at: Located, time: float) -> Entry:
    span, kind = (at.line, at.start, at.end), KIND_OF[type(at.record)]
    return Entry(record.position, time, record.shots_before, span, kind, record_to_stored(at.record))


def _not_stored(shots: int, cause: Message, lines: str) -> Message:
    save = remedy(
        "store.save_lines",
        "Save these lines in a file, and join it to the job as a dump:\n{lines}",
        terminal="Save these lines in a file, and give it to `collector dump`:\n{lines}",
        lines=verbatim(lines),  # a plain value would be cut short
    )
    return plural(
        "store.not_stored",
        "{count} shot NOT stored: {cause}",
        "{count:,} shots NOT stored: {cause}",
        count=shots,
        cause=cause,
        remedy=save,
    )
