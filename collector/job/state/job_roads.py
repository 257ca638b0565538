"""Finds a job's roads as they now stand, and keeps their geometry while their definitions hold."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from collector.design.alignments.from_line import road_along
from collector.design.alignments.geometry import RoadGeometry
from collector.design.alignments.road import OnGrid, Road
from collector.design.alignments.spec import AlignmentSpec
from collector.design.drawing_plane import DrawingPlane
from collector.design.linework.line import JobLine
from collector.errors import NotFound
from collector.geodesy.grids import map_grid
from collector.job.state.job_state import JobState
from collector.job.state.linework import linework_of
from collector.messages import Listed, message


class _Kept(NamedTuple):
    spec: AlignmentSpec
    line: JobLine | None
    road: Road


# No value refers to its JobState, so an entry goes when the state is replaced.
_roads: WeakKeyDictionary[JobState, dict[str, _Kept]] = WeakKeyDictionary()


def find_road(state: JobState, name: str) -> Road:
    """Give the road of that name, or refuse with the names that there are."""
    spec = state.designs.alignments.get(name)
    if spec is None:
        names = Listed(state.designs.alignments)
        raise NotFound(
            message("roads.no_such", "The job has no alignment {name}. It has: {names}.", name=name, names=names)
            if names.items
            else message("roads.none", "The job has no alignments: import a LandXML file, or make one.")
        )
    drawing = state.designs.plane_of(state.survey.control, "alignments", name)
    kept, line = _roads.setdefault(state, {}).get(name), _line_of(state, spec)
    is_same = kept and kept.spec is spec and kept.line is line and kept.road.drawing.control is drawing.control
    if not (kept and is_same and kept.road.given_sections is state.road_sections.by_name.get(name, ())):
        kept = _roads[state][name] = _Kept(spec, line, road_from(state, spec, drawing))
    return kept.road


def road_from(state: JobState, spec: AlignmentSpec, drawing: DrawingPlane) -> Road:
    """Work out a road from its definition, which need not be the job's yet."""
    sections = state.road_sections.by_name.get(spec.name, ())
    if line := _line_of(state, spec):
        return road_along(line, spec, sections, drawing)
    return Road(
        RoadGeometry(spec), sections, OnGrid(map_grid(spec.crs) if spec.crs else drawing.grid, drawing), drawing
    )


def _line_of(state: JobState, spec: AlignmentSpec) -> JobLine | None:
    if spec.line is None:
        return None
    if line := linework_of(state).lines.get(spec.line):
        return line
    raise NotFound(
        message(
            "roads.no_line",
            "The job has no line {line} for {road} to follow: choose another.",
            line=spec.line,
            road=spec.name,
        )
    )
