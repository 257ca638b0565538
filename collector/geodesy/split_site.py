"""A site whose stations are in several coordinate systems, as when one stood on placeholder coordinates."""

import math
from collections.abc import Sequence

import numpy as np

from collector.geodesy.ellipsoid import Array, Values
from collector.geodesy.grids import SITE_REACH, SiteGrid

PLACES = 5  # for planes. An odd number, so that none lies opposite another, where a projection has no value


class SplitSiteGrid(SiteGrid):
    """One site plane for each system, true to scale at its own anchor.

    Nothing says where the systems lie from each other, so they are set round the sphere's equator, thousands of
    kilometres apart. Coordinates belong to the plane whose anchor is nearest.
    """

    def __init__(self, anchors: Sequence[tuple[float, float, float]]) -> None:
        super().__init__(*anchors[0])
        self._planes = [SiteGrid(*anchor) for anchor in anchors]
        self._apart = math.tau / PLACES

    def project(self, lat: Values, lon: Values) -> tuple[Array, Array]:
        chosen = np.round(np.nan_to_num(lon) / self._apart).astype(np.intp) % PLACES
        chosen = np.where(chosen < len(self._planes), chosen, 0)
        found = [plane.project(lat, lon - place * self._apart) for place, plane in enumerate(self._planes)]
        return np.choose(chosen, [east for east, _ in found]), np.choose(chosen, [north for _, north in found])

    def unproject(self, east: Values, north: Values) -> tuple[Array, Array]:
        chosen = np.argmin([np.hypot(east - p.anchor[0], north - p.anchor[1]) for p in self._planes], axis=0)
        found = [plane.unproject(east, north) for plane in self._planes]
        lon = np.choose(chosen, [lon for _, lon in found]) + chosen * self._apart
        return np.asarray(np.choose(chosen, [lat for lat, _ in found])), np.asarray(lon)

    def beyond_reach(self, lat: float, lon: float) -> float | None:
        place = tuple(map(float, self.project(lat, lon)))
        far = min(math.dist(place, plane.anchor[:2]) for plane in self._planes)
        return far if far > SITE_REACH else None
