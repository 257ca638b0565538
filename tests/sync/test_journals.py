"""Journals on their way from the crews to the office, through a real server."""

import json
import random
import shutil
import struct
import subprocess
import sys

import pytest

from collector.job.store.replicas import Rows
from collector.sync import wire
from collector.sync.digests import chained
from collector.sync.server import NO_ANSWER, NatsServer, ServerUnreachable
from tests.support.applications import application
from tests.support.daemon import run
from tests.support.ports import wait_for
from tests.support.printed import says
from tests.support.syncing import PATIENCE, as_client, held, job_values, own_rows, place_of, reading, replica_rows


@pytest.fixture
def office(server, laptop):
    opened = laptop("office", job_values("office", server.url, office=True))
    opened.wait_until_sent()
    return opened


@pytest.fixture
def north(server, laptop, office):
    opened = laptop("north", job_values("north", server.url))
    opened.shoot("M11", 101)
    office.wait_for_crews(north=2)
    return opened


def assert_has_exactly(office, *crews):
    def ordered(journals):
        return sorted(journals, key=repr)

    wait_for(lambda: ordered(replica_rows(office.job)) == ordered(own_rows(crew.job) for crew in crews), PATIENCE)


def noise(count):
    """Points whose codes no compression shrinks much."""
    chance = random.Random(1)
    return [
        {"name": f"D{number}", "role": "design", "code": chance.randbytes(90).hex(), **place_of(1)._asdict()}
        for number in range(count)
    ]


def test_two_crews_reach_the_office_and_their_points_are_true(server, laptop, office, north):
    south = laptop("south", job_values("Equipe São João 1.2", server.url))
    south.shoot("M11", 101, 102)
    assert office.wait_for_crews(**{"north": 2, "Equipe São João 1.2": 3})["refused"] == []
    assert_has_exactly(office, north, south)
    points = {point["name"]: point for point in office.get("points")}
    for name, number in (("north:101", 101), ("Equipe São João 1.2:102", 102)):
        true = place_of(number)
        assert (points[name]["lat"], points[name]["lon"]) == pytest.approx((true.lat, true.lon), abs=1e-8)
        assert points[name]["h"] == pytest.approx(true.h, abs=0.001)


def test_the_offices_clients_are_told_when_rows_arrive(office, north):
    with office.http.stream("GET", "/api/events") as response:
        statuses = (line for line in response.iter_lines() if line == "event: status")
        next(statuses)
        north.shoot(102)
        office.wait_for_crews(north=3)
        assert next(statuses)


def test_a_job_with_no_sync_is_off_and_loads_no_client(laptop):
    sync = laptop("alone", job_values("alone", None)).get("sync")
    assert (sync["state"], sync["pending"], sync["crews"]) == ("off", 0, [])
    check = "import sys, collector.daemon.workspace; assert not {'nats', 'nacl'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)


def test_what_is_not_sent_is_counted_across_a_restart_with_no_signal(server, laptop, office, north):
    north.wait_until_sent()
    server.kill()
    north.shoot(102, 103)
    north.close()
    north = laptop("north")
    sync = north.wait_for_problem("sync.no_answer")
    assert (sync["state"], sync["pending_shots"]) == ("offline", 2)
    assert "with 2 shots" in run("sync", "--job", north.job).stdout
    server.start()
    office.wait_for_crews(north=4)
    assert north.wait_until_sent()["pending_shots"] == 0


def test_a_stalled_server_holds_up_neither_a_shot_nor_closing(server, laptop, office, north):
    server.stall()
    north.shoot(102)
    assert north.get("sync")["pending_shots"] == 1
    north.close()
    server.stall(False)
    north = laptop("north")
    office.wait_for_crews(north=3)
    assert_has_exactly(office, north)


def test_a_batch_whose_answer_was_lost_is_not_sent_again(server, office, north, monkeypatch):
    north.wait_until_sent()
    publish, (before,) = NatsServer.publish, held(server.url).values()

    async def unanswered(self, subject, data, after=None):
        await publish(self, subject, data, after)
        raise ServerUnreachable(NO_ANSWER)

    monkeypatch.setattr(NatsServer, "publish", unanswered)
    north.shoot(102)
    north.wait_until_sent()
    assert list(held(server.url).values()) == [before + 1]
    assert_has_exactly(office, north)


