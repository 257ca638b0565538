"""A surface of 100,000 points with its contours, and a volume between two of them."""

import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import report
from collector.design.surfaces.building import build_surface
from collector.design.surfaces.contours import contours
from collector.design.surfaces.ground import Ground, GroundLine
from collector.design.surfaces.volumes import GroundScale, earthwork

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
