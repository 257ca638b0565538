"""A job's identity, the migration from format 1, and jobs that a newer collector wrote."""

import json
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from collector.job.actions.kinds import ACTIONS
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.job.store.soundness import find_damage
from collector.job.store.stored_forms import from_stored
from tests.fixtures.make import shown
from tests.support.daemon import Daemon, replay, run, write_config
from tests.support.data import SCENES
from tests.support.printed import says

TYPED_SHOT = ["measure", "--name", "LATER", "--hz", 10, "--zenith", 90, "--slope-distance", 20]


def sql(job, statement, *values):
    with closing(sqlite3.connect(job, isolation_level=None)) as db:
        return db.execute(statement, values).fetchall()


def identity(job):
    with closing(Journal(job)) as journal:
        return journal.id, journal.crew, journal.format_1_until


def rows(job):
    with closing(Journal(job)) as journal:
        return [list(journal.query(f"SELECT * FROM {table}")) for table in ("bytes", "shots", "entries")]


def add_entry(job, kind, body):
    with closing(Journal(job)) as journal:
        position, shots = journal.last_position() + 1, journal.shot_count()
    sql(job, "INSERT INTO entries VALUES (?, 0, ?, NULL, NULL, NULL, ?, ?)", position, shots, kind, json.dumps(body))


def test_a_new_job_has_its_own_id_and_keeps_the_crew_that_it_was_made_with(tmp_path):
    with Daemon(write_config(tmp_path, {"crew": "north"})) as daemon:
        first = daemon.get("status")
    with Daemon(write_config(tmp_path, {"crew": "south"})) as daemon:
        later = daemon.get("status")
        assert says(daemon.log, "daemon.crew_stays", crew="north") and not says(daemon.log, "daemon.file_changed")
    assert (later["job_id"], later["crew"]) == (first["job_id"], "north")
    assert identity(daemon.job.rename(tmp_path / "renamed.job")) == (first["job_id"], "north", 0)
    run("replay", SCENES / "andes.r5", "--job", tmp_path / "farm.job")
    job_id, crew, _ = identity(tmp_path / "farm.job")
    assert crew == "farm" and job_id != first["job_id"]


def test_migration_keeps_every_row_and_the_id_that_each_copy_had(old_job, tmp_path):
    before, stored = identity(old_job), rows(old_job)
    assert before[1:] == ("old", max(table[-1][0] for table in stored))
    assert identity(shutil.copy(old_job, tmp_path / "copy.job"))[0] == before[0]
    run(*TYPED_SHOT, "--job", old_job)
    assert sql(old_job, "PRAGMA user_version") == [(2,)]
    assert identity(old_job) == before
    assert [now[: len(was)] for now, was in zip(rows(old_job), stored, strict=True)] == stored


def test_reading_an_old_job_or_being_refused_changes_no_byte(old_job, tmp_path):
    before = old_job.read_bytes()
    for arguments, status in [
        (["export", old_job], 0),
        (["replay", old_job], 0),
        (["decode", old_job], 0),
        (["show", "shots", "--job", old_job], 0),
        (["status", "--job", old_job], 0),
        (["check", old_job, "--lines", 1], 0),
        (["backup", old_job, "--to", tmp_path / "copy.job"], 0),
        (["edit", "shot", 999, "--code", "X", "--job", old_job], 1),
        (["stake", "NOWHERE", "--job", old_job], 1),
        (["dump", "--accept", "--job", old_job], 1),
        (["import", old_job, write_config(tmp_path, {})], 1),
    ]:
        run(*arguments, status=status)
        assert old_job.read_bytes() == before, arguments
    assert not list(tmp_path.glob("old.job-*"))


