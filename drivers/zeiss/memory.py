"""Everything that earlier lines leave in force. It is stored in jobs, so its names and values are kept."""

from dataclasses import dataclass
from typing import Literal

Program = Literal["survey", "stationing", "setting-out", "other", "unknown"]

# What a rejected line may have held: the bits of Memory.lost.
TARGET_HEIGHT = 1
INSTRUMENT_HEIGHT = 2
STATION = 4
STATION_HEIGHT = 8
OFFSET = 16
AXES = 32


@dataclass(slots=True)
class Memory:
    layout: str = "m5"
    padded: bool = False  # Rec500 lines keep their trailing blanks, so a short one has been cut

    # From the header.
    north_axis: str | None = None
    code_start: int | None = None
    name_start: int | None = None

    target_height: float | None = None
    instrument_height: float | None = None
    prism_constant: float | None = None

    station: str | None = None
    station_position: list[float] | None = None  # east and north
    station_elevation: float | None = None

    program: Program = "survey"
    marks: dict[str, str] | None = None  # the reference points of the stationing under way, by letter
    sighted: bool = False  # that stationing has taken a sight
    awaits_orientation: bool = False  # the line before was a station, whose Om may follow
    # A point coded S outside any known stationing, which an Om on the next line proves to be a station.
    candidate: str | None = None
    candidate_position: list[float | None] | None = None  # east, north and elevation

    offsets: dict[str, float] | None = None
    offsets_for: str = ""

    # The shot just before, while lines computed from it may still follow.
    last_name: str | None = None
    last_hz: float = 0.0
    last_level: float = 0.0  # its horizontal distance; zero once its reduced line has come
    last_offset: float = 0.0

    lost: int = 0
