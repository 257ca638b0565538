"""A crew that knows nothing but what the collector tells it."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.world import Place, Position

Json = dict[str, Any]
Api = Callable[..., Any]  # method, route below /api/, and a body

PACING_ERROR = 0.02  # of the distance, when the pole is first walked out
WAVING_ERROR = math.radians(0.15)


class Crew:
    def __init__(self, instrument: SimulatedInstrument, api: Api, wait: Callable[[float], object]) -> None:
        """`wait` lets so many seconds pass, and may raise to stop the crew."""
        self._instrument, self._api, self._wait = instrument, api, wait
        self._sensor = instrument.sensor
        self.pole: Position | None = None

    def shoot(self, place: Place, **aim: Any) -> Json:
        """Press the instrument's key. Gives the shot's row."""
        count = self._api("GET", "status")["shots"]
        self._instrument.press(place, **aim)
        while self._api("GET", "status")["shots"] == count:
            self._wait(0.02)
        row: Json = self._api("GET", "shots", after=count)[0]
        return row

    def stake(self, readings: int = 3) -> Iterator[Json]:
        """Follow the guidance to the current target, giving it after each reading. `pole` is left on the result."""
        world, setup = self._sensor.world, self._sensor.setup
        aim = self._api("GET", "stakeout")["aim"]
        hz, distance = math.radians(aim["hz"]) + WAVING_ERROR, aim["horizontal_distance"] * (1 - PACING_ERROR)
        self.pole = world.on_line(setup, hz, distance)
        for remaining in reversed(range(readings)):
            self.shoot(self.pole, name="T")
            guidance = self._api("GET", "stakeout")
            yield guidance
            move = guidance["move"]
            if (move["within_tolerance"] and move["distance"] < 0.003) or not remaining:
                return
            self.pole = world.moved(setup, self.pole, move["out"], move["right"], move.get("up", 0.0))
