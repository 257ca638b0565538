"""The disk fills, or takes no write at all. A limit on the size of the daemon's files stands in for it."""

import resource
import signal
from contextlib import closing

import pytest

from collector.engine.engine import Engine
from collector.errors import StorageError
from collector.job.store.journal import Journal
from tests.campaign.size import FAULTS, lanes
from tests.support.daemon import replay
from tests.support.ports import wait_for


def limit_files(rig, size=resource.RLIM_INFINITY):
    resource.prlimit(rig.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def shoot_until_the_alarm(rig):
    for _ in range(200):
        rig.shoot()
        wait_for(lambda: rig.is_idle or "alarm" in rig.statuses[-1])
        if "alarm" in rig.statuses[-1]:
            return
    pytest.fail("the disk never filled")


def wait_for_plain_copy(rig):
    def is_complete():
        with closing(Journal(rig.job)) as journal:
            last = journal.last_position()
        try:
            with closing(Journal(rig.copy())) as journal:
                return journal.last_position() >= last
        except StorageError:  # copied while it was being written
            return False

    wait_for(is_complete)


@pytest.mark.parametrize(("model", "lane", "outages"), lanes(max(4, FAULTS // 10), ("leica-gsi", "trimble-3305")))
def test_the_alarm_is_loud_and_nothing_is_lost(open_rig, tally, model, lane, outages):
    rig = open_rig(model, lane, acknowledge=True)
    rig.start()
    rig.shoot_and_wait()
    for outage in outages:
        is_read_only, seen = outage % 2, len(rig.screen.text)
        limit_files(rig, 0 if is_read_only else rig.job.stat().st_size + rig.chance.randrange(20_000))
        shoot_until_the_alarm(rig)
        stored = rig.count
        for _ in range(rig.chance.randint(1, 3)):
            rig.shoot()
        held = f"held in memory until then: {len(rig.taken) - stored}."
        wait_for(lambda held=held: held in rig.statuses[-1]["alarm"])
        wait_for(lambda seen=seen: "\a NOT STORING" in rig.screen.text[seen:])
        assert held in rig.call("GET", "status")["alarm"]
        assert rig.call("PATCH", "shots/1", {"code": "REFUSED"}, status=[507])["remedy"] == "store.check_disk"
        assert len(rig.fetch_shots()) == len(rig.audit()) == stored

        limit_files(rig)
        rig.wait_for_shots(len(rig.taken))
        wait_for(lambda: "alarm" not in rig.statuses[-1])
        wait_for_plain_copy(rig)
        rig.shoot_and_wait()
        tally["read-only disks" if is_read_only else "full disks"] += 1
        tally["shots held in memory, then stored"] += len(rig.taken) - 1 - stored
    assert rig.end(signal.SIGTERM) == 0
    assert rig.audit() == list(range(len(rig.taken))) and "REFUSED" not in rig.engine.state.readings.codes


def test_a_request_or_a_correction_raises_the_alarm_too_and_nothing_is_sent_late(open_rig):
    rig = open_rig("leica-geocom")
    rig.start()
    rig.shoot_and_wait()
    for request, status in ((("POST", "measure?wait=30"), 409), (("PATCH", "shots/1", {"code": "X"}), 507)):
        received = bytes(rig.instrument.received)
        limit_files(rig, 0)
        assert "room" in rig.call(*request, status=[status])["message"]
        wait_for(lambda: "alarm" in rig.statuses[-1])
        assert rig.call("POST", "measure", status=[409])["code"] == "daemon.not_storing"
        limit_files(rig)
        wait_for(lambda: "alarm" not in rig.statuses[-1])
        rig.shoot_and_wait()
        assert rig.instrument.received[len(received) :].count(b"%R1Q") == 3
    assert rig.audit() == [0, 1, 2]


def test_the_job_file_catches_up_with_its_log_once_a_reader_has_gone(open_rig):
    rig = open_rig()
    rig.start()
    rig.shoot_and_wait()
    with closing(Engine(Journal(rig.job))):
        for _ in range(3):
            rig.shoot_and_wait()
        rig.call("GET", "status")
    wait_for_plain_copy(rig)


def test_stopping_with_shots_unstored_fails_and_prints_them(open_rig):
    rig = open_rig("leica-gsi")
    rig.start()
    rig.shoot_and_wait()
    limit_files(rig, 0)
    shoot_until_the_alarm(rig)
    assert rig.end(signal.SIGTERM) == 1
    assert rig.audit() == [0]
    _, lines = rig.screen.text.split("Error: 1 shot NOT stored")[1].split("\n", 1)
    assert [row["name"] for row in replay("-", input=lines)] == ["N1"]
