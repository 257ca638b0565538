"""Cut and fill, exact between triangulations.

Each face is clipped to every face of the other surface that it overlaps. On such a piece both surfaces are planes, so
it is split where they meet, and each part is a prism whose volume is its area times its mean depth.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from collector.design.surfaces.tin import Tin, corner_weights, diagonals, plan_areas
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid, SiteGrid
from collector.survey.observations.readings import Indices

PAIRS_AT_ONCE = 20_000  # of faces; their arrays then stay in the processor's cache


class Earthwork(NamedTuple):
    """Volumes in cubic metres and areas in square metres, on the ground. Cut is where the first surface is higher."""

    cut: float
    fill: float
    area: float
    cut_area: float
    fill_area: float
    grid_area: float
    deepest_cut: float
    deepest_fill: float


class GroundScale(NamedTuple):
    """The area on the ground of a square metre of the grid, as it changes with east, north and height."""

    origin: Array
    at_origin: float
    gradient: Array

    @classmethod
    def near(cls, grid: Grid, origin: Array, undulation: float = 0.0) -> "GroundScale":
        """Measure it round one place. A site's grid is the ground, whatever heights were assumed for it."""
        if isinstance(grid, SiteGrid):
            return cls(origin, 1.0, np.zeros(3))
        step = 100.0
        centres = origin + step * np.concatenate([np.zeros((1, 3)), np.eye(3)])
        around = (centres[:, None] + np.array([[10.0, 0, 0], [-10, 0, 0], [0, 10, 0], [0, -10, 0]])).reshape(-1, 3)
        lat, lon = grid.unproject(around[:, 0].copy(), around[:, 1].copy())
        xyz = grid.ellipsoid.to_geocentric(lat, lon, around[:, 2] + undulation).reshape(4, 4, 3)
        scales = np.linalg.norm(np.cross(xyz[:, 0] - xyz[:, 1], xyz[:, 2] - xyz[:, 3]), axis=1) / 400
        return cls(origin, float(scales[0]), (scales[1:] - scales[0]) / step)

    def at(self, places: Array) -> Array:
        """Give the scale at each east, north and height."""
        return np.asarray(self.at_origin + (places - self.origin) @ self.gradient)


def earthwork(upper: Tin, lower: Tin | float, scale: GroundScale) -> Earthwork:
    """Compute the cut and fill between a surface and another, or a level, wherever both exist."""
    volumes, areas, deepest = np.zeros((3, 2))
    area = grid_area = 0.0
    for pieces in _pieces(upper, lower):
        on_grid, on_ground = _areas(pieces, scale)
        area, grid_area = area + on_ground.sum(), grid_area + on_grid.sum()
        for side, sign in enumerate((1, -1)):
            parts = _where_positive(pieces, sign * pieces[..., 3])
            depths, on_ground = sign * parts[..., 3], _areas(parts, scale)[1]
            volumes[side] += on_ground @ depths.mean(axis=1)
            areas[side] += on_ground.sum()
            deepest[side] = max(deepest[side], depths[on_ground > 1e-6].max(initial=0.0))
    return Earthwork(*map(float, (*volumes, area, *areas, grid_area, *deepest)))


def _areas(pieces: Array, scale: GroundScale) -> tuple[Array, Array]:
    middles = (pieces[:, 0] + pieces[:, 1] + pieces[:, 2]) / 3
    middles[:, 2] -= middles[:, 3] / 2
    on_grid = np.abs(plan_areas(pieces))
    return on_grid, on_grid * scale.at(middles[:, :3])


def _pieces(upper: Tin, lower: Tin | float) -> Iterator[Array]:
    """Yield triangles that cover the common ground. Each corner has east, north, the upper height and the depth."""
    if not isinstance(lower, Tin):
        corners = upper.vertices[upper.faces]
        yield np.dstack([corners, (corners[..., 2] - lower).round(9)])
        return
    for own, others in _overlapping(upper, lower):
        corners, under = upper.vertices[upper.faces[own]], lower.vertices[lower.faces[others]]
        weights = corner_weights(under, corners[..., 0], corners[..., 1])
        meets = (np.maximum(np.maximum(weights[:, 0], weights[:, 1]), weights[:, 2]) > 0).all(axis=1)
        corners, under, weights = corners[meets], under[meets], weights[meets]
        depths = corners[..., 2] - np.einsum("ijk,ik->ij", weights, under[..., 2])
        pieces = np.dstack([corners, depths, weights])
        for _ in range(3):  # a weight is zero along one edge of the lower face, and positive within it
            pieces = _where_positive(pieces[..., :-1], pieces[..., -1])
        pieces[..., 3] = pieces[..., 3].round(9)  # so that equal surfaces have no area of cut or of fill
        yield pieces


def _overlapping(upper: Tin, lower: Tin) -> Iterator[tuple[Indices, Indices]]:
    """Yield the pairs of faces whose boxes overlap, a few at a time."""
    is_swapped = len(upper.faces) > len(lower.faces)
    coarse, fine = (lower, upper) if is_swapped else (upper, lower)
    west, south, east, north = coarse.boxes
    expected = np.nan_to_num((east - west) * (north - south)) / max(fine.areas.mean(), 1e-9)
    batch = (expected.clip(max=len(fine.faces)) + 10).cumsum() // (10 * PAIRS_AT_ONCE)
    for faces in np.split(np.arange(len(coarse.faces)), np.flatnonzero(np.diff(batch)) + 1):
        asked, found = fine.index.query(diagonals(coarse.boxes[:, faces]))
        for start in range(0, len(found), PAIRS_AT_ONCE):
            pair = faces[asked[start : start + PAIRS_AT_ONCE]], found[start : start + PAIRS_AT_ONCE]
            yield (pair[1], pair[0]) if is_swapped else pair


def _where_positive(triangles: Array, values: Array) -> Array:
    """Clip triangles to where a linear function, given at their corners, is positive. Every column is interpolated."""
    inside = values > 0
    count = inside[:, 0].astype(np.int8) + inside[:, 1] + inside[:, 2]
    parts = [triangles[count == 3]]
    for corners_inside in (1, 2):
        rows = np.flatnonzero(count == corners_inside)
        lone = (inside[rows] == (corners_inside == 1)).argmax(axis=1)
        a, b, c = (triangles[rows, (lone + turn) % 3] for turn in range(3))
        at_a, at_b, at_c = (values[rows, (lone + turn) % 3, None] for turn in range(3))
        on_ab, on_ac = a + (b - a) * (at_a / (at_a - at_b)), a + (c - a) * (at_a / (at_a - at_c))
        kept = [(a, on_ab, on_ac)] if corners_inside == 1 else [(on_ab, b, c), (on_ab, c, on_ac)]
        parts += [np.stack(corners, axis=1) for corners in kept]
    return np.concatenate(parts)
