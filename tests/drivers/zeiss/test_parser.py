"""Units, recording modes, names and settings, one line at a time."""

import math

import pytest

from drivers.parser import Conventions
from drivers.records import Computed, Doubt, Note, Point, Rejected, Reply, Setting, Shot
from drivers.zeiss.parser import ZeissParser
from tests.support.gsi import SHOT, decode, only, stream
from tests.support.message_ids import ids
from tests.support.zeiss import FORMATS, assert_holds, day, point, station, stationing, text

GRID = "Y 10.500 m, X 20.250 m, Z 3.125 m"


def read(*lines, **conventions):
    return decode(stream(*lines), **conventions)


def last_shot(*lines, **conventions):
    return only(Shot, read(*lines, **conventions))[-1]


@pytest.mark.parametrize("format", FORMATS[1:])
def test_every_format_gives_the_same_survey(format):
    def survey(format):
        records = read(*day(format), angle_unit="gon")
        return [record for record in records if not isinstance(record, Note | Setting)]

    assert survey(format) == survey("m5")
    assert [shot.name for shot in only(Shot, survey(format))] == ["101", "102", "103", "105", "106", "107"]


@pytest.mark.parametrize(
    ("blocks", "hz", "zenith"),
    [
        ("Hz 7.0530 DMS, V1 91.5800 dms", 7 + 5.5 / 60, 91 + 58 / 60),
        ("Hz 7.05305 DMS, V1 90.3 DMS", 7 + 330.5 / 3600, 90.5),
        ("Hz 100.0000 gon, V1 300.0000 GRD", 90.0, 270.0),
        ("Hz 12.5000 DEG, V1 88.2500 deg", 12.5, 88.25),
        ("Hz 1600.00 mil, V1 1520.00 mil", 90.0, 85.5),
        ("Hz 0.0000 DMS, V2 2.3000 DMS", 0.0, 87.5),
        ("Hz 0.0000 DMS, V2 357.3000 DMS", 0.0, 92.5),
        ("Hz 0.0000 DMS, V2 178.0000 DMS", 0.0, 272.0),
        ("Hz 0.0000 DMS, V3 -0.3000 DMS", 0.0, 90.5),
        ("Hz 0.0000 DMS, V4 -100.00 %", 0.0, 135.0),
        ("V1 80.0000 DEG, Hz 5.0000 DEG", 5.0, 80.0),
    ],
)
def test_angle_units_and_vertical_systems(blocks, hz, zenith):
    assert_holds(last_shot(point("1", "", f"SD 5.000 m, {blocks}")), {"hz": hz, "zenith": zenith})


@pytest.mark.parametrize(("foot", "metres"), [("us", 1200.0), ("international", 1199.9976)])
@pytest.mark.parametrize("format", ["m5", "rec500"])
def test_feet(foot, metres, format):
    line = point("1", "", "SD 3937.000 ft, Hz 1.0000 grd, V1 99.0000 grd", format)
    shot = last_shot(line, foot=foot, length_unit="feet", angle_unit="gon")
    assert shot.slope_distance == pytest.approx(metres, abs=1e-9)


def test_the_units_shown_are_those_of_the_latest_readings():
    parser = ZeissParser(Conventions(foot="us"))
    assert parser.shown_units() == (None, None)
    parser.parse(point("1", "", "SD 9.000 ft, Hz 1.0000 grd, V4 2.00 %"))
    assert parser.shown_units() == ("gon", "feet")
    parser.parse(point("2", "", ", Hz 1.0000 DMS, V1 90.0000 DMS"))
    assert parser.shown_units() == ("dms", "feet")


