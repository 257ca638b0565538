"""Long streams and jobs to measure on. Readings are random, and each has its own name."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from collector.simulator import santa_maria


def gsi_lines(count: int, first: int = 1) -> Iterator[str]:
    chance = random.Random(first)
    for n in range(first, first + count):
        hz, zenith, distance = (
            chance.randrange(40_000_000),
            chance.randrange(9_000_000, 11_000_000),
            chance.randrange(2000, 900_000),
        )
        yield (
            f"*11{n % 10_000:04d}+{n:016d} 21.322+{hz:016d} 22.322+{zenith:016d} 31..00+{distance:016d} "
            f"51....+000000000012+000 87..10+{1800:016d} 88..10+{1520:016d} 71....+00000000000FENCE \r\n"
        )


def gsi_sight(name: str, gon: int) -> str:
    """A level sight of 100 m to a named point."""
    words = {"21.322": gon * 100_000, "22.322": 10_000_000, "31..00": 100_000, "87..10": 1500}
    return f"*110001+{name:0>16} " + "".join(f"{head}+{value:016d} " for head, value in words.items()) + "\r\n"


def m5_lines(count: int) -> Iterator[str]:
    chance = random.Random(1)
    for n in range(1, count + 1):
        hz = f"{chance.randrange(360)}.{chance.randrange(60):02d}{chance.randrange(60):02d}"
        zenith = f"{chance.randrange(80, 100)}.{chance.randrange(60):02d}{chance.randrange(60):02d}"
        yield (
            f"For M5|Adr {n % 99_999 + 1:05d}|PI1           FENCE{n:12d}|SD {chance.uniform(2, 900):14.3f} m   "
            f"|Hz {hz:>14} DMS |V1 {zenith:>14} DMS | \r\n"
        )


def write_stream(path: Path, lines: Iterator[str]) -> Path:
    with path.open("w", newline="") as file:
        file.writelines(lines)
    return path


def write_config(path: Path, **changes: Any) -> Path:
    """With a geoid and an accuracy, so that every column is filled."""
    job: dict[str, Any] = santa_maria.job_file() | {"geoid": 12.0}
    job["setups"][0]["backsight_reading"] = 0
    path.write_text(yaml.safe_dump(job | changes))
    return path
