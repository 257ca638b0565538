"""Map grids: a projection on a datum, or a site's own plane. Views of positions; east and north in metres."""

import math
import re
from abc import ABC, abstractmethod
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array, Ellipsoid, Values
from collector.geodesy.frame import LocalFrame
from collector.messages import Key, message
from collector.messages.crs_names import crs_name

if TYPE_CHECKING:
    from pyproj import CRS

AREA_MARGIN_DEGREES = 3.0
SITE_REACH = 50_000.0  # the scale of a site's plane is 15 ppm off there


class Grid(ABC):
    """A plane on which positions have an east and a north."""

    ellipsoid: Ellipsoid
    on_earth: bool
    has_plane: bool = True
    metres_per_unit: float = 1.0

    @abstractmethod
    def project(self, lat: Values, lon: Values) -> tuple[Array, Array]: ...

    @abstractmethod
    def unproject(self, east: Values, north: Values) -> tuple[Array, Array]: ...

    def covers(self, lat: Values, lon: Values) -> NDArray[np.bool_]:
        """Tell which positions lie within the grid's area."""
        return np.asarray(np.isfinite(lat))

    def locate(self, east: float, north: float) -> tuple[float, float]:
        """Give the latitude and longitude of coordinates that someone gave, which must be plausible."""
        lat, lon = self.unproject(east, north)
        return float(lat), float(lon)

    def check(self, lat: float, lon: float) -> None:  # noqa: B027 - a site has no area to be outside of
        """Refuse a latitude and longitude that someone gave, if they are not plausible."""

    def beyond_reach(self, lat: float, lon: float) -> float | None:
        """Say how far a station is from where the grid is true to scale, if that is too far to work."""
        return None

    def azimuth_of(self, bearing: float, lat: float, lon: float) -> float:
        """Give the geodetic azimuth of a grid bearing at a place."""
        east, north = self.project(lat, lon)
        steps = np.array([-50.0, 50.0])
        ends = self.unproject(east + steps * math.sin(bearing), north + steps * math.cos(bearing))
        local = LocalFrame.at(self.ellipsoid, lat, lon, 0.0).to_local(self.ellipsoid.to_geocentric(*ends, 0.0))
        return math.atan2(local[1, 0] - local[0, 0], local[1, 1] - local[0, 1])


class SiteGrid(Grid):
    """Assumed coordinates: a stereographic plane, true to scale at one point and height of a sphere."""

    on_earth = False
    ellipsoid = Ellipsoid(6_371_000.0, 0.0)

    def __init__(self, east: float = 0.0, north: float = 0.0, elevation: float = 0.0) -> None:
        self.anchor = east, north, elevation
        self._diameter = 2 * (self.ellipsoid.a + elevation)

    def project(self, lat: Values, lon: Values) -> tuple[Array, Array]:
        scale = self._diameter / (1 + np.cos(lat) * np.cos(lon))
        return self.anchor[0] + scale * np.cos(lat) * np.sin(lon), self.anchor[1] + scale * np.sin(lat)

    def unproject(self, east: Values, north: Values) -> tuple[Array, Array]:
        x, y = (east - self.anchor[0]) / self._diameter, (north - self.anchor[1]) / self._diameter
        squared = x * x + y * y
        return np.asarray(np.arcsin(2 * y / (1 + squared))), np.asarray(np.arctan2(2 * x, 1 - squared))

    def beyond_reach(self, lat: float, lon: float) -> float | None:
        far = math.dist(map(float, self.project(lat, lon)), self.anchor[:2])
        return far if far > SITE_REACH else None


def datum_angles(crs: "CRS") -> tuple[float, float]:
    """Give a datum's unit of latitude and its prime meridian, in radians: some count grads from Paris."""
    base = crs.geodetic_crs
    assert base and base.prime_meridian
    meridian = base.prime_meridian.longitude * float(base.prime_meridian.unit_conversion_factor)
    return base.axis_info[0].unit_conversion_factor, meridian


def _refuse_a_guess(name: str, crs: "CRS") -> None:
    """Refuse a name that is not whole.

    PROJ takes the nearest name that it has, and so turns SIRGAS into SIRGAS 1995.
    """
    given, found = (re.sub(r"zone|[^a-z0-9]", "", text.lower()) for text in (name, crs.name))
    if given != found and not given.isdigit() and not re.search(r"[:=\[(]", name):
        code = ":".join(crs.to_authority() or ()) or message("geodesy.its_code", "its code")
        raise UserError(
            message(
                "geodesy.partial_name",
                "{name!r} is not the whole name of a coordinate system. If you mean {whole}, give {code}",
                name=name,
                whole=crs.name,
                code=code,
            )
        )


def _as_geographic(crs: "CRS") -> "CRS":
    """Give the geographic system of the same datum.

    A geocentric system names only a datum here: every point has geocentric coordinates anyway.
    """
    from pyproj import CRS
    from pyproj.crs import GeographicCRS
    from pyproj.crs.coordinate_system import Ellipsoidal2DCS

    plain = GeographicCRS(crs.name, crs.datum, Ellipsoidal2DCS("LATITUDE_LONGITUDE"))
    code = plain.to_authority()
    return CRS.from_authority(*code) if code else plain


