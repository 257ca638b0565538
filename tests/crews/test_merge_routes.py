"""Merging through the routes and with `collector merge`. True places come from PROJ."""

import json
import shutil
import sqlite3
from contextlib import closing
from itertools import islice
from pathlib import Path

import pytest

from collector.cli.commands import merge
from collector.cli.terminal.client import for_job
from collector.daemon import sent_jobs
from tests.support.applications import application
from tests.support.crews import site_of, whole_copy
from tests.support.daemon import run
from tests.support.desk import CRS, WORLD, miss, point

NEAR = 0.0005
FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def site(tmp_path):
    yield from site_of(tmp_path)


@pytest.fixture
def north(site):
    """Its A is 0.1 m higher than the truth, and it alone has C."""
    higher = point("A", h=WORLD.position("A").h + 0.1)
    return site("north", points=[higher, point("B"), point("C")]).from_a(_101="P1", T1="T1")


@pytest.fixture
def south(site):
    return site("south").from_a(_101="P3", T1="T1")


@pytest.fixture
def office(tmp_path):
    with application(tmp_path / "jobs") as app:
        app.call("POST", "jobs", {"name": "office", "crs": CRS, "points": [point("A"), point("B")]})
        yield app


def send(app, desk):
    sent = app.call("POST", "merge/files", whole_copy(desk).read_bytes(), name=desk.job.name)
    assert sent["notes"] == []
    return {"upload": sent["upload"]}


def test_files_are_previewed_and_merged_with_decisions_as_one_entry(office, north, south):
    jobs, history = [send(office, north), send(office, south)], office.get("history")
    preview = office.call("POST", "merge/preview", {"jobs": jobs})
    assert [(row["file"], row["shots"]) for row in preview["brought"]] == [("north.job", 3), ("south.job", 3)]
    assert [(row["name"], row["kind"]) for row in preview["control"]] == [("A", "differs"), ("C", "theirs")]
    places = {row["name"]: row["at"] for row in preview["points"]}
    assert places["north:101"] == pytest.approx([30.782, 84.572], abs=0.003)  # 90 m from A, at 20°
    assert (office.get("history"), office.get("crews")["crews"]) == (history, [])
    assert "crews" not in office.get("status")

    office.call("POST", "merge", {"jobs": jobs, "take": ["north:C"], "tie_all": True})
    points = {row["name"]: row for row in office.get("points")}
    for name, place in {"north:101": "P1", "south:101": "P3", "north:T1": "T1", "C": "C"}.items():
        assert miss(points[name], place) < NEAR
    assert "south:T1" not in points
    assert office.get("status")["crews"] == ["north", "south"]
    assert office.refusal("POST", "merge", {"jobs": jobs}, 404) == "merge.file_gone"
    office.call("POST", "undo", {})
    assert [row["name"] for row in office.get("points")] == ["A", "B"]


def test_a_sites_points_are_previewed_in_an_empty_job(site):
    given = [{"name": "A", "east": 1000, "north": 5000}, {"name": "B", "east": 1000, "north": 5480}]
    north = site("north", crs=None, points=given).from_a(_101="P1")
    with application(north.job.parent / "jobs") as app:
        app.call("POST", "jobs", {"name": "office"})
        places = {
            row["name"]: row["at"] for row in app.call("POST", "merge/preview", {"jobs": [send(app, north)]})["points"]
        }
    east, up = (there - here for here, there in zip(places["north:A"], places["north:101"], strict=True))
    assert (east, up) == pytest.approx((88.633, 15.628), abs=0.005)  # 90 m, and 80° to the right of B


def test_decisions_alone_are_previewed_and_stored(office, north):
    office.call("POST", "merge", {"jobs": [send(office, north)]})
    tried = office.call("POST", "merge/preview", {"take": ["north:A"]})["effect"]
    assert (tried["shots_moved"], tried["largest_vertical"]) == (3, pytest.approx(0.1, abs=NEAR))
    assert office.call("POST", "crews/decisions", {"take": ["north:A"]})["effect"] == pytest.approx(tried)
    assert [row["name"] for row in office.get("crews")["control"]] == ["C"]


def test_a_job_of_the_folder_is_merged_under_another_name(office):
    office.call("POST", "jobs", {"name": "monday", "crew": "office"})
    office.call("POST", "shots", {"hz": 10, "zenith": 90, "slope_distance": 20, "name": "1"})
    office.call("PUT", "jobs/open", {"name": "office"})
    assert office.refusal("POST", "merge", {"jobs": [{"job": "monday"}]}, 409) == "crews.name_taken"
    assert office.refusal("POST", "merge", {"jobs": [{"job": "../north"}]}, 404) == "jobs.not_found"
    assert office.refusal("POST", "merge", {"jobs": [{"crew": "west"}]}) == "requests.wrong_value"
    assert "effect" not in office.call("POST", "merge", {"jobs": [{"job": "office"}]})
    office.call("POST", "merge", {"jobs": [{"job": "monday", "crew": "west"}]})
    assert [row["name"] for row in office.get("shots", crew="west")] == ["1"]


