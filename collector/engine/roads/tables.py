"""Reads a road's table from CSV: its intersection points, or its profile. The headings say which."""

import csv
import re
import unicodedata
from typing import Any, cast

from collector.design.alignments.notation import parse_chainage
from collector.errors import UserError
from collector.messages import Audience, Key, Message, message, verbatim
from collector.notation import METRES_PER, parse_number
from collector.reports.results.roads import RoadTable
from collector.text_files import decode_text

MOST_BYTES = 1_000_000
_HEADINGS = {
    "name": "name point pi pvi id no nome ponto piv",
    "east": "east easting e este leste",
    "north": "north northing n norte",
    "radius": "radius r raio",
    "spiral": "spiral spirallength ls le lc espiral transicao",
    "spiral_in": "spiralin lsin ls1 le1 lc1 espiralentrada espiraldeentrada",
    "spiral_out": "spiralout lsout ls2 le2 lc2 espiralsaida espiraldesaida",
    "chainage": "chainage station estaca",
    "elevation": "elevation level height z h cota altitude",
    "length": "length l curvelength comprimento lv",
}
_KEY_OF = {word: key for key, spellings in _HEADINGS.items() for word in spellings.split()}
_PLAN = {"name", "east", "north", "radius", "spiral", "spiral_in", "spiral_out"}
_PROFILE = {"name", "chainage", "elevation", "length", "radius"}


def read_road_table(name: str, data: bytes, units: Audience) -> RoadTable:
    """Read a table whose east and north are in the grid's unit, and whose other lengths are in the job's `units`."""

    def refusal(line: int, cause: Message) -> UserError:
        where = message("files.line", "{file}, line {line}", file=name, line=line)
        return UserError(message("files.mistake", "{where}: {cause}", where=where, cause=cause))

    if len(data) > MOST_BYTES:
        raise refusal(1, message("roads.table_too_large", "it is too large for a road's table: choose the right file"))
    lines = [
        (number, line)
        for number, line in enumerate(decode_text(data).splitlines(), 1)
        if line.strip(" \t;,\x1a\xa0") and not line.lstrip().lower().startswith(("#", "sep="))
    ]
    (first, heading), *rows = lines or [(1, "")]
    delimiter = next((mark for mark in "\t;," if mark in heading.strip()), None)
    try:
        keys = _keys(_cells(heading, delimiter))
    except (ValueError, csv.Error) as error:
        raise refusal(first, verbatim(error.args[0])) from error
    table = []
    for number, line in rows:
        try:
            table.append(_row(keys, _cells(line, delimiter), units))
        except (ValueError, csv.Error) as error:
            raise refusal(number, verbatim(error.args[0])) from error
    if len(table) < 2:
        raise refusal(first, message("roads.short_table", "it needs at least two rows below its headings"))
    return cast(RoadTable, {"intersections" if "east" in keys else "profile": table})


def _cells(line: str, delimiter: str | None) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if delimiter else line.split()
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _keys(headings: list[str]) -> list[str]:
    plain = (unicodedata.normalize("NFKD", re.sub(r"\(.*\)", "", heading)).lower() for heading in headings)
    keys = [_KEY_OF.get(re.sub("[^a-z0-9]", "", word), "") for word in plain]
    known = _PLAN if {"east", "north"} <= set(keys) else _PROFILE if {"chainage", "elevation"} <= set(keys) else None
    if known is None:
        raise ValueError(
            message(
                "roads.table_headings",
                "its first line must name the columns: East, North, Radius, Spiral for a plan, "
                "or Chainage, Elevation, Length for a profile",
            )
        )
    # A column that was passed over could be a radius under another name, and the road would lose its curves.
    for heading, key in zip(headings, keys, strict=True):
        if key not in known or (keys.count(key) > 1 and key != "name"):
            raise ValueError(
                message(
                    "roads.table_column",
                    "the column {name!r} is unknown or repeated: rename or remove it",
                    name=heading,
                )
            )
    return keys


def _row(keys: list[str], cells: list[str], units: Audience) -> dict[str, Any]:
    if len(cells) > len(keys):
        raise ValueError(
            message(
                "roads.table_cells", "it has more cells than headings: with decimal commas, part cells by semicolons"
            )
        )
    texts = {key: cell for key, cell in zip(keys, cells, strict=False) if cell not in ("", "-") and key != "name"}
    for key in ("east", "north") if "east" in keys else ("chainage", "elevation"):
        if key not in texts:
            raise ValueError(message("requests.missing", "{key} is missing: add it", key=Key(key)))
    unit = METRES_PER[units.length_unit]
    row = {
        key: parse_chainage(text, units, unit)
        if key == "chainage"
        else parse_number(text) * (1.0 if key in ("east", "north") else unit)
        for key, text in texts.items()
    }
    if not all(abs(value) < 1e9 for value in row.values()):
        raise ValueError(message("roads.table_number", "a number is too large: correct it"))
    both = row.pop("spiral", None)
    return ({"spiral_in": both, "spiral_out": both} if both else {}) | row
