"""`kill -9`, at random moments and at the worst ones. The sleeps here choose the moment; they wait for nothing."""

import os
import signal
import time
from contextlib import closing
from pathlib import Path

import pytest

from collector.engine.engine import Engine
from collector.errors import StorageError
from collector.job.store.journal import Journal
from collector.job.store.soundness import find_damage
from tests.campaign.rig import spin_until
from tests.campaign.size import FAULTS, lanes


def changes(path):
    """A condition: that the file has been written, made or removed since now."""

    def state():
        try:
            return (about := Path(path).stat()).st_mtime_ns, about.st_size
        except FileNotFoundError:
            return None

    before = state()
    return lambda: state() != before


def starting(rig):
    rig.launch()
    time.sleep(rig.chance.uniform(0, 0.5))


def opening_the_job(rig):
    written = [changes(f"{rig.job}{ending}") for ending in ("", "-journal", "-shm")]
    rig.launch()
    spin_until(lambda: any(condition() for condition in written))
    time.sleep(rig.chance.choice([0, rig.chance.uniform(0, 0.005)]))


def capturing(rig):
    """With a client that asks for the shots again and again."""

    def fetch():
        while True:
            rig.fetch_shots()

    rig.in_background(fetch)
    rig.shoot()
    time.sleep(rig.chance.uniform(0, 0.03))


def committing(rig):
    written = changes(f"{rig.job}-wal")
    rig.shoot()
    spin_until(written)


def checkpointing(rig):
    written = changes(rig.job)
    rig.shoot()
    spin_until(written)


def showing_a_burst(rig):
    if not rig.instrument.emulator.sends_unasked:
        return capturing(rig)
    shown = len(rig.shown)
    rig.instrument.send(b"".join(rig.record() for _ in range(rig.chance.randint(2, 12))))
    wait = time.monotonic() + 2
    while len(rig.shown) == shown and time.monotonic() < wait:
        time.sleep(0)
    return None


def correcting(rig):
    def correct():
        for number in range(1, 1000):
            rig.call("PATCH", f"shots/{shot}", {"code": f"{rig.pid} {number}"})
            rig.corrected = shot, rig.pid, number

    shot = rig.chance.randint(1, rig.count)
    rig.in_background(correct)
    time.sleep(rig.chance.uniform(0, 0.06))


def stopping(rig):
    rig.shoot()
    os.kill(rig.pid, signal.SIGTERM)
    time.sleep(rig.chance.uniform(0, 0.5))


def closing_the_job(rig):
    written = changes(f"{rig.job}-journal")
    os.kill(rig.pid, signal.SIGTERM)
    spin_until(written)
    time.sleep(rig.chance.choice([0, rig.chance.uniform(0, 0.003)]))


BEFORE_READY = (starting, opening_the_job)
MOMENTS = (*BEFORE_READY, capturing, committing, checkpointing, showing_a_burst, correcting, stopping, closing_the_job)


def judge_plain_copy(rig, stored):
    """Of the job's file without its log. One that a kill has torn must say so."""
    shown = max((number for _, number, _ in rig.all_shown()), default=0)
    try:
        with closing(Journal(rig.copy())) as journal:
            if find_damage(journal):
                return "torn, as `collector check` says"
            held = rig.shots_in(Engine(journal))
    except StorageError:
        return "torn, as `collector check` says"
    assert held == stored[: len(held)] and len(held) >= shown - 1
    return "with every shot shown" if len(held) >= shown else "without the last shot shown"


@pytest.mark.parametrize(("model", "lane", "kills"), lanes(FAULTS))
def test_every_shot_that_was_shown_or_acknowledged_is_there_once(open_rig, tally, model, lane, kills):
    rig = open_rig(model, lane, acknowledge=True)
    due = list(kills)
    for kill in due:
        is_birth = kill == kills[0] and lane % 2
        moment, rig.corrected = opening_the_job if is_birth else MOMENTS[kill % len(MOMENTS)], None
        if moment not in BEFORE_READY:
            rig.start()
            for _ in range(rig.chance.randint(1, 3)):
                rig.shoot_and_wait()
        moment(rig)
        was_running = rig.end(signal.SIGKILL) == -signal.SIGKILL
        tally[f"kills while {moment.__name__.replace('_', ' ')}" if was_running else "kills that came too late"] += 1
        if not was_running:
            due.append(kill + 1)  # one more, at another moment
        if rig.taken:
            stored = rig.audit()
            tally[f"plain copies {judge_plain_copy(rig, stored)}"] += 1
        if rig.corrected:
            shot, pid, number = rig.corrected
            assert rig.engine.state.readings.codes[shot - 1] in (f"{pid} {number}", f"{pid} {number + 1}")
    rig.start()
    rig.shoot_and_wait()
    assert rig.end(signal.SIGTERM) == 0
    stored = rig.audit()
    assert stored[-1] == len(rig.taken) - 1
    assert {where for where, _, _ in rig.all_shown()} >= {"terminal", "events"}
    tally.update({"shots stored among the kills": len(stored), "shots acknowledged": len(rig.acknowledged)})


def test_a_stop_amid_records_that_want_an_answer_is_clean(open_rig):
    rig = open_rig("leica-gsi", acknowledge=True)
    rig.start()
    rig.shoot_and_wait()
    records = [rig.record() for _ in range(300)]
    os.kill(rig.pid, signal.SIGTERM)
    for record in records:
        rig.instrument.send(record)
    assert rig.end() == 0
    rig.audit()
