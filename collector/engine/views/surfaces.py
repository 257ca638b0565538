"""A surface as its row, its height at a place, and its contours on the map."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from collector.design.surfaces.contours import contours, usual_interval
from collector.design.surfaces.spec import SurfaceSpec
from collector.design.surfaces.surface import Surface
from collector.design.surfaces.volumes import GroundScale
from collector.engine.views.map_layers import to_map
from collector.errors import NotFound, UserError
from collector.geodesy.ellipsoid import Array
from collector.geodesy.geoid import Geoid
from collector.geodesy.grids import Grid
from collector.job.state.job_state import JobState
from collector.job.state.job_surfaces import Built
from collector.job.state.surface_ground import surface_grid
from collector.messages import Key, audience, message
from collector.messages.values import METRES_PER
from collector.reports.results.surfaces import (
    MapContour,
    MapProblem,
    SurfaceChoices,
    SurfaceHeight,
    SurfaceMap,
    SurfaceProblemRow,
    SurfaceRow,
)
from collector.survey.flags import flag_names

MOST_NAMES = 1000
MOST_MARKS = 2000  # of one problem on the map
MOST_MAP_VERTICES = 60_000  # beyond which the map's contours are thinned


class SurfacePlace(NamedTuple):
    """Where a surface lies: its scale to the ground, and the way from its grid to the map."""

    scale: GroundScale
    on_map: Callable[[Array], Array]
    is_on_job_grid: bool


def ground_scale(grid: Grid, geoid: Geoid | None, surface: Surface) -> GroundScale:
    """Give the scale from the grid to the ground round a surface."""
    middle, undulation = surface.tin.vertices[surface.tin.used].mean(axis=0), 0.0
    if geoid and surface.height == "elevation":
        undulation = float(np.nan_to_num(geoid.undulation(*grid.unproject(middle[0], middle[1]))))
    return GroundScale.near(grid, middle, undulation)


def place_of(state: JobState, surface: Surface) -> SurfacePlace:
    """Work out all that a surface's views need of the job, so that they can be made off the engine's thread."""
    grid, control = surface_grid(state), state.survey.control
    scale = ground_scale(grid, control.geoid, surface)
    # A quadratic carries the grid to the map to well under a millimetre, and needs no projection on another thread.
    reach = max(_reach(surface, scale.origin), 1.0)
    steps = np.array([(x, y) for x in (-1.0, 0.0, 1.0) for y in (-1.0, 0.0, 1.0)])
    x, y = to_map(state, *grid.unproject(*(scale.origin[:2] + reach * steps).T.copy()))
    terms = np.linalg.pinv(_quadratic(steps)) @ np.column_stack([x, y])
    return SurfacePlace(scale, lambda at: _quadratic((at - scale.origin[:2]) / reach) @ terms, grid is control.grid)


def _reach(surface: Surface, middle: Array) -> float:
    return float(np.abs(surface.tin.vertices[:, :2] - middle[:2]).max())


def _quadratic(places: Array) -> Array:
    x, y = places.T
    return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])


def surface_row(spec: SurfaceSpec, built: Built, place: SurfacePlace | None) -> SurfaceRow:
    """Describe a surface, or say why it has no faces."""
    given = spec.model_dump(mode="json", exclude={"name", "mesh"}, exclude_defaults=True)
    row = SurfaceRow(
        name=spec.name,
        imported=spec.mesh is not None,
        definition=cast(SurfaceChoices, given),
        points=0,
        faces=0,
        flags=[],
        problems=[],
    )
    if isinstance(built, UserError):
        row["problem"], row["problem_code"] = built.message, built.message.code
        return row
    assert place
    tin = built.tin
    middles = np.column_stack([tin.vertices[:, axis][tin.faces.T].mean(axis=0) for axis in range(3)])
    row["points"], row["faces"], row["height"] = built.points, len(tin.faces), built.height
    if place.is_on_job_grid:
        row["grid_area"] = float(tin.areas.sum())
    row["area"] = float(tin.areas @ place.scale.at(middles))
    row["lowest"], row["highest"] = tin.height_range
    row["breaklines"], row["flags"] = built.breaklines, list(flag_names(built.flags))
    row["problems"] = [
        SurfaceProblemRow(kind=kind, message=said, code=said.code, names=names[:MOST_NAMES])
        for kind, said, names, _ in built.problems
    ]
    return row


def surface_height(state: JobState, surface: Surface, east: float, north: float) -> SurfaceHeight:
    """Give a surface's height at an east and a north in the unit of the job's grid."""
    grid = state.survey.control.grid
    if not grid.has_plane:
        raise UserError(
            message("surfaces.no_grid", "the job has no east and north: name a map grid in {key}", key=Key("crs"))
        )
    height = surface.height_at(east * grid.metres_per_unit, north * grid.metres_per_unit)
    if height is None:
        raise NotFound(
            message(
                "surfaces.outside",
                "surface {name} has no height at east {east:.3f}, north {north:.3f}: that is outside it, or in a hole",
                name=surface.name,
                east=east,
                north=north,
            )
        )
    found = SurfaceHeight(h=height) if surface.height == "h" else SurfaceHeight(elevation=height)
    if surface.flags:
        found["flags"] = list(flag_names(surface.flags))
    return found


def surface_map(spec: SurfaceSpec, built: Built, place: SurfacePlace | None, interval: float | None) -> SurfaceMap:
    """Draw a surface's outline, contours and problems on the map. With no interval a round one is chosen."""
    drawn = SurfaceMap(surface=surface_row(spec, built, place), contours=[], outline=[], marks=[])
    if isinstance(built, UserError) or place is None or np.isnan(place.on_map(place.scale.origin[None, :2])).any():
        return drawn

    def flat(places: Array) -> list[float]:
        return place.on_map(places).round(3).ravel().tolist()

    tin = built.tin
    drawn["interval"] = interval = interval or usual_interval(tin, METRES_PER[audience().length_unit])
    lines = contours(tin, interval)
    every = 1 + sum(len(line.places) for line in lines) // MOST_MAP_VERTICES
    for level, is_index, places in lines:
        thinned = np.concatenate([places[:-1:every], places[-1:]]) if len(places) > 4 * every else places
        drawn["contours"].append(MapContour(level=level, index=is_index, xy=flat(thinned)))
    drawn["outline"] = flat(tin.vertices[tin.outline.ravel(), :2])
    drawn["marks"] = [
        MapProblem(problem=number, xy=flat(problem.places[:MOST_MARKS]))
        for number, problem in enumerate(built.problems)
        if len(problem.places)
    ]
    return drawn
