"""Rows to paste into the perimeter sheet of SIGEF's spreadsheet (template 1.4), columns A to L."""

import math
from collections.abc import Iterator

from collector.errors import UserError
from collector.exchange.tables.csv_rows import text_cell
from collector.messages import Key, message, remedy
from collector.survey.parcels import incra
from collector.survey.parcels.parcel import Parcel
from collector.survey.parcels.vertex import Vertex
from collector.survey.points.fix import HeightKind
from drivers.units import split_dms


def for_sigef(parcel: Parcel) -> Parcel:
    """Return the parcel in SIGEF's order, or refuse one that SIGEF could not take."""
    if not incra.is_sirgas(parcel.grid):
        raise UserError(
            message(
                "sigef.not_sirgas",
                "SIGEF's rows and the memorial need coordinates in SIRGAS2000: name such a {crs}, like EPSG:4674 or "
                "EPSG:31982, if the coordinates are on that datum; georeference a site job first",
                crs=Key("crs"),
            )
        )
    if not parcel.closed:
        raise UserError(
            message(
                "sigef.not_closed",
                "SIGEF's rows and the memorial describe a closed ring:",
                remedy=remedy("sigef.close_ring", "measure it as one", terminal="leave out --open"),
            )
        )
    return parcel.clockwise_from_north()


def sigef_rows(parcel: Parcel) -> Iterator[str]:
    """Write the rows, with tabs. What is unknown is an empty cell, and an empty line comes before each inner ring."""
    parcel = for_sigef(parcel)
    yield from map(_row, parcel.vertices)
    for hole in parcel.holes:
        yield "\n"
        yield from map(_row, hole.vertices)


def _row(vertex: Vertex) -> str:
    cells = sigef_cells(vertex)
    return "\t".join(text if 1 <= column <= 6 else text_cell(text, "\t") for column, text in enumerate(cells)) + "\n"


def sigef_cells(vertex: Vertex) -> list[str]:
    """Give the texts of a vertex's row. Columns B to G hold figures, and the others what the user typed."""
    position, said = vertex.position, vertex.particulars
    # At least 0,01, since a sigma of 0,00 would claim a perfect vertex.
    east, north, up = (in_portuguese(max(sigma, 0.01)) if math.isfinite(sigma) else "" for sigma in vertex.sigmas)
    place = [_angle(position.lon, "EW"), east, _angle(position.lat, "NS"), north]
    height = [height_of(vertex), up] if height_of(vertex) else ["", ""]
    return [vertex.code, *place, *height, said.method, said.boundary, said.cns, said.registration, said.neighbour]


def _angle(radians: float, hemispheres: str) -> str:
    degrees, minutes, seconds = split_dms(radians, 3)
    return f"{degrees} {minutes:02d} {seconds:06.3f} {hemispheres[radians < 0]}".replace(".", ",")


def height_of(vertex: Vertex) -> str:
    """Write a vertex's height, or nothing unless it is the vertex's own and ellipsoidal."""
    return in_portuguese(vertex.position.height) if vertex.position.kind == HeightKind.ELLIPSOIDAL else ""


def in_portuguese(number: float, places: int = 2, *, grouped: bool = False) -> str:
    """Write a number with a decimal comma, whatever the user's language."""
    return f"{number:z{',' * grouped}.{places}f}".translate(str.maketrans(",.", ".,"))
