"""The libraries that a crew can start from. Each code has a number too, for an instrument with digits only."""

from typing import Any

STARTERS = ("starter-en", "starter-pt")

# In each language the code, its name and its layer; then its number, kind, colour, line type or symbol, and part.
_ROWS = (
    ("GS:Ground shot:GROUND", "TN:Terreno natural:TERRENO", "10 point #994c00 - point"),
    ("KB:Kerb:KERB", "MF:Meio-fio:MEIO-FIO", "20 line #d00000 continuous breakline"),
    ("EP:Edge of pavement:ROAD-EDGE", "BD:Bordo da pista:BORDO", "21 line #606060 continuous breakline"),
    ("CL:Centreline:CENTRELINE", "EX:Eixo:EIXO", "22 line #d00000 dashdot breakline"),
    ("SW:Sidewalk:SIDEWALK", "CC:Calçada:CALCADA", "23 line #808080 continuous breakline"),
    ("FN:Fence:FENCE", "CE:Cerca:CERCA", "30 line #b35900 dashed point"),
    ("WL:Wall:WALL", "MU:Muro:MURO", "31 line #7f00ff continuous point"),
    ("BL:Building:BUILDING", "ED:Edificação:EDIFICACAO", "32 area #c000c0 continuous none"),
    ("PL:Property line:PROPERTY", "DV:Divisa:DIVISA", "33 line #e06000 dashdot point"),
    ("TB:Top of bank:BANK-TOP", "CR:Crista de talude:CRISTA", "40 line #008000 continuous breakline"),
    ("BB:Bottom of bank:BANK-TOE", "PE:Pé de talude:PE", "41 line #008000 dashed breakline"),
    ("DT:Ditch:DITCH", "VL:Vala:VALA", "42 line #0080c0 dashed breakline"),
    ("WE:Water's edge:WATER", "MG:Margem:MARGEM", "43 line #0050ff continuous breakline"),
    ("PD:Pond:POND", "LG:Lago ou açude:LAGO", "44 area #0050ff continuous hole"),
    ("LM:Limit of survey:LIMIT", "LM:Limite do levantamento:LIMITE", "45 area #808080 dotted boundary"),
    ("TR:Tree:TREE", "ARV:Árvore:ARVORE", "50 point #008000 tree none"),
    ("PP:Power pole:POLE", "POSTE:Poste:POSTE", "51 point #e06000 pole none"),
    ("MH:Manhole:MANHOLE", "PV:Poço de visita:PV", "52 point #0080c0 manhole point"),
    ("DI:Drain inlet:DRAIN", "BL:Boca de lobo:BOCA-DE-LOBO", "53 point #0080c0 drain none"),
    ("MON:Monument:MONUMENT", "MARCO:Marco:MARCO", "54 point #d00000 mark none"),
)
_LONG_FORMS = {
    "starter-en": {"KB": "KERB", "FN": "FENCE", "WL": "WALL", "BL": "BLDG", "TB": "TOP", "BB": "TOE", "TR": "TREE"},
    "starter-pt": {"BD": "BORDO", "EX": "EIXO", "CE": "CERCA", "MU": "MURO", "ED": "CASA", "CR": "CRISTA"},
}
_ATTRIBUTES = {"TR": ["diameter", "species"], "ARV": ["diâmetro", "espécie"]}


def starter(name: str) -> dict[str, dict[str, Any]]:
    """Give the codes of one of the `STARTERS`, as a job file would state them."""
    codes = {}
    for row in _ROWS:
        code, title, layer = row[STARTERS.index(name)].split(":")
        number, kind, colour, style, part = row[-1].split()
        values: dict[str, Any] = {"name": title, "kind": kind, "layer": layer, "colour": colour, "surface": part}
        if style != "-":
            values["symbol" if kind == "point" else "line_type"] = style
        values["aliases"] = [*filter(None, [_LONG_FORMS[name].get(code)]), number]
        codes[code] = values | ({"attributes": _ATTRIBUTES[code]} if code in _ATTRIBUTES else {})
    return codes
