"""Where the build works, and how it runs the programs that it needs."""

import hashlib
import shutil
import subprocess
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "installer"
BUILD = ROOT / "build" / "windows"
PYTHON_VERSION = "3.11"

_PROVIDERS = {
    "micromamba": "conda-forge's micromamba",
    "makensis": "Debian's nsis",
    "wine": "Debian's wine and wine64",
    "x86_64-w64-mingw32-ld": "Debian's binutils-mingw-w64-x86-64",
    "x86_64-w64-mingw32-objdump": "Debian's binutils-mingw-w64-x86-64",
}


class BuildError(SystemExit):
    """Ends the build with a sentence that says what to do."""


def project() -> dict[str, Any]:
    """Return the `[project]` table of pyproject.toml."""
    return dict(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"])


def require(*programs: str) -> None:
    """Stop before any work is done if a program is missing."""
    if missing := sorted({_PROVIDERS[program] for program in programs if not shutil.which(program)}):
        raise BuildError(f"Install {', and '.join(missing)}.")


def run(*words: str | Path, cwd: Path | None = None) -> str:
    """Run a program and return its output, which is shown only if it fails."""
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise BuildError(f"{done.stdout}{done.stderr}\nThis failed: {' '.join(map(str, words))}")
    return done.stdout


def emptied(folder: Path) -> Path:
    """Make a folder anew."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


@contextmanager
def unless_cached(folder: Path, *inputs: str) -> Iterator[bool]:
    """Say whether a folder must be filled again, because its inputs have changed or the last try did not finish."""
    stamp, digest = folder.with_name(f"{folder.name}.made"), hashlib.sha256(repr(inputs).encode()).hexdigest()
    if folder.is_dir() and stamp.exists() and stamp.read_text() == digest:
        yield False
        return
    stamp.unlink(missing_ok=True)
    emptied(folder)
    yield True
    stamp.write_text(digest)


def conda_environment(prefix: Path, *wanted: str) -> Path:
    """Put conda-forge's packages for Windows in a folder, unless they are there already, and return it."""
    with unless_cached(prefix, *wanted) as is_due:
        if is_due:
            prefix.rmdir()  # micromamba refuses a folder that it did not make
            source = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
            # A cache of our own keeps each package's licence, which is not put in the environment.
            run("micromamba", "create", "--yes", "--root-prefix", BUILD / "mamba", "--prefix", prefix, *source, *wanted)
    return prefix
