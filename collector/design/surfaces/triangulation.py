"""The constrained Delaunay triangulation of points and breaklines, and the cutting of one to a boundary."""

from typing import NamedTuple

import numpy as np
import pythoncdt as cdt
import shapely
from shapely.geometry.base import BaseGeometry

from collector.design.surfaces.tin import Tin, corner_weights, plan_areas
from collector.geodesy.ellipsoid import Array
from collector.survey.observations.readings import Indices

SLIVER = 0.0005  # metres: an outer face thinner than this only bridges points that lie in a row
NO_SEGMENTS: Indices = np.empty((0, 2), np.intp)
_NO_AREA = 1e-9  # square metres


class Crossing(NamedTuple):
    """A vertex that was added where breaklines cross. It has the mean of their heights."""

    vertex: int
    segments: list[int]
    apart: float  # in height


def triangulate(vertices: Array, segments: Indices = NO_SEGMENTS) -> tuple[Tin, list[Crossing]]:
    """Triangulate vertices that all differ in plan, keeping each segment as an edge. Those in a row give no face."""
    if len(vertices) < 3:
        return Tin(vertices, np.empty((0, 3), np.intp)), []
    origin = vertices[:, :2].mean(axis=0).round()
    mesh = cdt.Triangulation(cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 1e-7)
    mesh.insert_vertices(np.ascontiguousarray(vertices[:, :2] - origin))  # type: ignore[call-overload]
    # The library's outer triangle is finite, so it leaves out thin faces along the hull unless that is held too.
    hull = _hull(vertices)
    # It takes only C's `unsigned int`. On Windows `np.uint32` is `unsigned long`, which it refuses.
    edges = np.unique(np.sort(np.concatenate([segments, hull])), axis=0).astype(np.uintc)
    mesh.insert_edges(edges)  # type: ignore[call-overload]
    mesh.erase_super_triangle()
    triangles, added = mesh.triangles_array(), mesh.vertices_array()[len(vertices) :]
    places = np.stack([added["x"], added["y"]], axis=1) + origin
    heights, crossings = _crossing_heights(vertices, np.concatenate([segments, hull]), places)
    crossings = [found for found in crossings if max(found.segments) < len(segments)]
    vertices = np.concatenate([vertices, np.column_stack([places, heights])])
    faces = triangles["vertices"].astype(np.intp).reshape(-1, 3)
    return Tin(vertices, _without_slivers(Tin(vertices, faces), segments)), crossings


def _hull(vertices: Array) -> Indices:
    """List the edges of the convex hull, as pairs of vertices."""
    hull = shapely.convex_hull(shapely.linestrings(vertices[:, :2]))
    if not isinstance(hull, shapely.Polygon):
        return NO_SEGMENTS
    places, corners = vertices[:, 0] + 1j * vertices[:, 1], shapely.get_coordinates(hull) @ np.array([1, 1j])
    number = {places[row]: row for row in np.flatnonzero(np.isin(places.real, corners.real)).tolist()}
    ring = np.array([number[corner] for corner in corners])
    return np.stack([ring[:-1], ring[1:]], axis=1)


def _crossing_heights(vertices: Array, segments: Indices, places: Array) -> tuple[Array, list[Crossing]]:
    heights, crossings = np.empty(len(places)), []
    if len(places):
        tree = shapely.STRtree(np.asarray(shapely.linestrings(vertices[segments][..., :2])))
        for row, place in enumerate(places):
            point = shapely.Point(place)
            through = np.union1d(tree.query(point, "dwithin", 1e-5), tree.query_nearest(point))
            start, end = vertices[segments[through]].swapaxes(0, 1)
            share = np.hypot(*(place - start[:, :2]).T) / np.hypot(*(end - start)[:, :2].T)
            own = start[:, 2] + share * (end - start)[:, 2]
            heights[row] = own.mean()
            crossings.append(Crossing(len(vertices) + row, through.tolist(), float(np.ptp(own))))
    return heights, crossings


def _without_slivers(tin: Tin, segments: Indices) -> Indices:
    """Peel off hairline faces from the outside, so that the outline passes through every point of a straight edge."""
    sides = side_lengths(tin)
    thin = np.flatnonzero(2 * tin.areas < SLIVER * sides.max(axis=1, initial=0))
    if not len(thin):
        return tin.faces
    held = {frozenset(pair) for pair in segments.tolist()}
    behind = {}  # each thin face, by its longest edge
    for face in thin.tolist():
        start, end, apex = np.roll(tin.faces[face], -int(sides[face].argmax())).tolist()
        if frozenset((start, end)) not in held:
            behind[start, end] = face, apex
    keep, exposed = np.ones(len(tin.faces), bool), [(start, end) for start, end in tin.outline.tolist()]
    while exposed:
        start, end = exposed.pop()
        if (start, end) in behind:
            face, apex = behind.pop((start, end))
            keep[face] = False
            exposed += [(start, apex), (apex, end)]
    return tin.faces[keep]


