"""Merging job files. True places come from PROJ, by the simulator's world."""

import shutil
import sqlite3
from contextlib import closing
from itertools import permutations
from pathlib import Path

import pytest

from collector.engine import corrections
from collector.engine.crews.merging import CrewNameTaken, OtherJob, preview_merge
from collector.engine.crews.receiving import receive
from collector.errors import Conflict, UserError
from collector.job.actions.kinds import ShotChanges
from collector.job.store.glance import glance_at
from collector.job.store.journal import Journal
from collector.job.store.rows import Rows
from collector.survey.spec import SetupSpec
from tests.support.crews import beside, site_of
from tests.support.desk import WORLD, miss, point

NEAR = 0.0005


@pytest.fixture
def site(tmp_path):
    yield from site_of(tmp_path)


@pytest.fixture
def north(site):
    return site("north").from_a(_101="P1", _102="P2")


@pytest.fixture
def south(site):
    return site("south").from_a(_101="P3")


def assert_at(desk, **places):
    points = desk.points()
    for name, place in places.items():
        assert miss(points[name.lstrip("_").replace("__", ":")], place) < NEAR, name


def correct_shot(desk, crew, shot, **changes):
    return desk.as_crew(crew, lambda engine: corrections.edit_shots(engine, shot, shot, ShotChanges(**changes)))


def test_two_crews_points_of_one_name_stay_apart(site, north, south):
    office = site("office")
    report = office.merge(north, south)
    assert [(row["crew"], row["shots"], row["setups"]) for row in report["brought"]] == [
        ("north", 3, 1),
        ("south", 2, 1),
    ]
    for _ in range(2):
        points = office.points()
        assert list(points) == ["A", "B", "north:101", "north:102", "south:101"]
        assert [row.get("crew") for row in points.values()] == [None, None, "north", "north", "south"]
        assert_at(office, north__101="P1", north__102="P2", south__101="P3")
        office.reopen()


def test_a_crew_keeps_its_own_names_when_it_merges_another(north, south):
    north.merge(south)
    north.shoot_as("103", "F")
    assert_at(north, _101="P1", _103="F", south__101="P3")


def test_merging_again_brings_only_what_is_new_and_each_merge_can_be_undone(site, north):
    office = site("office")
    office.merge(north)
    assert "effect" not in office.merge(north)
    north.shoot_as("103", "F")
    north.call("PATCH", "shots/2", {"name": "OLD"})
    (brought,) = office.merge(north)["brought"]
    assert (brought["shots"], brought["corrections"], brought["is_new"]) == (1, 1, False)
    assert_at(office, north__OLD="P1", north__103="F")
    office.call("POST", "undo", {})
    assert list(office.points()) == ["A", "B", "north:101", "north:102"]
    office.call("POST", "undo", {})
    assert list(office.points()) == ["A", "B"]
    office.merge(north)
    assert_at(office, north__OLD="P1", north__103="F")


def test_the_order_of_merges_does_not_matter(site, north, south):
    early = site.copy(north, "early")
    north.shoot_as("103", "F")
    results = []
    for number, order in enumerate(permutations([early, north, south])):
        office = site(f"office{number}")
        for job in order:
            office.merge(job)
        results.append(office.points())
    assert all(result == results[0] for result in results)
    assert "north:103" in results[0]


def test_a_preview_changes_nothing(site, north):
    office = site("office")
    office.reopen()
    before = office.job.read_bytes()
    assert preview_merge(office.job, [OtherJob(north.job)])["brought"][0]["shots"] == 3
    assert office.job.read_bytes() == before


