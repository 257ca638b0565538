"""A motorised GeoCOM instrument for the simulator. It answers at once, and sends nothing unasked."""

import math
from collections.abc import Callable

from drivers.emulator import Emulator, Observation, Sensor
from drivers.leica.geocom import codes, messages
from drivers.leica.geocom.messages import GeoComLine, fixed
from drivers.parser import AngleUnit, Damaged

Answer = tuple[int | str, ...]  # the return code, then the values

_IDENTITY: dict[int, Answer] = {
    0: (),  # the link test
    108: (12,),  # decimals
    110: (1, 50, 0),  # the versions of GeoCOM and of the firmware
    5034: (1, 0, 0),
    5003: (1,),  # serial number and name
    5004: ('"SIM100"',),
}
_STOP, _MEASURE, _CLEAR = 0, 1, 3  # programs of DO_MEASURE
_ANGLES_ONLY, _WITH_DISTANCE = 1, 2  # modes of MEASURE_AT_ONCE


class GeoComEmulator(Emulator):
    """Plays a Leica that answers GeoCOM calls."""

    sends_unasked = False

    def __init__(self, sensor: Sensor, format: str, angle_unit: AngleUnit) -> None:
        super().__init__(sensor, format, angle_unit)
        self.motorised = True
        self.quality = codes.OK  # or NOT_CORRECTED or NOT_GUARANTEED, for every reading
        self._held: Observation | None = None  # the latest measurement, until it is cleared
        self._procedures: dict[int, tuple[int, Callable[..., Answer]]] = {  # with their argument counts
            codes.DO_MEASURE: (2, self._do_measure),
            codes.GET_SIMPLE_MEASUREMENT: (2, self._get_measurement),
            codes.GET_ANGLES: (1, self._get_angles),
            codes.MEASURE_AT_ONCE: (1, self._measure_at_once),
            codes.TURN: (5, self._turn),
        }

    def record(self, observation: Observation) -> bytes:
        return b""

    def answer(self, command: str) -> bytes:
        if not command.startswith(messages.REQUEST):
            return b""
        try:
            request = messages.decode(command)
        except Damaged as damage:
            code = codes.BAD_CHECKSUM if isinstance(damage, messages.BadChecksum) else codes.UNDECODABLE
            return GeoComLine(messages.REPLY, code, 0, ("0",)).encode()
        answer = self._run(request)
        link_code = codes.OK if answer else codes.UNKNOWN_PROCEDURE
        values = tuple(map(str, answer or (codes.OK,)))
        return GeoComLine(messages.REPLY, link_code, request.id, values, request.checked).encode()

    def _run(self, request: GeoComLine) -> Answer | None:
        if request.number in _IDENTITY:
            return (codes.OK, *_IDENTITY[request.number])
        if request.number not in self._procedures:
            return None
        count, procedure = self._procedures[request.number]
        try:
            arguments = [float(value) for value in request.values]
        except ValueError:
            return (codes.BAD_ARGUMENT,)
        if len(arguments) != count or not all(map(math.isfinite, arguments)):
            return (codes.BAD_ARGUMENT,)
        return procedure(*arguments)

    def _do_measure(self, program: float, tilt: float) -> Answer:
        if program not in (_STOP, _MEASURE, _CLEAR):
            return (codes.NOT_IMPLEMENTED,)
        if program != _STOP:
            self._held = self.sensor.observe(distance=True) if program == _MEASURE else None
        return (codes.OK,)

    def _get_measurement(self, wait: float = 0, tilt: float = 0) -> Answer:
        seen = self._held or self.sensor.observe(distance=False)
        code = self.quality if seen.slope_distance else codes.WITHOUT_DISTANCE[self.quality]
        return code, fixed(seen.hz), fixed(seen.zenith), fixed(seen.slope_distance or 0)

    def _get_angles(self, tilt: float) -> Answer:
        seen = self.sensor.observe(distance=False)
        return self.quality, fixed(seen.hz), fixed(seen.zenith)

    def _measure_at_once(self, mode: float) -> Answer:
        if mode not in (_ANGLES_ONLY, _WITH_DISTANCE):
            return (codes.NOT_IMPLEMENTED,)
        self._held = seen = self.sensor.observe(distance=mode == _WITH_DISTANCE)
        code = codes.DISTANCE_FAILED if mode == _WITH_DISTANCE and not seen.slope_distance else self.quality
        return code, *self._get_measurement()[1:], int(mode)

    def _turn(self, hz: float, zenith: float, *modes: float) -> Answer:
        if not self.motorised:
            return (codes.NOT_IMPLEMENTED,)
        self.sensor.turn(hz % math.tau, zenith % math.tau)
        return (codes.OK,)
