"""Other programs move, replace and copy over a job. No shot that was shown is lost, and nothing is damaged."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from collector.errors import StorageError
from collector.job.store.journal import Bytes, Journal
from tests.support.daemon import COMMAND, Daemon, field, replay, run
from tests.support.data import SCENES
from tests.support.printed import says, worded

OLD_SITE = Path(__file__).parents[1] / "fixtures" / "1-site.job"

moves_open_file = pytest.mark.skipif(sys.platform == "win32", reason="Windows lets no program move an open file")


def shoot(instrument, daemon, count):
    return [daemon.shoot(instrument, "M25")["hz"] for _ in range(count)]


def shots_in(job):
    return int(re.search(r"is sound, with (\d+) shot", run("check", job, "--lines", 1).stdout)[1])


def alarm_of(daemon):
    return daemon.wait_until(lambda status: "alarm" in status)


def in_another_process(*arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    "mishap",
    [
        *(pytest.param(how, marks=moves_open_file) for how in ("replaced", "deleted", "renamed")),
        "overwritten",
        "emptied",
    ],
)
def test_a_job_taken_from_under_the_daemon_is_rescued_whole(tmp_path, mishap):
    with field(tmp_path) as (instrument, daemon):
        job, earlier = daemon.job, tmp_path / "earlier.job"
        shoot(instrument, daemon, 2)
        run("backup", job, "--to", earlier)
        shoot(instrument, daemon, 3)
        job_id = daemon.get("status")["job_id"]
        {
            "replaced": lambda: earlier.replace(job),
            "deleted": job.unlink,
            "renamed": lambda: job.rename(tmp_path / "renamed.job"),
            "overwritten": lambda: shutil.copy(earlier, job),
            "emptied": lambda: job.write_bytes(b""),
        }[mishap]()
        shoot(instrument, daemon, 3)
        status = alarm_of(daemon)
        rescued = Path(status["job"])
        assert rescued.parent == tmp_path and says(status["alarm"], "daemon.job_moved", rescued=rescued)
        assert (status["job_id"], status["alarm_kind"]) == (job_id, "job_moved")
        daemon.run("measure")
        run("edit", "shot", 1, "--code", "KEPT", "--job", rescued)
        assert "KEPT" in daemon.http.get("/api/export/a.csv").text
        daemon.wait_for_shots(9)
        daemon.kill()
    assert shots_in(rescued) == 9
    assert not list(tmp_path.glob("job.job-*"))
    if mishap in ("replaced", "overwritten"):
        assert shots_in(job) == 2
    if mishap == "renamed":
        assert shots_in(tmp_path / "renamed.job") == 5
    run("restore", job, "--from", rescued)
    assert shots_in(job) == 9


@moves_open_file
def test_an_idle_daemon_notices_and_the_next_start_says_where_the_work_is(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        run("backup", daemon.job, "--to", tmp_path / "earlier.job")
        shoot(instrument, daemon, 2)
        (tmp_path / "earlier.job").replace(daemon.job)
        rescued = alarm_of(daemon)["job"]
    assert not list(tmp_path.glob("*.daemon"))
    with daemon:
        assert says(daemon.get("status")["alarm"], "daemon.wrong_job_file", rescued=rescued)
    run("restore", daemon.job, "--from", rescued)
    with daemon:
        status = daemon.get("status")
        assert (status["shots"], status.get("alarm")) == (2, None)


@moves_open_file
def test_a_job_whose_folder_is_deleted_is_rescued_to_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (stick := tmp_path / "stick").mkdir()
    with field(tmp_path, "trimble-3305", "--job", stick / "a.job") as (instrument, daemon):
        shoot(instrument, daemon, 2)
        stick.rename(tmp_path / "gone")
        shutil.rmtree(tmp_path / "gone")
        shoot(instrument, daemon, 1)
        rescued = Path(alarm_of(daemon)["job"])
    assert (rescued.parent, shots_in(rescued)) == (tmp_path, 3)


def test_a_sync_client_that_only_reads_the_job_and_sets_its_time_raises_no_alarm(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        for time in (1e9, 2e9):
            shoot(instrument, daemon, 1)
            daemon.job.read_bytes()
            os.utime(daemon.job, (time, time))
        shoot(instrument, daemon, 1)
        assert "alarm" not in daemon.get("status")


@pytest.mark.parametrize("give_name", [os.rename, os.link, os.symlink])
@moves_open_file
def test_no_second_process_writes_under_another_name(old_job, tmp_path, give_name):
    with closing(Journal(old_job, write=True)) as journal:
        journal.start_writing()
        give_name(old_job, other := tmp_path / "other.job")
        # Neither a reader nor a refused writer in this process may cost the first its locks.
        Journal(other).close()
        assert says(run("edit", "shot", 1, "--code", "X", "--job", other, status=1).stderr, "store.in_use")
        for arguments in (["edit", "shot", 1, "--code", "X", "--job", other], ["restore", other, "--from", OLD_SITE]):
            assert says(in_another_process(*arguments).stderr, "store.in_use")
    run("edit", "shot", 1, "--code", "X", "--job", other)


def test_a_reader_that_comes_and_goes_leaves_sqlite_its_own_lock(old_job):
    takes_it = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('PRAGMA journal_mode = DELETE')"
    with closing(Journal(old_job, write=True)) as journal:
        journal.start_writing()
        Journal(old_job).close()
        other = subprocess.run([sys.executable, "-c", takes_it, old_job], capture_output=True, text=True, timeout=60)
    assert "database is locked" in other.stderr


@moves_open_file
def test_a_command_does_not_write_into_a_job_that_has_just_been_replaced(old_job, tmp_path):
    with closing(Journal(old_job, write=True)) as journal:
        Path(shutil.copy(OLD_SITE, tmp_path)).replace(old_job)
        with pytest.raises(StorageError) as refusal:
            journal.append([Bytes(journal.last_position() + 1, 0, "out", b"?", None)])
    assert refusal.value.message.params["cause"]["code"] == "store.replaced"
    assert old_job.read_bytes() == OLD_SITE.read_bytes()


@pytest.fixture
def killed(tmp_path):
    """A daemon killed after 40 shots, a backup and a plain copy made after 3, and a plain copy of another job."""
    (tmp_path / "other").mkdir()
    with field(tmp_path / "other") as (instrument, other):
        shoot(instrument, other, 50)
        other.get("status")
        shutil.copy(other.job, tmp_path / "another.job")
    with field(tmp_path) as (instrument, daemon):
        shoot(instrument, daemon, 3)
        run("backup", daemon.job, "--to", tmp_path / "backup.job")
        shutil.copy(daemon.job, tmp_path / "plain.job")
        shoot(instrument, daemon, 37)
        daemon.kill()
    assert Path(f"{daemon.job}-wal").stat().st_size
    return daemon


@pytest.mark.parametrize(("copy", "count"), [("backup.job", 3), ("plain.job", 3), ("another.job", 50)])
def test_the_log_of_a_killed_daemon_is_not_applied_to_a_copy_put_over_its_job(killed, tmp_path, copy, count):
    log = Path(f"{killed.job}-wal").read_bytes()
    shutil.copy(tmp_path / copy, killed.job)
    assert shots_in(killed.job) == count
    with killed:
        assert killed.get("status")["shots"] == count
        killed.run("measure", "--hz", 10, "--zenith", 90, "--slope-distance", 20)
        (kept,) = tmp_path.glob("job-stray-*.wal")
        assert str(kept) in killed.log and kept.read_bytes() == log
    assert shots_in(killed.job) == count + 1


def test_restoring_after_a_kill_keeps_what_it_replaces_with_its_log(killed, tmp_path):
    said = run("restore", killed.job, "--from", tmp_path / "backup.job").stdout
    (kept,) = tmp_path.glob("job-replaced-*.job")
    assert says(said, "commands.kept_with_shots", shots=worded("terminal.shots", count=40), file=kept)
    assert not list(tmp_path.glob("job.job-*"))
    assert (shots_in(killed.job), shots_in(kept), shots_in(tmp_path / "backup.job")) == (3, 40, 3)


def damage(job, table):
    """Zero the first page of a table or an index."""
    with closing(sqlite3.connect(job)) as db:
        ((page,),) = db.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", (table,))
    with job.open("rb+") as file:
        file.seek((page - 1) * 4096)
        file.write(bytes(4096))


@pytest.mark.parametrize("table", ["bytes", "shots", "entries", "entries_by_kind"])
def test_nothing_is_written_into_a_damaged_job_and_it_can_be_restored(old_job, tmp_path, table):
    backup, rows = shutil.copy(old_job, tmp_path / "backup.job"), replay(old_job)
    damage(old_job, table)
    before = old_job.read_bytes()
    for arguments in (["run", "--listen", "127.0.0.1:0"], ["edit", "shot", 1, "--code", "X"]):
        message = run(*arguments, "--job", old_job, status=1).stderr
        assert says(message, "store.damaged") and "collector restore" in message
    assert says(run("restore", backup, "--from", old_job, "--force", status=1).stderr, "store.backup_damaged")
    assert old_job.read_bytes() == before
    run("restore", old_job, "--from", backup)
    (kept,) = tmp_path.glob("old-replaced-*.job")
    assert (replay(old_job), kept.read_bytes()) == (rows, before)


def test_restore_refuses_a_job_in_use_and_a_mistaken_name(old_job, tmp_path):
    backup, text = shutil.copy(old_job, tmp_path / "backup.job"), Path(shutil.copy(SCENES / "andes.csv", tmp_path))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for job, copy, cause in [
        (old_job, old_job, "the backup itself"),
        (old_job, text, "not a collector job"),
        (text, backup, "is not a job"),
        (old_job, OLD_SITE, "another job"),
        (tmp_path / "no" / "a.job", backup, "does not exist"),
    ]:
        assert cause in run("restore", job, "--from", copy, status=1).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.suffix != ".lock"} == before
    run("restore", old_job, "--from", OLD_SITE, "--force")
    assert replay(old_job) == replay(OLD_SITE)
    (config := tmp_path / "new.yaml").write_text("{}")
    with Daemon(config) as daemon:
        assert says(run("restore", daemon.job, "--from", backup, "--force", status=1).stderr, "store.in_use")