def test_the_projects_control_stands_and_better_control_moves_every_crew(site, north):
    rough = point("A") | beside("A", 90, 0.3)._asdict()
    south = site("south", points=[rough, point("B")]).from_a(_101="P3")
    office = site("office", points=[rough, point("B")])
    report = office.merge(north, south)
    assert [(row["crew"], row["name"], row["kind"]) for row in report["control"]] == [("north", "A", "differs")]
    assert report["control"][0]["horizontal"] == pytest.approx(0.3, abs=NEAR)
    assert miss(office.points()["north:101"], "P1") > 0.2
    assert office.decide(take=["north:A"])["shots_moved"] == 5
    assert_at(office, north__101="P1", south__101="P3")


def test_a_crews_own_control_serves_it_alone_until_it_is_taken(site, north):
    south = site("south", "A")
    south.call("POST", "setups", {"station": "A", "instrument_height": 1.5, "backsight": "B"}, force=True)
    south.shoot("B")
    south.shoot_as("101", "P3")
    office = site("office", "A")
    report = office.merge(north, south)
    assert [row["unplaced"] for row in report["crews"]] == [0, 2]
    assert_at(office, north__101="P1", north__B="B")
    office.decide(take_new=True)
    assert_at(office, B="B", north__101="P1", south__101="P3")


def test_a_crews_point_is_not_mistaken_for_a_given_point_of_the_same_name(site):
    crew = site("north").from_a(C="T1", F="F")
    crew.set_up("C", "A")
    crew.stand("T1")
    crew.shoot("A")
    crew.shoot_as("101", "T2")
    office = site("office", "ABCF")
    assert [(row["name"], row["kind"]) for row in office.merge(crew)["control"]] == [("C", "namesake")]
    assert_at(office, C="C", north__C="T1", north__101="T2")
    assert "north:F" not in office.points()


def test_an_empty_job_takes_the_first_crews_system(site, north):
    office = site("office", "", crs=None)
    assert office.merge(north)["system"] == glance_at(office.job).crs == "EPSG:31982"
    assert_at(office, north__101="P1")


def test_control_on_another_grid_of_the_datum_is_carried_over(site):
    on_grid = [dict(zip(("east", "north"), WORLD.grid(n), strict=True), name=n, h=WORLD.marks[n].h) for n in "AB"]
    crew = site("north", points=on_grid).from_a(_101="P1")
    office = site("office", "C", crs="EPSG:31981")
    (row,) = office.merge(crew)["crews"]
    assert [note.code for note in row["notes"]] == ["crews.other_grid"]
    assert_at(office, north__101="P1")


def test_site_coordinates_are_never_read_as_the_projects(site):
    crew = site("north", crs=None, points=[{"name": "A", "east": 237000, "north": 6709000, "elevation": 9}])
    crew.set_up("A", azimuth=0.0)
    crew.shoot_as("101", "P1")
    office = site("office")
    (row,) = office.merge(crew)["crews"]
    assert (row["system"], row["unplaced"]) == ("other", 1)


def test_only_the_first_crew_may_assume_a_station(site):
    crews = [site(name, "", crs=None) for name in ("north", "south")]
    for crew in crews:
        crew.set_up("A")
        crew.shoot_as("101", "P1")
    assert [row["unplaced"] for row in site("office", "", crs=None).merge(*crews)["crews"]] == [0, 1]


def test_a_site_far_from_its_zero_keeps_its_scale_in_an_office(site):
    given = [{"name": "A", "east": 237000, "north": 6709000, "elevation": 100}]
    crew = site("north", crs=None, points=given)
    crew.set_up("A", azimuth=0.0)
    crew.shoot_as("101", "T1")
    office = site("office", crs=None, points=given)
    office.merge(crew)
    for key in ("east", "north", "elevation"):
        assert office.points()["north:101"][key] == pytest.approx(crew.points()["101"][key], abs=1e-6)


def test_two_jobs_with_one_crew_name_need_another(site, north):
    other = site("other", crew="north").from_a(_101="P3")
    office = site("office")
    office.merge(north)
    with pytest.raises(CrewNameTaken):
        office.merge(other)
    office.merge(OtherJob(other.job, "west"))
    other.shoot_as("102", "F")
    office.merge(other)
    assert_at(office, north__101="P1", west__101="P3", west__102="F")


