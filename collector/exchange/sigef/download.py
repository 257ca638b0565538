"""What SIGEF's CSV downloads say beyond positions: rings, methods, kinds of boundary and neighbours."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from collector.errors import UserError
from collector.exchange.lists import ListFile
from collector.exchange.sigef import reader as sigef
from collector.fields import MAX_TEXT
from collector.messages import message, verbatim

CRS = "EPSG:4674"  # SIRGAS2000
HEADER_LINES = 50


class Rings(NamedTuple):
    """The vertices' names, ring by ring, and the method by which each was positioned."""

    names: list[list[str]]  # the outer one, then any inner ones
    methods: dict[str, str]


def _find_header(source: ListFile) -> tuple[int, str, list[str]] | None:
    """Return the header's line number, its separator and its keys."""
    for number, line in enumerate(islice(source.lines(), HEADER_LINES) if source.kind == "text" else (), 1):
        separator = max(";,\t|", key=line.count)
        if keys := sigef.header_keys(cell.strip('" \t\r\n') for cell in line.split(separator)):
            return number, separator, keys
    return None


def is_download(source: ListFile) -> bool:
    """Tell whether a list is one of SIGEF's CSV downloads."""
    return _find_header(source) is not None


def _rows(source: ListFile) -> Iterator[tuple[int, dict[str, str]]]:
    if (header := _find_header(source)) is None:
        return
    above, separator, keys = header
    reader = csv.reader(islice(source.lines(), above, None), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            row = dict(zip(keys, (cell.strip() for cell in cells), strict=False))
            if "(" in row.get("GEOMETRIA_WKT", ""):
                yield above + reader.line_num, row
    except csv.Error as error:
        raise UserError(
            message(
                "sigef.bad_csv",
                "{file}, line {line}: {cause}: close each quote",
                file=source.name,
                line=above + reader.line_num,
                cause=verbatim(str(error)),
            )
        ) from error


def read_rings(source: ListFile) -> Rings:
    """Read the rings of a download of vertices. INDICE gives the order, and begins again for each inner ring."""
    outer, inner, methods, parcels = dict[int, str](), list[dict[int, str]](), dict[str, str](), set[str]()
    for count, (line, row) in enumerate(_rows(source), 1):
        name, index = row["CODIGO"], row.get("INDICE", str(count))
        index = re.sub(r"[.,]0*$", "", index)  # as a spreadsheet may write it
        if not index.isdecimal() or len(index) > 9:
            raise UserError(
                message(
                    "sigef.bad_index",
                    "{file}, line {line}: INDICE {index!r} is not a whole number: mend it, or download the file again",
                    file=source.name,
                    line=line,
                    index=index,
                )
            )
        is_inner = row.get("LADO", "").upper().startswith("INT")
        if is_inner and (not inner or int(index) in inner[-1]):
            inner.append({})
        parcels.add(row["QRCODE"])
        if (inner[-1] if is_inner else outer).setdefault(int(index), name) != name or len(parcels) > 1:
            raise UserError(
                message(
                    "sigef.two_parcels",
                    "{file}, line {line}: another parcel seems to begin here: keep one in a file",
                    file=source.name,
                    line=line,
                )
            )
        methods[name] = row.get("METODO_POSICIONAMENTO", "")
        if len(methods[name]) > MAX_TEXT:
            raise UserError(
                message(
                    "sigef.method_too_long",
                    "{file}, line {line}: the method has over {limit:,} characters: download the file again",
                    file=source.name,
                    line=line,
                    limit=MAX_TEXT,
                )
            )
    for ring in (outer, *inner):
        if gaps := [index + 1 for index in sorted(ring)[:-1] if index + 1 not in ring]:
            raise UserError(
                message(
                    "sigef.missing_index",
                    "{file}: no vertex has INDICE {index}: put its row back, or number them again",
                    file=source.name,
                    index=gaps[0],
                )
            )
    return Rings([[ring[index] for index in sorted(ring)] for ring in (outer, *inner)], methods)


def read_sides(source: ListFile) -> dict[tuple[str, str], dict[str, str]]:
    """Read the particulars of each side, keyed by its two vertices."""
    return {
        (row.get("DO_VERTICE", ""), row.get("AO_VERTICE", "")): {
            "boundary": row.get("TIPO", "").upper(),
            "neighbour": row.get("CONFRONTANTE_DESC", ""),
        }
        for _, row in _rows(source)
    }
