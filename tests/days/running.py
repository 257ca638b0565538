"""Runs a day: its morning, its steps, and the evening on which everything is put right."""

import random
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.days import (  # noqa: F401
    baselines,
    constructions,
    crew,
    dumps,
    feed,
    invariants,
    linework,
    merges,
    mistakes,
    office,
    parcels,
    plans,
    previews,
    remedies,
    roads,
    surfaces,
    world,
)
from tests.days.day import OPERATIONS, Day, require
from tests.days.evidence import doubts
from tests.days.field import apart

STEPS = 16
FAVOUR = 0.3, 0.3, 1, 1, 4
NOISY = 0.25  # metres: several sigmas of a long sight from the end of a traverse
# A day syncs the job hundreds of times, and no power is cut here.
SCRATCH = "/dev/shm" if Path("/dev/shm").is_dir() else None


class Run:
    def __init__(self, seed, *, honest=False, without=()):
        self._folder = Path(tempfile.mkdtemp(prefix="collector-day-", dir=SCRATCH))
        self.day = Day(seed, self._folder, honest=honest)
        self._operations = {
            name: known for name, known in OPERATIONS.items() if name not in without and (known.honest or not honest)
        }
        # Each day favours a few operations, since faults lie where the same few meet again and again.
        self._weights = {name: known.weight * self.day.dice.choice(FAVOUR) for name, known in self._operations.items()}
        self._steps, self._has_failed = 0, False

    @contextmanager
    def _headed(self, title):
        self.day.diary.append(title)
        try:
            yield
        except BaseException as error:
            self._has_failed = True
            error.add_note("\n".join(self.day.diary))
            raise

    def morning(self):
        with self._headed("Morning"):
            crew.set_up(self.day)

    def step(self, throw):
        """Each operation runs its own race, so a step keeps its choice when other steps are left out."""
        day, self._steps = self.day, self._steps + 1
        dice = random.Random(throw)
        times = {name: dice.expovariate(weight) for name, weight in self._weights.items()}
        name = next(name for name in sorted(times, key=times.get) if self._operations[name].when(day))
        day.dice = dice
        day.tally[name] += 1
        with self._headed(f"{self._steps:3}. {name.replace('_', ' ')}"):
            self._operations[name].run(day)
            if not day.honest:
                invariants.check(day)

    def finish(self):
        """End the day, with its evening unless a step has failed."""
        try:
            if not self._has_failed:
                self._evening()
        finally:
            self.day.daemon.close()
            shutil.rmtree(self._folder)

    def _evening(self):
        day = self.day
        day.dice = random.Random(day.seed)
        with self._headed("Evening"):
            count_flags(day) if day.honest else put_all_right(day)
        day.tally.update({"honest days" if day.honest else "days": 1, "shots": len(day.in_job)})


def put_all_right(day):
    """Fetch what was missed, correct each mistake and answer each question. Then no excuse is left."""
    day.slips.clear()
    world.plug_in(day)
    if day.missed():
        day.dice.choice([dumps.dump_by_cable, dumps.dump_from_a_file])(day)
        invariants.check(day)
    if day.stand.knocked_from:
        crew.check_backsight(day)
        invariants.check(day)
    remedies.place_boundaries(day)
    for _ in range(2):  # one correction may have to wait for another
        for mistake in day.dice.sample(day.mistakes(), len(day.mistakes())):
            day.say(f"the crew finds: {mistake}")
            mistake.mend(mistake)
    require(not day.mistakes(), "every mistake can be corrected", day.mistakes())
    remedies.insert_setups_that_gave_way(day)
    remedies.answer_the_flags(day)
    if day.solution == "adjusted" and day.get("status")["adjustment"]["out_of_date"]:
        invariants.check(day)
        require(office.adjust(day), "a mended job passes its adjustment")
    invariants.check(day)
    invariants.all_is_right(day, day.get("shots"), {row["name"]: row for row in day.get("points")})


def count_flags(day):
    invariants.check(day)
    for row in day.get("points"):
        if row["name"] not in day.given:
            miss = apart(row, day.true(row["name"]))
            require(miss < NOISY, "an honest day is right", f"point {row['name']} is {miss:.3f} m out")
            day.tally["honest points"] += 1
            day.tally["honest points flagged"] += bool(doubts(row))
            if doubts(row):
                day.say(f"point {row['name']} has {row['flags']}")


def throws(seed):
    """Give the dice of a numbered day's steps."""
    dice = random.Random(f"day {seed}")
    return [dice.getrandbits(32) for _ in range(STEPS)]


def run_day(seed, steps=None, **options):
    """Run the day of that number, or only some of its steps, and give it as it ended."""
    run = Run(seed, **options)
    try:
        run.morning()
        for throw in throws(seed) if steps is None else steps:
            run.step(throw)
    finally:
        run.finish()
    return run.day
