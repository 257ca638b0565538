"""A memory dump that repeats shots captured live."""

from tests.support.daemon import replay, run
from tests.support.data import SCENES
from tests.support.desk import grid_north, miss, point, station_record
from tests.support.printed import says, worded


def test_live_shots_count_once_and_the_setup_and_guidance_stay(open_desk):
    desk = open_desk(points=[point(name) for name in ("A", "B", "P3")])
    memory = []

    def shoot(place, live=True, **options):
        memory.append(desk.reading(place, **options))
        if live:
            desk.send(memory[-1])

    desk.set_up("A", "B")
    shoot("B")
    shoot("P1", live=False)
    shoot("T1")
    desk.set_up("T1", "A", height=1.4, orientation=3.0, target_height=2.15)
    shoot("A", target_height=2.15, says=1.6)
    desk.call("POST", "confirm")
    shoot("P2", live=False, says=1.6)
    desk.call("PUT", "stakeout", {"target": "P3"})
    shoot("F", says=1.6)
    shots, guidance = desk.get("shots"), desk.get("stakeout")

    desk.call("POST", "dump")
    data = b"".join(memory)
    desk.send(data[:200])
    desk.time += 600
    desk.reopen()
    desk.send(data[200:])
    preview = desk.get("dump")
    assert (preview["shots"], preview["already_in_job"], preview["new_names"]) == (6, 4, ["P1", "P2"])
    assert desk.get("shots") == shots
    desk.call("POST", "dump/accept")
    assert desk.get("shots")[-1]["flags"] == ["correction_in_doubt"]  # it may have been the stakeout's first trial
    desk.call("PATCH", "shots/6", {"accept": ["correction_in_doubt"]})

    rows = desk.get("shots")
    assert rows[:4] == shots and desk.get("stakeout") == guidance
    assert [(row["name"], row["station"], row["flags"]) for row in rows[4:]] == [("P1", "A", []), ("P2", "T1", [])]
    desk.call("DELETE", "stakeout")
    desk.shoot("T2", says=1.6)
    desk.call("PATCH", "setups/1", {"instrument_height": 1.0})
    desk.call("POST", "undo")
    assert all(miss(row, row["name"]) < 0.0005 for row in desk.get("shots"))
    assert desk.get("status")["setup"]["station"] == "T1" and not desk.get("status")["dumping"]

    desk.call("POST", "dump")
    desk.send(data)
    assert desk.call("POST", "dump/accept")["new"] == 0 and len(desk.get("shots")) == 7


def test_shots_from_another_station_bring_it_with_them_and_a_waiting_setup_waits_on(open_desk):
    desk = open_desk(geoid=0)
    desk.stand("T2", orientation=grid_north("T2"))
    memory = desk.reading("P1", name="STRAY") + station_record("T2", "T2").encode() + desk.reading("T3")
    desk.set_up("A", "B")
    desk.shoot("B", "T1")
    desk.set_up("T1", "A")
    desk.call("POST", "dump")
    desk.send(memory)
    desk.call("POST", "dump/accept")
    desk.shoot("A", "P2")
    stray, *placed = desk.get("shots")[2:]
    assert stray["flags"] == ["no_setup"]
    assert [row["station"] for row in placed] == ["T2", "T1", "T1"]
    assert all(miss(row, row["name"]) < 0.0005 and not row["flags"] for row in placed)


def test_a_discarded_dump_changes_nothing(desk):
    desk.call("POST", "dump")
    desk.send(desk.reading("P1") + b"*1100")
    desk.call("DELETE", "dump")
    desk.call("GET", "dump", status=409)
    assert desk.shoot("P2")["shot"] == 2 and desk.get("status")["rejected"] == 0


def test_a_record_that_a_dump_cuts_short_is_not_joined_to_what_follows_the_dump(desk):
    desk.send(desk.reading("P1")[:60])
    desk.call("POST", "dump")
    desk.call("DELETE", "dump")
    desk.send(desk.reading("P2")[60:])
    assert desk.get("status")["shots"] == 1


def test_a_file_joins_once_by_either_command(tmp_path):
    whole, part, job = SCENES / "traverse.gsi", tmp_path / "part.gsi", tmp_path / "a.job"
    config = ["--config", SCENES / "traverse.yaml"]
    part.write_bytes(b"".join(whole.read_bytes().splitlines(keepends=True)[:5]))
    run("replay", part, *config, "--job", job)
    told = run("dump", whole, "--job", job).stdout
    assert says(told, "terminal.dump_shots", shots=worded("terminal.shots", count=28), known=5)
    assert len(replay(job)) == 5
    run("dump", whole, "--job", job, "--accept")
    assert [row["shot"] for row in replay(job) if row["flags"] == ["setup_boundary"]] == [6, 7]
    run("confirm", "--setup", 1, "--job", job)
    assert replay(whole, "--job", job) == replay(whole, *config)


def test_a_file_with_nothing_to_join_fails_and_leaves_no_dump_open(tmp_path):
    job = tmp_path / "a.job"
    run("replay", SCENES / "santa-maria-gsi.gsi", "--job", job)
    assert says(run("dump", SCENES / "andes.csv", "--job", job, "--accept", status=1).stderr, "commands.useless_dump")
    run("replay", SCENES / "andes.r5", "--job", job)


def test_one_that_is_sent_with_no_dump_open_is_told_until_it_is_left_out(open_desk):
    def told():
        return [note for note in desk.get("status")["advice"] if "memory dump" in note]

    desk = open_desk()
    desk.set_up("A", "B")
    memory = b"".join(map(desk.reading, ("B", "P1", "P2", "P3", "T1")))
    desk.send(memory)
    desk.shoot("P2", "P2", "P2", "P2", "B")
    assert told() == []
    desk.send(memory)
    assert says(told()[0], "dumps.sent_unannounced", shot=11)
    desk.call("PATCH", "shots/11-15", {"left_out": True})
    assert told() == []
