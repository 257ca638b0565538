"""The other crews whose journals a job has merged, and the marks that tie their work together."""

import weakref
from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING

from collector.errors import NotFound, UserError
from collector.job.actions.crew_parts import MergedCrew
from collector.job.actions.kinds import CorrectCrew, MergeCrews
from collector.job.state.crew_surveys import CrewSurveys
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.messages import Listed, Message, message
from collector.survey.crews.borrowing import finished_point, first_point
from collector.survey.crews.naming import Naming, prefixed
from collector.survey.points.fix import Fix
from collector.survey.points.point_table import own_origin
from collector.survey.setups.chain import Survey
from collector.survey.setups.resolver import ResolvedPoint

if TYPE_CHECKING:
    from collector.job.state.job_state import JobState

_revisions = count(1)  # through all states, so that one that is loaded again never repeats an earlier one's


class Crew:
    """Another crew's work in a job. Its `state` is a whole job's, computed against the project's control."""

    def __init__(self, crews: "Crews", merged: MergedCrew, state: "JobState", surveys: CrewSurveys) -> None:
        self.name, self.key, self.state, self.surveys = merged.name, merged.replica, state, surveys
        self.others = _Others(crews, self.name)
        self.job_id = ""  # which its copies share
        self.reached = 0  # the last position of its journal that the state has
        self.overlaid: list[ActionEntry] = []  # other jobs' corrections, which the state has after those
        self.fault: Message | None = None  # why its journal is read no further
        self.parent: str | None = None  # the crew, or "" for the job itself, whose job it is a copy of
        self.shared_until = 0  # the last position that it shares with that one
        self._crews = weakref.proxy(crews)

    @property
    def project(self) -> "JobState":
        project: JobState = self._crews.project
        return project

    @property
    def naming(self) -> Naming:
        """How its points are named in the project. Ask again after any change to the job."""
        naming: Naming = self._crews.naming(self.name)
        return naming

    def project_name(self, name: str) -> str:
        """Give the project's name for what this crew calls so."""
        return self.naming.of(name)


class Crews:
    """Holds what the journal says of other crews. `store.crew_loading` reads their replicas to match."""

    def __init__(self, project: "JobState", own_name: str) -> None:
        self._project, self.own_name = weakref.ref(project), own_name
        self.merged: dict[str, MergedCrew] = {}  # by the replica's key, in the order of their first merges
        self.corrections: list[ActionEntry] = []
        self.ties: dict[str, tuple[str, ...]] = {}  # by the mark's name
        self.loaded: dict[str, Crew] = {}  # by name
        self.revision = 0  # changes whenever any crew's work does
        self.arrangement = 0  # changes whenever the crews or their ties do
        self.borrowers: set[str] = set()  # the crews whose setups rest on other crews' points
        self.being_solved: list[str] = []
        self._others = _Others(self, "")
        self._standing: tuple[int, dict[str, list[str]]] = (0, {})
        self._namings: dict[str, tuple[object, Naming]] = {}

    def __iter__(self) -> Iterator[Crew]:
        return iter(self.loaded.values())

    def __len__(self) -> int:
        return len(self.loaded)

    def __getitem__(self, name: str) -> Crew:
        if name in self.loaded:
            return self.loaded[name]
        crews = Listed([self.own_name, *self.loaded])
        raise NotFound(
            message("crews.no_such", "The job has no crew {name}. Choose from {crews}.", name=name, crews=crews)
        )

    @property
    def project(self) -> "JobState":
        project = self._project()
        assert project
        return project

    @property
    def others(self) -> "_Others | None":
        """The crews, as the job's own survey sees them."""
        return self._others if self.loaded else None

    def state_of(self, crew: str) -> "JobState":
        """Return a crew's state, or for "" the job's own."""
        return self[crew].state if crew else self.project

    def naming(self, crew: str = "") -> Naming:
        """Return the naming of a crew's points, or of the job's own, with its survey as measured."""
        survey, member = self.state_of(crew).measured, self.loaded.get(crew)
        basis = (survey, self.revision, member and member.parent == "" and self.project.measured)
        if crew not in self._namings or self._namings[crew][0] != basis:
            given, namesakes = self.project.points, member.surveys.namesakes if member else frozenset()
            tied = {name: crews[0] for name, crews in self.standing_ties().items() if crew in crews}
            prefixes = {name: name for name in self.loaded} | {self.own_name: ""} if self.loaded else {}
            parent = self.naming(member.parent) if member and member.parent is not None else None
            shared = member.shared_until if member else 0
            naming = Naming(survey, crew, prefixes, lambda n: n in given and n not in namesakes, tied, parent, shared)
            self._namings[crew] = basis, naming
        return self._namings[crew][1]

    def namings(self) -> list[Naming]:
        """List the job's own naming, and then every crew's."""
        return [self.naming(crew) for crew in ("", *self.loaded)]

    def standing_ties(self) -> dict[str, list[str]]:
        """Give the crews of each tied mark. The first lists it: the job's own, or else the first by name."""
        if self._standing[0] != self.revision:
            present = {name: sorted(c for c in crews if self._has(c, name)) for name, crews in self.ties.items()}
            self._standing = self.revision, {name: crews for name, crews in present.items() if len(crews) > 1}
        return self._standing[1]

    def _has(self, crew: str, name: str) -> bool:
        """Tell whether a crew still has a point of that name, which a correction may have taken since the tie."""
        if crew and crew not in self.loaded:
            return False
        survey = self.state_of(crew).measured
        is_stood_on = any(declaration.station == name for declaration in survey.declarations)
        return is_stood_on or name in survey.control.points or survey.readings.first_fix_of(name) is not None

    def leader(self) -> str:
        """Name the crew whose first setup may make up a site's place and north: the first that has measured."""
        crews = ("", *self.loaded)
        return next((crew for crew in crews if len(self.state_of(crew).readings)), "")

    def corrected(self) -> None:
        """Take note of a correction of the job's own, which may move or rename any crew's points."""
        if self.loaded:
            self.revision = next(_revisions)
        self.changed("")

    def changed(self, crew: str) -> None:
        """Take note that a crew's work has changed, or for "" the job's own."""
        if crew:
            self.revision = next(_revisions)
            self.project.surveys.crews_changed()
        if self.borrowers - {crew}:
            borrowers, self.borrowers = self.borrowers, set()
            for borrower in borrowers & {"", *self.loaded}:
                self.state_of(borrower).surveys.forget()

    def rearranged(self) -> None:
        """Take note that crews have come or gone, or that their ties or their leader have changed."""
        self.revision = self.arrangement = next(_revisions)
        self.project.surveys.forget()

    @applies(MergeCrews)
    def _merge(self, action: MergeCrews, entry: ActionEntry) -> Stale:
        for crew in action.crews:
            is_followed = crew.replica in self.merged and self.merged[crew.replica].until is None
            self.merged[crew.replica] = crew.model_copy(update={"until": None}) if is_followed else crew
        self.ties |= {tie.name: tie.crews for tie in action.ties}
        self.rearranged()
        return EVERYTHING

    @applies(CorrectCrew)
    def _correct(self, action: CorrectCrew, entry: ActionEntry) -> None:
        self.corrections.append(entry)


