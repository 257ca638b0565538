"""A position pinned down as plain coordinates, so that a job can tell later whether its point has moved."""

import math

from collector.errors import UserError
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix, HeightKind, horizontal_miss
from collector.survey.points.named_points import find_point
from collector.survey.setups.chain import Survey
from collector.survey.spec import PointSpec

# Less than this is the rounding of a coordinate.
MOVED_ASIDE, MOVED_UP = 0.0001, 0.001


def has_moved(survey: Survey, was: PointSpec, most_aside: float = MOVED_ASIDE, most_up: float = MOVED_UP) -> bool:
    """Tell whether a point has left its pinned position, or is gone. A height counts only if `was` has one."""
    try:
        now, then = find_point(survey, was.name), survey.control.locate(was)
    except UserError:
        return True
    aside = math.hypot(*horizontal_miss(survey.control.ellipsoid, now.lat, now.lon, then.lat, then.lon, then.height))
    return aside > most_aside or (bool(then.kind) and (not now.kind or abs(now.height - then.height) > most_up))


def as_point(control: Control, name: str, position: Fix, *, with_height: bool) -> PointSpec:
    """Write a position as coordinates to store. On a site, heights play no part in an area."""
    if not control.grid.on_earth:
        east, north = map(float, control.grid.project(position.lat, position.lon))
        return PointSpec(name=name, east=east, north=north)
    values = {"name": name, "lat": math.degrees(position.lat), "lon": math.degrees(position.lon)}
    if with_height and position.kind:
        values["h" if position.kind == HeightKind.ELLIPSOIDAL else "elevation"] = position.height
    return PointSpec.model_validate(values)
