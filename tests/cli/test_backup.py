import shutil
import subprocess
import sys
import threading

import pytest

from tests.support.daemon import COMMAND, field, replay, run
from tests.support.data import SCENES
from tests.support.printed import says


@pytest.fixture
def job(tmp_path):
    path = tmp_path / "day #1.job"
    run("replay", SCENES / "andes.r5", "--config", SCENES / "andes.yaml", "--job", path)
    return path


def test_copies_made_during_capture_are_single_sound_files_with_every_shot_shown_before(tmp_path):
    stick, done = tmp_path / "stick", threading.Event()
    stick.mkdir()
    with field(tmp_path) as (instrument, daemon):
        daemon.shoot(instrument, "M11")

        def shoot():
            while not done.wait(0.005):
                instrument.press("M25")

        shooting = threading.Thread(target=shoot)
        shooting.start()
        try:
            for _ in range(3):
                shown = daemon.wait_for_shots(daemon.get("status")["shots"] + 5)
                run("backup", daemon.job, "--to", stick / "day.job")
                assert replay(stick / "day.job")[: len(shown)] == shown
                run("check", stick / "day.job")
                assert [path.name for path in stick.iterdir()] == ["day.job"]
        finally:
            done.set()
            shooting.join()


def test_without_a_name_it_is_dated_beside_the_job_or_in_the_folder_given(job):
    (stick := job.parent / "stick").mkdir()
    for folder, options in ((job.parent, []), (stick, ["--to", stick])):
        assert says(run("backup", job, *options).stdout, "terminal.shots", count=14)
        (copy,) = folder.glob("day #1-2*-*.job")
        assert replay(copy) == replay(job)


def test_it_replaces_nothing_but_an_earlier_copy(job, tmp_path):
    (tmp_path / "link.job").symlink_to(job)
    (tmp_path / "hard.job").hardlink_to(job)
    shutil.copy(SCENES / "andes.csv", tmp_path / "list.csv")
    run("replay", SCENES / "andes.r5", "--job", tmp_path / "other.job")
    run("backup", job, "--to", tmp_path / "later.job")
    run("point", "P", "--lat", -16, "--lon", -68, "--job", tmp_path / "later.job")
    for name in (job.name, f"{job.name}-wal", "link.job", "hard.job", "list.csv", "other.job", "later.job", "no/a.job"):
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        refusal = run("backup", job, "--to", tmp_path / name, status=1).stderr
        assert says(refusal, "store.bad_target") or says(refusal, "store.cannot_write")
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_damaged_job_does_not_replace_its_good_copy(job, tmp_path):
    run("backup", job, "--to", tmp_path / "copy.job")
    rows, data = replay(job), job.read_bytes()
    job.write_bytes(data[:16384] + bytes(4096) + data[20480:])
    assert says(run("backup", job, "--to", tmp_path / "copy.job", status=1).stderr, "store.not_copied")
    assert replay(tmp_path / "copy.job") == rows


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_copy_that_does_not_fit_leaves_nothing(job, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    limited = ["sh", "-c", 'ulimit -f 8 && exec "$@"', "sh", *COMMAND, "backup", job, "--to", stick / "a.job"]
    result = subprocess.run(limited, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1 and says(result.stderr, "store.cannot_write", path=stick / "a.job")
    assert not list(stick.iterdir())