def test_a_stated_unit_outranks_the_jobs():
    assert last_shot(point("1"), angle_unit="dms", length_unit="feet") == last_shot(point("1"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (point("1", format="rec500"), "records.rec500_no_angle_unit"),
        (point("1", "", "SD 9.000 ft, Hz 1.0000 grd, V1 99.0000 grd"), "records.which_foot"),
        (point("1", "", "SD 9.000 grd, Hz 1.0000 grd, V1 99.0000 grd"), "records.zeiss_wrong_unit"),
        (point("1", "", "SD 9.000 m, Hz 1.0000, V1 99.0000 grd"), "records.zeiss_wrong_unit"),
        (point("1", "", "SD 9.000 m, Hz 1.0000 grd, V4 9.0000 grd"), "records.zeiss_wrong_unit"),
        (point("1", "", "SD -9.000 m, Hz 1.0000 grd, V1 99.0000 grd"), "records.zeiss_out_of_range"),
        (point("1", "", "SD 9.000 m, Hz 400.0001 grd, V1 99.0000 grd"), "records.zeiss_out_of_range"),
        (point("1", "", "SD 9.000 m, Hz 1.6000 DMS, V1 90.0000 DMS"), "records.bad_dms"),
        *[
            (point("1", "", f"SD {value} m, Hz 1.0000 grd, V1 99.0000 grd"), "records.zeiss_not_a_measurement")
            for value in ("9000", "nan", "1.0e3", "1_0.000", "9.0²0", "-----")
        ],
        (point("1", "", "SD 9.000 m, Hx 1.0000 grd, V1 99.0000 grd"), "records.zeiss_incomplete"),
        (point("1", "", "Y 1.000 m, W 2.000 m, Z 3.000 m"), "records.zeiss_incomplete"),
        (point("1", "", "Y 1.000 m, X 2.000 m, J 3.000 m"), "records.zeiss_not_a_coordinate"),
        (point("1", "", "HD 9.000 m, Hz 1.0000 grd, Z 3.000 m"), "records.zeiss_height_alone"),
        (point("1", "", "HD 0.100 m, Hz 1.0000 grd, V1 0.1000 grd"), "records.too_steep"),
        (point("1")[:-1] + "e", "records.zeiss_marked_error"),
        (point("1\0"), "records.zeiss_out_of_place"),
        (text("", "05 7, 06 1"), "records.zeiss_bad_axes"),
    ],
)
def test_rejections_name_their_cause(line, cause):
    (rejected,) = read(line)
    assert cause in ids(rejected.reason)


@pytest.mark.parametrize("first", ["", "SD 0.000 m"])
def test_angles_alone_are_a_shot_without_a_distance(first):
    assert last_shot(point("1", "", f"{first}, Hz 1.0000 grd, V1 99.0000 grd")).slope_distance is None


@pytest.mark.parametrize(
    "blocks",
    [
        # 1,000 m at a zenith angle of 80°: curvature less refraction adds 66 mm to h.
        "HD 984.808 m, Hz 30.0000 DEG, h 173.714 m",
        "E 984.808 m, Hz 30.0000 DEG, h 173.714 m",
        "HD 984.808 m, Hz 30.0000 DEG, V1 80.0000 DEG",
        "HD 984.808 m, Hz 30.0000 DEG, Z 217.519 m",
        "y 492.404 m, x 852.869 m, h 173.714 m",
        "x 852.869 m, y 492.404 m, Z 217.519 m",
        "n 852.869 m, e 492.404 m, h 173.714 m",
    ],
)
def test_reduced_values_are_recovered_and_marked(blocks):
    shot = last_shot(*stationing(), point("1", "", blocks))
    assert shot.doubts == Doubt.DERIVED
    assert shot.slope_distance == pytest.approx(1000, abs=0.001)
    assert (shot.hz, shot.zenith) == pytest.approx((math.radians(30), math.radians(80)), abs=1e-6)


@pytest.mark.parametrize("again", ["HD 61.088 m, Hz 217.4385 grd, h 3.814 m", "y -16.525 m, x -58.811 m, Z 1.0 m"])
def test_one_shot_sent_both_ways_counts_once(again):
    records = read(point("1"), point("1", "", again), point("1", "", GRID))
    assert [type(record) for record in records] == [Shot, Note, Computed]


def test_another_place_under_the_same_name_is_another_shot():
    assert len(only(Shot, read(point("1"), point("1", "", "HD 61.088 m, Hz 17.0000 grd, h 3.814 m")))) == 2


def test_only_the_first_coordinates_after_a_shot_and_under_its_name_are_its_own():
    records = read(point("1"), point("1", "", GRID), point("1", "K", GRID), point("2"), point("3", "", GRID))
    assert records[1:3] == [Computed("1", 10.5, 20.25, 3.125), Point("1", "K", 10.5, 20.25, 3.125)]
    assert isinstance(records[-1], Point)


@pytest.mark.parametrize(
    ("header", "axis", "blocks", "east"),
    [
        ("", "X", GRID, 10.5),
        ("", "Y", GRID, 20.25),
        ("05 1, 06 1", "Y", GRID, 10.5),
        ("05 2, 06 1", "X", GRID, 20.25),
        ("05 3, 06 2", "Y", "N_ 20.250 m, E_ 10.500 m", 10.5),
        ("05 3, 06 1", "X", "E 10.500 m, N 20.250 m", 10.5),
    ],
)
def test_the_header_says_which_axis_is_north_or_else_the_job(header, axis, blocks, east):
    assert read(text("", header), point("1", "", blocks), north_axis=axis)[-1].east == east


