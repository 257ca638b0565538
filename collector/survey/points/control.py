"""The job's coordinate system, and the given points in it."""

import math
import statistics
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import compress
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.fields import MAX_HEIGHT
from collector.geodesy.ellipsoid import Array, Values
from collector.geodesy.frame import LocalFrame
from collector.geodesy.geoid import Geoid
from collector.geodesy.grids import Grid, SiteGrid, map_grid
from collector.geodesy.split_site import SplitSiteGrid
from collector.messages import Key, message
from collector.survey.flags import DOUBTS, NO_FLAGS, Flag, named_flags
from collector.survey.georeference.placement import PlacedSite
from collector.survey.observations.uncertainty import Errors, ErrorSource
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.setups.declaration import GnssPoint, GridPoint, SetupDeclaration
from collector.survey.spec import PointSpec, PointValues, Settings

_frame_at = lru_cache(maxsize=8)(LocalFrame.at)  # every live shot needs the origin's
_coordinates = attrgetter("east", "north", "lat", "lon", "h", "elevation")


class PlacedColumns(NamedTuple):
    """A row for each given point. `lat` is NaN for one that is given in another system, or cannot be placed."""

    lat: Array
    lon: Array
    height: Array
    kind: np.ndarray


class Control:
    """A job's coordinate system and given points. It turns coordinates of any kind into positions."""

    def __init__(
        self,
        settings: Settings,
        points: Mapping[str, PointSpec],
        origin: str | None = None,
        anchor: GridPoint | None = None,
        folder: Path | None = None,
        site: PlacedSite | None = None,
        other_anchors: tuple[GridPoint, ...] = (),
    ) -> None:
        """`anchor` is where a site's grid is true to scale; `folder` holds the job; `site` georeferences it."""
        self.site = site
        self.has_several_systems = bool(other_anchors)
        self.points = points
        self.origin = origin
        heights = [h for p in points.values() if (h := p.elevation if p.h is None else p.h) is not None]
        east, north, elevation = anchor or (0.0, 0.0, None)
        # What stands in for a height that nobody gave. Distances are reduced from it, so on a site it is the grid's.
        if heights and (settings.crs or elevation is None):
            self.usual_height = float(statistics.median(heights))  # numpy's would load its masked arrays
        else:
            self.usual_height = site.placement.height if site else elevation or 0.0
        self.grid: Grid
        if settings.crs:
            self.grid = map_grid(settings.crs)
        elif other_anchors:
            others = [(other.east, other.north, other.elevation or 0.0) for other in other_anchors]
            self.grid = SplitSiteGrid([(east, north, self.usual_height), *others])
        else:
            self.grid = SiteGrid(east, north, self.usual_height) if anchor else SiteGrid()
        if settings.geoid is not None and not settings.crs:
            raise UserError(
                message(
                    "points.geoid_needs_crs",
                    "{geoid} needs a {crs}: a site job has only elevations, so leave {geoid} out",
                    geoid=Key("geoid"),
                    crs=Key("crs"),
                )
            )
        self.geoid = None if settings.geoid is None else Geoid(settings.geoid, folder)
        self.ellipsoid = self.grid.ellipsoid
        self.row_of = {name: number for number, name in enumerate(points)}
        self._positions: dict[str, Fix] = {}

    def position(self, name: str) -> Fix | None:
        """Find a given point that has coordinates of its own."""
        point = self.points.get(name)
        if point is None or point.constructed:
            return None
        if name not in self._positions:
            self._positions[name] = self.locate(point)
        return self._positions[name]

    def with_points(self, points: Mapping[str, PointSpec]) -> "Control":
        """Give other points in exactly this coordinate system."""
        other = copy(self)
        for name in ("places", "columns"):
            vars(other).pop(name, None)
        other.points, other._positions = points, {}
        other.row_of = {name: number for number, name in enumerate(points)}
        return other

    def relabel(self, point: PointSpec) -> bool:
        """Take a point in place of the one of its name, if only their codes differ, and tell whether they do."""
        old = self.points.get(point.name)
        if old is None or dict(old) | {"code": point.code} != dict(point) or not isinstance(self.points, dict):
            return False
        self.points[point.name] = point
        return True

    def doubts(self, name: str) -> Flag:
        """Give the doubts that a given point came with. Any other name has none."""
        point = self.points.get(name)
        return named_flags(point.flags) & DOUBTS if point and point.flags else NO_FLAGS

    @cached_property
    def places(self) -> dict[str, tuple[float, float, float]]:
        """Latitude, longitude and height, or NaN for none, of every point. Raises if one cannot be placed."""
        lat, lon, height, kind = self.columns
        rows = zip(lat.tolist(), lon.tolist(), np.where(kind != 0, height, np.nan).tolist(), strict=True)
        places = dict(zip(self.points, rows, strict=True))
        for name in compress(self.points, np.isnan(lat).tolist()):
            if found := self.position(name):
                places[name] = found.lat, found.lon, found.height if found.kind else math.nan
            else:
                del places[name]
        return places

    @cached_property
    def columns(self) -> PlacedColumns:
        """The points on the grid or with a latitude, placed all at once: one by one, a long list takes seconds."""
        east, north, h, elevation = map(self._column, ("east", "north", "h", "elevation"))
        on_grid = np.isfinite(east + north)
        lat, lon = np.full((2, len(self.points)), np.nan)
        if self.grid.on_earth and not on_grid.all():
            lat, lon = np.radians(self._column("lat")), np.radians(self._column("lon"))
            lat[np.abs(lon) >= np.pi] = np.nan  # `_locate` brings these round
        if self.grid.has_plane and on_grid.any():
            unit = self.grid.metres_per_unit
            lat[on_grid], lon[on_grid] = self.grid.unproject(east[on_grid] * unit, north[on_grid] * unit)
        lat[~self.grid.covers(lat, lon)] = np.nan
        height, kind = self.with_heights(lat, lon, h, elevation)
        return PlacedColumns(np.where(np.isnan(height), np.nan, lat), lon, height, kind)

    def _column(self, key: str) -> Array:
        return np.array(list(map(attrgetter(key), self.points.values())), float)

    def _from_columns(self, point: PointSpec) -> Fix | None:
        """Look a point up in `columns`, if the job has it with these coordinates."""
        own = self.points.get(point.name)
        if own is None or _coordinates(own) != _coordinates(point):
            return None
        lat, lon, height, kind = (column.item(self.row_of[point.name]) for column in self.columns)
        return None if math.isnan(lat) else Fix(lat, lon, height, HeightKind(int(kind)))

    def locate(self, point: PointSpec) -> Fix:
        """Place a point with its sigmas and its doubts, or refuse it by name."""
        try:
            position = self._from_columns(point) or self._locate(point)
        except UserError as error:
            raise UserError(
                message("points.not_placed", "point {name}: {cause}", name=point.name, cause=error.message)
            ) from error
        if point.flags:
            position = replace(position, flags=named_flags(point.flags) & DOUBTS)
        sigmas = [point.sigma if s is None else s for s in (point.sigma_east, point.sigma_north, point.sigma_up)]
        if not any(sigmas):
            return position
        errors = Errors.of(ErrorSource.CONTROL, self.row_of.get(point.name, 0), tuple(s or 0.0 for s in sigmas))
        if (covariance := point.full_covariance) is not None:
            variances, axes = np.linalg.eigh(covariance)
            effects = axes * np.sqrt(variances.clip(0)) * (covariance.diagonal() > 0)[:, None]
            errors = replace(errors, effects=effects)
        return replace(position, errors=errors, rests_on_fixed=False)

    def from_grid(self, point: GridPoint | GnssPoint) -> Fix:
        """Place coordinates that an instrument sent, which may still be the site's in a georeferenced job."""
        if isinstance(point, GnssPoint):
            lat, lon = math.degrees(point.lat), math.degrees(math.remainder(point.lon, math.tau))
            return self._locate(PointValues.model_construct(lat=lat, lon=lon, h=point.h))
        if self.site and self.site.holds(point.east, point.north):
            lat, lon = self.site.grid.locate(point.east, point.north)
            return self.with_height(lat, lon, **self.site.heights(point.elevation))
        return self.with_height(*self.grid.locate(point.east, point.north), None, point.elevation)

    def grid_of(self, declaration: SetupDeclaration) -> Grid:
        """Give the grid that a setup's bearings are on."""
        return self.site.grid if self.site and declaration.site_bearing else self.grid

    def benchmark(self, declaration: SetupDeclaration, lat: float, lon: float) -> Fix:
        """Make a position with the elevation that a setup states for its benchmark."""
        if self.site and declaration.site_benchmark:
            return self.with_height(lat, lon, **self.site.heights(declaration.benchmark_elevation))
        return self.with_height(lat, lon, None, declaration.benchmark_elevation)

    def with_height(self, lat: float, lon: float, h: float | None, elevation: float | None) -> Fix:
        """Make a position from whichever height is given: h, an elevation, or neither."""
        if h is not None:
            if not self.grid.on_earth:
                raise UserError(
                    message(
                        "points.site_has_no_h",
                        "a site job has no ellipsoidal heights: give {elevation}, or name a {crs}",
                        elevation=Key("elevation"),
                        crs=Key("crs"),
                    )
                )
            return Fix(lat, lon, h, HeightKind.ELLIPSOIDAL)
        if elevation is None:
            return Fix(lat, lon, self.usual_height, HeightKind.NONE)
        if self.geoid is None:
            return Fix(lat, lon, elevation, HeightKind.ELEVATION)
        undulation = float(self.geoid.undulation(lat, lon))
        if math.isnan(undulation):
            raise UserError(
                message(
                    "points.outside_geoid",
                    "it lies outside the geoid grid {grid}: name a grid that covers it",
                    grid=self.geoid.source,
                )
            )
        return Fix(lat, lon, elevation + undulation, HeightKind.ELLIPSOIDAL)

    def with_heights(self, lat: Array, lon: Array, h: Array, elevation: Array) -> tuple[Array, np.ndarray]:
        """Give the heights and their kinds that `with_height` would, for columns. What it refuses is NaN."""
        lifted = elevation + self.geoid.undulation(lat, lon) if self.geoid else elevation
        cases = [np.isfinite(h), np.isfinite(elevation)]
        height = np.select(cases, [h if self.grid.on_earth else np.nan, lifted], self.usual_height)
        from_elevation = HeightKind.ELLIPSOIDAL if self.geoid else HeightKind.ELEVATION
        return height, np.select(cases, [HeightKind.ELLIPSOIDAL, from_elevation], HeightKind.NONE)

    def frame_at(self, position: Fix) -> LocalFrame:
        """Give the frame of east, north and up at a position."""
        return _frame_at(self.ellipsoid, position.lat, position.lon, position.height)

    def _locate(self, point: PointValues) -> Fix:
        if point.east is not None and point.north is not None:
            unit = self.grid.metres_per_unit
            lat, lon = self.grid.locate(point.east * unit, point.north * unit)
            return self.with_height(lat, lon, point.h, point.elevation)
        if point.local_x is not None and point.local_y is not None:
            return self._locate_local(point)
        if not self.grid.on_earth:
            raise UserError(
                message(
                    "points.needs_datum",
                    "a position on the Earth needs a datum: name one in {crs}, such as EPSG:31982",
                    crs=Key("crs"),
                )
            )
        if point.lat is not None and point.lon is not None:
            lat, lon, h = math.radians(point.lat), math.radians(point.lon), point.h
        else:
            with np.errstate(invalid="ignore"):
                found = self.ellipsoid.to_geodetic(np.array([point.ecef_x, point.ecef_y, point.ecef_z], float))
            lat, lon, h = map(float, found)
            if not abs(h) < MAX_HEIGHT:
                raise UserError(
                    message(
                        "points.far_from_ground",
                        "{x}, {y} and {z} are far from the ground: check digits and signs",
                        x=Key("ecef_x"),
                        y=Key("ecef_y"),
                        z=Key("ecef_z"),
                    )
                )
        self.grid.check(lat, lon)
        return self.with_height(lat, math.remainder(lon, math.tau), h, point.elevation)

    def _locate_local(self, point: PointValues) -> Fix:
        local = np.array([point.local_x, point.local_y, point.local_z or 0.0])
        lat, lon, height = map(float, self.from_local(local))
        if not self.grid.covers(lat, lon):
            raise UserError(
                message(
                    "points.local_outside_crs",
                    "{x} and {y} lead outside the area of the {crs}: are they east and north?",
                    x=Key("local_x"),
                    y=Key("local_y"),
                    crs=Key("crs"),
                )
            )
        if point.local_z is not None:
            return Fix(lat, lon, height, self.local_origin.kind)
        given = self.with_height(lat, lon, point.h, point.elevation)
        if given.kind == HeightKind.NONE:
            return replace(given, height=height)
        lat, lon, _ = map(float, self.from_local(local, given.height - height))
        return replace(given, lat=lat, lon=lon)

    def from_local(self, local: Array, rise: Values = 0.0) -> tuple[Array, Array, Array]:
        """Place local coordinates. Plumb lines spread, so x and y that come with a height are first raised to it."""
        raised = local + np.multiply.outer(rise, [0.0, 0.0, 1.0])
        return self.ellipsoid.to_geodetic(self.frame_at(self.local_origin).to_geocentric(raised))

    @cached_property
    def local_origin(self) -> Fix:
        mark = self.points.get(self.origin or "")
        if mark and mark.local_x is None and (origin := self.position(mark.name)):
            return origin
        if self.grid.on_earth:
            raise UserError(
                message(
                    "points.needs_origin",
                    "local coordinates need {origin} to name a point given in another system",
                    origin=Key("origin"),
                )
            )
        return Fix(0.0, 0.0, self.usual_height if mark is None else 0.0, HeightKind.ELEVATION)
