import math

import pytest

from drivers.records import Backsight, Computed, Doubt, Point, Shot, Station
from tests.support.gsi import decode, only, stream
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, on_a_plane, reasons, spoiled, warnings

UNITS, STN, XYZ = "UNITS   M,D", "STN     S1,1.550,", "XYZ     5000.000,2000.000,100.000"
BKB, SS, SD = "BKB     B1,30.00000,10.00000", "SS      P1,1.800,FENCE", "SD      55.15360,88.30180,25.4320"
SETUP = [UNITS, STN, XYZ, BKB]
FILE = ["GTS-700 v3.0", "JOB     DEMO,", *SETUP, "BS      B1,1.800", "HV      10.00000,90.00000", SS, SD]
P1 = ("P1", "S1", 5024.587, 2006.469, 100.414)


def read(*lines, **conventions):
    return decode(stream(*lines), **conventions)


def test_the_worked_example():
    records = read(*FILE)
    assert on_a_plane(records) == [pytest.approx(P1, abs=0.0005)]
    assert (reasons(records), warnings(records), len(only(Backsight, records))) == ([], [], 1)
    assert [(shot.name, shot.code, shot.slope_distance) for shot in only(Shot, records)] == [
        ("B1", "", None),
        ("P1", "FENCE", 25.432),
    ]
    assert_pauses_change_nothing(stream(*FILE))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: ("Capture started\n" + text).encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", " \r\n\r\n").encode() + b"\x1a",
        lambda text: text.replace("     ", "\t").replace(",", ", ").encode(),
        lambda text: text.replace("55.15360", "-304.44240").encode(),
    ],
)
def test_other_ways_to_save_or_write_it(change):
    assert on_a_plane(decode(change("\n".join(FILE)))) == [pytest.approx(P1, abs=0.0005)]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_text_stays_as_typed(encoding):
    (shot,) = only(Shot, decode(f"{UNITS}\nSS      007,0,Praça 2,1\n{SD}".encode(encoding)))
    assert (shot.name, shot.code, shot.target_height) == ("007", "Praça 2", 0)


def test_coordinates_belong_to_the_point_last_named():
    lines = [*SETUP, "XYZ     5050,2086.603,", "BS      B2,1.8", "XYZ     1,2,3", SD, SS, SD, "XYZ     4,5,6"]
    records = read(*lines)
    assert only(Station, records)[-1] == Station("S1", 5000, 2000, 100, 1.55, oriented=False)
    assert only(Point | Computed, records) == [
        Point("B1", "", 5050, 2086.603),
        Point("B2", "", 1, 2, 3),
        Computed("P1", 4, 5, 6),
    ]
    assert ([shot.name for shot in only(Shot, records)], warnings(records)) == (["B2", "P1"], [])


def test_without_bkb_the_first_backsight_orients():
    assert only(Backsight, read(UNITS, STN, "BS      B1,1.8", SD, "BS      B2,1.8", SD)) == [Backsight("B1")]


def test_a_file_with_the_northing_first_is_noticed_and_can_be_told():
    lines = [UNITS, STN, "XYZ     2000.000,5000.000,100.000", BKB, "XYZ     2086.603,5050.000,100.000", SS, SD]
    assert warnings(read(*lines))[0].remedy.params == {"order": "NEZ"}
    records = read(*lines, coordinate_order="NEZ")
    assert (on_a_plane(records), warnings(records)) == ([pytest.approx(P1, abs=0.0005)], [])


def test_what_the_file_does_not_say_is_asked_for():
    assert "records.no_angle_unit" in ids(reasons(read(STN, SS, SD))[0])
    assert "records.which_foot" in ids(reasons(read("UNITS   F,D", STN))[0])
    (shot,) = only(Shot, read("UNITS   F,G", SS, SD, foot="international"))
    assert (math.degrees(shot.hz), *shot[4:6]) == pytest.approx((49.63824, 7.7516736, 0.54864), abs=1e-7)


def test_a_reduced_reading_is_recovered_and_flagged():
    records = read(*SETUP, SS, "HD      55.15360,25.42334,0.66356")
    assert on_a_plane(records) == [pytest.approx(P1, abs=0.0005)]
    assert records[-1].doubts == Doubt.DERIVED


def test_an_offset_is_not_applied_silently():
    assert warnings(read(*SETUP, SS, SD, "OFFSET  0.5,0.0,0.0"))[0].params == {"offset": "0.5,0.0,0.0", "name": "P1"}
    assert read(*SETUP, SS, SD, "OFFSET  0.5,0.0,0.0")[-1].doubts == Doubt.OFFSET


def test_a_resection_claims_its_sightings():
    records = read(*SETUP, SS, SD, "RES_OBS A,1.8", SD, "RES_OBS B,1.8", SD, "STN     F1,1.5,", "XYZ     1,2,3")
    assert [station.sightings_before for station in only(Station, records)] == [0, 0, 2, 2]


@pytest.mark.parametrize("line", [STN, XYZ, BKB])
def test_a_rejected_line_of_a_setup_flags_the_shots_until_the_next(line):
    for damaged in spoiled(line):
        setup = [damaged if sound == line else sound for sound in SETUP[1:]]
        records = read(UNITS, "STN     S0,1.4,", SS, SD, *setup, SS, SD, "STN     S2,1.6,", SS, SD)
        doubts = [shot.doubts for shot in only(Shot, records)]
        assert doubts == [0, Doubt.STATION if reasons(records) else 0, 0], damaged


@pytest.mark.parametrize("line", [SS, SD])
def test_a_rejected_line_of_a_shot_lends_no_name_to_another(line):
    for damaged in spoiled(line):
        pair = [damaged if sound == line else sound for sound in (SS, SD)]
        records = read(*SETUP, "SS      P0,2.0", SD, *pair, "SS      P2,1.0", SD)
        first, *middle, last = only(Shot, records)
        assert (first.name, last.name, last.target_height) == ("P0", "P2", 1.0), damaged
        assert not last.doubts or damaged[2:8].strip(), damaged  # a third letter may make it STN
        if reasons(records):
            assert all(shot.name == "" and shot.doubts & Doubt.TARGET_HEIGHT for shot in middle), damaged


def test_damaged_units_are_not_guessed():
    for damaged in spoiled("UNITS   F,G"):
        shots = only(Shot, read("JOB     DEMO", damaged, SS, SD, angle_unit="gon", foot="us"))
        assert all(shot.slope_distance == pytest.approx(7.7517, abs=0.0001) for shot in shots), damaged


def test_a_lost_line_end_does_not_hide_a_station():
    for before in ("JOB     DEMO", "NOTE    rain", SS):
        assert read(*SETUP, before + "STN     S2,1.6,", SS, SD)[-1].doubts & Doubt.STATION, before


def test_a_name_whose_reading_never_comes_is_reported():
    assert len(warnings(read(*SETUP, SS, SS))) == 2
