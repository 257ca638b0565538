"""What a line's three value blocks mean, and their numbers in metres and radians."""

import math
import re
from collections.abc import Callable
from enum import Enum, auto

from collector.messages import Message, message, remedy
from drivers.parser import AngleUnit, Conventions, Damaged, LengthUnit, NorthAxis
from drivers.sights import LARGEST_POLE_VALUE, LARGEST_TYPED_HEIGHT, LONGEST_SIGHT
from drivers.text import as_typed
from drivers.units import FULL_CIRCLE, RADIANS_PER, metres_per_foot, unpack_dms
from drivers.zeiss.layouts import IDENTIFIERS, INFORMATION, KIND, NUMBERS, UNITS, ZeissLayout

Line = re.Match[str]
Reader = Callable[[Line], float]

LABELS = (KIND, *IDENTIFIERS, *UNITS)  # the groups that decide a line's BlockForm
ANGLE_UNITS: dict[str, AngleUnit] = {"dms": "dms", "grd": "gon", "gon": "gon", "deg": "degrees", "mil": "mil"}
OFFSETS = frozenset({"Tv", "Th", "Tl", "Tr", "Ts"})
HEADER = frozenset(f"{number:02}" for number in range(1, 23))
_VERTICAL = frozenset({"V1", "V2", "V3", "V4"})
_SETTINGS = frozenset({"th", "ih", "T_", "P", "PC", "A", "m"})
_RESULTS = frozenset({"i", "c", "SZ", "SK", "dy", "dx", "dz", "dl", "dc", "dq", "dr", "O", "Fl"})
_SYNONYMS = {"D": "SD", "E": "HD", **dict.fromkeys(_VERTICAL, "V")}
_GRID, _LOCAL = ({"X", "Y"}, {"N_", "E_"}), ({"x", "y"}, {"n", "e"})
_KNOWN = {"SD", "HD", "Hz", "V", "h", "Z", "Om"}.union(*_GRID, *_LOCAL, OFFSETS, HEADER, _SETTINGS, _RESULTS)

_RANGES = {
    **dict.fromkeys(("SD", "HD"), (0.0, LONGEST_SIGHT)),
    **dict.fromkeys(("th", "ih"), (-LARGEST_TYPED_HEIGHT, LARGEST_TYPED_HEIGHT)),
    **dict.fromkeys(("PC", *OFFSETS), (-LARGEST_POLE_VALUE, LARGEST_POLE_VALUE)),
    **dict.fromkeys(("Hz", "V1"), (0.0, FULL_CIRCLE)),
    **dict.fromkeys(("V2", "V3"), (-FULL_CIRCLE / 2, FULL_CIRCLE)),
}


class Meaning(Enum):
    """What kind of record a line's value blocks make."""

    READING = auto()  # both angles, with or without a slope distance
    REDUCED = auto()  # a reading that the instrument has turned into a level distance or local coordinates
    COORDINATES = auto()
    ELEVATION = auto()
    OFFSET = auto()
    ORIENTATION = auto()
    SETTINGS = auto()
    HEADER = auto()
    TEXT = auto()  # no values at all
    INCOMPLETE = auto()  # part of a reading or of a position
    OTHER = auto()  # differences, distances between targets, adjustments


