"""What each column of a table holds, and in what unit, from its heading and its first cells."""

import re
from collections.abc import Sequence

from collector.errors import Question, UserError
from collector.exchange.lists.batch import STATE_UNIT, ListReading
from collector.exchange.lists.list_options import AXES, SYSTEMS, UNITS
from collector.exchange.tables.cells import HEMISPHERES, axis_of
from collector.exchange.tables.headings import Heading, read_heading
from collector.messages import Key, Listed, message, plural, remedy

Row = tuple[int, list[str]]  # its line, and its cells without blanks round them

TEXTS = ("name", "code", "role", "shot", "flags", "zone")
PAIRS = (*SYSTEMS.values(), ("x", "y"), ("across", "along"))


def read_header(reading: ListReading, line: int, header: list[str]) -> list[Heading]:
    """Read what each heading of a header means. A capital H is judged by the headings beside it."""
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
            reading.note(
                message(
                    "tables.capital_h",
                    "{where}: H is taken as the height above the ellipsoid;",
                    where=reading.at(line),
                    remedy=remedy(
                        "tables.head_elevation",
                        "if it is not, head that column elevation",
                        terminal="if it is not, set `height` to elevation",
                    ),
                )
            )
    return headings


def choose_columns(
    reading: ListReading, line: int | None, header: list[str], headings: list[Heading]
) -> dict[str, int]:
    """Map each key to the index of the column that gives it. If two give one coordinate, ask which counts."""
    columns: dict[str, int] = {}
    for column, (key, _, _) in sorted(enumerate(headings), key=lambda pair: pair[1].rank):
        if key in columns and key not in TEXTS:
            first, second = (header[c] for c in sorted((columns[key], column)))
            every = [heading.key for heading in headings]
            choices = [",".join(_firsts(every)), ",".join(_firsts(every[::-1])[::-1])]
            if "name" not in every and choices[1].startswith("-"):
                choices[1] = f"name{choices[1][1:]}"  # as under N, for number
            raise Question(
                message(
                    "tables.which_columns",
                    "{where}: two columns, {first} and {second}, give {key}. Which columns count?",
                    where=reading.at(line),
                    first=first,
                    second=second,
                    key=Key(key),
                ),
                "order",
                choices,
            )
        if key:
            columns.setdefault(key, column)
    if "z" in columns and "x" not in columns and columns.keys() & {"h", "elevation"}:
        del columns["z"]
    # SIGEF and its users call a vertex's name its code.
    if "name" not in columns and "code" in columns and re.match("(?i)c[oó]d(?!e)", "".join(header[columns["code"] :])):
        columns["name"] = columns.pop("code")
    if "semi_major" in header:  # an adjustment's own table, whose covariances are rounded past use
        columns.pop("covariance_east_north", None)
    for keys in PAIRS:
        if not columns.keys() >= set(keys):
            columns = {key: column for key, column in columns.items() if key not in keys}
    return columns


def note_unused(reading: ListReading, headings: Sequence[str]) -> None:
    """Tell the user which columns are not read."""
    reading.note(
        message(
            "tables.unused_columns",
            "{where}: columns passed over: {columns}",
            where=reading.at(),
            columns=Listed(headings),
        )
    )


def too_many_values(reading: ListReading, line: int, count: int, expected: int) -> UserError:
    """Make the refusal of a row that has more cells than the table has columns."""
    return UserError(
        message(
            "tables.too_many_values",
            "{where}: it has {count} values where {expected} are expected: name every column, and put "
            "quotes round a value with a decimal comma or a separator in it",
            where=reading.at(line),
            count=count,
            expected=expected,
        )
    )


def _firsts(keys: list[str]) -> list[str]:
    return [key if key and keys.index(key) == column else "-" for column, key in enumerate(keys)]


