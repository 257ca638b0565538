"""Which column of a table holds what: from its header, or from the order that the user gives."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from collector.exchange.reading.batch import Reading, listed
from collector.exchange.reading.cells import is_coordinate
from collector.exchange.reading.headings import Heading, is_unit, read_heading
from collector.exchange.reading.options import AXES, SYSTEMS, UNITS

Row = tuple[int, list[str]]  # its line, and its cells without blanks round them

TEXTS = ("name", "code", "role", "shot", "flags")
ORDERS = ("PNEZD", "PENZD", "name,lat,lon,h")
SAMPLE_ROWS = 200  # searched for a header
MAX_COLUMNS = 200  # likewise

_PAIRS = (*SYSTEMS.values(), ("x", "y"), ("across", "along"))
_PLAN = {key for keys in _PAIRS for key in keys}
_LETTERS = {"P": "name", "N": "north", "E": "east", "Z": "z", "D": "code", "X": "x", "Y": "y", "H": "h"}


class Layout(NamedTuple):
    columns: dict[str, int]  # by key
    width: int
    header: list[str]
    first: int  # how many rows stand before the points
    metres_per: dict[str, float]  # of the lengths whose unit is stated
    negative: list[str]  # lat or lon, under a heading that says south or west

    @property
    def plan(self) -> list[int]:
        """The columns without which a row has no position."""
        return [column for key, column in self.columns.items() if key in _PLAN]


def find_header(rows: Sequence[Row]) -> Row | None:
    for line, cells in rows:
        keys = {read_heading(cell).key for cell in cells[:MAX_COLUMNS]}
        if any(keys.issuperset(pair) for pair in _PAIRS) and sum(map(is_coordinate, cells)) < 2:
            return line, cells
    return None


def ordered(reading: Reading) -> list[Heading]:
    """The columns that the `order` option lists."""
    order = (reading.options.order or "").strip()
    is_letters = set(order.upper()) <= _LETTERS.keys() | {"-"}
    words = [_LETTERS.get(c, "-") for c in order.upper()] if is_letters else re.split(r"\s*[,;]\s*|\s+", order)
    headings = [read_heading(word) for word in words]
    unknown = [word for word, heading in zip(words, headings, strict=True) if not heading.key and word not in ("", "-")]
    keys = [heading.key for heading in headings if heading.key]
    if unknown or len(set(keys)) < len(keys) or not any(set(keys).issuperset(pair) for pair in _PAIRS):
        raise reading.error(
            None,
            f"the order {order!r} is not one of columns: write it like {' or '.join(ORDERS)}, "
            "with each column once and - for one to pass over",
        )
    return headings


def find_layout(reading: Reading, rows: Sequence[Row]) -> Layout:
    """`rows` are the first of the table."""
    line, header = find_header(rows) or (0, [])
    if reading.options.order:
        headings = ordered(reading)
    elif header:
        headings = _headings(reading, line, header)
    else:
        raise _no_header(reading, rows)
    body = [row for row in rows if row[0] > line]
    if header and body and all(is_unit(cell) for cell in body[0][1] if cell):
        units = [read_heading(cell).unit for cell in body.pop(0)[1]] + [None] * len(headings)
        headings = [heading._replace(unit=heading.unit or unit) for heading, unit in zip(headings, units, strict=False)]
    plan = [column for column, heading in enumerate(headings) if heading.key in _PLAN]
    points = [row for row in body if any(is_coordinate(row[1][column]) for column in plan if column < len(row[1]))]
    if not (body if header else points):
        raise reading.error(None, "it holds no points" + ("" if header else f" in the order {reading.options.order}"))
    for above, cells in rows if header else ():
        if above < line and len(cells) > max(plan) and all(is_coordinate(cells[column]) for column in plan):
            reading.note("this stands above the header, and is passed over", above)
    columns = _settle_axes(reading, _choose(reading, line or None, header, headings), (points or body)[0])
    unused = [text for column, text in enumerate(header) if text and column not in columns.values()]
    if unused and "flags" not in columns:
        reading.note(f"columns passed over: {listed(unused)}")
    units_of = {key: headings[column].unit for key, column in columns.items() if key not in TEXTS}
    negative = [key for key in ("lat", "lon") if units_of.get(key) == "negative"]
    first = rows.index((body if header else points)[0])
    return Layout(columns, max(len(headings), len(header)), header, first, _scales(reading, units_of), negative)


def _no_header(reading: Reading, rows: Sequence[Row]) -> Exception:
    for line, cells in rows:
        if sum(map(is_coordinate, cells[:MAX_COLUMNS])) >= 2:
            message = f"no header names the coordinates. In what order are the columns of {listed(cells)}?"
            return reading.question(line, message, "order", ORDERS)
    return reading.error(None, "it holds no points: a list has a header such as name,east,north and a point a line")


def _headings(reading: Reading, line: int, header: list[str]) -> list[Heading]:
    headings = [read_heading(cell) for cell in header]
    letters = {cell[0]: column for column, cell in enumerate(header) if re.match(r"[hH]\b", cell)}
    if "H" in letters and headings[column := letters["H"]].key == "h":
        # Geodesists write H for the height above the geoid. Among capitals it tells nothing.
        if any(heading.key == "h" for other, heading in enumerate(headings) if other != column):
            headings[column] = headings[column]._replace(key="elevation")
        elif any(heading.key == "elevation" for heading in headings):
            return headings
        elif reading.is_site_job or any(cell.islower() for cell in header):
            headings[column] = headings[column]._replace(key="z")
        elif not reading.options.height:
            reading.note("H is taken as the height above the ellipsoid; if it is not, set `height` to elevation", line)
    return headings


def _choose(reading: Reading, line: int | None, header: list[str], headings: list[Heading]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, (key, _, _) in sorted(enumerate(headings), key=lambda pair: pair[1].rank):
        if key in columns and key not in TEXTS:
            both = " and ".join(header[c] for c in sorted((columns[key], column)))
            every = [heading.key for heading in headings]
            choices = [",".join(_firsts(every)), ",".join(_firsts(every[::-1])[::-1])]
            raise reading.question(line, f"two columns, {both}, give {key}. Which columns count?", "order", choices)
        if key:
            columns.setdefault(key, column)
    if "z" in columns and "x" not in columns and columns.keys() & {"h", "elevation"}:
        del columns["z"]
    # SIGEF and its users call a vertex's name its code.
    if "name" not in columns and "code" in columns and re.match("(?i)c[oó]d(?!e)", "".join(header[columns["code"] :])):
        columns["name"] = columns.pop("code")
    for keys in _PAIRS:
        if not columns.keys() >= set(keys):
            columns = {key: column for key, column in columns.items() if key not in keys}
    return columns


def _firsts(keys: list[str]) -> list[str]:
    return [key if key and keys.index(key) == column else "-" for column, key in enumerate(keys)]


def _settle_axes(reading: Reading, columns: dict[str, int], first: Row) -> dict[str, int]:
    line, cells = first
    cell = {key: cells[column] if column < len(cells) else "" for key, column in columns.items()}
    renamed: dict[str, str] = {}
    if "across" in columns:
        in_metres = re.match(r"[0-9]{4}|[0-9]+[.,][0-9]{3}[.,]", cell["across"])
        renamed = dict(zip(("across", "along"), AXES["east-north" if in_metres else "lon-lat"], strict=False))
    if "x" in columns and any(columns.keys() >= set(pair) for pair in _PAIRS if "x" not in pair):
        # Beside named coordinates X and Y are not needed, and a Z after them may be the third of theirs.
        spare = {"x", "y", "z"} if columns.keys() & {"h", "elevation"} else {"x", "y"}
        columns = {key: column for key, column in columns.items() if key not in spare}
    elif "x" in columns:
        axes = reading.options.xy or _axes_by_letter(cell["x"], cell["y"])
        if axes is None:
            choices = ["east-north", "north-east", "local"] if reading.is_site_job else list(AXES)
            raise reading.question(line, f"X is {cell['x']} and Y is {cell['y']}. What are they?", "xy", choices)
        renamed = dict(zip("xyz", AXES[axes], strict=True))
    return {renamed.get(key, key): column for key, column in columns.items()}


def _axes_by_letter(x: str, y: str) -> str | None:
    letters = x[-1:].upper(), y[-1:].upper()
    for axes, (lon, lat) in (("lon-lat", letters), ("lat-lon", letters[::-1])):
        if lon in ("E", "W", "L", "O") and lat in ("N", "S"):
            return axes
    return None


def _scales(reading: Reading, units: dict[str, str | None]) -> dict[str, float]:
    given, scales = reading.options.units, {}
    for key, unit in units.items():
        if (unit == "not degrees" and key in ("lat", "lon")) or unit == "km":
            raise reading.error(
                None, f"the heading of {key} names a unit that lists do not use: give degrees or metres"
            )
        if key in ("lat", "lon"):
            continue
        if unit == "feet" and given not in ("ft", "us-ft"):
            if reading.grid_unit == 1:
                raise reading.question(None, f"{key} is in feet. Which foot?", "units", ("us-ft", "ft"))
            scales[key] = reading.grid_unit
        elif unit in UNITS or given:
            scales[key] = UNITS[unit if unit in UNITS else given or "m"]
    for key, other in (("east", "north"), ("north", "east")):
        if other in scales:
            scales.setdefault(key, scales[other])
    # Beside coordinates in feet, a height is as likely to be in feet as in the metres of a job file.
    heights = [key for key in ("z", "elevation", "h") if key in units and key not in scales]
    if "east" in scales:
        scales.update(dict.fromkeys(heights, scales["east"]))
    elif "east" in units and heights == ["z"] and reading.grid_unit != 1 and reading.options.height != "none":
        message = "the job's grid is not in metres. In what unit are this list's coordinates and heights?"
        raise reading.question(None, message, "units", ("us-ft", "ft", "m"))
    return scales
