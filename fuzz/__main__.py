"""`python -m fuzz SECONDS [NAME...]`: each fuzzer in turn, for that long. Findings are kept under build/fuzz."""

import re
import subprocess
import sys
from pathlib import Path

from fuzz.api import fuzz_api
from fuzz.targets import TARGETS


def guided(name: str, seconds: int, folder: Path) -> tuple[str, bool]:
    command = [sys.executable, "-m", "fuzz.guided", name, str(seconds)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    runs = re.search(r"number_of_executed_units: (\d+)", done.stderr)
    summary = f"{int(runs[1]) if runs else 0:,} inputs\n{done.stdout}{done.stderr}"
    return summary, done.returncode == 0 and not any(folder.glob("crash-*"))


def api(name: str, seconds: int, folder: Path) -> tuple[str, bool]:
    done = fuzz_api("--max-time", str(seconds), "--max-examples", "25")
    runs = re.search(r"(\d+) generated", done.stdout)
    return f"{int(runs[1]) if runs else 0:,} requests\n{done.stdout}", done.returncode == 0


def main(seconds: str, *names: str) -> int:
    known, failed = [*TARGETS, "api"], False
    if unknown := set(names) - set(known):
        sys.exit(f"there is no fuzzer {min(unknown)}: choose from {', '.join(known)}")
    for name in names or known:
        folder = Path("build/fuzz") / name
        folder.mkdir(parents=True, exist_ok=True)
        for earlier in (*folder.glob("crash-*"), *folder.glob("trace-*")):
            earlier.unlink()
        log, is_clean = (api if name == "api" else guided)(name, int(seconds), folder)
        (folder / "log").write_text(log, "utf-8")
        print(
            f"{name:10} {log.splitlines()[0]:>18}  {'no finding' if is_clean else f'FAILED: see {folder}'}", flush=True
        )
        failed |= not is_clean
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
