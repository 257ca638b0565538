"""A job's kept parcels on their way into a drawing, as closed areas among its lines."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from collector.design.linework.library import Code
from collector.design.linework.line import JobLine, LineVertex
from collector.errors import UserError
from collector.exchange.delivery import Delivery, some_names
from collector.messages import message
from collector.survey.codes.spec import CodeSpec
from collector.survey.parcels.record import KeptParcel
from collector.survey.parcels.vertex import Vertex
from collector.survey.points.named_points import PointFinder

if TYPE_CHECKING:
    from collector.survey.parcels.parcel import Parcel

PARCEL = Code("PARCEL", CodeSpec(kind="area", layer="PARCELS"))


@dataclass(frozen=True, eq=False)
class ParcelOutline(JobLine):
    """A parcel as a line. Its area and perimeter are those of its papers, to the last digit."""

    sizes: tuple[float, float] = (0.0, 0.0)

    @property
    def length(self) -> float:
        return self.sizes[0]

    @property
    def area(self) -> float:
        return self.sizes[1]


def delivered_parcels(delivery: Delivery) -> list[JobLine]:
    """Give the parcels whose points were all chosen, and tell of any that cannot be drawn or is in doubt."""
    parcels, outlines = delivery.state.parcels, list[JobLine]()
    for kept in parcels.by_name.values():
        if delivery.options.points is None or set(delivery.points.table.name).issuperset(kept.ring):
            try:
                outlines.append(_outline(delivery, kept))
            except UserError as error:
                delivery.tell(
                    message("holdings.not_drawn", "Parcel {name} is left out: {why}", name=kept.name, why=error.message)
                )
    if flagged := [outline.name for outline in outlines if outline.flags]:
        delivery.tell(message("holdings.flagged", "Parcels with flagged vertices: {names}.", names=some_names(flagged)))
    return outlines


def _measured(delivery: Delivery, kept: KeptParcel) -> "Parcel":
    from collector.survey.parcels.parcel import measure
    from collector.survey.parcels.parts import measure_part

    state, grid = delivery.state, delivery.grid
    names, finder = state.parcels.placed_by(kept), PointFinder(state.survey)
    ring = [Vertex(name, finder.find(name)) for name in names]
    if whole := state.parcels.heights_from(kept):
        return measure_part(_measured(delivery, whole), ring)
    has_height = kept.mean_height is not None or any(vertex.position.kind for vertex in ring)
    parcel = measure(grid, ring, height=kept.mean_height if has_height else 0.0)
    if grid.on_earth and not has_height:
        delivery.tell(
            message("holdings.no_height", "Parcel {name} has no heights: its area is on the ellipsoid.", name=kept.name)
        )
    return parcel


def _outline(delivery: Delivery, kept: KeptParcel) -> ParcelOutline:
    parcel, grid = _measured(delivery, kept), delivery.grid
    table = delivery.state.all_points(set(parcel.names)).table
    rows = {name: row for row, name in enumerate(table.name)}
    vertices = tuple(
        LineVertex(
            vertex.name,
            0,
            vertex.position.lat,
            vertex.position.lon,
            float(table.numbers["h"][rows[vertex.name]]),
            float(table.numbers["elevation"][rows[vertex.name]]),
            vertex.position.height,
            int(table.flags[rows[vertex.name]]) | int(vertex.position.flags),
        )
        for vertex in parcel.vertices
    )
    straight, sizes = (0.0,) * len(vertices), (parcel.perimeter, parcel.area)
    return ParcelOutline(
        kept.name, kept.name, PARCEL.key, PARCEL, "drawn", vertices, straight, True, grid.ellipsoid, sizes
    )
