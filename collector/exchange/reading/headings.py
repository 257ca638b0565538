"""What a column's heading means, in English or Portuguese."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# Among names and among codes, an earlier word wins. `x`, `y` and `z` are settled by a question, and
# `across` and `along` are SIGEF's columns, which hold either degrees or metres.
_WORDS = {
    "name": "name, nome, pointname, point name, nome ponto, point id, id ponto, pointid, point number, point no, "
    "numero ponto, no ponto, codigo vertice, point, ponto, vertice, vertex, marco, pt, pto, pnt, pt no, pt id, "
    "points, pontos, vertices, p, label, rotulo, id, numero, number, num, no, nr, station, estacao, estaca",
    "code": "code, codigo, cod, feature code, point code, raw description, description, descricao, desc, descr, d",
    "role": "role",
    "lat": "lat, latitude",
    "lon": "lon, long, lng, longitude",
    "east": "e, east, easting, eastings, este, leste, e x, x e, east x, x east, easting x, x easting, este x, x este",
    "north": "n, north, northing, northings, norte, n y, y n, north y, y north, northing y, y northing, "
    "norte y, y norte",
    "across": "e long, e lon",
    "along": "n lat",
    "x": "x, point x, xcoord",
    "y": "y, point y, ycoord",
    "z": "z, point z, zcoord, alt, altitude, altura, height, ht, hgt",
    "h": "h, ellipsoidal height, ellipsoid height, height ellipsoidal, ellipsoidal h, h ellipsoidal, ell height, "
    "ellip height, ellh, hae, altura elipsoidal, altitude elipsoidal, alt elipsoidal, h elipsoidal, "
    "altura geometrica, altitude geometrica, alt geometrica",
    "elevation": "elevation, elev, el, elevacao, cota, cota z, z cota, elevation z, z elevation, rl, reduced level, "
    "level, orthometric height, height orthometric, ortho height, altitude ortometrica, altura ortometrica, "
    "alt ortometrica, h ortometrica, altitude normal",
    **{f"ecef_{axis}": f"ecef {axis}, {axis} ecef, geocentric {axis}, {axis} geocentrico" for axis in "xyz"},
    **{f"local_{axis}": f"local {axis}, {axis} local" for axis in "xyz"},
    "sigma": "sigma",
    "sigma_east": "sigma east, sigma e, sigma este, sigma leste, sigma lon, sigma long, sigma longitude",
    "sigma_north": "sigma north, sigma n, sigma norte, sigma lat, sigma latitude",
    "sigma_up": "sigma up, sigma u, sigma h, sigma altitude, sigma cota",
    "shot": "shot",
    "flags": "flags",
}
_KEYS = {word: (key, rank) for key, words in _WORDS.items() for rank, word in enumerate(words.split(", "))}
_UNITS = {
    **dict.fromkeys(("m", "metres", "meters", "metros"), "m"),
    **dict.fromkeys(("ft", "feet", "pes"), "feet"),  # which foot is still to be asked
    **dict.fromkeys(("usft", "ftus", "sft"), "us-ft"),
    **dict.fromkeys(("gon", "grad", "grads", "rad", "radians"), "not degrees"),
    **{"ift": "ft", "cm": "cm", "mm": "mm", "km": "km"},
}
_SAYS_NOTHING = re.compile(
    r"coord(enadas?|inates?)?|d[aeo]|of|in|em|utm|grid|deg(rees)?|graus?|decima(l|is)|dd|dms|gms|"
    r"(wgs|sirgas|nad|sad|etrs)\d*|\d\d+[ns]?"
)
_HEIGHT_HINTS = {"h": re.compile("ell?ips|geometric"), "elevation": re.compile("orth?o|msl|sea level|navd|imbituba")}
_NEGATIVE = re.compile(r"(?i)[(\[]\s*[°º]?\s*(s|sul|south|w|o|west|oeste)\s*[)\]]")
_SYMBOLS = str.maketrans({"°": "o", "σ": " sigma ", "φ": "lat", "ϕ": "lat", "λ": "lon"})


class Heading(NamedTuple):
    key: str = ""  # empty for a column that means nothing here
    rank: int = 0
    unit: str | None = None


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    plain = unicodedata.normalize("NFKD", re.sub(r"[(\[]\s*[°º]\s*[)\]]", "", text).translate(_SYMBOLS))
    plain = re.sub(r"\bus[ _-]*(survey[ _-]*)?f(ee|oo)?t\b", "usft", plain.encode("ascii", "ignore").decode())
    return re.findall(r"[a-z0-9]+", plain)


@lru_cache(maxsize=1000)
def read_heading(text: str) -> Heading:
    if len(text) > 80:
        return Heading()
    words = _words(text)
    unit = next((_UNITS[word] for word in words if word in _UNITS), None)
    # What is in brackets may settle the meaning, as in `Height (ellipsoidal)`, or be a remark.
    for tried in (words, _words(re.split(r"[(\[]", text)[0])):
        phrase = " ".join(word for word in tried if word not in _UNITS and not _SAYS_NOTHING.fullmatch(word))
        if phrase in _KEYS:
            key, rank = _KEYS[phrase]
            if key in ("z", "h", "elevation"):
                key = next((kind for kind, hint in _HEIGHT_HINTS.items() if hint.search(" ".join(words))), key)
            if key in ("lat", "lon") and _NEGATIVE.search(text):
                unit = "negative"
            return Heading(key, rank, unit)
    return Heading("name", len(_KEYS)) if text.strip() == "#" else Heading(unit=unit)


def is_unit(text: str) -> bool:
    """As in a second row of headings."""
    return text.strip("()[] ") in ("°", "º", "-") or (
        bool(words := _words(text)) and all(w in _UNITS or (w.isalpha() and _SAYS_NOTHING.fullmatch(w)) for w in words)
    )
