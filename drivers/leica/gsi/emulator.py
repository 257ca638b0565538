"""A GSI instrument for the simulator: sends records, and answers GSI Online."""

import math
import re
import unicodedata

from drivers.emulator import Emulator, Observation, Sensor
from drivers.leica.gsi import words as wi
from drivers.leica.gsi.dialect import WordHistory
from drivers.leica.gsi.layout import Values
from drivers.leica.gsi.reader import BlockReader
from drivers.leica.gsi.writer import BlockWriter
from drivers.parser import AngleUnit, Damaged, Foot
from drivers.point_lists import DoesNotFit

OK = "?"
NOT_UNDERSTOOD = "@W127"
INVALID_VALUE = "@E103"
NO_DISTANCE = "@E139"

# Numbers for SET and CONF.
ANGLE_UNIT, LENGTH_UNIT, LINE_END, PROTOCOL, RECORD_TO, WIDTH, DISTANCE_HELD = 40, 41, 73, 75, 76, 137, 160
HZ_DIRECTION = 171

_ANGLE_UNITS: tuple[AngleUnit, ...] = ("gon", "degrees", "dms", "mil")
_FEET: tuple[Foot | None, ...] = (None, "us", "international")
_CHOICES = {ANGLE_UNIT: 4, LENGTH_UNIT: 3, LINE_END: 2, PROTOCOL: 2, RECORD_TO: 2, WIDTH: 2, HZ_DIRECTION: 2}
_IDENTITY = {12: "1", 13: "SIM100"}  # serial number and type
_MASK = (wi.NAME, wi.HZ, wi.ZENITH, wi.SLOPE_DISTANCE, wi.TARGET_HEIGHT, wi.POINT_CODE)
_STORED = (*wi.STATION_COORDINATES, wi.INSTRUMENT_HEIGHT, wi.PRISM_CONSTANT)
_KEYPAD = {wi.NAME: "name", wi.POINT_CODE: "code", wi.TARGET_HEIGHT: "target_height"}
_WORDS = frozenset({*_MASK, *_STORED, *_IDENTITY, wi.HORIZONTAL_DISTANCE})

_GET = re.compile(r"GET/([IM])((?:/WI[0-9]{2,3})+)")
_PUT = re.compile(r"PUT/\*?([^ ].*[^ ]) ")
_SETTING = re.compile(r"CONF/([0-9]{1,4})|SET/([0-9]{1,4})/([0-9]{1,4})")


