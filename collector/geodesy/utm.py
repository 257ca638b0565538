"""A UTM zone, with the corrections that computing on it needs. They are the textbooks' series."""

import math

import numpy as np

from collector.geodesy.ellipsoid import Array, Values
from collector.geodesy.grids import Grid, MapGrid, map_grid

CENTRAL_SCALE = 0.9996
FALSE_EAST = 500_000.0


class Utm:
    """About one place: in the job's own zone if its grid is UTM, and otherwise in the place's."""

    def __init__(self, job_grid: Grid, lat: float, lon: float) -> None:
        own = job_grid.crs.utm_zone if isinstance(job_grid, MapGrid) else None
        self.zone = own or f"{int((math.degrees(lon) + 180) % 360 // 6) + 1}{'S' if lat < 0 else 'N'}"
        shape, south = job_grid.ellipsoid, " +south" * self.zone.endswith("S")
        self.grid = map_grid(f"+proj=utm +zone={self.zone[:-1]}{south} +a={shape.a!r} +f={shape.flattening!r}")
        self.east, self.north = map(float, self.grid.project(lat, lon))
        self.convergence = self.grid.azimuth_of(0.0, lat, lon)  # the azimuth of grid north
        self._radius = CENTRAL_SCALE * float(shape.mean_radius(lat))

    def scale(self, further_east: Values = 0.0) -> Array:
        """Give the point scale factor, so far east of the place."""
        return np.asarray(CENTRAL_SCALE * np.cosh((self.east + further_east - FALSE_EAST) / self._radius))

    def line_scale(self, east: Values) -> Array:
        """Give the scale of a line from the place that runs so far east, by Simpson's rule."""
        return (self.scale() + 4 * self.scale(east / 2) + self.scale(east)) / 6

    def arc_to_chord(self, east: Values, north: Values) -> Array:
        """Give t − T: what to add to the grid azimuth of a line from the place, to get its chord's bearing."""
        return np.asarray(-north * (3 * (self.east - FALSE_EAST) + east) / (6 * self._radius**2))
