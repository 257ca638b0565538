"""`collector check`. A recovered job is held against the same day captured with the right job file, and PROJ."""

import math
import random
import re
import sqlite3
from contextlib import closing

import pytest

from drivers.catalog import MODELS, PARSERS
from drivers.parser import Damaged
from tests.support.daemon import field, json_lines, replay, run, write_config
from tests.support.data import CORPUS, SCENES, corpus
from tests.support.desk import Desk, miss, point, station_record
from tests.support.printed import pattern, says, worded

POINTS = [point(name) for name in ("A", "B", "P3")]


class Day(Desk):
    """Its instrument writes GSI in US feet, or Rec500, which states no unit."""

    def __init__(self, job, format, instrument, angle_unit="gon", **file):
        super().__init__(job, instrument=instrument, points=POINTS, **file)
        if format == "rec500":
            self._emulator = MODELS["trimble-3305"].emulator(self.sensor, format, angle_unit)
        else:
            self._emulator.answer("SET/41/1")

    def take(self, *places, **options):
        for place in places:
            self.time += 60
            self.send(self.reading(place, **options))

    def mend(self, instrument):
        self.load(self.file | {"instrument": instrument})

    def check(self, *options, instrument=None, status=0):
        config = instrument is not None and write_config(self.job.parent, self.file | {"instrument": instrument})
        self.close()
        try:
            return run("check", self.job, *options, *(["--config", config] if config else []), status=status).output
        finally:
            self._open()


@pytest.fixture
def open_day(tmp_path):
    days = []
    yield lambda *arguments, **file: days.append(Day(tmp_path / f"{len(days)}.job", *arguments, **file)) or days[-1]
    for day in days:
        day.close()


def work(day):
    """Two setups, a typed height, a code, an offset and a stakeout."""
    day.sensor.aim("B")
    day.set_up("A", "B", backsight_reading=math.degrees(day.sensor.observe().hz))
    day.take("B", "P1")
    day.call("PUT", "stakeout", {"target": "P3"})
    day.take("P3")
    day.call("DELETE", "stakeout")
    day.call("PATCH", "next", {"code": "FENCE", "name": "CORNER", "offset_right": 0.4})
    day.take("P2", "T1")
    day.stand("T1", 1.4, 3.0)
    setup = {"station": "T1", "backsight": "A", "instrument_height": 1.4, "target_height": 2.15}
    day.call("POST", "setups", setup, force=True)  # T1 may have been rejected
    day.take("A", target_height=2.15, says=1.6)
    day.take("T2", says=1.6)


GON, US = {"angle_unit": "gon"}, {"foot": "us"}


@pytest.mark.parametrize(
    ("format", "sent_in", "wrong", "right", "told"),
    [
        ("gsi16", "gon", {}, US, "7 shots recovered, 7 lines no longer rejected"),
        ("rec500", "gon", {}, GON, "7 shots recovered"),
        ("gsi16", "gon", {"foot": "international"}, US, "7 shots changed"),
        ("rec500", "dms", GON, {"angle_unit": "dms"}, "7 shots changed"),
        ("rec500", "gon", GON | US | {"length_unit": "feet"}, GON, "7 shots changed, 1 other record changed"),
    ],
)
def test_a_day_with_the_wrong_job_file_becomes_the_day_with_the_right_one(
    open_day, format, sent_in, wrong, right, told
):
    day, sound = open_day(format, wrong, sent_in), open_day(format, right, sent_in)
    work(day)
    work(sound)
    assert says(day.check(), "check.same")
    before = day.get("shots")
    assert told in day.check(instrument=right, status=1) and day.get("shots") == before

    assert told in day.check("--apply", instrument=right)
    assert says(day.check(), "check.same")
    for desk in (day, sound):  # the height in force is the mended one
        desk.take("T3", says=1.6)
    assert day.get("shots") == sound.get("shots") and day.get("setups") == sound.get("setups")
    assert max(miss(row, row["name"]) for row in day.get("shots") if row["name"] != "CORNER") < 0.005
    assert day.get("status")["rejected"] == 0 and says(day.check(), "check.same")
    last = day.get("history")[-1]
    assert told in last["summary"]
    day.call("POST", "undo", {"entry": last["entry"]}, status=404)


def test_a_second_day_follows_the_first_and_the_operators_corrections_stay_on_top(open_day):
    day = open_day("gsi16", {"foot": "international"})
    day.set_up("A", "B")
    day.take("B", "T1", "P1")
    day.call("PATCH", "shots/3", {"slope_distance": 12.345, "name": "TAPED"})
    day.call("POST", "shots", {"name": "TYPED", "hz": 10, "zenith": 90, "slope_distance": 50})
    day.mend({})
    day.set_up("T1", "A", orientation=2.0)
    day.take("A", "T2")
    day.mend(US)
    told = day.check("--apply")
    assert says(told, "dumps.shots_changed", count=3) and says(told, "dumps.recovered", count=2)
    rows = day.get("shots")
    assert [row["name"] for row in rows] == ["B", "T1", "TAPED", "TYPED", "A", "T2"]
    assert [row["slope_distance"] for row in rows[2:4]] == [12.345, 50]
    assert miss(rows[5], "T2") < 0.0005 and not rows[5]["flags"]


