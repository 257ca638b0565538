"""Test inputs: those kept here, and the real instrument files that belong to other people."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
SCENES = DATA / "scenes"
CORPUS = Path(os.environ.get("COLLECTOR_CORPUS", ROOT.parent / "shared" / "corpus"))


def published(name):
    return json.loads((DATA / "published" / f"{name}.json").read_text())


def cases(*formats):
    """Small inputs with right results, as parameters. `input` holds bytes, as Latin-1."""
    found = json.loads((DATA / "cases.json").read_text())
    return [pytest.param(case, id=case["id"]) for case in found if case["format"] in formats]


def missing(what):
    """Skip for want of something that CI must have."""
    if os.environ.get("CI"):
        pytest.fail(what)
    pytest.skip(what)


def corpus(*formats):
    """The corpus's index entries for these formats, as parameters."""
    index = CORPUS / "index.json"
    if not index.exists():
        reason = f"no real instrument files at {CORPUS}; point COLLECTOR_CORPUS to them"
        marks = () if os.environ.get("CI") else pytest.mark.skip(reason=reason)
        return [pytest.param(None, id="corpus", marks=marks)]
    found = json.loads(index.read_text())
    return [pytest.param(entry, id=entry["file"]) for entry in found if entry["format"] in formats]
