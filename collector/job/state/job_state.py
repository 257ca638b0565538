"""What a journal amounts to. Built by taking its shots, records and actions in order; never stored."""

import math
from collections.abc import Collection, Sequence
from functools import singledispatchmethod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collector.job.actions import kinds as actions
from collector.job.actions.kinds import Action
from collector.job.schema import InstrumentSpec, JobFile, SolutionName
from collector.job.state import changed_settings, given_points
from collector.job.state.applied_georeference import AppliedGeoreference
from collector.job.state.chosen_solution import Solutions
from collector.job.state.confirming import confirm
from collector.job.state.dumps import Dumps
from collector.job.state.format_1 import Format1, Reinterpreted
from collector.job.state.instrument_stream import RecordEntry as RecordEntry
from collector.job.state.instrument_stream import Stream
from collector.job.state.next_shot import NextShot
from collector.job.state.setup_book import SetupBook
from collector.job.state.setup_order import ordered_setups
from collector.job.state.setup_sources import Declared
from collector.job.state.shot_columns import ShotBatch, amend_shots
from collector.job.state.shot_corrections import ShotCorrections
from collector.job.state.stakings import Staking, Stakings
from collector.job.state.standing_divisions import Divisions
from collector.job.state.surveys import Surveys
from collector.job.store.stored_forms import from_stored
from collector.survey.flags import Flag
from collector.survey.observations.readings import Readings, Role
from collector.survey.points.named_points import Points, all_points
from collector.survey.setups.chain import Survey
from collector.survey.spec import Accuracy, PointSpec, Settings, SetupSpec, SetupValues
from drivers.records import Backsight, Computed, Point, Rejected, Setting, Station


class ActionEntry(NamedTuple):
    position: int
    time: float
    action: Action


class SetupEdit(SetupValues):
    station: str = ""


