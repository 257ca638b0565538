"""The columns and cells that sheets share. A cell is written for the audience at the time when it is shown."""

from collections.abc import Iterable

from collector.messages import Message, audience, message, verbatim, words
from collector.messages.terms import TERMS
from collector.messages.values import METRES_PER
from collector.notation import format_latitude, format_longitude
from collector.reports.sheets.sheet import Cell, Column, Fact, Row


def right(heading: str) -> Message:
    """Mark a heading so that its column is aligned right. The mark is a leading ">"."""
    return Message("sheets.right", (">{heading}",), {"heading": verbatim(heading)})


def figures(value: float, form: str) -> str:
    """Write a number with the language's decimal and thousands marks."""
    return audience().figures(format(value, form))


def text(key: str) -> Cell:
    """Make a cell that shows a row's value as it is."""
    return lambda row: words(value) if isinstance(value := row.get(key, ""), str) else str(value)


def number(key: str, places: int = 3) -> Cell:
    """Make a cell that shows a row's number to so many decimal places."""
    return lambda row: figures(row[key], f"z.{places}f") if key in row else ""


def length(key: str, places: int = 3, sign: str = "") -> Cell:
    """Make a cell that shows a row's metres in the job's unit. Give it a heading from `with_unit`."""
    return lambda row: figures(row[key] / _metres_per_unit(), f"{sign}z.{places}f") if key in row else ""


def small_length(key: str, sign: str = "") -> Cell:
    """Make a cell that shows a residual or a sigma in the unit that `small_unit` names."""

    def cell(row: Row) -> str:
        if _metres_per_unit() != 1:
            return length(key, 4, sign)(row)
        return figures(row[key] * 1000, f"{sign}z.1f") if key in row else ""

    return cell


def small_unit() -> str:
    """Name the unit of residuals and sigmas: millimetres, or feet in a job that is shown in feet."""
    return "mm" if _metres_per_unit() == 1 else "ft"


def with_unit(heading: str) -> Message:
    """Make the heading of a column of lengths. It states their unit unless that is the metre."""
    return right(heading if _metres_per_unit() == 1 else message("sheets.in_feet", "{heading} (ft)", heading=heading))


def _metres_per_unit() -> float:
    return METRES_PER[audience().length_unit]


def latitude(degrees: float) -> str:
    """Write a latitude in degrees, minutes and seconds."""
    return audience().figures(format_latitude(degrees))


def longitude(degrees: float) -> str:
    """Write a longitude in degrees, minutes and seconds."""
    return audience().figures(format_longitude(degrees))


def _flags(row: Row) -> str:
    return ", ".join(words(TERMS.get(flag, flag)) for flag in row["flags"])


NAME: Column = (message("sheets.name", "Name"), text("name"))
CODE: Column = (message("sheets.code", "Code"), text("code"))
FLAGS: Column = (message("sheets.flags", "Flags"), _flags)
EAST, NORTH = message("sheets.east", "East"), message("sheets.north", "North")
UP = message("sheets.up", "Up")


def position_groups(places: int = 3, *, heights: bool = True, on_site: bool = False) -> list[list[Column]]:
    """Return two groups of columns: geodetic coordinates, and the grid's.

    East and north stay in the unit of the crs. A site has none, so with `on_site` they are in the job's unit.
    """
    geodetic: list[Column] = [
        (right(message("sheets.latitude", "Latitude")), lambda row: latitude(row["lat"]) if "lat" in row else ""),
        (right(message("sheets.longitude", "Longitude")), lambda row: longitude(row["lon"]) if "lon" in row else ""),
    ]
    grid: list[Column] = [
        (with_unit(heading), length(key, places)) if on_site else (right(heading), number(key, places))
        for heading, key in ((EAST, "east"), (NORTH, "north"))
    ]
    if heights:
        geodetic.append((with_unit("h"), length("h", places)))
        grid.append((with_unit(message("sheets.elevation", "Elevation")), length("elevation", places)))
    return [geodetic, grid]


def system_fact(crs: str) -> Fact:
    """Name a coordinate system, with the unit of its east and north where that may not be the one expected."""
    from collector.geodesy.grids import map_grid  # loads PROJ

    label, unit = message("sheets.system", "System"), map_grid(crs).metres_per_unit
    if unit == _metres_per_unit() == 1:
        return label, crs
    if unit == 1:
        return label, message("sheets.system_in_metres", "{crs} (east and north in metres, heights in feet)", crs=crs)
    if _metres_per_unit() == 1:
        return label, message(
            "sheets.system_metric_heights",
            "{crs} (east and north in units of {unit:.7g} m, heights in metres)",
            crs=crs,
            unit=unit,
        )
    return label, message(
        "sheets.system_heights_in_feet",
        "{crs} (east and north in units of {unit:.7g} m, heights in feet)",
        crs=crs,
        unit=unit,
    )


def crew_column(rows: Iterable[Row]) -> list[Column]:
    """Give a column that says whose numbers the rows have, unless all are the job's own."""
    return [(message("crews.heading", "Crew"), text("crew"))] if any(row.get("crew") for row in rows) else []
