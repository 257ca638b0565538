"""Work on control, settings, solutions and files: the job file, imports, the compass rule and least squares."""

from contextlib import closing

from tests.days import world
from tests.days.day import operation, require
from tests.days.evidence import doubts
from tests.days.field import CODES, CONTROL, Fix, Mistake, apart
from tests.days.mistakes import may_err


def in_file(day, name):
    return next(point for point in day.file["points"] if point["name"] == name)


def restart(day, edit):
    day.say(f"the job file is edited, {edit}, and the daemon restarted")
    world.start_again(day, day.daemon.path)


def import_point(day, name, values):
    text = f"name,east,north,h\n{name},{values['east']:.4f},{values['north']:.4f},{values['h']:.4f}\n"
    day.say(f"a list has {text.split()[1]}")
    return day.call("POST", "import", text.encode(), name="control.csv", update=True)


def sound_control(day):
    """List the marks that were never mistyped. With one mistake a mark, no two corrections name the same value."""
    return [name for name in CONTROL if name not in day.ever_mistyped] if may_err(day) else []


def mistype(day, mend):
    """Choose a mark and a wrong value for it. `mend(name, key)` corrects it, and gives the answer if undo applies."""
    name, key = day.dice.choice(sound_control(day)), day.dice.choice(["east", "north", "h"])
    wrong = round(day.true(name)[key] + day.dice.choice([-1, 1]) * day.dice.uniform(0.5, 3), 4)
    day.ever_mistyped.append(name)

    def make():
        day.given[name][key], day.mistyped[name] = wrong, mistake

    def put_right(mistake):
        answer = mend(name, key)
        day.given[name][key] = day.true(name)[key]
        del day.mistyped[name]
        if answer:
            day.fixes.append(Fix(answer["effect"]["entry"], make))

    mistake = Mistake(f"{key} of {name} mistyped", put_right)
    make()
    return name, key


@operation(weight=1.5, when=sound_control)
def mistype_control_in_the_job_file(day):
    def mend(name, key):
        true, way = day.true(name), day.dice.choice(["point", "point", "import", "file"])
        if way == "point":
            return day.call("PATCH", f"points/{name}", {key: true[key]})
        if way == "import":
            return import_point(day, name, true)
        in_file(day, name)[key] = true[key]
        return restart(day, f"{name} {key} {true[key]}")

    name, key = mistype(day, mend)
    in_file(day, name)[key] = day.given[name][key]
    restart(day, f"{name} {key} {day.given[name][key]}, which is wrong")


@operation(weight=1, when=sound_control)
def import_wrong_control(day):
    def mend(name, key):
        day.call("POST", "undo", {"entry": entry})

    name, _ = mistype(day, mend)
    entry = import_point(day, name, day.given[name])["effect"]["entry"]


def some_control(day):
    """Choose a mark, most often one whose position has been corrected or must be."""
    return day.dice.choice([*CONTROL, *day.ever_mistyped * 6])


@operation(weight=4, when=lambda day: day.ever_mistyped)
def give_control_a_code(day):
    name, code = some_control(day), day.dice.choice(CODES[:-1])
    day.given[name]["code"] = code
    day.call("PATCH", f"points/{name}", {"code": code})


@operation(weight=4, when=lambda day: day.ever_mistyped)
def add_a_code_in_the_job_file(day):
    name = some_control(day)
    code = day.dice.choice([code for code in CODES[:-1] if code != in_file(day, name).get("code")])
    day.given[name]["code"] = in_file(day, name)["code"] = code
    restart(day, f"{name} code {code}")


@operation(weight=1)
def change_a_tolerance(day):
    key = day.dice.choice(["horizontal", "vertical"])
    value = day.dice.choice([mm / 1000 for mm in range(20, 29) if mm / 1000 != day.file["tolerances"].get(key)])
    day.tolerances[key] = value
    if day.dice.random() < 0.5:
        day.call("PATCH", "settings", {"tolerances": {key: value}})
    else:
        day.file["tolerances"][key] = value
        restart(day, f"{key} tolerance {value}")


def choose_solution(day, solution):
    if not day.call("PUT", "solution", {"solution": solution}, may_refuse=True).get("refused"):
        day.solution = solution
        day.tally[f"times {solution} was put in force"] += 1


def has_closed(day):
    return any(reading.purpose == "check" and reading.stand.station not in CONTROL for reading in day.in_job)


@operation(weight=1.5, when=has_closed, honest=True)
def use_the_compass_rule(day):
    choose_solution(day, "compass")


@operation(weight=1, when=lambda day: day.solution != "measured", honest=True)
def use_the_measured_positions(day):
    choose_solution(day, "measured")


@operation(weight=0.7, honest=True)
def adjust(day):
    """Give whether it was put in force. One that fails its tests is not forced."""
    body = day.daemon.adjustment()
    if body is None or day.call("POST", "adjustments", body, may_refuse=True).get("refused"):
        return False
    day.solution = "adjusted"
    day.tally["times adjusted was put in force"] += 1
    return True


@operation(weight=0.5)
def carry_the_points_to_another_job(day):
    ours = {row["name"]: row for row in day.get("points") if "h" in row}
    text = day.daemon.export(format="csv", rows="points", points=",".join(ours))
    with closing(day.open(day.new_path())) as other:
        other.load_job_file({"crs": day.file["crs"]})
        status, answer = other.request("POST", "import", text, name="points.csv")
        require(status == 200, "a job's export can be imported", answer)
        theirs = {row["name"]: row for row in other.request("GET", "points")[1]}
    require(theirs.keys() == ours.keys(), "points survive export and import", theirs.keys() ^ ours.keys())
    for name, row in ours.items():
        require(apart(row, theirs[name]) < 0.0003, "points survive export and import", f"{row} became {theirs[name]}")
        require(bool(doubts(row)) == bool(doubts(theirs[name])), "doubt travels with a point", f"{name} {row['flags']}")
