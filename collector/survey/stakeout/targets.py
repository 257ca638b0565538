"""The kinds of thing that can be staked. Each answers the same few questions, so guidance is written once."""

from dataclasses import replace
from functools import reduce
from operator import or_
from typing import NamedTuple, Protocol

import numpy as np

from collector.errors import NotFound, UserError
from collector.messages import message
from collector.survey import plane
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.ground_plane import GroundPlane
from collector.survey.points.named_points import find_point
from collector.survey.points.point_table import locate, shot_table
from collector.survey.setups.chain import Survey
from collector.survey.stakeout.request import StakeoutSpec


class OnLine(NamedTuple):
    """Where the pole stands, measured along a line or an arc."""

    chainage: float
    offset: float
    along_sight: float | None  # to the line, away from the instrument, without turning it


class StakeTarget(Protocol):
    """Something to stake, as the job now stands. A new kind needs this, and a branch in the engine's `design_of`."""

    @property
    def flags(self) -> Flag:
        """The flags of the points that it rests on."""

    @property
    def length(self) -> float | None:
        """How far its chainages run, if it has any."""

    def outline(self, steps: int) -> list[Fix]:
        """Give places along it from end to end, for drawing it."""

    def position(self, stake: StakeoutSpec, pole: Fix | None) -> Fix:
        """Give the place of one stake. With no chainage, that is the place nearest to the pole."""

    def locate(self, pole: Fix, station: Fix, stake: StakeoutSpec) -> OnLine | None:
        """Say where a pole stands along it, if it has chainages."""


class PointTarget(NamedTuple):
    """One place: a point, or one shot."""

    place: Fix

    @property
    def flags(self) -> Flag:
        return self.place.flags

    @property
    def length(self) -> None:
        return None

    def outline(self, steps: int) -> list[Fix]:
        return []

    def position(self, stake: StakeoutSpec, pole: Fix | None) -> Fix:
        return self.place

    def locate(self, pole: Fix, station: Fix, stake: StakeoutSpec) -> None:
        return None


class PathTarget:
    """A line or an arc through points, laid out on the ground, with an even grade between its ends."""

    def __init__(self, survey: Survey, names: tuple[str, ...], *, is_line: bool, radius: float | None) -> None:
        self._points = [find_point(survey, name) for name in names]
        self._ground = GroundPlane(survey, self._points[0])
        flat = [self._ground.flatten(point) for point in self._points]
        self.path: plane.Line | plane.Arc
        try:
            if is_line:
                self.path = plane.Line(*flat)
            elif radius is None:
                self.path = plane.Arc.through(*flat)
            else:
                self.path = plane.Arc.with_radius(flat[0], flat[1], radius)
        except UserError as error:
            raise UserError(
                message("stakeout.bad_path", "{path}: {cause}", path="-".join(names), cause=error.message)
            ) from error

    @property
    def flags(self) -> Flag:
        return reduce(or_, (point.flags for point in self._points), NO_FLAGS)

    @property
    def length(self) -> float:
        return self.path.length

    def outline(self, steps: int) -> list[Fix]:
        return [self._at(chainage, 0.0) for chainage in np.linspace(0, self.length, steps + 1).tolist()]

    def position(self, stake: StakeoutSpec, pole: Fix | None) -> Fix:
        chainage = stake.chainage
        if chainage is None:
            chainage = self.path.locate(self._ground.flatten(pole))[0] if pole else 0.0
        return self._at(chainage, stake.offset)

    def _at(self, chainage: float, offset: float) -> Fix:
        start, end = self._points[0], self._points[-1]
        position = self._ground.position(self.path.point_at(chainage, offset))
        if start.kind != end.kind or start.kind == HeightKind.NONE:
            return position
        height = start.height + (end.height - start.height) * chainage / self.path.length
        return replace(position, height=height, kind=start.kind)

    def locate(self, pole: Fix, station: Fix, stake: StakeoutSpec) -> OnLine:
        flat = self._ground.flatten(pole)
        try:
            along = self.path.along_sight(self._ground.flatten(station), flat, stake.offset)
        except UserError:  # the pole is on the station, so there is no line of sight
            along = None
        chainage, aside = self.path.locate(flat)
        return OnLine(float(chainage), float(aside), None if along is None else float(along))


def target_of(survey: Survey, spec: StakeoutSpec) -> StakeTarget:
    """Make the target that a request names."""
    if names := spec.line or spec.arc:
        return PathTarget(survey, names, is_line=spec.line is not None, radius=spec.radius)
    return PointTarget(shot_position(survey, spec.shot) if spec.shot else find_point(survey, spec.target or ""))


def shot_position(survey: Survey, number: int) -> Fix:
    """Give the position of one shot, with its flags, or refuse one that has none."""
    readings = survey.readings
    if number > len(readings):
        raise NotFound(
            message(
                "stakeout.no_such_shot",
                "the job has no shot {shot}, only {count}: choose one of those",
                shot=number,
                count=len(readings),
            )
        )
    shots = readings.numbered(number, number)
    if np.any(readings.left_out[shots]):
        raise UserError(
            message("stakeout.shot_left_out", "shot {shot} is left out: restore it, or stake another", shot=number)
        )
    position = locate(survey, shots, mean_faces=True, sigmas=False).position(0)
    if position is None:
        raise UserError(
            message("stakeout.shot_unplaced", "shot {shot} has no position yet: see its flags", shot=number)
        )
    return replace(position, flags=Flag(int(shot_table(survey, shots).flags[0])))
