"""Timing a process or a function, and reporting against a target."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

COLLECTOR = [sys.executable, "-m", "collector"]

# A process's peak memory starts from its parent's, so the parent must be a small one.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, file=sys.stderr)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def process_cost(command: Sequence[str | Path], output: Path) -> Cost:
    """Wall time, and peak resident memory as Linux reports it."""
    with output.open("wb") as out:
        launcher: list[str | Path] = [sys.executable, "-c", _MEASURE, *command]
        done = subprocess.run(launcher, stdout=out, stderr=subprocess.PIPE, check=True)
    return Cost(*map(float, done.stderr.split()))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report(what: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else f"  [{'met' if met else 'MISSED'}: {target}]"
    print(f"{what:62} {figure}{verdict}", flush=True)
