"""A resection's figure in plan: where the station roughly is, and whether the figure fixes it well.

Places are complex numbers, north + i·east, so that an argument is an azimuth.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import Listed, Message, message

Places = NDArray[np.complex128]

# Limits on the dilution: the station's error in its worst direction, when every sight errs by one unit.
# It is about 1 in a good figure, and 5 for two points with distances that are 16° apart.
_WEAK = 5.0
_HOPELESS = 500.0
_SAME_PLACE = 0.01  # metres
_NARROW = math.radians(30)
# A station nearer to the circle through its points than this share of a sight's length is on it.
_NEAR_CIRCLE = 0.25
# Directions that miss by less than this cannot rule a place out: 3′ allows for poor control.
_FITS = 1e-3


class ResectionFigure(NamedTuple):
    """A resection's known points and sights, in plan."""

    names: Sequence[str]
    places: Places
    hz: Array
    distances: Array  # horizontal; NaN where none was measured

    @property
    def listed(self) -> Message | str:
        *others, last = dict.fromkeys(self.names)
        return message("setups.names_and", "{others} and {last}", others=Listed(others), last=last) if others else last

    @property
    def ranged(self) -> int:
        """How many different points have a distance."""
        return len({name for name, d in zip(self.names, self.distances, strict=True) if not math.isnan(d)})


def locate(figure: ResectionFigure) -> complex:
    """Find the station, near enough to adjust from. Raises UserError unless the figure has one clear answer."""
    _check_points(figure)
    station = (_by_angles, _by_one_distance, _by_distances)[min(figure.ranged, 2)](figure)
    weakness(figure, station)
    return station


def weakness(figure: ResectionFigure, station: complex) -> Message | None:
    """Say why a figure is weak, or give None for a good one. One that fixes nothing is refused."""
    dilution = _dilution(figure, station)
    if dilution <= _WEAK:
        return None
    cause, advice = _cause(figure, station)
    if dilution > _HOPELESS:
        raise UserError(
            message(
                "setups.resection_hopeless",
                "The resection cannot be solved: {cause}. {advice}.",
                cause=cause,
                advice=advice,
            )
        )
    return message(
        "setups.resection_weak",
        "Weak resection: {cause}, which magnifies errors {times:.0f} times. {advice}.",
        cause=cause,
        times=dilution,
        advice=advice,
    )


def _check_points(figure: ResectionFigure) -> None:
    names = figure.names
    together = np.abs(figure.places[:, None] - figure.places) < _SAME_PLACE
    for one, other in np.argwhere(together):
        if names[one] != names[other]:
            raise UserError(
                message(
                    "setups.resection_points_coincide",
                    "{one} and {other} coincide in plan, so a resection cannot use both. Check their "
                    "coordinates, or leave one out.",
                    one=names[one],
                    other=names[other],
                )
            )
    points = len(set(names))
    if points < 2 or points + figure.ranged < 3:
        has = (
            message("setups.resection_has_one", "only {names}", names=figure.listed)
            if points == 1
            else message("setups.resection_has_angles", "{names}, without distances", names=figure.listed)
        )
        raise too_few(has)


def too_few(has: Message) -> UserError:
    """Make the refusal for a resection with too few points. `has` says what it does have."""
    return UserError(
        message(
            "setups.resection_too_few",
            "Too few points for a resection: it needs two with distances, or three by angles alone, and"
            " has {has}. Sight another known point.",
            has=has,
        )
    )


def _by_distances(figure: ResectionFigure) -> complex:
    """Turn and shift the points as the instrument saw them onto the known ones."""
    ranged = ~np.isnan(figure.distances)
    seen, known = (figure.distances * np.exp(1j * figure.hz))[ranged], figure.places[ranged]
    turn = cmath.rect(1, cmath.phase(np.vdot(seen - seen.mean(), known - known.mean())))
    return complex(known.mean() - turn * seen.mean())


def _by_angles(figure: ResectionFigure) -> complex:
    """Find the station from angles alone.

    With w the turn from azimuths to circle readings, w·(place - station) lies along each reading.
    That is linear and homogeneous in w and w·station, so the least singular vector gives both.
    """
    middle = figure.places.mean()
    size = np.abs(figure.places - middle).max()
    unturn = np.exp(-1j * figure.hz)
    turned = (figure.places - middle) / size * unturn
    design = np.stack([turned.imag, turned.real, -unturn.imag, -unturn.real], axis=-1)
    a, b, c, d = np.linalg.svd(design)[2][-1]
    if math.hypot(a, b) < 1e-9:
        raise UserError(
            message(
                "setups.resection_in_line",
                "The resection cannot be solved: the sights to {names} are all in line. Add a point well to one side.",
                names=figure.listed,
            )
        )
    return complex(middle + size * complex(c, d) / complex(a, b))


