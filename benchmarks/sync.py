"""Sync through a server on loopback: a shot's way to the office, catching up, and what capture pays. Linux only."""

import asyncio
import os
import statistics
import time
import tty
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from benchmarks.crews import CREWS, SETUPS, SHOTS_EACH, crew_job
from benchmarks.daemon import latencies
from benchmarks.measuring import COLLECTOR, process_cost, report
from benchmarks.streams import gsi_lines, write_config, write_stream
from collector.cli.terminal.client import Client
from collector.job.store.journal import Journal
from collector.job.sync_spec import SyncSpec
from collector.simulator import santa_maria
from collector.sync.progress import SyncProgress
from collector.sync.sending import JournalSender
from collector.sync.server import connected
from collector.sync.settings import ServerLogin
from collector.sync.subjects import crews_shelf
from tools.demo_crews import collector_on, shots_at, wait_for
from tools.nats_servers import HOW_TO_INSTALL, LocalServer, local_servers, nats_program

SHOTS = 500
BACKLOG = 10_000
SLACK_SECONDS = 0.002  # by which two 99th percentiles of that many shots may differ by chance


class FedCrew(NamedTuple):
    client: Client
    instrument: int
    events: Iterator[tuple[str, Any]]


@contextmanager
def crew_on(folder: Path, name: str, sync: dict[str, Any] | None) -> Iterator[FedCrew]:
    instrument, port = os.openpty()
    tty.setraw(port)
    config = write_config(folder / "crew.yaml", instrument={"port": os.ttyname(port)}, sync=sync)
    try:
        with collector_on(folder, name, yaml.safe_load(config.read_text())) as client:
            events = client.events()
            next(data for kind, data in events if kind == "status" and data["link"] == "connected")
            yield FedCrew(client, instrument, events)
    finally:
        os.close(instrument)
        os.close(port)


def figures(times: list[float]) -> tuple[str, float]:
    worst = statistics.quantiles(times, n=100)[98]
    return f"{statistics.median(times) * 1000:.1f} ms median, {worst * 1000:.1f} ms at 99 %", worst


def drawn(office: Client, crew: str) -> int:
    """Count a crew's shots by the outline of the office's map."""
    crews = office.get("map").get("crews", [])
    return next((int(each["layers"]["shots"]["size"]) for each in crews if each["name"] == crew), 0)


def to_the_map(folder: Path, sync: dict[str, Any], office: Client, work: str) -> None:
    """From the last byte at a crew's port until the office's client, woken by an event, has it for its map."""
    with crew_on(folder, "north", sync) as crew:
        wait_for(lambda: "north" in shots_at(office))
        events, times = office.events(), []
        for number, line in enumerate(gsi_lines(SHOTS), 1):
            time.sleep(0.05)
            start = time.perf_counter()
            os.write(crew.instrument, line.encode())
            next(kind for kind, _ in events if kind == "status" and drawn(office, "north") == number)
            page = office.get("map/shots", crew="north", after=number - 1)
            times.append(time.perf_counter() - start)
            assert page["name"] == [f"north:{number}"]
            assert page["x"] != [None]
            next(kind for kind, _ in crew.events if kind == "shot")
    figure, worst = figures(times)
    report(work, figure, "0.5 s", worst < 0.5)


def large_office(folder: Path, project: dict[str, Any]) -> None:
    """The other crews have sent their work and gone home."""
    sync = project["sync"] | {"project": "large"}
    folder.mkdir()
    with collector_on(folder, "office", project | {"sync": sync}) as office:
        wait_for(lambda: office.get("sync")["state"] == "connected")
    for number in range(CREWS):
        job = crew_job(folder / f"crew{number}.job", number).path
        asyncio.run(send(job, SyncSpec(**sync)))
    start = time.perf_counter()
    with collector_on(folder, "office", project | {"sync": sync}) as office:
        wait_for(lambda: sum(shots_at(office).values()) == CREWS * SETUPS * SHOTS_EACH)
        work = f"An office starts and collects {CREWS} crews of {SETUPS * SHOTS_EACH:,} shots"
        report(work, f"{time.perf_counter() - start:.1f} s")
        to_the_map(folder, sync | {"office": False}, office, "  a shot to its map")


async def send(job: Path, spec: SyncSpec) -> None:
    with closing(Journal(job)) as journal:
        progress = SyncProgress()
        sender = JournalSender(journal, crews_shelf(spec.project), progress)
        async with connected(spec, ServerLogin()) as server:
            await sender.resume(server)
            await sender.catch_up(server)


def catching_up(folder: Path, sync: dict[str, Any], office: Client) -> None:
    config = write_config(folder / "replay.yaml", crew="south")
    stream = write_stream(folder / "day.gsi", gsi_lines(BACKLOG))
    process_cost([*COLLECTOR, "replay", stream, "--config", config, "--job", folder / "south.job"], folder / "out")
    with crew_on(folder, "south", None) as crew:
        start = time.perf_counter()
        crew.client.call("PUT", "sync", sync)
        wait_for(lambda: shots_at(office).get("south") == BACKLOG)
        taken = time.perf_counter() - start
    report(f"{BACKLOG:,} shots, from connecting until the office has them", f"{taken:.1f} s", "10 s", taken < 10)


def capture(folder: Path, sync: dict[str, Any], server: LocalServer) -> None:
    """A job that syncs and one that does not take turns, so that whatever else the machine does falls on both.

    No office is at work, since that would be another computer's load.
    """
    with crew_on(folder, "alone", None) as alone, crew_on(folder, "east", sync) as synced:
        wait_for(lambda: synced.client.get("sync")["state"] == "connected")
        causes = {"up": lambda: None, "stalled": server.stall, "down": server.kill}
        for turn, (state, cause) in enumerate(causes.items()):
            cause()
            without: list[float] = []
            with_sync: list[float] = []
            for line in gsi_lines(SHOTS, 1 + turn * SHOTS):
                without += latencies(alone.instrument, alone.events, [line])
                with_sync += latencies(synced.instrument, synced.events, [line])
            (usual, allowed), (figure, worst) = figures(without), figures(with_sync)
            allowed += SLACK_SECONDS
            report(f"Capture with the server {state}", figure, f"{allowed * 1000:.1f} ms", worst <= allowed)
            report("  with no sync, meanwhile", usual)


def main(folder: Path) -> None:
    if not nats_program():
        report("Sync", HOW_TO_INSTALL)
        return
    with local_servers(folder) as (server,):
        sync = {"server": server.url, "project": "farm"}
        project = santa_maria.job_file() | {"geoid": 12.0, "setups": [], "sync": sync | {"office": True}}
        with collector_on(folder, "office", project) as office:
            to_the_map(folder, sync, office, "A shot, from a crew's port to the office's map")
            catching_up(folder, sync, office)
        large_office(folder / "large", project)
        capture(folder, sync, server)
