"""The demo's script: survey five marks, compare with Puissant and the truth, and stake a point."""

import math
import threading

import click

from collector.cli.client import Client
from collector.cli.run import Running
from collector.cli.stake_screen import figures
from collector.cli.wording import Json, Units
from collector.engine.engine import Engine
from collector.simulator import santa_maria
from collector.simulator.crew import Crew
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.world import Position
from collector.survey.comparison import puissant_misses


class Stopped(Exception):
    """The user has ended the demo."""


class DemoDay:
    def __init__(self, instrument: SimulatedInstrument, daemon: Running, stop: threading.Event, pause: float) -> None:
        self._instrument, self._daemon, self._stop, self._pause = instrument, daemon, stop, pause
        self._client = Client(daemon.contact)
        self._crew = Crew(instrument, self._client.call, self._wait)
        self._world = instrument.sensor.world

    def _wait(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise Stopped

    def _say(self, text: str, *, bold: bool = False) -> None:
        self._daemon.console.say(click.style(text, bold=bold))

    def work(self) -> None:
        self._say(f'\nA simulated Trimble 3305 (5", 2 mm + 2 ppm) on {self._instrument.port}.', bold=True)
        self._say("The field is synthetic: only its distances are those of Saatkamp and Farret (2008), Santa Maria.\n")
        self._instrument.wait_until_open()
        rows: list[Json] = []
        for mark in (santa_maria.BACKSIGHT, *santa_maria.MARKS):
            self._wait(self._pause)
            rows.append(self._crew.shoot(mark))
        self._compare(rows[1:])
        self._wait(self._pause)
        self._client.call("PUT", "stakeout", {"target": santa_maria.DESIGN_POINT})
        self._stake()
        self._client.call("DELETE", "stakeout")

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
        guidance, units = self._client.get("stakeout"), Units.of(self._client.get("status"))
        self._say(f"\nStaking {guidance['target']}. Left and right are the operator's.", bold=True)
        self._guide(guidance, units)
        for guidance in self._crew.stake(readings=6):
            self._guide(guidance, units)
            self._wait(self._pause)
            if guidance["move"]["within_tolerance"]:
                break
        row = self._client.call("POST", "stakeout/store", {"force": True})
        assert self._crew.pole
        miss = self._world.distance(santa_maria.DESIGN_POINT, self._crew.pole)
        self._say(f"Stored as {row['name']}. The pole stands {miss * 1000:.1f} mm from the true point.\n", bold=True)

    def _guide(self, guidance: Json, units: Units) -> None:
        verdict = "   within tolerance" if guidance.get("move", {}).get("within_tolerance") else ""
        self._say("   => " + "   ".join(" ".join(figure) for figure in figures(guidance, units)) + verdict, bold=True)

    def stand_by(self) -> None:
        url = self._daemon.contact.url
        self._say(f"The crew is done. The job is still served at {url}, until Ctrl-C.")
        self._daemon.service.wait(self._stop)
