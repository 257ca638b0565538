"""The rotation about the vertical and the shift that best put a site's points on their known positions."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from collector.errors import UserError
from collector.fields import MAX_HEIGHT
from collector.geodesy.ellipsoid import Array
from collector.geodesy.placed_grid import PlacedGrid
from collector.messages import Key, Length, Message, message
from collector.survey.georeference.diagnosis import FitProblem, diagnose_heights, diagnose_plan, mirror_fits, similarity
from collector.survey.georeference.placement import PlacedSite, Placement
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix, HeightKind, horizontal_miss
from collector.survey.setups.declaration import GridPoint
from collector.survey.setups.resection_geometry import Places
from collector.survey.spec import Tolerances

SHORTEST_BASE = 1.0  # metres
_GROSS = 10.0
_PASSES = 4  # north turns a little as the anchor moves to its place; each pass leaves a thousandth of the last


class TieAzimuth(NamedTuple):
    """The known azimuth between two points of the site, in radians."""

    start: str
    end: str
    angle: float
    is_grid: bool = False


@dataclass(frozen=True)
class Ties:
    """What holds a site to the Earth: its known points, and perhaps an azimuth."""

    control: Control  # the system to arrive in
    known: Mapping[str, Fix]
    left_out: frozenset[str] = frozenset()  # these get a residual and no weight
    azimuth: TieAzimuth | None = None
    with_scale: bool = False
    tolerances: Tolerances = field(default_factory=Tolerances)

    @property
    def used(self) -> list[str]:
        """List the known points that carry weight."""
        return [name for name in self.known if name not in self.left_out]

    @property
    def are_checked(self) -> bool:
        """Tell whether they give more than it takes to place the site."""
        return 2 * len(self.used) + bool(self.azimuth) > 3 + self.with_scale


class TieResidual(NamedTuple):
    """How far the placed survey misses a known point: its position less the known one, on the ground."""

    name: str
    east: float
    north: float
    up: float | None
    used: bool


class Fit(NamedTuple):
    """A site's placement, with how well it fits."""

    placement: Placement
    scale: float | None  # that would fit best, whether or not it is applied. None from a single point
    residuals: list[TieResidual]
    is_checked: bool
    problems: list[FitProblem]
    notes: list[Message]


def fit(site: Mapping[str, GridPoint], anchor: GridPoint, ties: Ties) -> Fit:
    """Find the placement that best puts a site on its ties.

    `site` has every name that `ties` uses. Its grid is true to scale at the anchor and the anchor's elevation.
    """
    names, control = ties.used, ties.control
    own = np.array([_place(site[name]) - _place(anchor) for name in names])
    _check(site, own, ties)
    lat, lon = np.array([(ties.known[name].lat, ties.known[name].lon) for name in names]).T
    heights = _Heights(site, ties)
    middle = int(np.argmin(np.hypot(lat - np.median(lat), np.cos(lat) * (lon - np.median(lon)))))
    level = heights.level(anchor, float(lat[middle]), float(lon[middle]))
    plane = PlacedGrid(control.ellipsoid, (float(lat[middle]), float(lon[middle]), level))
    rough = flat = _flat(plane, lat, lon)
    rotation, scale, placement = 0.0, None, None
    for _ in range(_PASSES):
        scale = abs(similarity(own, flat, with_scale=True)[1]) if _spread(own) >= SHORTEST_BASE else None
        applied = scale if ties.with_scale and scale is not None else 1.0
        if not (1e-3 < applied < 1e3 and abs(level) < MAX_HEIGHT):
            raise UserError(
                message(
                    "georeference.nothing_alike",
                    "the survey and the known points are nothing alike in size or height: check both lists",
                )
            )
        if ties.azimuth is None:
            rotation = cmath.phase(similarity(own, flat, with_scale=False)[1])
        elif placement:
            rotation += _azimuth_miss(site, ties.azimuth, control, placement)
        shift = complex(flat.mean() - cmath.rect(applied, rotation) * own.mean())
        place = plane.locate(shift.imag, shift.real)
        plane = PlacedGrid(control.ellipsoid, (*place, level))
        flat = _flat(plane, lat, lon)
        placement = Placement(
            east=anchor.east,
            north=anchor.north,
            lat=math.degrees(place[0]),
            lon=math.degrees(place[1]),
            height=level,
            rotation=math.degrees(math.remainder(rotation, math.tau)),
            scale=applied,
            shift=heights.shift,
            heights=heights.key,
        )
    assert placement
    residuals = _residuals(site, ties, placement, heights)
    # A gross mistake drags the anchor far away, and its plane then distorts the points that are right.
    known = flat if all(math.hypot(r.east, r.north) < _GROSS for r in residuals if r.used) else rough
    problems = _problems(own + _place(anchor), known, ties, residuals, heights)
    return Fit(placement, scale, residuals, ties.are_checked, problems, _notes(own, known, ties, heights, level))


