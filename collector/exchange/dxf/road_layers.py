"""Draws roads in a DXF drawing: each centreline as a flat polyline, with the chainages of its curves' points."""

from typing import TYPE_CHECKING

from collector.design.alignments.road import Road
from collector.design.alignments.tracing import trace
from collector.exchange.delivery import Delivery
from collector.messages import Audience, Chainage

if TYPE_CHECKING:
    from collector.exchange.dxf.writer import DrawingSheet

SAG = 0.001  # metres between a chord and the curve


def road_place(delivery: Delivery, road: Road, along: float) -> complex:
    """Give a place of the centreline in the drawing's unit, as north + east·i."""
    return road.to_job_grid(road.geometry.centreline.tangent(along).place) / delivery.metres_per_unit


def road_runs(delivery: Delivery, road: Road, sag: float = SAG) -> list[list[complex]]:
    """Give each unbroken run of the centreline as places in the drawing's unit."""
    return [[road.to_job_grid(at.place) / delivery.metres_per_unit for _, at in run] for run in trace(road, sag)]


def draw_road(sheet: "DrawingSheet", delivery: Delivery, road: Road) -> None:
    """Add one road to the drawing, on layers of its own."""
    layer, labels = (sheet.layer(f"ROAD-{road.name}{end}") for end in ("", "-CHAINAGE"))
    for places in road_runs(delivery, road):
        sheet.space.add_lwpolyline([(at.imag, at.real) for at in places], dxfattribs={"layer": layer})
    notation = Audience(length_unit=delivery.shown_unit, chainage=delivery.state.settings.units.chainage)
    for along, kind in road.geometry.key_points:
        at, chainage = road_place(delivery, road, along), Chainage(road.geometry.chainages.at(along))
        sheet.write(f"{kind} {chainage.shown(notation, '')}", (at.imag, at.real, 0.0), labels)
