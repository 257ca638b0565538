"""What a crew's own job says of control and settings, restated for the project that holds a replica of it."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from collector.errors import UserError
from collector.geodesy.grids import map_grid
from collector.job.actions.crew_parts import CrewSystem
from collector.job.store.stored_forms import from_stored
from collector.survey.points.control import Control
from collector.survey.setups.declaration import SetupDeclaration
from collector.survey.spec import PointSpec, Settings

if TYPE_CHECKING:
    from collector.job.state.job_state import JobState

# How a crew's coordinate system stands to the project's.
SystemMatch = Literal[
    "same",
    "site",  # the crew works in the site coordinates that the project has since put on the Earth
    "same_datum",  # another map grid, whose points can be carried over
    "other",
]
_OF_THE_PROJECT = {"crs", "geoid", "origin"}
_CODE = re.compile(r"EPSG:\d+(\+\d+)?", re.IGNORECASE)


def listed_crs(crs: str | None) -> str | None:
    """Keep a crs that is a code in PROJ's own list. Any other may name a file, and so is never opened for a crew."""
    return crs.strip().upper() if crs and _CODE.fullmatch(crs.strip()) else None


def system_match(crew: "JobState", project: "JobState") -> SystemMatch:
    """Compare a crew's coordinate system with the project's."""
    theirs, own = crew.stated_settings.crs, project.settings.crs
    if crew.georeference:
        is_alike = project.georeference and project.georeference.action.placement == crew.georeference.action.placement
        return "same" if is_alike and theirs == own else "other"
    if (listed_crs(theirs) or theirs) == (listed_crs(own) or own):
        return "same"
    if theirs is None:
        return "site" if project.georeference else "other"
    code = listed_crs(theirs)
    try:
        return "same_datum" if own and code and map_grid(code).crs.datum == map_grid(own).crs.datum else "other"
    except UserError:
        return "other"


def system_to_take(project: "JobState", crews: Iterable["JobState"]) -> CrewSystem | None:
    """Give the first crew's coordinate system to a project that has nothing yet in any."""
    if project.settings.crs or project.points or len(project.readings) or project.crews:
        return None
    if project.designs.lines or project.designs.alignments or project.designs.surfaces:
        return None
    for crew in crews:
        if (crs := listed_crs(crew.stated_settings.crs)) and not crew.georeference:
            geoid = crew.stated_settings.geoid
            return CrewSystem(crs=crs, geoid=geoid) if isinstance(geoid, float | int) else CrewSystem(crs=crs)
    return None


def crew_settings(crew: Settings, project: Settings) -> Settings:
    """Lay the project's settings over a crew's. The accuracy is that of the crew's instrument, so it stays."""
    values = {key: getattr(crew, key) for key in crew.model_fields_set - _OF_THE_PROJECT}
    values |= {key: getattr(project, key) for key in project.model_fields_set if getattr(project, key) is not None}
    values["tolerances"] = crew.tolerances.model_copy(update=project.tolerances.given())
    if crew.codes and project.codes:
        values["codes"] = {**crew.codes, **project.codes}
    if crew.accuracy:
        values["accuracy"] = crew.accuracy
    return Settings.model_construct(None, **values)


def proposed_points(crew: "JobState", project: "JobState", match: SystemMatch) -> dict[str, PointSpec]:
    """Restate a crew's given points for the project. Those that cannot be, and the office's, are left out."""
    points = {name: point for name, point in crew.points.items() if not crew.is_from_office(name)}
    origin = crew.stated_settings.origin
    if origin is None or origin != project.settings.origin:  # local coordinates count from another mark
        points = {name: point for name, point in points.items() if point.local_x is None}
    if match == "site":
        assert project.georeference
        return project.georeference.points(points)
    if match == "same_datum":
        return _off_the_grid(points, Control(Settings(crs=listed_crs(crew.stated_settings.crs)), {}))
    return dict(points) if match == "same" else {}


def sent_design_points(crew: "JobState", project: "JobState") -> dict[str, PointSpec]:
    """Give a crew's design points from the office that the project does not list, such as a line's vertices."""
    names = [name for name in crew.office_points.taken if name not in project.points and crew.is_from_office(name)]
    return {name: crew.points[name] for name in names if crew.points[name].role == "design"}


def _off_the_grid(points: Mapping[str, PointSpec], theirs: Control) -> dict[str, PointSpec]:
    restated = {}
    for name, point in points.items():
        if point.east is not None:
            try:
                place = theirs.locate(point)
            except UserError:
                continue
            values = {key: value for key, value in point.given().items() if key not in ("east", "north")}
            point = from_stored(PointSpec, values | {"lat": math.degrees(place.lat), "lon": math.degrees(place.lon)})
        if not (point.polar or point.intersection):  # whose bearings may be on that grid
            restated[name] = point
    return restated


def placeable(points: Mapping[str, PointSpec], control: Control) -> dict[str, PointSpec]:
    """Keep the points that the project's system can hold, so that one of a crew's cannot stop the job."""
    kept = {}
    for name, point in points.items():
        try:
            if not point.constructed:
                control.locate(point)
        except UserError:
            continue
        kept[name] = point
    return kept


def restated_setup(declaration: SetupDeclaration, match: SystemMatch) -> SetupDeclaration:
    """Mark, or else take out, those values of a crew's setup that hold only in the crew's coordinate system."""
    if match == "same":
        return declaration
    if match == "site":
        return replace(declaration, site_bearing=True, site_benchmark=True)
    declaration = replace(declaration, coordinates=None, grid_azimuth=None, sent_oriented=False)
    return declaration if match == "same_datum" else replace(declaration, azimuth=None, benchmark_elevation=None)