def test_a_crew_waits_for_the_office_to_make_the_project(server, laptop):
    north = laptop("north", job_values("north", server.url))
    north.shoot("M11")
    assert north.wait_for_problem("sync.no_project")["pending_shots"] == 1
    laptop("office", job_values("office", server.url, office=True)).wait_for_crews(north=1)


def test_an_office_that_is_restored_asks_for_what_it_lacks(tmp_path, laptop, office, north):
    office.close()
    shutil.copy(office.job, tmp_path / "backup")
    for number in range(102, 110):
        north.shoot(number)
        north.wait_until_sent()
    office = laptop("office")
    office.wait_for_crews(north=10)
    office.close()
    run("restore", office.job, "--from", tmp_path / "backup")
    office = laptop("office")
    assert office.wait_for_crews(north=10)["refused"] == []
    assert_has_exactly(office, north)


def test_a_lost_store_is_filled_again(server, laptop, office, north):
    north.wait_until_sent()
    server.kill()
    shutil.rmtree(server.store)
    server.start()
    second = laptop("second", job_values("second", server.url, office=True))
    second.wait_for_crews(north=2)
    second.close()
    north.shoot(102)
    office.wait_for_crews(north=3)
    assert_has_exactly(office, north)


def test_a_restored_backup_takes_its_own_subject_and_both_are_kept(tmp_path, server, laptop, office, north):
    north.close()
    shutil.copy(north.job, tmp_path / "copy.job")
    north, copy = laptop("north"), laptop("copy")
    assert copy.get("sync")["state"] == "off"  # a copy never publishes unasked
    north.shoot(102, 103)
    north.wait_until_sent()
    copy.shoot(202)
    copy.call("PUT", "sync", {"server": server.url, "project": "farm"})
    assert copy.wait_until_sent()["branch"] == 2
    copy.close()
    copy = laptop("copy")
    copy.shoot(203)
    north.shoot(104)
    assert_has_exactly(office, north, copy)
    assert sorted(subject[-2:] for subject in held(server.url)) == [".1", ".2"]


def test_a_large_entry_goes_in_pieces_and_is_applied_only_when_whole(server, laptop, office, north, monkeypatch):
    publish, sent, is_cut = NatsServer.publish, [], True

    async def cut_off(self, subject, data, after=None):
        if ".crews." in subject and (label := wire.read_message(data, wire.BatchLabel)[0]).pieces > 1:
            if is_cut and label.piece == 3:
                raise ServerUnreachable(wire.DAMAGED)
            sent.append(label.piece)
        return await publish(self, subject, data, after)

    monkeypatch.setattr(NatsServer, "publish", cut_off)
    north.close()
    before = replica_rows(office.job)
    north = laptop("north", job_values("north", server.url, points=job_values("", "")["points"] + noise(12_000)))
    wait_for(lambda: len(sent) >= 3, PATIENCE)
    assert north.get("sync")["pending"] > 0
    assert all(len(entry[7]) < 10**6 for entry in replica_rows(office.job)[0][2][len(before[0][2]) :])
    is_cut = False
    assert_has_exactly(office, north)
    assert sent == list(range(len(sent)))  # none was sent twice
    assert len(sent) * 128 * 1024 > 10**6


def forged(label, rows, **changes):
    """A message that follows a label, and agrees with itself."""
    *_, (until, digest) = chained(bytes.fromhex(label.digest), rows)
    packed = wire.pack_rows(rows)
    values = {"after": label.until, "digest_before": label.digest, "until": until, "digest": digest.hex()}
    return wire.write_message(label.model_copy(update=values | {"checksum": wire.checksum(packed)} | changes), packed)


def entry(label, kind):
    return Rows([], [], [(label.until + 1, 1e9, 2, None, None, None, kind, "{}")])


BAD = {
    "noise": (lambda label: b"\xff\x00 noise", "sync.damaged"),
    "cut short": (lambda label: forged(label, entry(label, "link"))[:-4], "sync.damaged"),
    "a wrong digest": (lambda label: forged(label, entry(label, "link"), digest="0" * 32), "sync.damaged"),
    "a newer format": (lambda label: json.dumps({"format": 2, "more": 1}).encode(), "sync.newer"),
    "a newer entry": (lambda label: forged(label, entry(label, "from_the_future")), "newer"),
    "a gap": (lambda label: forged(label, entry(label, "link"), after=10**6), "sync.gap"),
    "another crew": (lambda label: forged(label, entry(label, "link"), crew="south"), "sync.not_its_own"),
}


