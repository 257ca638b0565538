"""A job's divisions, and whether each still holds. Their points are plain coordinates, and never follow a change."""

import math
from typing import NamedTuple

from collector.errors import UserError
from collector.job.actions import Divide
from collector.survey.control import Control
from collector.survey.flags import Flag
from collector.survey.points import find_point
from collector.survey.position import HeightKind, Position, horizontal_miss
from collector.survey.setup import Setup
from collector.survey.spec import PointSpec
from collector.survey.survey import Survey
from collector.survey.table import Table

# Less than this is the rounding of a coordinate.
MOVED_ASIDE, MOVED_UP = 0.0001, 0.001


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


def has_moved(survey: Survey, was: PointSpec, most_aside: float = MOVED_ASIDE, most_up: float = MOVED_UP) -> bool:
    """A point that is gone has moved. A height counts only if `was` has one."""
    try:
        now, then = find_point(survey, was.name), survey.control.locate(was)
    except UserError:
        return True
    aside = math.hypot(*horizontal_miss(survey.control.ellipsoid, now.lat, now.lon, then.lat, then.lon, then.height))
    return aside > most_aside or (bool(then.kind) and (not now.kind or abs(now.height - then.height) > most_up))


def as_point(control: Control, name: str, position: Position, *, with_height: bool) -> PointSpec:
    """A position as coordinates to store. On a site, heights play no part in an area."""
    if not control.grid.on_earth:
        east, north = map(float, control.grid.project(position.lat, position.lon))
        return PointSpec(name=name, east=east, north=north)
    values = {"name": name, "lat": math.degrees(position.lat), "lon": math.degrees(position.lon)}
    if with_height and position.kind:
        values["h" if position.kind == HeightKind.ELLIPSOIDAL else "elevation"] = position.height
    return PointSpec.model_validate(values)
