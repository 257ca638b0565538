"""Makes shots of readings, with the heights, offsets and doubts that earlier lines left."""

import math
from collections.abc import Sequence

from drivers.records import Doubt, Note, Record, Shot
from drivers.zeiss import memory as held
from drivers.zeiss.memory import Memory

_PLACES_STATION = held.INSTRUMENT_HEIGHT | held.STATION | held.STATION_HEIGHT | held.AXES


def take(memory: Memory, name: str, code: str, hz: float, zenith: float, slope: float | None) -> Shot:
    memory.last_name = name if slope else None
    memory.last_hz = hz
    memory.last_level = abs(slope * math.sin(zenith)) if slope else 0.0
    memory.last_offset = 0.0
    return Shot(
        name,
        code,
        hz,
        zenith,
        slope or None,  # zero is what some instruments write for no distance
        memory.target_height,
        memory.instrument_height,
        prism_constant=memory.prism_constant,
    )


def qualify(memory: Memory, shot: Shot) -> Sequence[Record]:
    """The shot with its offsets and doubts, and any warning about them."""
    doubts = shot.doubts
    if memory.lost & held.TARGET_HEIGHT:
        doubts |= Doubt.TARGET_HEIGHT
    if memory.lost & _PLACES_STATION:
        doubts |= Doubt.STATION
    trouble = None
    if memory.offsets and memory.offsets_for != shot.name:
        trouble = f"The target offset sent for {memory.offsets_for} is not applied to {shot.name}."
    elif memory.offsets and doubts & Doubt.DERIVED:
        trouble = f"The target offset of {shot.name} is not applied: its reduced values may hold it already."
    elif memory.offsets:
        shot = _with_offsets(shot, memory.offsets)
    if memory.lost & held.OFFSET:
        trouble = f"A rejected line may have been a target offset of {shot.name}."
    memory.last_offset = sum(map(abs, (memory.offsets or {}).values()))
    spend_offsets(memory)
    if trouble:
        warning = Note(f"{trouble} If it has an offset, measure it again in slope mode.", warning=True)
        return warning, shot._replace(doubts=int(doubts | Doubt.FIELD_DROPPED))
    return (shot._replace(doubts=int(doubts)),)


def spend_offsets(memory: Memory) -> None:
    memory.offsets = None
    memory.lost &= ~held.OFFSET


def repeats_last(memory: Memory, name: str, hz: float, level: float) -> bool:
    """Whether these reduced values are the shot just before, which recording mode 3 sends both ways."""
    if name != memory.last_name or not memory.last_level:
        return False
    # Either face, as local coordinates do not keep it.
    across = level * math.sin(hz - memory.last_hz)
    return math.hypot(level - memory.last_level, across) <= 0.003 + level * 2e-4 + memory.last_offset


def _with_offsets(shot: Shot, offsets: dict[str, float]) -> Shot:
    # Each names where the reflector stands: with Tr it is to the right, so the point is to its left.
    along = offsets.get("Ts", 0.0)
    return shot._replace(
        offset_out=offsets.get("Tv", 0.0) - offsets.get("Th", 0.0) + along * abs(math.sin(shot.zenith)),
        offset_right=offsets.get("Tl", 0.0) - offsets.get("Tr", 0.0),
        offset_up=along * math.cos(shot.zenith) + 0.0,
    )
