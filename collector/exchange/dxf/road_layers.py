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


def draw_road(sheet: "DrawingSheet", delivery: Delivery, road: Road) -> None:
    """Add one road to the drawing, on layers of its own."""
    layer, labels = (sheet.layer(f"ROAD-{road.name}{end}") for end in ("", "-CHAINAGE"))
    for run in trace(road, SAG):
        places = (road.to_job_grid(tangent.place) / delivery.metres_per_unit for _, tangent in run)
        sheet.space.add_lwpolyline([(at.imag, at.real) for at in places], dxfattribs={"layer": layer})
    notation = Audience(length_unit=delivery.shown_unit, chainage=delivery.state.settings.units.chainage)
    for along, kind in road.geometry.key_points:
        at, chainage = road_place(delivery, road, along), Chainage(road.geometry.chainages.at(along))
        sheet.write(f"{kind} {chainage.shown(notation, '')}", (at.imag, at.real, 0.0), labels)