def test_shots_that_no_longer_decode_keep_their_numbers_and_can_come_back(open_day):
    day = open_day("gsi16", US)
    work(day)
    before = day.get("shots")
    told = day.check("--apply", "--lines", "2-3", instrument={})
    assert says(told, "check.left_out", shot=2, reason=worded("records.which_foot"))
    assert ["left_out" in flags for flags in day.flags()] == [False, True, True, False, False, False, False]
    assert says(day.check("--lines", "2-3"), "check.same")
    day.check("--apply", instrument=US)
    assert day.get("shots") == before


def test_shots_before_stored_ones_join_at_the_end_with_their_setups_and_what_was_typed(open_day):
    day = open_day("gsi16", {})
    day.set_up("B", "A", orientation=2.0)
    day.take("A", "F")
    day.mend(US)
    day.set_up("A", "B")
    day.take("B")
    day.mend({})
    day.call("PATCH", "next", {"target_height": 2.15, "code": "TALL"})
    day.take("P1", target_height=2.15, says=1.6)
    day.call("PATCH", "next", {"target_height": None, "code": None})
    day.call("PUT", "stakeout", {"target": "P3"})
    day.take("P3", target_height=1.6)
    day.call("DELETE", "stakeout")
    day.mend(US)
    day.take("T1")
    before = day.get("shots")

    assert says(day.check("--apply"), "dumps.recovered_late", count=4)
    assert says(day.check(), "check.same")
    day.take("P2")
    rows = day.get("shots")
    assert rows[:2] == before
    assert [(row["name"], row["station"]) for row in rows[2:]] == list(
        zip(["A", "F", "P1", "P3", "P2"], "BBAAA", strict=True)
    )
    assert max(miss(row, row["name"]) for row in rows) < 0.0005
    assert [row["flags"] for row in rows[2:]] == [[], [], [], ["trial"], []] and rows[4]["code"] == "TALL"
    assert says(day.check("--apply", instrument={"foot": "international"}), "dumps.shots_changed", count=7)
    assert len(day.get("shots")) == 7


@pytest.mark.parametrize("seed", range(8))
def test_however_the_rejected_shots_fall_each_comes_back_once_and_is_right_or_flagged(open_day, seed):
    chance, day, places = random.Random(seed), open_day("gsi16", US), {}
    for station, backsight in chance.choices(["AB", "BA"], k=4):
        day.set_up(station, backsight, orientation=chance.uniform(0, 6))
        height = chance.choice([1.6, 2.15])
        day.call("PATCH", "next", {"target_height": None if height == 1.6 else height})
        for place in (backsight, *chance.sample(["P1", "P2", "T1", "F"], chance.randrange(3))):
            if chance.random() < 0.5:
                day.mend(chance.choice([US, {}]))
            name = place if place == backsight else f"S{len(places)}"
            places[len(places)] = name, place
            day.take(place, name=name, target_height=height, says=1.6)
    before = [row["name"] for row in day.get("shots")]
    day.check("--apply", instrument=US)
    rows = day.get("shots")
    assert [row["name"] for row in rows[: len(before)]] == before and says(day.check(), "check.same")
    assert sorted(row["name"] for row in rows) == sorted(name for name, _ in places.values())
    for row in rows:
        is_flagged = set(row["flags"]) - {"target_height_conflict"}
        assert is_flagged or miss(row, dict(places.values())[row["name"]]) < 0.001, row


def test_a_reading_that_has_since_come_in_a_dump_is_not_added_again(open_day):
    day = open_day("gsi16", {})
    day.set_up("A", "B")
    memory = day.reading("B") + day.reading("P1")
    day.send(memory)
    day.mend(US)
    day.call("POST", "dump")
    day.send(memory)
    day.call("POST", "dump/accept")
    before = day.get("shots")
    assert "recovered" not in day.check("--apply")
    assert day.get("shots") == before and len(before) == 2


def test_stations_that_were_heard_while_their_shots_were_rejected_get_them_back(open_day):
    days = [open_day("gsi16", instrument, geoid=0) for instrument in ({}, US)]
    for day in days:
        for station in ("T1", "T2"):
            day.stand(station)
            day.send(station_record(station, station))
            day.take("F", "T3")
    days[0].check("--apply", instrument=US)
    assert days[0].get("shots") == days[1].get("shots")
    assert [row["station"] for row in days[0].get("shots")] == ["T1", "T1", "T2", "T2"]


