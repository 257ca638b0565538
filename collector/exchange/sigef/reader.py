"""The CSV files that SIGEF, Brazil's rural land register, gives for a certified parcel."""

import re
from collections.abc import Iterable, Sequence

from collector.errors import UserError
from collector.exchange.lists.batch import MAX_POINTS, ListReading
from collector.exchange.lists.datum import check_datum
from collector.exchange.tables.columns import Row
from collector.messages import message

_HEADER = ["name", "code", "lon", "lat", "h", "sigma_east", "sigma_north", "sigma_up"]
_POINT = re.compile(r"POINT\s*\(\s*(\S+)\s+([^\s)]+)\s*\)", re.IGNORECASE)


def is_download(rows: Sequence[Row]) -> bool:
    """Tell whether these rows are of a file that SIGEF gave."""
    return any(header_keys(cells) for _, cells in rows)


def header_keys(cells: Iterable[str]) -> list[str]:
    """Return the headings of a download in their usual spelling, or none if these cells are not such headings."""
    keys = [re.sub("[ -]", "_", cell.upper()) for cell in cells]
    return keys if {"QRCODE", "GEOMETRIA_WKT"} <= set(keys) else []


def vertices(reading: ListReading, rows: Iterable[Row]) -> list[Row]:
    """Turn a download into an ordinary table, ring by ring. A vertex's code is its ring's side: EXTERNO or INTERNO."""
    header: list[str] = []
    rings: dict[tuple[str, str], list[tuple[int, Row]]] = {}
    for count, (line, cells) in enumerate(rows):
        if count > MAX_POINTS:
            raise reading.too_many()
        if keys := header_keys(cells):
            header = keys
            if "CODIGO" not in header:
                raise UserError(
                    message(
                        "tables.sigef_not_vertices",
                        "{where}: this is SIGEF's file of sides or of the parcel: download that of the vertices",
                        where=reading.at(line),
                    )
                )
        elif header and sum(map(bool, cells)) == 1:
            reading.note(
                message(
                    "tables.sigef_no_vertex", "{where}: this is no vertex, and is passed over", where=reading.at(line)
                )
            )
        elif header:
            values = dict.fromkeys(("CODIGO", "LADO", "INDICE", "QRCODE"), "") | dict(zip(header, cells, strict=False))
            ring = rings.setdefault((values["QRCODE"], values["LADO"]), [])
            index = int(values["INDICE"]) if re.fullmatch("[0-9]{1,9}", values["INDICE"]) else len(ring)
            ring.append((index, (line, _vertex(reading, line, values))))
    check_datum(reading, "EPSG:4674")
    for ring in rings.values():
        if len(dict(ring)) == len(ring):  # or else several rings share the side, and the file's order parts them
            ring.sort()
    return [(0, _HEADER), *(row for ring in rings.values() for _, row in ring)]


def _vertex(reading: ListReading, line: int, values: dict[str, str]) -> list[str]:
    """X and Y are rounded to 3 cm, and are sometimes UTM, so the position comes from the geometry."""
    point = _POINT.fullmatch(values.get("GEOMETRIA_WKT", ""))
    if not point:
        raise UserError(
            message(
                "tables.sigef_geometry",
                "{where}: GEOMETRIA_WKT is not like POINT (-53.7 -29.7): download the file again",
                where=reading.at(line),
            )
        )
    # Decimal points and commas are mixed, and neither parts thousands.
    z, *sigmas = (values.get(key, "").replace(",", ".") for key in ("Z", "SIGMA_X", "SIGMA_Y", "SIGMA_Z"))
    unknown = [bool(re.fullmatch(r"[0.]+", sigma)) for sigma in sigmas]
    if any(unknown):
        reading.note(message("tables.zero_sigmas", "{where}: sigmas of 0 are taken as not known", where=reading.at()))
    sigmas = ["" if is_unknown else sigma for sigma, is_unknown in zip(sigmas, unknown, strict=True)]
    return [values["CODIGO"], values["LADO"], point[1], point[2], z, *sigmas]
