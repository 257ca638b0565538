"""The surveys of another crew's readings, computed against the project's control."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from collector.errors import UserError
from collector.job.state.proposals import (
    SystemMatch,
    crew_settings,
    placeable,
    proposed_points,
    restated_setup,
    sent_design_points,
    system_match,
)
from collector.job.state.setup_order import ordered_setups
from collector.job.state.stakings import design_names
from collector.job.state.surveys import Surveys
from collector.survey.adjustment.stored import adjusted_survey
from collector.survey.observations.readings import Indices
from collector.survey.points.control import Control
from collector.survey.points.fix import is_same_mark
from collector.survey.points.named_points import find_point
from collector.survey.setups.chain import Survey
from collector.survey.setups.compass import CompassRule
from collector.survey.setups.declaration import SetupDeclaration
from collector.survey.spec import PointSpec, Settings

if TYPE_CHECKING:
    from collector.job.state.crews import Crew
    from collector.job.state.job_state import JobState


class CrewSurveys(Surveys):
    """Keeps a replica's surveys. Its own control and settings serve only where the project has none."""

    def __init__(self) -> None:
        super().__init__()
        self.crew: Crew | None = None  # once the replica has been read
        self.match: SystemMatch = "same"
        self.proposals: dict[str, PointSpec] = {}  # all its given points that the project's system can hold
        self.namesakes: frozenset[str] = frozenset()  # given points whose names it has used for other places
        self._footing: tuple[object, ...] = ()
        self._settings: tuple[Settings, Settings, Settings] | None = None
        self._adjusted_as: tuple[object, ...] = ()
        self._compass: CompassRule | None = None

    def settings(self, stated: Settings) -> Settings:
        """Lay the project's settings over the crew's. While it is read it is a site job, so it opens no file."""
        if self.crew is None:
            return stated.model_copy(update={"crs": None, "geoid": None})
        project = self.crew.project.settings
        if self._settings is None or self._settings[0] is not stated or self._settings[1] is not project:
            self._settings = stated, project, crew_settings(stated, project)
        return self._settings[2]

    def measured(self, state: "JobState") -> Survey:
        if self.crew is None:
            return self._while_reading(state)
        project = self.crew.project
        theirs = project.measured
        footing = (theirs.control, state.settings, theirs.design, project.crews.arrangement)
        if self._measured is None or footing != self._footing:
            self._measured, self._declarations_are_stale, self._footing = None, True, footing
            self.match = system_match(state, project)
            self.proposals = placeable(proposed_points(state, project, self.match), theirs.control)
            state.readings.scale = project.readings.scale
        if self._declarations_are_stale or self._measured is None:
            self._measured, self._adjusted = self._declared(state, theirs), None
            self._declarations_are_stale = False
        return self._measured

    def _while_reading(self, state: "JobState") -> Survey:
        """Give a stand-in survey with the crew's setups, which a georeference or the end of format 1 asks for."""
        points = placeable(state.points, Control(state.settings, {}))
        survey = Survey(state.settings, state.accuracy, Control(state.settings, points), state.readings)
        survey.redeclare(ordered_setups(state.setups))
        return survey

    def declarations(self, state: "JobState", match: SystemMatch) -> list[SetupDeclaration]:
        """List the crew's setups, in the project's terms."""
        declarations = ordered_setups(state.setups)
        if state.georeference and match == "same":
            return [state.georeference.declaration(declaration, state.setups) for declaration in declarations]
        return [restated_setup(declaration, match) for declaration in declarations]

    def _declared(self, state: "JobState", project: Survey) -> Survey:
        declarations = self.declarations(state, self.match)
        was, self.namesakes = self.namesakes, frozenset(_measured_names(state, declarations, project.control.points))
        if self.namesakes:
            trial = self._survey(state, project, declarations, self._control_under(state, project))
            trial = replace(trial, with_checks=False)
            trial.redeclare(declarations)
            self.namesakes = frozenset(name for name in self.namesakes if _lies_elsewhere(name, trial, project))
        survey = self._measured
        control = survey.control if survey and was == self.namesakes else self._control_under(state, project)
        fresh = self._survey(state, project, declarations, control)
        if survey is None or survey.control is not control or survey.design != fresh.design:
            survey = fresh
        survey.redeclare(declarations)
        return survey

    def _control_under(self, state: "JobState", project: Survey) -> Control:
        given = project.control.points
        own = {name: point for name, point in self.proposals.items() if name not in given}
        if self.crew and self.match == "same":  # for its stakes to be held against
            own |= placeable(sent_design_points(state, self.crew.project), project.control)
        if not own and not self.namesakes:
            return project.control
        return project.control.with_points({name: given[name] for name in given if name not in self.namesakes} | own)

    def _survey(
        self, state: "JobState", project: Survey, declarations: Sequence[SetupDeclaration], control: Control
    ) -> Survey:
        assert self.crew
        sent = state.stream.points_by_name if self.match in ("same", "site") else {}
        design = design_names(control.points, state.stakings, declarations, state.readings)
        design |= project.design - self.namesakes
        accuracy = state.accuracy or project.settings.accuracy
        return Survey(state.settings, accuracy, control, state.readings, sent, design, others=self.crew.others)

    def in_force(self, state: "JobState") -> Survey:
        """Return the survey under the solution that the project has chosen."""
        measured = self.measured(state)
        if self.crew is None:
            return measured
        project = self.crew.project
        solutions = project.solutions
        if solutions.chosen == "compass":
            if not (self._compass and self._compass.is_of(measured)):
                self._compass, self._adjusted = CompassRule(measured), None
            if self._adjusted is None or self._adjusted_as:
                self._adjusted, self._adjusted_as = self._compass.adjusted(), ()
            return self._adjusted
        if solutions.entry is None or project.surveys.in_force(project) is project.measured:
            return measured
        adjusted_as = (solutions.entry, bool(solutions.changes))
        if self._adjusted is None or adjusted_as != self._adjusted_as:
            adjustment, self._adjusted_as = solutions.adjustments[solutions.entry], adjusted_as
            self._adjusted = adjusted_survey(measured, adjustment, out_of_date=adjusted_as[1], naming=self.crew.naming)
        return self._adjusted

    def judge_georeference(self, state: "JobState", survey: Survey) -> None:
        if self.crew and self.crew.project.georeference:
            state.readings.common_flags = self.crew.project.survey.readings.common_flags

    def shots_added(self, start: int, *, adjustment_is_stored: bool) -> None:
        if self.crew and self._measured:
            given, own = self.crew.project.points, self.crew.state.points
            names = self._measured.readings.names[start:]
            self._declarations_are_stale |= any(name in given and name not in own for name in names)
        super().shots_added(start, adjustment_is_stored=bool(self._adjusted_as))

    def shots_edited(self, shots: Indices, old_names: Sequence[str]) -> None:
        super().shots_edited(shots, old_names)
        self.forget_declarations()

    def relabel(self, point: PointSpec) -> None:
        self.forget()


def _measured_names(
    state: "JobState", declarations: Sequence[SetupDeclaration], given: Mapping[str, PointSpec]
) -> Iterator[str]:
    """Name the project's given points that a crew never had, and has found a position of its own for."""
    readings, first_use = state.readings, dict[str, SetupDeclaration]()
    for declaration in declarations:
        for name in (declaration.station, *declaration.backsights, declaration.benchmark or ""):
            first_use.setdefault(name, declaration)
    for name in (given.keys() & {*readings.names, *first_use}) - state.points.keys():
        shot, user = readings.first_fix_of(name), first_use.get(name)
        is_shot_first = shot is not None and (user is None or shot < user.first)
        if is_shot_first or (user and user.station == name and len(user.backsights) > 1 and not user.coordinates):
            yield name


def _lies_elsewhere(name: str, crew: Survey, project: Survey) -> bool:
    """Tell whether a crew's point is another mark than the project's. It is if that one is constructed."""
    given = project.control.position(name)
    try:
        return given is None or not is_same_mark(project.control.ellipsoid, given, find_point(crew, name))
    except UserError:
        return False
