"""Guidance to a design point, a line or an arc."""

import math
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from collector.errors import NotFound, UserError
from collector.geodesy.ellipsoid import Values
from collector.geodesy.polar import signed, to_face_one
from collector.survey import plane
from collector.survey.flags import DOUBTS, NO_FLAGS, Flag
from collector.survey.points.fix import Fix, HeightKind, height_difference, horizontal_miss
from collector.survey.points.named_points import GroundPlane, find_point
from collector.survey.points.point_table import locate, shot_table
from collector.survey.setups.chain import Survey
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.spec import Tolerances
from collector.survey.stakeout.request import StakeoutSpec


class Aim(NamedTuple):
    azimuth: float
    hz: float
    zenith: float
    slope_distance: float
    horizontal_distance: float


class Move(NamedTuple):
    """From the pole to the design point. `right` is the operator's."""

    east: float
    north: float
    distance: float
    out: float
    right: float
    up: float | None
    within_tolerance: bool


class OnLine(NamedTuple):
    """Where the pole is."""

    chainage: float
    offset: float
    along_sight: float | None  # to the line, away from the instrument, without turning it


class Design:
    """What is being staked, as the job now stands."""

    def __init__(self, survey: Survey, spec: StakeoutSpec) -> None:
        self.survey, self.spec = survey, spec
        names = spec.line or spec.arc or (spec.target or "",)
        self._points = [_shot_position(survey, spec.shot)] if spec.shot else [find_point(survey, n) for n in names]
        self.path: plane.Line | plane.Arc | None = None
        if len(names) > 1:
            self._ground = GroundPlane(survey, self._points[0])
            flat = [self._ground.flatten(point) for point in self._points]
            try:
                if spec.line:
                    self.path = plane.Line(*flat)
                elif spec.radius is None:
                    self.path = plane.Arc.through(*flat)
                else:
                    self.path = plane.Arc.with_radius(flat[0], flat[1], spec.radius)
            except UserError as error:
                raise UserError(f"{'-'.join(names)}: {error}") from error

    @property
    def doubts(self) -> Flag:
        """Give the doubts of the points that the design rests on."""
        flags = NO_FLAGS
        for point in self._points:
            flags |= point.flags
        return flags & DOUBTS

    def for_stake(self, spec: StakeoutSpec) -> Self:
        """Give the design of another stake, without laying the line or arc out again if it is the same."""
        if self.path is None or spec.key.path != self.spec.key.path:
            return type(self)(self.survey, spec)
        design = copy(self)
        design.spec = spec
        return design

    def position(self, pole: Fix | None = None) -> Fix:
        """On a line with no chainage given, the place nearest to the pole."""
        spec, position = self.spec, self._points[0]
        if self.path:
            chainage = spec.chainage
            if chainage is None:
                chainage = self.path.locate(self._ground.flatten(pole))[0] if pole else 0.0
            start, end = self._points[0], self._points[-1]
            position = self._ground.position(self.path.point_at(chainage, spec.offset))
            if start.kind == end.kind != HeightKind.NONE:
                height = start.height + (end.height - start.height) * chainage / self.path.length
                position = replace(position, height=height, kind=start.kind)
        if spec.h is not None or spec.elevation is not None:
            return self.survey.control.with_height(position.lat, position.lon, spec.h, spec.elevation)
        return position

    def on_line(self, station: OrientedInstrument, pole: Fix) -> OnLine | None:
        if self.path is None:
            return None
        flat = self._ground.flatten(pole)
        try:
            along = self.path.along_sight(self._ground.flatten(station.mark), flat, self.spec.offset)
        except UserError:  # the pole is on the station, so there is no line of sight
            along = None
        chainage, offset = self.path.locate(flat)
        return OnLine(float(chainage), float(offset), None if along is None else float(along))

    def move(self, station: OrientedInstrument, pole: Fix) -> Move:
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


def _shot_position(survey: Survey, number: int) -> Fix:
    readings = survey.readings
    if number > len(readings):
        raise NotFound(f"the job has no shot {number}, only {len(readings)}: choose one of those")
    shots = readings.numbered(number, number)
    if readings.left_out[shots].any():
        raise UserError(f"shot {number} is left out: restore it, or stake another")
    position = locate(survey, shots, mean_faces=True, sigmas=False).position(0)
    if position is None:
        raise UserError(f"shot {number} has no position yet: see its flags")
    return replace(position, flags=Flag(int(shot_table(survey, shots).flags[0])))


def aim_at(
    station: OrientedInstrument, design: Fix, pole: Fix | None, instrument_height: float, target_height: float
) -> Aim:
    """For the prism on the design point. One without a usable height takes the pole's, or the station's."""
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
    """Clockwise, from a reading in either face."""
    return float(signed(aim.hz - to_face_one(hz, zenith)[0]))