def test_a_job_file_that_counts_shots_is_not_given_them_out_of_order(open_day, tmp_path):
    setups = [
        {"station": "A", "instrument_height": 1.5, "backsight": "B"},
        {"station": "T1", "first_shot": 3, "instrument_height": 1.5, "backsight": "A"},
    ]
    day = open_day("gsi16", {}, setups=setups)
    day.take("B", "T1")
    day.stand("T1")
    day.take("A")
    day.mend(US)
    day.take("T2")
    assert says(day.check("--apply", instrument=US, status=1), "dumps.make_new_job in terminal")
    assert len(day.get("shots")) == 1
    run("capture", day.job, "--to", tmp_path / "day.raw")
    rows = replay(tmp_path / "day.raw", "--config", tmp_path / "job.yaml")
    assert len(rows) == 4 and max(miss(row, row["name"]) for row in rows) < 0.0005


def test_a_break_in_the_link_or_a_files_end_parts_the_bytes_as_it_did(open_day):
    day = open_day("gsi16", {})
    line = day.reading("P1")
    day.send(line[:60])
    day.do(lambda engine: engine.link_changed("lost"))
    day.send(line[60:] + day.reading("P2").rstrip())
    day.do(lambda engine: engine.end_file())
    day.take("F")
    day.check("--apply", instrument=US)
    assert [row["name"] for row in day.get("shots")] == ["P2", "F"] and day.get("status")["rejected"] == 2


def test_a_mended_decoder_gives_a_line_back(tmp_path, monkeypatch):
    job, parse = tmp_path / "a.job", PARSERS["zeiss"].parse
    stream = [SCENES / "andes.r5", "--config", SCENES / "andes.yaml"]

    def faulty(parser, line):
        if "Adr 0004" in line:
            raise Damaged("a fault of the decoder")
        return parse(parser, line)

    with monkeypatch.context() as patch:
        patch.setattr(PARSERS["zeiss"], "parse", faulty)
        before = replay(*stream, "--job", job)
    told = run("check", job, "--apply").stdout
    assert says(told, "terminal.at_line", line=4) and says(told, "check.joined", record="shot 14", values="name 102")
    *kept, recovered = replay(job)
    assert [row["name"] for row in kept] == [row["name"] for row in before]
    assert recovered == replay(*stream)[2] | {"shot": 14}
    assert [record["kind"] for record in json_lines("decode", job)].count("shot") == 14


@pytest.mark.parametrize("entry", corpus("gsi", "m5", "rec500", "rw5", "nikon", "gts6", "gts7", "sdr"))
def test_a_real_file_read_with_other_conventions_becomes_the_file_read_with_its_own(tmp_path, entry):
    job, file = tmp_path / "a.job", CORPUS / entry["file"]
    wrong = {"north_axis": "Y", "coordinate_order": "ENZ", "length_unit": "feet"}
    with closing(Desk(job, "", crs=None, instrument=wrong)) as desk:
        desk.send(file.read_bytes())
        desk.do(lambda engine: engine.end_file())
    right = write_config(tmp_path, {"instrument": US | GON})
    told = run("check", job, "--config", right, "--apply").stdout
    assert says(run("check", job).stdout, "check.same")
    recovered, direct = replay(job), replay(file, "--config", right)
    if "out of order" in told:
        recovered, direct = (sorted((row["name"], row.get("hz", 0)) for row in rows) for rows in (recovered, direct))
    assert recovered == direct


def test_it_looks_while_a_daemon_runs_and_keeps_shots_that_a_dialogue_made(tmp_path):
    with field(tmp_path, "leica-geocom") as (_, daemon):
        daemon.call("POST", "measure", wait=60)
        told = run("check", daemon.job).stdout
        assert says(told, "check.sound", shots="1 shot") and says(told, "check.same")
        assert says(run("check", daemon.job, "--apply", status=1).stderr, "check.in_use")


@pytest.mark.parametrize(
    ("harm", "finding"),
    [
        ("DELETE FROM shots WHERE shot = 3", pattern("store.shots_miscounted", stated="3", found="2")),
        ("UPDATE bytes SET data = substr(data, 1, 100) WHERE length(data)", pattern("store.bytes_missing")),
        (
            "UPDATE entries SET position = (SELECT max(position) FROM shots) WHERE kind = 'job_file'",
            pattern("store.position_twice"),
        ),
        ("UPDATE entries SET body = '{\"file\": 3}' WHERE kind = 'job_file'", pattern("store.unreadable_entry")),
        ("UPDATE entries SET body = '{' WHERE kind = 'link'", pattern("store.unreadable_entry")),
        (
            "UPDATE shots SET slope_distance = 392.788 WHERE shot = 1",
            re.escape("slope_distance 392.7880 m -> 392.1880 m"),
        ),
        (None, pattern("check.damaged")),
    ],
)
def test_damage_is_found(tmp_path, harm, finding):
    job = tmp_path / "a.job"
    run("replay", SCENES / "andes.r5", "--config", SCENES / "andes.yaml", "--job", job)
    if harm:
        with closing(sqlite3.connect(job)) as db:
            triggers = db.execute("SELECT name FROM sqlite_schema WHERE type = 'trigger'").fetchall()
            db.executescript("".join(f"DROP TRIGGER {name};" for (name,) in triggers) + harm)
    else:
        data = job.read_bytes()
        job.write_bytes(data[:8192] + bytes(4096) + data[12288:])
    assert re.search(finding, run("check", job, status=1).output)
