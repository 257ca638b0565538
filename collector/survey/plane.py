"""Lines, arcs and offsets in one horizontal plane. Points are (east, north), in metres.

Chainage runs from the start, and offsets are positive to the right when facing along it.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array, Values
from collector.geodesy.polar import signed
from collector.messages import Key, Length, Message, message

MOST_STAKES = 10_000

_POLE_AT_STATION = message(
    "plane.pole_at_station", "The pole is at the station, so there is no line of sight. It takes two different points."
)
_LINE_OF_NO_LENGTH = message(
    "plane.line_of_no_length", "The line starts and ends at the same place. It takes two different points."
)
_ARC_OF_NO_LENGTH = message(
    "plane.arc_of_no_length", "The arc starts and ends at the same place. It takes two different points."
)
# Coordinates are given to the millimetre, so nothing shorter has a direction.
_RESOLUTION = 0.001
# The sine of an angle too small to tell from parallel: 0.2″.
_PARALLEL = 1e-6
# A sight within 3′ of a line runs along it: with the pole on the line, any crossing is only rounding.
_ALONG = 1e-3


class Location(NamedTuple):
    """Where a point lies along a line or an arc, and how far beside it."""

    chainage: float
    offset: float


class Alignment(ABC):
    """A line or an arc. Both carry on beyond their ends."""

    @property
    @abstractmethod
    def length(self) -> float: ...

    @abstractmethod
    def point_at(self, chainage: Values, offset: Values = 0.0) -> Array:
        """Give the point at a chainage and an offset, or an array of such points."""

    @abstractmethod
    def locate(self, point: ArrayLike) -> Location: ...

    @abstractmethod
    def _crossings(self, pole: Array, heading: Array, offset: float) -> list[float]:
        """The distances from the pole, along a unit heading, at which the offset alignment is met."""

    def along_sight(self, station: ArrayLike, pole: ArrayLike, offset: float = 0.0) -> float | None:
        """Say how far the pole must go along the line of sight, away from the instrument, to reach the offset.

        The nearest crossing counts. None if there is none in front of the instrument.
        """
        _check_finite(offset=offset)
        heading, reach = _heading(station, pole, _POLE_AT_STATION)
        ahead = [move for move in self._crossings(_point(pole), heading, offset) if move + reach > _RESOLUTION]
        return min(ahead, key=abs, default=None)


class Line(Alignment):
    """A straight line from one point to another."""

    def __init__(self, start: ArrayLike, end: ArrayLike) -> None:
        self.start, self.end = _point(start), _point(end)
        self.heading, self._length = _heading(start, end, _LINE_OF_NO_LENGTH)

    @property
    def length(self) -> float:
        return self._length

    def point_at(self, chainage: Values, offset: Values = 0.0) -> Array:
        _check_finite(chainage=chainage, offset=offset)
        along, across = (
            np.multiply.outer(chainage, self.heading),
            np.multiply.outer(offset, _right(self.heading)),
        )
        return np.asarray(self.start + along + across)

    def locate(self, point: ArrayLike) -> Location:
        from_start = _point(point) - self.start
        return Location(float(from_start @ self.heading), float(from_start @ _right(self.heading)))

    def _crossings(self, pole: Array, heading: Array, offset: float) -> list[float]:
        gap, closing = offset - self.locate(pole).offset, float(heading @ _right(self.heading))
        if abs(gap) < _RESOLUTION and abs(closing) < _ALONG:
            return [0.0]
        return [] if abs(closing) < _PARALLEL else [gap / closing]


@dataclass(frozen=True, eq=False)
class Arc(Alignment):
    """A circular arc from one point to another."""

    centre: Array
    radius: float  # positive turns right
    start_azimuth: float  # from the centre
    sweep: float  # the angle at the centre, always positive

    @classmethod
    def through(cls, start: ArrayLike, middle: ArrayLike, end: ArrayLike) -> Self:
        """Make the arc from start to end by way of any point between them, which may be the long way round."""
        chord = _chord(start, end)
        along, bulge = chord.locate(middle)
        if abs(bulge) < _RESOLUTION:
            raise UserError(
                message(
                    "plane.arc_is_straight",
                    "The arc's three points are in a straight line, or two of them coincide. Choose a middle "
                    "point on the curve, or use a line.",
                )
            )
        centre_offset = (along * (along - chord.length) + bulge**2) / (2 * bulge)
        # An arc that bulges to the left of its chord turns right.
        return cls._on(chord, centre_offset, turn=-bulge)

    @classmethod
    def with_radius(cls, start: ArrayLike, end: ArrayLike, radius: float) -> Self:
        """Make the arc that goes the shorter way round. A positive radius turns right."""
        _check_finite(radius=radius)
        chord = _chord(start, end)
        half = chord.length / 2
        # A half circle's radius may be a little short, from the rounding of its ends.
        if not radius or abs(radius) < half - _RESOLUTION:
            raise UserError(
                message(
                    "plane.radius_too_small",
                    "An arc of radius {radius} cannot join points {chord} apart. Give a radius of at least {least}.",
                    radius=Length(abs(radius)),
                    chord=Length(chord.length),
                    least=Length(half),
                )
            )
        return cls._on(chord, math.copysign(math.sqrt(max(radius**2 - half**2, 0)), radius), turn=radius)

    @classmethod
    def _on(cls, chord: Line, centre_offset: float, turn: float) -> Self:
        half, side = chord.length / 2, math.copysign(1, turn)
        centre = chord.point_at(half, centre_offset)
        sweep = 2 * math.atan2(half, side * centre_offset)
        return cls(centre, side * math.hypot(half, centre_offset), math.atan2(*(chord.start - centre)), sweep)

    @property
    def length(self) -> float:
        return abs(self.radius) * self.sweep

    def point_at(self, chainage: Values, offset: Values = 0.0) -> Array:
        _check_finite(chainage=chainage, offset=offset)
        azimuth, reach = self.start_azimuth + chainage / self.radius, self._offset_radius(offset)
        return np.asarray(self.centre + np.stack([reach * np.sin(azimuth), reach * np.cos(azimuth)], axis=-1))

    def locate(self, point: ArrayLike) -> Location:
        """Give a point's chainage and offset. A point beyond the ends belongs to the nearer one."""
        east, north = _point(point) - self.centre
        side = math.copysign(1, self.radius)
        past_middle = signed(side * (math.atan2(east, north) - self.start_azimuth) - self.sweep / 2)
        chainage = self.length / 2 + abs(self.radius) * float(past_middle)
        return Location(chainage, self.radius - side * math.hypot(east, north))

    def _crossings(self, pole: Array, heading: Array, offset: float) -> list[float]:
        to_centre, reach = self.centre - pole, float(self._offset_radius(offset))
        nearest, aside = float(to_centre @ heading), float(to_centre @ _right(heading))
        if abs(aside) > reach + _RESOLUTION:
            return []
        half_chord = math.sqrt(max(reach**2 - aside**2, 0))
        return [nearest - half_chord, nearest + half_chord]

    def _offset_radius(self, offset: Values) -> Array:
        reach = np.asarray(abs(self.radius) - math.copysign(1, self.radius) * offset)
        if (reach < -_RESOLUTION).any():
            raise UserError(
                message(
                    "plane.offset_past_centre",
                    "The offset goes past the centre of the arc, whose radius is {radius}. Give a smaller one, "
                    "or check its sign: positive is to the right.",
                    radius=Length(abs(self.radius)),
                )
            )
        return reach


