"""The plane and the heights that a design was drawn in, and the way from them to the ground."""

from typing import Literal, NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array, Values
from collector.geodesy.grids import Grid
from collector.survey.georeference.placement import PlacedSite
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix, HeightKind

HeightName = Literal["elevation", "h"]


class DrawingPlane(NamedTuple):
    """The job's grid, or the site's for a design that is older than the job's georeference."""

    control: Control
    site: PlacedSite | None = None

    @property
    def grid(self) -> Grid:
        return self.site.grid if self.site else self.control.grid

    def position(self, east: float, north: float, height: float | None, kind: HeightName = "elevation") -> Fix:
        """Put a design's coordinates on the ground, or refuse those that are outside the job's area."""
        own = {"h": height if kind == "h" else None, "elevation": height if kind == "elevation" else None}
        heights = self.site.heights(height) if self.site else own
        return self.control.with_height(*self.grid.locate(east, north), **heights)

    def heights(self, lat: Values, lon: Values, height: Values, kinds: Values, kind: HeightName = "elevation") -> Array:
        """Restate heights of the job, each of a `HeightKind`, as a design's. NaN where that cannot be done."""
        shift, kind = (self.site.placement.shift, self.site.placement.heights) if self.site else (0.0, kind)
        geoid = self.control.geoid
        h = np.where(np.equal(kinds, HeightKind.ELLIPSOIDAL), height, np.nan)
        if kind == "h":
            return np.asarray(h - shift)
        from_h = h - geoid.undulation(lat, lon) if geoid else np.nan
        return np.asarray(np.where(np.equal(kinds, HeightKind.ELEVATION), height, from_h) - shift)
