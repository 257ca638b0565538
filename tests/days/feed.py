"""Taking from an office: a new point that joins at once, and moved control that waits for the crew."""

from contextlib import closing

from tests.days.day import operation, require
from tests.days.field import CONTROL, apart
from tests.days.invariants import same_rows


def office_sends(day, point):
    day.say(f"the office sends {point}")
    with closing(day.open(day.new_path())) as office:
        office.load_job_file({"crs": day.file["crs"], "points": [point]})
        office.send_feed(day.daemon)


def row_of(day, name):
    return next((row for row in day.get("points") if row["name"] == name), {})


@operation(weight=0.7, honest=True)
def get_a_design_point_from_the_office(day):
    """It moves no shot, and once undone it stays out."""
    shots, name = day.get("shots"), f"LOT{next(day.names)}"
    true = day.true(day.dice.choice(CONTROL))
    point = {"name": name, "role": "design", "east": true["east"] + 7, "north": true["north"], "h": true["h"]}
    office_sends(day, point)
    require(apart(row_of(day, name), point) < 0.0002, "a new point of the office's joins at once", name)
    same_rows(shots, day.get("shots"), "what joins at once moves no shot")
    day.call("POST", "undo")
    office_sends(day, point)
    require(not row_of(day, name), "what was undone is not brought back", name)


@operation(weight=1, honest=True)
def review_control_that_the_office_moved(day):
    """The office is wrong, so the crew keeps its own, or accepts and thinks again."""
    name, metres = day.dice.choice(CONTROL), day.dice.uniform(0.1, 2)
    metres += len(day.diary) / 1000  # Hypothesis repeats its throws, and a change that was declined stays declined
    shots, told = day.get("shots"), day.given[name]
    point = {"name": name, "east": told["east"], "north": told["north"], "h": told["h"] + metres}
    office_sends(day, point)
    same_rows(shots, day.get("shots"), "a change waits for the crew")
    review = day.get("feed")
    shown = [(change["name"], round(abs(change["vertical"]) - metres, 3)) for change in review["waiting"]]
    require(shown == [(name, 0)], "a change is shown with its size", review)
    seen = {"revision": review["revision"]}
    if day.dice.random() < 0.6:
        foreseen = day.call("POST", "feed/preview", seen)["effect"]
        effect = day.call("POST", "feed/accept", seen)["effect"]
        entry = effect.pop("entry")
        same_rows([foreseen], [effect], "accepting does what was shown")
        require(apart(row_of(day, name), point) < 0.0002, "an accepted change is in the job", name)
        day.call("POST", "undo", {"entry": entry})
    day.call("POST", "feed/keep", seen)
    require(not day.get("status")["office"]["waiting"], "a change that was declined does not wait", name)
    same_rows(shots, day.get("shots"), "undo gives back what was")
