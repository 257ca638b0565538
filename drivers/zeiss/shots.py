"""Makes shots of readings, with the heights, offsets and doubts that earlier lines left."""

import math
from collections.abc import Sequence

from collector.messages import Listed, message
from drivers.parser import Damaged
from drivers.records import Doubt, Note, Record, Shot
from drivers.sights import recover, reduce, slope_from_level
from drivers.zeiss import programs
from drivers.zeiss.blocks import OFFSETS, BlockForm, Line
from drivers.zeiss.memory import Lost, ZeissMemory
from drivers.zeiss.names import identify

_PLACES_STATION = Lost.INSTRUMENT_HEIGHT | Lost.STATION | Lost.STATION_HEIGHT | Lost.AXES
_SLOPE_MODE = message(
    "records.record_slope_distance", "set the instrument to record SD, Hz and V, and measure it again"
)


def reading(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Decode a line with both angles into a shot."""
    read = form.read
    name, mark = identify(memory, form, line)
    slope = read["SD"](line) if "SD" in read else None
    shot = _take(memory, form, name, mark, read["Hz"](line), read["V"](line), slope)
    if memory.program == "survey" and not (memory.lost or memory.offsets or form.unknown):
        return (shot,)
    return _qualify(memory, form, line, mark, shot)


def reduced(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Work a shot back from reduced values, unless they only repeat the shot before or are a program's result."""
    read = form.read
    name, mark = identify(memory, form, line)
    if programs.is_nominal(memory, mark):
        return programs.nominal(memory, form, line)
    if "HD" in read:
        hz, level = read["Hz"](line), read["HD"](line)
    elif memory.program == "other":  # these have axes of their own
        text = message(
            "records.program_result",
            "{values} is a result of the instrument's program, and not a shot.",
            values=form.describe(line),
        )
        return (Note(text, warning=name != memory.last_name),)
    else:
        east, north = form.plane(line, memory.north_axis)
        hz, level = math.atan2(east, north) % math.tau, math.hypot(east, north)
    if _repeats_last(memory, name, hz, level):
        memory.last_reading = None
        return (Note(f"reduced by the instrument: {form.describe(line)}"),)
    if "V" in read:
        zenith = read["V"](line)
        slope = level and slope_from_level(level, zenith)
    elif programs.claims(memory, name, mark):
        return _stationing_sight(memory, form, line)
    else:
        slope, zenith = recover(level, _rise(memory, form, line))
    shot = _take(memory, form, name, mark, hz, zenith, slope)
    memory.last_reading = None
    return _qualify(memory, form, line, mark, shot._replace(doubts=Doubt.DERIVED))


def offset(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Keep a line's target offsets for the next shot."""
    name, _ = identify(memory, form, line)
    offsets = {identifier: read(line) for identifier, read in form.read.items() if identifier in OFFSETS}
    earlier = memory.offsets if memory.offsets and memory.offsets_for == name else {}
    memory.offsets, memory.offsets_for, memory.last_name = earlier | offsets, name, None
    return (Note(f"target offset {form.describe(line)}"),)


def incomplete(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Reject a line that is only part of a reading or a position, unless it is a program's result."""
    name, mark = identify(memory, form, line)
    if programs.is_nominal(memory, mark):
        return programs.nominal(memory, form, line)
    if not form.unknown and (memory.program == "other" or name == memory.last_name):
        return programs.result(memory, form, line)
    raise Damaged(
        message(
            "records.zeiss_incomplete",
            "{identifiers} is neither a whole reading nor a position: {advice}",
            identifiers=Listed(form.texts(line)),
            advice=_SLOPE_MODE,
        )
    )


def _take(
    memory: ZeissMemory, form: BlockForm, name: str, mark: str, hz: float, zenith: float, slope: float | None
) -> Shot:
    memory.angle_unit = form.angle_unit or memory.angle_unit
    memory.length_unit = form.length_unit or memory.length_unit
    memory.candidate = memory.orientation = None
    if slope:
        memory.last_name, memory.last_reading = name, [hz, zenith, slope, 0.0]
    else:
        memory.last_name = slope = None  # a zero is no distance either
    return Shot(
        name,
        mark.lstrip(),
        hz,
        zenith,
        slope,
        memory.target_height,
        memory.instrument_height,
        prism_constant=memory.prism_constant,
    )


def _qualify(memory: ZeissMemory, form: BlockForm, line: Line, mark: str, shot: Shot) -> Sequence[Record]:
    """The shot with its offsets and doubts, after any warnings about it."""
    if programs.claims(memory, shot.name, mark):
        return _stationing_sight(memory, form, line)
    doubts, notes = shot.doubts, []
    if programs.may_be_reference(memory, mark):
        doubts |= Doubt.STATION
    else:
        notes = programs.leave_stationing(memory)
    if memory.lost & Lost.TARGET_HEIGHT:
        doubts |= Doubt.TARGET_HEIGHT
    if memory.lost & _PLACES_STATION:
        doubts |= Doubt.STATION
    if memory.lost & Lost.WHOLE_LINES:
        doubts |= Doubt.AFTER_GAP
        memory.lost &= ~Lost.WHOLE_LINES
    troubles = [
        message(
            "records.unknown_value",
            "{name}: the unknown value {identifier} is left out.",
            name=shot.name,
            identifier=identifier,
        )
        for identifier in form.unknown
    ]
    if memory.lost & Lost.OFFSET and doubts & Doubt.AFTER_GAP:
        troubles.append(
            message(
                "records.address_gap",
                "Lines before {name} never arrived, as its address shows. Fetch the instrument's memory.",
                name=shot.name,
            )
        )
    elif memory.lost & Lost.OFFSET:
        troubles.append(
            message(
                "records.offset_maybe_lost", "A rejected line may have been a target offset of {name}.", name=shot.name
            )
        )
    if memory.offsets and memory.offsets_for != shot.name:
        troubles.append(
            message(
                "records.offset_for_another",
                "The target offset sent for {other} is not applied to {name}.",
                other=memory.offsets_for,
                name=shot.name,
            )
        )
    elif memory.offsets and doubts & Doubt.DERIVED:
        troubles.append(
            message(
                "records.offset_not_applied",
                "The target offset of {name} is not applied: it may be in the reduced values.",
                name=shot.name,
            )
        )
    elif memory.offsets:
        shot = _with_offsets(shot, memory.offsets)
        if memory.last_reading:
            memory.last_reading[-1] = math.hypot(shot.offset_out, shot.offset_right)
    memory.spend_offsets()
    if form.unknown:
        doubts |= Doubt.FIELD_DROPPED
    if len(troubles) > len(form.unknown):
        doubts |= Doubt.OFFSET
    return *notes, *(Note(text, warning=True) for text in troubles), shot._replace(doubts=int(doubts))


def _stationing_sight(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    memory.last_name = None
    memory.spend_offsets()
    return (Note(f"stationing sight {form.describe(line)}"),)


def _rise(memory: ZeissMemory, form: BlockForm, line: Line) -> float:
    """From the telescope to the prism."""
    if "h" in form.read:
        return form.read["h"](line)
    station, instrument, target = memory.station_elevation, memory.instrument_height, memory.target_height
    if station is None or instrument is None or target is None:
        raise Damaged(
            message(
                "records.zeiss_height_alone",
                "a height Z gives no reading without the instrument's station, ih and th: {advice}",
                advice=_SLOPE_MODE,
            )
        )
    return form.read["Z"](line) + target - station - instrument


def _repeats_last(memory: ZeissMemory, name: str, hz: float, level: float) -> bool:
    """Whether these reduced values are the shot just before, which recording mode 3 sends both ways."""
    if name != memory.last_name or not memory.last_reading:
        return False
    last_hz, zenith, slope, moved = memory.last_reading
    along = level - reduce(slope, zenith)[0]
    across = level * math.sin(hz - last_hz)  # in either face
    return math.hypot(along, across) <= 0.003 + level * 2e-3 + moved


def _with_offsets(shot: Shot, offsets: dict[str, float]) -> Shot:
    # Each says where the reflector stands: with Tr it is to the right, so the point is to its left.
    along = offsets.get("Ts", 0.0)
    return shot._replace(
        offset_out=offsets.get("Tv", 0.0) - offsets.get("Th", 0.0) + along * abs(math.sin(shot.zenith)),
        offset_right=offsets.get("Tl", 0.0) - offsets.get("Tr", 0.0),
        offset_up=along * math.cos(shot.zenith) if along else 0.0,
    )
