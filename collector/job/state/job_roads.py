"""Finds a job's roads as they now stand, and keeps their geometry while their definitions hold."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from collector.design.alignments.geometry import RoadGeometry
from collector.design.alignments.road import OnGrid, Road
from collector.design.alignments.spec import AlignmentSpec
from collector.design.drawing_plane import DrawingPlane
from collector.errors import NotFound
from collector.geodesy.grids import map_grid
from collector.messages import Listed, message

if TYPE_CHECKING:
    from collector.job.state.job_state import JobState

# No value refers to its JobState, so an entry goes when the state is replaced.
_geometries: "WeakKeyDictionary[JobState, dict[str, RoadGeometry]]" = WeakKeyDictionary()


def find_road(state: "JobState", name: str) -> Road:
    """Give the road of that name, or refuse with the names that there are."""
    spec = state.designs.alignments.get(name)
    if spec is None:
        names = Listed(state.designs.alignments)
        raise NotFound(
            message("roads.no_such", "The job has no alignment {name}. It has: {names}.", name=name, names=names)
            if names.items
            else message("roads.none", "The job has no alignments: import a LandXML file, or make one.")
        )
    kept = _geometries.setdefault(state, {})
    drawing = state.designs.plane_of(state.survey.control, "alignments", name)
    geometry = kept[name] if name in kept and kept[name].spec is spec else None
    road = road_from(state, spec, drawing, geometry)
    kept[name] = road.geometry
    return road


def road_from(
    state: "JobState", spec: AlignmentSpec, drawing: DrawingPlane, geometry: RoadGeometry | None = None
) -> Road:
    """Work out a road from its definition, which need not be the job's yet."""
    sections = state.road_sections.by_name.get(spec.name, ())
    grid = map_grid(spec.crs) if spec.crs else drawing.grid
    return Road(geometry or RoadGeometry(spec), sections, OnGrid(grid, drawing), drawing)