def test_an_offices_correction_survives_later_merges_and_can_be_undone(site):
    crew = site("north").from_a()
    crew.shoot_as("101", "P1", says=2.0)
    office = site("office")
    office.merge(crew)
    effect = correct_shot(office, "north", 2, target_height=1.6)
    assert effect["largest_vertical"] == pytest.approx(0.4, abs=NEAR)
    crew.call("PATCH", "shots/2", {"target_height": 1.0, "code": "TREE"})
    crew.shoot_as("102", "P2")
    office.merge(crew)
    for _ in range(2):
        assert_at(office, north__101="P1", north__102="P2")
        assert office.points()["north:101"]["code"] == "TREE"
        office.reopen()
    undone = office.call("POST", "undo", {"entry": effect["entry"]})["effect"]
    assert undone["largest_vertical"] == pytest.approx(0.6, abs=NEAR)


def test_an_office_adds_the_setup_that_a_crew_forgot(site):
    crew = site("north").from_a(T1="T1")
    crew.stand("T1")
    crew.shoot("A")
    crew.shoot_as("101", "T2")
    office = site("office")
    office.merge(crew)
    setup = SetupSpec(station="T1", backsight=("A",), instrument_height=1.5, first_shot=3)
    office.as_crew("north", lambda engine: corrections.add_setup(engine, setup))
    crew.shoot_as("102", "F")
    office.merge(crew)
    assert_at(office, north__101="T2", north__102="F")
    with pytest.raises(Conflict):
        office.as_crew("north", lambda engine: corrections.add_setup(engine, SetupSpec(station="A")))


def test_crews_stand_on_each_others_marks_and_follow_their_corrections(site):
    north, south = site("north").from_a(), site("south").from_a()
    north.shoot_as("T1", "T1", says=2.0)
    south.merge(north)
    south.set_up("north:T1", "A")
    south.stand("T1")
    south.shoot("A")
    south.shoot_as("T2", "T2")
    north.merge(south)
    north.set_up("south:T2", "T1")
    north.stand("T2")
    north.shoot("T1")
    north.shoot_as("101", "T3")
    assert miss(north.points()["101"], "T3") == pytest.approx(0.4, abs=0.002)
    north.call("PATCH", "shots/2", {"target_height": 1.6})
    office = site("office")
    office.merge(north, south)
    for desk, name in ((north, "101"), (office, "north:101")):
        assert miss(desk.points()[name], "T3") < 0.002
    assert list(office.points()) == ["A", "B", "north:T1", "north:101", "south:T2"]


def test_copies_of_a_job_keep_both_days_and_count_the_shared_work_once(site):
    north = site("north")
    north.call("POST", "setups", {"station": "A", "instrument_height": 1.2, "backsight": "B"})
    north.shoot("B")
    north.shoot_as("101", "P1")
    copy = site.copy(north, "copy")
    north.shoot_as("102", "P2")
    copy.shoot_as("102", "P3")
    copy.call("PATCH", "setups/1", {"instrument_height": 1.5})
    office = site("office")
    report = office.merge(north, copy)
    assert [(row["name"], row["shots"], row.get("copy_of")) for row in report["crews"]] == [
        ("north", 3, None),
        ("north-2", 1, "north"),
    ]
    assert list(office.points()) == ["A", "B", "north:101", "north:102", "north-2:102"]
    assert_at(office, north__101="P1", north__102="P2", **{"north-2:102": "P3"})
    north.merge(copy)
    assert list(north.points()) == ["A", "B", "101", "102", "north-2:102"]
    assert_at(north, _101="P1", _102="P2", **{"north-2:102": "P3"})


def test_a_backup_of_the_job_itself_brings_nothing(site, north):
    report = north.merge(site.copy(north, "backup"), north)
    assert ([row["has_news"] for row in report["brought"]], report["crews"]) == ([False, False], [])


