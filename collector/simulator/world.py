"""True positions, and what a perfect observer reads between them. All geodesy here is PROJ's."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from pyproj import CRS, Transformer


class Position(NamedTuple):
    """A true position. It is in degrees, like the job file and the results that it is compared with."""

    lat: float
    lon: float
    h: float


Place = str | Position  # a mark's name, or anywhere


class Setup(NamedTuple):
    """The instrument as it really stands. The last four fields are errors that the crew does not know of."""

    station: Place
    instrument_height: float
    orientation: float = 0.0  # the azimuth at which the circle reads zero
    centring: tuple[float, float] = (0.0, 0.0)  # east and north of the mark
    height_error: float = 0.0  # true less stated
    collimation: float = 0.0  # added to a level face 1 direction, and taken from face 2
    index_error: float = 0.0  # added to the zenith reading in both faces


class Target(NamedTuple):
    """A prism on its pole, with errors as for a Setup."""

    place: Place
    height: float
    centring: tuple[float, float] = (0.0, 0.0)
    height_error: float = 0.0


class Reading(NamedTuple):
    """The two angles and the slope distance to a prism."""

    hz: float
    zenith: float
    slope_distance: float


class World:
    """A field of named marks with true positions, in one coordinate system."""

    def __init__(self, crs: str, marks: Mapping[str, Position], refraction: float = 0.13) -> None:
        self.crs = crs
        self.marks = dict(marks)
        self.refraction = refraction
        system = CRS(crs)
        geod = system.get_geod()
        if geod is None:
            raise ValueError(f"{crs} has no ellipsoid")
        self._geod = geod
        self._to_grid = Transformer.from_crs(system.geodetic_crs, system, always_xy=True)
        self._cartesian = f"+proj=cart +a={geod.a!r} +b={geod.b!r}"

    def position(self, place: Place) -> Position:
        """Return a mark's position, or the position given."""
        return self.marks[place] if isinstance(place, str) else place

    def geocentric(self, place: Place) -> tuple[float, float, float]:
        """Return a place's geocentric X, Y and Z."""
        lat, lon, h = self.position(place)
        return _pipeline(self._cartesian).transform(lon, lat, h)

    def grid(self, place: Place) -> tuple[float, float]:
        """Return a place's easting and northing on the grid."""
        lat, lon, _ = self.position(place)
        return self._to_grid.transform(lon, lat)

    def local(self, origin: Place, place: Place) -> tuple[float, float, float]:
        """Return east, north and up from `origin` to `place`, in the origin's frame."""
        lat, lon, h = self.position(place)
        return self._frame(origin).transform(lon, lat, h)

    def distance(self, origin: Place, place: Place) -> float:
        """Return the horizontal distance to a place, in the origin's plane."""
        return math.hypot(*self.local(origin, place)[:2])

    def azimuth(self, origin: Place, place: Place) -> float:
        """Return the azimuth of a place from the origin, in radians from true north."""
        return math.atan2(*self.local(origin, place)[:2]) % math.tau

    def toward(self, origin: Place, azimuth: float, distance: float, h: float | None = None) -> Position:
        """Return the position at that azimuth and horizontal distance.

        It has the origin's height unless `h` is given.
        """
        h = self.position(origin).h if h is None else h
        east, north, up = distance * math.sin(azimuth), distance * math.cos(azimuth), 0.0
        for _ in range(3):  # the ground falls away from the origin's plane
            lon, lat, reached = self._frame(origin).transform(east, north, up, direction="INVERSE")
            up += h - reached
        return Position(lat, lon, h)

    def on_line(self, setup: Setup, hz: float, distance: float, h: float | None = None) -> Position:
        """Return where a pole stands that is waved onto the line of a face 1 circle reading."""
        return self.toward(setup.station, hz + setup.orientation, distance, h)

    def moved(self, setup: Setup, pole: Place, out: float, right: float, up: float = 0.0) -> Position:
        """Return where the pole stands after a move away from the instrument, and to the operator's right."""
        away = self.azimuth(pole, setup.station) + math.pi
        azimuth = away + math.atan2(right, out)
        return self.toward(pole, azimuth, math.hypot(out, right), self.position(pole).h + up)

    def reading(self, setup: Setup, target: Target, face: int = 1) -> Reading:
        """Return what the instrument shows on the prism, with no noise and no rounding."""
        if face not in (1, 2):
            raise ValueError(f"an instrument has faces 1 and 2, not {face}")
        ground = self.position(target.place)
        prism = ground._replace(h=ground.h + target.height + target.height_error)
        east, north, up = self.local(setup.station, prism)
        east += target.centring[0] - setup.centring[0]
        north += target.centring[1] - setup.centring[1]
        up -= setup.instrument_height + setup.height_error
        distance = math.hypot(east, north, up)

        chord = zenith = math.atan2(math.hypot(east, north), up)
        bend = self.refraction * distance / (2 * self._mean_radius(setup.station))
        for _ in range(2):
            zenith = chord - bend * math.sin(zenith)

        hz = math.atan2(east, north) - setup.orientation
        if face == 2:
            hz, zenith = hz + math.pi, math.tau - zenith
        if setup.collimation:
            hz += setup.collimation / math.sin(zenith)
        return Reading(hz % math.tau, zenith + setup.index_error, distance)

    def _mean_radius(self, place: Place) -> float:
        return self._geod.b / (1 - self._geod.es * math.sin(math.radians(self.position(place).lat)) ** 2)

    def _frame(self, origin: Place) -> Transformer:
        lat, lon, h = map(float, self.position(origin))
        return _pipeline(
            f"+proj=pipeline +step {self._cartesian} +step +proj=topocentric "
            f"+a={self._geod.a!r} +b={self._geod.b!r} +lat_0={lat!r} +lon_0={lon!r} +h_0={h!r}"
        )


@lru_cache(maxsize=256)
def _pipeline(definition: str) -> Transformer:
    return Transformer.from_pipeline(definition)
