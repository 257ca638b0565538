"""Ordinary files that depart from their format's manual, and what a job makes of them."""

import json
import math
from pathlib import Path

import pytest
from pyproj import Transformer

from collector.engine.corrections import load_job_file
from collector.engine.decoding import decoded, record_fields
from collector.engine.engine import Engine
from collector.engine.replaying import feed_file, report
from collector.geodesy.grids import map_grid
from collector.geodesy.wgs84 import ToWgs84
from collector.job.schema import JobFile
from collector.survey.points.named_points import find_point
from drivers.catalog import POINT_LISTS
from drivers.dialogue import DialogueOptions
from drivers.parser import Conventions
from drivers.records import Note, Point, Rejected, Reply, Shot
from drivers.zeiss.dialogue import ZeissDialogue
from tests.support.daemon import run
from tests.support.gsi import SHOT, STATION, decode, only, stream
from tests.support.printed import says
from tests.support.raw import assert_pauses_change_nothing, reasons

CASES = {case["id"]: case for case in json.loads((Path(__file__).parent / "odd_files.json").read_text())}
PLACEHOLDER = CASES["gsi-placeholder-station-before-grid-stations"]["input"].splitlines()
NIKON = CASES["nikon-quick-station-after-an-abandoned-setup"]["input"].splitlines()
SDR = CASES["sdr-last-shot-with-some-blanks-trimmed"]["input"].splitlines()
RW5 = ["MO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0", "LS,HR2.000", "GPS,PN7,LA-29.42000000,LN-53.42360000,EL102.500,--PIN"]


def job(data, **settings):
    engine = Engine()
    load_job_file(engine, JobFile.model_validate(settings))
    assert not [notice for notice in feed_file(engine, [data]) if isinstance(notice.record, Rejected)]
    return engine.state


def rows(*lines, **settings):
    return {row["name"]: row for row in report(job(stream(*lines), **settings), [])["shots"]}


@pytest.mark.parametrize("name", CASES)
def test_a_worked_case_gives_its_expected_shots_with_or_without_pauses(name):
    case = CASES[name]
    data = case["input"].encode("latin-1")
    if case["command"] == "replay":
        shots = [row for row in report(job(data), [])["shots"] if "shot" in row]
    else:
        assert reasons(decode(data)) == []
        shots = [record_fields(at) for at in decoded([data], Conventions()) if isinstance(at.record, Shot)]
    for row, expected in zip(shots, case["expect"], strict=True):
        assert {key: row[key] for key in expected} == pytest.approx(expected, abs=0.0002)
    assert_pauses_change_nothing(data)


def test_a_placeholder_after_the_grid_is_flagged_too_and_a_map_grid_leaves_it_unplaced():
    found = rows(*PLACEHOLDER[2:], *PLACEHOLDER[:2])
    assert (found["A1"]["east"], found["A2"]["east"]) == pytest.approx((2014.1421, 412371.4527), abs=0.0002)
    assert (found["A1"]["flags"], found["A2"]["flags"]) == (["assumed_station"], [])
    found = rows(*PLACEHOLDER, crs="EPSG:25833")
    assert ("east" in found["A1"], found["A1"]["flags"], found["A2"]["flags"]) == (False, ["no_station"], [])


@pytest.mark.parametrize("backsight", ["MAST", "X2", ""])
@pytest.mark.parametrize("abandoned", [[], [NIKON[9]], [NIKON[9], "F1,X2,1.500,100.000,0.0000,90.0000,09:01:00"]])
def test_a_quick_station_with_no_coordinates_is_never_turned_onto_a_stored_point(abandoned, backsight):
    found = rows(*NIKON[:9], *abandoned, NIKON[10], NIKON[11].replace("MAST", backsight), *NIKON[12:])["21"]
    assert (found["east"], found["north"]) == pytest.approx((12.5, 21.6506), abs=0.0002)
    assert "assumed_station" in found["flags"]


def test_a_quick_station_on_a_stored_point_is_oriented_on_its_stored_backsight():
    found = rows(*NIKON[:9], NIKON[10], "ST,X2,,X1,,1.500,0.0000,0.0000", *NIKON[12:])["21"]
    assert (found["east"], found["north"]) == pytest.approx((500 - 12.5, 600 - 21.6506), abs=0.0002)


@pytest.mark.parametrize(("start", "end"), [("[STX]", "[ETX]"), ("^B", "^C"), ("<02>", "<03>"), ("☻", "♥")])
def test_other_spellings_of_sdrs_control_characters(start, end):
    records = decode("\r\n".join([start + SDR[0], *SDR[1:], end + "00000"]).encode())
    assert (reasons(records), len(only(Shot, records))) == ([], 2)


def test_any_blanks_may_be_trimmed_that_a_lost_digit_does_not_explain():
    last = SDR[3].rstrip()
    for length in range(len(last) + 1, len(SDR[3]) - 1):
        first, second = only(Shot, decode(stream(*SDR[:4], last.ljust(length))))
        assert first == second


def test_a_gnss_position_takes_the_grid_coordinates_that_follow_it():
    data = stream(*RW5, "G0,2024/03/03 08:15:00,Base", "--GS,PN7,N 6711000.100,E 237000.200,EL89.300,--PIN")
    (point,) = only(Point, decode(data))
    assert point[:5] == ("7", "PIN", 237000.2, 6711000.1, 89.3)
    assert_pauses_change_nothing(data)


def test_a_gnss_position_alone_is_placed_on_the_jobs_grid_less_its_antenna():
    east, north = Transformer.from_crs(4674, 31982, always_xy=True).transform(-53.71, -29.7)
    found = rows(*RW5, RW5[2].replace("PN7", "PN8"), crs="EPSG:31982")
    for row in found["7"], found["8"]:
        assert (row["east"], row["north"], row["h"]) == pytest.approx((east, north, 100.5), abs=1e-4)
    assert find_point(job(stream(*RW5), crs="EPSG:31982").survey, "7").lat == pytest.approx(math.radians(-29.7))
    assert rows(*RW5)["7"]["flags"] == ["outside_crs"]


def test_replay_fails_when_every_reading_was_rejected():
    result = run("replay", "-", input=stream(STATION, SHOT.replace("48217", "4821")), status=1)
    assert says(result.stderr, "lost_readings.all")


def test_the_m5_list_for_an_elta_has_its_own_columns():
    line = POINT_LISTS["m5-elta"](Conventions()).line(Point("1100", "CONTR", 59.62, 21.259, 11.256))
    information = line.decode()[21:48]
    assert (information[7:19], information[19:24]) == ("1100".rjust(12), "CONTR")
    assert only(Point, decode(line)) == [Point("1100", "CONTR", 59.62, 21.259, 11.256)]


def test_q_answers_each_sound_line_once():
    dialogue, shot = ZeissDialogue(DialogueOptions(acknowledge_with="Q")), Shot("1", "", 0.0, 1.5)
    for records, answer in (([Note(""), shot], b"Q\r\n"), (decode("\xff\xff\xff"), b""), ([Reply("Q")], b"")):
        for record in records:
            dialogue.hear(record, 0.0)
        assert dialogue.take_outgoing() == answer


@pytest.mark.parametrize("crs", ["EPSG:4988", "EPSG:4978"])
def test_a_geocentric_crs_names_its_datum_and_moves_no_point(crs):
    assert not ToWgs84(map_grid(crs), -29.7, -53.7).moves
