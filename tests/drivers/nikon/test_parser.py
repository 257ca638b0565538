"""Made-up Nikon RAW. From S1 (N 2000, E 5000, Z 100), P1 lies at N 2006.469, E 5024.587, Z 100.414."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from drivers.nikon.parser import NikonParser
from drivers.parser import Conventions
from drivers.records import Backsight, Computed, Doubt, Point, Shot, Station
from drivers.stream import StreamDecoder
from tests.support.gsi import decode, only, stream
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, on_a_plane, reasons, spoiled, warnings

HEADER = {
    "Dist Units": "Metres",
    "Angle Units": "DDDMMSS",
    "Zero azimuth": "North",
    "Zero VA": "Zenith",
    "Coord Order": "NEZ",
    "HA Raw data": "Azimuth",
}
MARK = "MP,S1,,2000.000,5000.000,100.000,"
STATION = "ST,S1,,B1,,1.550,30.0000,30.0000"
SHOT = "SS,P1,1.800,25.432,75.1536,88.3018,09:15:40,FENCE"
P1 = approx(("P1", "S1", 5024.587, 2006.469, 100.414), abs=0.0005)
HEIGHTS = "CO,TI  INPUT                       th          1.800 m    ih          1.610 m"


def file(*lines, **changes):
    items = HEADER | {title.replace("_", " "): value for title, value in changes.items()}
    header = [f"CO,{title}: {value}" for title, value in items.items() if value]
    return stream("CO,Nikon RAW data format V2.00", *header, *lines)


def last_shot(data, **conventions):
    return only(Shot, decode(data, **conventions))[-1]


@pytest.mark.parametrize(
    "line",
    [
        SHOT,
        "SS,P1,1.800,25.432,75.1536,88.3018,FENCE",
        "SS,P1,1.800,25.432,75.1536,88.3018,,FENCE",
        " SS, P1 ,1.8, 25.432,75.1536,88.30180,9:15:40, FENCE ,,,",
        "CP,P1,7,1.800,25.432,75.1536,88.3018,09:15:40,FENCE",
        "SO,P1,D4,1.800,25.432,75.1536,88.3018,09:15:40,FENCE",
        "F2,P1,1.800,25.432,255.1536,271.2942,09:15:40,FENCE",
    ],
)
def test_each_kind_of_shot(line):
    records = decode(file(MARK, STATION, ",,,,,", line))
    assert (on_a_plane(records), records[-1].code) == ([P1], "FENCE")
    assert warnings(records) == reasons(records) == []


@pytest.mark.parametrize(
    ("header", "lines"),
    [
        ({"Coord_Order": "ENZ"}, ["UP,S1,,5000.000,2000.000,100.000,", STATION, SHOT]),
        ({"Zero_VA": "Compass"}, [MARK, STATION, "SS,P1,1.800,25.432,75.1536,1.2942"]),
        ({"Zero_VA": None, "VA": "Horizontal"}, [MARK, STATION, "F2,P1,1.800,25.432,255.1536,178.3018"]),
        ({"Angle_Units": "Dec.Degrees"}, [MARK, STATION, "SS,P1,1.800,25.432,75.2600,88.5050"]),
        ({"Angle_Units": "Mils"}, [MARK, STATION, "SS,P1,1.800,25.432,1337.956,1573.422"]),
        ({"Zero_azimuth": "South"}, [MARK, STATION, "SS,P1,1.800,25.432,255.1536,88.3018"]),
        (
            {"HA_Raw_data": "HA zero to BS"},
            [MARK, "ST,S1,,B1,,1.550,30.0000,0.0000", "SS,P1,1.800,25.432,45.1536,88.3018"],
        ),
    ],
)
def test_the_header_says_how_to_read(header, lines):
    records = decode(file(*lines, **header))
    assert on_a_plane(records) == [P1]
    assert only(Station, records)[0].oriented == header.keys().isdisjoint({"Zero_azimuth", "HA_Raw_data"})
    assert len(warnings(records)) == ("Zero_azimuth" in header)


def test_a_sign_belongs_to_the_whole_angle():
    shot = last_shot(file("SS,1,1.600,50.000,2.4012,-0.0415", Zero_VA="Compass"))
    assert math.degrees(shot.zenith) == approx(90 + 4 / 60 + 15 / 3600, abs=1e-9)


@pytest.mark.parametrize(
    ("unit", "conventions", "metres"),
    [
        ("Feet US", {"foot": "international"}, 1200 / 3937),
        ("Feet", {"foot": "international"}, 0.3048),
        (None, {"length_unit": "feet", "foot": "us"}, 1200 / 3937),
        ("Metres", {"length_unit": "feet"}, 1),
    ],
)
def test_the_file_settles_the_length_unit_and_the_job_the_rest(unit, conventions, metres):
    records = decode(file(MARK, STATION, SHOT, Dist_Units=unit), **conventions)
    assert records[-1][4:7] == approx((25.432 * metres, 1.8 * metres, 1.55 * metres), abs=1e-9)
    assert only(Point, records)[0].east == approx(5000 * metres, abs=1e-9)


@pytest.mark.parametrize(
    ("header", "asked"),
    [
        ({"Dist_Units": "Feet"}, "records.which_foot"),
        ({"Angle_Units": None}, "records.no_angle_unit"),
        ({"Angle_Units": "Radians"}, "records.no_angle_unit"),
        ({"Dist_Units": "Chains"}, "records.length_unit_rejected"),
        ({"Zero_VA": "Nadir"}, "records.nikon_header_rejected"),
    ],
)
def test_what_is_unsaid_or_not_understood_is_asked_for(header, asked):
    records = decode(file(SHOT, **header))
    assert only(Shot, records) == []
    assert reasons(records)[-1].code == asked


def test_without_a_header_each_default_draws_one_warning():
    records = decode(stream(MARK, MARK, STATION, SHOT, SHOT), angle_unit="dms")
    assert on_a_plane(records) == [P1, P1]
    assert [text.code for text in warnings(records)] == [
        "records.northing_first",
        "records.metres_assumed",
        "records.nikon_zenith_assumed",
    ]
    assert only(Point, decode(stream(MARK), coordinate_order="ENZ"))[0].east == 2000


def test_shown_units():
    parser = NikonParser(Conventions(angle_unit="mil"))
    assert parser.shown_units() == ("mil", "metres")
    for line in ("CO,Angle Units: Gons", "CO,Dist Units: Feet US"):
        parser.parse(line)
    assert parser.shown_units() == ("gon", "feet")


def test_blanks_are_unknown_and_a_target_height_of_zero_is_not():
    blank, zero = only(Shot, decode(file("SS,1,,,1.0000,90.0000", "SS,2,0.000,0.000,1.0000,90.0000")))
    assert blank[4:8] == (None, None, None, False)
    assert zero[4:8] == (None, 0.0, None, True)


SETUP_SIGHTS = ["F1,,1.550,10.000,10.0000,90.0000,09:14:02", "F2,B1,1.550,10.000,190.0010,270.0000,09:14:30"]


def test_the_setup_sights_keep_the_circle_as_it_was_before_it_was_set():
    records = decode(file(MARK, STATION, *SETUP_SIGHTS, SHOT, "F1,B1,1.550,10.000,31.0000,90.0000"))
    on_backsight = approx(("B1", "S1", 5005, 2008.660, 100), abs=0.001)
    assert on_a_plane(records)[:3] == [on_backsight, on_backsight, P1]
    assert [round(math.degrees(b.reading)) for b in only(Backsight, records)] == [30, 10, 30]


def test_a_setup_sight_on_the_circle_as_set_orients_nothing():
    assert len(only(Backsight, decode(file(STATION, "F1,B1,1.550,,30.0004,90.0000", SHOT)))) == 1


def test_station_angles_that_contradict_the_header_flag_the_setup():
    records = decode(file("ST,S1,,B1,,1.550,30.0000,3.0000", SHOT, STATION, SHOT))
    assert [shot.doubts for shot in only(Shot, records)] == [Doubt.STATION, 0]
    assert "records.nikon_backsight_contradicts" in ids(warnings(records)[0])


def test_only_the_first_quick_station_may_choose_its_own_north():
    quick = ["CO,HA set in Quick Station", "ST,{},,{},,1.550,0.0000,0.0000"]
    lines = [line.format(*names) for names in [("S1", "B1"), ("P1", "S1"), ("Q", "")] for line in [*quick, SHOT]]
    records = decode(file(*lines))
    assert only(Backsight, records) == [Backsight("B1", 0, 0), Backsight("S1", None, 0), Backsight("", None, 0)]
    assert [station.oriented for station in only(Station, records)] == [True, False, False]
    assert [(text.code, text.params) for text in warnings(records)] == [("records.nikon_quick_station", {"name": "Q"})]


RESECTION = ["CO,Start of Resection from Pt: R1", SHOT, SHOT, "RE,R1,,10.000,20.000,3.000,"]


def test_a_resections_sights_are_not_from_the_station_before():
    records = decode(file(STATION, SHOT, *RESECTION, STATION.replace("S1", "R1")))
    assert only(Station, records)[1:] == [
        Station("R1", oriented=False),
        Station("R1", instrument_height=1.55, sightings_before=2),
    ]
    assert [shot.instrument_height for shot in only(Shot, records)] == [1.55, None, None]


def test_measured_coordinates_belong_to_the_shot_just_before():
    line = "MC,P1,,2006.469,5024.587,100.414,FENCE"
    assert decode(file(SHOT, line, line))[-2:] == [
        Computed("P1", 5024.587, 2006.469, 100.414),
        Point("P1", "FENCE", 5024.587, 2006.469, 100.414),
    ]


def test_a_deleted_record_is_reported_and_changes_nothing():
    records = decode(file(MARK, STATION, "*ST,X,,B1,,1.000,0.0000,0.0000", f"*{SHOT}", SHOT))
    assert (on_a_plane(records), len(warnings(records))) == ([P1], 2)


@pytest.mark.parametrize("line", ["CO,TI  Hz=0          Hz         0.0000 grd", "CO,Ruide Raw data"])
def test_a_circle_set_anew_or_another_job_ends_what_the_station_said(line):
    assert last_shot(file(STATION, line, SHOT), angle_unit="dms").doubts == Doubt.STATION


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_chatter_marks_and_accents(encoding):
    text = "ATZ\r\nConnected, 9600 8N1\r\n" + file(MARK, STATION, SHOT).decode().replace("FENCE", "PORTÃO")
    records = decode(text.encode(encoding))
    assert (on_a_plane(records), records[-1].code, records[-1].doubts) == ([P1], "PORTÃO", 0)


@pytest.mark.parametrize(
    "comment", ["Client: TEXACO, Inc", "Description: units in metres", "Tilt Correction:  VA:ON HA:ON", "VA"]
)
def test_free_text_is_not_taken_for_a_header_item(comment):
    assert reasons(decode(file(f"CO,{comment}", SHOT))) == []


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (SHOT.replace("25.432", "25432"), "records.no_decimal_point"),
        (SHOT.replace("25.432", "-25.432"), "records.negative"),
        (SHOT.replace("25.432", "1e3"), "records.not_a_number"),
        (SHOT.replace("1.800", "180"), "records.beyond_limit"),
        (SHOT.replace("75.1536", "75.6536"), "records.bad_dms"),
        (SHOT.replace("75.1536", "751536"), "records.over_full_circle"),
        (SHOT.replace("88.3018", "-8.3018"), "records.negative_zenith"),
        (SHOT.replace("88.3018", ""), "records.value_missing"),
        (SHOT.replace(",FENCE", "FENCE"), "records.nikon_time_and_code"),
        (SHOT[:28], "records.nikon_cut_short"),
        (SHOT + SHOT, "records.too_many_fields"),
        (f"*{SHOT}{SHOT}", "records.ran_into_deleted"),
        (MARK.replace(",,", ","), "records.nikon_comma_missing"),
        (MARK.replace("5000.000", ""), "records.easting"),
    ],
)
def test_damage_costs_one_record(line, reason):
    records = decode(file(MARK, STATION, line, SHOT))
    assert (on_a_plane(records), records[-1].doubts) == ([P1], 0)
    assert [reason in ids(text) for text in reasons(records)] == [True]


@pytest.mark.parametrize("line", ["ST,S2,,S1,,1.610,45.0000,45.0000", HEIGHTS])
def test_shots_after_a_rejected_station_or_height_are_flagged_until_the_next(line):
    rejected = 0
    for damaged in [*spoiled(line), f"CO,Temp:24C{line}", SHOT + line]:
        records = decode(file(STATION, damaged, SHOT, STATION, SHOT))
        if reasons(records):
            rejected += 1
            assert [shot.doubts for shot in only(Shot, records)] == [Doubt.STATION, 0], damaged
    assert rejected > len(line)


def test_a_station_cut_short_by_a_lost_link_flags_the_shots_after_it():
    for at in range(1, len(STATION) + 1):
        decoder = StreamDecoder(Conventions())
        decoder.feed(file(STATION) + STATION[:at].encode())
        decoder.interrupt()
        assert decoder.feed(stream(SHOT))[-1].record.doubts == Doubt.STATION, at


@pytest.mark.parametrize("line", ["CO,Dist Units: Feet US", "CO,Zero VA: Compass", "CO,Coord Order: ENZ"])
def test_a_damaged_header_line_never_falls_back_on_a_default(line):
    data = file(
        MARK,
        STATION,
        "SS,1,1.600,50.000,2.4012,1.0415",
        Dist_Units="Feet US",
        Zero_VA="Compass",
        Coord_Order="ENZ",
    )
    sound = only(Point | Shot, decode(data))
    for damaged in spoiled(line):
        records = decode(data.replace(line.encode(), damaged.encode()))
        assert {record[:6] for record in only(Point | Shot, records)} <= {record[:6] for record in sound}, damaged


def test_pauses_and_restarts_change_nothing():
    lines = [
        MARK,
        STATION,
        *SETUP_SIGHTS,
        SHOT,
        "ST,",
        SHOT,
        HEIGHTS,
        *RESECTION,
        STATION.replace("S1", "R1"),
    ]
    assert_pauses_change_nothing(file(*lines, Coord_Order=None))


FIELDS = st.sampled_from(["SS", "ST", "F2", "MC", "CO", "*SS", "CP", "", "1", "1.5", "-.", "9" * 400, "\xff"])


@given(st.lists(st.lists(FIELDS, min_size=1, max_size=9).map(",".join), max_size=8))
def test_no_line_crashes_it_or_spoils_the_next_setup(lines):
    assert on_a_plane(decode(file(*lines, MARK, STATION, SHOT))[-4:]) == [P1]
