"""Everything that earlier lines leave in force. Jobs store it, so its names and values must last."""

from dataclasses import dataclass
from typing import Final, Literal

from drivers.parser import AngleUnit, LengthUnit, NorthAxis

Program = Literal["survey", "stationing", "setting-out", "other", "unknown"]


class Lost:
    """The bits that say what a rejected line may have held. They are plain integers, as they are stored in JSON."""

    TARGET_HEIGHT: Final = 1
    INSTRUMENT_HEIGHT: Final = 2
    STATION: Final = 4
    STATION_HEIGHT: Final = 8
    OFFSET: Final = 16
    AXES: Final = 32
    WHOLE_LINES: Final = 64  # the addresses have jumped since the latest shot


@dataclass(slots=True)
class ZeissMemory:
    """What earlier lines have left in force."""

    layout: str = "m5"
    padded: bool = False  # these Rec500 lines keep their trailing blanks, so a short one has been cut

    address: int | None = None  # of the latest line, counting those that were rejected

    # Of the latest reading.
    angle_unit: AngleUnit | None = None
    length_unit: LengthUnit | None = None

    # From the header.
    north_axis: NorthAxis | None = None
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
    orientation: Literal["awaited", "given"] | None = None  # Om, after or before its station's line

    # A point coded S outside any known stationing, which an Om after it proves to be a station.
    candidate: str | None = None
    candidate_position: list[float] | None = None
    candidate_elevation: float | None = None

    offsets: dict[str, float] | None = None  # for the next shot, by identifier
    offsets_for: str = ""

    # The shot just before, while lines computed from it may still follow.
    last_name: str | None = None
    last_reading: list[float] | None = None  # Hz, zenith, slope distance, and the length of its offset

    lost: int = 0  # Lost bits

    def spend_offsets(self) -> None:
        """Forget the target offsets, and any doubt of them, once their reading has come."""
        self.offsets = None
        self.lost &= ~Lost.OFFSET