def settle_axes(reading: ListReading, columns: dict[str, int], first: Row) -> dict[str, int]:
    """Give the columns headed X, Y and Z the keys of what they hold, and ask where the table does not tell."""
    line, cells = first
    cell = {key: cells[column] if column < len(cells) else "" for key, column in columns.items()}
    renamed: dict[str, str] = {}
    if "across" in columns:
        in_metres = re.match(r"[0-9]{4}|[0-9]+[.,][0-9]{3}[.,]", cell["across"])
        renamed = dict(zip(("across", "along"), AXES["east-north" if in_metres else "lon-lat"], strict=False))
    if "x" in columns and any(columns.keys() >= set(pair) for pair in PAIRS if "x" not in pair):
        # Beside named coordinates X and Y are not needed, and a Z after them may be the third of theirs.
        spare = {"x", "y", "z"} if columns.keys() & {"h", "elevation"} else {"x", "y"}
        columns = {key: column for key, column in columns.items() if key not in spare}
    elif "x" in columns:
        axes = reading.options.xy or _axes_by_letter(cell["x"], cell["y"])
        if axes is None:
            choices = ["east-north", "north-east", "local"] if reading.is_site_job else list(AXES)
            raise Question(
                message(
                    "tables.which_axes",
                    "{where}: X is {x} and Y is {y}. What are they?",
                    where=reading.at(line),
                    x=cell["x"],
                    y=cell["y"],
                ),
                "xy",
                choices,
            )
        renamed = dict(zip("xyz", AXES[axes], strict=True))
    return {renamed.get(key, key): column for key, column in columns.items()}


def _axes_by_letter(x: str, y: str) -> str | None:
    if axis_of(x) and axis_of(y) and any(re.search(r"^\D*0*[1-9]\d{3}|\d{3}[.,]\d{3}[.,]|m", cell) for cell in (x, y)):
        return "east-north" if axis_of(x) == "east" else "north-east"
    letters = x[-1:].upper(), y[-1:].upper()
    for axes, (lon, lat) in (("lon-lat", letters), ("lat-lon", letters[::-1])):
        if lon in ("E", "W", "L", "O") and lat in ("N", "S"):
            return axes
    return None


def angles_in_parts(columns: dict[str, int], sample: Sequence[Sequence[str]]) -> dict[str, range]:
    """Find the angles whose minutes, seconds or hemisphere have columns of their own.

    Without those columns such an angle would still look like one.
    """

    def holds(column: int, pattern: str) -> bool:
        return column < len(sample) and all(re.fullmatch(pattern, cell) for cell in sample[column])

    def goes_on(column: int) -> bool:
        is_whole = holds(column, r"[-+]?\d+[°º'′]?")
        return is_whole and column + 1 not in columns.values() and holds(column + 1, r"\d\d?([.,]\d*)?['′\"″]*")

    starts = {key: columns[key] for key in HEMISPHERES if key in columns}
    is_split, parts = all(map(goes_on, starts.values())), {}
    for key, start in starts.items():
        end = start + 1 + goes_on(start + 1) if is_split else start
        end += end + 1 not in columns.values() and holds(end + 1, f"(?i)[{HEMISPHERES[key]}]")
        parts[key] = range(start, end + 1)
    return {key: part for key, part in parts.items() if len(part) > 1}


def metres_per(reading: ListReading, units: dict[str, str | None]) -> dict[str, float]:
    """Map each column of lengths whose unit is stated to the metres in that unit."""
    given, scales = reading.options.units, {}
    for key, unit in units.items():
        if (unit == "not degrees" and key in ("lat", "lon")) or unit == "km":
            raise UserError(
                message(
                    "tables.odd_unit",
                    "{where}: the heading of {key} names a unit that lists do not use: give degrees or metres",
                    where=reading.at(),
                    key=Key(key),
                )
            )
        if key in ("lat", "lon"):
            continue
        if unit == "feet" and given not in ("ft", "us-ft"):
            if reading.grid_unit == 1:
                raise Question(
                    message(
                        "tables.which_foot", "{where}: {key} is in feet. Which foot?", where=reading.at(), key=Key(key)
                    ),
                    "units",
                    ["us-ft", "ft"],
                )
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
        raise Question(
            message(
                "tables.which_unit",
                "{where}: the job's grid is not in metres. In what unit are this list's coordinates and heights?",
                where=reading.at(),
            ),
            "units",
            ["us-ft", "ft", "m"],
        )
    _tell_assumed(reading, [key for key in units if key not in (*scales, "lat", "lon")])
    return scales


def _tell_assumed(reading: ListReading, keys: list[str]) -> None:
    """Tell the unit that is taken for the lengths whose unit the list does not state."""
    on_grid = [key for key in keys if key in ("east", "north") and reading.grid_unit != 1]
    if on_grid:
        reading.note_grid_unit()
    if others := [key for key in keys if key not in on_grid]:
        reading.note_unit(
            lambda unit, shown: plural(
                "tables.assumed_unit",
                "{where}: {keys} is read in {unit}, though the job shows {shown};",
                "{where}: {keys} are read in {unit}, though the job shows {shown};",
                where=reading.at(),
                unit=unit,
                shown=shown,
                count=len(others),
                keys=Listed(map(Key, others), 20),
                remedy=STATE_UNIT,
            ),
            1.0,
        )
