"""A surface of 100,000 points with its contours, a volume between two, and guidance to one."""

import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import report
from collector.design.designs import Designs
from collector.design.surfaces.building import build_surface
from collector.design.surfaces.contours import contours
from collector.design.surfaces.ground import Ground, GroundLine
from collector.design.surfaces.spec import PackedMesh, SurfaceSpec
from collector.design.surfaces.tin import Tin
from collector.design.surfaces.volumes import GroundScale, earthwork
from collector.engine.corrections import load_job_file
from collector.engine.corrections.of_designs import put_designs
from collector.engine.engine import Engine
from collector.engine.stakeout import guiding, staking
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from collector.survey.stakeout.request import StakeoutSpec

POINTS, BREAKLINES, SEGMENTS_EACH = 100_000, 20, 100
ORIGIN = np.array([237_000.0, 6_709_000.0, 0.0])


def hilly_ground(seed: int) -> Ground:
    """Make a square kilometre of hills, crossed by breaklines."""
    chance = np.random.default_rng(seed)
    along = np.linspace(10, 990, SEGMENTS_EACH + 1)
    lines = [np.column_stack([along, 25 + 50 * n + 9 * np.sin(along / 40 + seed)]) for n in range(BREAKLINES)]
    x, y = np.concatenate([*lines, chance.uniform(0, 1000, (POINTS - BREAKLINES * len(along), 2))]).T
    points = np.column_stack([x, y, 100 + 20 * np.sin(x / 130 + seed) * np.cos(y / 170)]) + ORIGIN
    held = np.split(points[: BREAKLINES * len(along)], BREAKLINES)
    breaklines = tuple(GroundLine(f"B{number}", vertices) for number, vertices in enumerate(held))
    return Ground("hills", "elevation", list(map(str, range(POINTS))), points, np.zeros(POINTS, np.int64), breaklines)


def main(folder: Path) -> None:
    """Report the processor time of each, and this process's peak memory."""
    import resource

    ground, start = hilly_ground(1), time.process_time()
    upper = build_surface(ground)
    lines = contours(upper.tin, 1.0)
    spent, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    what = f"A surface of {len(upper.tin.faces):,} faces, with {len(lines):,} contours"
    report(what, f"{spent:.1f} s, {peak:.0f} MB", "3 s and 500 MB", spent < 3 and peak < 500)
    lower, start = build_surface(hilly_ground(2)), time.process_time()
    earthwork(upper.tin, lower.tin, GroundScale(ORIGIN, 1.0, np.zeros(3)))
    spent = time.process_time() - start
    report("A volume between two such surfaces", f"{spent:.1f} s", "15 s", spent < 15)
    _stake(folder, upper.tin)


def _stake(folder: Path, tin: Tin) -> None:
    """Import the surface, and time the guidance to it after each of many readings."""
    engine = Engine(Journal(folder / "surface.job", create=True))
    station = {"name": "A", "east": ORIGIN[0] + 500, "north": ORIGIN[1] + 500, "elevation": 100}
    setup = {"station": "A", "instrument_height": 1.5, "azimuth": 0}
    load_job_file(engine, JobFile.model_validate({"crs": "EPSG:31982", "points": [station], "setups": [setup]}))
    put_designs(engine, Designs(surfaces=(SurfaceSpec(name="S", mesh=PackedMesh.of(tin.vertices, tin.faces)),)))
    words = "*110001+0000000000000001 21.322+{:016d} 22.322+0000000010000000 31..00+{:016d} "
    words += "87..10+0000000000001600 \r\n"
    times = []
    for number in range(200):
        engine.feed(words.format(150_000 * number, 50_000 + 1000 * number).encode())
        engine.store()
        if not number:
            staking.start(engine, StakeoutSpec(surface="S"))
            continue
        start = time.process_time()
        assert "up" in guiding.guidance(engine)["move"]
        times.append(1000 * (time.process_time() - start))
    engine.close()
    report("Guidance to it, a reading", f"{np.median(times):.1f} ms", "5 ms", bool(np.median(times) < 5))
