"""What a journal amounts to. Built by taking its shots, records and actions in order; never stored."""

import math
from collections import deque
from collections.abc import Collection, Sequence
from functools import singledispatchmethod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collector.job import actions
from collector.job.actions import Action, NextShot
from collector.job.coming import Coming
from collector.job.divisions import Divisions
from collector.job.dumps import Dumps
from collector.job.placing import Placing
from collector.job.schema import InstrumentSpec, JobFile, SolutionName
from collector.job.setups import Declared, SetupBook
from collector.job.shots import ShotBatch, add_shots, amend_shots, edit_shots, is_typed
from collector.job.solutions import Solutions
from collector.job.stakings import Staking, Stakings
from collector.job.surveys import Surveys
from collector.survey.plan import GridPoint
from collector.survey.points import Points, all_points
from collector.survey.readings import Readings, Role
from collector.survey.spec import Accuracy, PointSpec, Settings, SetupSpec, SetupValues
from collector.survey.survey import Survey
from drivers.records import Backsight, Computed, Point, Record, Rejected, Setting, Shot, Station


class Heard(NamedTuple):
    """A record that is not a shot."""

    position: int
    shots_before: int
    line: int | None
    record: Record


class Done(NamedTuple):
    position: int
    time: float
    action: Action


class SetupEdit(SetupValues):
    station: str = ""