class JobState:
    def __init__(self, folder: Path | None = None, format_1_until: int = 0) -> None:
        self.folder = folder
        self.file = JobFile()
        self.settings = Settings()
        self._connection: dict[str, Any] = {}  # the operator's choice
        self._setting_changes: changed_settings.Values = {}
        self.points: dict[str, PointSpec] = {}
        readings = self.readings = Readings()
        self.stream = Stream(readings)
        self.setups = SetupBook(readings)
        self.next_shot = NextShot(readings, self.points, format_1_until)
        self.corrections = ShotCorrections(readings)
        self.stakings = Stakings(readings)
        self.dumps = Dumps(readings, self.stream, self.setups, self.next_shot, self.corrections, self.stakings)
        self.solutions = Solutions()
        self.georeference: AppliedGeoreference | None = None  # once a site job is georeferenced
        self.divisions = Divisions()
        self.history: list[ActionEntry] = []
        self.undone: dict[int, int] = {}  # each entry that was undone, and the position of its undo
        self.last_active = math.nan  # when the setup was last known to be in use
        # Only until the entries of format 1 have all been applied.
        self._format_1 = Format1(format_1_until, readings, self.setups) if format_1_until else None
        self._reinterpreted: Reinterpreted | None = None
        self._surveys = Surveys()

    @property
    def sent_points(self) -> list[tuple[int, Point]]:
        return self.stream.points

    @property
    def sent_heights(self) -> Setting:
        return self.stream.heights

    @property
    def height_stated_at(self) -> int:
        return self.stream.height_stated_at

    @property
    def reinterpreted(self) -> Reinterpreted | None:
        """The entries of format 1 whose meaning has changed, and the points that rest on them."""
        self._reach(math.inf)
        return self._reinterpreted

    def _reach(self, position: float) -> None:
        """Once the journal passes beyond format 1, sum up what its entries now mean otherwise."""
        old = self._format_1
        if old and position > old.until:
            self._format_1 = None
            old.compare_points(self.points)
            for entry, numbers in self.next_shot.newly_flagged:
                old.note([entry], shots=self.readings.index_of(numbers))
            self._reinterpreted = old.conclude(self.measured) if old.may_differ else None

    @property
    def staking(self) -> Staking:
        return self.stakings.current

    @property
    def instrument(self) -> InstrumentSpec:
        return self.file.instrument.model_copy(update=self._connection)

    @property
    def accuracy(self) -> Accuracy | None:
        """The job's values, then the model's data sheet."""
        sheet, given = self.instrument.data_sheet, self.settings.accuracy
        return sheet.model_copy(update=given.given()) if sheet and given else given or sheet

    @property
    def measured(self) -> Survey:
        """The survey before any adjustment."""
        return self._surveys.measured(self)

    @property
    def survey(self) -> Survey:
        """With the solution that is in force."""
        survey = self._surveys.in_force(self)
        if self.georeference:
            self.readings.common_flags = int(Flag.GEOREFERENCE_OUT_OF_DATE) if self.georeference.moved(survey) else 0
        return survey

    @property
    def solution(self) -> SolutionName:
        """The one in force: an adjustment made in another coordinate system cannot be."""
        return "measured" if self.survey is self.measured else self.solutions.chosen

    def all_points(self, only: Collection[str] | None = None) -> Points:
        """Naming a few spares placing the whole job."""
        sent = [point for _, point in self.sent_points if only is None or point.name in only]
        points = all_points(self.survey, sent, only)
        self.divisions.flag(self.survey, points.table)
        if self.georeference and self.readings.common_flags:
            self.georeference.flag(self.points, points.table)
        return points

    def add(self, batch: ShotBatch, others: Sequence[RecordEntry] = ()) -> None:
        """Take shots, and the records that came among them."""
        if batch.shots and self.dumps.joining_from is not None:
            self.dumps.add(batch)
            return
        latest = self.stream.latest_shot
        new = self.stream.add(batch, others)
        if batch.shots:
            self._note_pauses(batch.times, new.start)
            self.next_shot.label(new, as_trials=self.staking.design is not None)
        # What a record adds to "the shot before" is of the last live one, whatever has joined since.
        computed = [(heard.shots_before - 1, heard.record) for heard in others if isinstance(heard.record, Computed)]
        amend_shots(self.readings, [(shot if shot >= new.start else latest, record) for shot, record in computed])
        for heard in others:
            self._hear(heard)
        # With lines lost, the names of new shots can settle where a setup of the file's begins.
        has_losses = self.setups.rejections or not self.readings.joined.is_unused
        if has_losses and any(new.start <= (setup.first_shot or 0) for setup in self.file.setups[1:]):
            self._surveys.forget_declarations()
        if batch.shots:
            self._surveys.shots_added(new.start, adjustment_is_stored=self.solutions.entry is not None)

    def _note_pauses(self, times: Sequence[float], start: int) -> None:
        pauses = np.diff([self.last_active, *times]) > self.settings.tolerances.resume_hours * 3600
        if pauses.any():
            self.setups.pauses += (np.flatnonzero(pauses) + start).tolist()
            self._surveys.forget_declarations()
        self.last_active = times[-1]

    def _hear(self, heard: RecordEntry) -> None:
        position, shots, _, record = heard
        if isinstance(record, Rejected):
            self.setups.rejections.append(shots)
            self.stream.last_rejected.append(heard)
            self._surveys.line_rejected(shots)
        elif isinstance(record, Point):
            if self.stream.hear_point(shots, record):
                self._surveys.point_sent(shots)
        elif isinstance(record, Station) and self.setups.hear_station(position, shots, record):
            self._surveys.forget_declarations()
            if record.sightings_before:
                self._set_aside(slice(max(0, shots - record.sightings_before), shots))
        elif isinstance(record, Backsight):
            self.setups.hear_backsight(position, shots, record)
            self._surveys.forget_declarations()

    def _set_aside(self, sightings: slice) -> None:
        """A free station's own sightings were not taken from the setup before it."""
        self.readings.role[sightings] = Role.FREE_STATION_SIGHT
        self.readings.forget_index()
        self._surveys.forget_from(sightings.start)

    def apply(self, done: ActionEntry) -> None:
        self._reach(done.position)
        self._do(done.action, done)
        if done.action.is_correction:
            self.history.append(done)
            self._surveys.forget()

    def pass_over(self, done: ActionEntry) -> None:
        """Note an entry that was undone later, without applying it."""
        if self._format_1 and isinstance(done.action, actions.PutPoints):
            self._format_1.state_points(done.position, {p.name: p for p in done.action.points}, stands=False)
        self.history.append(done)

    @singledispatchmethod
    def _do(self, action: Action, done: ActionEntry) -> None:
        """An undo has done its work already: the entry that it names was never applied."""

    @_do.register
    def _load_file(self, action: actions.LoadJobFile, done: ActionEntry) -> None:
        """Only what the file changes is changed, so the operator's other corrections stand."""
        old, self.file = self.file, action.file
        if old.instrument.connection() != self.file.instrument.connection():
            self._connection = {}
        was, now = ({point.name: point for point in file.points} for file in (old, self.file))
        if self.georeference:
            was, now = (
                (was if old.crs else self.georeference.points(was)),
                (now if self.file.crs else self.georeference.points(now)),
            )
        given_points.follow_file(self.points, was, now)
        standing = changed_settings.still_standing(self._setting_changes, old, self.file)
        if self._format_1:  # which put back whole points and whole blocks of settings
            self._format_1.state_points(done.position, {name: p for name, p in now.items() if was.get(name) != p})
            reset = {key for key in standing if getattr(old, key) != getattr(self.file, key)}
            self._format_1.note_settings(done.position, reset)
        self._setting_changes = standing
        self._merge_settings()
        self.setups.load_file(done.position, self.file.setups)
        if self.georeference and not self.file.crs:
            self.georeference.site_file_loaded(self.setups)

    @_do.register
    def _choose_connection(self, action: actions.ChooseConnection, done: ActionEntry) -> None:
        self._connection = action.connection.connection()
        self._surveys.forget()  # another model has another data sheet

    @_do.register
    def _change_settings(self, action: actions.ChangeSettings, done: ActionEntry) -> None:
        self._setting_changes = changed_settings.merged(self._setting_changes, action.values)
        self._merge_settings()

    def _merge_settings(self) -> None:
        values = changed_settings.merged(changed_settings.stated_in(self.file), self._setting_changes)
        self.settings = from_stored(Settings, self.georeference.settings(values) if self.georeference else values)

    @_do.register
    def _put_points(self, action: actions.PutPoints, done: ActionEntry) -> None:
        if self._format_1 and not action.changes:
            self._format_1.put_points(self.points, action, done.position, self.undone)
        else:
            given_points.put(self.points, action)

    @_do.register
    def _divide(self, action: actions.Divide, done: ActionEntry) -> None:
        self.points.update({point.name: point for point in (*action.vertices, *action.points)})
        self.divisions.made[done.position] = action

    @_do.register
    def _add_setup(self, action: actions.AddSetup, done: ActionEntry) -> None:
        setup, key = action.setup, f"operator:{done.position}"
        is_live = setup.first_shot == len(self.readings) + 1
        self.setups.declare(key, Declared("operator", done.position, setup, is_live=is_live))
        self.next_shot.set_up_with(key, self.setups.typed_height(key))
        if is_live:
            self.last_active = done.time
            self.stakings.end()

    @_do.register
    def _edit_setup(self, action: actions.EditSetup, done: ActionEntry) -> None:
        changes = from_stored(SetupEdit, action.changes)
        self.setups.edit(action.id, {key: getattr(changes, key) for key in action.changes})
        if self._format_1 and "instrument_height" in action.changes and action.id in self.setups.declared:
            has_shots = self.setups.first_of(action.id) < len(self.readings)
            self.setups.height_settled_to[action.id] += not has_shots  # it settled the height still to come
        if action.remove:
            self.setups.removed.add(action.id)
        self.next_shot.set_up_with(action.id, self.setups.typed_height(action.id))

    @_do.register
    def _reorient(self, action: actions.Reorient, done: ActionEntry) -> None:
        spec = SetupSpec(station="?", first_shot=action.first_shot or action.shot)
        setup = Declared("operator", done.position, spec, self.readings.index_of(action.shot))
        self.setups.declare(f"operator:{done.position}", setup)

    @_do.register
    def _confirm(self, action: actions.Confirm, done: ActionEntry) -> None:
        sent = self.stream.heights.target_height
        height = None if self._format_1 is None else math.nan if sent is None else sent
        if confirm(self.setups, self.next_shot, action, done.position, format_1_height=height):
            self.last_active = done.time

    @_do.register
    def _edit_shots(self, action: actions.EditShots, done: ActionEntry) -> None:
        doubted = self.corrections.apply(done.position, action)
        if self._format_1 and len(doubted):
            self._format_1.note([done.position], shots=doubted)

    @_do.register
    def _set_next(self, action: actions.SetNext, done: ActionEntry) -> None:
        self.next_shot.follow(action, done.position)

    @_do.register
    def _stake(self, action: actions.Stake, done: ActionEntry) -> None:
        if self.stakings.follow(action):
            self._surveys.forget_declarations()

    @_do.register
    def _begin_dump(self, action: actions.BeginDump, done: ActionEntry) -> None:
        self.dumps.begin(action, done.position)

    @_do.register
    def _join_dump(self, action: actions.JoinDump, done: ActionEntry) -> None:
        self.dumps.begin_joining()

    @_do.register
    def _place_dump(self, action: actions.PlaceDump, done: ActionEntry) -> None:
        self.dumps.place(action, done.position)
        self._surveys.forget()

    @_do.register
    def _end_dump(self, action: actions.EndDump, done: ActionEntry) -> None:
        start = self.dumps.joining_from
        if self._format_1 and action.runs and start is not None:
            placed = self._format_1.as_placed(
                action, done.position, start, ordered_setups(self.setups), self.corrections
            )
            self.dumps.place(placed, done.position, is_format_1=True)
            self._format_1.compare_dump(placed, done.position)
            self._surveys.forget()
        self.dumps.end(action, done.position)

    @_do.register
    def _store(self, action: actions.StoreStaked, done: ActionEntry) -> None:
        self.stakings.store(action)

    @_do.register
    def _use_solution(self, action: actions.UseSolution, done: ActionEntry) -> None:
        self.solutions.choose(action.solution, action.entry)

    @_do.register
    def _apply_adjustment(self, action: actions.ApplyAdjustment, done: ActionEntry) -> None:
        self.solutions.keep(done.position, action.adjustment)

    @_do.register
    def _georeference(self, action: actions.Georeference, done: ActionEntry) -> None:
        site = self.measured
        placing = self.georeference = AppliedGeoreference(
            done.position, action, site.control.origin, site.declarations, len(self.readings)
        )
        if self._format_1:
            self._format_1.compare_points(self.points)
        self.points.update(placing.points(self.points))
        if self._format_1:
            self._format_1.state_points(done.position, dict(self.points))
        self.divisions.made = {entry: placing.division(made) for entry, made in self.divisions.made.items()}
        self.stakings.convert(placing.with_height)
        self.readings.scale = action.placement.scale
        self._merge_settings()
        if action.adjustment:
            self.solutions.keep(done.position, action.adjustment)
