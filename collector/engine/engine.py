"""The one path: bytes and actions go into the journal, and only then into the state that is shown.

One thread computes, and it alone touches the state. While it is busy, another may go on recording (`overtaking`),
so the journal can be ahead of the state. The operation under way keeps the state that it began with, and:

- an action that means the same after more shots is journalled after them, and the state is loaded again;
- any other action is never stored by an operation that was overtaken. That begins again. The recorder is held from
  the action to the operation's end, unless the action can be slow; only the last of `ATTEMPTS` holds it throughout.
"""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from collector.engine.recorder import END_OF_FILE as END_OF_FILE
from collector.engine.recorder import Recorded, Recorder
from collector.errors import StorageError
from collector.job.actions import kinds
from collector.job.actions.kinds import Action
from collector.job.state.job_state import ActionEntry, JobState
from collector.job.store.crew_loading import load_crews
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from drivers.dialogue import Dialogue
from drivers.records import Located, Note, Record, Rejected, Shot
from drivers.stream import StreamDecoder

Result = TypeVar("Result")

_FREE_OF_ORDER = (
    kinds.ApplyAdjustment,
    kinds.ChangeSettings,
    kinds.ChooseConnection,
    kinds.CorrectCrew,
    kinds.Divide,
    kinds.EditSetup,
    kinds.EditShots,
    kinds.Georeference,
    kinds.KeepOwn,
    kinds.MendLine,
    kinds.MergeCrews,
    kinds.PutBaselines,
    kinds.PutDesigns,
    kinds.PutParcels,
    kinds.PutPoints,
    kinds.PutSections,
    kinds.TakeFromOffice,
    kinds.Undo,
    kinds.UseSolution,
)
_MAY_BE_SLOW = (kinds.Confirm, kinds.LoadJobFile)  # of the others; each is the only action of its operation
ATTEMPTS = 4


class Notice(NamedTuple):
    """A rejected line or a decoder's warning, for the user to see."""

    line: int | None
    record: Rejected | Note


class _Overtaken(BaseException):
    """Ends an operation that must begin again. It is no Exception, so that the operation does not catch it."""


@dataclass
class _Operation:
    holds: ExitStack = field(default_factory=ExitStack)  # of the recorder's lock
    may_begin_again: bool = True
    is_overtaken: bool = False