def last_of(server):
    (subject,) = held(server.url)
    stored, _ = as_client(server.url, lambda client: client.jsm().get_last_msg("farm-crews", subject))
    return subject, wire.read_message(stored.data, wire.BatchLabel)[0]


@pytest.mark.parametrize("case", BAD)
def test_a_bad_message_is_reported_and_stops_nobody(server, laptop, office, north, case):
    north.wait_until_sent()
    north.close()
    (subject, label), (make, code) = last_of(server), BAD[case]
    as_client(server.url, lambda client: client.request(subject, make(label)))
    (refused,) = office.sync_when(lambda sync: sync["refused"])["refused"]
    assert (refused["crew"], refused["stands"]) == ("north", True)
    assert code in refused["cause"]["code"]
    assert_has_exactly(office, north)
    laptop("south", job_values("south", server.url)).shoot("M11")
    north = laptop("north")
    north.shoot(102)
    office.wait_for_crews(north=3, south=1)


def test_a_crew_cannot_add_to_anothers_job_under_its_own_name(server, office, north):
    north.wait_until_sent()
    north.close()
    subject, label = last_of(server)
    data = forged(label, entry(label, "link"), crew="south")
    as_client(server.url, lambda client: client.request(subject.replace("north", "south"), data))
    (refused,) = office.sync_when(lambda sync: sync["refused"])["refused"]
    assert (refused["crew"], refused["cause"]["code"]) == ("south", "sync.not_its_own")
    assert_has_exactly(office, north)


def test_a_lost_job_is_rebuilt_by_the_command_and_syncs_on(tmp_path, server, laptop, office, north):
    north.close()
    place = ("--server", server.url, "--project", "farm")
    assert "2 shots" in run("rebuild", tmp_path / "again.job", *place, "--crew", "north").stdout
    assert own_rows(tmp_path / "again.job") == own_rows(north.job)
    assert "exists already" in run("rebuild", north.job, *place, status=1).stderr
    again = laptop("again")
    again.shoot(102)
    assert again.wait_until_sent()["branch"] == 1
    assert_has_exactly(office, again)
    office.close()
    run("rebuild", tmp_path / "new.job", *place, "--office")
    laptop("new").wait_for_crews(north=3)


@pytest.mark.parametrize("is_chosen_on_the_page", [False, True])
def test_a_rebuilt_job_names_no_port(tmp_path, server, laptop, office, is_chosen_on_the_page):
    connection = {"model": "leica-gsi", "port": str(tmp_path / "port")}
    north = laptop("north", job_values("north", server.url, instrument={} if is_chosen_on_the_page else connection))
    if is_chosen_on_the_page:
        north.call("PUT", "instrument", connection)
    assert north.get("status")["port"] == connection["port"]
    north.wait_until_sent()
    north.close()
    run("rebuild", tmp_path / "again.job", "--server", server.url, "--project", "farm")
    status = laptop("again").get("status")
    assert (status["model"], status.get("port")) == ("leica-gsi", None)


def test_a_rebuilt_job_looks_for_its_geoid_beside_itself_and_by_no_path(tmp_path, server, laptop, office):
    def write_grid(path, height):
        path.write_bytes(struct.pack(">4d2i4f", -40, -60, 20, 20, 2, 2, *[height] * 4))

    (elsewhere := tmp_path / "elsewhere").mkdir()
    write_grid(elsewhere / "geoid.gtx", 5.0)
    north = laptop("north", job_values("north", server.url, geoid=str(elsewhere / "geoid.gtx")))
    north.shoot(101)
    north.wait_until_sent()
    north.close()
    run("rebuild", tmp_path / "again.job", "--server", server.url, "--project", "farm")
    assert "geoid.gtx" in run("export", tmp_path / "again.job", status=1).stderr
    write_grid(tmp_path / "geoid.gtx", 7.0)
    mark = laptop("again").get("points")[0]
    assert mark["h"] - mark["elevation"] == pytest.approx(7.0, abs=0.001)


def test_a_job_whose_system_names_a_file_is_not_rebuilt(tmp_path, server, laptop, office):
    crs = f"+proj=utm +zone=22 +south +ellps=GRS80 +nadgrids=@{tmp_path}/shift.gsb"
    north = laptop("north", job_values("north", server.url, crs=crs))
    north.wait_until_sent()
    failed = run("rebuild", tmp_path / "again.job", "--server", server.url, "--project", "farm", status=1)
    assert says(failed.stderr, "sync.crs_names_a_file")


