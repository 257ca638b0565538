"""Shots are stored and acknowledged while the engine computes, and the job comes out as its journal says."""

import json
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest

from collector.daemon.direct import DirectApi
from collector.engine import corrections, next_reading
from collector.engine.effects import correct
from collector.errors import Changed, UserError
from collector.job.actions import kinds
from collector.job.store.journal import Journal
from collector.job.store.soundness import find_damage
from collector.messages import verbatim
from collector.survey.spec import SetupSpec
from tests.support.daemon import field, replay
from tests.support.ports import wait_for
from tests.support.workspaces import bench, stored

NEW_CODE = kinds.EditShots(first=1, last=1, changes=kinds.ShotChanges(code="WALL"))
SETUP = SetupSpec(station="M26", instrument_height=1.6, backsight="M11")


@pytest.fixture
def site(tmp_path):
    with bench(tmp_path) as made:
        made.press("M11")
        made.wait_for_shots(1)
        yield made


def assert_live_is_stored(site):
    with closing(DirectApi(site.job, write=False)) as loaded:
        for route in ("shots", "setups", "history"):
            assert site.get(route) == json.loads(loaded.request("GET", f"/api/{route}", b"")[1])
    with closing(Journal(site.job)) as journal:
        assert find_damage(journal) == []


def test_shots_reach_the_disk_while_a_daemon_imports_100_000_points(tmp_path):
    rows = "".join(f"G{n},{237_000 + n % 400},{6_709_000 + n // 400},100\n" for n in range(100_000))
    with field(tmp_path) as (instrument, daemon), ThreadPoolExecutor() as threads:
        daemon.shoot(instrument, "M11")
        importing = threads.submit(daemon.http.post, "/api/import", content=f"name,east,north,h\n{rows}", timeout=300)
        shots, stored_while_busy = 1, 0
        while not importing.done() and stored_while_busy < 3:
            status = threads.submit(daemon.http.get, "/api/status", timeout=300)
            if wait([status], timeout=0.3).not_done:
                instrument.press("M25")
                shots += 1
                wait_for(lambda shots=shots: stored(daemon.job) == [(shots,)], timeout=60)
                stored_while_busy += not status.done() and not importing.done()
        answer = importing.result().raise_for_status().json()
        assert stored_while_busy
        assert daemon.wait_for_shots(shots) == replay(daemon.job)
        assert daemon.get("history")[-1]["entry"] == answer["effect"]["entry"]
        assert [row["name"] for row in daemon.get("points", search="G99999")] == ["G99999"]


def test_a_correction_is_journalled_after_the_shots_that_came_while_it_was_computed(site):
    with site.paused_in(lambda engine, pause: correct(engine, NEW_CODE, pause)) as effect:
        site.press()
        site.press()
    entry = effect.result(20)["entry"]
    assert stored(site.job, "SELECT position, shots_before FROM entries WHERE kind = 'edit_shots'") == [(entry, 3)]
    assert [row.get("code", "") for row in site.get("shots")] == ["WALL", "", ""]
    assert site.get("history")[-1]["entry"] == entry
    assert_live_is_stored(site)

    with site.paused_in(lambda engine, pause: correct(engine, kinds.Undo(entry=entry), pause)) as effect:
        site.press()
    effect.result(20)
    assert [row.get("code", "") for row in site.get("shots")] == [""] * 4
    assert_live_is_stored(site)


def test_a_refused_correction_keeps_the_shots_that_came_meanwhile_once_each(site):
    def refuse(engine, pause):
        def check(state):
            pause()
            raise UserError(verbatim("no"))

        correct(engine, NEW_CODE, check)

    with site.paused_in(refuse) as result:
        site.press()
    assert isinstance(result.exception(20), UserError)
    assert [row.get("code", "") for row in site.get("shots")] == ["", ""]
    assert_live_is_stored(site)


def test_a_setup_from_the_next_shot_begins_after_a_shot_that_overtook_it(site):
    with site.paused_in(lambda engine, pause: (pause(), corrections.add_setup(engine, SETUP))) as result:
        site.press()
    result.result(20)
    site.press("M11")
    site.wait_for_shots(3)
    assert [row["instrument_height"] for row in site.get("shots")] == pytest.approx([1.52, 1.52, 1.6], abs=1e-9)
    assert_live_is_stored(site)


def test_what_was_meant_for_a_shot_that_has_overtaken_it_is_refused(site):
    def name_next(engine, pause):
        next_reading.check_unchanged(engine, 1, None)
        pause()
        next_reading.set_next(engine, kinds.NextShotValues(name="CORNER"))

    with site.paused_in(name_next) as result:
        site.press()
    assert isinstance(result.exception(20), Changed)
    assert site.get("status")["next"] == {}


def test_a_name_that_lapses_with_the_link_is_not_given_to_a_later_shot(site):
    site.http.patch("/api/next", json={"name": "CORNER"}).raise_for_status()
    with site.paused_in(lambda engine, pause: pause()):
        site.instrument.unplug()
        site.instrument.replug()
        site.instrument.wait_until_open()
        site.instrument.press("M25")
        cable = site.workspace.job.service.instrument._cable
        wait_for(lambda: any(isinstance(arrival.content, bytes) for arrival in list(cable.arrivals)))
    site.wait_for_shots(2)
    assert site.get("shots")[1]["name"] == "M25"


def test_a_record_is_acknowledged_after_it_is_stored_while_the_engine_is_busy(tmp_path):
    with bench(tmp_path, "leica-gsi", acknowledge=True) as site, site.paused_in(lambda engine, pause: pause()):
        site.press("M11")
        after_shot = "SELECT data FROM bytes WHERE direction = 'out' AND position > (SELECT position FROM shots)"
        assert wait_for(lambda: stored(site.job, after_shot)) == [(b"?\r\n",)]


def test_a_job_that_is_deleted_during_a_correction_is_rescued_with_the_shot_and_the_correction(site):
    with site.paused_in(lambda engine, pause: correct(engine, NEW_CODE, pause)) as effect:
        site.job.unlink()
        site.instrument.press("M25")
        journal = site.workspace.job.engine.journal
        site.job = wait_for(lambda: journal.rescues)[0].saved
        wait_for(lambda: stored(site.job) == [(2,)])
    effect.result(20)
    assert site.get("status")["alarm_kind"] == "job_moved"
    assert [row.get("code", "") for row in site.get("shots")] == ["WALL", ""]
    assert_live_is_stored(site)


def test_shots_are_stored_while_a_setup_is_confirmed_and_it_covers_those_before_it(site):
    paused = []

    def confirm(engine, pause):
        action = kinds.Confirm(id=engine.state.survey.current.declaration.id)
        return correct(engine, action, lambda state: paused or paused.append(pause()))

    with site.paused_in(confirm) as effect:
        site.press()
    entry = effect.result(20)["entry"]
    assert stored(site.job, "SELECT position, shots_before FROM entries WHERE kind = 'confirm'") == [(entry, 2)]
    assert_live_is_stored(site)