class Engine:
    """A job at work: its recorder, and the state that its journal amounts to."""

    def __init__(self, journal: Journal | None = None, clock: Callable[[], float] = time.time) -> None:
        """Without a journal nothing is stored. With one, the job carries on where it stopped."""
        self.position = journal.last_position() if journal else 0  # the last that the state has taken
        self.state = load(journal) if journal else JobState()
        self.recorder = Recorder(journal, clock, self.state, self.position)
        self.notices: list[Notice] = []
        self._operation: _Operation | None = None

    @property
    def journal(self) -> Journal | None:
        return self.recorder.journal

    @journal.setter
    def journal(self, journal: Journal | None) -> None:
        self.recorder.journal = journal

    @property
    def clock(self) -> Callable[[], float]:
        return self.recorder.clock

    @clock.setter
    def clock(self, clock: Callable[[], float]) -> None:
        self.recorder.clock = clock

    @property
    def decoder(self) -> StreamDecoder:
        return self.recorder.decoder

    @decoder.setter
    def decoder(self, decoder: StreamDecoder) -> None:
        self.recorder.decoder = decoder

    @property
    def dialogue(self) -> Dialogue:
        return self.recorder.dialogue

    @dialogue.setter
    def dialogue(self, dialogue: Dialogue) -> None:
        self.recorder.dialogue = dialogue

    @property
    def has_news(self) -> bool:
        """Whether more than a part of a record waits to be stored."""
        with self.recorder.lock:
            return self.recorder.has_news

    @property
    def unstored_shots(self) -> int:
        with self.recorder.lock:
            return self.recorder.unstored_shots

    def feed(self, data: bytes, now: float = 0.0) -> Sequence[Located]:
        """Decode bytes from the instrument. Nothing of them shows until `store`."""
        with self.recorder.lock:
            return self.recorder.feed(data, now)

    def end_file(self) -> None:
        """Decode a file's last line, which may have no line end."""
        with self.recorder.lock:
            self.recorder.end_file()

    def link_changed(self, state: str) -> None:
        """Note a change of the link, which ends any open request and any unfinished record."""
        with self.recorder.lock:
            self.recorder.link_changed(state)

    def take_outgoing(self) -> bytes:
        """Journal and return the bytes for the instrument. An acknowledgement never overtakes its record."""
        with self.recorder.lock:
            data = self.recorder.take_outgoing()
        self.catch_up()
        return data

    def store(self) -> None:
        """Put what has arrived on the disk, then in the state. If the disk fails, it stays held for another try."""
        try:
            with self.recorder.lock:
                self.recorder.store()
        finally:
            self.catch_up()

    def catch_up(self) -> None:
        """Give the state what has been stored. An operation that was overtaken keeps the state that it has."""
        with self.recorder.lock:
            if self._operation and self._operation.is_overtaken:
                return
            recorded = self._take_recorded()
        for shots, others in recorded:
            self.state.add(shots, others)

    def _take_recorded(self) -> list[Recorded]:
        recorded, self.position = self.recorder.take_recorded(), self.recorder.position
        for entry in (entry for each in recorded for entry in each.others):
            if isinstance(entry.record, Rejected) or (isinstance(entry.record, Note) and entry.record.warning):
                self.notices.append(Notice(entry.line, entry.record))
        return recorded

    def operate(self, work: Callable[[], Result]) -> Result:
        """Do work that another thread may overtake. It may be begun twice, so it must do no harm before it stores."""
        try:
            for _ in range(ATTEMPTS - 1):
                with suppress(_Overtaken):
                    return self._attempt(work, _Operation())
            held = _Operation(may_begin_again=False)
            held.holds.enter_context(self.recorder.lock)
            return self._attempt(work, held)
        finally:
            self._operation = None

    def _attempt(self, work: Callable[[], Result], operation: _Operation) -> Result:
        with operation.holds:
            with self.recorder.lock:
                self._operation, recorded = operation, self._take_recorded()
            for shots, others in recorded:
                self.state.add(shots, others)
            return work()

    @contextmanager
    def overtaking(self) -> Iterator[Recorder]:
        """Lend the recorder to a thread that does not compute."""
        with self.recorder.lock:
            if operation := self._operation:
                operation.is_overtaken = True
            yield self.recorder

    @contextmanager
    def in_order(self) -> Iterator[None]:
        """Let nothing be recorded that the state lacks, for the block and for the rest of its operation."""
        with self.recorder.lock:
            if operation := self._operation:
                if operation.is_overtaken and operation.may_begin_again:
                    raise _Overtaken
                operation.holds.enter_context(self.recorder.lock)
                operation.is_overtaken = False
            self.catch_up()
            yield

    def add_typed(self, shot: Shot) -> None:
        """Store a reading that was typed by hand."""
        with self.in_order():
            self.store()
            self.recorder.add_typed(shot)
            self.catch_up()

    def add_to_dump(self, data: bytes) -> None:
        """Add bytes to the open dump. None at all mark a lost link."""
        with self.in_order():
            self.recorder.add_to_dump(data)
            self.catch_up()

    def store_together(self, items: Sequence[Located | Record | Action]) -> None:
        """Store records, actions and the decoder's state in one transaction. Of located records, only shots."""
        with self.in_order():
            self.store()
            self.recorder.add_together(items)
            self._take_recorded()
            if self._operation:  # loading is slow, and needs no hold
                self._operation.may_begin_again = False
                self._operation.holds.close()
        self.state = self._loaded()

    def apply(self, action: Action, check: Callable[[JobState], object] = lambda state: None) -> ActionEntry:
        """Journal an action, unless it would leave a job that cannot be computed or `check` refuses the result."""
        is_tried_freely = isinstance(action, _MAY_BE_SLOW) and bool(self._operation and self._operation.may_begin_again)
        is_held = not is_tried_freely and _depends_on_order(action, len(self.state.readings))
        with self.in_order() if is_held else nullcontext():
            if isinstance(action, kinds.BeginDump) and not action.from_file:
                self.recorder.break_for_dump()
            self.store()
            entry, before = ActionEntry(self.position + 1, self.clock(), action), self.state
            try:
                self._try_out(entry, check)
                with self.recorder.lock if is_tried_freely else nullcontext():
                    if is_tried_freely and self._operation and self._operation.is_overtaken:
                        raise _Overtaken
                    position = self._journal(entry)
            except (Exception, _Overtaken):
                if self.journal:  # an undo is tried on a new state, and leaves the old one whole
                    self.state = before if isinstance(action, kinds.Undo) else self._loaded()
                raise
            if position != entry.position:
                self.state = self._loaded()
            return entry._replace(position=position)

    def _try_out(self, entry: ActionEntry, check: Callable[[JobState], object]) -> None:
        before = self.state
        if isinstance(entry.action, kinds.Undo) and self.journal:
            self.state = self._loaded(also_undone=[entry.action.entry])
        self.state.apply(entry)
        if self.journal and entry.action.is_correction:
            load_crews(self.state, self.journal, only=None if isinstance(entry.action, kinds.MergeCrews) else ())
        if self.state is not before:
            self.state.adopt(before)
        if entry.action.is_correction:
            survey = self.state.survey
            _ = survey.control.places, survey.setups
        check(self.state)

    def _journal(self, entry: ActionEntry) -> int:
        """Store an action that the state has taken, and return its position, which is later if it was overtaken."""
        action, recorder = entry.action, self.recorder
        body = action.given()
        with recorder.lock:
            recorder.add_action(action.kind, body, entry.time if recorder.position == self.position else self.clock())
            self._take_recorded()
            if self._operation:
                self._operation.may_begin_again = False
            recorder.is_dumping = self.state.dumps.takes_the_cable
            if isinstance(action, kinds.BeginDump):
                recorder.dump_decoder = StreamDecoder(self.state.instrument.conventions)
            if isinstance(action, kinds.LoadJobFile):
                recorder.decoder = StreamDecoder(action.file.instrument.conventions, recorder.decoder.save())
            return recorder.position

    def scratch_copy(self) -> "Engine":
        """Give an engine with this job's state and no journal, on which a correction can be tried."""
        copy = Engine(clock=self.clock)
        copy.state = self._loaded()
        copy.state.adopt(self.state)
        copy.position = copy.recorder.position = self.position
        return copy

    def _loaded(self, also_undone: Collection[int] = ()) -> JobState:
        """Load the state at this engine's position, whatever is recorded meanwhile."""
        journal = self.journal
        assert journal
        while True:
            rescues = len(journal.rescues)
            try:
                return load(journal, also_undone, until=self.position)
            except StorageError:
                if rescues == len(journal.rescues):  # or else the job has moved to another file while it was read
                    raise

    def close(self) -> None:
        """Store what is held, and close the journal."""
        with self.recorder.lock:
            self.recorder.close()
        self.catch_up()


def _depends_on_order(action: Action, shots: int) -> bool:
    """Say whether the action might mean something else if more than that many shots came before it."""
    match action:
        case kinds.AddSetup(setup=setup):
            return setup.first_shot is None or setup.first_shot > shots
        case kinds.Reorient():
            return (action.first_shot or action.shot) > shots
    return not isinstance(action, _FREE_OF_ORDER)
