"""The running daemon, on a small job and a large one: start, latency, rest and growth. Linux only."""

import os
import statistics
import subprocess
import time
import tty
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.measuring import COLLECTOR, process_cost, report, seconds
from benchmarks.streams import gsi_lines, write_config, write_stream
from collector.cli.terminal.client import Client
from collector.contact import read_contact

SHOTS = 1000
PAUSE_SECONDS = 0.02  # between shots; no instrument is quicker
REST_SECONDS = 20
REST_MEGABYTES = 110
BEYOND_SYNCS_SECONDS = 0.003  # that a shot may take besides two syncs


@contextmanager
def running(folder: Path, stored: int) -> Iterator[tuple[int, int, Iterator[tuple[str, Any]], float]]:
    """The daemon's process id, the instrument's end of its port, its events, and how long it took to answer."""
    job, config = folder / f"{stored}.job", write_config(folder / "job.yaml")
    stream = write_stream(folder / "a.gsi", gsi_lines(stored))
    process_cost([*COLLECTOR, "replay", stream, "--config", config, "--job", job], folder / "out")
    instrument, port = os.openpty()
    tty.setraw(port)
    command = [
        *COLLECTOR,
        "run",
        "--config",
        str(config),
        "--job",
        str(job),
        "--port",
        os.ttyname(port),
        "--listen",
        "127.0.0.1:0",
    ]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while not (contact := read_contact(job)):
                time.sleep(0.005)
            client = Client(contact)
            client.get("status")
            ready = time.perf_counter() - start
            events = client.events()
            next(data for name, data in events if name == "status" and data["link"] == "connected")
            yield process.pid, instrument, events, ready
        finally:
            process.terminate()
            os.close(instrument)
            os.close(port)


def latencies(instrument: int, events: Iterator[tuple[str, Any]], lines: Iterable[str]) -> list[float]:
    found = []
    for line in lines:
        time.sleep(PAUSE_SECONDS)
        start = time.perf_counter()
        os.write(instrument, line.encode())
        next(name for name, _ in events if name == "shot")
        found.append(time.perf_counter() - start)
    return found


def sync_seconds(folder: Path) -> float:
    """At the pace of the shots, and of a page written over, as the log's are: growing a file takes longer."""
    with (folder / "sync").open("wb", buffering=0) as file:
        times = []
        for _ in range(SHOTS):
            time.sleep(PAUSE_SECONDS)
            os.pwrite(file.fileno(), os.urandom(4096), 0)
            times.append(seconds(lambda: os.fsync(file.fileno())))
    return statistics.quantiles(times, n=100)[98]


def usage(process: int) -> tuple[float, float]:
    """Processor seconds so far, and resident megabytes."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    ticks = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return ticks, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def report_rest(what: str, process: int) -> float:
    """Leave the daemon alone for a while, report what it uses, and return its megabytes."""
    before = usage(process)[0]
    time.sleep(REST_SECONDS)
    after, megabytes = usage(process)
    share = 100 * (after - before) / REST_SECONDS
    met = share < 1 and megabytes <= REST_MEGABYTES
    report(what, f"{share:.2f} % of a core, {megabytes:.1f} MB", f"under 1 %, {REST_MEGABYTES} MB", met)
    return megabytes


def main(folder: Path) -> None:
    sync = sync_seconds(folder)
    allowed = 2 * sync + BEYOND_SYNCS_SECONDS
    report("A disk sync", f"{sync * 1000:.2f} ms at 99 %")
    for stored in (100, 100_000):
        with running(folder, stored) as (process, instrument, events, ready):
            report(f"Ready on a job of {stored:,} shots", f"{ready:.2f} s", "under 2 s", ready < 2)
            for what in ("last byte to the event at a client", "the same for a name shot before"):
                times = latencies(instrument, events, gsi_lines(SHOTS, stored + 1))
                median, worst = statistics.median(times), statistics.quantiles(times, n=100)[98]
                figure = f"{median * 1000:.1f} ms median, {worst * 1000:.1f} ms at 99 %"
                report(f"  {what}", figure, f"two syncs + 3 ms = {allowed * 1000:.1f} ms", worst <= allowed)
            megabytes = report_rest("  at rest, with a client on the events", process)
            if stored == 100:
                _commands(folder)
                _growth(process, instrument, events, megabytes)


def _commands(folder: Path) -> None:
    for arguments in (["--help"], ["status", "--job", str(folder / "100.job")]):
        taken = min(process_cost([*COLLECTOR, *arguments], folder / "out").seconds for _ in range(5))
        report(f"  collector {arguments[0]}", f"{taken:.2f} s", "under 0.3 s", taken < 0.3)


def _growth(process: int, instrument: int, events: Iterator[tuple[str, Any]], megabytes: float) -> None:
    for first in range(2000, 102_000, 20):
        os.write(instrument, "".join(gsi_lines(20, first)).encode())
        next(data for name, data in events if name == "shot" and data["name"] == str(first + 19))
    grown = usage(process)[1] - megabytes
    report("  growth over 100,000 live shots", f"{grown:.0f} MB, {grown * 2**20 / 100_000:.0f} bytes a shot")
