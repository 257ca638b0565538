"""A job's divisions, and whether each still holds. Their points are plain coordinates, and never follow a change."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.job.actions.kinds import Divide, EditShots, Georeference
from collector.job.state.applied_georeference import Georeferencing
from collector.job.state.registry import ActionEntry, applies
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.parcels.record import with_names
from collector.survey.points.named_points import built_on, find_point
from collector.survey.points.pins import has_moved
from collector.survey.points.point_table import Table
from collector.survey.setups.chain import Survey
from collector.survey.setups.solved_setup import SolvedSetup

# Metres. Heights only scale a parcel: all its vertices raised by this much add 1.6 m² to 100 ha.
MOST_RISE = 5.0


class Standing(NamedTuple):
    """How a division stands."""

    entry: int
    action: Divide
    moved: tuple[str, ...]  # the points that have left the place where the division had them


class _JudgedDivision(NamedTuple):
    survey: Survey
    last_setup: SolvedSetup
    standing: list[Standing]
    doubts: dict[str, Flag]


class Divisions:
    """Holds the divisions that were made, and judges whether their vertices are still where they were."""

    def __init__(self, georeferencing: Georeferencing) -> None:
        self._georeferencing = georeferencing
        self.made: dict[int, Divide] = {}  # by journal entry
        self._judged: _JudgedDivision | None = None

    @applies(Divide)
    def _divide(self, action: Divide, entry: ActionEntry) -> None:
        self.made[entry.position] = action

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> None:
        self.made = {position: self._georeferencing.in_force.division(made) for position, made in self.made.items()}

    @applies(EditShots)
    def _follow_names(self, action: EditShots, entry: ActionEntry) -> None:
        if action.vertices:
            self.made = {position: _renamed(made, action.vertices) for position, made in self.made.items()}

    def judge_again(self) -> None:
        """Forget the verdicts, after a correction."""
        self._judged = None

    def standing(self, survey: Survey) -> list[Standing]:
        """Say of each division which of its points have moved."""
        return self._judge(survey).standing if self.made else []

    def doubts(self, survey: Survey) -> Mapping[str, Flag]:
        """Give the doubts that points have from divisions, which `find_point` cannot know of.

        A division's points have those of the parcel's vertices, and pass them on to corners and crossings.
        """
        return self._judge(survey).doubts if self.made else {}

    def out_of_date(self, survey: Survey) -> set[str]:
        """Name the points that rest on a division which no longer holds."""
        return {name for name, flags in self.doubts(survey).items() if Flag.DIVISION_OUT_OF_DATE in flags}

    def flag(self, survey: Survey, points: Table) -> None:
        """Add to a table of points the doubts that they have from divisions."""
        if doubts := self.doubts(survey):
            points.flags |= np.array([doubts.get(name, 0) for name in points.name], np.int64)

    def _judge(self, survey: Survey) -> _JudgedDivision:
        """Judge again only when a setup has been solved again, as any shot that moves or doubts a point causes."""
        last, limits = survey.setups[-1], survey.settings.tolerances
        if self._judged is None or self._judged.survey is not survey or self._judged.last_setup is not last:
            self._judged = judged = _JudgedDivision(survey, last, [], {})
            for entry, action in self.made.items():
                moved = [p.name for p in action.rests_on if has_moved(survey, p, limits.horizontal, MOST_RISE)]
                judged.standing.append(Standing(entry, action, tuple(moved)))
                flags = _vertex_doubts(survey, action, judged.doubts)
                if flags := flags | Flag.DIVISION_OUT_OF_DATE if moved else flags:
                    _pass_on(survey, [point.name for point in action.points], flags, judged.doubts)
        return self._judged


def _renamed(action: Divide, names: Mapping[str, str]) -> Divide:
    rests_on = tuple(point.model_copy(update={"name": names.get(point.name, point.name)}) for point in action.rests_on)
    spec = action.spec
    if spec.parallel_to:
        spec = spec.model_copy(update={"parallel_to": with_names(spec.parallel_to, names)})
    elif spec.through:
        spec = spec.model_copy(update={"through": names.get(spec.through, spec.through)})
    outline = action.outline and action.outline.renamed(names)
    return action.model_copy(update={"rests_on": rests_on, "spec": spec, "outline": outline})


def _vertex_doubts(survey: Survey, action: Divide, earlier: Mapping[str, Flag]) -> Flag:
    flags = NO_FLAGS
    for name in {point.name for point in action.rests_on} - {point.name for point in action.points}:
        with suppress(UserError):  # a vertex that is gone puts the division out of date
            flags |= find_point(survey, name).flags | earlier.get(name, NO_FLAGS)
    return flags


def _pass_on(survey: Survey, names: list[str], flags: Flag, doubts: dict[str, Flag]) -> None:
    """Add the flags to the doubts of these points, and of all that is constructed from them."""
    dependents: dict[str, list[str]] = {}
    for point in survey.control.points.values():
        for name in built_on(point):
            dependents.setdefault(name, []).append(point.name)
    while names:
        name = names.pop()
        doubts[name] = doubts.get(name, NO_FLAGS) | flags
        names += dependents.pop(name, [])