class BlockForm:
    """Reads the value blocks of all lines that share their identifiers and units, which are worked out only once."""

    def __init__(self, conventions: Conventions, layout: ZeissLayout, labels: tuple[str | None, ...]) -> None:
        self.layout = layout
        self.is_text = (labels[0] or "").startswith("T")
        self._conventions = conventions
        self.angle_unit: AngleUnit | None = None  # these two are found as the readers are made
        self.length_unit: LengthUnit | None = None
        self._blocks = [
            (block, identifier.rstrip(), (unit or "").strip())
            for block, (identifier, unit) in enumerate(zip(labels[1:4], labels[4:], strict=True))
            if identifier
        ]
        written = {identifier for _, identifier, _ in self._blocks}
        # Beside N, an E can only be an easting.
        synonyms = {"N": "N_", "E": "E_"} if written >= {"N", "E"} else _SYNONYMS
        self.read: dict[str, Reader] = {
            synonyms.get(identifier, identifier): self._reader(block, identifier, unit)
            for block, identifier, unit in self._blocks
        }
        self.unknown = sorted(self.read.keys() - _KNOWN)
        self.meaning = _meaning(set(self.read)) if len(self.read) == len(self._blocks) else Meaning.OTHER

    def optional(self, identifier: str, line: Line) -> float | None:
        """Read the value with that identifier, or return None if these lines have none."""
        return self.read[identifier](line) if identifier in self.read else None

    def texts(self, line: Line) -> dict[str, str]:
        """Return each value as written, with its unit, by identifier."""
        return {
            identifier: f"{line.string[self.layout.values[block]].strip()} {unit}".rstrip()
            for block, identifier, unit in self._blocks
        }

    def describe(self, line: Line) -> str:
        """Return the line's own words and values as one text, for a note."""
        words = " ".join(as_typed(line[INFORMATION]).split())
        return ": ".join(filter(None, (words, listed(self.texts(line)))))

    def plane(self, line: Line, header_axis: NorthAxis | None) -> tuple[float, float]:
        """Read a line's easting and northing, whichever letters it gives them."""
        x_is_north = (header_axis or self._conventions.north_axis) == "X"
        lettered = (("Y", "X"), ("y", "x")) if x_is_north else (("X", "Y"), ("x", "y"))
        east, north = next(pair for pair in (*lettered, ("E_", "N_"), ("e", "n")) if self.read.keys() >= {*pair})
        return self.read[east](line), self.read[north](line)

    def _reader(self, block: int, identifier: str, unit: str) -> Reader:
        try:
            convert, scale = self._conversion(identifier, unit)
        except Damaged as damage:
            return _refusal(damage.reason)  # which matters only if the value is needed
        group, columns = NUMBERS[block], self.layout.values[block]
        low, high = _RANGES.get(identifier, (-math.inf, math.inf))

        def read(line: Line) -> float:
            text = line[group]
            if text is None:
                raise Damaged(
                    message(
                        "records.zeiss_not_a_measurement",
                        "{identifier} is {text!r}, which is not a measurement",
                        identifier=identifier,
                        text=line.string[columns].strip(),
                    )
                )
            value = convert(text) * scale
            if not low <= value <= high:
                raise Damaged(
                    message(
                        "records.zeiss_out_of_range",
                        "{identifier} {text} is out of range: check the units, and send it again",
                        identifier=identifier,
                        text=text,
                    )
                )
            return value

        if identifier == "V4":
            return lambda line: math.pi / 2 - math.atan(read(line))
        if identifier in ("V2", "V3"):
            return lambda line: (math.pi / 2 - read(line)) % math.tau
        return read

    def _conversion(self, identifier: str, unit: str) -> tuple[Callable[[str], float], float]:
        stated, lower = bool(self.layout.tag), unit.lower()
        if identifier == "V4":
            if lower == "%" or not stated:
                return float, 0.01
        elif identifier == "Hz" or identifier in _VERTICAL:
            angle_unit = ANGLE_UNITS.get(lower) if stated else self._conventions.angle_unit
            if angle_unit:
                self.angle_unit = angle_unit
                return (unpack_dms, 1.0) if angle_unit == "dms" else (float, RADIANS_PER[angle_unit])
            if not stated:
                raise Damaged(
                    message(
                        "records.rec500_no_angle_unit",
                        "Rec500 does not say its angle unit:",
                        remedy=remedy(
                            "records.rec500_no_angle_unit_remedy",
                            "give it (dms, gon, degrees or mil) for the instrument in the job file",
                            terminal="set `angle_unit:` to dms, gon, degrees or mil under "
                            "`instrument:` in the job file",
                        ),
                    )
                )
        elif lower == "ft" if stated else self._conventions.length_unit == "feet":
            self.length_unit = "feet"
            return float, metres_per_foot(self._conventions.foot)
        elif lower == "m" or not stated:
            self.length_unit = "metres"
            return float, 1.0
        raise Damaged(
            message(
                "records.zeiss_wrong_unit",
                "{unit!r} is not a unit of {identifier}: send the record again",
                unit=unit,
                identifier=identifier,
            )
        )


def listed(texts: dict[str, str]) -> str:
    """Join values into one text, each after its identifier."""
    return ", ".join(f"{identifier} {text}" for identifier, text in texts.items())


def _refusal(reason: Message) -> Reader:
    def refuse(line: Line) -> float:
        raise Damaged(reason)

    return refuse


def _meaning(held: set[str]) -> Meaning:
    if not held:
        return Meaning.TEXT
    if held >= {"Hz", "V"}:
        return Meaning.REDUCED if "HD" in held else Meaning.READING
    if held & {"h", "Z"} and any(held >= pair for pair in ({"HD", "Hz"}, *_LOCAL)):
        return Meaning.REDUCED
    if any(held >= pair for pair in _GRID):
        return Meaning.COORDINATES
    if held == {"Z"}:
        return Meaning.ELEVATION
    for identifiers, meaning in (
        (OFFSETS, Meaning.OFFSET),
        ({"Om"}, Meaning.ORIENTATION),
        (_SETTINGS, Meaning.SETTINGS),
        (HEADER, Meaning.HEADER),
    ):
        if held & identifiers:
            return meaning
    if (held & {"SD", "HD"} and held & {"Hz", "V"}) or held.intersection(set().union(*_GRID, *_LOCAL)):
        return Meaning.INCOMPLETE
    return Meaning.OTHER