class MapGrid(Grid):
    """A `crs`, on its own datum: no datum shift is ever made. A geographic one has no east and north."""

    on_earth = True

    def __init__(self, name: str) -> None:
        from pyproj import CRS, Transformer
        from pyproj.exceptions import ProjError

        self.name = name
        try:
            crs = CRS.from_user_input(name)
            _refuse_a_guess(name, crs)
            crs = crs.sub_crs_list[0] if crs.is_compound else crs
            crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
            crs = _as_geographic(crs) if crs.is_geocentric else crs
            base, shape = crs.geodetic_crs, crs.ellipsoid
            if base is None or shape is None or base.prime_meridian is None:
                raise ProjError("it has no ellipsoid")
            self._transformer = Transformer.from_crs(base, crs, always_xy=True)
        except ProjError as error:
            raise UserError(
                message(
                    "geodesy.unknown_crs",
                    "{name!r} is not a coordinate system that PROJ can use: give a code such as EPSG:31982, or "
                    "leave {crs} out for a site job in assumed coordinates",
                    name=name,
                    crs=Key("crs"),
                )
            ) from error
        self.crs = crs
        flattening = 1 / shape.inverse_flattening if shape.inverse_flattening else 0.0
        if not 6.2e6 < shape.semi_minor_metre <= shape.semi_major_metre < 6.5e6:
            raise UserError(
                message(
                    "geodesy.not_the_earth",
                    "{name!r} has an ellipsoid that is not the Earth's: give a code such as EPSG:31982",
                    name=name,
                )
            )
        self.ellipsoid = Ellipsoid(shape.semi_major_metre, flattening)
        self.has_plane = crs.is_projected
        if self.has_plane:
            self.metres_per_unit = crs.axis_info[0].unit_conversion_factor
        self._radians_per_unit, self._meridian = datum_angles(crs)
        # PROJ leaves southing-westing axes in their order.
        self._swapped = [axis.direction for axis in crs.axis_info[:2]] == ["south", "west"]
        self._area = crs.area_of_use

    def project(self, lat: Values, lon: Values) -> tuple[Array, Array]:
        if not self.has_plane:
            return np.full(np.shape(lat), np.nan), np.full(np.shape(lat), np.nan)
        unit = self._radians_per_unit
        x, y = self._transform((lon - self._meridian) / unit, lat / unit, "FORWARD")
        east, north = (y, x) if self._swapped else (x, y)
        return east * self.metres_per_unit, north * self.metres_per_unit

    def unproject(self, east: Values, north: Values) -> tuple[Array, Array]:
        if not self.has_plane:
            raise UserError(
                message(
                    "geodesy.no_plane",
                    "{name} has no east and north: name a map grid in {crs}, or give lat and lon",
                    name=self.name,
                    crs=Key("crs"),
                )
            )
        x, y = (north, east) if self._swapped else (east, north)
        lon, lat = self._transform(x / self.metres_per_unit, y / self.metres_per_unit, "INVERSE")
        return lat * self._radians_per_unit, lon * self._radians_per_unit + self._meridian

    def _transform(self, x: Values, y: Values, direction: str) -> tuple[Array, Array]:
        shape = np.shape(x)
        # pyproj would turn an array of one into a scalar, with a warning.
        pair = (float(np.ravel(x)[0]), float(np.ravel(y)[0])) if np.size(x) == 1 else (x, y)
        result = np.array(self._transformer.transform(*pair, direction=direction)).reshape(2, *shape)
        result[~np.isfinite(result)] = np.nan
        return result[0], result[1]

    def covers(self, lat: Values, lon: Values) -> NDArray[np.bool_]:
        if self._area is None:
            return super().covers(lat, lon)
        west, south, east, north = self._area.bounds
        margin = AREA_MARGIN_DEGREES
        width = east - west if east >= west else east - west + 360
        within_lon = (np.degrees(lon) - west + margin) % 360 <= width + 2 * margin
        return np.asarray(within_lon & (np.degrees(lat) >= south - margin) & (np.degrees(lat) <= north + margin))

    def locate(self, east: float, north: float) -> tuple[float, float]:
        lat, lon = super().locate(east, north)
        if self.covers(lat, lon):
            return lat, lon
        if self.covers(*self.unproject(north, east)):
            cause = message(
                "geodesy.axes_swapped",
                "east and north look swapped: exchange them, or set {key} for an instrument",
                key=Key("north_axis"),
            )
        elif max(abs(east), abs(north)) < 100_000:
            cause = message(
                "geodesy.looks_assumed",
                "they look like assumed coordinates: leave {crs} out for a site job",
                crs=Key("crs"),
            )
        else:
            cause = message(
                "geodesy.check_zone_and_hemisphere", "check the zone and hemisphere of {crs}", crs=Key("crs")
            )
        unit = self.metres_per_unit
        raise UserError(
            message(
                "geodesy.outside_grid",
                "east {east:.3f}, north {north:.3f} lie outside the area of {name} ({title}); {cause}",
                east=east / unit,
                north=north / unit,
                name=self.name,
                title=crs_name(self.crs.name),
                cause=cause,
            )
        )

    def check(self, lat: float, lon: float) -> None:
        if self.covers(lat, lon):
            return
        if self.covers(lon, lat):
            cause = message("geodesy.angles_swapped", "latitude and longitude look swapped")
        elif any(self.covers(a, b) for a, b in ((-lat, lon), (lat, -lon), (-lat, -lon))):
            cause = message("geodesy.wrong_sign", "a sign looks wrong: south and west are negative")
        else:
            cause = message("geodesy.check_zone", "check the zone of {crs}", crs=Key("crs"))
        raise UserError(
            message(
                "geodesy.outside_area",
                "lat {lat:.6f}, lon {lon:.6f} lie outside the area of {name} ({title}); {cause}",
                lat=math.degrees(lat),
                lon=math.degrees(lon),
                name=self.name,
                title=crs_name(self.crs.name),
                cause=cause,
            )
        )


@cache
def map_grid(name: str) -> MapGrid:
    """Return the grid of that name, which is made only once."""
    return MapGrid(name)
