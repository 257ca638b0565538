"""The crew's honest work: setting up, traversing, shooting detail, checking and staking."""

import math

from tests.days.day import operation, require
from tests.days.evidence import RIGHT, causes_in_stand
from tests.days.field import CODES, CONTROL, DESIGN, FREE, PEGS, Stand
from tests.days.product import Setup


def some_faces(day):
    return (1, 2) if day.dice.random() < 0.25 else (1,)


def unshot_pegs(day):
    return [peg for peg in PEGS if all(reading.name != peg for reading in day.readings)]


def carry_tripod(day, station=None):
    """Move to a peg that was shot from here, or to control, without telling the job yet."""
    if not day.stands:
        station, backsight = day.dice.sample(CONTROL, 2)
    else:
        backsight = day.stand.station
        if day.stand.knocked_from and not any(reading.name == day.stand.backsight for reading in day.stand.readings):
            check_backsight(day)  # nothing could mend a knock once the tripod is lifted
        ahead = [reading.name for reading in day.stand.readings if reading.purpose == "foresight"]
        station = station or day.dice.choice(ahead or [name for name in CONTROL if name != backsight])
    height, marks = day.new_instrument_height(), FREE.get(station, [backsight])
    told = {"station": station, "instrument_height": height, "backsight": marks}
    day.stands.append(Stand(station, marks[0], height, told))
    day.sensor.set_up(Setup(station, height, day.dice.uniform(0, math.tau)))
    day.time += 600
    day.say(f"the tripod is on {station}, {height} m high")
    return day.stand


def tell_setup(day, stand, **more):
    """A peg that was shot while the link was down is unknown to the job, so the crew may have to insist."""
    answer = day.call("POST", "setups", stand.told | more, may_refuse=True)
    if answer.get("refused"):
        require(answer.get("can_force") and (day.missed() or day.mistakes()), "a sound request is taken", answer)
        answer = day.call("POST", "setups", stand.told | more, force=True)
    stand.is_told = True
    return answer


def shoot_backsight(day):
    for name in day.stand.told["backsight"]:
        day.sight(name, "backsight", faces=some_faces(day))


@operation(weight=3, honest=True)
def set_up(day, station=None):
    tell_setup(day, carry_tripod(day, station))
    shoot_backsight(day)


def unused_free_stations(day):
    return [name for name in FREE if all(stand.station != name for stand in day.stands)]


@operation(weight=1, when=unused_free_stations, honest=True)
def set_up_a_free_station(day):
    set_up(day, day.dice.choice(unused_free_stations(day)))


@operation(weight=2, when=unshot_pegs, honest=True)
def shoot_a_peg(day):
    return day.sight(day.dice.choice(unshot_pegs(day)), "foresight", faces=day.dice.choice([(1,), (1, 2)]))[0].name


@operation(weight=4, when=unshot_pegs, honest=True)
def traverse_on(day):
    set_up(day, shoot_a_peg(day))


def other_control(day):
    return day.dice.choice([name for name in CONTROL if name not in (day.stand.station, *day.stand.told["backsight"])])


@operation(weight=4, when=lambda day: day.stand.station in PEGS, honest=True)
def close_the_traverse(day):
    end = other_control(day)
    day.sight(end, "check", faces=some_faces(day))
    if day.dice.random() < 0.5:
        set_up(day, end)
        check_other_control(day)


@operation(weight=3, honest=True)
def check_backsight(day):
    day.sight(day.stand.backsight, "check")


@operation(weight=1, honest=True)
def check_other_control(day):
    day.sight(other_control(day), "check")


def new_place(day):
    """Choose a point of detail. A day with noise has long sights too; on the others, rounding alone would show."""
    name, dice = next(day.names), day.dice
    distance = dice.uniform(300, 900) if day.honest and dice.random() < 0.2 else dice.uniform(15, 150)
    h = day.places[day.stand.station].h + dice.uniform(-5, 5)
    azimuth = dice.uniform(0, math.tau)
    while (place := day.world.toward(day.stand.station, azimuth, distance, h)) in day.places.values():
        distance += 3  # Hypothesis repeats its throws, and two points at one place are one vertex of a line
    day.places[name] = place
    return name


@operation(weight=6, honest=True)
def shoot_detail(day, count=None):
    for _ in range(count or day.dice.randint(1, 3)):
        day.sight(new_place(day), "detail", faces=some_faces(day), code=day.dice.choice(CODES))


@operation(weight=2, when=lambda day: day.details(), honest=True)
def shoot_a_point_again(day):
    first = day.dice.choice(day.details())
    day.sight(first.name, "detail", code=first.code)


def can_change_pole(day):
    return not any(slip.pole for slip in day.slips)


@operation(weight=2, when=can_change_pole, honest=True)
def change_the_pole(day):
    """The crew keys the height into the instrument, and types it too if the laptop's is in force."""
    day.pole = day.keypad = day.new_pole_height()
    day.say(f"the pole is {day.pole} m, and the instrument is told")
    if day.typed_pole:
        type_pole(day, day.pole)


@operation(weight=1.5, when=can_change_pole)
def type_a_pole_height(day):
    day.pole, day.has_questions = day.new_pole_height(), True
    day.say(f"the pole is {day.pole} m, and only the laptop is told")
    type_pole(day, day.pole)


def type_pole(day, height):
    day.typed_pole = height
    day.call("PATCH", "next", {"target_height": height})


def can_stake(day):
    return day.is_linked and unstaked(day) and day.stand.is_told and day.stand.readings[0:1] == day.stand.in_job()[:1]


def unstaked(day):
    return [name for name in DESIGN if all(reading.name != f"{name}-staked" for reading in day.readings)]


def take_trial(day, target, off):
    """Stand the pole that far from the design point, and give the reading and the guidance."""
    name = next(day.names)
    day.places[name] = day.world.toward(target, day.dice.uniform(0, math.tau), off)
    (reading,) = day.sight(name, "trial")
    guidance = day.get("stakeout")
    if not (day.honest or day.has_questions or day.solution != "measured"):
        miss = guidance.get("move", {}).get("distance", math.nan)
        is_excused = reading.mistakes or causes_in_stand(day, day.stand)
        require(is_excused or abs(miss - off) < RIGHT, "the guidance is true", f"{miss:.3f} m for {off:.3f} m")
    return reading, guidance


def store_stake(day, reading, target, **seen):
    if not day.call("POST", "stakeout/store", seen, may_refuse=True).get("refused"):
        day.places[f"{target}-staked"] = day.places[reading.name]
        reading.purpose, reading.name, reading.called = "staked", f"{target}-staked", f"{target}-staked"
        day.tally["stakes stored"] += 1


def begin_staking(day):
    """Give the target, or None if the job cannot guide from this setup."""
    target = day.dice.choice(unstaked(day))
    return None if day.call("PUT", "stakeout", {"target": target}, may_refuse=True).get("refused") else target


@operation(weight=1.5, when=can_stake, honest=True)
def stake(day):
    if target := begin_staking(day):
        take_trial(day, target, day.dice.uniform(0.3, 3))
        store_stake(day, take_trial(day, target, 0.004)[0], target)
        day.call("DELETE", "stakeout")
