"""People's mistakes, each beside the correction that a surveyor makes on finding it."""

import math
from typing import NamedTuple

from tests.days import crew, remedies, world
from tests.days.day import operation
from tests.days.field import CONTROL, Fix, Mistake, Stand

AT_ONCE = 3  # with more, nearly every wrong point would have a hidden mistake to excuse it


class Slip(NamedTuple):
    """A mistake that spoils the next few sights."""

    mistake: Mistake
    sights: int
    pole: float = 0.0  # longer than the job is told
    prism: float = 0.0  # added to each distance


def may_err(day):
    return len(day.mistakes()) + len(day.slips) < AT_ONCE


def carry_on(day):
    """Shoot detail with the mistake in force. A gap in the middle of it is the hardest case for a dump."""
    crew.shoot_detail(day)
    if day.is_linked and day.dice.random() < 0.4:
        world.miss_a_few_shots(day)


def mending_shots(day, changes):
    """Correct the spoiled shots that are in the job, by ranges of their numbers."""

    def mend(mistake):
        for run in remedies.runs([reading for reading in day.in_job if mistake in reading.mistakes]):
            correct(run, mistake)

    def correct(readings, mistake):
        answer = day.call("PATCH", f"shots/{readings[0].number}-{readings[-1].number}", changes(readings[0]))
        for reading in readings:
            reading.mistakes.remove(mistake)

        def take_back():
            for reading in readings:
                reading.mistakes.append(mistake)

        day.fixes.append(Fix(answer["effect"]["entry"], take_back, mistake, readings))

    return mend


@operation(weight=2.5, when=lambda day: may_err(day) and crew.can_change_pole(day))
def wrong_pole_height(day):
    mistake = Mistake("wrong pole height", mending_shots(day, lambda reading: {"target_height": reading.pole}))
    day.slips.append(Slip(mistake, day.dice.choice([1, 1, 2, 4, 6]), pole=day.dice.randint(300, 900) / 1000))
    work = [carry_on, carry_on, crew.set_up, *([crew.traverse_on] if crew.unshot_pegs(day) else [])]
    day.dice.choice(work)(day)


@operation(weight=1.5, when=lambda day: may_err(day) and not any(slip.prism for slip in day.slips))
def wrong_prism(day):
    mistake = Mistake("wrong prism", mending_shots(day, lambda reading: {"prism": {"set_mm": 0, "actual_mm": -30}}))
    day.slips.append(Slip(mistake, day.dice.randint(3, 9), prism=0.030))
    carry_on(day)


@operation(weight=1, when=lambda day: day.typed_pole and day.is_linked and crew.can_change_pole(day))
def leave_a_typed_height_in_force(day):
    """This is no `Mistake`, since it has no excuse: the instrument sends the true height with every shot."""
    day.pole = day.keypad = day.new_pole_height()
    day.has_questions = True
    day.say(f"the pole is {day.pole} m and the instrument is told, but the laptop still has {day.typed_pole} m")
    crew.shoot_detail(day)


@operation(weight=1.5, when=may_err)
def wrong_name(day):
    """A point of detail gets the name of another, or of control."""
    taken = [reading.name for reading in day.details()] * 2 + [crew.other_control(day)]
    called = day.dice.choice(taken)
    (reading,) = day.sight(crew.new_place(day), "detail", called=called)

    def take_back():
        reading.called = called
        reading.mistakes.append(mistake)

    def mend(mistake):
        if reading.number:
            answer = day.call("PATCH", f"shots/{reading.number}", {"name": reading.name})
            reading.called = reading.name
            reading.mistakes.remove(mistake)
            day.fixes.append(Fix(answer["effect"]["entry"], take_back))

    mistake = Mistake(f"{reading.name} named {called}", mend)
    reading.mistakes.append(mistake)


@operation(weight=1, when=may_err)
def hold_the_backsight_off_its_mark(day):
    """The prism stands on another nail, to one side. That turns the whole setup, and leaves no residual."""
    stand, aside = crew.carry_tripod(day), day.dice.randint(500, 1200) / 1000
    crew.tell_setup(day, stand)
    line = stand.station, stand.backsight
    distance, azimuth = day.world.distance(*line), day.world.azimuth(*line)
    turn = math.asin(aside / distance)
    nail = day.world.toward(stand.station, azimuth - turn, distance * math.cos(turn), day.places[stand.backsight].h)
    mistake = Mistake("prism off the mark", mending_shots(day, lambda reading: {"offset_right": aside}))
    day.sight(stand.backsight, "backsight", place=nail, mistakes=[mistake])


def mistype_setup(day, stand, key, wrong):
    right = stand.told[key]

    def make():
        stand.told[key] = wrong
        stand.mistakes.append(mistake)

    def mend(mistake):
        if setup := remedies.setup_of(day, stand):
            answer = remedies.edit_setup(day, setup, {key: right})
            stand.told[key] = right
            stand.mistakes.remove(mistake)
            day.fixes.append(Fix(answer["effect"]["entry"], make))

    mistake = Mistake(f"{key} {wrong} for {right}", mend)
    make()
    crew.tell_setup(day, stand)
    crew.shoot_backsight(day)


@operation(weight=1, when=may_err)
def wrong_instrument_height(day):
    stand = crew.carry_tripod(day)
    mistype_setup(day, stand, "instrument_height", round(stand.height + day.dice.choice([-0.5, 0.5]), 3))


@operation(weight=0.7, when=may_err)
def wrong_station_name(day):
    stand = crew.carry_tripod(day)
    others = [name for name in CONTROL if name not in (stand.station, stand.backsight)]
    mistype_setup(day, stand, "station", day.dice.choice(others))


def leave_untold(day, stand, what, tell):
    """`tell` makes the setup that the job lacks and gives the answer, or None if the job lacks the shots for it."""

    def make():
        stand.is_told = False
        stand.mistakes.append(mistake)

    def mend(mistake):
        if answer := tell():
            stand.is_told = True
            stand.mistakes.remove(mistake)
            day.fixes.append(Fix(answer["effect"]["entry"], make))

    mistake = Mistake(what, mend)
    make()


@operation(weight=2, when=may_err)
def forget_the_setup(day):
    stand = crew.carry_tripod(day)
    leave_untold(day, stand, f"no setup on {stand.station}", lambda: remedies.insert_setup(day, stand))
    crew.shoot_backsight(day)
    carry_on(day)


@operation(weight=2, when=lambda day: may_err(day) and not day.stand.knocked_from)
def knock_the_circle(day):
    before, turn = day.stand, day.dice.choice([-1, 1]) * day.dice.uniform(0.15, 2)
    stand = Stand(before.station, before.backsight, before.height, before.told, knocked_from=before)
    day.stands.append(stand)
    day.sensor.set_up(day.sensor.setup._replace(orientation=day.sensor.setup.orientation + math.radians(turn)))
    day.say(f"the circle slips by {turn:.2f}°")
    leave_untold(day, stand, f"knock on {stand.station}", lambda: remedies.reorient(day, stand))
    carry_on(day)
