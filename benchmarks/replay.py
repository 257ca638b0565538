"""Replay to CSV, beside Total Open Station converting the same file."""

import sys
from pathlib import Path

from benchmarks.measuring import COLLECTOR, process_cost, report
from benchmarks.streams import gsi_lines, m5_lines, write_config, write_stream

RUNS = 5
MOST_OF_PEER = 0.5
# Its wheel has no commands, so this does what its own converter does.
PEER = """
import sys
from totalopenstation.formats.leica_gsi import FormatParser
from totalopenstation.output.tops_csv import OutputFormat
with open(sys.argv[1]) as file:
    sys.stdout.write(OutputFormat(FormatParser(file.read()).points).process())
"""


def main(folder: Path) -> None:
    out, config = folder / "out.csv", write_config(folder / "job.yaml")
    gsi, m5 = write_stream(folder / "a.gsi", gsi_lines(100_000)), write_stream(folder / "a.m5", m5_lines(100_000))
    commands: dict[str, list[str | Path]] = {
        "Total Open Station": [sys.executable, "-c", PEER, gsi],
        "GSI-16": [*COLLECTOR, "replay", gsi, "--config", config],
        "M5": [*COLLECTOR, "replay", m5, "--config", config],
    }
    runs = {name: list[float]() for name in commands}
    for _ in range(RUNS):  # in turn, so that a busy moment falls on all alike
        for name, command in commands.items():
            runs[name].append(process_cost(command, out).seconds)
            assert out.read_bytes().count(b"\n") > 100_000, name
    peer, *ours = (min(times) for times in runs.values())
    report("Total Open Station, 100,000 GSI-16 shots to CSV", f"{peer:.2f} s")
    for name, time in zip(("GSI-16", "M5"), ours, strict=True):
        report(
            f"Replay of 100,000 {name} shots to CSV",
            f"{time:.2f} s, {time / peer:.2f} of the peer's",
            f"at most {MOST_OF_PEER}",
            time <= MOST_OF_PEER * peer,
        )
    write_stream(gsi, gsi_lines(1_000_000))
    time, megabytes = process_cost(commands["GSI-16"], out)
    ratio = time / ours[0]
    report("Replay of 1,000,000 GSI-16 shots", f"{time:.1f} s, {ratio:.1f} times as long", "at most 11", ratio <= 11)
    report("  its peak memory", f"{megabytes:.0f} MB", "under 300", megabytes < 300)