def chainages(length: float, interval: float) -> Array:
    """List zero, each multiple of the interval, and the end."""
    for name, value in ((message("plane.length", "length"), length), (message("plane.interval", "interval"), interval)):
        if not _RESOLUTION <= value < math.inf:
            raise UserError(
                message(
                    "plane.too_short",
                    "The {what} is {value:g}. Give one of at least {least:g}.",
                    what=name,
                    value=Length(value),
                    least=Length(_RESOLUTION),
                )
            )
    before_end = max(1, math.ceil((length - _RESOLUTION) / interval))
    if before_end >= MOST_STAKES:
        raise UserError(
            message(
                "plane.too_many_stakes",
                "An interval of {interval:g} along {length} makes more than {most:,} stakes. Give a longer interval.",
                interval=Length(interval),
                length=Length(length),
                most=MOST_STAKES,
            )
        )
    return np.append(np.arange(before_end) * float(interval), length)


def intersect(one: Line, other: Line) -> Array:
    """Find where the lines cross, within their ends or beyond."""
    closing = float(one.heading @ _right(other.heading))
    if abs(closing) < _PARALLEL:
        raise UserError(
            message(
                "plane.parallel", "The two lines are parallel, so they do not cross at one point. Choose another line."
            )
        )
    return one.point_at(-other.locate(one.start).offset / closing)


def compass_rule(legs: ArrayLike, misclosure: ArrayLike) -> Array:
    """Give what to add to each leg (east, north and perhaps up), in proportion to its horizontal length.

    The misclosure is the computed end less the known one. A station moves by the corrections up to it.
    """
    vectors, miss = np.atleast_2d(np.asarray(legs, dtype=float)), np.asarray(misclosure, dtype=float)
    lengths = np.linalg.norm(vectors[:, :2], axis=1)
    if not _RESOLUTION <= lengths.sum() < math.inf:
        raise UserError(
            message(
                "plane.leg_without_distance",
                "The compass rule needs a traverse with a distance on every leg. Measure those it lacks.",
            )
        )
    return np.outer(lengths / lengths.sum(), -miss)


def _point(point: ArrayLike) -> Array:
    values = np.array(point, dtype=float)
    if values.shape != (2,) or not np.isfinite(values).all():
        raise UserError(
            message(
                "plane.not_a_point",
                "A point needs an east and a north, but this one has {values}.",
                values=str(values.tolist()),
            )
        )
    return values


def _check_finite(**numbers: Values) -> None:
    for name, value in numbers.items():
        if not np.isfinite(value).all():
            raise UserError(message("plane.not_finite", "The {key} must be a finite number.", key=Key(name)))


def _heading(start: ArrayLike, end: ArrayLike, if_together: Message) -> tuple[Array, float]:
    """The unit vector from one point to another, and their distance."""
    step = _point(end) - _point(start)
    length = math.hypot(*step)
    if length < _RESOLUTION:
        raise UserError(if_together)
    return step / length, length


def _chord(start: ArrayLike, end: ArrayLike) -> Line:
    _heading(start, end, _ARC_OF_NO_LENGTH)
    return Line(start, end)


def _right(heading: Array) -> Array:
    return np.array([heading[1], -heading[0]])
