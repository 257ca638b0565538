"""What a column's heading means, in English or Portuguese."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# Among names and among codes, an earlier word wins. `x`, `y` and `z` are settled by a question, and
# `across` and `along` are SIGEF's columns, which hold either degrees or metres.
_WORDS = {
    "name": "name, nome, pointname, point name, nome ponto, point id, id ponto, pointid, point number, point no, "
    "numero ponto, no ponto, ponto no, codigo vertice, point, ponto, vertice, vertex, marco, pt, pto, pnt, pt no, "
    "pt id, points, pontos, vertices, p, label, rotulo, id, identificacao, identificador, numero, number, num, "
    "no, nr, station, estacao, estaca",
    "code": "code, codigo, cod, feature code, point code, raw description, description, descricao, desc, descr, d",
    "role": "role",
    "zone": "fuso, zone, zona",
    "lat": "lat, latitude",
    "lon": "lon, long, lng, longitude",
    "east": "e, east, easting, eastings, este, leste, utme, e x, x e, east x, x east, easting x, x easting, "
    "este x, x este",
    "north": "n, north, northing, northings, norte, utmn, n y, y n, north y, y north, northing y, y northing, "
    "norte y, y norte",
    "across": "e long, e lon",
    "along": "n lat",
    "x": "x, point x, xcoord, utmx, abscissa",
    "y": "y, point y, ycoord, utmy, ordenada",
    "z": "z, point z, zcoord, alt, altitude, altura, height, ht, hgt",
    "h": "h, ellh, hae",
    "elevation": "elevation, elev, el, elevacao, cota, rl, reduced level, level, nivel",
    **{f"ecef_{axis}": f"ecef {axis}, {axis} ecef, geocentric {axis}, {axis} geocentrico" for axis in "xyz"},
    **{f"local_{axis}": f"local {axis}, {axis} local" for axis in "xyz"},
    "sigma": "sigma",
    "sigma_east": "sigma east, sigma e, sigma este, sigma leste, sigma lon, sigma long, sigma longitude",
    "sigma_north": "sigma north, sigma n, sigma norte, sigma lat, sigma latitude",
    "sigma_up": "sigma up, sigma u",  # or of any word for a height
    **{
        f"covariance_{a}_{b}": f"covariance {a} {b}, cov {a} {b}, covariancia {a[0]}{b[0]}, covariance {a[0]}{b[0]}, "
        f"cov {a[0]}{b[0]}, cov {b[0]}{a[0]}, cov {a[0]} {b[0]}, cov {b[0]} {a[0]}"
        for a, b in (("east", "north"), ("east", "up"), ("north", "up"))
    },
    **{
        f"covariance_{pair}": f"covariance {pair}, covariancia {pair}, cov {pair}, c{pair}"
        for pair in ("xx", "xy", "xz", "yy", "yz", "zz")
    },
    "shot": "shot",
    "flags": "flags",
}
_KEYS = {word: (key, rank) for key, words in _WORDS.items() for rank, word in enumerate(words.split(", "))}
_UNITS = {
    **dict.fromkeys(("m", "metres", "meters", "metros"), "m"),
    **dict.fromkeys(("ft", "feet", "pes"), "feet"),  # which foot is still to be asked
    **dict.fromkeys(("usft", "ftus", "sft"), "us-ft"),
    **dict.fromkeys(("gon", "grad", "grads", "rad", "radians"), "not degrees"),
    **{"ift": "ft", "cm": "cm", "mm": "mm", "km": "km", "m2": "m", "cm2": "cm", "mm2": "mm"},
}
_SAYS_NOTHING = re.compile(
    r"coord(enadas?|inates?)?|d[aeo]|of|in|em|utm|grid|deg(rees)?|graus?|decima(l|is)|dd|dms|gms|"
    r"global|gps|gnss|geod(etic|esicas?)|geogra(phic|ficas?)|(wgs|sirgas|nad|sad|etrs)\d*|\d\d+[ns]?"
)
_KINDS_OF_HEIGHT = {
    "h": re.compile(r"\b(ell|elip\w*|ellip\w*|geometric\w*)\b"),
    "elevation": re.compile(r"\b(orth|orth?o\w*|a?msl|sea level|navd\d*|imbituba|normal)\b"),
}
_DEVIATION = re.compile(r"^(desvio( padrao)?|dp|sd|std( dev)?|stdev|standard deviation)(?= )")
_HEMISPHERE = re.compile(r"(lat|lon)\w* (?:(s|sul|south|w|o|west|oeste)|n|norte|north|l|leste|este|e|east)")
_SYMBOLS = str.maketrans({"°": "o", "δ": "delta", "∆": "delta", "σ": " sigma ", "φ": "lat", "ϕ": "lat", "λ": "lon"})


class Heading(NamedTuple):
    """What a column holds, how surely its heading says so, and in what unit."""

    key: str = ""  # empty for a column that means nothing here
    rank: int = 0
    unit: str | None = None


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[(\[])\s*[°º]", "", text).translate(_SYMBOLS))
    plain = re.sub(r"\bus[ _-]*(survey[ _-]*)?f(ee|oo)?t\b", "usft", plain.encode("ascii", "ignore").decode())
    return re.findall(r"[a-z0-9]+", plain)


@lru_cache(maxsize=1000)
def read_heading(text: str) -> Heading:
    """Find what a column's heading means."""
    if len(text) > 80:
        return Heading()
    words = _words(text)
    unit = next((_UNITS[word] for word in words if word in _UNITS), None)
    # What is in brackets may settle the meaning, as in `Height (ellipsoidal)`, or be a remark.
    for tried in (words, _words(re.split(r"[(\[]", text)[0])):
        phrase = " ".join(word for word in tried if word not in _UNITS and not _SAYS_NOTHING.fullmatch(word))
        if side := _HEMISPHERE.fullmatch(phrase):
            return Heading(side[1], 0, "negative" if side[2] else unit)
        phrase = _DEVIATION.sub("sigma", phrase)
        if phrase.startswith("sigma ") and phrase != "sigma z" and _height(phrase.removeprefix("sigma "), ""):
            return Heading("sigma_up", 0, unit)
        if height := _height(phrase, " ".join(words)):
            return Heading(height, 0, unit)
        if phrase in _KEYS:
            return Heading(*_KEYS[phrase], unit)
    return Heading("name", len(_KEYS)) if text.strip() == "#" else Heading(unit=unit)


def _height(phrase: str, whole: str) -> str:
    """Words for height and for its kind, in any order, as in `Ellip. Hgt` and `Z (cota)`. Empty for anything else."""
    for kind in _KINDS_OF_HEIGHT.values():
        phrase = kind.sub("", phrase)
    keys = {_KEYS.get(word, ("", 0))[0] for word in ([phrase] if phrase in _KEYS else phrase.split())}
    if not keys or not keys <= {"z", "h", "elevation"}:
        return ""
    stated = [key for key, kind in _KINDS_OF_HEIGHT.items() if kind.search(whole)]
    return [*stated, *sorted(keys)][0]


def is_unit(text: str) -> bool:
    """Tell whether a cell only names a unit, as in a second row of headings."""
    return text.strip("()[] ") in ("°", "º", "-") or (
        bool(words := _words(text)) and all(w in _UNITS or (w.isalpha() and _SAYS_NOTHING.fullmatch(w)) for w in words)
    )
