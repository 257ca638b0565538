"""Guidance on an alignment of 50 km."""

import time
from contextlib import closing
from pathlib import Path

from benchmarks.measuring import report
from collector.engine.engine import Engine
from collector.engine.stakeout.guiding import guidance
from tests.support.desk import WORLD, Desk


def main(folder: Path) -> None:
    east, north = WORLD.grid("P1")
    curve = {"radius": 400, "spiral_in": 60, "spiral_out": 60}
    rows = [
        {"east": east + 480 * step, "north": north + 140 * (step % 2)} | (curve if abs(step) < 51 else {})
        for step in range(-51, 52)
    ]
    profile = [{"chainage": 500 * step, "elevation": 100 + 5 * (step % 2), "length": 200} for step in range(104)]

    def timed(engine: Engine) -> float:
        assert "move" in guidance(engine)
        start = time.process_time()
        for _ in range(100):
            guidance(engine)
        return (time.process_time() - start) * 10

    with closing(Desk(folder / "road.job")) as desk:
        desk.set_up("A", "B")
        desk.shoot("B")
        desk.call("POST", "alignments", {"name": "R", "intersections": rows, "profile": profile, "height": "h"})
        desk.call("PUT", "stakeout", {"alignment": "R", "chainage": 25_400, "offset": 3.5, "interval": 20})
        desk.shoot("P2")
        milliseconds = desk.do(timed)
    report("Guidance on a 50 km alignment, a reading", f"{milliseconds:.1f} ms", "under 5 ms", milliseconds < 5)
