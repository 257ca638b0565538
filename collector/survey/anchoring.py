"""Where a job's local system has its origin, and where a site's grid is true to scale."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from collector.survey.plan import GridPoint, Plan, SentPoints
from collector.survey.spec import PointSpec


class Anchoring(NamedTuple):
    origin: str | None = None
    anchor: GridPoint | None = None


def find_anchoring(
    origin: str | None, plans: Sequence[Plan], points: Mapping[str, PointSpec], sent: SentPoints
) -> Anchoring:
    """The anchor is the first station that has coordinates, at the height of the first that has one."""

    def given(name: str) -> GridPoint | None:
        point = points.get(name)
        if point is None or point.east is None or point.north is None:
            return None
        return GridPoint(point.east, point.north, point.elevation)

    def heard(name: str) -> GridPoint | None:
        return sent[name][0][1] if name in sent else None

    def place(plan: Plan) -> GridPoint | None:
        return given(plan.station) or plan.coordinates or heard(plan.station)

    def elevation(plan: Plan) -> float | None:
        """A station is about as high as its benchmark."""
        if plan.benchmark_elevation is not None:
            return plan.benchmark_elevation
        point = (given(plan.benchmark) or heard(plan.benchmark)) if plan.benchmark else place(plan)
        return point.elevation if point else None

    # A setup that a dump brings in before the others must not move the origin under them.
    plans = sorted((plan for plan in plans if plan.source != "none"), key=lambda plan: plan.is_late)
    origin = origin or next((plan.station for plan in plans if plan.station), None)
    sighted = (heard(name) for plan in plans for name in plan.backsights)
    others = chain(map(given, points), sighted) if plans else ()
    anchor = next(filter(None, chain(map(place, plans), [given(origin or "")], others)), None)
    if anchor is None:  # the station is assumed, or not given on the grid
        known = (*map(elevation, plans[:1]), *(plan.benchmark_elevation for plan in plans))
        height = next((height for height in known if height is not None), None)
        return Anchoring(origin, None if height is None else GridPoint(0.0, 0.0, height))
    heights = (height for plan in plans if (height := elevation(plan)) is not None)
    return Anchoring(origin, anchor._replace(elevation=next(heights, anchor.elevation)))
