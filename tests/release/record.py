"""Records what a release offers and answers, for test_release.py to hold every later version to.

It needs a checkout of the release, and is run from outside it:

    PYTHONPATH=/path/to/checkout python tests/release/record.py

The record is named after the checkout's commit, so today's code cannot overwrite a release's.
"""

import json
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

import collector
import tests

FOLDER = Path(__file__).resolve().parent


def write(path, values):
    """One item a line, so that a difference is easy to find."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in values.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def main():
    checkout = Path(collector.__file__).resolve().parents[1]
    if checkout == FOLDER.parents[1]:
        raise SystemExit("This is today's code: put a checkout of the release in PYTHONPATH.")
    commit = subprocess.check_output(["git", "-C", checkout, "rev-parse", "--short=7", "HEAD"], text=True).strip()
    # `tests.support` is the checkout's own, which has no `tests.release`.
    tests.__path__.append(str(FOLDER.parent))
    from tests.release import answers, day

    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        surface, given = day.work(Path(scratch))
    write(FOLDER / f"{commit}-surface.json", surface)
    write(FOLDER / f"{commit}-answers.json", {label: answers.promised(answer) for label, answer in given.items()})


if __name__ == "__main__":
    main()