def _place(point: GridPoint) -> complex:
    return complex(point.north, point.east)


def _flat(plane: PlacedGrid, lat: Array, lon: Array) -> Places:
    east, north = plane.project(lat, lon)
    return np.asarray(north + 1j * east)


def _spread(places: Places) -> float:
    return float(np.abs(places - places[0]).max())


def _check(site: Mapping[str, GridPoint], own: Places, ties: Ties) -> None:
    if len(own) < (1 if ties.azimuth else 2):
        raise UserError(
            message(
                "georeference.one_shared",
                "only {name} is in both the survey and the known points: it takes two, or one and an azimuth",
                name=ties.used[0],
            )
            if len(own)
            else message(
                "georeference.none_shared",
                "no point is in both the survey and the known points: it takes two, or one and an azimuth",
            )
        )
    if _spread(own) < SHORTEST_BASE and (ties.with_scale or not ties.azimuth):
        base = Length(SHORTEST_BASE)
        raise UserError(
            message(
                "georeference.short_for_scale",
                "a scale needs known points that are over {base:.3g} apart: add one",
                base=base,
            )
            if ties.with_scale
            else message(
                "georeference.short_for_rotation",
                "a rotation needs known points that are over {base:.3g} apart: add one",
                base=base,
            )
        )
    if ties.azimuth and abs(_place(site[ties.azimuth.start]) - _place(site[ties.azimuth.end])) < SHORTEST_BASE:
        raise UserError(
            message(
                "georeference.short_azimuth",
                "{start} and {end} are too close to carry an azimuth: name others",
                start=ties.azimuth.start,
                end=ties.azimuth.end,
            )
        )


def _azimuth_miss(site: Mapping[str, GridPoint], azimuth: TieAzimuth, control: Control, placement: Placement) -> float:
    ends = np.array([site[azimuth.start][:2], site[azimuth.end][:2]])
    lat, lon = PlacedSite(placement, control.ellipsoid).grid.unproject(*ends.T)
    if azimuth.is_grid and not control.grid.has_plane:
        raise UserError(
            message(
                "georeference.no_grid",
                "a grid azimuth needs a map grid in {key}: give a geodetic azimuth",
                key=Key("crs"),
            )
        )
    plane = control.grid if azimuth.is_grid else PlacedGrid(control.ellipsoid, (lat[0], lon[0], placement.height))
    east, north = plane.project(lat, lon)
    return azimuth.angle - math.atan2(east[1] - east[0], north[1] - north[0])


