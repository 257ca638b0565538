"""A plan of 20,000 points with contours, by the command, from its start to the written file."""

import math
import random
import resource
import subprocess
import sys
from pathlib import Path

POINTS = 20_000


def main(folder: Path) -> None:
    dice = random.Random(1)
    places = [(dice.uniform(0, 900), dice.uniform(0, 750)) for _ in range(POINTS)]
    rows = (
        f"P{n},{x:.3f},{y:.3f},{100 + 8 * math.sin(x / 90) * math.cos(y / 70):.3f}" for n, (x, y) in enumerate(places)
    )
    job, points = folder / "plan.job", folder / "points.csv"
    points.write_text("\n".join(["name,east,north,elevation", *rows]))
    collector = [sys.executable, "-m", "collector"]
    subprocess.run([*collector, "import", job, points], check=True, capture_output=True)
    for ending in ("pdf", "dxf"):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        options = ["--to", str(folder / f"plan.{ending}"), "--paper", "A0", "--contours", "1"]
        subprocess.run([*collector, "plan", job, *options], check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        print(f"{POINTS:,} points with contours on A0, as {ending.upper()}: {seconds:.1f} s of CPU")