class GsiEmulator(Emulator):
    """Plays a Leica that sends GSI records and answers GSI Online."""

    def __init__(self, sensor: Sensor, format: str, angle_unit: AngleUnit) -> None:
        super().__init__(sensor, format, angle_unit)
        self._settings = dict.fromkeys(_CHOICES, 0) | {
            ANGLE_UNIT: _ANGLE_UNITS.index(angle_unit),
            LINE_END: 1,
            RECORD_TO: 1,
            WIDTH: int(format == "gsi16"),
        }
        self._stored: Values = dict.fromkeys(_STORED, 0.0)
        self._put: Values = {}  # what PUT gave for the keypad's words, until the operator types another
        self._typed: Values = {}
        self._circle_zero = 0.0
        self._distance: float | None = None
        self._blocks = 0

    def record(self, observation: Observation) -> bytes:
        self._distance = observation.slope_distance
        self._blocks += 1
        return self._line(self._block(_MASK, observation)) if self._settings[RECORD_TO] else b""

    def answer(self, command: str) -> bytes:
        if not command or (command == OK and self._settings[PROTOCOL]):
            return b""
        if command == "c":
            self._distance = None
        if command in ("a", "b", "c", "BEEP/0", "BEEP/1", "BEEP/2"):
            return self._line(OK)
        if found := _GET.fullmatch(command):
            indices = tuple(map(int, found[2].split("/WI")[1:]))
            return self._line(self._get(indices, measure=found[1] == "M"))
        if found := _PUT.fullmatch(command):
            return self._line(self._put_word(found[1]))
        if found := _SETTING.fullmatch(command):
            return self._line(self._conf(int(found[1])) if found[1] else self._set(int(found[2]), int(found[3])))
        return self._line(NOT_UNDERSTOOD)

    def _get(self, indices: tuple[int, ...], *, measure: bool) -> str:
        if not _WORDS.issuperset(indices):
            return NOT_UNDERSTOOD
        measure &= wi.SLOPE_DISTANCE in indices or wi.HORIZONTAL_DISTANCE in indices
        observation = self.sensor.observe(distance=measure)
        if measure:
            self._distance = observation.slope_distance
            if self._distance is None:
                return NO_DISTANCE
        try:
            return self._block(indices, observation)
        except DoesNotFit:
            return INVALID_VALUE

    def _put_word(self, word: str) -> str:
        try:
            wide = "*" if len(word) == 23 else ""
            layout, values = BlockReader(_FEET[self._settings[LENGTH_UNIT]]).read(wide + word, WordHistory())
        except Damaged:
            return INVALID_VALUE
        if not layout.flawless or len(layout.indices) != 1:
            return INVALID_VALUE
        if wi.HZ in values:
            self._circle_zero += self._hz(self.sensor.observe(distance=False)) - values[wi.HZ]
        elif values.keys() & _KEYPAD:
            self._keypad(self.sensor.observe(distance=False))
            self._put |= values
        elif values.keys() & _STORED:
            self._stored |= values
        else:
            return NOT_UNDERSTOOD
        return OK

    def _conf(self, number: int) -> str:
        value = int(self._distance is not None) if number == DISTANCE_HELD else self._settings.get(number)
        return NOT_UNDERSTOOD if value is None else f"{number:04}/{value:04}"

    def _set(self, number: int, value: int) -> str:
        if value >= _CHOICES.get(number, 0):
            return NOT_UNDERSTOOD
        self._settings[number] = value
        return OK

    def _hz(self, observation: Observation) -> float:
        return (-observation.hz if self._settings[HZ_DIRECTION] else observation.hz) - self._circle_zero

    def _keypad(self, observation: Observation) -> Values:
        typed = {index: getattr(observation, name) for index, name in _KEYPAD.items()}
        self._put = {index: value for index, value in self._put.items() if typed[index] == self._typed[index]}
        self._typed = typed
        return typed | self._put

    def _block(self, indices: tuple[int, ...], observation: Observation) -> str:
        wide = self._settings[WIDTH]
        writer = BlockWriter(
            width=16 if wide else 8,
            angle_unit=_ANGLE_UNITS[self._settings[ANGLE_UNIT]],
            foot=_FEET[self._settings[LENGTH_UNIT]],
            decimals=4 if wide else 3,
        )
        distance = self._distance or 0.0
        values = {
            **_IDENTITY,
            **self._stored,
            **self._keypad(observation),
            wi.HZ: self._hz(observation),
            wi.ZENITH: observation.zenith,
            wi.SLOPE_DISTANCE: distance,
            wi.HORIZONTAL_DISTANCE: distance * abs(math.sin(observation.zenith)),
        }
        return writer.block(*(self._word(writer, index, values) for index in indices))

    def _word(self, writer: BlockWriter, index: int, values: Values) -> str:
        if index in wi.ANGLES:
            return writer.angle(index, values[index])
        if index in wi.LENGTHS:
            return writer.length(index, values[index], keyed_in=index > wi.HORIZONTAL_DISTANCE)
        # The keypad has no accents, and stops taking characters when the word is full.
        text = re.sub("[^ -~]", "", unicodedata.normalize("NFKD", values[index]))[: writer.width].strip()
        return writer.name(text, self._blocks) if index == wi.NAME else writer.text(index, text)

    def _line(self, text: str) -> bytes:
        return text.encode("ascii") + (b"\r\n" if self._settings[LINE_END] else b"\r")
