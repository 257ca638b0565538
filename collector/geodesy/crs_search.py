"""Finds map grids in PROJ's own list, by name, code or position. It needs no network."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

Bounds = tuple[float, float, float, float]  # west, south, east and north, in degrees

# How people write what the register writes otherwise.
_SPELLINGS = {
    "brasil": "brazil",
    "fuso": "zone",
    "zona": "zone",
    "sul": "s",
    "norte": "n",
    "policonica": "polyconic",
    "quadricula": "grid",
    "portuguesa": "portuguese",
}
_WIDEST = 50  # degrees. Wider grids are for maps of continents, and a position alone does not offer them
# Datums that are in use today come before those that they replaced, and a country's before the world's.
_CURRENT = ("SIRGAS 2000", "SIRGAS-", "MAGNA-SIRGAS", "POSGAR 2007", "ETRS89", "NAD83", "GDA2020", "NZGD2000")


class ListedCrs(NamedTuple):
    """A projected coordinate system of the EPSG register."""

    code: str
    title: str
    area: str
    bounds: Bounds
    title_words: frozenset[str]
    area_words: frozenset[str]

    @property
    def width(self) -> float:
        return (self.bounds[2] - self.bounds[0]) % 360 or 360

    def holds(self, lat: float, lon: float) -> bool:
        """Say whether a position, in degrees, is within its area of use."""
        west, south, _, north = self.bounds
        return south <= lat <= north and (lon - west) % 360 <= self.width


def _words(text: str) -> list[str]:
    """Split a text into words and numbers, so that `SIRGAS2000 22S` and `SIRGAS 2000 / 22 S` are alike."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return re.findall(r"[a-z]+|[0-9]+", plain)


@cache
def _listed() -> list[ListedCrs]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    found = []
    for each in query_crs_info("EPSG", PJType.PROJECTED_CRS):
        if area := each.area_of_use:
            code, where = f"EPSG:{each.code}", area.name or ""
            words = frozenset(_words(f"{code} {each.name}")), frozenset(_words(where))
            found.append(ListedCrs(code, each.name, where, area.bounds, *words))
    return found


def _has(words: frozenset[str], sought: str) -> bool:
    """Tell whether a word is among these, or begins one. A number must be whole, or zone 2 would find zone 22."""
    return sought in words or (len(sought) > 1 and sought.isalpha() and any(w.startswith(sought) for w in words))


def search_crs(text: str, position: tuple[float, float] | None, limit: int) -> list[ListedCrs]:
    """List the grids that have every word of a text and hold a latitude and longitude, the likeliest first."""
    sought = [_SPELLINGS.get(word, word) for word in _words(text)]
    if not sought and not position:
        return []
    ranked = []
    for crs in _listed():
        if position and not (crs.holds(*position) and (sought or crs.width <= _WIDEST)):
            continue
        elsewhere = [word for word in sought if not _has(crs.title_words, word)]
        # An area's text is full of degrees, which are no zones.
        if all(word.isalpha() and len(word) > 1 and _has(crs.area_words, word) for word in elsewhere):
            age = 0 if crs.title.startswith(_CURRENT) else 1 if crs.title.startswith("WGS 84 / UTM") else 2
            size = crs.width * (crs.bounds[3] - crs.bounds[1]) if position else 0
            place = next((place for place, datum in enumerate(_CURRENT) if crs.title.startswith(datum)), 0)
            ranked.append(((len(elsewhere), crs.width > 15, age, size, place, crs.title), crs))
    return [crs for _, crs in sorted(ranked, key=lambda pair: pair[0])[:limit]]
