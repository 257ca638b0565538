"""How the cost of everyday work grows with a job: each case at its size and at ten times it, in CPU time."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from benchmarks.streams import gsi_lines
from collector.daemon.direct import DirectApi
from collector.engine.corrections import load_job_file
from collector.job.actions.kinds import Confirm
from collector.job.schema import JobFile
from collector.notation import MAX_NAMES

Figures = Iterator[tuple[str, str]]

_START = """
import sys, time
from pathlib import Path
from collector.daemon.direct import DirectApi
api = DirectApi(Path(sys.argv[1]), write=True)
assert api.request("GET", "/api/status", b"")[0] == 200
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(f"{time.process_time():.2f} s, {int(peak.split()[1]) / 1024:.0f} MB")
api.close()
"""


class BenchJob:
    """A site job, worked through the API's routes. Places are north + i·east, and every sight is level."""

    def __init__(self, path: Path) -> None:
        self.path, self.places = path, {"A": 0j, "B": 100 + 0j}
        self._api = DirectApi(path, write=True, create=True)

    def close(self) -> None:
        self._api.close()

    def call(self, method: str, route: str, body: object = None) -> bytes:
        status, answer = self._api.request(method, f"/api/{route}", b"" if body is None else json.dumps(body).encode())
        assert status == 200, answer
        return answer

    def timed(self, method: str, route: str, body: object = None) -> str:
        self.call("GET", "history")  # a process's first request also builds the routes, whatever the job
        return cpu(lambda: self.call(method, route, body))

    def send(self, lines: Sequence[str]) -> None:
        """Feed readings as the cable does, and wait until the job is solved."""
        service = self._api.service

        def take() -> None:
            service.engine.feed("".join(lines).encode())
            service.engine.store()
            assert service.engine.state.survey.current.station

        service.post(take).result()

    def sight(self, station: str, name: str, face: int = 1) -> str:
        line = (self.places[name] - self.places[station]) * (1 if face == 1 else -1)
        hz = round(math.atan2(line.imag, line.real) % math.tau / math.tau * 40_000_000)
        words = {"21.322": hz, "22.322": (2 * face - 1) * 10_000_000, "31..00": round(abs(line) * 1000), "87..10": 1500}
        return f"*110001+{name:0>16} " + "".join(f"{head}+{value:016d} " for head, value in words.items()) + "\r\n"

    def survey(self, legs: Sequence[tuple[str, str, str]], points: Sequence[dict[str, Any]] = ()) -> None:
        """Stand on the middle name of each leg, and sight the other two."""
        setups = [
            {"station": station, "backsight": back, "instrument_height": 1.5, "first_shot": 2 * n + 1}
            for n, (back, station, _) in enumerate(legs)
        ]
        control = [{"name": name, "east": 0, "north": self.places[name].real, "elevation": 100} for name in "AB"]
        file = JobFile.model_validate({"points": [*control, *points], "setups": setups, "accuracy": {}})
        service = self._api.service
        service.post(lambda: load_job_file(service.engine, file)).result()
        self.send([self.sight(station, name) for back, station, fore in legs for name in (back, fore)])

    def confirm_all(self) -> None:
        """Confirm every setup in one transaction, since thousands of requests would take minutes."""
        engine = self._api.service.engine
        confirmations = [Confirm(id=setup.id) for setup in engine.state.survey.declarations]
        self._api.service.post(lambda: engine.store_together(confirmations)).result()

    def traverse(self, setups: int) -> None:
        names = ["B", "A", *(f"T{n}" for n in range(setups))]
        self.places |= {name: complex(3 * (n % 2), 4 * n + 4) for n, name in enumerate(names[2:])}
        self.survey(list(zip(names, names[1:], names[2:], strict=False)))


def cpu(work: Callable[[], object]) -> str:
    start = time.process_time()
    work()
    return f"{(time.process_time() - start) * 1000:,.0f} ms"