def test_heights_stay_in_force_and_each_entry_is_a_setting():
    records = read(
        point("1"),
        text("INPUT", "th 1.300 m, ih 1.480 m"),
        text("DR", "th 0.000 m, PC -0.030 m, A 0.005 m"),
        point("2"),
    )
    assert (records[0].target_height, records[0].instrument_height) == (None, None)
    assert records[1:3] == [Setting(1.3, 1.48), Setting(0.0, None, "PC -0.030 m, A 0.005 m")]
    expected = {"target_height": 0.0, "instrument_height": 1.48, "prism_constant": -0.03}
    assert_holds(records[3], expected | {"states_target_height": False})


def test_a_malformed_prism_constant_costs_only_itself():
    records = read(text("PR", "th 1.200 m, PC -0.030 m"), text("PR", "th 1.500 m, PC x.030 m"), point("1"))
    assert records[-2].warning
    assert (records[-1].target_height, records[-1].prism_constant) == (1.5, None)


@pytest.mark.parametrize(("scale", "warns"), [("1.000000", False), ("0.999600", True)])
def test_a_scale_draws_a_warning(scale, warns):
    assert bool(only(Note, read(text("INPUT", f"m {scale}")))) == warns


def test_an_unknown_value_is_left_out_aloud():
    warning, shot = read(point("1", "", "SQ 9.000 m, Hz 1.0000 grd, V1 99.0000 grd"))
    assert warning.warning
    assert (shot.slope_distance, shot.doubts) == (None, Doubt.FIELD_DROPPED)


@pytest.mark.parametrize(
    ("format", "information", "header"),
    [
        ("m5", "          WALL         MK 7", ""),
        ("m5", "           WALL        MK 7", ""),
        ("m5", "               MK 7 WALL   ", ""),
        ("m5", "        MK 7WALL           ", "20 21, 21 13, 22 1"),
        ("m5", "          WALL         MK 7", "20 1, 21 14, 22 16"),  # overlapping, so not used
        ("rec500", "          WALL         MK 7", ""),
        ("rec500", "          MK 7WALL         ", ""),
    ],
)
def test_arrangements_of_name_and_code(format, information, header):
    line = point("@", format=format)
    start = 21 if format == "m5" else 8
    shot = last_shot(text("", header), line[:start] + information + line[start + 27 :], angle_unit="gon")
    assert (shot.name, shot.code) == ("MK 7", "WALL")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-8-sig", "utf-16"])
def test_accented_names_in_a_file_saved_again(format, encoding):
    data = f"{point('5°à', 'Aço', format=format)}\r\n".encode(encoding)
    (shot,) = decode(data, angle_unit="gon")
    assert shot == last_shot(point("1"))._replace(name="5°à", code="Aço")


def test_utf8_that_the_instrument_counted_in_bytes():
    assert last_shot(point("poço à".encode().decode("latin-1"))).name == "poço à"


@pytest.mark.parametrize("format", FORMATS)
def test_blanks_at_the_end_of_a_line_do_not_matter(format):
    lines = [*day(format), "END".ljust(78), ""]
    expected = read(*lines, angle_unit="gon")
    assert read(*(line.rstrip() for line in lines), angle_unit="gon") == expected
    assert read(*(line + "   " for line in lines), angle_unit="gon") == expected
    assert only(Rejected, expected) == []


def test_a_blank_address_and_the_other_tag():
    assert last_shot(point("1").replace("00052", "     ").replace("For ", "For_")) == last_shot(point("1"))


def test_the_format_may_change_at_any_line():
    lines = [point("1", format=format) for format in (*FORMATS, "m5")]
    assert read(*lines, angle_unit="gon") == [last_shot(point("1"))] * 5


def test_protocol_letters_are_replies():
    assert read("A", station(), "Q", "E", "Z")[::2] == [Reply("A"), Reply("Q"), Reply("Z")]


@pytest.mark.parametrize("line", [SHOT, "   1001 100.000 200.000", "1,100.0,200.0", "END", "a".rjust(20).ljust(79)])
def test_other_text_is_not_recognised(line):
    assert not ZeissParser.recognises(line)