def test_what_is_no_whole_job_is_refused_by_its_name(office, north, tmp_path):
    whole = whole_copy(north).read_bytes()
    with closing(sqlite3.connect(tmp_path / "other.db")) as db:
        db.execute("CREATE TABLE shots (x)")
    for content in (b"", b"name,east\n", whole[: len(whole) // 2], (tmp_path / "other.db").read_bytes()):
        said = office.call("POST", "merge/files", content, 422, name="mine.job")["message"]
        assert said.startswith("mine.job is "), said


def test_a_file_that_was_copied_while_open_is_said_to_be(office, north):
    content = bytearray(whole_copy(north).read_bytes())
    content[18:20] = b"\2\2"
    (note,) = office.call("POST", "merge/files", bytes(content), name="north.job")["notes"]
    assert "copied while its job was open" in note


def test_the_files_that_have_waited_longest_give_way(office, north, monkeypatch):
    monkeypatch.setattr(sent_jobs, "MOST_KEPT", 2)
    first, second, _ = (send(office, north) for _ in range(3))
    assert office.refusal("POST", "merge", {"jobs": [first]}, 404) == "merge.file_gone"
    office.call("POST", "merge", {"jobs": [second]})


def test_another_device_hears_of_a_merge_and_its_undo(office, north):
    with office.http.stream("GET", "/api/events") as stream:
        lines = islice(stream.iter_lines(), 40)  # a silent stream still sends a line every few seconds
        heard = (json.loads(next(lines)[6:]).get("crews") for line in lines if line == "event: status")
        assert next(heard) is None
        office.call("POST", "merge", {"jobs": [send(office, north)]})
        assert ["north"] in heard
        office.call("POST", "undo", {})
        assert None in heard


def test_the_command_merges_open_jobs_through_the_daemon_and_asks_nothing(office, north, south):
    job = Path(office.get("status")["job"])
    said = run("merge", job, north.job, south.job).output
    assert "north.job, crew north: 3 shots, 1 setup" in said
    assert "north:A differs from the project's by 0.000 m, and 0.100 m in height" in said
    points = {row["name"]: row for row in office.get("points")}
    assert {"north:T1", "south:T1", "north:C"} < points.keys()
    assert miss(points["north:101"], "P1") < NEAR
    north.shoot_as("102", "P2")
    again = json.loads(run("merge", job, north.job, south.job, "--format", "json").stdout)
    assert [row["shots"] for row in again["brought"]] == [1, 0]
    assert "Tied as one mark: T1" in run("merge", job, "--tie", "T1").output


def test_the_command_takes_the_shots_that_only_the_log_holds(tmp_path, north):
    """The file is as it was before the last shot, as after a kill between a commit and its checkpoint."""
    killed = tmp_path / "killed" / "north.job"
    killed.parent.mkdir()
    line = north.reading("P2", name="102")

    def store_and_copy(engine):
        engine.feed(line)
        engine.store()
        for ending in ("", "-wal"):
            shutil.copy(f"{north.job}{ending}", f"{killed}{ending}")

    north.do(store_and_copy)
    with closing(sqlite3.connect(f"{killed.as_uri()}?immutable=1", uri=True)) as alone:
        assert alone.execute("SELECT count(*) FROM shots").fetchone()[0] < 4
    run("merge", tmp_path / "all.job", killed)
    with closing(for_job(tmp_path / "all.job")) as client:
        assert "north:102" in [row["name"] for row in client.get("points")]


def test_a_dry_run_and_a_refusal_leave_nothing(tmp_path, site, north):
    job, old = tmp_path / "all.job", Path(shutil.copy(FIXTURES / "1-field-day.job", tmp_path))
    assert "Nothing was stored" in run("merge", job, north.job, "--dry-run").stdout
    run("merge", old, north.job, "--dry-run")
    assert old.read_bytes() == (FIXTURES / old.name).read_bytes()
    namesake = site("other", crew="north").from_a()
    assert "with --as NAME" in run("merge", job, north.job, namesake.job, status=1).output
    assert "once for each job" in run("merge", job, north.job, namesake.job, "--as", "west", status=2).output
    assert list(tmp_path.glob("all.*")) == []
    run("merge", job, north.job, namesake.job, old, "--as", "north", "--as", "west", "--as", "old")
    assert "Crew west: 1 shot, 1 setup." in run("merge", job).stdout


@pytest.mark.parametrize(("answers", "rise"), [("y\nn\ny\ny\n", 0.1), ("\n\n\ny\n", 0.0), ("y\ny\ny\n\n", None)])
def test_on_a_terminal_it_shows_what_comes_and_asks(office, north, south, monkeypatch, answers, rise):
    monkeypatch.setattr(merge, "_can_ask", lambda: True)
    said = run("merge", office.get("status")["job"], north.job, south.job, input=answers).stdout
    assert said.index("3 shots") < said.index("Take north:A") < said.index("Is T1 one mark?") < said.index("Store this")
    points = {row["name"]: row for row in office.get("points")}
    if rise is None:
        assert list(points) == ["A", "B"]
    else:
        assert points["south:101"]["h"] == pytest.approx(WORLD.position("P3").h + rise, abs=NEAR)
        assert ("south:T1" in points) == (rise == 0)


def test_crews_that_disagree_on_control_which_the_project_lacks_are_asked_about(tmp_path, north, south, monkeypatch):
    job = tmp_path / "all.job"
    control = json.loads(run("merge", job, north.job, south.job, "--dry-run", "--format", "json").stdout)["control"]
    assert [(row["name"], row.get("differs_from")) for row in control[:3]] == [
        ("A", "south"),
        ("A", "north"),
        ("B", None),
    ]
    assert control[0]["vertical"] == pytest.approx(0.1, abs=NEAR)
    monkeypatch.setattr(merge, "_can_ask", lambda: True)
    said = run("merge", job, north.job, south.job, input="n\ny\ny\nn\ny\n").output
    assert "north:A differs from that of south by 0.000 m, and 0.100 m in height" in said
    with closing(for_job(job)) as client:
        points = {row["name"]: row for row in client.get("points")}
    assert {"A", "B", "C"} < points.keys()
    assert miss(points["north:101"], "P1") < NEAR