def side_lengths(tin: Tin) -> Array:
    """Give the lengths in plan of each face's sides, in the order of `Tin.edges`."""
    x, y = (tin.vertices[:, axis][tin.faces] for axis in (0, 1))
    return np.asarray(np.hypot(x - x[:, [1, 2, 0]], y - y[:, [1, 2, 0]]))


def clipped(tin: Tin, region: BaseGeometry) -> Tin:
    """Cut a surface to a region without changing its shape. The vertices that this adds come after its own."""
    if region.is_empty or not len(tin.faces):
        return Tin(tin.vertices, tin.faces[:0])
    shapely.prepare(region)
    corners = tin.vertices[tin.faces]
    keep = shapely.contains_xy(region, *corners[..., :2].mean(axis=1).T)
    near = _near(tin, region)
    shapes = np.asarray(shapely.polygons(corners[near, :, :2]))
    is_crossed = shapely.intersects(region.boundary, shapes)
    near, pieces = near[is_crossed], shapely.intersection(shapes[is_crossed], region)
    areas = shapely.area(pieces)
    keep[near] = areas > np.maximum(tin.areas[near] - _NO_AREA, tin.areas[near] / 2)
    is_cut = ~keep[near] & (areas > _NO_AREA)
    parts, owners = shapely.get_parts(shapely.constrained_delaunay_triangles(pieces[is_cut]), return_index=True)
    plan = shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]
    has_area = np.abs(plan_areas(plan)) > 1e-12
    plan, whole = plan[has_area], near[is_cut][owners][has_area]
    weights = corner_weights(corners[whole], plan[..., 0], plan[..., 1])
    heights = (weights * corners[whole][:, None, :, 2]).sum(axis=2)
    vertices, faces = _welded(tin, np.unique(tin.faces[whole]), np.dstack([plan, heights]).reshape(-1, 3))
    return Tin(vertices, np.concatenate([tin.faces[keep], faces]))


def _near(tin: Tin, region: BaseGeometry) -> Indices:
    """Find the faces whose boxes come close to a region's edge."""
    west, south, east, north = region.bounds
    rings = shapely.get_parts(shapely.segmentize(region.boundary, max(east - west, north - south) / 500))
    places, ring = shapely.get_coordinates(rings, return_index=True)
    steps = np.stack([places[:-1], places[1:]], axis=1)[ring[:-1] == ring[1:]]
    return np.asarray(np.unique(tin.index.query(np.asarray(shapely.linestrings(steps)))[1]))


def _welded(tin: Tin, nearby: Indices, corners: Array) -> tuple[Array, Indices]:
    """Give the corners of new faces one vertex for each place, which is an old one where there is one."""
    number = {(round(x, 6), round(y, 6)): row for row in nearby.tolist() for x, y, _ in [tin.vertices[row].tolist()]}
    added: list[list[float]] = []
    rows = []
    for corner in corners.tolist():
        rows.append(number.setdefault((round(corner[0], 6), round(corner[1], 6)), len(tin.vertices) + len(added)))
        if rows[-1] == len(tin.vertices) + len(added):
            added.append(corner)
    return np.concatenate([tin.vertices, np.reshape(added, (-1, 3))]), np.array(rows, np.intp).reshape(-1, 3)


def base_of(tin: Tin) -> Tin:
    """Make the surface through a stockpile's outer edge. The rim of a hole is no part of that."""
    lines = shapely.union_all(shapely.linestrings(tin.vertices[tin.outline][..., :2]))
    footprint = shapely.union_all(shapely.get_parts(shapely.polygonize([lines])))
    plan, ring = shapely.get_coordinates(shapely.get_exterior_ring(shapely.get_parts(footprint)), return_index=True)
    plan, rows = np.unique(plan, axis=0, return_inverse=True)
    segments = np.stack([rows[:-1], rows[1:]], axis=1)[ring[:-1] == ring[1:]]
    return triangulate(np.column_stack([plan, tin.heights(*plan.T)]), segments)[0]
