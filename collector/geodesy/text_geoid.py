"""A geoid model as a regular grid in text: a latitude, a longitude and an undulation on each line."""

import re
from array import array
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError, file_line, mistake_at
from collector.geodesy.ellipsoid import Array
from collector.messages import Length, Message, message
from collector.text_files import decode_text, file_errors, read_bytes, utf16_encoding

MAX_BYTES = 50_000_000
_MOST_UNDULATION = 200.0
_NO_VALUE = (-88.8888, -999, -9999, -99999, 999, 9999, 99999)
_OFF_NODE = 0.02  # of a step: what printing 5' as 0.083 explains
_NUMBER = re.compile(r"[-+]?\.?\d")


@dataclass(frozen=True, eq=False)
class TextGeoid:
    """The undulations at a grid's nodes, from its south-west corner. Angles are in degrees."""

    south: float
    west: float
    steps: tuple[float, float]  # north and east
    nodes: Array  # NaN where the file has none

    def undulation(self, lat: Array, lon: Array) -> Array:
        """Interpolate bilinearly, as PROJ does. It is NaN outside the grid, and beside a node with no value."""
        edge = 1e-9
        places = (lat - self.south) / self.steps[0], ((lon - self.west + edge) % 360 - edge) / self.steps[1]
        inside, corners = np.ones(np.shape(lat), bool), []
        for place, size in zip(places, self.nodes.shape, strict=True):
            inside &= (place > -1e-6) & (place < size - 1 + 1e-6)
            index = np.nan_to_num(place).clip(0, size - 2).astype(np.intp)
            corners.append(((index, 1 - (place - index)), (index + 1, place - index)))
        total = sum(up * across * self.nodes[row, column] for row, up in corners[0] for column, across in corners[1])
        return np.where(inside, total, np.nan)


def is_text(path: Path) -> bool:
    """Tell a grid in text from one of PROJ's binary kinds."""
    with file_errors(path, "read"), path.open("rb") as file:
        head = file.read(4096)
    return bool(head) and (b"\0" not in head or utf16_encoding(head) is not None)


def opens_with_nodes(path: Path) -> bool:
    """Tell a grid in text from a point list or a note, by its first lines alone."""
    try:
        with path.open("rb") as file:
            lines = file.read(4096).replace(b"\0", b"").decode("latin-1").splitlines()
    except OSError:
        return False
    return sum(len(words) == 3 and all(map(_NUMBER.match, words)) for words in map(_words, lines)) > 1


def read_text_geoid(path: Path) -> TextGeoid:
    """Read a grid, or refuse it by its line. A job asks for it again at each change of its control, so it is kept."""
    with file_errors(path, "read"):
        status = path.stat()
    return _read(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=2)
def _read(path: Path, changed: int, size: int) -> TextGeoid:
    table, lines = _table(path, decode_text(read_bytes(path, MAX_BYTES)))
    lat, lon, values = table.T

    def refuse(wrong: NDArray[np.bool_], cause: Message) -> None:
        if wrong.any():
            raise _mistake(path, int(lines[wrong.argmax()]), cause)

    values = np.where(np.isin(values, _NO_VALUE), np.nan, values)
    refuse(~((np.abs(lat) <= 90) & (np.abs(lon) <= 360)) | (np.abs(values) > _MOST_UNDULATION), _not_a_node())
    if np.diff(np.unique(lon), prepend=lon.min()).max() > 180:  # it lies across the meridian where they wrap round
        lon = np.where(lon > (lon.min() + lon.max()) / 2, lon - 360, lon)
    irregular = message(
        "geoid.irregular",
        "the nodes are not a regular grid: they need equal steps of latitude and of longitude, two or more each way",
    )
    (south, north_step, rows, off_row), (west, east_step, columns, off_column) = _axis(lat), _axis(lon)
    refuse(off_row | off_column, irregular)
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    refuse(np.array([min(shape) < 2 or shape[0] * shape[1] > 4 * len(lat)]), irregular)
    nodes = np.full(shape, np.nan)
    nodes[rows, columns] = values
    refuse(
        np.abs(nodes[rows, columns] - values) > 0,
        message("geoid.node_twice", "this node is given again with another undulation: keep one"),
    )
    if abs(shape[1] * east_step - 360) < _OFF_NODE * east_step:  # round the world, back to the first meridian
        nodes = np.column_stack([nodes, nodes[:, 0]])
    return TextGeoid(south, west, (north_step, east_step), nodes)


