"""A short run of each fuzzer, the same every time."""

import re
from random import Random

import pytest

from fuzz.api import fuzz_api, fuzz_application
from fuzz.mutation import mutate
from fuzz.targets import TARGETS

INPUTS = {"decoders": 400, "geojson": 150, "details": 150} | dict.fromkeys(
    ("designs", "road-table", "codes", "feed", "journal"), 15
)


@pytest.mark.parametrize("name", TARGETS)
def test_changed_inputs_are_read_or_refused(name):
    target, random = TARGETS[name], Random(name)
    seeds = target.seeds()
    accepted = [target.run(mutate(random.choice(seeds), seeds, random)) for _ in range(INPUTS.get(name, 50))]
    assert any(accepted), "no input gets past the first checks"


def test_no_request_made_from_the_schema_breaks_the_daemon():
    done = fuzz_api("--phases=fuzzing", "--max-examples=3", "--seed=1")
    assert done.returncode == 0, done.stdout
    assert int(re.search(r"(\d+) generated", done.stdout)[1]) > 90


def test_no_request_made_from_the_schema_breaks_the_folder_of_jobs():
    done = fuzz_application("--phases=fuzzing", "--max-examples=3", "--seed=1")
    assert done.returncode == 0, done.stdout
    assert int(re.search(r"(\d+) generated", done.stdout)[1]) > 20