def _by_one_distance(figure: ResectionFigure) -> complex:
    """Find the station from one distance and the angles. Such a triangle may close in two ways."""
    ranged = int(np.flatnonzero(~np.isnan(figure.distances))[0])
    name, anchor, distance = figure.names[ranged], figure.places[ranged], figure.distances[ranged]
    angles = figure.hz - figure.hz[ranged]
    # Of the other points, the one whose two answers lie furthest apart is the least hurt by noise.
    room = np.abs(figure.places - anchor) ** 2 - (distance * np.sin(angles)) ** 2
    other = max((i for i, its in enumerate(figure.names) if its != name), key=lambda i: room[i])
    foot, half_chord = distance * math.cos(angles[other]), math.sqrt(max(room[other], 0))
    stations = [
        complex(anchor - distance * (figure.places[other] - anchor) / (cmath.rect(reach, angles[other]) - distance))
        for reach in (foot + half_chord, foot - half_chord)
        if reach > 0
    ]
    if not stations:
        raise misfit(figure)
    if len(stations) == 2 and all(_worst_miss(figure, station) < _FITS for station in stations):
        raise UserError(
            message(
                "setups.resection_two_answers",
                "The resection has two answers: with a distance only to {name}, the sights to {names} fit "
                "two places. Measure the distance to {other} too.",
                names=figure.listed,
                name=name,
                other=figure.names[other],
            )
        )
    return min(stations, key=lambda station: _worst_miss(figure, station))


def misfit(figure: ResectionFigure) -> UserError:
    """Make the refusal for readings that fit no station."""
    return UserError(
        message(
            "setups.resection_misfit",
            "The resection does not converge: the readings to {names} do not fit their coordinates. "
            "Look for a wrong name or a mistyped coordinate, or leave out one sight at a time.",
            names=figure.listed,
        )
    )


def _worst_miss(figure: ResectionFigure, station: complex) -> float:
    zeros = (figure.places - station) * np.exp(-1j * figure.hz)
    return float(np.abs(np.angle(zeros * zeros[0].conjugate())).max())


def _dilution(figure: ResectionFigure, station: complex) -> float:
    lines = figure.places - station
    lengths, along = np.abs(lines), np.exp(1j * np.angle(lines))
    across = np.stack([along.imag, -along.real], axis=-1)
    # What a turn of the circle can absorb says nothing about the station's place.
    across -= np.outer(lengths, lengths @ across) / (lengths @ lengths)
    ranges = np.stack([along.real, along.imag], axis=-1)[~np.isnan(figure.distances)]
    least = np.linalg.svd(np.vstack([across, ranges]), compute_uv=False)[-1]
    return 1 / float(least) if least else math.inf


def _cause(figure: ResectionFigure, station: complex) -> tuple[Message, Message]:
    bearings = np.sort(figure.hz % math.tau)
    fan = math.tau - np.diff(bearings, append=bearings[0] + math.tau).max()
    add_a_point = message("setups.add_point_aside", "Add a point well to one side")
    if fan < _NARROW:
        return message(
            "setups.figure_narrow",
            "{names} lie within {degrees}° as seen from the station, a thin triangle",
            names=figure.listed,
            degrees=max(1, math.ceil(math.degrees(fan))),
        ), add_a_point
    if figure.ranged < 2 < len(set(figure.names)) and _near_circle(figure.places - station):
        return (
            message(
                "setups.figure_danger_circle",
                "the station is on or near the danger circle, the circle or line through {names}",
                names=figure.listed,
            ),
            message(
                "setups.leave_danger_circle", "Measure distances, add a point off that circle, or move the station"
            ),
        )
    if figure.ranged < 2:
        return (
            message("setups.figure_crosses_badly", "the sights to {names} cross badly", names=figure.listed),
            message("setups.measure_more", "Measure more distances, or add a point to one side"),
        )
    return message("setups.figure_thin", "the sights to {names} make a thin triangle", names=figure.listed), add_a_point


def _near_circle(lines: Places) -> bool:
    """Fit a·|z|² + b·x + c·y + d = 0 to the points, and see how far it passes from the origin."""
    scaled = lines / np.abs(lines).mean()
    design = np.stack([np.abs(scaled) ** 2, scaled.real, scaled.imag, np.ones(len(lines))], axis=-1)
    _, b, c, d = np.linalg.svd(design)[2][-1]
    return bool(abs(d) < _NEAR_CIRCLE * math.hypot(b, c))
