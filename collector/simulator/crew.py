"""A crew that knows nothing but what the collector tells it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from collector.errors import UserError
from collector.messages import message, words
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Place, Position, Setup
from drivers.emulator import Observation

Json = dict[str, Any]
Api = Callable[..., Any]  # method, route below /api/, and a body

PACING_ERROR = 0.02  # of the distance, when the pole is first walked out
WAVING_ERROR = math.radians(0.15)
STEPPING_ERROR = 0.07  # of a move that is stepped out
TAPED = 0.1  # a shorter move is made exactly
FIRST_DETAIL = 101
FREE_STATION = math.radians(120), 85.0  # azimuth and distance from the station before


class SimulatedCrew:
    """A simulated crew that shoots and stakes points, working the collector through its API."""

    def __init__(self, instrument: SimulatedInstrument, api: Api, wait: Callable[[float], object]) -> None:
        """`wait` lets so many seconds pass, and may raise to stop the crew."""
        self._instrument, self._api, self._wait = instrument, api, wait
        self._sensor = instrument.sensor
        self.pole: Position | None = None

    def shoot(self, place: Place | None, **aim: Any) -> Json:
        """Press the instrument's key, on the place or as it is aimed, and return the shot's row."""
        count = self._api("GET", "status")["shots"]
        self._instrument.press(place, **aim)
        while self._api("GET", "status")["shots"] == count:
            self._wait(0.02)
        row: Json = self._api("GET", "shots", after=count)[0]
        return row

    def stake(self, readings: int = 3) -> Iterator[Json]:
        """Follow the guidance to the current target, giving it after each reading. `pole` is left on the result."""
        world, setup = self._sensor.world, self._sensor.setup
        self.pole = _walked_out(self._sensor, self._api("GET", "stakeout")["aim"])
        for remaining in reversed(range(readings)):
            self.shoot(self.pole, name="T")
            guidance = self._api("GET", "stakeout")
            yield guidance
            move = guidance["move"]
            if (move["within_tolerance"] and move["distance"] < 0.003) or not remaining:
                return
            self.pole = world.moved(setup, self.pole, move["out"], move["right"], move.get("up", 0.0))


def _walked_out(sensor: SimulatedSensor, aim: Json) -> Position:
    hz, distance = math.radians(aim["hz"]) + WAVING_ERROR, aim["horizontal_distance"] * (1 - PACING_ERROR)
    return sensor.world.on_line(sensor.setup, hz, distance)


class Assistants:
    """Simulated assistants who move the tripod and the pole for a person who works the collector.

    Before each reading that is asked for, they stand the tripod on the job's station and take the pole where it is
    wanted: to the point named, by the guidance, or along a fence.
    """

    def __init__(self, instrument: SimulatedInstrument, api: Api) -> None:
        self._sensor, self._api = instrument.sensor, api
        self._stood_on = self._sensor.setup.station
        self._pole: Position | None = None
        self._followed: int | None = None  # the shot whose guidance has been acted on
        self._details = 0
        self._fence = words(message("simulator.fence_code", "FENCE"))  # requests come on a thread with no audience
        self.was_asked = False
        self.on_first_request: Callable[[], None] = lambda: None  # called before that reading is taken
        instrument.emulator.sensor = self  # requests come here; the instrument's own key does not

    def observe(self, *, distance: bool) -> Observation:
        """Get ready for the reading that was asked for, and take it."""
        if not self.was_asked:
            self.was_asked = True
            self.on_first_request()
        with suppress(UserError):  # the collector is stopping
            self.get_ready()
        return self._sensor.observe(distance=distance)

    def turn(self, hz: float, zenith: float) -> None:
        """Turn the instrument to those readings."""
        self._sensor.turn(hz, zenith)

    def get_ready(self) -> None:
        """Stand the tripod and the pole where the job expects them, and aim."""
        status = self._api("GET", "status")
        self._set_up(status["setup"])
        self._sensor.target_height = status.get("target_height", self._sensor.target_height)
        name, guidance = status["next"].get("name"), self._api("GET", "stakeout")
        if name and (mark := self._find(name)):
            self._sensor.aim(mark, name=name)
        elif "aim" in guidance:
            self._sensor.aim(self._follow(guidance), name="T")
        else:
            self._sensor.aim(self._along_fence(), name=str(FIRST_DETAIL + self._details), code=self._fence)
            self._details += 1

    def _find(self, name: str) -> Place | None:
        """A true mark, or else where the job has the point."""
        if name in self._sensor.world.marks:
            return name
        found = (p for p in self._api("GET", "search/points", text=name, limit=1) if p["name"] == name and "lat" in p)
        usual = self._sensor.world.position(self._sensor.setup.station).h
        return next((Position(p["lat"], p["lon"], p.get("h", p.get("elevation", usual))) for p in found), None)

    def _set_up(self, stated: Json) -> None:
        setup, station = self._sensor.setup, stated.get("station", self._stood_on)
        height = stated.get("instrument_height", setup.instrument_height)
        if (station, height) != (self._stood_on, setup.instrument_height):
            moved = station != self._stood_on
            place = self._find(station) or self._sensor.world.toward(setup.station, *FREE_STATION)
            self._sensor.set_up(Setup(place if moved else setup.station, height, setup.orientation + moved))
            self._stood_on = station

    def _follow(self, guidance: Json) -> Position:
        move = guidance.get("move", {})
        if self._pole is None or "distance" not in move:
            self._pole = _walked_out(self._sensor, guidance["aim"])
        elif guidance["shot"] != self._followed:
            slip = STEPPING_ERROR * (move["distance"] > TAPED)
            out, right = move["out"] * (1 - slip), move["right"] + move["out"] * slip / 2
            up = move.get("up", 0.0) * (1 - slip)
            self._pole = self._sensor.world.moved(self._sensor.setup, self._pole, out, right, up)
        self._followed = guidance.get("shot")
        return self._pole

    def _along_fence(self) -> Position:
        """It winds around the station, a little further out on each lap."""
        world, station, step = self._sensor.world, self._sensor.setup.station, self._details
        distance = 330 + 60 * math.sin(step / 2.5) + 3 * step
        return world.toward(station, step * math.radians(11), distance, world.position(station).h + math.sin(step))
