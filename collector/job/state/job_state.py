"""What a journal amounts to. It is built by taking the shots, records and actions in order, and is never stored."""

import math
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import cast

from collector.job.actions.base import Action
from collector.job.actions.kinds import (
    ApplyAdjustment,
    Georeference,
    MergeCrews,
    PutPoints,
    Redecode,
    Undo,
    UseSolution,
)
from collector.job.schema import InstrumentSpec, JobFile, SolutionName
from collector.job.state.applied_georeference import AppliedGeoreference, Georeferencing
from collector.job.state.chosen_solution import Solutions
from collector.job.state.configuration import Configuration
from collector.job.state.crew_points import with_crews
from collector.job.state.crew_surveys import CrewSurveys
from collector.job.state.crews import Crews
from collector.job.state.dumps import Dumps
from collector.job.state.format_1 import Format1, Reinterpreted
from collector.job.state.from_office import OfficePoints, parts_of
from collector.job.state.given_points import GivenPoints
from collector.job.state.instrument_stream import RecordEntry as RecordEntry
from collector.job.state.instrument_stream import Stream
from collector.job.state.job_baselines import JobBaselines
from collector.job.state.job_designs import JobDesigns
from collector.job.state.kept_parcels import KeptParcels
from collector.job.state.line_mends import LineMends
from collector.job.state.next_shot import NextShot
from collector.job.state.registry import EVERYTHING, Stale, applies, handlers_of
from collector.job.state.registry import ActionEntry as ActionEntry
from collector.job.state.road_sections import RoadSections
from collector.job.state.setup_actions import SetupActions
from collector.job.state.setup_book import SetupBook
from collector.job.state.shot_columns import ShotBatch, amend_shots
from collector.job.state.shot_corrections import ShotCorrections
from collector.job.state.stakings import Staking, Stakings
from collector.job.state.standing_divisions import Divisions
from collector.job.state.surveys import Surveys
from collector.job.store.inbox import Inbox
from collector.survey.observations.readings import Readings, Role
from collector.survey.points.named_points import Points, all_points
from collector.survey.setups.chain import Survey
from collector.survey.spec import Accuracy, Settings
from drivers.records import Backsight, Computed, Point, Rejected, Setting, Station


