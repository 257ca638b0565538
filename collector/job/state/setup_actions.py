"""Applies what the operator and the job file do to a job's setups."""

import math

from collector.job.actions.kinds import AddSetup, Confirm, EditSetup, LoadJobFile, Reorient, UsedElsewhere
from collector.job.state.applied_georeference import Georeferencing
from collector.job.state.confirming import confirm
from collector.job.state.format_1 import Format1
from collector.job.state.instrument_stream import Stream
from collector.job.state.next_shot import NextShot
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.job.state.setup_book import SetupBook
from collector.job.state.setup_order import holder_of, ordered_setups
from collector.job.state.setup_sources import Declared
from collector.job.state.stakings import Stakings
from collector.job.store.stored_forms import from_stored
from collector.survey.setups.declaration import OPEN_END, SetupDeclaration
from collector.survey.spec import SetupSpec, SetupValues


class SetupEdit(SetupValues):
    """The values that a correction of a setup may name."""

    station: str = ""


class SetupActions:
    """Writes actions into the setup book, and carries them over to typed heights and stakeouts."""

    def __init__(
        self,
        book: SetupBook,
        next_shot: NextShot,
        stakings: Stakings,
        stream: Stream,
        georeferencing: Georeferencing,
        format_1: Format1,
    ) -> None:
        self._book, self._readings, self._next_shot, self._stakings = book, book.readings, next_shot, stakings
        self._stream, self._georeferencing, self._format_1 = stream, georeferencing, format_1
        # The setups as the last confirmation found them, with that one's position: they often come in a row.
        self._ordered: tuple[int, list[SetupDeclaration]] = (-1, [])

    @applies(LoadJobFile)
    def _load_file(self, action: LoadJobFile, entry: ActionEntry) -> Stale:
        self._book.load_file(entry.position, action.file.setups)
        if self._georeferencing.applied and not action.file.crs:
            self._georeferencing.applied.site_file_loaded(self._book)
        return EVERYTHING

    @applies(UsedElsewhere)
    def _leave(self, action: UsedElsewhere, entry: ActionEntry) -> None:
        self._book.was_left = True

    @applies(AddSetup)
    def _add(self, action: AddSetup, entry: ActionEntry) -> Stale:
        book, key = self._book, f"operator:{entry.position}"
        is_live = action.setup.first_shot == len(self._readings) + 1
        book.declare(key, Declared("operator", entry.position, action.setup, is_live=is_live))
        self._next_shot.set_up_with(key, book.typed_height(key))
        if is_live:
            book.note_use(entry.time)
            self._stakings.end()
        return Stale(setups_from=book.first_of(key))

    @applies(EditSetup)
    def _edit(self, action: EditSetup, entry: ActionEntry) -> Stale:
        book, changes = self._book, from_stored(SetupEdit, action.changes)
        was = book.first_of(action.id) if action.id in book.declared else None
        book.edit(action.id, {key: getattr(changes, key) for key in action.changes})
        if action.remove:
            book.removed.add(action.id)
        self._next_shot.set_up_with(action.id, book.typed_height(action.id))
        if was is None:  # the instrument's own, which has no typed height: the new list shows what has changed
            return Stale(setups_from=OPEN_END)
        first = book.first_of(action.id)
        if self._format_1.holds(entry.position) and "instrument_height" in action.changes:
            book.height_settled_to[action.id] += first >= len(self._readings)  # it settled the height still to come
        return Stale(setups_from=min(was, first))

    @applies(Reorient)
    def _reorient(self, action: Reorient, entry: ActionEntry) -> Stale:
        key, spec = f"operator:{entry.position}", SetupSpec(station="?", first_shot=action.first_shot or action.shot)
        self._book.declare(key, Declared("operator", entry.position, spec, self._readings.index_of(action.shot)))
        return Stale(setups_from=self._book.first_of(key))

    @applies(Confirm)
    def _confirm(self, action: Confirm, entry: ActionEntry) -> Stale:
        book, declaration = self._book, self._find(action, entry.position)
        if declaration is None:
            return Stale()
        if action.use == "job" or not book.adopt_sent(declaration):
            sent = self._stream.heights.target_height
            height = (math.nan if sent is None else sent) if self._format_1.holds(entry.position) else None
            confirm(book, self._next_shot, declaration, action, entry.position, format_1_height=height)
            if declaration.stop == OPEN_END:
                book.note_use(entry.time)
        return Stale(setups_from=declaration.first)

    def _find(self, action: Confirm, position: int) -> SetupDeclaration | None:
        """Find the setup that is confirmed. Loading a job must not put every setup in order for each confirmation."""
        book = self._book
        if action.id == book.plainly_current:
            return book.edited(book.declared[action.id].declaration(action.id, book.first_of(action.id)))
        ordered = self._ordered[1] if self._ordered[0] == position - 1 else ordered_setups(book)
        # A confirmation moves only a station taken from the instrument, or a job file's setup after rejected lines.
        is_of_file = action.id.startswith("file:") or book.has_later_file_setups
        keeps_order = action.use == "job" and not (is_of_file and book.rejections)
        self._ordered = (position, ordered) if keeps_order else (-1, [])
        if former := next((setup for setup in book.former if setup.id == action.id), None):
            return holder_of(ordered, self._readings.index_of(former.first_number))
        return next((declaration for declaration in ordered if declaration.id == action.id), None)
