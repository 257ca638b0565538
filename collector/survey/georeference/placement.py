"""Where a site lies on the Earth, and its coordinates as positions there."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from collector.errors import UserError
from collector.fields import MAX_HEIGHT, Height, Number, Spec, Text
from collector.geodesy.ellipsoid import Ellipsoid, Values
from collector.geodesy.grids import SITE_REACH
from collector.geodesy.placed_grid import PlacedGrid
from collector.messages import Length, message


class Placement(Spec):
    """Where a site lies on the Earth, in degrees and metres. Jobs keep these keys."""

    east: Number  # the anchor, where the site's grid is true to scale
    north: Number
    lat: Annotated[float, Field(ge=-90, le=90)]  # of the anchor
    lon: Annotated[float, Field(ge=-180, le=180)]
    height: Height  # at which the grid is true to scale
    rotation: Annotated[float, Field(ge=-180, le=180)]  # the geodetic azimuth of the site's north, at the anchor
    scale: Annotated[float, Field(gt=1e-4, lt=1e4)] = 1.0
    shift: Number = 0.0  # added to a site elevation, which gives
    heights: Literal["h", "elevation"] = "elevation"  # this kind of height
    first_setup: tuple[Text, Text] | None = None  # the id and station of one that may assume its place or north


class PlacedSite:
    """Turns a placed site's coordinates into positions on the Earth."""

    def __init__(self, placement: Placement, ellipsoid: Ellipsoid) -> None:
        self.placement = placement
        place = math.radians(placement.lat), math.radians(placement.lon), placement.height
        anchor = placement.east, placement.north
        self.grid = PlacedGrid(ellipsoid, place, anchor, math.radians(placement.rotation), placement.scale)

    def holds(self, east: Values, north: Values) -> NDArray[np.bool_]:
        """Tell whether coordinates that an instrument sent can be the site's."""
        return np.asarray(np.hypot(east - self.placement.east, north - self.placement.north) < 2 * SITE_REACH)

    def heights(self, elevation: float | None) -> dict[str, Any]:
        """Turn a site elevation into a point's `h` and `elevation`."""
        height = None if elevation is None else elevation + self.placement.shift
        return {"h": None, "elevation": None, self.placement.heights: height}

    def point(self, east: float, north: float, elevation: float | None) -> dict[str, Any]:
        """Turn site coordinates into a point's keys."""
        if elevation is not None and abs(elevation + self.placement.shift) > MAX_HEIGHT:
            raise UserError(
                message(
                    "georeference.far_from_ground",
                    "the survey's elevation {elevation:g} would end far from the ground: check the heights",
                    elevation=Length(elevation),
                )
            )
        lat, lon = self.grid.locate(east, north)
        return {"lat": math.degrees(lat), "lon": math.degrees(lon), **self.heights(elevation)}
