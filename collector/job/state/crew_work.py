"""The work of a job and of its crews, each under the project's names, for whatever takes in all of it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from collector.job.state.crew_points import in_project
from collector.job.state.job_state import JobState
from collector.survey.crews.naming import Naming
from collector.survey.observations.readings import Indices
from collector.survey.points.named_points import Points
from collector.survey.points.point_table import Table, shot_table


class CrewWork(NamedTuple):
    """One crew's state, or the job's own, and its names in the project."""

    state: JobState
    naming: Naming

    @property
    def crew(self) -> str:
        """The crew's name, or "" for the job's own work."""
        return self.naming.crew

    def own(self, shots: Indices) -> Indices:
        """Keep the shots that are not counted already under another copy of the crew's job."""
        return shots[self.naming.are_own(shots)] if self.naming.parent else shots

    def counted(self) -> Indices:
        """List the crew's own shots that count towards points."""
        readings = self.state.readings
        return self.own(np.flatnonzero(readings.counted(slice(0, len(readings)))))

    def unplaced_count(self) -> int:
        """Count the crew's own shots that would be points, if their setups could be solved."""
        readings = self.state.readings
        shots = (self.own(setup.shots(readings)) for setup in self.state.survey.setups if setup.station is None)
        return sum(int((readings.counted(own) & np.isfinite(readings.slope_distance[own])).sum()) for own in shots)

    def names(self, shots: Indices) -> list[str]:
        """Give the project's names of some shots."""
        names = self.state.readings.names[shots]
        return list(map(self.naming.of, names)) if self.naming.crews else names

    def shot_table(self, shots: Indices) -> Table:
        """Tabulate shots under the project's names. They keep their crew's numbers."""
        return self.named(shot_table(self.state.survey, shots))

    def named(self, table: Table) -> Table:
        """Give one of the crew's tables the project's names, in place."""
        if self.naming.crews:
            in_project(table, self.naming)
        return table

    def merged(self, points: Points) -> Indices:
        """List the crew's shots that some of the project's points are the means of."""
        return points.merged_of_crews.get(self.crew, np.empty(0, np.intp)) if self.crew else points.merged


def work_of(state: JobState, crew: str = "") -> CrewWork:
    """Give one crew's work, or for "" the job's own."""
    return CrewWork(state.crews.state_of(crew), state.crews.naming(crew))


def crews_work(state: JobState) -> list[CrewWork]:
    """List the other crews' work, in the order of their names."""
    return [work_of(state, crew) for crew in sorted(state.crews.loaded)]


def all_work(state: JobState) -> list[CrewWork]:
    """List the job's own work, and then its crews'."""
    return [work_of(state), *crews_work(state)]


def shot_count(state: JobState) -> int:
    """Count the shots of all crews, and those that copies of a job share once."""
    return sum(len(work.own(np.arange(len(work.state.readings)))) for work in all_work(state))


def point_names(state: JobState) -> set[str]:
    """Collect the project's name of everything that any crew has given, shot, stood on or been sent."""
    return set().union(*map(_names, all_work(state)))


def _names(work: CrewWork) -> Iterable[str]:
    survey = work.state.survey
    stations = (declaration.station for declaration in survey.declarations)
    names = (*work.state.points, *survey.readings.ids, *survey.sent_points, *stations)
    return map(work.naming.of, names) if work.naming.crews else names
