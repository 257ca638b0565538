"""Where a job's local system has its origin, and where a site's grid is true to scale."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from collector.survey.setups.declaration import GridPoint, SentPoints, SetupDeclaration
from collector.survey.setups.placeholders import other_systems
from collector.survey.spec import PointSpec


class Anchoring(NamedTuple):
    """The name of a job's origin, and the point at which a site's grid is true to scale."""

    origin: str | None = None
    anchor: GridPoint | None = None
    others: tuple[GridPoint, ...] = ()  # likewise, of each other system that the instrument's stations are in


def find_anchoring(
    origin: str | None, declarations: Sequence[SetupDeclaration], points: Mapping[str, PointSpec], sent: SentPoints
) -> Anchoring:
    """Choose the origin and the anchor: the first station with coordinates, at the height of the first with one."""

    def given(name: str) -> GridPoint | None:
        point = points.get(name)
        if point is None or point.east is None or point.north is None:
            return None
        return GridPoint(point.east, point.north, point.elevation)

    def heard(name: str) -> GridPoint | None:
        first = sent[name][0][1] if name in sent else None
        return first if isinstance(first, GridPoint) else None

    def place(declaration: SetupDeclaration) -> GridPoint | None:
        return given(declaration.station) or declaration.coordinates or heard(declaration.station)

    def elevation(declaration: SetupDeclaration) -> float | None:
        """A station is about as high as its benchmark."""
        if declaration.benchmark_elevation is not None:
            return declaration.benchmark_elevation
        point = (
            (given(declaration.benchmark) or heard(declaration.benchmark))
            if declaration.benchmark
            else place(declaration)
        )
        return point.elevation if point else None

    # A setup that a dump brings in before the others must not move the origin under them.
    declarations = sorted(
        (declaration for declaration in declarations if declaration.source != "none"),
        key=lambda declaration: declaration.is_late,
    )
    origin = origin or next((declaration.station for declaration in declarations if declaration.station), None)
    sighted = (heard(name) for declaration in declarations for name in declaration.backsights)
    others = chain(map(given, points), sighted) if declarations else ()
    anchor = next(filter(None, chain(map(place, declarations), [given(origin or "")], others)), None)
    if anchor is None:  # the station is assumed, or not given on the grid
        known = (*map(elevation, declarations[:1]), *(declaration.benchmark_elevation for declaration in declarations))
        height = next((height for height in known if height is not None), None)
        return Anchoring(origin, None if height is None else GridPoint(0.0, 0.0, height))
    heights = (height for declaration in declarations if (height := elevation(declaration)) is not None)
    stations = (place(d) for d in declarations if d.source == "instrument" and d.station not in points)
    apart = other_systems(anchor, filter(None, stations))
    return Anchoring(origin, anchor._replace(elevation=next(heights, anchor.elevation)), apart)
