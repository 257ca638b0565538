"""`make demo-crews`: a NATS server on loopback, an office, and two simulated crews whose shots reach its map.

With `--exit` it ends once the office has them all.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml

from collector.cli.terminal.client import Client
from collector.contact import read_contact
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from tools.nats_servers import HOW_TO_INSTALL, local_servers, nats_program

CREWS = {"north": 0.0, "south": math.pi}  # the azimuth of each one's side of the field
SHOTS = 24  # of each crew, after its backsight


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            sys.exit("The demo has stalled.")
        time.sleep(0.05)


@contextmanager
def collector_on(folder: Path, name: str, values: dict[str, Any]) -> Iterator[Client]:
    """Run `collector run` on a new job. What it keeps of sync stays in the folder, and is discarded with it."""
    config = folder / f"{name}.yaml"
    config.write_text(yaml.safe_dump({"crew": name} | values), "utf-8")
    command = [sys.executable, "-m", "collector", "run", "--config", str(config), "--listen", "127.0.0.1:0"]
    environment = os.environ | {"XDG_CONFIG_HOME": str(folder / "configuration")}
    with (
        (folder / f"{name}.log").open("wb") as log,
        subprocess.Popen(command, stdout=log, stderr=log, env=environment) as process,
    ):
        try:
            wait_for(lambda: read_contact(config.with_suffix(".job")) or process.poll() is not None)
            if process.poll() is not None:
                sys.exit((folder / f"{name}.log").read_text())
            yield Client(read_contact(config.with_suffix(".job")))
        finally:
            process.terminate()


def shots_at(office: Client) -> dict[str, int]:
    return {crew["name"]: crew["shots"] for crew in office.get("sync")["crews"]}


def main(then_exit: bool) -> None:
    if not nats_program():
        sys.exit(HOW_TO_INSTALL)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="collector-demo-")))
        (server,) = stack.enter_context(local_servers(folder))
        sync, project = {"server": server.url, "project": "farm"}, santa_maria.job_file()
        del project["setups"]
        office = stack.enter_context(collector_on(folder, "office", project | {"sync": sync | {"office": True}}))
        assert office.contact
        print(f"The office's map: {office.contact.url}/#map", flush=True)
        instruments = {}
        for name in CREWS:
            instrument = stack.enter_context(SimulatedInstrument("leica-gsi", santa_maria.make_sensor()))
            values = santa_maria.job_file(instrument.job_block()) | {"sync": sync}
            crew = stack.enter_context(collector_on(folder, name, values))
            assert crew.contact
            print(f"Crew {name}: {crew.contact.url}", flush=True)
            instrument.wait_until_open()
            instrument.press(santa_maria.BACKSIGHT)
            instruments[name] = instrument
        for number in range(SHOTS):
            if number == SHOTS // 3:
                server.kill()
                print("The server is down. The crews work on, and their pages count what is not yet sent.", flush=True)
            if number == 2 * SHOTS // 3:
                server.start()
                print("The server is back, and the office catches up.", flush=True)
            time.sleep(0.05 if then_exit else 2)
            for name, instrument in instruments.items():
                azimuth = CREWS[name] + math.radians(6 * number - 70)
                place = instrument.sensor.world.toward(santa_maria.STATION, azimuth, 300 + 15 * (number % 4), 100)
                instrument.press(place, name=str(101 + number))
        wait_for(lambda: shots_at(office) == dict.fromkeys(CREWS, SHOTS + 1))
        print(f"The office has all {SHOTS + 1} shots of each crew, as north:101, south:101 and so on.", flush=True)
        if not then_exit:
            print("Ctrl-C ends the demo, and discards its jobs.", flush=True)
            while True:
                time.sleep(60)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main("--exit" in sys.argv)
