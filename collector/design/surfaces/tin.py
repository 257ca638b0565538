"""A triangulated irregular network: its areas, its outline, and its height at any place."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array
from collector.survey.observations.readings import Indices

if TYPE_CHECKING:
    import shapely

ON_EDGE = 1e-6  # metres outside a face that still count as on it, since coordinates pass through a projection
FEW_PLACES = 20  # for more than these it pays to build an index

Shapes = NDArray[Any]  # of shapely's geometries


def plan_areas(corners: Array) -> Array:
    """Give the areas in plan of triangles, shaped (n, 3, 2 or more). Anticlockwise is positive."""
    x, y = corners[..., 0], corners[..., 1]
    return np.asarray(((x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) - (x[:, 2] - x[:, 0]) * (y[:, 1] - y[:, 0])) / 2)


def corner_weights(corners: Array, x: Array, y: Array) -> Array:
    """Give the barycentric weights, shaped (n, m, 3), of m places for each of n triangles. All are positive inside."""
    dx, dy = corners[:, None, :, 0] - x[..., None], corners[:, None, :, 1] - y[..., None]
    after, last = [1, 2, 0], [2, 0, 1]
    doubled = dx[..., after] * dy[..., last] - dx[..., last] * dy[..., after]
    return np.asarray(doubled / (2 * plan_areas(corners))[:, None, None])


class Tin:
    """Vertices as east, north and height in metres, and faces that run anticlockwise."""

    def __init__(self, vertices: Array, faces: Indices) -> None:
        self.vertices = vertices
        areas = plan_areas(vertices[faces])
        self.faces: Indices = np.where((areas < 0)[:, None], faces[:, ::-1], faces)
        self.areas: Array = np.abs(areas)

    def __reduce__(self) -> tuple[type, tuple[Array, Indices]]:
        return Tin, (self.vertices, self.faces)

    @cached_property
    def used(self) -> NDArray[np.bool_]:
        """Which vertices belong to a face."""
        return np.bincount(self.faces.ravel(), minlength=len(self.vertices)) > 0

    @property
    def height_range(self) -> tuple[float, float]:
        heights = self.vertices[self.used, 2]
        return float(heights.min()), float(heights.max())

    @cached_property
    def middle(self) -> Array:
        """The vertex nearest to the middle, which is on the surface whatever its shape."""
        vertices = self.vertices[self.used]
        return np.asarray(vertices[np.hypot(*(vertices - vertices.mean(axis=0))[:, :2].T).argmin()])

    @cached_property
    def boxes(self) -> Array:
        """The west, south, east and north of each face, shaped (4, n). A face that stands on edge has NaN."""
        x, y = (self.vertices[:, axis][self.faces.T] for axis in (0, 1))
        boxes = np.stack([x.min(0) - ON_EDGE, y.min(0) - ON_EDGE, x.max(0) + ON_EDGE, y.max(0) + ON_EDGE])
        return np.where(self.areas > 1e-12, boxes, np.nan)

    @cached_property
    def index(self) -> "shapely.STRtree":
        """A tree of the faces' boxes. Each is held as its diagonal, which takes half the memory of a polygon."""
        import shapely

        return shapely.STRtree(diagonals(self.boxes))

    def edges(self) -> Indices:
        """List each face's three edges as pairs of vertices, so an inner edge comes once in each direction."""
        return np.stack([self.faces.ravel(), self.faces[:, [1, 2, 0]].ravel()], axis=1)

    @cached_property
    def outline(self) -> Indices:
        """The edges that have a face on one side only."""
        edges = self.edges()
        keys = np.minimum(*edges.T).astype(np.int64) * len(self.vertices) + np.maximum(*edges.T)
        _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
        return np.asarray(edges[firsts[counts == 1]])

    def heights(self, east: Array, north: Array) -> Array:
        """Give the surface's height at each place, or NaN outside it and in its holes."""
        heights = np.full(len(east), np.nan)
        places, faces = self._near(east, north)
        corners = self.vertices[self.faces[faces]]
        weights = corner_weights(corners, east[places, None], north[places, None])[:, 0]
        sides = np.linalg.norm(corners[:, [1, 2, 0], :2] - corners[:, [2, 0, 1], :2], axis=2)
        inside_by = (weights * 2 * self.areas[faces, None] / sides).min(axis=1, initial=np.inf)
        # Of the faces that claim a place, the one that holds it best is written last.
        order = np.argsort(inside_by)
        order = order[inside_by[order] >= -ON_EDGE]
        weights = weights[order].clip(0, 1)
        heights[places[order]] = (weights * corners[order, :, 2]).sum(axis=1) / weights.sum(axis=1)
        return heights

    def _near(self, east: Array, north: Array) -> tuple[Indices, Indices]:
        if len(east) > FEW_PLACES:
            import shapely

            places, faces = self.index.query(shapely.points(east, north))
            return places, faces
        west, south, far_east, far_north = self.boxes
        pairs: list[tuple[int, int]] = []
        for place, (x, y) in enumerate(zip(east.tolist(), north.tolist(), strict=True)):
            strip = np.flatnonzero((west <= x) & (x <= far_east))
            pairs += [(place, face) for face in strip[(south[strip] <= y) & (y <= far_north[strip])].tolist()]
        places, faces = np.array(pairs, np.intp).reshape(-1, 2).T
        return places, faces


def diagonals(boxes: Array) -> Shapes:
    """Make a line across each box, for a tree to index or to be asked about. A box of NaN gets none."""
    import shapely

    shapes, known = np.full(boxes.shape[1], None, object), np.isfinite(boxes[0])
    shapes[known] = shapely.linestrings(boxes.T[known].reshape(-1, 2, 2))
    return shapes
