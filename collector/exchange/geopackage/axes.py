"""Coordinates as GIS programs expect them in a GeoPackage."""

import numpy as np
from pyproj import Transformer

from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import MapGrid
from collector.geodesy.wgs84 import on_its_datum


def gis_axes(grid: MapGrid, lat: Array, lon: Array) -> list[Array]:
    """Turn degrees into x and y, in the order and unit of a system that may be geographic or have unusual axes."""
    project = Transformer.from_crs(grid.crs.geodetic_crs, grid.crs, always_xy=True)
    return list(np.array(project.transform(*on_its_datum(grid.crs, lat, lon))))