class JobState:
    """Joins the components of a job, hands each action to those that apply it, and keeps the surveys up to date."""

    def __init__(
        self, folder: Path | None = None, format_1_until: int = 0, crew: str = "", surveys: CrewSurveys | None = None
    ) -> None:
        """With `surveys`, it is a replica of another crew's job, computed against a project's control."""
        self.is_replica = surveys is not None
        self.folder = folder
        self.history: list[ActionEntry] = []
        readings = self.readings = Readings()
        self.stream, self.setups = Stream(readings), SetupBook(readings)
        format_1 = self._format_1 = Format1(format_1_until, readings, self.setups)
        georeferencing = self._georeferencing = Georeferencing(readings)
        self._configuration, given = Configuration(format_1), GivenPoints(format_1, georeferencing)
        self.points = given.by_name
        self.next_shot = NextShot(readings, self.points, format_1_until)
        self.corrections = ShotCorrections(readings, format_1.note_shots)
        self.stakings, self.divisions = Stakings(readings, georeferencing), Divisions(georeferencing)
        joining = self.stream, self.setups, self.next_shot, self.corrections, self.stakings
        self.dumps = Dumps(readings, *joining, format_1)
        self.solutions, self.surveys = Solutions(), surveys or Surveys()
        self.crews = Crews(self, crew)
        self.designs, self.line_mends = JobDesigns(), LineMends()
        setups = SetupActions(self.setups, self.next_shot, self.stakings, self.stream, georeferencing, format_1)
        components = [georeferencing, self._configuration, given, setups, self.next_shot, self.corrections]
        components += [self.stakings, self.divisions, self.dumps, _SolutionActions(self.solutions), _JournalActions()]
        components += [self.line_mends, self.designs, self.crews]
        self.road_sections = RoadSections()
        self.parcels = KeptParcels(self.divisions, self.crews)
        self.office_points = OfficePoints(self.points)
        components += [self.road_sections, self.parcels, self.office_points]
        self.inbox = Inbox()
        self.baselines = JobBaselines()
        self._handlers = handlers_of([*components, self.baselines])

    @property
    def file(self) -> JobFile:
        return self._configuration.file

    @property
    def settings(self) -> Settings:
        return self.surveys.settings(self._configuration.settings)

    @property
    def stated_settings(self) -> Settings:
        """The job's own, which for a replica are only proposals."""
        return self._configuration.settings

    @property
    def project(self) -> "JobState":
        """The job that holds this replica, or else this job itself."""
        return self.surveys.crew.project if isinstance(self.surveys, CrewSurveys) and self.surveys.crew else self

    def last_correction_but(self, *kinds: type[Action]) -> int:
        """Give the position of the latest correction that is of none of these kinds, or 0 if there is none."""
        return next((entry.position for entry in reversed(self.history) if not isinstance(entry.action, kinds)), 0)

    def is_overdue(self, now: float) -> bool:
        """Tell whether the setup has stood unused for so long that the tripod may have moved."""
        return now - self.setups.last_active > self.settings.tolerances.resume_hours * 3600

    def is_from_office(self, name: str) -> bool:
        """Tell whether a given point is as the office sent it."""
        return name in self.points and self.points[name] is self.office_points.taken.get(name)

    def note_rebuilt(self) -> None:
        """Take note, before any entry is applied, that the paths in the journal are another machine's."""
        self._configuration.is_rebuilt = True

    @property
    def instrument(self) -> InstrumentSpec:
        return self._configuration.instrument

    @property
    def accuracy(self) -> Accuracy | None:
        return self._configuration.accuracy

    @property
    def georeference(self) -> AppliedGeoreference | None:
        return self._georeferencing.applied

    @property
    def staking(self) -> Staking:
        return self.stakings.current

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
    def last_active(self) -> float:
        return self.setups.last_active

    @property
    def undone(self) -> dict[int, int]:
        """Each entry that was undone, and the position of its undo. Loading sets it before the first entry."""
        return self._format_1.undone

    @undone.setter
    def undone(self, entries: dict[int, int]) -> None:
        self._format_1.undone = entries

    @property
    def reinterpreted(self) -> Reinterpreted | None:
        """The entries of format 1 whose meaning has changed, and the points that rest on them."""
        self._reach(math.inf)
        return self._format_1.conclusion

    def _reach(self, position: float) -> None:
        if self._format_1.is_open and position > self._format_1.until:
            self._format_1.close(self.points, self.next_shot.newly_flagged, lambda: self.measured)

    @property
    def measured(self) -> Survey:
        """The survey before any adjustment."""
        return self.surveys.measured(self)

    @property
    def survey(self) -> Survey:
        """The survey with the solution that is in force."""
        survey = self.surveys.in_force(self)
        self.surveys.judge_georeference(self, survey)
        return survey

    @property
    def solution(self) -> SolutionName:
        """The solution in force. An adjustment that was made in another coordinate system cannot be."""
        return cast(SolutionName, self.survey.solution.name)

    def all_points(self, only: Collection[str] | None = None) -> Points:
        """Return the points of the job and of its crews. With `only`, compute just those names."""
        sent = [point for _, point in self.sent_points if only is None or point.name in only]
        points = all_points(self.survey, sent if self.survey.sent_points or not self.is_replica else [], only)
        self.divisions.flag(self.survey, points.table)
        if self.georeference and self.readings.common_flags and not self.is_replica:
            self.georeference.flag(self.points, points.table)
        return with_crews(points, self.crews, only) if self.crews else points

    def add(self, batch: ShotBatch, others: Sequence[RecordEntry] = ()) -> None:
        """Take shots, and the records that came among them."""
        if batch.shots and self.dumps.joining_from is not None:
            self.dumps.add(batch)
            return
        latest = self.stream.latest_shot
        with self.readings.arriving():
            new = self.stream.add(batch, others)
            if batch.shots:
                if self.setups.note_pauses(batch.times, new.start, self.stated_settings.tolerances.resume_hours * 3600):
                    self.surveys.forget_declarations()
                self.next_shot.label(new, as_trials=self.staking.design is not None)
        # What a record adds to "the shot before" is of the last live one, whatever has joined since.
        computed = [(entry.shots_before - 1, entry.record) for entry in others if isinstance(entry.record, Computed)]
        amend_shots(self.readings, [(shot if shot >= new.start else latest, record) for shot, record in computed])
        for entry in others:
            self._take_record(entry)
        if self._has_losses and any(new.start <= (setup.first_shot or 0) for setup in self.file.setups[1:]):
            self.surveys.forget_declarations()
        if batch.shots:
            self.surveys.shots_added(new.start, adjustment_is_stored=self.solutions.entry is not None)
            if self.crews and new.start == 0:  # the job's own crew now leads
                self.crews.rearranged()
        self.crews.changed("")

    @property
    def _has_losses(self) -> bool:
        """Whether lines were lost, so that the names of shots can settle where a setup of the file's begins."""
        return bool(self.setups.rejections) or not self.readings.joined.is_unused

    def _take_record(self, entry: RecordEntry) -> None:
        position, shots, _, record = entry
        if isinstance(record, Rejected):
            self.setups.rejections.append(shots)
            self.stream.last_rejected.append(entry)
            self.surveys.line_rejected(shots)
        elif isinstance(record, Point):
            if self.stream.hear_point(shots, record):
                self.surveys.point_sent(shots)
        elif isinstance(record, Station) and self.setups.hear_station(position, shots, record):
            self.surveys.forget_declarations()
            if record.sightings_before:
                self._set_aside(slice(max(0, shots - record.sightings_before), shots))
        elif isinstance(record, Backsight):
            self.setups.hear_backsight(position, shots, record)
            self.surveys.forget_declarations()

    def _set_aside(self, sightings: slice) -> None:
        """A free station's own sightings were not taken from the setup before it."""
        self.readings.role[sightings] = Role.FREE_STATION_SIGHT
        self.readings.forget_index()
        self.surveys.forget_from(sightings.start)

    def is_changed_by(self, file: JobFile) -> bool:
        """Say whether reading this job file would change the job."""
        return self._configuration.is_changed_by(file)

    def adopt(self, old: "JobState") -> None:
        """Keep the setups that an earlier, whole state of this job had solved, where they rest on the same values."""
        self.surveys.adopt(self, old.surveys)

    def apply(self, entry: ActionEntry) -> None:
        """Apply an action, and forget only what it has made stale."""
        self._reach(entry.position)
        if isinstance(entry.action, Georeference):
            self._georeferencing.site = self.measured
        carried = entry.action.carried if isinstance(entry.action, MergeCrews) else ()
        actions = (*parts_of(entry.action), entry.action, *(correction.action for correction in carried))
        for stale in [handle(action, entry) for action in actions for handle in self._handlers[type(action)]]:
            self._forget(stale or Stale())
        if entry.action.is_correction:
            self.crews.corrected()
            self.history.append(entry)
            for verdicts in (self.divisions, self.stakings, self._georeferencing):
                verdicts.judge_again()

    def _forget(self, stale: Stale) -> None:
        if stale.everything:
            self.surveys.forget()
        if stale.setups_from is not None:
            self.surveys.forget_declarations()
            self.surveys.forget_from(stale.setups_from)
        if len(stale.shots):
            self.surveys.shots_edited(stale.shots, stale.old_names)
            if self._has_losses and self.file.setups:
                self.surveys.forget_declarations()
        for point in stale.labels:
            self.surveys.relabel(point)

    def pass_over(self, entry: ActionEntry) -> None:
        """Note an entry that was undone later, without applying it."""
        if isinstance(entry.action, PutPoints) and self._format_1.holds(entry.position):
            self._format_1.state_points(entry.position, {p.name: p for p in entry.action.points}, stands=False)
        self.history.append(entry)


class _SolutionActions:
    def __init__(self, solutions: Solutions) -> None:
        self._solutions = solutions

    @applies(UseSolution)
    def _use(self, action: UseSolution, entry: ActionEntry) -> Stale:
        self._solutions.choose(action.solution, action.entry)
        return EVERYTHING

    @applies(ApplyAdjustment)
    def _adjust(self, action: ApplyAdjustment, entry: ActionEntry) -> Stale:
        self._solutions.keep(entry.position, action.adjustment)
        return EVERYTHING

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> Stale:
        if action.adjustment:
            self._solutions.keep(entry.position, action.adjustment)
        return EVERYTHING


class _JournalActions:
    """These take effect as the journal is read, so by the time that they are applied there is nothing left to do."""

    @applies(Undo)
    def _undo(self, action: Undo, entry: ActionEntry) -> None:
        """The entry that it names was never applied."""

    @applies(Redecode)
    def _redecode(self, action: Redecode, entry: ActionEntry) -> None:
        """The journal has laid its records over the old ones."""
