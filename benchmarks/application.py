"""The application's start, with 200 jobs in its folder."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import psutil

from benchmarks.measuring import COLLECTOR, report
from collector.cli.terminal.client import Client
from collector.contact import read_contact

JOBS = 200
FIELD_DAY = Path(__file__).parents[1] / "tests" / "fixtures" / "2-field-day.job"


def main(folder: Path) -> None:
    for number in range(JOBS):
        shutil.copy(FIELD_DAY, folder / f"job {number}.job")
    (folder / ".collector.json").write_text(json.dumps({"job": "job 0"}))
    command: list[str | Path] = [*COLLECTOR, "app", "--folder", folder, "--listen", "127.0.0.1:0", "--no-browser"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while not (contact := read_contact(folder / ".collector")):
                assert process.poll() is None
                time.sleep(0.01)
            for what, route in (
                ("From its start to the status", "status"),
                (f"  and to the list of {JOBS} jobs", "jobs"),
            ):
                Client(contact).get(route)
                seconds, cpu = time.perf_counter() - start, sum(psutil.Process(process.pid).cpu_times()[:2])
                report(what, f"{seconds:.2f} s, {cpu:.2f} s of CPU", "2 s", seconds < 2)
        finally:
            process.terminate()
