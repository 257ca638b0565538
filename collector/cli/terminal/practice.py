"""The simulated field and instrument of the application's practice jobs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from collector.cli.terminal.client import Client
from collector.contact import Contact

if TYPE_CHECKING:
    from collector.simulator.world import World

MODEL = "trimble-3305"
# The corners of a lot to stake, by azimuth and distance from the station.
LOT = {"L1": (181.0, 120.0), "L2": (193.0, 205.0), "L3": (226.0, 215.0), "L4": (236.0, 130.0)}


def lot_corners(world: "World") -> list[dict[str, Any]]:
    """Give the corners of the lot as design points."""
    from collector.simulator.santa_maria import STATION

    return [
        {"name": name, "role": "design", **world.toward(STATION, math.radians(azimuth), distance, 99.4)._asdict()}
        for name, (azimuth, distance) in LOT.items()
    ]


def practice_job_file() -> dict[str, Any]:
    """Give the field's control, and a lot to stake. Setting up is left to whoever practises."""
    from collector.simulator import santa_maria

    world, values = santa_maria.make_world(), santa_maria.job_file({"model": MODEL})
    for point in values["points"]:
        point["role"] = "design" if point["name"] == santa_maria.DESIGN_POINT else "control"
    values["points"] += lot_corners(world)
    del values["setups"]
    return values


@contextmanager
def practice_instrument(contact: Contact) -> Iterator[dict[str, Any]]:
    """Run a simulated instrument whose tripod and pole go where the job says, and give its `instrument:` block."""
    from collector.simulator import santa_maria
    from collector.simulator.crew import Assistants
    from collector.simulator.instrument import SimulatedInstrument

    with SimulatedInstrument(MODEL, santa_maria.make_sensor(santa_maria.DATA_SHEET, seed=3305), tcp=True) as instrument:
        Assistants(instrument, Client(contact).call)
        yield instrument.job_block()
