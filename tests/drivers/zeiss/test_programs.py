"""Stationing, target offsets, setting out and the instrument's other programs."""

import math

import pytest

from drivers.records import Computed, Doubt, Note, Point, Rejected, Shot, Station
from tests.support.gsi import decode, only, stream
from tests.support.zeiss import point, station, stationing, text

OPENER, REFERENCE, SIGHT, OM, S_LINE, POLAR, HEIGHTS = stationing()
STATION = Station("70", 812.4, 365.15, 44.02, oriented=True)
GRID = "Y 10.500 m, X 20.250 m, Z 3.125 m"


def survey(*lines):
    records = decode(stream(*lines))
    assert only(Rejected, records) == []
    return records


def shots(records):
    return [(shot.name, shot.doubts) for shot in only(Shot, records)]


def warned(records):
    return any(note.warning for note in only(Note, records))


@pytest.mark.parametrize(
    "lines",
    [
        [OPENER, REFERENCE, SIGHT, OM, S_LINE],
        [OPENER, SIGHT, S_LINE, OM],
        [OPENER, SIGHT, S_LINE, HEIGHTS, OM],
        [OPENER, REFERENCE, HEIGHTS, point("71", "A"), point("71", "A"), OM, S_LINE],
        [text("OR.COOR"), S_LINE, OM],
        [text("UN STAT"), *(point(letter * 2, letter) for letter in "ABC"), OM, S_LINE],
        [text("BEK STD"), S_LINE, OM],
        [text("BEK STD"), REFERENCE, OM, S_LINE],
        [S_LINE, OM],
        [OM, S_LINE],
    ],
)
def test_a_stationing_gives_one_station_and_no_shots(lines):
    records = survey(*lines, point("1", "A"), point("2", "B"))
    assert only(Station, records) == [STATION]
    assert shots(records) == [("1", 0), ("2", 0)]
    assert not warned(records)


def test_a_reference_with_coordinates_is_a_point():
    assert only(Point, survey(*stationing())) == [Point("71", "", 902.115, 401.73, None)]


@pytest.mark.parametrize(
    "lines",
    [
        [point("5", "S", ",, Z 50.000 m")],
        [text("INPUT", "th 1.000 m, ih 1.500 m, Z 50.000 m")],
        [
            text("EL STAT"),
            point("5", "!", ",, Z 47.000 m"),
            point("5", "A"),
            point("6", "S", ",, Z 50.000 m"),
        ],
    ],
)
def test_a_new_height_keeps_the_stations_name_and_place(lines):
    records = survey(*stationing(), *lines, point("1", "A"))
    assert only(Station, records) == [STATION, STATION._replace(elevation=50.0)]
    assert shots(records) == [("1", 0)]


def test_a_height_alone_orients_nothing():
    assert survey(point("5", "S", ",, Z 50.000 m")) == [Station("5", elevation=50.0, oriented=False)]


def test_marks_outside_a_stationing_are_the_users_codes():
    records = survey(*stationing(), point("1", "S"), point("1", "S", GRID), point("2", "S", GRID), point("3", "!"))
    assert [type(record) for record in records[-4:]] == [Shot, Computed, Point, Shot]


@pytest.mark.parametrize(
    ("begun", "codes"),
    [
        ([OPENER], ["", "A", "B"]),
        ([OPENER], ["B", "A", "S"]),
        ([OPENER], ["    A", "A", "A"]),
        ([OPENER, REFERENCE], ["A", "A", "B"]),
        ([OPENER, SIGHT], ["A", "B", "S"]),
        ([OPENER, SIGHT, POLAR], ["B", "A", "A"]),
        ([OPENER, SIGHT, text("START", "01 X")], ["B", "A", "A"]),
        ([OPENER, SIGHT, "END"], ["B", "A", "A"]),
    ],
)
def test_an_abandoned_stationing_swallows_nothing(begun, codes):
    records = survey(*begun, *(point(str(n), code) for n, code in enumerate(codes)), station())
    assert shots(records) == [("0", 0), ("1", 0), ("2", 0)]
    assert only(Station, records) == []
    assert warned(records) == (len(begun) > 1)


def test_an_orientation_whose_station_never_came_puts_shots_in_doubt():
    assert shots(survey(OPENER, SIGHT, OM, POLAR, point("1"))) == [("1", Doubt.STATION)]


def test_a_marked_sight_after_an_unknown_word_is_kept_in_doubt():
    records = survey(text("BEK STD"), REFERENCE, SIGHT, OM, S_LINE, point("1"))
    assert shots(records) == [("71", Doubt.STATION), ("1", 0)]


@pytest.mark.parametrize(
    ("identifier", "moved"),
    [
        ("Tv", (2, 0, 0)),
        ("Th", (-2, 0, 0)),
        ("Tl", (0, 2, 0)),
        ("Tr", (0, -2, 0)),
        ("Ts", (math.sqrt(3), 0, 1)),
    ],
)
def test_an_offset_moves_one_shot(identifier, moved):
    reading = point("1", "", "SD 20.000 m, Hz 1.0000 DEG, V1 60.0000 DEG")
    first, second = only(Shot, survey(point("1", "", f"{identifier} 2.000 m"), reading, reading))
    assert (first.offset_out, first.offset_right, first.offset_up) == pytest.approx(moved, abs=1e-12)
    assert second == first._replace(offset_out=0, offset_right=0, offset_up=0)


@pytest.mark.parametrize("reading", [point("2"), point("1", "", "HD 9.000 m, Hz 1.0000 grd, h 1.000 m")])
def test_an_offset_that_cannot_be_applied_is_dropped_aloud(reading):
    records = survey(point("1", "", "Tv 2.000 m"), reading)
    assert warned(records)
    assert records[-1].offset_out == 0
    assert records[-1].doubts & Doubt.OFFSET


@pytest.mark.parametrize("opener", ["ST-OUT", "SO P-LN", "ABSTECK"])
@pytest.mark.parametrize("mark", "!%")
@pytest.mark.parametrize("nominal", [GRID, "HD 60.000 m, Hz 217.0000 grd, Z 3.000 m", "HD 60.000 m, Hz 217.0000 grd"])
def test_setting_out_keeps_only_the_measured_shot(opener, mark, nominal):
    one = [point("9", mark, nominal), point("9"), point("9", "", "dl 0.012 m, dc -0.004 m, dr 0.013 m")]
    records = survey(text(opener), *([*one, point("9", "", GRID)]) * 2)
    assert [type(record) for record in records if not isinstance(record, Note)] == [Shot, Computed] * 2
    assert not warned(records)


def test_results_of_other_programs_are_not_shots():
    records = survey(
        text("ADJUST", "Hz 1.0000 grd, Hz 201.0010 grd, c 0.0005 grd"),
        text("ADJUST", "V1 99.0000 grd, V1 301.0010 grd, i -0.0005 grd"),
        text("CON. DST."),
        point("1", "A"),
        point("2", "B"),
        text("A-B", "SD 12.000 m, HD 11.900 m, h 1.546 m"),
        point("2", "A-P", "SD 12.000 m, HD 11.900 m, h 1.546 m"),
        text("STA+OFF"),
        text("A=S"),
        point("3"),
        point("3", "", "y 1.500 m, x 8.000 m, h 0.300 m"),
        text("OBJ. HT"),
        point("4", "", "HD 20.000 m, O 1.000 m, Z 9.000 m"),
    )
    assert [record.name for record in records if not isinstance(record, Note)] == ["1", "2", "3"]
    assert not warned(records)
