"""Guidance to a design point, a line or an arc."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Values
from collector.geodesy.polar import signed, to_face_one
from collector.survey.flags import DOUBTS, Flag
from collector.survey.points.fix import Fix, HeightKind, height_difference, horizontal_miss
from collector.survey.setups.chain import Survey
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.spec import Tolerances
from collector.survey.stakeout.request import StakeoutSpec
from collector.survey.stakeout.targets import OnLine, StakeTarget, target_of


class Aim(NamedTuple):
    """What the instrument reads with the prism on the design point."""

    azimuth: float
    hz: float
    zenith: float
    slope_distance: float
    horizontal_distance: float


class Move(NamedTuple):
    """The move from the pole to the design point. `right` is the operator's."""

    east: float
    north: float
    distance: float
    out: float
    right: float
    up: float | None
    within_tolerance: bool


class Design:
    """One stake of a target, with any height that was typed for it."""

    def __init__(self, survey: Survey, spec: StakeoutSpec, target: StakeTarget | None = None) -> None:
        self.survey, self.spec = survey, spec
        self.target = target_of(survey, spec) if target is None else target

    @property
    def doubts(self) -> Flag:
        """Give the doubts of the points that the design rests on."""
        return self.target.flags & DOUBTS

    @property
    def length(self) -> float | None:
        return self.target.length

    def for_stake(self, spec: StakeoutSpec) -> "Design":
        """Give the design of another stake, without laying its target out again if it is the same."""
        is_same = not (spec.target or spec.shot) and spec.key.path == self.spec.key.path
        return Design(self.survey, spec, self.target if is_same else None)

    def position(self, pole: Fix | None = None) -> Fix:
        """Give the stake's place. On a line with no chainage given, that is the place nearest to the pole."""
        spec = self.spec
        position = self.target.position(spec, pole)
        if spec.height:
            return self.survey.control.with_height(position.lat, position.lon, spec.h, spec.elevation)
        return position

    def outline(self, steps: int) -> list[Fix]:
        """Give places along the target from end to end, for drawing it. A point has none."""
        return self.target.outline(steps)

    def on_line(self, station: OrientedInstrument, pole: Fix) -> OnLine | None:
        """Say where the pole stands along the target, if that has chainages."""
        return self.target.locate(pole, station.mark, self.spec)

    def move(self, station: OrientedInstrument, pole: Fix) -> Move:
        """Work out the move from the pole to the stake, and judge it."""
        design, ellipsoid = self.position(pole), station.ellipsoid
        east, north = map(float, horizontal_miss(ellipsoid, design.lat, design.lon, pole.lat, pole.lon, pole.height))
        frame = self.survey.control.frame_at(design)
        ends = [ellipsoid.to_geocentric(p.lat, p.lon, pole.height) for p in (station.mark, pole)]
        sight = frame.to_local(ends[1]) - frame.to_local(ends[0])
        bearing = math.atan2(sight[0], sight[1])
        sin, cos = math.sin(bearing), math.cos(bearing)
        up = float(height_difference(design.height, design.kind, pole.height, pole.kind))
        distance = math.hypot(east, north)
        within = bool(is_within(self.survey.settings.tolerances, distance, up, self.spec.plan_only))
        out, right = east * sin + north * cos, east * cos - north * sin
        return Move(east, north, distance, out, right, None if math.isnan(up) else up, within)


def is_within(
    limits: Tolerances, distance: Values, up: Values, plan_only: bool | NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Judge stakes by their misses. A miss in height that is NaN, being unknown, is not held against one."""
    return np.asarray((distance <= limits.horizontal) & (plan_only | ~(np.abs(up) > limits.vertical)))


def aim_at(
    station: OrientedInstrument, design: Fix, pole: Fix | None, instrument_height: float, target_height: float
) -> Aim:
    """Aim at the prism on a design point. One without a usable height takes the pole's, or the station's."""
    height = design.height
    if design.kind == HeightKind.NONE or design.kind != station.height_kind:
        height = (pole or station.mark).height
    prism = height + float(np.nan_to_num(target_height))
    azimuth, zenith, slope = map(float, station.aim(design.lat, design.lon, prism, instrument_height))
    chord = station.frame.to_local(station.ellipsoid.to_geocentric(design.lat, design.lon, prism))
    geodetic = azimuth - station.deflection.eta * math.tan(station.mark.lat)
    hz = (azimuth - station.orientation) % math.tau
    return Aim(geodetic % math.tau, hz, zenith, slope, math.hypot(chord[0], chord[1]))


def turn_to(aim: Aim, hz: float, zenith: float) -> float:
    """Give the clockwise turn from a reading, in either face, to the aim."""
    return float(signed(aim.hz - to_face_one(hz, zenith)[0]))
