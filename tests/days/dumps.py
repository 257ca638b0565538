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
    joined = [row["hz"] for row in day.get("shots")[len(day.in_job) :]]

    def fits(readings):
        return all(abs(math.remainder(hz - r.read[0], 360)) < 0.0006 for hz, r in zip(joined, readings, strict=True))

    for live, twin in () if fits(missed) else product(day.in_job, missed):
        others = [
            reading for reading in day.readings if reading is live or (reading is not twin and not reading.number)
        ]
        if live.stand is twin.stand and live.called == twin.called and fits(others):
            day.in_job[live.number - 1], twin.number, live.number = twin, live.number, None
            return others
    return missed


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
