"""What a plan shows of a parcel: its sides and neighbours, its table, and how the grid lies on it."""

import math
from collections.abc import Sequence

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import MapGrid
from collector.messages import Angle, Area, Length, Message, audience, message, words
from collector.notation import format_dms, format_longitude
from collector.office.kept_lands import KeptLand
from collector.reports.plan_sheets.content import PlanParcel, PlanSide, PlanTable
from collector.reports.plan_sheets.typeface import as_printed
from collector.reports.sheets.columns import figures
from collector.reports.sheets.parcels import land_area
from collector.survey.parcels.parcel import Parcel, Side, stretches

HECTARE = 10_000.0
LONGEST_TEXT = 80
_AREA, _PERIMETER = message("plotting.area", "Area"), message("plotting.perimeter", "Perimeter")
_PARCEL = message("plotting.parcel", "Parcel")


def on_grid(parcel: Parcel) -> Array:
    """Give the east and north of a parcel's vertices, in metres."""
    return np.column_stack(parcel.grid.project(*parcel.geodetic[:2]))


def drawn_parcel(land: KeptLand, among: Sequence[KeptLand]) -> PlanParcel:
    """Give a parcel as the map shows it. A neighbour that is on the plan itself is not named along its side."""
    parcel, shown, stated = land.parcel.clockwise_from_north(), {other.kept.name for other in among}, land.kept.stated()
    places = dict(zip(parcel.names, on_grid(parcel), strict=True))

    def beyond(side: Side) -> str:
        said = stated[frozenset((side.start.name, side.end.name))]
        return "" if said.neighbour and said.neighbour in shown else _cut(said.label)

    sides = [
        PlanSide(
            places[side.start.name], places[side.end.name], _angle(side.azimuth), _length(side.length), beyond(side)
        )
        for stretch in stretches(parcel.sides, beyond)
        for side in stretch
    ]
    caption = [_cut(land.kept.name), _cut(land.kept.owner) if len(among) > 1 else "", _size(parcel.area)]
    return PlanParcel(
        [np.vstack([*places.values(), places[parcel.names[0]]])], sides, [line for line in caption if line]
    )


def parcel_tables(land: KeptLand) -> list[PlanTable]:
    """Give a parcel's size, its vertices with the side that leaves each, and its neighbours."""
    size = [(words(_AREA), words(land_area(land.parcel.area))), (words(_PERIMETER), _length(land.parcel.perimeter))]
    return [PlanTable(_title(land), ("", ""), size), _vertices(land), *_neighbours(land)]


def division_tables(whole: KeptLand, parts: Sequence[KeptLand]) -> list[PlanTable]:
    """Give the sizes of the parts and of the whole, each part's vertices, and the neighbours of the whole."""
    headings = [words(heading) for heading in (_PARCEL, message("papers.owner", "Holder"), _AREA, _PERIMETER)]
    rows = [
        (_title(land), _cut(land.kept.owner), _size(land.parcel.area), _length(land.parcel.perimeter))
        for land in (*parts, whole)
    ]
    sizes = PlanTable(words(message("plotting.parts", "The parts and the whole")), headings, rows, 2)
    return [sizes, *map(_vertices, parts), *_neighbours(whole)]


def _vertices(land: KeptLand) -> PlanTable:
    parcel = land.parcel.clockwise_from_north()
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
        for side, place in zip(parcel.sides, (on_grid(parcel) / parcel.grid.metres_per_unit).tolist(), strict=True)
    ]
    title = message("plotting.vertices_of", "Vertices and sides: {name}", name=_title(land))
    return PlanTable(words(title), list(map(words, headings)), rows, 2)


def _neighbours(land: KeptLand) -> list[PlanTable]:
    def beyond(side: Side) -> tuple[str, str]:
        return _cut(side.start.particulars.neighbour), _cut(side.start.particulars.registration)

    runs = stretches(land.parcel.clockwise_from_north().sides, beyond)
    rows = [(f"{run[0].start.code} – {run[-1].end.code}", *beyond(run[0])) for run in runs if any(beyond(run[0]))]
    headings = (
        message("plotting.stretch", "Stretch"),
        message("plotting.neighbour", "Neighbour"),
        message("papers.registration", "Title number"),
    )
    count = 3 if any(row[2] for row in rows) else 2
    title = words(message("plotting.neighbours_of", "Neighbours: {name}", name=_title(land)))
    return [PlanTable(title, list(map(words, headings[:count])), [row[:count] for row in rows], 3)] if rows else []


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


def _title(land: KeptLand) -> str:
    return _cut(land.kept.name) or words(_PARCEL)


def _cut(text: str) -> str:
    """Shorten a text that would not fit, so that it shows. The memorial has it in full."""
    text = as_printed(text)
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 1] + "…"


def _size(area: float) -> str:
    if area >= HECTARE and audience().length_unit == "metres":
        return f"{figures(area / HECTARE, ',.4f')} ha"
    return Area(area).shown(audience(), ",.2f")


def _length(metres: float) -> str:
    return Length(metres).shown(audience(), ",.2f")


def _angle(radians: float) -> str:
    return Angle(math.degrees(radians)).shown(audience(), "")
