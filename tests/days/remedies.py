"""What the crew does about mistakes and flags. It goes by its field book, and by what the job shows."""

from itertools import groupby

from tests.days import crew
from tests.days.day import operation, require
from tests.days.evidence import causes_of
from tests.days.field import CODES


def setup_of(day, stand):
    """Find a stand in the job's list by its instrument height. A new orientation follows the setup that it mends."""
    height = stand.told["instrument_height"]
    heights = (stand.height, round(stand.height - 0.5, 3), round(stand.height + 0.5, 3), height)
    found = [setup for setup in day.get("setups") if setup.get("instrument_height") in heights]
    place = 1 if stand.knocked_from else 0
    return found[place] if stand.is_told and place < len(found) else None


def edit_setup(day, setup, changes):
    seen = {"id": setup["id"]} if "id" in setup else {}
    return day.call("PATCH", f"setups/{setup['number']}", changes, **seen)


def confirm(day, setup, stand):
    seen = {"seen": setup["confirm"]["seen"]} if "confirm" in setup else {}
    day.call("POST", "confirm", {"setup": setup["number"]} | seen)
    for reading in stand.in_job():
        reading.is_vouched_for = True


def make_room(day, stand):
    """Move on the later setups that begin among this stand's shots, as they may after a dump."""
    for later in reversed(day.stands[day.stands.index(stand) + 1 :]):
        setup, shots = setup_of(day, later), later.in_job()
        if setup and shots and setup["first_shot"] != shots[0].number:
            edit_setup(day, setup, {"first_shot": shots[0].number})


def insert_setup(day, stand):
    if not stand.in_job():
        return None
    make_room(day, stand)
    return crew.tell_setup(day, stand, first_shot=stand.in_job()[0].number)


def reorient(day, stand):
    before, shots = stand.knocked_from, stand.in_job()
    checks = [reading for reading in shots if reading.name == stand.backsight]
    if not (checks and before.is_told and before.readings[0].number):
        return None
    if any("setup_boundary" in row["flags"] for row in day.get("shots")):
        place_boundaries(day)
    body = {"shot": checks[0].number, "first_shot": shots[0].number}
    is_placed = day.get("shots", after=checks[0].number - 1, limit=1)[0].get("east")
    return day.call("POST", "reorient", body) if is_placed else None


@operation(weight=7, when=lambda day: day.mistakes())
def correct_a_mistake(day):
    mistake = day.dice.choice(day.mistakes())
    day.say(f"the crew finds: {mistake}")
    mistake.mend(mistake)


@operation(weight=3, when=lambda day: day.fixes)
def undo_a_correction(day):
    fix = day.fixes.pop(day.dice.randrange(len(day.fixes)))
    day.call("POST", "undo", {"entry": fix.entry})
    fix.take_back()


@operation(weight=0.7, when=lambda day: day.in_job)
def miscorrect_and_undo(day):
    first, last = sorted(day.dice.choices(range(1, len(day.in_job) + 1), k=2))
    changes = day.dice.choice([{"target_height": 3.0}, {"left_out": True}, {"code": "OOPS"}, {"offset_out": 1.0}])
    before = day.get("shots")
    day.call("PATCH", f"shots/{first}-{last}", changes)
    day.call("POST", "undo")
    require(day.get("shots") == before, "undo gives back what was", f"shots {first}-{last}, {changes}")


@operation(weight=0.7, when=lambda day: day.details())
def recode_a_shot(day):
    reading = day.dice.choice(day.details())
    reading.code = day.dice.choice(CODES)
    day.call("PATCH", f"shots/{reading.number}", {"code": reading.code})


def runs(readings, key=lambda reading: None):
    """Group readings whose numbers follow one another, and whose keys are alike."""
    groups = groupby(enumerate(readings), lambda pair: (pair[1].number - pair[0], key(pair[1])))
    return [[reading for _, reading in group] for _, group in groups]


def flagged(day, *flags):
    return [day.in_job[row["shot"] - 1] for row in day.get("shots") if set(flags) & set(row["flags"])]


def place_boundaries(day):
    """Give the first shot of each setup beside which the job asks for it. Nothing is confirmed."""
    asked = {reading.stand for reading in flagged(day, "setup_boundary")}
    for stand, before in reversed(list(zip(day.stands, [None, *day.stands], strict=False))):
        if asked & {stand, before} and stand.is_told and stand.in_job():
            if setup := setup_of(day, stand):
                edit_setup(day, setup, {"first_shot": stand.in_job()[0].number})
            elif not stand.knocked_from:  # with no shots, it gave way to the setup that was made after it
                insert_setup(day, stand)


def insert_setups_that_gave_way(day):
    """A dump may begin a setup at a later stand's sighting of its backsight, where that stand's setup then hides it."""
    asked = {reading.stand for reading in flagged(day, "unverified")}
    for stand in reversed(day.stands):
        if stand in asked and stand.is_told and not stand.knocked_from and not setup_of(day, stand):
            insert_setup(day, stand)


def give_heights(day):
    if day.typed_pole and day.typed_pole != day.pole:
        crew.type_pole(day, None)
    for run in runs(flagged(day, "target_height_in_doubt", "target_height_conflict"), lambda reading: reading.pole):
        day.call("PATCH", f"shots/{run[0].number}-{run[-1].number}", {"target_height": run[0].pole})
    for reading in flagged(day, "target_height_in_doubt"):  # taken within one of those ranges, and numbered outside it
        day.call("PATCH", f"shots/{reading.number}", {"target_height": reading.pole})


def settle_corrections(day):
    for reading in flagged(day, "correction_in_doubt"):
        for mistake in list(reading.mistakes):
            mistake.mend(mistake)
    for flag in ("correction_in_doubt", "offset_in_doubt"):  # the crew keys no offsets into the instrument
        for reading in flagged(day, flag):
            day.call("PATCH", f"shots/{reading.number}", {"accept": [flag]})


def is_sound(day, stand):
    """Whether the crew could swear to a setup: it and the next are as the field book has them."""
    following = day.stands[day.stands.index(stand) + 1 :][:1]
    spoiled = any(causes_of(day, reading) for reading in stand.readings)
    return not spoiled and all(other.is_told for other in (stand, *following))


def confirm_what_is_known(day):
    """Confirm only what no correction answers, and only where the field book bears the setup out."""
    doubted = {reading.stand for reading in flagged(day, "setup_boundary")}
    # A check that is the first shot after a knock cannot show that the shots before it were sound.
    unverified = {reading.stand for reading in flagged(day, "unverified")}
    for stand in day.stands:
        if stand.knocked_from in unverified and any(first.name == stand.backsight for first in stand.in_job()[:1]):
            doubted.add(stand.knocked_from)
    for stand in day.stands:
        if stand in doubted and is_sound(day, stand) and (setup := setup_of(day, stand)):
            confirm(day, setup, stand)


@operation(weight=3, when=lambda day: day.has_questions)
def answer_the_flags(day):
    place_boundaries(day)
    give_heights(day)
    settle_corrections(day)
    confirm_what_is_known(day)


@operation(weight=3, when=lambda day: day.typed_pole == day.pole != day.keypad and day.is_linked)
def confirm_the_typed_height(day):
    crew.shoot_detail(day, 1)
    is_doubted = flagged(day, "setup_boundary", "unverified") or any(
        row.get("target_height") != day.in_job[row["shot"] - 1].pole for row in day.get("shots")
    )
    if not is_doubted and is_sound(day, day.stand) and (setup := setup_of(day, day.stand)):
        confirm(day, setup, day.stand)