def compass_loops(job: BenchJob, setups: int) -> Figures:
    legs: list[tuple[str, str, str]] = []
    for loop in range(setups // 4):
        names = ["B", "A", *(f"L{loop}{corner}" for corner in "XYZ"), "A"]
        job.places |= dict(zip(names[2:5], (50j, -50 - loop + 50j, -50 - loop + 0j), strict=True))
        legs += zip(names, names[1:], names[2:], strict=False)
    job.survey(legs)
    job.call("PUT", "solution", {"solution": "compass"})
    yield "a second face", cpu(lambda: job.send([job.sight(legs[-1][1], "A", face=2)]))
    yield "edit a code", job.timed("PATCH", "shots/2", {"code": "PEG"})
    job.send(list(gsi_lines(1)))
    yield "rename a side shot", job.timed("PATCH", f"shots/{2 * len(legs) + 2}", {"name": "WELL"})


def open_traverse(job: BenchJob, setups: int) -> Figures:
    job.traverse(setups)
    job.send(list(gsi_lines(1)))
    yield "edit a code", job.timed("PATCH", "shots/2", {"code": "PEG"})
    yield "rename a side shot", job.timed("PATCH", f"shots/{2 * setups + 1}", {"name": "WELL"})
    job.close()
    yield "start", subprocess.check_output([sys.executable, "-c", _START, job.path], text=True).strip()


def many_shots(job: BenchJob, shots: int) -> Figures:
    job.traverse(1)
    for first in range(1, shots, 10_000):
        job.send(list(gsi_lines(min(10_000, shots), first)))
    yield "edit a code", job.timed("PATCH", "shots/9", {"code": "PEG"})
    yield "rename a side shot", job.timed("PATCH", "shots/9", {"name": "WELL"})
    yield "undo", job.timed("POST", "undo")


def confirmed_setups(job: BenchJob, setups: int) -> Figures:
    job.traverse(setups)
    job.confirm_all()
    job.call("PATCH", "shots/2", {"code": "PEG"})
    yield "undo", job.timed("POST", "undo")


def corners(job: BenchJob, count: int) -> Figures:
    names = ["A", "B", *(f"C{n}" for n in range(count))]
    points = [
        {"name": name, "corner": {"at": at, "towards": towards, "along": -5, "right": 1}}
        for towards, at, name in zip(names, names[1:], names[2:], strict=False)
    ]
    job.survey([("B", "A", "B")], points)
    yield "list the points", job.timed("GET", "points")


def stake_list(job: BenchJob, count: int) -> Figures:
    job.traverse(1)
    points = [{"name": f"S{n}", "east": n % 300, "north": 5 + n // 300, "role": "design"} for n in range(count)]
    job.call("POST", "points", points)
    job.call("PUT", "stakeout", {"target": f"S0-S{min(count, MAX_NAMES) - 1}"})
    yield "a step", job.timed("POST", "stakeout/step", {"to": "next"})
    yield "the guidance", f"{len(job.call('GET', 'stakeout')) / 1000:.1f} kB"


CASES = (
    ("setups in loops, compass rule", compass_loops, 80),
    ("setups in a traverse", open_traverse, 500),
    ("shots", many_shots, 100_000),
    ("confirmed setups", confirmed_setups, 200),
    ("corners, each from the two before", corners, 22),
    ("design points, 10,000 in a list", stake_list, 10_000),
)


def measured(case: Callable[[BenchJob, int], Figures], size: int, folder: Path) -> dict[str, str]:
    with closing(BenchJob(folder / f"{case.__name__}-{size}.job")) as job:
        return dict(case(job, size))


def main(folder: Path) -> None:
    print(f"{'':66}{'at that size':>18}{'at ten times it':>18}")
    for what, case, size in CASES:
        small, large = measured(case, size, folder), measured(case, 10 * size, folder)
        for work, figure in small.items():
            print(f"{f'{size:,} {what}: {work}':66}{figure:>18}{large[work]:>18}", flush=True)
