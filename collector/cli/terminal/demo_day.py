"""The demo's script: survey five marks, compare with Puissant and the truth, and stake a point.

The crew then works on for whoever opens the page, until that person takes over.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

import click

from collector.cli.commands.run import Running
from collector.cli.terminal.client import Client
from collector.cli.terminal.practice import LOT, lot_corners
from collector.cli.terminal.stake_screen import figures
from collector.cli.terminal.wording import TerminalUnits, figure
from collector.engine.engine import Engine
from collector.errors import UserError
from collector.messages import Listed, audience, message, words
from collector.reports.results.shots import ShotRow
from collector.reports.results.stakeout import Guidance
from collector.simulator import santa_maria, small_site
from collector.simulator.crew import Assistants, SimulatedCrew
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.world import Position
from collector.survey.parcels.comparison import puissant_misses

FENCE_POSTS = 5  # shot before each corner
HEADINGS = [
    (message("demo.mark", "Mark"), "6"),
    (message("demo.distance", "Distance"), ">11"),
    (message("demo.to_puissant", "to Puissant"), ">14"),
    (message("demo.to_truth", "to the truth"), ">14"),
    (message("demo.sigma", "its sigma"), ">12"),
]


class Stopped(Exception):
    """The user has ended the demo."""


class TakenOver(Exception):
    """Someone else has begun to work the collector."""


class DemoDay:
    """Plays the crew of the demo through the daemon's API, and gives way to anyone who starts to work it."""

    def __init__(self, instrument: SimulatedInstrument, daemon: Running, stop: threading.Event, pause: float) -> None:
        self._instrument, self._daemon, self._stop, self._pause = instrument, daemon, stop, pause
        self._client = Client(daemon.contact)
        self._crew = SimulatedCrew(instrument, self._client.call, self._wait)
        self._assistants = Assistants(instrument, self._client.call)
        self._assistants.on_first_request = self._end_own_stakeout
        self._own_stakeout: str | None = None
        self._world = instrument.sensor.world
        self._own_doing = self._doings()
        self._is_taken_over = False

    def _doings(self) -> object:
        """Return a value that changes with whatever an operator does, short of measuring."""
        service = self._daemon.service

        def of(engine: Engine = service.engine) -> object:
            return len(engine.state.history), len(engine.state.stakings.all), engine.state.next_shot.values

        return service.post(of).result()

    def _do(self, method: str, route: str, body: Any = None) -> Any:
        self._wait(0)
        answer = self._client.call(method, route, body)
        self._own_doing = self._doings()
        if route == "stakeout":
            self._own_stakeout = body and body["target"]
        return answer

    def _end_own_stakeout(self) -> None:
        """Let a newcomer begin with ordinary shots. A stakeout that they have started themselves goes on."""
        target, self._own_stakeout = self._own_stakeout, None
        with suppress(UserError):
            if target and self._client.get("stakeout").get("target") == target:
                self._client.call("DELETE", "stakeout")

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
            self._end_own_stakeout()
            self._say(
                message("demo.taken_over", "The instrument is yours. The pole holder follows your guidance."), bold=True
            )

    def _say(self, text: str, *, bold: bool = False) -> None:
        self._daemon.console.say(click.style(words(text), bold=bold))

    def _skip_line(self) -> None:
        self._daemon.console.say("")

    def work(self) -> None:
        """Survey the marks, compare them with the truth, stake a point and draw a street corner."""
        self._daemon.console.tells_of_revisions = False  # the crew's own additions move no shot
        self._skip_line()
        self._say(
            message("demo.title", 'A simulated Trimble 3305 (5", 2 mm + 2 ppm) at Santa Maria, Brazil.'), bold=True
        )
        self._say(message("demo.source", "The field is made up, but for the distances of Saatkamp and Farret (2008)."))
        self._say(
            message("demo.watch", "Watch it on the field page: {link}", link=self._daemon.contact.page), bold=True
        )
        self._skip_line()
        self._instrument.wait_until_open()
        with self._until_taken_over():
            self._survey()
            self._draw_site()

    def _survey(self) -> None:
        rows: list[ShotRow] = []
        for mark in (santa_maria.BACKSIGHT, *santa_maria.MARKS):
            self._wait(self._pause)
            rows.append(cast(ShotRow, self._crew.shoot(mark)))
        self._compare(rows[1:])
        self._wait(self._pause)
        self._do("PUT", "stakeout", {"target": santa_maria.DESIGN_POINT})
        self._stake()
        self._do("DELETE", "stakeout")

    def _draw_site(self) -> None:
        """Shoot a street corner under codes, which draw it on the map."""
        self._do("PATCH", "settings", {"codes": small_site.LIBRARY})
        for name, code, place in small_site.site_shots(self._world):
            self._wait(self._pause / 2)
            self._crew.shoot(place, name=name, code=code)
        names = Listed(line["name"] for line in self._client.get("lines"))
        self._say(message("lines.demo_drawn", "The codes have drawn these lines: {names}.", names=names), bold=True)

    def _compare(self, rows: list[ShotRow]) -> None:
        service = self._daemon.service

        def against_puissant(engine: Engine = service.engine) -> list[float]:
            return puissant_misses(
                engine.state.survey, [int(engine.state.readings.index_of(row["shot"])) for row in rows]
            )

        self._skip_line()
        self._say(
            message("demo.comparison", "The orthogonal transform, against Puissant's formulas and against the truth"),
            bold=True,
        )
        self._say("".join(format(words(heading), form) for heading, form in HEADINGS))
        for row, to_puissant in zip(rows, service.post(against_puissant).result(), strict=True):
            length = self._world.distance(santa_maria.STATION, row["name"])
            miss = self._world.distance(row["name"], Position(row["lat"], row["lon"], row["h"]))
            sigma = math.hypot(row["sigma_east"], row["sigma_north"])
            millimetres = f"{to_puissant * 1000:11.2f} mm{miss * 1000:11.1f} mm{sigma * 1000:9.1f} mm"
            self._say(f"{row['name']:6}{figure(length, '9.0f')} m{audience().figures(millimetres)}")

    def _stake(self) -> None:
        guidance, units = self._client.get("stakeout"), TerminalUnits.of(self._client.get("status"))
        self._skip_line()
        self._say(
            message("demo.staking", "Staking {target}. Left and right are the operator's.", target=guidance["target"]),
            bold=True,
        )
        self._guide(guidance, units)
        for guidance in self._crew.stake(readings=6):
            self._guide(cast(Guidance, guidance), units)
            self._wait(self._pause)
            if guidance["move"]["within_tolerance"]:
                break
        row = self._do("POST", "stakeout/store", {"force": True})
        assert self._crew.pole
        miss = self._world.distance(santa_maria.DESIGN_POINT, self._crew.pole)
        self._say(
            message(
                "demo.stored",
                "Stored as {name}. The pole stands {millimetres:.1f} mm from the true point.",
                name=row["name"],
                millimetres=miss * 1000,
            ),
            bold=True,
        )
        self._skip_line()

    def _guide(self, guidance: Guidance, units: TerminalUnits) -> None:
        parts = [" ".join(map(words, guide)) for guide in figures(guidance, units)]
        if (move := guidance.get("move")) and move.get("within_tolerance"):
            parts.append(words(message("demo.within", "within tolerance")))
        self._say("   => " + "   ".join(parts), bold=True)

    def stand_by(self) -> None:
        """Work on once the page is opened, and return when the demo is ended."""
        service = self._daemon.service
        if not self._is_taken_over:
            with self._until_taken_over():
                self._do("POST", "points", [corner | {"code": "CORNER"} for corner in lot_corners(self._world)])
                self._say(
                    message(
                        "demo.done", "The crew is done. Open {link} and they work on.", link=self._daemon.contact.page
                    ),
                    bold=True,
                )
                self._say(message("demo.take_over", "Measure there to take over. Ctrl-C ends the demo."))
                while not service.has_been_followed:
                    self._wait(0.5)
                self._work_on()
        service.wait(self._stop)

    def _work_on(self) -> None:
        """Shoot the fence and stake each corner but the last, which is left for the visitor."""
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
