"""A job's divisions, and whether each still holds. Their points are plain coordinates, and never follow a change."""

from typing import NamedTuple

from collector.job.actions import Divide
from collector.survey.flags import Flag
from collector.survey.pins import has_moved
from collector.survey.setup import Setup
from collector.survey.survey import Survey
from collector.survey.table import Table


class Standing(NamedTuple):
    entry: int
    action: Divide
    moved: tuple[str, ...]  # the points that are no longer where the division had them


class Divisions:
    def __init__(self) -> None:
        self.made: dict[int, Divide] = {}  # by journal entry
        self._judged: tuple[Survey, Setup, list[Standing]] | None = None

    def standing(self, survey: Survey) -> list[Standing]:
        """Judged again only when a setup has been solved again, as any shot that moves a point causes."""
        if not self.made:
            return []
        last = survey.setups[-1]
        if self._judged is None or self._judged[0] is not survey or self._judged[1] is not last:
            found = [
                Standing(entry, action, tuple(was.name for was in action.rests_on if has_moved(survey, was)))
                for entry, action in self.made.items()
            ]
            self._judged = survey, last, found
        return self._judged[2]

    def out_of_date(self, survey: Survey) -> set[str]:
        """The names of the design points of every division that no longer holds."""
        return {point.name for _, action, moved in self.standing(survey) if moved for point in action.points}

    def flag(self, survey: Survey, points: Table) -> None:
        if names := self.out_of_date(survey):
            rows = [row for row, name in enumerate(points.name) if name in names]
            points.flags[rows] |= int(Flag.DIVISION_OUT_OF_DATE)
