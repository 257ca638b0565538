"""Made-up RW5. From S1 (N 2000, E 5000, Z 100), P1 lies at N 2006.469, E 5024.587, Z 100.414."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from drivers.carlson.parser import Rw5Parser
from drivers.parser import Conventions
from drivers.records import Backsight, Doubt, Point, Shot, Station
from drivers.stream import StreamDecoder
from tests.support.gsi import decode, only, stream
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, on_a_plane, reasons, spoiled, warnings

JOB = "JB,NMDEMO,DT05-14-2024,TM09:10:00"
MODE = "MO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0"
STATION = "OC,OPS1,N 2000.0000,E 5000.0000,EL100.000,--NAIL"
BACKSIGHT = "BK,OPS1,BPB1,BS30.0000,BC10.0000"
HEIGHTS = "LS,HI1.550,HR1.800"
SHOT = 'SS,OPS1,FPP1,AR55.1536,ZE88.3018,SD25.432,--FENCE,OLD 2" POST'
SETUP = (STATION, BACKSIGHT, HEIGHTS)
P1 = approx(("P1", "S1", 5024.587, 2006.469, 100.414), abs=0.001)


def file(*lines, mode=MODE):
    return stream(JOB, mode, *lines)


@pytest.mark.parametrize(
    ("line", "doubts", "unconfirmed"),
    [
        (SHOT, 0, None),
        ("TR, OPS1 ,FPP1,SD 25.432,ZE88.30180,AR55.1536,,", 0, None),
        ("FR,OPS1,FPP1,AR235.1536,ZE271.2942,SD25.432,--", 0, None),
        ("RB,OPS1,BPP1,AR55.1536,ZE88.3018,SD25.432,HR1.800", 0, None),
        ("SS,OPS1,FPP1,AZ75.1536,ZE88.3018,SD25.432", 0, None),
        ("SS,OPS1,FPP1,BRN75.1536E,ZE88.3018,SD25.432", 0, None),
        ("SS,OPS1,FPP1,AL314.4424,ZE88.3018,SD25.432", 0, "records.rw5_angles_left"),
        ("SS,OPS1,FPP1,DL134.4424,ZE88.3018,SD25.432", 0, "records.rw5_deflections"),
        ("SS,OPS1,FPP1,DR225.1536,ZE88.3018,SD25.432", 0, "records.rw5_deflections"),
        ("SS,OPS1,FPP1,AR55.1536,VA1.2942,SD25.432", 0, "records.rw5_vertical_angles"),
        ("SS,OPS1,FPP1,AR55.1536,ZE88.3018,HD25.4233", Doubt.DERIVED, None),
        ("SS,OPS1,FPP1,AR55.1536,CE0.6635,HD25.4233", Doubt.DERIVED, "records.rw5_height_differences"),
        ("SS,OPS1,FPP1,AR55.1536,CE0.6635,SD25.432", Doubt.DERIVED, "records.rw5_height_differences"),
    ],
)
def test_each_way_to_give_a_reading(line, doubts, unconfirmed):
    records = decode(file(*SETUP, line, line, SHOT))
    assert (on_a_plane(records), only(Shot, records)[0].doubts) == ([P1] * 3, doubts)
    assert [text.values["assumption"].code for text in warnings(records)] == [unconfirmed] * bool(unconfirmed)


@pytest.mark.parametrize(("bearing", "azimuth"), [("S20.3000E", 159.5), ("S20.3000W", 200.5), ("N0.3000W", 359.5)])
def test_bearings_in_the_other_quadrants(bearing, azimuth):
    shot = decode(file(f"SS,OPS1,FP2,BR{bearing},ZE90.0000,SD5.000"))[-1]
    assert math.degrees(shot.hz) == approx(azimuth, abs=1e-9)


def test_azimuths_from_the_south():
    lines = STATION, BACKSIGHT.replace("BS30", "BS210"), HEIGHTS, SHOT, SHOT.replace("AR55", "AZ255")
    assert on_a_plane(decode(file(*lines, mode=MODE.replace("AD0", "AD1")))) == [P1, P1]


def test_a_blank_azimuth_is_left_to_the_backsights_coordinates():
    records = decode(file("SP,PNB1,N 2086.6025,E 5050.0000,--A,B", STATION, HEIGHTS, "BK,OPS1,BPB1,BS,BC10.0000", SHOT))
    assert (only(Point, records), on_a_plane(records)) == ([Point("B1", "A,B", 5050, 2086.6025)], [P1])
    assert records[-1].code == 'FENCE,OLD 2" POST'


def test_a_missing_back_circle_is_zero_with_a_warning():
    records = decode(file(STATION, "BK,OPS1,BPB1,BS20.0000", HEIGHTS, SHOT))
    assert (on_a_plane(records), len(warnings(records))) == ([P1], 1)


def test_a_station_repeated_with_a_new_elevation_keeps_its_backsight():
    assert on_a_plane(decode(file(STATION.replace("EL100", "EL0"), BACKSIGHT, HEIGHTS, STATION, SHOT))) == [P1]


def test_a_new_station_does_not_inherit_the_backsight():
    records = decode(file(*SETUP, STATION.replace("S1", "S2"), SHOT.replace("S1", "S2")))
    assert (records[-3].oriented, records[-2]) == (False, Backsight(""))


TRAVERSE = (SHOT.replace("SS", "TR"), "SS,OPP1,FPBACK,AR0.0000,ZE90.0000,SD25.4233")


def test_a_traverse_moves_up_and_looks_back():
    assert on_a_plane(decode(file(*SETUP, *TRAVERSE)))[1][:4] == approx(("BACK", "P1", 5000, 2000), abs=0.001)


def test_a_backsight_alone_may_name_the_station():
    records = decode(file("SP,PNS1,N 2000.0,E 5000.0,EL100.0", BACKSIGHT, HEIGHTS, SHOT))
    assert on_a_plane(records) == [P1]


def test_a_shot_from_another_station_is_flagged_and_moves_nothing():
    records = decode(file(*SETUP, SHOT.replace("OPS1", "OPS"), SHOT))
    assert [shot.doubts for shot in only(Shot, records)] == [Doubt.STATION, 0]
    assert (len(only(Station, records)), len(warnings(records))) == (1, 1)


RESECTION = ("RS,PNA,CR10.0000,ZE90.0000,SD20.000", "RS,PNB,CR50.0000", "RS,PNC,CR99.0000,ZE91.0000")


def test_a_resections_sights_belong_to_the_station_after_them():
    records = decode(file(*SETUP, SHOT, *RESECTION, STATION.replace("S1", "R1")))
    assert ([shot.name for shot in only(Shot, records)], records[-1].sightings_before) == (
        ["P1", "A", "C"],
        2,
    )


def test_each_height_holds_until_it_is_changed():
    own = SHOT.replace(",--", ",HR0.100,--")
    records = decode(file(STATION, SHOT, HEIGHTS, "LS,HR0.000", "--LS,HI9.000,HR9.000", SHOT, own, STATION, SHOT))
    assert [shot[5:8] for shot in only(Shot, records)] == [
        (None, None, False),
        (0, 1.55, False),
        (0.1, 1.55, True),
        (0, 1.55, False),
    ]


@pytest.mark.parametrize(
    ("mode", "metres", "degrees", "shown"),
    [
        ("MO,AD0,UN0,AU0", 0.3048, 55.26, ("dms", "feet")),
        ("MO,AD0,UN2,AU1", 1200 / 3937, 55.1536 * 0.9, ("gon", "feet")),
        ("MO,AD0,UN1", 1, 55.1536, ("degrees", "metres")),
    ],
)
def test_the_mode_gives_the_units(mode, metres, degrees, shown):
    parser = Rw5Parser(Conventions("degrees", "feet", "us"))
    parser.parse(mode)
    shot = parser.parse(SHOT)[-1]
    assert (shot.slope_distance, math.degrees(shot.hz)) == approx((25.432 * metres, degrees), abs=1e-9)
    assert parser.shown_units() == shown


def test_a_commented_mode_serves_only_where_there_is_no_other():
    in_feet = "--" + MODE.replace("UN1", "UN0")
    assert on_a_plane(decode(file(in_feet, *SETUP, SHOT))) == [P1]
    records = decode(file(SHOT, mode=in_feet))
    assert records[-1].slope_distance == approx(25.432 * 0.3048, abs=1e-9)
    assert "records.rw5_commented_mode" in ids(warnings(records)[0])


def test_without_a_mode_the_units_are_asked_for():
    assert "records.no_angle_unit" in ids(reasons(decode(stream(SHOT)))[0])
    assert "records.metres_assumed" in ids(warnings(decode(stream(SHOT), angle_unit="dms"))[0])
    assert "records.which_foot" in ids(reasons(decode(stream(SHOT), angle_unit="dms", length_unit="feet"))[0])


def test_another_job_inherits_nothing():
    records = decode(file(*SETUP, JOB, SHOT, JOB.replace("DEMO", "NEXT"), SHOT, MODE, SHOT))
    assert [shot.target_height for shot in only(Shot, records)] == [1.8, None]


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        (MODE.replace("SF1.00000000", "SF0.99960000"), "records.rw5_scale"),
        (MODE.replace("EO0.0", "EO-1.2"), "records.rw5_edm_offset"),
        ("GPS,PN7,LA45.1234,LN-66.1234,EL20.0,--", None),
        ("AT,TE70.0,PR29.9", "records.rw5_unread"),
        ("OF,AR90.3333,ZE90.0000,SD25.550000", None),
    ],
)
def test_what_is_not_used_draws_one_warning(line, warning):
    records = decode(file(*SETUP, line, line, SHOT))
    assert (on_a_plane(records), reasons(records)) == ([P1], [])
    assert [text.code for text in warnings(records)] == [warning] * bool(warning)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_chatter_marks_and_accents(encoding):
    text = "--- Terminal on COM3 ---\r\n" + file(*SETUP, SHOT).decode().replace("POST", "– à")
    records = decode(text.encode(encoding))
    assert (on_a_plane(records), len(reasons(records))) == ([P1], 1)
    assert (records[-1].code, records[-1].doubts) == ('FENCE,OLD 2" – à', 0)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (SHOT.replace("25.432", "25432"), "records.no_decimal_point"),
        (SHOT.replace("SD25", "S25"), "records.rw5_unknown_field"),
        (SHOT.replace(",SD", "SD"), "records.not_a_number"),
        (SHOT.replace("ZE88.3018", "AR88.3018"), "records.rw5_repeated_field"),
        (SHOT.replace("ZE88.3018", "AZ88.3018"), "records.rw5_both_fields"),
        (SHOT.replace("ZE88.3018,", ""), "records.rw5_no_vertical_angle"),
        (SHOT.replace("FPP1,", ""), "records.rw5_no_target"),
        (SHOT.replace("AR55.1536", "BRN95.0000E"), "records.not_a_bearing"),
        (SHOT.replace("ZE88.3018", "CE26.000"), "records.impossible_rise"),
        (SHOT.replace("ZE88.3018,SD", "ZE1.0000,HD"), "records.too_steep"),
        (SHOT[:12], "records.no_horizontal_angle"),
        (SHOT[1:], "records.not_rw5"),
        (SHOT + SHOT, "records.ran_together"),
        ("--DT05-14-2024" + SHOT, "records.ran_into_comment"),
        ("SP,PN4,N 10.000", "records.value_missing"),
        ("SP,PN4,E 10.000", "records.no_coordinates"),
    ],
)
def test_damage_costs_one_record(line, reason):
    records = decode(file(*SETUP, line, SHOT))
    assert (on_a_plane(records), records[-1].doubts) == ([P1], 0)
    assert [text.code for text in reasons(records)] == [reason]


def test_a_file_that_ends_in_mid_record_misplaces_no_shot_by_over_a_centimetre():
    for at in range(1, len(SHOT)):
        records = decode(file(*SETUP, SHOT) + SHOT[:at].encode())
        assert all(place[2:] == approx(P1.expected[2:], abs=0.01) for place in on_a_plane(records)), at


GOVERNING = pytest.mark.parametrize(
    ("line", "doubt"),
    [
        (STATION, Doubt.STATION),
        (BACKSIGHT, Doubt.STATION),
        (MODE, Doubt.STATION),
        (HEIGHTS, Doubt.STATION | Doubt.TARGET_HEIGHT),
        ("LS,HR2.150", Doubt.TARGET_HEIGHT),
    ],
)


@GOVERNING
def test_shots_after_a_rejected_setup_line_are_flagged_until_it_comes_again(line, doubt):
    rejected = 0
    for damaged in [*spoiled(line), f"--TM09:10:00{line}", SHOT + line]:
        records = decode(file(*SETUP, damaged, SHOT, MODE, *SETUP, SHOT))
        if reasons(records):
            rejected += 1
            assert [shot.doubts & doubt for shot in only(Shot, records)] == [doubt, 0], damaged
    assert rejected > len(line)


@GOVERNING
def test_so_are_those_after_one_cut_short_by_a_lost_link(line, doubt):
    for at in range(1, len(line) + 1):
        decoder = StreamDecoder(Conventions())
        decoder.feed(file(*SETUP) + line[:at].encode())
        decoder.interrupt()
        assert decoder.feed(stream(SHOT))[-1].record.doubts & doubt == doubt, at


def test_a_damaged_mode_never_falls_back_on_metres():
    for damaged in spoiled("MO,AD0,UN2,AU0"):
        for shot in only(Shot, decode(file(SHOT, mode=damaged), angle_unit="dms")):
            assert shot.slope_distance == approx(25.432 * 1200 / 3937, abs=1e-9), damaged


def test_pauses_and_restarts_change_nothing():
    lines = [
        *SETUP,
        SHOT.replace("AR", "AZ"),
        "LS,H",
        SHOT.replace("AR", "AL"),
        *TRAVERSE,
        *RESECTION,
        STATION,
    ]
    assert_pauses_change_nothing(file(*lines, mode="--" + MODE))


KINDS = st.sampled_from(["SS", "TR", "RS", "OC", "BK", "LS", "MO", "--MO", "SP", "JB", "--JB", "XY", ""])
FIELDS = st.builds(
    str.__add__,
    st.sampled_from(["OP", "FP", "PN", "AR", "BR", "CR", "ZE", "CE", "SD", "HD", "N ", "E ", "HR", "BS", "UN"]),
    st.sampled_from(["", "0", "1", "-1.5", "9" * 400, "N.E", "\xff"]),
)


@given(st.lists(st.builds(lambda kind, rest: ",".join([kind, *rest]), KINDS, st.lists(FIELDS, max_size=6))))
def test_no_line_crashes_it_or_spoils_the_next_setup(lines):
    assert on_a_plane(decode(file(*lines, MODE, *SETUP, SHOT))[-4:]) == [P1]
