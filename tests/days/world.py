"""What befalls a crew: a lost link, a killed daemon, and a second device that acts between a look and an action."""

from tests.days import crew, remedies
from tests.days.day import operation, require
from tests.days.invariants import same_rows


def unplug(day):
    day.is_linked, day.has_questions = False, True
    day.daemon.link_changed("lost")
    day.say("the link is lost")


@operation(weight=10, when=lambda day: not day.is_linked)
def plug_in(day):
    if not day.is_linked:
        day.is_linked = True
        day.daemon.link_changed("connected")
        day.say("the link is back")


def lose_and_regain_link(day):
    unplug(day)
    plug_in(day)


@operation(weight=2, when=lambda day: day.is_linked)
def lose_the_link(day):
    """It stays down while the day goes on."""
    unplug(day)
    crew.shoot_detail(day, 1)


@operation(weight=3, when=lambda day: day.is_linked)
def miss_a_few_shots(day):
    unplug(day)
    crew.shoot_detail(day, day.dice.randint(1, 2))
    plug_in(day)
    after = len(day.in_job) + 1
    crew.shoot_detail(day, 1)
    if day.model == "trimble-3305":
        require(after in day.get("status").get("missed_before", ()), "a jump in the addresses is told", f"shot {after}")


@operation(weight=1, when=lambda day: day.is_linked)
def break_off_inside_a_record(day):
    day.is_linked = False
    (reading,) = day.sight(crew.new_place(day), "detail")
    cut = day.dice.randrange(1, len(reading.line) - 10)
    day.say(f"  but its first {cut} bytes arrive")
    day.daemon.receive(reading.line[:cut])
    if day.dice.random() < 0.5:
        kill(day)
    lose_and_regain_link(day)


def start_again(day, path):
    """Stop the daemon, and start one on that file as `collector run` does."""
    day.daemon.close()
    day.daemon = day.open(path)
    day.daemon.load_job_file(day.file)
    day.daemon.link_changed("waiting")
    if day.is_linked:
        day.daemon.link_changed("connected")
    day.daemon.follow(day.last_event)
    day.has_questions = True


@operation(weight=1.5)
def kill(day):
    day.say("the daemon is killed, and started again")
    before = {route: day.get(route) for route in ("shots", "points", "setups")}
    day.daemon.copy_files(path := day.new_path())
    start_again(day, path)
    for route, rows in before.items():
        same_rows(rows, day.get(route), "a reopened job is the same")


def refused_as_changed(day, method, route, body=None, **query):
    answer = day.call(method, route, body, may_refuse=True, **query)
    require(answer.get("changed"), "an action on what has changed is refused", f"{method} /{route}")


def says_what_it_saw(day):
    """Whether the product takes the keys that carry what a user saw. Without them, these operations fail on effect."""
    return "now" in day.get("status")


@operation(weight=0.7, when=crew.can_stake)
def store_a_stake_while_the_phone_measures(day):
    if target := crew.begin_staking(day):
        _, seen = crew.take_trial(day, target, 0.04)
        crew.take_trial(day, target, 5.0)
        if "move" in seen:
            keys = {key: seen[key] for key in ("shot", "target") if "stale_after" in seen}
            refused_as_changed(day, "POST", "stakeout/store", {"force": True} | keys)
        day.call("DELETE", "stakeout")


@operation(weight=0.5, when=lambda day: day.is_linked)
def name_the_next_shot_while_it_is_taken(day):
    seen = {"after_shot": day.get("status")["shots"]} if says_what_it_saw(day) else {}
    crew.shoot_detail(day, 1)
    refused_as_changed(day, "PATCH", "next", {"name": "CORNER"} | seen)


@operation(weight=0.5)
def arm_a_check_while_the_phone_sets_up(day):
    setup = day.get("status")["setup"]
    crew.tell_setup(day, crew.carry_tripod(day))
    seen = {"setup_id": setup["id"]} if "id" in setup else {}
    refused_as_changed(day, "PATCH", "next", {"role": "check"} | seen)
    crew.shoot_backsight(day)


@operation(weight=3, when=lambda day: day.is_linked and day.stand.knocked_from and not day.stand.is_told)
def confirm_while_a_check_fails(day):
    seen = day.get("status")["setup"]
    crew.check_backsight(day)
    if {"check_failed", "unverified"} <= set(day.get("shots")[-1]["flags"]):
        refused_as_changed(day, "POST", "confirm", {"seen": seen["confirm"]["seen"]} if "confirm" in seen else {})


def forgotten_earlier(day):
    untold = [stand for stand in day.stands[:-1] if not (stand.is_told or stand.knocked_from) and stand.in_job()]
    return untold if day.stand.is_told and day.stand.in_job() else []


@operation(weight=3, when=forgotten_earlier)
def edit_a_setup_while_the_phone_inserts_one(day):
    seen = remedies.setup_of(day, day.stand)
    (mistake,) = forgotten_earlier(day)[0].mistakes
    mistake.mend(mistake)
    if seen and (remedies.setup_of(day, day.stand) or seen)["number"] != seen["number"]:
        keys = {"id": seen["id"]} if "id" in seen else {}
        refused_as_changed(day, "PATCH", f"setups/{seen['number']}", {"instrument_height": 1.234}, **keys)


@operation(weight=0.5, when=lambda day: day.is_linked and day.missed())
def accept_a_dump_that_is_still_arriving(day):
    lines, cut = [reading.line for reading in day.readings], day.readings.index(day.missed()[-1])
    day.call("POST", "dump")
    day.daemon.receive(b"".join(lines[:cut]))
    seen = day.get("dump")["new"]
    day.daemon.receive(b"".join(lines[cut:]))
    refused_as_changed(day, "POST", "dump/accept", new=seen)
    day.call("DELETE", "dump")
