"""Fetching the instrument's memory, down the cable or from a file."""

import math
from itertools import product

from tests.days import crew, world
from tests.days.day import operation, require


def memory(day):
    return b"".join(reading.line for reading in day.readings)


def accept(day, missed):
    preview = day.get("dump")
    require(preview["new"] == len(missed), "a dump's new readings are the missed ones", f"{preview}, not {len(missed)}")
    day.call("POST", "dump/accept")
    missed = as_the_job_paired_them(day, missed)
    had = [reading for reading in day.readings if reading.number]
    for reading in missed:
        inherit(day, reading, had)
        day.arrive(reading)
        day.say(f"  shot {reading.number} is {reading.purpose} {reading.called}, from {reading.stand.station}")
    day.has_questions |= bool(missed)
    day.tally["shots joined from dumps"] += len(missed)


def as_the_job_paired_them(day, missed):
    """Of two readings alike to the last digit, nothing may show which one arrived. The job may take it for either."""
    rows = day.get("shots")[len(day.in_job) :]

    def fits(readings):
        pairs = zip(rows, readings, strict=True)
        return all(abs(math.remainder(row["hz"] - reading.read[0], 360)) < 0.0006 for row, reading in pairs)

    def is_on_the_other_side(twin, live):
        """Twins in a row give the same numbers either way, and differ only in their order."""
        before, after = rows[missed.index(twin)].get("taken_after"), day.readings.index(twin) - day.readings.index(live)
        return abs(after) == 1 and (before == live.number) != (after == 1)

    are_as_told = fits(missed)
    for live, twin in product(day.in_job, missed):
        if live.stand is not twin.stand or not all(map(_alike, live.read, twin.read)):
            continue
        others = [other for other in day.readings if other is live or (other is not twin and other in missed)]
        if fits(others) and (not are_as_told or is_on_the_other_side(twin, live)):
            day.in_job[live.number - 1], twin.number, live.number = twin, live.number, None
            return others
    return missed


def _alike(one, other):
    return abs(one - other) < 0.0006


def inherit(day, reading, had):
    """An unbroken link would have put the reading inside a range that was corrected on both sides of it."""
    place = day.readings.index
    before = [other for other in had if place(other) < place(reading)]
    neighbours = [*before[-1:], *had[len(before) :][:1]]
    for fix in day.fixes:
        if sum(other in fix.readings for other in neighbours) == 2 and fix.mistake in reading.mistakes:
            reading.mistakes.remove(fix.mistake)
            fix.readings.append(reading)
            day.tally["corrections inherited"] += 1


def join(day, missed):
    """A dump adds shots, and never a setup: neither instrument records its stations."""
    told = len([stand for stand in day.stands if stand.is_told])
    accept(day, missed)
    require(len(day.get("setups")) <= told, "a dump splits no setup", f"the crew made {told}")
    if day.is_linked and day.dice.random() < 0.4:  # the instrument has been handled
        crew.check_backsight(day)


@operation(weight=4, when=lambda day: day.missed())
def dump_by_cable(day):
    world.plug_in(day)
    day.call("POST", "dump")
    data, trouble = memory(day), day.dice.choice([None, None, None, world.lose_and_regain_link, world.kill])
    if trouble:
        day.daemon.receive(data[: day.dice.randrange(len(data) // 2, len(data))])
        trouble(day)
        day.say("the memory is sent again")
    day.daemon.receive(data)
    join(day, day.missed())


@operation(weight=4, when=lambda day: day.missed())
def dump_from_a_file(day):
    missed = day.missed()
    day.call("POST", "dump", memory(day))
    join(day, missed)


@operation(weight=0.5)
def shoot_while_a_dump_waits(day):
    missed = day.missed()
    day.call("POST", "dump", memory(day))
    crew.shoot_detail(day)
    if day.dice.random() < 0.5:
        join(day, missed)
    else:
        day.call("DELETE", "dump")
