"""Reads a road's table from CSV: its intersection points, or its profile. The headings say which."""

import csv
import re
import unicodedata
from typing import Any, cast

from collector.design.alignments.notation import parse_chainage
from collector.errors import UserError, file_line, mistake_at
from collector.messages import Audience, Key, Message, message, verbatim
from collector.notation import METRES_PER, parse_number
from collector.reports.results.roads import RoadTable
from collector.text_files import decode_text

MOST_BYTES = 1_000_000
_HEADINGS = {
    "name": "name point pi pvi id no nome ponto piv code codigo description descricao notes remarks obs observacoes",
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
_TOTALS = {"total", "totais", "soma", "sum"}
_UNIT_IN_HEADING = re.compile(r"\(\s*(?:(m|metr[eo]s|meters)|ft|us-?ft|feet|p[eé]s)\s*\)", re.IGNORECASE)
_TITLE_LINES = 10


def read_road_table(name: str, data: bytes, units: Audience) -> RoadTable:
    """Read a table whose east and north are in the grid's unit, and whose other lengths are in the job's `units`."""

    def refusal(line: int, cause: Message) -> UserError:
        return UserError(mistake_at(file_line(name, line), cause))

    if len(data) > MOST_BYTES:
        raise refusal(1, message("roads.table_too_large", "it is too large for a road's table: choose the right file"))
    lines = [
        (number, line)
        for number, line in enumerate(decode_text(data).splitlines(), 1)
        if line.strip(" \t;,\x1a\xa0") and not line.lstrip().lower().startswith(("#", "sep="))
    ]
    titles = next((place for place, (_, line) in enumerate(lines[:_TITLE_LINES]) if _is_heading(line)), 0)
    (first, heading), *rows = lines[titles:] or [(1, "")]
    delimiter = _delimiter(heading)
    has_commas = delimiter != "," and any(re.search(r"\d,\d", line) for _, line in rows)
    try:
        headings = _cells(heading, delimiter)
        keys = _keys(headings)
        stated = _stated_units(keys, headings, units)
    except (ValueError, csv.Error) as error:
        raise refusal(first, verbatim(error.args[0])) from error
    table = []
    for number, line in rows:
        try:
            cells = _cells(line, delimiter)
            if not any(key == "name" and cell.lower() in _TOTALS for key, cell in zip(keys, cells, strict=False)):
                table.append(_row(keys, cells, units, stated, has_commas=has_commas))
        except (ValueError, csv.Error) as error:
            raise refusal(number, verbatim(error.args[0])) from error
    if len(table) < 2:
        raise refusal(first, message("roads.short_table", "it needs at least two rows below its headings"))
    return cast(RoadTable, {"intersections" if "east" in keys else "profile": table})


def _delimiter(heading: str) -> str | None:
    return next((mark for mark in "\t;," if mark in heading.strip()), None)


def _is_heading(line: str) -> bool:
    try:
        keys = set(map(_key_of, _cells(line, _delimiter(line))))
    except csv.Error:
        return False
    return {"east", "north"} <= keys or {"chainage", "elevation"} <= keys


def _key_of(heading: str) -> str:
    plain = unicodedata.normalize("NFKD", re.sub(r"\(.*\)", "", heading)).lower()
    return _KEY_OF.get(re.sub("[^a-z0-9]", "", plain), "")


def _stated_units(keys: list[str], headings: list[str], units: Audience) -> dict[str, float]:
    """Give the metres in the unit of each column whose heading names one. Plain feet are the job's own kind."""
    foot = METRES_PER["feet" if units.length_unit == "metres" else units.length_unit]
    found = ((key, _UNIT_IN_HEADING.search(heading)) for key, heading in zip(keys, headings, strict=True))
    return {
        key: 1.0 if unit[1] else METRES_PER["us-feet"] if "us" in unit[0].lower() else foot
        for key, unit in found
        if unit
    }


def _cells(line: str, delimiter: str | None) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if delimiter else line.split()
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _keys(headings: list[str]) -> list[str]:
    keys = [_key_of(heading) for heading in headings]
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


def _row(
    keys: list[str], cells: list[str], units: Audience, stated: dict[str, float], *, has_commas: bool
) -> dict[str, Any]:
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
    for key, text in texts.items():
        _refuse_ambiguous(text, key == "chainage" and units.chainage == "estacas" and key not in stated, has_commas)
    unit = METRES_PER[units.length_unit]
    row = {
        key: parse_chainage(text, units, stated.get(key, unit))
        if key == "chainage"
        else parse_number(text) * (1.0 if key in ("east", "north") else stated.get(key, unit))
        for key, text in texts.items()
    }
    if not all(abs(value) < 1e9 for value in row.values()):
        raise ValueError(message("roads.table_number", "a number is too large: correct it"))
    both = row.pop("spiral", None)
    return ({"spiral_in": both, "spiral_out": both} if both else {}) | row


def _refuse_ambiguous(text: str, is_in_estacas: bool, has_commas: bool) -> None:
    if is_in_estacas and re.fullmatch(r"-?[\d.,]+", text) and text.strip("-0.,"):
        raise ValueError(
            message(
                "roads.estaca_or_metres",
                "{text!r} could be an estaca or metres: write an estaca like 52+00, or end the heading with (m)",
                text=text,
            )
        )
    if has_commas and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        raise ValueError(
            message(
                "roads.table_thousands",
                "{text!r} may have a thousands mark, since other cells have decimal commas: write it without the point",
                text=text,
            )
        )
