"""`collector adjust` on 1,024 points in three dimensions, each a station that sights its eight neighbours."""

import json
import math
import random
from collections.abc import Iterator
from contextlib import closing
from itertools import product
from pathlib import Path

from benchmarks.measuring import COLLECTOR, process_cost, report
from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from collector.simulator import santa_maria
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Setup
from drivers.catalog import MODELS

SIDE, SPACING = 32, 100.0
GON = math.tau / 400

Cell = tuple[int, int]
CELLS: list[Cell] = list(product(range(SIDE), range(SIDE)))
FIXED: list[Cell] = [(0, 1), *product((0, SIDE - 1), (0, SIDE - 1))]


def _name(cell: Cell) -> str:
    return f"P{cell[0] * SIDE + cell[1]}"


def _neighbours(cell: Cell) -> Iterator[Cell]:
    near = product(range(cell[0] - 1, cell[0] + 2), range(cell[1] - 1, cell[1] + 2))
    return (other for other in near if other != cell and 0 <= min(other) <= max(other) < SIDE)


def _layout() -> dict[Cell, tuple[float, float, float]]:
    uniform = random.Random(1).uniform
    return {c: (c[0] * SPACING + uniform(-20, 20), c[1] * SPACING + uniform(-20, 20), uniform(90, 110)) for c in CELLS}


def _write_gkf(path: Path) -> None:
    """Only the fixed points have coordinates."""
    places, gauss = _layout(), random.Random(2).gauss
    lines = ['<gama-local><network axes-xy="en">']
    lines.append('<points-observations direction-stdev="10" zenith-angle-stdev="10" distance-stdev="2">')
    for cell, (x, y, z) in places.items():
        given = f'x="{x}" y="{y}" z="{z}" fix="xyz"' if cell in FIXED else 'adj="xyz"'
        lines += [f'<point id="{_name(cell)}" {given}/>', f'<obs from="{_name(cell)}">']
        for other in _neighbours(cell):
            east, north, up = (end - start for start, end in zip(places[cell], places[other], strict=True))
            values = {
                "direction": gauss(math.atan2(east, north) / GON + x, 0.001) % 400,
                "z-angle": gauss(math.atan2(math.hypot(east, north), up) / GON, 0.001),
                "s-distance": gauss(math.hypot(east, north, up), 0.002),
            }
            lines += [f'<{tag} to="{_name(other)}" val="{value:.5f}"/>' for tag, value in values.items()]
        lines.append("</obs>")
    path.write_text("\n".join([*lines, "</points-observations></network></gama-local>"]))


def _write_job(path: Path) -> None:
    world = santa_maria.make_world()
    for cell, (east, north, h) in _layout().items():
        world.marks[_name(cell)] = world.toward("M26", math.atan2(east, north), math.hypot(east, north), h)
    sensor = SimulatedSensor(world, santa_maria.SETUP, santa_maria.DATA_SHEET, centring_mm=1, height_mm=2)
    emulator = MODELS["leica-gsi"].emulator(sensor, "gsi16", "gon")
    setups, lines = [], list[bytes]()
    for cell in CELLS:
        backsight = _name(next(_neighbours(cell)))
        setups.append(
            {"station": _name(cell), "backsight": backsight, "instrument_height": 1.5, "first_shot": len(lines) + 1}
        )
        sensor.set_up(Setup(_name(cell), 1.5, orientation=cell[0]))
        for other in _neighbours(cell):
            sensor.aim(_name(other))
            lines.append(emulator.record(sensor.observe()))
    points = [{"name": _name(cell), **world.marks[_name(cell)]._asdict()} for cell in FIXED]
    with closing(Engine(Journal(path, create=True))) as engine:
        load_job_file(engine, JobFile.model_validate(santa_maria.job_file() | {"points": points, "setups": setups}))
        engine.feed(b"".join(lines))
        engine.store()


def main(folder: Path) -> None:
    for name, write in (("network.gkf", _write_gkf), ("network.job", _write_job)):
        write(folder / name)
        command: list[str | Path] = [*COLLECTOR, "adjust", folder / name, "--format", "json"]
        cost = min(process_cost(command, folder / "out.json") for _ in range(3))
        result = json.loads((folder / "out.json").read_text())
        assert len(result["points"]) == len(CELLS) and all("sigma_up" in point for point in result["points"])
        assert 0.9 < result["variance_factor"] < 1.1
        what = f"Adjust {len(CELLS):,} points, {len(result['observations']):,} observations ({name[-4:]})"
        report(what, f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB", "under 5 s", cost.seconds < 5)
