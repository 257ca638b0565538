"""Long point lists: transforming, importing and exporting them."""

import random
from pathlib import Path

from benchmarks.measuring import COLLECTOR, Cost, process_cost, report
from benchmarks.streams import write_config


def main(folder: Path) -> None:
    config, points, job = write_config(folder / "job.yaml"), folder / "points.csv", folder / "a.job"

    def cost(what: str, *arguments: str | Path, seconds: float = 0, megabytes: float = 0) -> Cost:
        """Run a command, and report it against the seconds and the megabytes that it may take, if it has a target."""
        found = process_cost([*COLLECTOR, *arguments], folder / "out")
        target = f"{seconds:g} s" + (f" and {megabytes:g} MB" if megabytes else "")
        is_met = found.seconds <= seconds and (not megabytes or found.megabytes <= megabytes)
        report(what, f"{found.seconds:.2f} s, {found.megabytes:.0f} MB", target, is_met if seconds else None)
        return found

    peaks = []
    for count in (1_000_000, 100_000):
        _write_points(points, count)
        peaks.append(cost(f"Transform {count:,} rows", "transform", points, "--config", config).megabytes)
    ratio = peaks[0] / peaks[1]
    report("  memory of the first over the second", f"{ratio:.2f}", "the same, within 5 %", ratio < 1.05)
    cost("Import 100,000 points", "import", job, points, "--config", config, seconds=3)
    cost("Export them as csv", "export", job, "--to", folder / "export.csv", seconds=1.5)
    cost("Export them as html", "export", job, "--to", folder / "export.html")
    cost("Export them as dxf", "export", job, "--to", folder / "export.dxf", seconds=8, megabytes=300)


def _write_points(path: Path, count: int) -> None:
    near = random.Random(1).uniform
    with path.open("w") as file:
        file.write("name,east,north,h\n")
        file.writelines(f"N{n},{near(236e3, 238e3):.3f},{near(6708e3, 6710e3):.3f},100.0\n" for n in range(count))
