"""The one path: bytes and actions go into the journal, and only then into the state that is shown."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from collector.errors import StorageError, UserError
from collector.job.actions.kinds import Action, BeginDump, LoadJobFile, Undo
from collector.job.state.job_state import ActionEntry, JobState, RecordEntry
from collector.job.state.shot_columns import ShotBatch
from collector.job.store.journal import NO_SPAN, Bytes, Entry, Journal
from collector.job.store.loading import KIND_OF, load
from collector.job.store.stored_forms import record_to_stored
from collector.notation import counted
from drivers.dialogue import Dialogue, DialogueOptions
from drivers.records import Located, Note, Record, Rejected, Shot
from drivers.stream import StreamDecoder

END_OF_FILE = "end of file"  # among the states of the link that jobs store


class Notice(NamedTuple):
    """A rejected line or a decoder's warning, for the user to see."""

    line: int | None
    record: Rejected | Note


@dataclass
class Unstored:
    """What has arrived and is not on the disk yet, in order."""

    time: float
    received: bytearray = field(default_factory=bytearray)
    records: list[Located] = field(default_factory=list)
    decoder: dict[str, Any] | None = None
    link: str | None = None  # a change of the link that ends it
    is_dump: bool = False


class Engine:
    def __init__(self, journal: Journal | None = None, clock: Callable[[], float] = time.time) -> None:
        """Without a journal nothing is stored. With one, the job carries on where it stopped."""
        self.journal, self.clock = journal, clock
        self.state = load(journal) if journal else JobState()
        self.position = journal.last_position() if journal else 0
        self.decoder = StreamDecoder(
            self.state.file.instrument.conventions, journal.decoder_state() if journal else None
        )
        self.dialogue = Dialogue(DialogueOptions())  # only listens; a daemon puts the model's in its place
        self.notices: list[Notice] = []
        self._unstored: list[Unstored] = []
        self._dump_decoder = StreamDecoder(self.state.instrument.conventions)  # only for what must be acknowledged

    def feed(self, data: bytes, now: float = 0.0) -> Sequence[Located]:
        """Decode bytes from the instrument. Nothing of them shows until `store`."""
        records: list[Located] = []
        try:
            records = (self._dump_decoder if self.state.dumps.takes_the_cable else self.decoder).feed(data)
            if type(self.dialogue) is not Dialogue:
                records = [at._replace(record=kept) for at in records for kept in self.dialogue.hear(at.record, now)]
        finally:  # whatever befalls a decoder, the bytes are kept for a mended one
            self._hold(records).received.extend(data)
        return records

    def end_file(self) -> None:
        self._hold(self.decoder.finish()).link = END_OF_FILE

    def link_changed(self, state: str) -> None:
        self.dialogue.link_lost()
        self._dump_decoder.interrupt()
        self._hold(() if self.state.dumps.takes_the_cable else self.decoder.interrupt()).link = state

    def _hold(self, records: Sequence[Located]) -> Unstored:
        if not self._unstored or self._unstored[-1].link:
            self._unstored.append(Unstored(self.clock(), is_dump=self.state.dumps.takes_the_cable))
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
        """If the disk fails, everything stays held for another try."""
        while self._unstored:
            with self._writing():
                (self._store_dump if self._unstored[0].is_dump else self._store)(self._unstored[0])
            del self._unstored[0]

    @contextmanager
    def _writing(self, unsent: bytes = b"") -> Iterator[None]:
        try:
            yield
        except StorageError as error:
            if not self._unstored:
                self._hold(())  # so that `store` fails too, for as long as the disk does
            # A command that waited for room could turn the instrument long after it was asked for.
            if (self.dialogue.take_outgoing() or unsent) and self.dialogue.deadline is not None:
                self.dialogue.finish(f"The instrument was not asked: {error}")
            raise

    def add_typed(self, shot: Shot) -> None:
        self.store()
        self._store(Unstored(self.clock(), records=[Located(shot, *NO_SPAN)]))  # type: ignore[arg-type]

    def add_to_dump(self, data: bytes) -> None:
        """Add bytes to the open dump. None at all mark a lost link."""
        self._store_dump(Unstored(self.clock(), bytearray(data), link=None if data else "lost"))

    def _store_dump(self, held: Unstored) -> None:
        pieces = [bytes(held.received)] * bool(held.received) + [b""] * bool(held.link)
        if self.journal:
            self.journal.append([Bytes(self.position + n, held.time, "dump", p, None) for n, p in enumerate(pieces, 1)])
        self.position += len(pieces)

    def store_together(self, items: Sequence[Located | Record | Action]) -> None:
        """Records, actions and the decoder's state in one transaction. Of located records, only shots."""
        assert self.journal
        self.store()
        now, count, shots, entries = self.clock(), len(self.state.readings), [], []
        for position, item in enumerate(items, self.position + 1):
            if isinstance(item, Located | Shot):
                count += 1
                fields = (*NO_SPAN, *item) if isinstance(item, Shot) else (*item[1:], *item.record)
                shots.append((position, now, count, *fields))
            else:
                kind, body = (
                    (item.kind, item.given())
                    if isinstance(item, Action)
                    else (KIND_OF[type(item)], record_to_stored(item))
                )
                entries.append(Entry(position, now, count, NO_SPAN, kind, body))
        last = self.position + len(items) + 1
        self.journal.append([Bytes(last, now, "in", b"", self.decoder.save())], shots, entries)
        self.position = last
        self.state = load(self.journal)

    def _store(self, held: Unstored) -> None:
        position, count = self.position + 1, len(self.state.readings)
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
            entries = [_entry(heard, at, held.time) for heard, at in others]
            if held.link:
                entries.append(Entry(position, held.time, count + len(shots), NO_SPAN, "link", {"state": held.link}))
            numbered = enumerate(zip(positions, shots, strict=True), count + 1)
            rows = [(place, held.time, number, *at[1:], *at.record) for number, (place, at) in numbered]
            self.journal.append([received] if held.decoder else [], rows, entries)
        self.position = position
        batch = ShotBatch(positions, [held.time] * len(shots), [at.record for at in shots])
        self.state.add(batch, [heard for heard, _ in others])
        self.notices += [Notice(h.line, h.record) for h, _ in others if _deserves_notice(h.record)]  # type: ignore[arg-type]

    def take_outgoing(self) -> bytes:
        """Bytes for the instrument. An acknowledgement never overtakes the record that it is for."""
        data = b"" if self.has_news else self.dialogue.take_outgoing()
        if data and self.journal:
            with self._writing(unsent=data):
                self.journal.append([Bytes(self.position + 1, self.clock(), "out", data, None)])
            self.position += 1
        return data

    def apply(self, action: Action, check: Callable[[JobState], object] = lambda state: None) -> ActionEntry:
        """Journal an action, unless it would leave a job that cannot be computed or `check` refuses the result."""
        if isinstance(action, BeginDump) and not action.from_file and self.decoder.unfinished:
            # Its other half goes to the dump.
            self._hold(self.decoder.interrupt()).link = "dump"
        self.store()
        done = ActionEntry(self.position + 1, self.clock(), action)
        entry = Entry(done.position, done.time, len(self.state.readings), NO_SPAN, action.kind, action.given())
        try:
            if isinstance(action, Undo) and self.journal:
                self.state = load(self.journal, also_undone=[action.entry])
            self.state.apply(done)
            if action.is_correction:
                _compute(self.state)
            check(self.state)
            if self.journal:
                with self._writing():
                    self.journal.append(entries=[entry])
        except Exception:
            if self.journal:
                self.state = load(self.journal)
            raise
        self.position = done.position
        if isinstance(action, BeginDump):
            self._dump_decoder = StreamDecoder(self.state.instrument.conventions)
        if isinstance(action, LoadJobFile):
            self.decoder = StreamDecoder(action.file.instrument.conventions, self.decoder.save())
        return done

    def close(self) -> None:
        try:
            if self.journal and self.journal.writable:
                self.store()
        except StorageError as error:
            if received := b"\n".join(held.received for held in self._unstored).strip():
                lines = "\n".join(received.decode("latin-1").replace("\x03", "\n").splitlines())
                raise UserError(
                    f"{counted(self.unstored_shots, 'shot')} NOT stored: {error} "
                    f"Save these lines in a file, and give it to `collector dump`:\n{lines}"
                ) from error
        finally:
            if self.journal:
                self.journal.close()


def _entry(heard: RecordEntry, at: Located, when: float) -> Entry:
    span = at.line, at.start, at.end
    return Entry(heard.position, when, heard.shots_before, span, KIND_OF[type(at.record)], record_to_stored(at.record))


def _deserves_notice(record: Record) -> bool:
    return isinstance(record, Rejected) or (isinstance(record, Note) and record.warning)


def _compute(state: JobState) -> None:
    survey = state.survey
    _ = survey.control.places, survey.setups
