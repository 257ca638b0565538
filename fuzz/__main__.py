"""`python -m fuzz SECONDS [NAME...]`: each fuzzer in turn, for that long. Findings are kept under build/fuzz."""

import io
import multiprocessing
import re
import sys
from contextlib import redirect_stderr
from pathlib import Path

import atheris


def is_clean(name: str, seconds: int, folder: Path) -> bool:
    from fuzz.api import fuzz_api, fuzz_application
    from fuzz.guided import guide
    from fuzz.targets import TARGETS

    if name in ("api", "app"):
        fuzz, share = (fuzz_api, 5) if name == "api" else (fuzz_application, 1)  # a job has over a hundred routes
        done = fuzz(f"--max-time={seconds * share}", "--max-examples=25")
        (folder / "log").write_text(done.stdout, "utf-8")
        return done.returncode == 0
    # A fork, so that the code is instrumented only once.
    process = multiprocessing.get_context("fork").Process(target=guide, args=(TARGETS[name], seconds, folder))
    process.start()
    process.join()
    return process.exitcode == 0 and not any(folder.glob("crash-*"))


def main(seconds: str, *names: str) -> int:
    from fuzz.targets import TARGETS

    known, failed = [*TARGETS, "api", "app"], False
    if unknown := set(names) - set(known):
        sys.exit(f"there is no fuzzer {min(unknown)}: choose from {', '.join(known)}")
    for name in names or known:
        folder = Path("build/fuzz") / name
        folder.mkdir(parents=True, exist_ok=True)
        for earlier in (*folder.glob("crash-*"), *folder.glob("trace-*")):
            earlier.unlink()
        passed = is_clean(name, int(seconds), folder)
        count = re.search(r"(?<=executed_units: )\d+|\d+(?= generated)", (folder / "log").read_text(errors="replace"))
        outcome = "no finding" if passed else f"FAILED: see {folder}"
        print(f"{name:12}{int(count[0]) if count else 0:>10,} inputs  {outcome}", flush=True)
        failed |= not passed
    return failed


if __name__ == "__main__":
    # For the whole run, since some readers are imported when a file first needs them.
    with (
        atheris.instrument_imports(include=["collector", "drivers"], enable_loader_override=False),
        redirect_stderr(io.StringIO()),  # atheris names every module there
    ):
        sys.exit(main(*sys.argv[1:]))
