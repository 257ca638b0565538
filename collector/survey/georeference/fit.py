"""The rotation about the vertical and the shift that best put a site's points on their known positions."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.geodesy.placed_grid import PlacedGrid
from collector.survey.georeference.diagnosis import Problem, diagnose_heights, diagnose_plan, mirror_fits, similarity
from collector.survey.georeference.placement import PlacedSite, Placement
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix, HeightKind, horizontal_miss
from collector.survey.setups.declaration import GridPoint
from collector.survey.setups.resection_geometry import Places
from collector.survey.spec import Tolerances

SHORTEST_BASE = 1.0  # metres
_GROSS = 10.0
_PASSES = 4  # north turns a little as the anchor moves to its place; each pass leaves a thousandth of the last


class Azimuth(NamedTuple):
    start: str
    end: str
    angle: float
    is_grid: bool = False


@dataclass(frozen=True)
class Ties:
    """What holds a site to the Earth."""

    control: Control  # the system to arrive in
    known: Mapping[str, Fix]
    left_out: frozenset[str] = frozenset()  # these get a residual and no weight
    azimuth: Azimuth | None = None
    with_scale: bool = False
    tolerances: Tolerances = field(default_factory=Tolerances)

    @property
    def used(self) -> list[str]:
        return [name for name in self.known if name not in self.left_out]

    @property
    def are_checked(self) -> bool:
        """Whether they give more than it takes to place the site."""
        return 2 * len(self.used) + bool(self.azimuth) > 3 + self.with_scale


class Residual(NamedTuple):
    """The placed survey less the known point, on the ground."""

    name: str
    east: float
    north: float
    up: float | None
    used: bool


class Fit(NamedTuple):
    placement: Placement
    scale: float | None  # that would fit best, whether or not it is applied. None from a single point
    residuals: list[Residual]
    is_checked: bool
    problems: list[Problem]
    notes: list[str]


def fit(site: Mapping[str, GridPoint], anchor: GridPoint, ties: Ties) -> Fit:
    """`site` has every name that `ties` uses. Its grid is true to scale at the anchor and the anchor's elevation."""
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
        if not (1e-3 < applied < 1e3 and abs(level) < 12_000):
            raise UserError("the survey and the known points are nothing alike in size or height: check both lists")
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
        has = f"only {ties.used[0]} is" if len(own) else "no point is"
        raise UserError(f"{has} in both the survey and the known points: it takes two, or one and an azimuth")
    if _spread(own) < SHORTEST_BASE and (ties.with_scale or not ties.azimuth):
        wanted = "a scale" if ties.with_scale else "a rotation"
        raise UserError(f"{wanted} needs known points that are over {SHORTEST_BASE:g} m apart: add one")
    if ties.azimuth and abs(_place(site[ties.azimuth.start]) - _place(site[ties.azimuth.end])) < SHORTEST_BASE:
        raise UserError(f"{ties.azimuth.start} and {ties.azimuth.end} are too close to carry an azimuth: name others")


def _azimuth_miss(site: Mapping[str, GridPoint], azimuth: Azimuth, control: Control, placement: Placement) -> float:
    ends = np.array([site[azimuth.start][:2], site[azimuth.end][:2]])
    lat, lon = PlacedSite(placement, control.ellipsoid).grid.unproject(*ends.T)
    if azimuth.is_grid and not control.grid.has_plane:
        raise UserError("a grid azimuth needs a map grid in `crs`: give a geodetic azimuth")
    plane = control.grid if azimuth.is_grid else PlacedGrid(control.ellipsoid, (lat[0], lon[0], placement.height))
    east, north = plane.project(lat, lon)
    return azimuth.angle - math.atan2(east[1] - east[0], north[1] - north[0])


class _Heights:
    """A site's elevations follow the level surface, so with a geoid they are compared with elevations."""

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
            raise UserError("a known point lies outside the geoid grid: name a grid that covers it")
        return undulation

    def level(self, anchor: GridPoint, lat: float, lon: float) -> float:
        """The height at which lengths are true."""
        if anchor.elevation is None and self._known:
            return float(np.median(list(self._known.values()))) + self._undulation(lat, lon)
        return (anchor.elevation or 0.0) + self.shift + self._undulation(lat, lon)


def _residuals(site: Mapping[str, GridPoint], ties: Ties, placement: Placement, heights: _Heights) -> list[Residual]:
    ellipsoid, residuals = ties.control.ellipsoid, []
    grid = PlacedSite(placement, ellipsoid).grid
    for name, known in ties.known.items():
        lat, lon = grid.locate(site[name].east, site[name].north)
        east, north = horizontal_miss(ellipsoid, lat, lon, known.lat, known.lon, placement.height)
        up = heights.shift - heights.shifts[name] if name in heights.shifts and heights.names else None
        residuals.append(Residual(name, float(east), float(north), up, name not in ties.left_out))
    return residuals


def _problems(own: Places, known: Places, ties: Ties, residuals: list[Residual], heights: _Heights) -> list[Problem]:
    limits = ties.tolerances
    in_plan = diagnose_plan(ties.used, own, known, limits.horizontal, ties.with_scale)
    worst = max(math.hypot(residual.east, residual.north) for residual in residuals if residual.used)
    if ties.azimuth and not in_plan and worst > limits.horizontal:
        in_plan = Problem("azimuth", f"The known points fit each other, but miss by {worst:.3f} m with this azimuth.")
    shifts = np.array([heights.shifts[name] for name in heights.names])
    return [problem for problem in (in_plan, diagnose_heights(heights.names, shifts, limits.vertical)) if problem]


def _notes(own: Places, known: Places, ties: Ties, heights: _Heights, level: float) -> list[str]:
    notes = []
    if not ties.are_checked:
        notes.append("Nothing checks this fit: a mistyped coordinate would not show. Add a known point.")
    elif len(own) == 2 and not ties.azimuth:
        notes.append(
            "Two known points check only the distance between them: a mistake across their line, "
            "or swapped axes, would not show. Check a point to one side."
        )
    elif mirror_fits(own, known, ties.tolerances.horizontal, ties.with_scale):
        notes.append("The known points are in line, so swapped axes would not show. Check a point to one side.")
    if not heights.names:
        notes.append(
            "No point has a height in both systems, so the survey's elevations are kept as they are, and lengths are "
            f"taken as true at a height of {level:z.0f} m. Each 100 m of error in that is 16 mm in a kilometre."
        )
    return notes
