"""What a job's codes and lines give to a surface: its breaklines, its boundary and its holes."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.design.drawing_plane import HeightName
from collector.design.linework.line import JobLine
from collector.design.surfaces.ground import GroundLine
from collector.design.surfaces.spec import SurfaceDefinition
from collector.design.surfaces.surface import SurfaceProblem
from collector.errors import NotFound, UserError
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid
from collector.job.state.job_state import JobState
from collector.job.state.linework import linework_of, meanings_of
from collector.messages import Listed, message
from collector.survey.flags import Flag
from collector.survey.points.point_table import Table

BOUNDARY_GAP = 0.0001  # metres between an arc and its chords: a round boundary of 2 m radius then loses under 0.01 %
_OF_HEIGHT_ONLY = Flag.NO_TARGET_HEIGHT | Flag.NO_INSTRUMENT_HEIGHT | Flag.NO_STATION_HEIGHT


class SurfaceLines(NamedTuple):
    """The lines of one surface."""

    breaklines: tuple[GroundLine, ...]
    boundaries: tuple[GroundLine, ...]
    holes: tuple[GroundLine, ...]
    problems: list[SurfaceProblem]


def code_verdicts(state: JobState, table: Table) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Mark the rows whose codes make them ground, and those that they keep out. An unknown code is neither."""
    meanings = meanings_of(state, table)
    is_ground = np.array([meaning.is_ground for meaning in meanings], bool)
    return is_ground & np.array([bool(meaning.uses) for meaning in meanings], bool), ~is_ground


def closed_line(state: JobState, grid: Grid, name: str) -> GroundLine:
    """Find a closed line by its name, and lay it on a grid."""
    return _ring(_closed(state, name), grid)


def _closed(state: JobState, name: str) -> JobLine:
    lines = linework_of(state).lines
    if name not in lines:
        closed = [own for own, line in lines.items() if line.closed]
        if closed:
            raise NotFound(
                message(
                    "surfaces.no_such_line",
                    "the job has no line {name}. Its closed lines are {closed}.",
                    name=name,
                    closed=Listed(closed),
                )
            )
        raise NotFound(
            message(
                "surfaces.no_closed_line",
                "the job has no line {name}, and no closed line at all: shoot or draw one first",
                name=name,
            )
        )
    if not lines[name].closed:
        raise UserError(
            message("surfaces.open_line", "line {name} is open, so it bounds no area: close it first", name=name)
        )
    return lines[name]


def _on_grid(line: JobLine, grid: Grid, kind: HeightName) -> Array:
    trace = line.densified(BOUNDARY_GAP)
    return np.column_stack([*grid.project(trace.lat, trace.lon), getattr(trace, kind)])


def _ring(line: JobLine, grid: Grid) -> GroundLine:
    return GroundLine(line.name, _on_grid(line, grid, "elevation"), line.flags & ~int(_OF_HEIGHT_ONLY))


def ground_lines(
    state: JobState, grid: Grid, definition: SurfaceDefinition, kind: HeightName, ground: Collection[str]
) -> SurfaceLines:
    """Choose a surface's lines. Their codes make them its own if they pass through any of its `ground` points."""
    lines = linework_of(state).lines
    coded = [
        line
        for line in lines.values()
        if line.surface in ("breakline", "boundary", "hole") and any(name in ground for name in line.points)
    ]
    holes = {name: _closed(state, name) for name in definition.holes}
    holes |= {line.name: line for line in coded if line.closed and line.surface == "hole"}
    holes.pop(definition.boundary or "", None)
    boundaries = [line for line in coded if line.closed and line.surface == "boundary" and line.name not in holes]
    if definition.boundary:
        boundaries = [_closed(state, definition.boundary)]
    held = {line.name: line for line in (*coded, *boundaries, *holes.values())}
    problems = [
        SurfaceProblem(
            "open_edge",
            message(
                "surfaces.open_edge",
                "Line {name} is coded as a boundary or a hole, but is open. It is only a breakline until it is closed.",
                name=line.name,
            ),
            [line.name],
            _on_grid(line, grid, kind)[[0, -1], :2],
        )
        for line in coded
        if line.surface != "breakline" and not line.closed
    ]
    return SurfaceLines(
        tuple(stretch for line in held.values() for stretch in _stretches(line, grid, kind, ground)),
        tuple(_ring(line, grid) for line in boundaries),
        tuple(_ring(line, grid) for line in holes.values()),
        problems,
    )


def _stretches(line: JobLine, grid: Grid, kind: HeightName, ground: Collection[str]) -> Iterator[GroundLine]:
    """Yield the parts of a line that run between ground points, so that it adds none to the surface."""
    has_corner = all(name in ground for name in line.points)  # a rectangle's fourth, which has no name
    is_ground = [(at.name in ground if at.name else has_corner) and np.isfinite(getattr(at, kind)) for at in line.path]
    vertices = _on_grid(line, grid, kind)
    counts = line.chord_counts(BOUNDARY_GAP) if any(line.bulges) else np.ones(len(line.path) - 1, np.intp)
    rows = np.concatenate([[0], counts.cumsum()])
    changes = np.flatnonzero(np.diff([False, *is_ground, False])).reshape(-1, 2)
    for first, after in changes.tolist():
        if after - first > 1:
            yield GroundLine(line.name, vertices[rows[first] : rows[after - 1] + 1])