class JobState:
    def __init__(self, folder: Path | None = None, format_1_until: int = 0) -> None:
        self.folder, self.format_1_until = folder, format_1_until
        self.file = JobFile()
        self.settings = Settings()
        self._connection: dict[str, Any] = {}  # the operator's choice
        self.points: dict[str, PointSpec] = {}
        self.readings = Readings()
        self.setups = SetupBook()
        self.sent_points: list[tuple[int, Point]] = []  # each with the number of shots before it
        self.last_rejected: deque[Heard] = deque(maxlen=20)
        self.coming = Coming(self.readings, self.points)
        self.dumps = Dumps(self.readings, self.setups)
        self.stakings = Stakings(self.readings)
        self.solutions = Solutions()
        self.placing: Placing | None = None  # once a site job is georeferenced
        self.divisions = Divisions()
        self.history: list[Done] = []
        self.undone: dict[int, int] = {}  # each entry that was undone, and the position of its undo
        self.last_active = math.nan  # when the setup was last known to be in use
        self.sent_heights = Setting()  # those in force on the instrument
        self.height_stated_at = -1
        self._height_sent_at = -1  # the same, without typed readings
        self._setting_changes: dict[str, Any] = {}
        self.sent_by_name: dict[str, list[tuple[int, GridPoint]]] = {}
        self._surveys = Surveys()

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
        return self._surveys.in_force(self)

    @property
    def solution(self) -> SolutionName:
        """The one in force: an adjustment made in another coordinate system cannot be."""
        return "measured" if self.survey is self.measured else self.solutions.chosen

    def all_points(self, only: Collection[str] | None = None) -> Points:
        """Naming a few spares placing the whole job."""
        sent = [point for _, point in self.sent_points if only is None or point.name in only]
        points = all_points(self.survey, sent, only)
        self.divisions.flag(self.survey, points.table)
        return points

    def add(self, batch: ShotBatch, others: Sequence[Heard] = ()) -> None:
        """Shots, and the records that came among them."""
        if batch.shots and self.dumps.joining_from is not None:
            self.dumps.add(batch)
            return
        start = len(self.readings)
        stated = [
            h.shots_before for h in others if isinstance(h.record, Setting) and h.record.target_height is not None
        ]
        if batch.shots:
            self._add_shots(batch, stated)
        self.height_stated_at = max([self.height_stated_at, *stated])
        self._height_sent_at = max([self._height_sent_at, *stated])
        amend_shots(self.readings, [(h.shots_before - 1, h.record) for h in others if isinstance(h.record, Computed)])
        for heard in others:
            self._hear(heard)
        self._follow_heights(batch, others)
        # With lines lost, the names of new shots can settle where a setup of the file's begins.
        if self.setups.rejections and any(start <= (s.first_shot or 0) for s in self.file.setups[1:]):
            self._surveys.forget_plans()
        if batch.shots:
            self._surveys.shots_added(start, adjustment_is_stored=self.solutions.entry is not None)

    def _add_shots(self, batch: ShotBatch, stated: Sequence[int]) -> None:
        readings = self.readings
        new = add_shots(readings, batch, [self._height_sent_at, *stated])
        self._height_sent_at = int(
            readings.height_stated_at[new][~is_typed(readings, new)].max(initial=self._height_sent_at)
        )
        self.height_stated_at = int(readings.height_stated_at[new.stop - 1])
        pauses = np.diff([self.last_active, *batch.times]) > self.settings.tolerances.resume_hours * 3600
        if pauses.any():
            self.setups.pauses += (np.flatnonzero(pauses) + new.start).tolist()
            self._surveys.forget_plans()
        self.last_active = batch.times[-1]
        self.coming.label(new, as_trials=self.staking.design is not None)

    def _follow_heights(self, batch: ShotBatch, others: Sequence[Heard]) -> None:
        latest = [Shot(*shot) for shot in batch.shots[-1:]]
        since = [heard.record for heard in others if heard.shots_before == len(self.readings)]
        for record in (*latest, *since):
            given = {key: getattr(record, key, None) for key in ("target_height", "instrument_height")}
            self.sent_heights = self.sent_heights._replace(**{k: v for k, v in given.items() if v is not None})

    def _hear(self, heard: Heard) -> None:
        position, shots, _, record = heard
        if isinstance(record, Rejected):
            self.setups.rejections.append(shots)
            self.last_rejected.append(heard)
            self._surveys.line_rejected(shots)
        elif isinstance(record, Point):
            self.sent_points.append((shots, record))
            if record.east is not None and record.north is not None:
                sent = GridPoint(record.east, record.north, record.elevation)
                self.sent_by_name.setdefault(record.name, []).append((shots, sent))
                self._surveys.point_sent(shots)
        elif isinstance(record, Station) and self.setups.hear_station(position, shots, record):
            self._surveys.forget_plans()
            if record.sightings_before:
                self._set_aside(slice(max(0, shots - record.sightings_before), shots))
        elif isinstance(record, Backsight):
            self.setups.hear_backsight(position, shots, record)
            self._surveys.forget_plans()

    def _set_aside(self, sightings: slice) -> None:
        """A free station's own sightings were not taken from the setup before it."""
        self.readings.role[sightings] = Role.FREE_STATION_SIGHT
        self.readings.forget_index()
        self._surveys.forget_from(sightings.start)

    def apply(self, done: Done) -> None:
        self._do(done.action, done)
        if done.action.is_correction:
            self.history.append(done)
            self._surveys.forget()

    def pass_over(self, done: Done) -> None:
        """Note an entry that was undone later, without applying it."""
        self.history.append(done)

    @singledispatchmethod
    def _do(self, action: Action, done: Done) -> None:
        """An undo has done its work already: the entry that it names was never applied."""

    @_do.register
    def _load_file(self, action: actions.LoadJobFile, done: Done) -> None:
        """Only what the file changes is changed, so the operator's other corrections stand."""
        old, self.file = self.file, action.file
        if old.instrument.connection() != self.file.instrument.connection():
            self._connection = {}
        was, now = ({point.name: point for point in file.points} for file in (old, self.file))
        if self.placing:
            was, now = (
                (was if old.crs else self.placing.points(was)),
                (now if self.file.crs else self.placing.points(now)),
            )
        for name in was.keys() - now.keys():
            if self.points.get(name) == was[name]:
                del self.points[name]
        self.points.update({name: point for name, point in now.items() if was.get(name) != point})
        for key in [key for key in self._setting_changes if getattr(old, key) != getattr(self.file, key)]:
            del self._setting_changes[key]
        self._merge_settings()
        self.setups.load_file(done.position, self.file.setups)
        if self.placing and not self.file.crs:
            self.placing.site_file_loaded(self.setups)

    @_do.register
    def _choose_connection(self, action: actions.ChooseConnection, done: Done) -> None:
        self._connection = action.connection.connection()
        self._surveys.forget()  # another model has another data sheet

    @_do.register
    def _change_settings(self, action: actions.ChangeSettings, done: Done) -> None:
        self._setting_changes = _merged(self._setting_changes, action.values)
        self._merge_settings()

    def _merge_settings(self) -> None:
        from_file = self.file.model_dump(mode="json", exclude_unset=True, include=set(Settings.model_fields))
        values = _merged(from_file, self._setting_changes)
        self.settings = Settings.model_validate(self.placing.settings(values) if self.placing else values)

    @_do.register
    def _put_points(self, action: actions.PutPoints, done: Done) -> None:
        self.points.update({point.name: point for point in action.points})

    @_do.register
    def _divide(self, action: actions.Divide, done: Done) -> None:
        self.points.update({point.name: point for point in (*action.vertices, *action.points)})
        self.divisions.made[done.position] = action

    @_do.register
    def _add_setup(self, action: actions.AddSetup, done: Done) -> None:
        setup, key = action.setup, f"operator:{done.position}"
        is_live = setup.first_shot == len(self.readings) + 1
        self.setups.declared[key] = Declared("operator", done.position, setup, is_live=is_live)
        self.coming.set_up_with(key, self.setups.typed_height(key))
        if is_live:
            self.last_active = done.time
            self.stakings.end()

    @_do.register
    def _edit_setup(self, action: actions.EditSetup, done: Done) -> None:
        changes = SetupEdit.model_validate(action.changes)
        self.setups.edits.setdefault(action.id, {}).update({key: getattr(changes, key) for key in action.changes})
        if action.remove:
            self.setups.removed.add(action.id)
        self.coming.set_up_with(action.id, self.setups.typed_height(action.id))

    @_do.register
    def _reorient(self, action: actions.Reorient, done: Done) -> None:
        spec = SetupSpec(station="?", first_shot=action.first_shot or action.shot)
        self.setups.declared[f"operator:{done.position}"] = Declared("operator", done.position, spec, action.shot - 1)

    @_do.register
    def _confirm(self, action: actions.Confirm, done: Done) -> None:
        plans, count = self.setups.plans(self.readings.names), len(self.readings)
        place = next((place for place, plan in enumerate(plans) if plan.id == action.id), None)
        if place is None:
            return
        plan, stop = plans[place], plans[place + 1].first if place + 1 < len(plans) else count + 1
        if action.use == "instrument" and self.setups.adopt_sent(plan, stop):
            return
        self.setups.confirmed[plan.id] = done.position, count
        shots = slice(plan.first, min(stop, count))
        unsettled = np.flatnonzero(~self.readings.typed_is_settled[shots]) + shots.start
        if action.use == "instrument":
            self.readings.typed_target_height[unsettled[np.isfinite(self.readings.target_height[unsettled])]] = np.nan
            if np.isfinite(self.readings.instrument_height[shots]).any():
                self.setups.edits.setdefault(plan.id, {})["instrument_height"] = None
        self.readings.typed_is_settled[shots] = True
        if stop > count:
            self.last_active, self.coming.height_is_settled = done.time, True
            if action.use == "instrument":
                self.coming.change(NextShot(target_height=None))

    @_do.register
    def _edit_shots(self, action: actions.EditShots, done: Done) -> None:
        edit_shots(self.readings, self.readings.numbered(action.first, action.last), action.changes)

    @_do.register
    def _set_next(self, action: actions.SetNext, done: Done) -> None:
        self.coming.change(action.next)

    @_do.register
    def _stake(self, action: actions.Stake, done: Done) -> None:
        if self.stakings.follow(action):
            self._surveys.forget_plans()

    @_do.register
    def _dump(self, action: actions.BeginDump | actions.JoinDump | actions.EndDump, done: Done) -> None:
        self.dumps.follow(action, done.position)
        self._surveys.forget_plans()

    @_do.register
    def _store(self, action: actions.StoreStaked, done: Done) -> None:
        self.stakings.store(action)

    @_do.register
    def _use_solution(self, action: actions.UseSolution, done: Done) -> None:
        self.solutions.choose(action.solution, action.entry)

    @_do.register
    def _apply_adjustment(self, action: actions.ApplyAdjustment, done: Done) -> None:
        self.solutions.keep(done.position, action.adjustment)

    @_do.register
    def _georeference(self, action: actions.Georeference, done: Done) -> None:
        site = self.measured
        placing = self.placing = Placing(done.position, action, site.control.origin, site.plans, len(self.readings))
        self.points.update(placing.points(self.points))
        self.divisions.made = {entry: placing.division(made) for entry, made in self.divisions.made.items()}
        self.dumps = Dumps(self.readings, self.setups)
        self.stakings.convert(placing.with_height)
        self.readings.scale = action.placement.scale
        self._merge_settings()
        if action.adjustment:
            self.solutions.keep(done.position, action.adjustment)


def _merged(values: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A change to one key of a block, such as `tolerances`, leaves its other keys."""
    blocks = {k: values[k] | v for k, v in changes.items() if isinstance(v, dict) and isinstance(values.get(k), dict)}
    return values | changes | blocks
