"""The demo's script: survey five marks, compare with Puissant and the truth, and stake a point.

The crew then works on for whoever opens the page, until that person takes over.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from collector.cli.commands.run import Running
from collector.cli.terminal.client import Client
from collector.cli.terminal.stake_screen import figures
from collector.cli.terminal.wording import Json, TerminalUnits
from collector.engine.engine import Engine
from collector.errors import UserError
from collector.simulator import santa_maria
from collector.simulator.crew import Assistants, Crew
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.world import Position
from collector.survey.parcels.comparison import puissant_misses

# Azimuth and distance from the station.
LOT = {"L1": (181.0, 120.0), "L2": (193.0, 205.0), "L3": (226.0, 215.0), "L4": (236.0, 130.0)}
FENCE_POSTS = 5  # shot before each corner


class Stopped(Exception):
    """The user has ended the demo."""


class TakenOver(Exception):
    """Someone else has begun to work the collector."""


class DemoDay:
    def __init__(self, instrument: SimulatedInstrument, daemon: Running, stop: threading.Event, pause: float) -> None:
        self._instrument, self._daemon, self._stop, self._pause = instrument, daemon, stop, pause
        self._client = Client(daemon.contact)
        self._crew = Crew(instrument, self._client.call, self._wait)
        self._assistants = Assistants(instrument, self._client.call)
        self._world = instrument.sensor.world
        self._own_doing = self._doings()
        self._is_taken_over = False

    def _doings(self) -> object:
        """Changes with whatever an operator does, short of measuring."""
        service = self._daemon.service

        def of(engine: Engine = service.engine) -> object:
            return len(engine.state.history), len(engine.state.stakings.all), engine.state.next_shot.values

        return service.post(of).result()

    def _do(self, method: str, route: str, body: Any = None) -> Any:
        self._wait(0)
        answer = self._client.call(method, route, body)
        self._own_doing = self._doings()
        return answer

    def _wait(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise Stopped
        if self._assistants.was_asked or self._doings() != self._own_doing:
            raise TakenOver

    @contextmanager
    def _until_taken_over(self) -> Iterator[None]:
        try:
            try:
                yield
            except UserError:  # perhaps because of what that person has just done
                self._wait(0)
                raise
        except TakenOver:
            self._is_taken_over = True
            self._say("The instrument is yours. The pole holder follows your guidance.", bold=True)

    @property
    def _page(self) -> str:
        url, token = self._daemon.contact
        return f"{url}/?token={token}" if token else f"{url}/"

    def _say(self, text: str, *, bold: bool = False) -> None:
        self._daemon.console.say(click.style(text, bold=bold))

    def work(self) -> None:
        self._daemon.console.tells_of_revisions = False  # the crew's own additions move no shot
        self._say('\nA simulated Trimble 3305 (5", 2 mm + 2 ppm) at Santa Maria, Brazil.', bold=True)
        self._say("The field is made up, but for the distances of Saatkamp and Farret (2008).")
        self._say(f"Watch it on the field page: {self._page}\n", bold=True)
        self._instrument.wait_until_open()
        with self._until_taken_over():
            self._survey()

    def _survey(self) -> None:
        rows: list[Json] = []
        for mark in (santa_maria.BACKSIGHT, *santa_maria.MARKS):
            self._wait(self._pause)
            rows.append(self._crew.shoot(mark))
        self._compare(rows[1:])
        self._wait(self._pause)
        self._do("PUT", "stakeout", {"target": santa_maria.DESIGN_POINT})
        self._stake()
        self._do("DELETE", "stakeout")

    def _compare(self, rows: list[Json]) -> None:
        service = self._daemon.service

        def against_puissant(engine: Engine = service.engine) -> list[float]:
            return puissant_misses(engine.state.survey, [row["shot"] - 1 for row in rows])

        self._say("\nThe orthogonal transform, against Puissant's formulas and against the truth", bold=True)
        self._say(f"{'Mark':6}{'Distance':>11}{'to Puissant':>14}{'to the truth':>14}{'its sigma':>12}")
        for row, to_puissant in zip(rows, service.post(against_puissant).result(), strict=True):
            length = self._world.distance(santa_maria.STATION, row["name"])
            miss = self._world.distance(row["name"], Position(row["lat"], row["lon"], row["h"]))
            sigma = math.hypot(row["sigma_east"], row["sigma_north"])
            millimetres = f"{to_puissant * 1000:11.2f} mm{miss * 1000:11.1f} mm{sigma * 1000:9.1f} mm"
            self._say(f"{row['name']:6}{length:9.0f} m{millimetres}")

    def _stake(self) -> None:
        guidance, units = self._client.get("stakeout"), TerminalUnits.of(self._client.get("status"))
        self._say(f"\nStaking {guidance['target']}. Left and right are the operator's.", bold=True)
        self._guide(guidance, units)
        for guidance in self._crew.stake(readings=6):
            self._guide(guidance, units)
            self._wait(self._pause)
            if guidance["move"]["within_tolerance"]:
                break
        row = self._do("POST", "stakeout/store", {"force": True})
        assert self._crew.pole
        miss = self._world.distance(santa_maria.DESIGN_POINT, self._crew.pole)
        self._say(f"Stored as {row['name']}. The pole stands {miss * 1000:.1f} mm from the true point.\n", bold=True)

    def _guide(self, guidance: Json, units: TerminalUnits) -> None:
        verdict = "   within tolerance" if guidance.get("move", {}).get("within_tolerance") else ""
        self._say("   => " + "   ".join(" ".join(figure) for figure in figures(guidance, units)) + verdict, bold=True)

    def stand_by(self) -> None:
        service = self._daemon.service
        if not self._is_taken_over:
            with self._until_taken_over():
                self._do("POST", "points", [self._corner(name, *place) for name, place in LOT.items()])
                self._say(f"The crew is done. Open {self._page} and they work on.", bold=True)
                self._say("Measure there to take over. Ctrl-C ends the demo.")
                while not service.has_been_followed:
                    self._wait(0.5)
                self._work_on()
        service.wait(self._stop)

    def _corner(self, name: str, azimuth: float, distance: float) -> Json:
        place = self._world.toward(santa_maria.STATION, math.radians(azimuth), distance, 99.4)
        return {"name": name, "code": "CORNER", "role": "design", **place._asdict()}

    def _work_on(self) -> None:
        """The last corner is left for the visitor."""
        for name in list(LOT)[:-1]:
            for _ in range(FENCE_POSTS):
                self._measure()
            self._do("PUT", "stakeout", {"target": name})
            while not self._client.get("stakeout").get("move", {}).get("within_tolerance"):
                self._measure()
            self._wait(2 * self._pause)
            self._do("POST", "stakeout/store")
            self._wait(2 * self._pause)
            self._do("DELETE", "stakeout")

    def _measure(self) -> None:
        self._wait(2 * self._pause)
        self._assistants.get_ready()
        self._crew.shoot(None)
