"""What a plan shows of a parcel: its sides and neighbours, its table, and how the grid lies on it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import MapGrid
from collector.messages import Angle, Area, Length, Message, audience, message, words
from collector.notation import format_dms, format_longitude
from collector.reports.plan_sheets.content import PlanParcel, PlanSide, PlanTable
from collector.reports.plan_sheets.typeface import as_printed
from collector.reports.sheets.columns import figures
from collector.reports.sheets.parcels import land_area
from collector.survey.parcels.parcel import Parcel


class NamedLand(NamedTuple):
    """A parcel to show on a plan."""

    name: str  # may be empty
    parcel: Parcel


def on_grid(parcel: Parcel) -> Array:
    """Give the east and north of a parcel's vertices, in metres."""
    return np.column_stack(parcel.grid.project(*parcel.geodetic[:2]))


def drawn_parcel(land: NamedLand, among: Sequence[NamedLand]) -> PlanParcel:
    """Give a parcel as the map shows it. A neighbour that is on the plan itself is not named along its side."""
    parcel, shown = land.parcel.clockwise_from_north(), {other.name for other in among}
    places = on_grid(parcel)
    sides = [
        PlanSide(start, end, _angle(side.azimuth), _length(side.length), "" if who in shown else as_printed(who)[:70])
        for side, start, end in zip(parcel.sides, places, np.roll(places, -1, axis=0), strict=False)
        for who in [side.start.particulars.neighbour]
    ]
    rings = [np.vstack([ring, ring[:1]]) for ring in (places, *map(on_grid, parcel.holes))]
    caption = [as_printed(land.name)[:60], Area(parcel.area).shown(audience(), ",.2f")]
    return PlanParcel(rings, sides, [line for line in caption if line])


def parcel_tables(land: NamedLand) -> list[PlanTable]:
    """Give a parcel's size, and its vertices with the side that leaves each."""
    parcel = land.parcel.clockwise_from_north()
    size = [
        (words(message("plotting.area", "Area")), words(land_area(parcel.area))),
        (words(message("plotting.perimeter", "Perimeter")), _length(parcel.perimeter)),
    ]
    headings = (
        message("plotting.vertex", "Vertex"),
        message("plotting.to", "To"),
        message("plotting.east", "East"),
        message("plotting.north", "North"),
        message("plotting.azimuth", "Azimuth"),
        message("plotting.length", "Length"),
    )
    rows = [
        (
            side.start.code,
            side.end.code,
            *(figures(value, "z.3f") for value in place),
            _angle(side.azimuth),
            _length(side.length),
        )
        for ring in (parcel, *parcel.holes)
        for side, place in zip(ring.sides, (on_grid(ring) / parcel.grid.metres_per_unit).tolist(), strict=True)
    ]
    title = land.name or words(message("plotting.parcel", "Parcel"))
    vertices = message("plotting.vertices_of", "Vertices and sides: {name}", name=title)
    tables = [PlanTable(title, ("", ""), size), PlanTable(words(vertices), list(map(words, headings)), rows, 2)]
    if stretches := _neighbours(parcel):
        heading = [words(message("plotting.stretch", "Stretch")), words(message("plotting.neighbour", "Neighbour"))]
        tables.append(
            PlanTable(words(message("plotting.neighbours_of", "Neighbours: {name}", name=title)), heading, stretches, 2)
        )
    return tables


def _neighbours(parcel: Parcel) -> list[tuple[str, str]]:
    stretches: list[list[str]] = []
    for side in parcel.sides:
        who = side.start.particulars.neighbour
        if stretches and stretches[-1][2] == who:
            stretches[-1][1] = side.end.code
        else:
            stretches.append([side.start.code, side.end.code, who])
    return [(f"{start} – {end}", who[:70]) for start, end, who in stretches if who]


def grid_facts(parcel: Parcel) -> list[tuple[Message, str]]:
    """Give the central meridian, and the convergence and the scale factor at a parcel's middle."""
    grid, middle = parcel.grid, parcel.origin
    if not isinstance(grid, MapGrid):
        return []
    east, north = grid.project(middle.lat, middle.lon)
    ends = grid.ellipsoid.to_geocentric(*grid.unproject(east + np.array([-50.0, 50.0]), north + np.zeros(2)), 0.0)
    convergence = math.degrees(grid.azimuth_of(0.0, middle.lat, middle.lon))
    facts = [
        (message("plotting.convergence", "Meridian convergence"), audience().figures(format_dms(convergence, 1))),
        (message("plotting.scale_factor", "Scale factor"), figures(100 / math.dist(*ends), ".8f")),
    ]
    parameters = grid.crs.coordinate_operation.params if grid.crs.coordinate_operation else []
    if meridian := next((p for p in parameters if p.name.lower().startswith("longitude of")), None):
        degrees = math.degrees(float(meridian.value) * meridian.unit_conversion_factor)
        text = audience().figures(format_longitude(degrees).replace(".00000", ""))
        facts.insert(0, (message("plotting.central_meridian", "Central meridian"), text))
    return facts


def _length(metres: float) -> str:
    return Length(metres).shown(audience(), ",.2f")


def _angle(radians: float) -> str:
    return Angle(math.degrees(radians)).shown(audience(), "")