KILLED_AT_A_STATEMENT = """
import itertools, os, signal, sqlite3, sys
from pathlib import Path
from collector.job.store.journal import Journal

def migrate(job, fatal):
    connect, count = sqlite3.connect, itertools.count()
    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_trace_callback(lambda _: next(count) == fatal and os.kill(os.getpid(), signal.SIGKILL))
        return db
    journal = Journal(job, write=True)
    sqlite3.connect = traced
    journal.start_writing()
    journal.close()

original = Path(sys.argv[1])
for fatal in itertools.count():
    job = original.with_name(f"killed-{fatal}.job")
    job.write_bytes(original.read_bytes())
    if not os.fork():
        migrate(job, fatal)
        os._exit(0)
    if (status := os.waitstatus_to_exitcode(os.wait()[1])) != -signal.SIGKILL:
        sys.exit(status)
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs fork and SIGKILL")
def test_a_kill_at_any_statement_of_the_migration_spoils_nothing(old_job, tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_AT_A_STATEMENT, old_job], check=True, timeout=120)
    job_id, _, until = identity(old_job)
    formats = set()
    for job in tmp_path.glob("killed-*.job"):
        for is_finished in (False, True):
            with closing(Journal(job, write=is_finished)) as journal:
                formats.add((is_finished, *next(journal.query("PRAGMA user_version"))))
                if is_finished:
                    journal.start_writing()
                assert find_damage(journal) == []
            assert identity(job) == (job_id, job.stem, until)
            assert rows(job) == rows(old_job)
        assert sql(job, "PRAGMA user_version") == [(2,)]
    assert formats >= {(False, 1), (False, 2)}


def later_decoder(job):
    with closing(Journal(job)) as journal:
        position, state = journal.last_position() + 1, journal.decoder_state()
    state["memory"]["gsi"]["tilt"] = 1
    sql(job, "INSERT INTO bytes VALUES (?, 0, 'in', x'', ?)", position, json.dumps(state))


POINT = {"name": "N", "east": 1.0, "north": 2.0}
NEWER = {
    "format": lambda job: sql(job, "PRAGMA user_version = 99"),
    "kind": lambda job: add_entry(job, "tilt", {}),
    "key of an action": lambda job: add_entry(job, "undo", {"entry": 1, "tilt": 1}),
    "inner key": lambda job: add_entry(job, "points", {"points": [POINT | {"tilt": 1}]}),
    "setting": lambda job: add_entry(job, "settings", {"values": {"tolerances": {"tilt": 1}}}),
    "key of a record": lambda job: add_entry(job, "note", {"text": "", "tilt": 1}),
    "column": lambda job: sql(job, "ALTER TABLE shots ADD COLUMN tilt REAL"),
    "decoder": later_decoder,
}


@pytest.mark.parametrize("what", NEWER)
def test_what_a_newer_collector_wrote_is_refused_by_every_command_and_left_untouched(old_job, tmp_path, what):
    backup = shutil.copy(old_job, tmp_path / "backup.job")
    NEWER[what](old_job)
    before = old_job.read_bytes()
    for arguments in [
        *([command, old_job] for command in ("export", "replay", "decode", "check", "backup", "adjust")),
        ["capture", old_job, "--to", tmp_path / "bytes.raw"],
        ["check", old_job, "--apply"],
        ["restore", old_job, "--from", backup],
        ["restore", backup, "--from", old_job],
        ["replay", SCENES / "andes.r5", "--job", old_job],
        ["run", "--listen", "127.0.0.1:0", "--job", old_job],
        ["status", "--job", old_job],
        [*TYPED_SHOT, "--job", old_job],
    ]:
        message = run(*arguments, status=1).stderr
        assert says(message, "store.written_by_newer") and ("99" if what == "format" else "tilt") in message
        assert old_job.read_bytes() == before, arguments


@pytest.mark.parametrize(
    ("kind", "body"),
    [("edit_shots", {"first": 1, "last": 1, "changes": {"role": "tilt"}}), ("edit_setup", {"changes": {"tilt": 1}})],
)
def test_a_choice_or_a_change_that_shows_only_on_loading_is_refused_too(old_job, kind, body):
    with closing(Journal(old_job)) as journal:
        (edit,) = journal.entries(["edit_setup"])
    add_entry(old_job, kind, body | ({"id": edit.body["id"]} if kind == "edit_setup" else {}))
    before = old_job.read_bytes()
    for arguments in (["export", old_job], ["check", old_job], [*TYPED_SHOT, "--job", old_job]):
        assert says(run(*arguments, status=1).stderr, "store.written_by_newer")
    assert old_job.read_bytes() == before


def test_a_stored_value_beyond_the_limits_for_typing_still_loads(old_job):
    def shot_2():
        return next(row for row in replay(old_job) if row.get("shot") == 2)

    run("edit", "shot", 2, "--target-height", 75, "--job", old_job, status=1)
    before = shot_2()
    add_entry(old_job, "edit_shots", {"first": 2, "last": 2, "changes": {"target_height": 75, "code": "C" * 2000}})
    after = shot_2()
    assert after["code"] == "C" * 2000
    assert after["h"] == pytest.approx(before["h"] + before["target_height"] - 75, abs=0.01)
    assert says(run("check", old_job, "--lines", 1).stdout, "check.sound")
    assert shown(old_job)["history"]


def test_every_stored_action_is_the_same_whether_or_not_its_limits_are_checked(old_job):
    with closing(Journal(old_job)) as journal:
        entries = list(journal.entries(list(ACTIONS)))
    for entry in entries:
        unchecked = from_stored(ACTIONS[entry.kind], entry.body | {"reason": "R" * 2000})
        assert unchecked == ACTIONS[entry.kind].model_validate(entry.body).model_copy(update={"reason": "R" * 2000})


def test_a_value_of_the_wrong_type_is_damage(old_job):
    add_entry(old_job, "undo", {"entry": "first"})
    assert says(run("check", old_job, status=1).stderr, "check.damaged")
    with closing(Journal(old_job)) as journal, pytest.raises(ValueError, match="first"):
        load(journal)
