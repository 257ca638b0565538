"""An office's job of 50 crews with 2,000 shots each: merging them, and opening the result."""

import subprocess
import time
from contextlib import closing
from pathlib import Path

from benchmarks.measuring import COLLECTOR, report
from benchmarks.streams import gsi_lines, gsi_sight
from collector.cli.terminal.client import Client
from collector.contact import read_contact
from collector.engine import corrections
from collector.engine.crews.merging import OtherJob, merge_jobs
from collector.engine.engine import Engine
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from collector.simulator import santa_maria

CREWS, SETUPS, SHOTS_EACH = 50, 4, 500


def crew_job(job: Path, number: int) -> OtherJob:
    """Each crew runs a traverse from the same control, and numbers its points from 1."""
    stations = ["M11", "M26", *(f"T{n}" for n in range(SETUPS))]
    setups, lines = [], list[str]()
    for back, station, fore in zip(stations, stations[1:], stations[2:], strict=False):
        setups.append({"station": station, "backsight": back, "instrument_height": 1.5, "first_shot": len(lines) + 1})
        lines += [gsi_sight(back, 0), *gsi_lines(SHOTS_EACH - 2, len(lines) + 1), gsi_sight(fore, 150 + number)]
    with closing(Engine(Journal(job, create=True))) as engine:
        corrections.load_job_file(engine, JobFile.model_validate(santa_maria.job_file() | {"setups": setups}))
        engine.feed("".join(lines).encode())
        engine.store()
    return OtherJob(job)


def main(folder: Path) -> None:
    crews, job = [crew_job(folder / f"crew{n}.job", n) for n in range(CREWS)], folder / "office.job"
    work = f"{CREWS} crews of {SETUPS * SHOTS_EACH:,} shots"
    with closing(Engine(Journal(job, create=True))) as engine:
        corrections.load_job_file(engine, JobFile.model_validate(santa_maria.job_file() | {"setups": []}))
        start = time.perf_counter()
        merged = merge_jobs(engine, crews)
        report(f"Merge {work}", f"{time.perf_counter() - start:.1f} s")
    assert [(crew["shots"], crew["unplaced"]) for crew in merged["crews"]] == [(SETUPS * SHOTS_EACH, 0)] * CREWS

    start = time.perf_counter()
    command = [*COLLECTOR, "run", "--job", str(job), "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while not (contact := read_contact(job)):
                assert process.poll() is None
                time.sleep(0.005)
            client = Client(contact)
            client.get("status")
            opened = time.perf_counter() - start
            client.get("points", limit=100)
            listed = time.perf_counter() - start
        finally:
            process.terminate()
    report(f"Open the job of {work}", f"{opened:.1f} s", "under 5 s", opened < 5)
    report("  and list its points", f"{listed:.1f} s", "under 5 s", listed < 5)
