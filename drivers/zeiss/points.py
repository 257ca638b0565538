"""Lines with coordinates: points, the instrument's results for a shot, and stations."""

from collections.abc import Sequence

from collector.messages import message
from drivers.parser import Damaged
from drivers.records import Computed, Note, Point, Record, Station
from drivers.zeiss import programs
from drivers.zeiss.blocks import BlockForm, Line
from drivers.zeiss.memory import Lost, ZeissMemory
from drivers.zeiss.names import identify


def coordinates(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Decode a line of coordinates: a point, a station, or the instrument's result for the shot before."""
    name, mark = identify(memory, form, line)
    east, north = form.plane(line, memory.north_axis)
    height = form.optional("Z", line)
    if form.unknown:
        raise Damaged(
            message(
                "records.zeiss_not_a_coordinate",
                "{identifier!r} is not a coordinate: send the record again",
                identifier=form.unknown[0],
            )
        )
    if programs.is_nominal(memory, mark):
        return programs.nominal(memory, form, line)
    follows_shot = name == memory.last_name
    memory.last_name = memory.candidate = None
    if follows_shot:
        return (Computed(name, east, north, height),)
    memory.spend_offsets()
    if mark == "S" and memory.program == "stationing":
        memory.orientation = None if memory.orientation == "given" else "awaited"
        return (_occupy(memory, name, [east, north], height),)
    if programs.claims(memory, name, mark):
        return (Point(name, "", east, north, height),)
    if mark == "S" and memory.program == "unknown":
        memory.lost |= Lost.STATION  # until its Om comes
    notes = [] if programs.may_be_reference(memory, mark) else programs.leave_stationing(memory)
    memory.orientation = None
    if mark == "S":
        memory.candidate, memory.candidate_position, memory.candidate_elevation = name, [east, north], height
    return *notes, Point(name, mark.lstrip(), east, north, height)


def elevation(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Decode a line that has only Z: the station's height if it is marked S, and otherwise a program's result."""
    name, mark = identify(memory, form, line)
    if mark != "S":
        return programs.result(memory, form, line)
    height = form.read["Z"](line)
    if memory.station is None:  # otherwise `name` is only the running point number
        memory.station = name
    return (set_station_height(memory, height),)


def orientation(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Decode a line with Om. Later readings are bearings already, so it only shows that a station belongs here."""
    notes = Note(form.describe(line)), *programs.scale_warning(form, line)
    name, memory.candidate, memory.last_name = memory.candidate, None, None
    if name is not None:
        return *notes, _occupy(memory, name, memory.candidate_position, memory.candidate_elevation)
    programs.hear_orientation(memory)
    return notes


def set_station_height(memory: ZeissMemory, height: float | None) -> Station:
    """Give the station a new height, which ends any stationing, and return its record."""
    memory.station_elevation = height
    memory.lost &= ~Lost.STATION_HEIGHT
    if memory.program == "stationing":
        memory.program, memory.marks = "survey", None
    east, north = memory.station_position or (None, None)
    return Station(memory.station or "", east, north, height, oriented=east is not None)


def _occupy(memory: ZeissMemory, name: str, position: list[float] | None, height: float | None) -> Station:
    memory.station, memory.station_position = name, position
    memory.lost &= ~Lost.STATION
    return set_station_height(memory, height)
