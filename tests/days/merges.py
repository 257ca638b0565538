"""Merging: another crew's job into the day's, and the day's job, whatever has befallen it, into an office's."""

import random
from contextlib import closing

from tests.days import crew
from tests.days.day import Day, operation, require
from tests.days.evidence import RIGHT
from tests.days.field import apart
from tests.days.invariants import same_rows


def merge(day, into, other, name):
    """Give what it brought, and the entry if it made one."""
    day.say(f"{other.path.name} is merged into {into.path.name}, as {name}")
    status, sent = into.request("POST", "merge/files", other.whole_file(day.new_path()), name="field.job")
    require(status == 200, "a job's file is taken", sent)
    status, report = into.request("POST", "merge", {"jobs": [{"upload": sent["upload"], "crew": name}]})
    require(status == 200, "a job can be merged", report)
    return report["brought"][0], report.get("effect", {}).get("entry")


def colleague_of(day, name):
    """A crew on the same site, whose points have the same names as the day's own."""
    (folder := day.folder / name).mkdir()
    other = Day(day.seed, folder)
    other.dice, other.diary = random.Random(day.dice.random()), day.diary
    crew.set_up(other)
    crew.traverse_on(other)
    crew.shoot_detail(other, 2)
    return other


def crew_is_true(day, other, name, promise):
    points = {row["name"]: row for row in day.get("points")}
    for reading in other.in_job:
        if reading.name not in day.given:
            miss = apart(points.get(f"{name}:{reading.name}", {}), reading.true)
            require(miss <= RIGHT, promise, f"{name}:{reading.name} is {miss:.3f} m out")


@operation(weight=2, when=lambda day: not day.mistyped)
def merge_another_crew(day):
    """Its pole was raised unsaid, which is corrected here. All is taken back in the end."""
    name, shots, points = f"north{next(day.names)}", day.get("shots"), day.get("points")
    other = colleague_of(day, name)
    with closing(other.daemon):
        _, first = merge(day, day.daemon, other.daemon, name)
        crew_is_true(day, other, name, "a merged crew's points are true")
        same_rows(shots, day.get("shots"), "a merge moves none of the job's own shots")
        day.call("POST", "undo", {"entry": first})
        same_rows(points, day.get("points"), "undo gives back what was")

        other.pole += 0.35
        (wrong,) = other.sight(crew.new_place(other), "detail")
        other.pole -= 0.35
        brought, again = merge(day, day.daemon, other.daemon, name)
        require(brought["shots"] == len(other.in_job), "a merge that was undone comes whole again", brought)
        mended = day.call("PATCH", f"shots/{wrong.number}", {"target_height": wrong.pole}, crew=name)
        crew_is_true(day, other, name, "the office can correct a crew's shot")

        had = len(other.in_job)
        crew.shoot_detail(other, 2)
        brought, last = merge(day, day.daemon, other.daemon, name)
        require(brought["shots"] == len(other.in_job) - had, "merging again brings only what is new", brought)
        crew_is_true(day, other, name, "the office's correction outlasts the next merge")
    for entry in day.dice.sample([again, mended["effect"]["entry"], last], 3):
        day.call("POST", "undo", {"entry": entry})
    same_rows(points, day.get("points"), "undo gives back what was")


@operation(weight=1, when=lambda day: day.solution == "measured", honest=True)
def hand_the_job_to_the_office(day):
    """The office keeps its job all day, and has no control of its own. So it must see just what the crew does."""
    with closing(day.open(day.folder / "office.job")) as office:
        merge(day, office, day.daemon, "field")
        _, theirs = office.request("GET", "shots", crew="field")
        same_rows([row | {"crew": "field"} for row in day.get("shots")], theirs, "an office sees what its crew does")
        require(merge(day, office, day.daemon, "field")[1] is None, "merging again brings only what is new")