class _Others:
    """Answers one crew's survey about the rest of the project."""

    def __init__(self, crews: Crews, crew: str) -> None:
        self._crews: Crews = weakref.proxy(crews)
        self._crew = crew

    @property
    def is_leading(self) -> bool:
        crews, crew, leader = self._crews, self._crew, self._crews.leader()
        while crew != leader and crew in crews.loaded and (parent := crews.loaded[crew].parent) is not None:
            crew = parent
        return crew == leader

    def _owner(self, name: str) -> tuple[str, str] | None:
        """Give the other crew that has a point, and its name there. The project has the constructed points."""
        crews, member = self._crews, self._crews.loaded.get(self._crew)
        if given := crews.project.points.get(name):
            return ("", name) if member and given.constructed and name not in member.surveys.namesakes else None
        prefix, _, own = name.partition(":")
        crew = prefix if prefix in crews.loaded else "" if prefix == crews.own_name else self._crew
        return (crew, own) if own and crew != self._crew else None

    def owns(self, name: str) -> bool:
        return self._owner(name) is not None

    def _beside(self, crew: str, asking: Survey) -> Survey:
        state = self._crews.state_of(crew)
        return state.measured if asking.solution.name == "measured" else state.surveys.in_force(state)

    def point(self, name: str, asking: Survey, *, for_setup: bool) -> ResolvedPoint | None:
        crews, owner = self._crews, self._owner(name)
        assert owner
        crew, own = owner
        if own in (tied := crews.standing_ties()) and crew in tied[own] and tied[own][0] != self._crew:
            crew = tied[own][0]
        if not for_setup:
            try:
                return finished_point(self._beside(crew, asking), own, prefixed(crew, own))
            except UserError:
                return None
        crews.borrowers.add(self._crew)
        is_being_solved = crew in crews.being_solved
        crews.being_solved.append(self._crew)
        try:
            # The compass rule solves a whole survey at once, so a crew that is waiting for this one cannot have it.
            waits = is_being_solved and asking.solution.name == "compass"
            survey = crews.state_of(crew).measured if waits else self._beside(crew, asking)
            if not is_being_solved and not crews.naming(crew).borrowed():
                _ = survey.setups  # so that the point has the doubts which later setups raise
            return first_point(survey, own, prefixed(crew, own), is_being_solved=is_being_solved)
        finally:
            crews.being_solved.pop()

    def origin(self, asking: Survey) -> Fix | None:
        surveys = (asking if crew == self._crew else self._beside(crew, asking) for crew in ("", *self._crews.loaded))
        return next(filter(None, map(own_origin, surveys)), None)
