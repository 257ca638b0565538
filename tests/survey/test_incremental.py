"""What is kept solved through shots and corrections equals what is solved from nothing."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from collector.job.state.surveys import Surveys
from collector.survey.observations.readings import Readings
from collector.survey.points.point_table import shot_table
from collector.survey.setups import chain
from collector.survey.setups.solved_setup import Solution
from collector.survey.setups.traverse import find_traverses
from tests.support.desk import WORLD, Desk, point

ROUTES = [
    ["B", "A", "T1", "F", "A", "B"],
    ["B", "A", "T1", "T2", "T3", "T4", "C", "D"],
    ["T1", "T2", "P1", "P2", "T2"],
    ["A", "T1", "P3", "B"],
]


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path / "a.job", points=[point(name, sigma=0.003) for name in "ABCD"], accuracy={})
    yield desk
    desk.close()


def from_nothing(state):
    """Solve the job afresh, and under the compass rule once more for each traverse."""
    state.readings.forget_index()
    survey = measured = Surveys().measured(state)
    while state.solutions.chosen == "compass" and (found := [t for t in find_traverses(survey) if t.adjusted]):
        survey = replace(measured, solution=Solution("compass", {**survey.solution.positions, **found[0].adjusted}))
        survey.redeclare(measured.declarations)
    return described(survey)


def described(survey):
    table = shot_table(survey, np.arange(len(survey.readings)))
    numbers = np.array([table.numbers[key] for key in ("east", "north", "h", "sigma_east", "sigma_north")])
    return numbers, table.flags.tolist(), [sorted(map(str, setup.concerns)) for setup in survey.setups]


def assert_alike(found, expected):
    np.testing.assert_allclose(found[0], expected[0], rtol=0, atol=1e-7)
    assert found[1:] == expected[1:]


def correct_something(desk, chance):
    count = len(desk.get("shots"))
    changes = chance.choice(
        [
            {"name": chance.choice(["X", "Y", "T1", "T2", "A", "C"])},
            {"left_out": chance.random() < 0.5},
            {"target_height": chance.choice([1.6, 1.9])},
            {"role": chance.choice(["shot", "check", "backsight"])},
            {"offset_right": chance.choice([0.004, 0.3])},
        ]
    )
    entry = desk.call("PATCH", f"shots/{chance.randint(1, count)}", changes, force=True).get("entry")
    if entry and chance.random() < 0.6:
        desk.call("POST", "undo", {"entry": entry}, force=True)


@pytest.mark.parametrize("seed", range(6))
def test_any_shots_and_corrections_leave_the_survey_that_a_fresh_solving_gives(desk, seed):
    chance = random.Random(seed)

    def compare():
        desk.do(lambda engine: assert_alike(described(engine.state.survey), from_nothing(engine.state)))

    for number, route in enumerate([ROUTES[seed % 2], *chance.sample(ROUTES, 2)]):
        for back, (station, fore) in zip(route, pairwise(route[1:]), strict=False):
            desk.stand(station)
            desk.call("POST", "setups", {"station": station, "backsight": back, "instrument_height": 1.5}, force=True)
            desk.shoot(back)
            desk.stand(station, orientation=1.0 + math.radians(chance.gauss(0, 6) / 3600))
            desk.shoot(fore, WORLD.toward(station, chance.random(), 20))
            compare()
            if number and chance.random() < 0.7:
                correct_something(desk, chance)
                compare()
        if number == 0 and seed > 1:
            desk.call("PUT", "solution", {"solution": "compass"})


def test_correcting_a_side_shot_or_a_code_solves_nothing_again(desk):
    desk.set_up("A", "B")
    desk.shoot("B", "P1")
    (before,) = desk.do(lambda engine: engine.state.survey.setups)
    desk.call("PATCH", "shots/2", {"name": "WELL", "target_height": 2.0})
    desk.call("PATCH", "points/A", {"code": "PEG"})
    assert desk.do(lambda engine: engine.state.survey.setups[0]) is before
    assert desk.point("A")["code"] == "PEG"


def test_condensing_the_errors_of_a_traverse_changes_no_sigma_and_no_verdict(desk, monkeypatch):
    for route in ROUTES:
        for back, (station, fore) in zip(route, pairwise(route[1:]), strict=False):
            desk.set_up(station, back)
            desk.shoot(back, fore)
    whole = desk.do(lambda engine: from_nothing(engine.state))
    monkeypatch.setattr(chain, "MOST_SOURCES", 5)
    assert desk.do(lambda engine: any(s.station.errors.condensed for s in Surveys().measured(engine.state).setups))
    assert_alike(desk.do(lambda engine: from_nothing(engine.state)), whole)


@pytest.mark.parametrize("seed", range(20))
def test_renaming_leaves_the_index_that_indexing_afresh_gives(seed, monkeypatch):
    monkeypatch.setattr("collector.survey.observations.name_index.RECENT", 2)
    chance, readings, names = random.Random(seed), Readings(), ["", *"ABCDEF"]
    new = readings.add(chance.choices(names, k=30), [""] * 30)
    faces = np.array(chance.choices([0, 1], k=30))
    readings.hz[new], readings.zenith[new] = faces * math.pi, math.pi / 2 + faces * math.pi
    readings.slope_distance[new] = chance.choices([10, math.nan], k=30)

    def index():
        columns = readings.name_id[:], readings.first_fix[readings.name_id[:]], readings.other_face[:]
        return dict(readings.ids), [column.tolist() for column in columns]

    index()
    for _ in range(10):
        readings.rename(np.array(chance.sample(range(30), 3)), chance.choices([*names, "G"], k=3))
        kept = index()
        readings.forget_index()
        assert kept == index()


def test_a_repeated_side_shot_is_compared_with_its_first_and_solves_no_setup(desk, mocker):
    desk.stand("A")
    desk.call("POST", "setups", {"station": "A", "backsight": "B", "instrument_height": 1.5})
    desk.shoot("B")
    desk.shoot(WORLD.toward("A", 1.0, 20), name="X")
    solve = mocker.spy(chain, "solve")
    desk.shoot(WORLD.toward("A", 1.0, 20.5), name="X")
    repeat = desk.get("shots")[-1]
    assert solve.call_count == 0
    assert repeat["flags"] == ["repeat_differs"]
    assert math.hypot(repeat["repeat"]["east"], repeat["repeat"]["north"]) == pytest.approx(0.5, abs=0.002)
    desk.do(lambda engine: assert_alike(described(engine.state.survey), from_nothing(engine.state)))


def test_a_repeat_of_a_backsight_that_only_its_shot_names_is_a_check(desk):
    desk.stand("A")
    desk.call("POST", "setups", {"station": "A", "backsight": "B", "instrument_height": 1.5})
    desk.shoot("B")
    mark = WORLD.toward("A", 1.0, 80)
    desk.shoot(mark, name="X")
    desk.stand("C")
    desk.call("POST", "setups", {"station": "C", "instrument_height": 1.5}, force=True)
    desk.call("PATCH", "next", {"role": "backsight", "name": "X"})
    desk.shoot(mark, name="X")
    desk.stand("C", orientation=1.01)
    desk.shoot(mark, name="X")
    assert desk.get("shots")[-1]["check"]["passed"] is False
