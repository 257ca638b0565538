"""Simulated days. `make campaign` sets COLLECTOR_DAYS to 2000; the package's docstring says how a day works."""

import os
from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from tests.days.day import OPERATIONS
from tests.days.running import STEPS, Run, run_day

DAYS = int(os.environ.get("COLLECTOR_DAYS", "24"))
FIRST = int(os.environ.get("COLLECTOR_FIRST_DAY", "0"))
RARE = (62, 317, 324, 523, 660, 665, 924, 938, 1323, 1601, 1735)


@pytest.fixture
def tally(record_property):
    """Counts for the summary."""
    counts = Counter()
    yield counts
    record_property("days", dict(counts))


@pytest.mark.parametrize(("number", "steps"), [*((number, None) for number in RARE), (0, (0, 563, 249, 1, 84, 249))])
def test_a_day_that_once_showed_a_fault(number, steps):
    """Other operations would deal these days anew, and lose the steps that showed it."""
    first = {f"tests.days.{name}" for name in ("crew", "dumps", "mistakes", "office", "remedies", "world")}
    run_day(number, steps, without={name for name, known in OPERATIONS.items() if known.run.__module__ not in first})


@pytest.mark.parametrize("number", range(FIRST, FIRST + DAYS))
def test_a_day_loses_no_shot_and_flags_what_is_wrong(number, tally):
    try:
        tally.update(run_day(number).tally)
    except Exception as error:
        error.add_note(f"For its fewest failing steps: python -m tests.days {number} --shrink")
        raise


@pytest.mark.parametrize("shard", range(FIRST, FIRST + DAYS, 200))
def test_days_whose_steps_hypothesis_chooses(shard, tally):
    """It repeats and reorders steps as dice seldom do, and shrinks a day that fails."""

    @seed(shard)
    class Days(RuleBasedStateMachine):
        run = None

        @initialize(scene=st.integers(0, 2**32))
        def morning(self, scene):
            self.run = Run(scene)
            self.run.morning()

        @rule(throw=st.integers(0, 2**32))
        def step(self, throw):
            self.run.step(throw)

        def teardown(self):
            if self.run:
                self.run.finish()
                tally.update(self.run.day.tally)

    chosen = settings(
        max_examples=max(6, min(DAYS, 200) // 10),
        stateful_step_count=STEPS,
        derandomize=False,  # the shard is the seed
        phases=(Phase.generate, Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Days, settings=chosen)


def test_fewer_than_one_point_in_a_hundred_is_flagged_on_honest_days(tally):
    days = [run_day(number, honest=True) for number in range(FIRST, FIRST + max(30, DAYS // 10))]
    for day in days:
        tally.update(day.tally)
    worst = max(days, key=lambda day: day.tally["honest points flagged"])
    assert tally["honest points flagged"] * 100 < tally["honest points"], "\n".join(["The worst:", *worst.diary])
