"""Follows the instrument's programs, in which the codes A, B, S and ! are marks and not the user's."""

import re

from drivers.records import Note, Record, Station
from drivers.zeiss.memory import STATION, STATION_HEIGHT, Memory, Program

OPENERS: dict[str, Program] = {
    **dict.fromkeys(("KN STAT", "UN STAT", "EL STAT", "OR.COOR"), "stationing"),
    **dict.fromkeys(("ST-OUT", "SO P-LN", "SO D-LN"), "setting-out"),
    **dict.fromkeys(("STA+OFF", "CON. DST.", "CON.DST", "OBJ. HT", "VERT. PL", "VERT.PL"), "other"),
    **dict.fromkeys(("POLAR", "START"), "survey"),
}
NOMINAL_MARKS = ("!", "%")
_REFERENCE_MARKS = ("A", "B", "C", "D", "E")
_CHANGES_NOTHING = re.compile(r"|INPUT|END|ADJUST|COM-ON|COM-OFF|PR|DR|[ABP][-=][ABPS].*")


def hear_word(memory: Memory, word: str) -> list[Record]:
    """A line of text alone. The words differ between models, so one that is not known may open anything."""
    return [] if _CHANGES_NOTHING.fullmatch(word) else begin(memory, OPENERS.get(word, "unknown"))


def begin(memory: Memory, program: Program) -> list[Record]:
    abandoned = memory.sighted
    memory.program, memory.marks, memory.sighted = program, None, False
    if not abandoned:
        return []
    text = "A stationing was left unfinished: its sights are not shots, and the station has not changed."
    return [Note(text, warning=True)]


def leave_stationing(memory: Memory) -> list[Record]:
    """An ordinary point has come, so any stationing was given up."""
    return begin(memory, "survey") if memory.program in ("stationing", "unknown") else []


def claims(memory: Memory, name: str, mark: str) -> bool:
    """Whether this is a reference point of the stationing under way.

    Letters are taken in order, and each names one point. So once a stationing is given up, the
    user's own codes A and B are not mistaken for its marks.
    """
    if memory.program != "stationing" or mark not in _REFERENCE_MARKS:
        return False
    marks = memory.marks or {}
    if mark in marks:
        return marks[mark] == name
    if _REFERENCE_MARKS.index(mark) > len(marks) and not memory.lost & STATION:
        return False
    memory.marks = {**marks, mark: name}
    return True


def may_be_reference(memory: Memory, mark: str) -> bool:
    return memory.program == "unknown" and mark in _REFERENCE_MARKS


def is_nominal(memory: Memory, mark: str) -> bool:
    return mark in NOMINAL_MARKS and memory.program != "survey"


def occupy(memory: Memory, name: str, east: float, north: float, elevation: float | None) -> Station:
    memory.station, memory.station_position, memory.station_elevation = name, [east, north], elevation
    memory.lost &= ~(STATION | STATION_HEIGHT)
    return _finish(memory)


def raise_station(memory: Memory, name: str, elevation: float) -> Station:
    """A station's height alone. Its line has a running point number, not the station's name."""
    if memory.station is None:
        memory.station = name
    memory.station_elevation = elevation
    memory.lost &= ~STATION_HEIGHT
    return _finish(memory)


def _finish(memory: Memory) -> Station:
    if memory.program == "stationing":
        memory.sighted = False
        begin(memory, "survey")
    east, north = memory.station_position or (None, None)
    return Station(memory.station or "", east, north, memory.station_elevation, oriented=east is not None)