class _Heights:
    """Compares a site's heights with the known ones.

    A site's elevations follow the level surface, so with a geoid they are compared with elevations.
    """

    def __init__(self, site: Mapping[str, GridPoint], ties: Ties) -> None:
        self._geoid = ties.control.geoid
        kinds = Counter(ties.known[name].kind for name in ties.used if ties.known[name].kind)
        kind = kinds.most_common(1)[0][0] if kinds else None
        self._known = {n: p.height - self._undulation(p.lat, p.lon) for n, p in ties.known.items() if p.kind == kind}
        self.shifts = {n: h - own for n, h in self._known.items() if (own := site[n].elevation) is not None}
        self.names = [name for name in ties.used if name in self.shifts]
        self.shift = float(np.mean([self.shifts[name] for name in self.names])) if self.names else 0.0
        self.is_ellipsoidal = kind == HeightKind.ELLIPSOIDAL and not self._geoid and bool(self.names)

    @property
    def key(self) -> Literal["h", "elevation"]:
        return "h" if self.is_ellipsoidal else "elevation"

    def _undulation(self, lat: float, lon: float) -> float:
        undulation = float(self._geoid.undulation(lat, lon)) if self._geoid else 0.0
        if math.isnan(undulation):
            raise UserError(
                message(
                    "georeference.outside_geoid",
                    "a known point lies outside the geoid grid: name a grid that covers it",
                )
            )
        return undulation

    def level(self, anchor: GridPoint, lat: float, lon: float) -> float:
        """The height at which lengths are true."""
        if anchor.elevation is None and self._known:
            return float(np.median(list(self._known.values()))) + self._undulation(lat, lon)
        return (anchor.elevation or 0.0) + self.shift + self._undulation(lat, lon)


def _residuals(site: Mapping[str, GridPoint], ties: Ties, placement: Placement, heights: _Heights) -> list[TieResidual]:
    ellipsoid, residuals = ties.control.ellipsoid, []
    grid = PlacedSite(placement, ellipsoid).grid
    for name, known in ties.known.items():
        lat, lon = grid.locate(site[name].east, site[name].north)
        east, north = horizontal_miss(ellipsoid, lat, lon, known.lat, known.lon, placement.height)
        up = heights.shift - heights.shifts[name] if name in heights.shifts and heights.names else None
        residuals.append(TieResidual(name, float(east), float(north), up, name not in ties.left_out))
    return residuals


def _problems(
    own: Places, known: Places, ties: Ties, residuals: list[TieResidual], heights: _Heights
) -> list[FitProblem]:
    limits = ties.tolerances
    in_plan = diagnose_plan(ties.used, own, known, limits.horizontal, ties.with_scale)
    worst = max(math.hypot(residual.east, residual.north) for residual in residuals if residual.used)
    if ties.azimuth and not in_plan and worst > limits.horizontal:
        in_plan = FitProblem(
            "azimuth",
            message(
                "georeference.wrong_azimuth",
                "The known points fit each other, but miss by {miss} with this azimuth.",
                miss=Length(worst),
            ),
        )
    shifts = np.array([heights.shifts[name] for name in heights.names])
    return [problem for problem in (in_plan, diagnose_heights(heights.names, shifts, limits.vertical)) if problem]


def _notes(own: Places, known: Places, ties: Ties, heights: _Heights, level: float) -> list[Message]:
    notes = []
    if not ties.are_checked:
        notes.append(
            message(
                "georeference.unchecked",
                "Nothing checks this fit: a mistyped coordinate would not show. Add a known point.",
            )
        )
    elif len(own) == 2 and not ties.azimuth:
        notes.append(
            message(
                "georeference.two_points",
                "Two known points check only the distance between them: a mistake across their line, or "
                "swapped axes, would not show. Check a point to one side.",
            )
        )
    elif mirror_fits(own, known, ties.tolerances.horizontal, ties.with_scale):
        notes.append(
            message(
                "georeference.in_line",
                "The known points are in line, so swapped axes would not show. Check a point to one side.",
            )
        )
    if not heights.names:
        notes.append(
            message(
                "georeference.no_heights",
                "No point has a height in both systems, so the survey's elevations are kept as they are, "
                "and lengths are taken as true at a height of {height:z.0f}. Each {error:.0f} of error in"
                " that is 16 ppm.",
                height=Length(level),
                error=Length(100.0),
            )
        )
    return notes
