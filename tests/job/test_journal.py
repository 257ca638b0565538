import shutil
import sqlite3
import sys
from contextlib import closing
from functools import partial

import pytest

from collector.job.store.journal import FORMAT_VERSION
from tests.support.daemon import run
from tests.support.data import SCENES
from tests.support.printed import says


@pytest.fixture
def job(tmp_path):
    path = tmp_path / ("day #1%20.job" if sys.platform == "win32" else "day #1?.job")
    run("replay", SCENES / "andes.r5", "--config", SCENES / "andes.yaml", "--job", path)
    return path


def test_a_newer_format_is_refused_and_left_untouched(job):
    with closing(sqlite3.connect(job)) as db:
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    before = job.read_bytes()
    for arguments in (["export", job], ["run", "--job", job], ["edit", "undo", "--job", job]):
        assert says(run(*arguments, status=1).stderr, "store.written_by_newer")
    assert job.read_bytes() == before


def test_other_files_are_never_taken_for_jobs(tmp_path):
    other = tmp_path / "other.db"
    with closing(sqlite3.connect(other)) as db:
        db.execute("CREATE TABLE mine (x)")
    text = shutil.copy(SCENES / "andes.csv", tmp_path)
    for path in (other, tmp_path / text):
        before = path.read_bytes()
        assert says(run("replay", SCENES / "andes.r5", "--job", path, status=1).stderr, "store.not_a_job")
        assert path.read_bytes() == before
    assert says(run("export", tmp_path / "none.job", status=1).stderr, "store.no_such_job")


def test_a_damaged_job_gets_a_message(job):
    job.write_bytes(job.read_bytes()[:9000])
    assert says(run("export", job, status=1).stderr, "store.restore in terminal")


def test_an_old_sqlite_is_named_and_the_job_is_not_called_damaged(job, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert says(run("export", job, status=1).stderr, "store.old_sqlite")


def test_a_program_that_holds_the_job_is_named_as_the_cause(job, monkeypatch):
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, timeout=0))
    with closing(sqlite3.connect(job)) as db:
        db.executescript("BEGIN; SELECT count(*) FROM shots;")
        assert says(run("edit", "shot", 1, "--code", "X", "--job", job, status=1).stderr, "store.close_reader")


def test_a_change_that_a_crash_left_half_made_is_taken_back(job, tmp_path):
    rows = run("export", job).stdout
    with closing(sqlite3.connect(job)) as db:
        db.executescript("PRAGMA cache_size = 1; BEGIN; CREATE TABLE spill AS SELECT zeroblob(200000);")
        for ending in ("", "-journal"):
            shutil.copy(f"{job}{ending}", tmp_path / f"crashed.job{ending}")
    assert run("export", tmp_path / "crashed.job").stdout == rows


def test_every_byte_is_kept_and_each_shot_knows_its_span(job):
    data = (SCENES / "andes.r5").read_bytes()
    with closing(sqlite3.connect(job)) as db:
        assert b"".join(chunk for (chunk,) in db.execute("SELECT data FROM bytes ORDER BY position")) == data
        for line, start, end in db.execute("SELECT line, start_byte, end_byte FROM shots"):
            assert data[start:end].rstrip() == data.splitlines()[line - 1]
