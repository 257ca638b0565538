"""Long point lists: transforming, importing and exporting them."""

import random
from pathlib import Path

from benchmarks.measuring import COLLECTOR, Cost, process_cost, report
from benchmarks.streams import write_config


def main(folder: Path) -> None:
    config, points, job = write_config(folder / "job.yaml"), folder / "points.csv", folder / "a.job"

    def cost(what: str, *arguments: str | Path) -> Cost:
        found = process_cost([*COLLECTOR, *arguments], folder / "out")
        report(what, f"{found.seconds:.1f} s, {found.megabytes:.0f} MB")
        return found

    peaks = []
    for count in (1_000_000, 100_000):
        _write_points(points, count)
        peaks.append(cost(f"Transform {count:,} rows", "transform", points, "--config", config).megabytes)
    ratio = peaks[0] / peaks[1]
    report("  memory of the first over the second", f"{ratio:.2f}", "the same, within 5 %", ratio < 1.05)
    cost("Import 100,000 points", "import", job, points, "--config", config)
    for ending in ("csv", "html", "dxf"):
        cost(f"Export them as {ending}", "export", job, "--to", folder / f"export.{ending}")


def _write_points(path: Path, count: int) -> None:
    near = random.Random(1).uniform
    with path.open("w") as file:
        file.write("name,east,north,h\n")
        file.writelines(f"N{n},{near(236e3, 238e3):.3f},{near(6708e3, 6710e3):.3f},100.0\n" for n in range(count))
