"""Reads M5, R5, R4 and Rec500. A line's identifiers decide what it is: its words differ between models.

A line that raises Damaged has changed nothing in the memory but the layout in use.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from drivers.parser import Conventions, Damaged, Parser
from drivers.records import Computed, Doubt, Note, Point, Record, Rejected, Reply, Setting
from drivers.zeiss import lines, programs, shots
from drivers.zeiss import memory as held
from drivers.zeiss.blocks import LABELS, OFFSETS, Form, Line, Meaning
from drivers.zeiss.damage import Remains
from drivers.zeiss.layouts import INFORMATION, LAYOUTS, REC500
from drivers.zeiss.memory import Memory
from drivers.zeiss.names import header_starts, identify
from drivers.zeiss.reduced import recover

REPLIES = ("Q", "E", "A", "Z")
_NORTH_AXES = {"1": "X", "2": "Y", "3": "X"}  # header item 05; 3 labels its axes N and E

Handler = Callable[[Form, Line], Sequence[Record]]


class ZeissParser(Parser):
    memory: Memory

    def __init__(self, conventions: Conventions) -> None:
        super().__init__(conventions)
        self.memory = Memory()
        self._plan = lru_cache(maxsize=256)(self._make_plan)

    @staticmethod
    def recognises(line: str) -> bool:
        if line in REPLIES or lines.tagged_layout(line):
            return True
        match = lines.fit(line, REC500, may_be_trimmed=True)
        return bool(match and lines.says_something(match))

    def parse(self, line: str) -> Sequence[Record]:
        memory = self.memory
        match = LAYOUTS[memory.layout].pattern.fullmatch(line) or self._fit(line)
        if not match:
            return self._without_layout(line)
        if memory.layout == "rec500" and line.endswith(" "):
            memory.padded = True
        handler, form = self._plan(memory.layout, match.group(*LABELS))
        records = handler(form, match)
        if form.meaning is not Meaning.COORDINATES:
            memory.candidate, memory.awaits_orientation = None, False
        return records

    def lost(self, line: str) -> None:
        memory = self.memory
        remains = Remains(line, lines.tagged_layout(line) or LAYOUTS[memory.layout])
        if remains.is_noise:
            return
        if remains.word is not None:
            programs.hear_word(memory, remains.word)
        if remains.is_reading:
            shots.spend_offsets(memory)
        elif memory.candidate is not None:
            memory.lost |= held.STATION
        if "PC" in remains.labels:
            memory.prism_constant = None
        memory.lost |= remains.may_have_held(stationing=memory.program in ("stationing", "unknown"))
        if memory.north_axis:  # an earlier header has told it
            memory.lost &= ~held.AXES
        memory.last_name = None

    def _fit(self, line: str) -> Line | None:
        layout = lines.tagged_layout(line) or REC500
        match = lines.fit(line, layout, may_be_trimmed=not self.memory.padded)
        if match and (layout.tag or self.memory.layout == layout.name or lines.says_something(match)):
            self.memory.layout = layout.name
            return match
        return None

    def _without_layout(self, line: str) -> Sequence[Record]:
        word = line.rstrip()
        if line in REPLIES:
            return (Reply(line),)
        if word == "END":
            return *programs.begin(self.memory, "survey"), Note("end of the transfer")
        parts = lines.separate(line)
        if len(parts) == 1:
            raise lines.misfit(line, lines.tagged_layout(line) or LAYOUTS[self.memory.layout])
        records: list[Record] = []
        for part in parts:
            try:
                records += () if part.isspace() else self.parse(part)
            except Damaged as damage:
                self.lost(part)
                records.append(Rejected(str(damage), part[: 2 * REC500.width]))
        return records

    def _make_plan(self, layout: str, labels: tuple[str | None, ...]) -> tuple[Handler, Form]:
        form = Form(self.conventions, layout, labels)
        handlers: dict[Meaning, Handler] = {
            Meaning.ORIENTATION: self._orientation,
            Meaning.SETTINGS: self._settings,
            Meaning.HEADER: self._header,
            Meaning.TEXT: self._text,
        }
        if not form.is_text:
            handlers |= {
                Meaning.READING: self._reading,
                Meaning.REDUCED: self._reduced,
                Meaning.COORDINATES: self._coordinates,
                Meaning.ELEVATION: self._elevation,
                Meaning.OFFSET: self._offset,
                Meaning.INCOMPLETE: self._incomplete,
            }
        return handlers.get(form.meaning, self._other), form

    def _reading(self, form: Form, line: Line) -> Sequence[Record]:
        memory, read = self.memory, form.read
        name, mark = identify(line[INFORMATION], form.layout, memory)
        slope = read["SD"](line) if "SD" in read else None
        return self._sight(form, line, name, mark, read["Hz"](line), read["V"](line), slope)

    def _sight(
        self, form: Form, line: Line, name: str, mark: str, hz: float, zenith: float, slope: float | None
    ) -> Sequence[Record]:
        memory = self.memory
        shot = shots.take(memory, name, mark.lstrip(), hz, zenith, slope)
        derived = form.meaning is Meaning.REDUCED
        if memory.program == "survey" and not (memory.lost or memory.offsets or derived or form.unknown):
            return (shot,)
        if programs.claims(memory, name, mark):
            return self._stationing_sight(form, line)
        doubts, notes = Doubt(0), []
        if programs.may_be_reference(memory, mark):
            doubts |= Doubt.STATION
        else:
            notes = programs.leave_stationing(memory)
        if derived:
            doubts |= Doubt.DERIVED
        if form.unknown:
            doubts |= Doubt.FIELD_DROPPED
            notes.append(Note(f"{name}: the unknown value {form.unknown[0]} is left out.", warning=True))
        return *notes, *shots.qualify(memory, shot._replace(doubts=doubts))

    def _stationing_sight(self, form: Form, line: Line) -> Sequence[Record]:
        self.memory.sighted, self.memory.last_name = True, None
        shots.spend_offsets(self.memory)
        return (Note(f"stationing sight {_describe(form, line)}"),)

    def _reduced(self, form: Form, line: Line) -> Sequence[Record]:
        memory, read = self.memory, form.read
        name, mark = identify(line[INFORMATION], form.layout, memory)
        if programs.is_nominal(memory, mark):
            return self._nominal(form, line)
        if "HD" in read:
            hz, level = read["Hz"](line), read["HD"](line)
        elif memory.program == "other":  # these programs have axes of their own
            text = f"{_describe(form, line)} is a result of the instrument's program, and not a shot."
            return (Note(text, warning=name != memory.last_name),)
        else:
            east, north = self._plane(form, line)
            hz, level = math.atan2(east, north) % math.tau, math.hypot(east, north)
        if shots.repeats_last(memory, name, hz, level):
            memory.last_level = 0.0
            return (Note(f"reduced by the instrument: {_describe(form, line)}"),)
        if "V" in read:
            zenith = read["V"](line)
            slope = level / max(abs(math.sin(zenith)), 1e-3)
        elif programs.claims(memory, name, mark):
            return self._stationing_sight(form, line)
        else:
            slope, zenith = recover(level, self._rise(form, line))
        records = self._sight(form, line, name, mark, hz, zenith, slope)
        memory.last_level = 0.0
        return records

    def _rise(self, form: Form, line: Line) -> float:
        if "h" in form.read:
            return form.read["h"](line)
        memory = self.memory
        if (
            memory.station_elevation is None
            or memory.instrument_height is None
            or memory.target_height is None
        ):
            raise Damaged(
                "a height Z gives no reading until the instrument has sent its station's Z, ih and th: "
                "set it to record SD, Hz and V"
            )
        return (
            form.read["Z"](line) + memory.target_height - memory.station_elevation - memory.instrument_height
        )

    def _plane(self, form: Form, line: Line) -> tuple[float, float]:
        """East and north."""
        x_is_north = (self.memory.north_axis or self.conventions.north_axis) == "X"
        lettered = (("Y", "X"), ("y", "x")) if x_is_north else (("X", "Y"), ("x", "y"))
        read = form.read
        east, north = next(pair for pair in (*lettered, ("E_", "N_"), ("e", "n")) if read.keys() >= {*pair})
        return read[east](line), read[north](line)

    def _coordinates(self, form: Form, line: Line) -> Sequence[Record]:
        memory = self.memory
        name, mark = identify(line[INFORMATION], form.layout, memory)
        east, north = self._plane(form, line)
        elevation = form.optional("Z", line)
        if form.unknown:
            raise Damaged(f"{form.unknown[0]!r} is not a coordinate: send the record again")
        memory.candidate, memory.awaits_orientation = None, False
        if programs.is_nominal(memory, mark):
            return self._nominal(form, line)
        follows_shot, memory.last_name = name == memory.last_name, None
        if follows_shot:
            return (Computed(name, east, north, elevation),)
        shots.spend_offsets(memory)
        if mark == "S" and memory.program == "stationing":
            memory.awaits_orientation = True
            return (programs.occupy(memory, name, east, north, elevation),)
        if programs.claims(memory, name, mark) or programs.may_be_reference(memory, mark):
            return (Point(name, "", east, north, elevation),)
        if mark == "S":
            memory.candidate, memory.candidate_position = name, [east, north, elevation]
        return *programs.leave_stationing(memory), Point(name, mark.lstrip(), east, north, elevation)

    def _elevation(self, form: Form, line: Line) -> Sequence[Record]:
        name, mark = identify(line[INFORMATION], form.layout, self.memory)
        if mark == "S":
            return (programs.raise_station(self.memory, name, form.read["Z"](line)),)
        return self._other(form, line)

    def _orientation(self, form: Form, line: Line) -> Sequence[Record]:
        """Later readings are bearings already, so Om serves only to show that a station belongs here."""
        memory = self.memory
        records: list[Record] = [Note(_describe(form, line)), *_scale_warning(form, line)]
        memory.last_name = None
        if memory.candidate is not None and memory.candidate_position:
            east, north, elevation = memory.candidate_position
            records.append(programs.occupy(memory, memory.candidate, east or 0.0, north or 0.0, elevation))
        elif not memory.awaits_orientation:
            memory.program = "stationing"
            memory.lost |= held.STATION  # until its S line comes
        return records

    def _offset(self, form: Form, line: Line) -> Sequence[Record]:
        memory = self.memory
        name, _ = identify(line[INFORMATION], form.layout, memory)
        offsets = {key: read(line) for key, read in form.read.items() if key in OFFSETS}
        earlier = memory.offsets if memory.offsets and memory.offsets_for == name else {}
        memory.offsets, memory.offsets_for, memory.last_name = earlier | offsets, name, None
        return (Note(f"target offset {_describe(form, line)}"),)

    def _settings(self, form: Form, line: Line) -> Sequence[Record]:
        memory = self.memory
        if form.unknown and not form.read.keys() & {"T_", "P"}:
            raise Damaged(f"{form.unknown[0]!r} is not a known setting, and may be a height: enter it again")
        target, instrument, elevation = (form.optional(key, line) for key in ("th", "ih", "Z"))
        others = {key: text for key, text in form.texts(line).items() if key not in ("th", "ih")}
        records: list[Record] = [Setting(target, instrument, _listed(others)), *_scale_warning(form, line)]
        if target is not None:
            memory.target_height = target
            memory.lost &= ~held.TARGET_HEIGHT
        if instrument is not None:
            memory.instrument_height = instrument
            memory.lost &= ~held.INSTRUMENT_HEIGHT
        if others.keys() & {"PC", "A"}:
            try:
                memory.prism_constant = form.optional("PC", line)
            except Damaged as damage:
                memory.prism_constant = None
                records.append(Note(f"The prism constant is left out: {damage}.", warning=True))
        if elevation is not None and memory.station is not None:
            if elevation != memory.station_elevation:
                records.append(programs.raise_station(memory, memory.station, elevation))
            memory.lost &= ~held.STATION_HEIGHT
        memory.last_name = None
        return records

    def _header(self, form: Form, line: Line) -> Sequence[Record]:
        memory, items = self.memory, form.texts(line)
        if "05" in items:
            if items["05"] not in _NORTH_AXES:
                raise Damaged(f"the header's coordinate system {items['05']!r} is not 1, 2 or 3")
            memory.north_axis = _NORTH_AXES[items["05"]]
            memory.lost &= ~held.AXES
        if "22" in items:
            starts = header_starts(items.get("21", ""), items["22"])
            memory.code_start, memory.name_start = starts or (None, None)
        notes = programs.begin(memory, "survey") if "01" in items else []
        return *notes, Note(f"header {_describe(form, line)}")

    def _text(self, form: Form, line: Line) -> Sequence[Record]:
        word = _describe(form, line)
        self.memory.last_name = None
        return *programs.hear_word(self.memory, word), Note(word)

    def _nominal(self, form: Form, line: Line) -> Sequence[Record]:
        self.memory.last_name = None
        return (Note(f"nominal {_describe(form, line)}"),)

    def _incomplete(self, form: Form, line: Line) -> Sequence[Record]:
        memory = self.memory
        name, mark = identify(line[INFORMATION], form.layout, memory)
        if programs.is_nominal(memory, mark):
            return self._nominal(form, line)
        if not form.unknown and (memory.program == "other" or name == memory.last_name):
            return self._other(form, line)
        raise Damaged(
            f"{', '.join(form.texts(line))} is neither a whole reading nor a position: "
            "measure it again, with the instrument set to record SD, Hz and V"
        )

    def _other(self, form: Form, line: Line) -> Sequence[Record]:
        puzzling = bool(form.unknown) or form.meaning not in (
            Meaning.OTHER,
            Meaning.ELEVATION,
            Meaning.INCOMPLETE,
        )
        return (Note(_describe(form, line), warning=puzzling),)


def _listed(texts: dict[str, str]) -> str:
    return ", ".join(f"{identifier} {text}" for identifier, text in texts.items())


def _describe(form: Form, line: Line) -> str:
    words = " ".join(lines.as_typed(line[INFORMATION]).split())
    return ": ".join(filter(None, (words, _listed(form.texts(line)))))


def _scale_warning(form: Form, line: Line) -> list[Note]:
    scale = form.texts(line).get("m", "1")
    if scale.rstrip("0").rstrip(".") == "1":
        return []
    text = f"The instrument's scale is {scale}, and its distances are used as sent. Set the scale to 1."
    return [Note(text, warning=True)]
