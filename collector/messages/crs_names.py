"""Puts the names that PROJ gives coordinate systems, which are English, into the reader's language."""

import re

from collector.messages.message import Message, message, verbatim

_ZONE = re.compile(r"(?:(?P<projection>.+) )?zone (?P<zone>\S+(?: \(.+\))?)")
_ACCENTED = "Corrego Alegre"  # the register has no accents
_PROJECTIONS = {
    "Brazil Polyconic": message("systems.brazil_polyconic", "Brazil Polyconic"),
    "Brazil Mercator": message("systems.brazil_mercator", "Brazil Mercator"),
    "Brazil Albers": message("systems.brazil_albers", "Brazil Albers"),
    "Cape Verde National": message("systems.cape_verde", "Cape Verde National"),
    "LAEA Europe": message("systems.laea_europe", "LAEA Europe"),
    "LCC Europe": message("systems.lcc_europe", "LCC Europe"),
    "Modified Portuguese Grid": message("systems.portuguese_modified", "Modified Portuguese Grid"),
    "Portugal Bonne New": message("systems.bonne_new", "Portugal Bonne New"),
    "Portuguese Grid": message("systems.portuguese", "Portuguese Grid"),
    "Portuguese Grid New": message("systems.portuguese_new", "Portuguese Grid New"),
    "Portuguese National Grid": message("systems.portuguese_national", "Portuguese National Grid"),
    "unknown": message("systems.unknown", "unknown"),
}


def crs_name(name: str) -> Message:
    """Name a coordinate system, a datum or a projection for a reader, given PROJ's name, such as `crs.name`.

    In English it is that name, letter for letter. Proper names stay as they are in every language.
    """
    datum, slash, projection = name.partition(" / ")
    if slash:
        return message(
            "systems.whole", "{datum} / {projection}", datum=crs_name(datum), projection=crs_name(projection)
        )
    if name.startswith(_ACCENTED):
        return message("systems.corrego_alegre", "Corrego Alegre{rest}", rest=name.removeprefix(_ACCENTED))
    if zoned := _ZONE.fullmatch(name):
        zone = message("systems.zone", "zone {zone}", zone=zoned["zone"])
        if not zoned["projection"]:
            return zone
        return message("systems.zoned", "{projection} {zone}", projection=zoned["projection"], zone=zone)
    return _PROJECTIONS.get(name) or verbatim(name)