def _axis(angles: Array) -> tuple[float, float, NDArray[np.intp], NDArray[np.bool_]]:
    """The first node and the step, each angle's node, and which angles are off theirs."""
    distinct = np.unique(angles.round(7))
    first, span = float(distinct[0]), float(distinct[-1] - distinct[0])
    if len(distinct) < 2:
        return first, 1.0, np.zeros(len(angles), np.intp), np.zeros(len(angles), bool)
    gaps = np.diff(distinct)
    usual = gaps[np.abs(gaps / np.sort(gaps)[len(gaps) // 2] - 1) < 0.1].mean()
    step = span / max(1, round(span / usual))
    places = (angles - first) / step
    return first, step, places.round().astype(np.intp), np.abs(places - places.round()) > _OFF_NODE


def _table(path: Path, text: str) -> tuple[Array, NDArray[np.intp]]:
    """Latitude, longitude and undulation of each node, and its line. A header may put the longitude first."""
    numbers, lines, order = array("d"), array("q"), [0, 1, 2]
    for number, line in enumerate(text.splitlines(), 1):
        words = _words(line)
        if not words or not _NUMBER.match(words[0]):
            if lines and len(words) == 3 and _NUMBER.match(words[1]) and _NUMBER.match(words[2]) and words[0] != "#":
                raise _mistake(path, number, _not_a_node())
            order = order if lines else _order(line) or order
            continue
        try:
            lat, lon, value = map(float, [*words, "nan"] if len(words) == 2 and line.rstrip()[-1] in ",;" else words)
        except ValueError:
            if not lines and sum(bool(_NUMBER.match(word)) for word in words) < 2:
                continue  # a title that begins with a year
            raise _mistake(path, number, _not_a_node()) from None
        numbers.extend((lat, lon, value))
        lines.append(number)
    if not lines:
        raise _mistake(path, 1, _not_a_node())
    table = np.array(numbers).reshape(-1, 3)[:, order]
    is_swapped = order == [0, 1, 2] and (np.abs(table[:, 0]) > 90).all() and (np.abs(table[:, 1]) <= 90).all()
    return table[:, [1, 0, 2]] if is_swapped else table, np.array(lines, np.intp)


def _words(line: str) -> list[str]:
    """Split a line into its values.

    Commas part the values only where nothing else does, or where each has a blank after it.
    """
    words = line.replace("−", "-").replace('"', " ").replace(";", " ").replace("|", " ").split()
    if len(words) > 1 and not any(word.endswith(",") or word.startswith(",") for word in words):
        return [word.replace(",", ".") for word in words]
    return " ".join(words).replace(",", " ").split()


def _order(header: str) -> list[int] | None:
    lat, lon = (re.search(rf"(?i)(?<![a-z]){word}", header) for word in ("lat", "lo?ng?(?:itude)?(?![a-z])"))
    if not (lat and lon):
        return None
    value = re.search(r"(?i)[uo]ndul|(?<![a-z(])n(?![a-z)])", header)
    starts = [lat.start(), lon.start(), value.start() if value else len(header)]
    return [sorted(starts).index(start) for start in starts]


def _not_a_node() -> Message:
    return message(
        "geoid.not_a_node",
        "a geoid grid has three numbers on each line: the latitude and the longitude in decimal degrees, and an "
        "undulation of at most {most:.0f}",
        most=Length(_MOST_UNDULATION),
    )


def _mistake(path: Path, line: int, cause: Message) -> UserError:
    return UserError(mistake_at(file_line(path.name, line), cause))