def test_leaving_a_job_tells_of_its_unsent_shots(tmp_path, server):
    with application(tmp_path / "jobs") as app:
        app.call("POST", "jobs", {"name": "lot"} | job_values("west", server.url))  # no office has made the project
        app.call("POST", "shots", reading(101))
        app.call("POST", "jobs", {"name": "other"})
        (notice,) = app.get("app")["notices"]
        assert (notice["code"], notice["params"]) == ("jobs.left_unsent", {"count": 1, "name": "lot"})


def test_a_job_that_is_made_with_sync_syncs(tmp_path, server, office):
    with application(tmp_path / "jobs") as app:
        app.call("POST", "jobs", {"name": "lot"} | job_values("west", server.url))
        office.wait_for_crews(west=0)


def test_a_journal_that_cannot_be_read_to_its_end_is_not_rebuilt(tmp_path, server, office, north):
    north.close()
    subject, _ = last_of(server)
    as_client(server.url, lambda client: client.request(subject, b'{"format": 2}'))
    failed = run("rebuild", tmp_path / "again.job", "--server", server.url, "--project", "farm", status=1)
    assert "cannot be read after entry" in failed.stderr
    assert not (tmp_path / "again.job").exists()


def test_the_application_rebuilds_a_job_and_sync_follows_only_that_file(tmp_path, server, office, north):
    north.close()
    place = {"server": server.url, "project": "farm"}
    with application(tmp_path / "jobs") as app:
        (found,) = app.call("POST", "sync/journals", place)
        assert app.refusal("POST", "sync/rebuild", place | {"journal": ">", "name": "x"}, 404) == "sync.no_journal"
        assert app.call("POST", "sync/rebuild", place | {"journal": found["journal"], "name": "lot"})["shots"] == 2
        app.call("PUT", "jobs/open", {"name": "lot"})
        app.call("PATCH", "jobs/lot", {"name": "renamed"})
        wait_for(lambda: app.get("sync")["state"] == "connected")
        app.call("POST", "jobs/file", north.job.read_bytes(), name="brought.job")
        app.call("PUT", "jobs/open", {"name": "brought"})
        assert app.get("sync")["state"] == "off"
        app.call("POST", "jobs", {"name": "next", "control_from": "renamed"})
        assert app.get("sync")["state"] == "off"
        app.call("POST", "jobs/practice", {"name": "practice"})
        assert app.refusal("PUT", "sync", place, 409) == "sync.practice"


def test_the_pages_choice_lasts_until_the_job_files_is_edited(server, laptop, north):
    north.call("DELETE", "sync")
    north.close()
    north = laptop("north", job_values("north", server.url))
    assert north.get("sync")["state"] == "off"
    north.close()
    edited = job_values("north", None, sync={"server": server.url, "project": "other"})
    assert laptop("north", edited).get("sync")["project"] == "other"
    assert server.url.encode() not in north.job.read_bytes()


def has_point(crew, name):
    return lambda: name in {point["name"] for point in crew.get("points", limit=100_000)}


def test_a_large_feed_reaches_a_crew_and_is_put_again_when_the_store_is_lost(server, laptop):
    values = job_values("office", server.url, office=True)
    office = laptop("office", values | {"points": values["points"] + noise(3000)})
    wait_for(has_point(laptop("north", job_values("north", server.url)), "D2999"), PATIENCE)
    assert "collector.farm.feed.things.1" in held(server.url, "farm-feed")
    server.kill()
    shutil.rmtree(server.store)
    server.start()
    south = laptop("south", job_values("south", server.url))
    wait_for(has_point(south, "D2999"), PATIENCE)
    office.call("POST", "points", {"name": "NEW", "role": "design", **place_of(5)._asdict()})
    wait_for(has_point(south, "NEW"), PATIENCE)


def test_a_second_office_is_reported(server, laptop, office):
    wait_for(lambda: {"collector.farm.feed.things", "collector.farm.feed.stakes"} <= set(held(server.url, "farm-feed")))
    laptop("second", job_values("second", server.url, office=True))
    assert office.sync_when(lambda sync: sync["refused"])["refused"][0]["cause"]["code"] == "sync.other_office"
