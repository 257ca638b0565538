"""`python -m benchmarks [NAME...]`: run them all, or those named."""

import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

NAMES = (
    "replay",
    "daemon",
    "application",
    "recompute",
    "growth",
    "geodesy",
    "adjust",
    "lists",
    "linework",
    "surfaces",
    "roads",
    "plans",
    "crews",
    "sync",
    "page",
)

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or NAMES:
    with tempfile.TemporaryDirectory(prefix="collector-bench-") as folder:
        importlib.import_module(f"benchmarks.{name}").main(Path(folder))