@pytest.mark.parametrize(
    "fixture", sorted((Path(__file__).parents[1] / "fixtures").glob("*.job")), ids=lambda p: p.stem
)
def test_a_stored_job_of_any_format_merges_and_is_left_untouched(site, fixture, tmp_path):
    job = Path(shutil.copy(fixture, tmp_path / "old.job"))
    office = site("office", "", crs=None)
    (row,) = office.merge(OtherJob(job, "old"))["crews"]
    with closing(Journal(job)) as journal:
        assert row["shots"] == journal.shot_count()
    assert not [note for note in row["notes"] if note.code == "crews.unreadable"]
    assert job.read_bytes() == fixture.read_bytes()


def follow(office, crew, size, key=None):
    with closing(Journal(crew.job)) as journal:
        after = 0
        while any(rows := journal.rows(after, size)):
            key = office.do(
                lambda e, rows=rows, after=after, key=key: receive(e, journal.identity, rows, after, key)
            ).key
            office.points()
            after = rows.last_position


@pytest.mark.parametrize("size", [1, 3, 100])
def test_rows_that_arrive_in_any_pieces_give_the_same_job_as_a_merge(site, north, size):
    copy = site.copy(north, "copy")
    north.call("PATCH", "shots/2", {"name": "X"})
    north.call("POST", "undo", {})
    copy.shoot_as("103", "F")
    followed, merged = site("followed"), site("merged")
    for crew in (north, copy, north):
        follow(followed, crew, size)
    merged.merge(north, copy)
    assert followed.points() == merged.points()
    assert_at(followed, north__101="P1", **{"north-2:103": "F"})


def test_a_followed_crew_whose_merge_is_undone_stays_out(site, north):
    office = site("office")
    follow(office, north, 100)
    office.call("POST", "undo", {})
    north.shoot_as("103", "F")
    follow(office, north, 100)
    assert list(office.points()) == ["A", "B"]
    office.merge(north)
    assert_at(office, north__103="F")


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ((900, 1.0, 0, None, None, None, "teleport", "{}"), "crews.newer_rows"),
        ((900, 1.0, 0, None, None, None, "undo", "{"), "crews.damaged_rows"),
        ((900, "late", 0, None, None, None, "undo", '{"entry": 1}'), "crews.damaged_rows"),
        ((900, 1.0), "crews.damaged_rows"),
    ],
)
def test_damaged_or_newer_rows_are_refused_whole(site, north, row, code):
    office = site("office")
    with closing(Journal(north.job)) as journal, pytest.raises(UserError) as refusal:
        rows = journal.rows(0, 100)
        office.do(lambda engine: receive(engine, journal.identity, Rows(*rows[:2], [*rows.entries, row]), 0))
    assert refusal.value.message.code == code
    assert list(office.points()) == ["A", "B"]


def test_an_entry_that_cannot_be_applied_costs_only_what_follows_it(site, north, south):
    north.close()
    with closing(sqlite3.connect(north.job)) as db, db:
        body = '{"shot": 77, "name": "X"}'
        db.execute("INSERT INTO entries VALUES (900, 1, 3, NULL, NULL, NULL, 'store', ?)", (body,))
    office = site("office")
    assert [note.code for note in office.merge(north, south)["crews"][0]["notes"]] == ["crews.unreadable"]
    office.reopen()
    assert_at(office, north__102="P2", south__101="P3")


def test_a_crews_geoid_file_is_never_opened(site, north):
    north.close()
    with closing(sqlite3.connect(north.job)) as db, db:
        body = '{"values": {"geoid": "nowhere.gtx"}}'
        db.execute("INSERT INTO entries VALUES (900, 1, 3, NULL, NULL, NULL, 'settings', ?)", (body,))
    office = site("office")
    assert [note.code for note in office.merge(north)["crews"][0]["notes"]] == ["crews.other_geoid"]
    assert_at(office, north__101="P1")
