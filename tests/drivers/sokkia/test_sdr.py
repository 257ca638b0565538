"""Made-up SDR records, set out from the published column tables."""

import math

import pytest

from drivers.parser import Conventions
from drivers.records import Backsight, Computed, Doubt, Point, Rejected, Setting, Shot, Station
from drivers.stream import StreamDecoder
from tests.support.daemon import replay
from tests.support.faults import single_faults
from tests.support.gsi import decode, only, stream
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, on_a_plane, reasons, warnings

P1 = ("P1", "S1", 5024.587, 2006.469, 100.414)
EXAMPLE = [
    "00NMSDR33 V04-04.02     14-May-24 09:10 113111",
    "10NMDEMO            121111",
    "02TP              S12000.000        5000.000        100.000         1.550           NAIL",
    "07TP              S1              B130.0000         10.0000",
    "03NM1.800",
    "09F1              S1              B1                90.0000         10.0000",
    "09F1              S1              P125.432          88.5050         55.2600         FENCE",
]
NARROW = [
    "00NMSDR20     V03-05    14-May-24 09:10 113111",
    "10NMDEMO",
    "02TP00012000.000  5000.000  100.000   1.550     NAIL",
    "07TP0001000230.0000   10.0000",
    "03NM1.800",
    "09F100010002          90.0000   10.0000",
    "09F10001000325.432    88.5050   55.2600   FENCE",
]
HEADER, _, STATION, BACKSIGHT, HEIGHT, _, SHOT = EXAMPLE
SETUP = [HEADER, STATION, BACKSIGHT, HEIGHT]


def read(*lines, **conventions):
    return decode(stream(*lines), **conventions)


def record(head, names, numbers, code=None, wide=True):
    """Padded to its full width. `numbers` has "-" for one that is not measured."""
    texts = [name.rjust(16) if wide else name.zfill(4) for name in names.split()]
    texts += [number.replace("-", "") if number == "-" else number for number in numbers.split()]
    padded = "".join(text.ljust(16 if wide else 10) for text in texts[len(names.split()) :])
    return head + "".join(texts[: len(names.split())]) + padded + ("" if code is None else code.ljust(16))


def with_flags(flags):
    return HEADER[:-6] + flags


def instrument(vertical_zero, model="SET500", offsets=""):
    return f"01NM1{model:16}123456{model:16}1234523{vertical_zero}{offsets:32}0.000"


def assert_places_p1(records):
    assert on_a_plane(records)[-1][2:] == pytest.approx(P1[2:], abs=0.0005)
    assert reasons(records) == []


def test_the_worked_example_in_its_envelope():
    data = stream("\x02", *EXAMPLE, "\x0316686")
    records = decode(data)
    assert (on_a_plane(records), warnings(records), reasons(records)) == ([pytest.approx(P1, abs=0.0005)], [], [])
    assert only(Station | Setting, records) == [Station("S1", 5000, 2000, 100, 1.55, oriented=False), Setting(1.8)]
    assert_pauses_change_nothing(data)


def test_a_changed_digit_fails_the_checksum_unless_that_is_zeros():
    lines = [*EXAMPLE[:-1], SHOT.replace("25.432", "25.433")]
    assert warnings(read(*lines, "\x0316686"))[0].params["stated"] == 16686
    assert warnings(read(*lines, "\x0300000")) == []


def test_the_narrow_layout():
    assert on_a_plane(read(*NARROW)) == [pytest.approx(("3", "1", *P1[2:]), abs=0.0005)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", " \r\n\r\n"])
def test_chatter_and_an_editors_saving_change_nothing(encoding, ending):
    lines = ["ATZ OK", *SETUP, record("09F1", "S1 Pé", "25.432 88.5050 55.2600", "Praça")]
    records = decode(ending.join(lines).encode(encoding))
    assert on_a_plane(records) == [pytest.approx(("Pé", *P1[1:]), abs=0.0005)]
    assert (records[-1].code, records[-1].doubts, len(reasons(records))) == ("Praça", 0, 1)


def test_only_names_that_an_instrument_fills_with_zeros_lose_them():
    names = ["00000031", "0004", "007", "010", "00A1"]
    points = only(Point, read(HEADER, *(record("08KI", name, "1.0 2.0 3.0") for name in names)))
    assert [point.name for point in points] == ["31", "4", "007", "010", "00A1"]


def test_a_converters_justification_is_read_too():
    assert read(HEADER, f"08KI{'K1':16}{'1.5':>16}{'2.5':>16}")[-1] == Point("K1", "", 2.5, 1.5)


@pytest.mark.parametrize(("flag", "degrees"), [("1", 55.26), ("2", 49.734), ("3", 3.108375), ("4", 3.108375)])
def test_angle_units(flag, degrees):
    assert math.degrees(read(with_flags(flag + "13111"), SHOT)[-1].hz) == pytest.approx(degrees, abs=1e-9)


@pytest.mark.parametrize(
    ("notes", "foot", "north"),
    [([], None, 609.6), ([], "us", 609.601219), (["13DU3:US Feet:"], None, 609.601219), (["13DU2"], "us", 609.6)],
)
def test_which_foot(notes, foot, north):
    assert read(with_flags("123111"), *notes, STATION, foot=foot)[-1].north == pytest.approx(north, abs=1e-6)


@pytest.mark.parametrize(
    "told",
    [
        [instrument(2)],
        [instrument(2, offsets="0.000")],
        [instrument(2, model="SEVENTEEN LETTERS")],
        [instrument(1), "13NMZero VA: Horizon"],
    ],
)
def test_vertical_angles_from_the_horizon(told):
    assert_places_p1(read(HEADER, *told, *SETUP[1:], SHOT.replace("88.5050", "1.49500")))


def test_a_long_model_name_does_not_pass_a_serial_number_for_the_vertical_zero():
    assert_places_p1(read(HEADER, instrument(1, model="SEVENTEEN LETTERS"), *SETUP[1:], SHOT))


def test_an_anticlockwise_circle():
    lines = [BACKSIGHT.replace("10.0000", "350.000"), HEIGHT, SHOT.replace("55.2600", "304.740")]
    assert_places_p1(read(with_flags("113112"), STATION, *lines))


def test_a_long_header_means_wide_records():
    assert_places_p1(read("00NMSDR20 V03-05 Ruide RTS-822R 2024-05-14 09:10:00 113111", *EXAMPLE[1:]))


@pytest.mark.parametrize("lines", [EXAMPLE, NARROW])
def test_without_its_header_a_file_asks_for_what_that_would_say(lines):
    found = reasons(read(*lines[2:]))
    assert ("records.sdr_no_order" in ids(found[0]), "records.sdr_no_units" in ids(found[1])) == (True, True)
    assert_places_p1(read(*lines[2:], angle_unit="degrees", coordinate_order="NEZ"))


def test_no_single_fault_in_the_header_changes_the_units():
    header = with_flags("213121")
    sound = only(Shot | Station, read(header, *SETUP[1:], SHOT))
    for damaged in single_faults(header):
        records = decode(stream(*EXAMPLE) + damaged + stream("", *SETUP[1:], SHOT))
        assert only(Shot | Station, records)[3:] in (sound, []), damaged


def test_coordinates_after_a_shot_are_its_own_unless_keyed_in():
    lines = [SHOT, record("08TP", "P1", "1.0 2.0 3.0"), SHOT, record("08KI", "P1", "1.0 2.0 3.0")]
    assert only(Computed | Point, read(*SETUP, *lines)) == [Computed("P1", 2, 1, 3), Point("P1", "", 2, 1, 3)]


@pytest.mark.parametrize(("circle", "proven"), [("75.2600", [Backsight("", 0, 0)]), ("55.2600", [])])
def test_with_no_backsight_record_the_instruments_coordinates_can_prove_the_orientation(circle, proven):
    own = record("08TP", "P1", "2006.469 5024.587 100.414")
    assert only(Backsight, read(HEADER, STATION, SHOT.replace("55.2600", circle), own)) == proven


def test_a_backsight_record_after_its_set_of_readings_orients_them():
    (row,) = replay("-", input=stream(HEADER, STATION, HEIGHT, SHOT, BACKSIGHT))
    assert (row["east"], row["north"]) == pytest.approx(P1[2:4], abs=0.001)


@pytest.mark.parametrize("setup", [SETUP, [HEADER, STATION]])
@pytest.mark.parametrize(
    "line", [record("09MC", "S1 P1", "25.4267 89.06810 75.2600"), record("11TP", "S1 P1", "75.2600 25.4233 0.41356")]
)
def test_a_reduced_observation_is_a_shot_only_if_its_reading_is_not_there(setup, line):
    records = read(*setup, line)
    assert_places_p1(records)
    assert records[-1].doubts == Doubt.DERIVED
    assert len(only(Shot, read(*setup, SHOT, line))) == 1


def test_a_scale_factor_is_not_ignored_silently():
    assert warnings(read(HEADER, "06NM0.9996"))[0].params == {"scale": "0.9996"}


def test_records_from_a_station_that_was_not_announced_are_flagged():
    elsewhere = [line.replace("S1", "S2") for line in (SHOT, BACKSIGHT, SHOT)]
    records = read(*SETUP, *elsewhere, STATION, SHOT)
    assert [shot.doubts for shot in only(Shot, records)] == [Doubt.STATION, Doubt.STATION, 0]
    assert [station.name for station in only(Station, records)] == ["S1", "S2", "S1"]


def test_a_link_lost_in_a_dump_flags_what_follows():
    decoder = StreamDecoder(Conventions())
    decoder.feed(stream(*SETUP))
    decoder.interrupt()
    assert decoder.feed(stream(SHOT))[0].record.doubts == Doubt.STATION | Doubt.TARGET_HEIGHT
    assert decoder.feed(stream(*SETUP, SHOT))[-1].record.doubts == 0


def survey(records):
    """What a position depends on."""
    kept = only(Shot | Station | Backsight | Setting | Point, records)
    return [found._replace(code="") if isinstance(found, Shot | Point) else found for found in kept]


@pytest.mark.parametrize("wide", [True, False], ids=["sdr33", "sdr2x"])
@pytest.mark.parametrize(
    ("parts", "doubt"),
    [
        (("02TP", "21", "2000.000 5000.000 100.000 1.550", "NAIL"), Doubt.STATION),
        (("02TP", "21", "2000.000 5000.000 100.000 1.550", ""), Doubt.STATION),
        (("07TP", "21 22", "30.0000 10.0000"), Doubt.STATION),
        (("03NM", "", "2.150"), Doubt.TARGET_HEIGHT),
        (("08KI", "23", "2010.250 -510.500 -", ""), 0),
        (("09F1", "21 24", "25.432 88.5050 25.2600", "FENCE"), 0),
        (("09F1", "21 24", "25.432 88.5050 25.2600", ""), 0),
        (("09F2", "21 24", "- 268.5050 25.2600", ""), 0),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_no_single_fault_in_a_padded_record_changes_it_or_costs_a_neighbour(parts, doubt, wide):
    station = record("02TP", "21", "1.000 2.000 3.000 1.400", "", wide)
    shot = record("09F1", "21 30", "10.000 90.0000 5.0000", "", wide)
    before = stream((EXAMPLE if wide else NARROW)[0], station, record("03NM", "", "1.800", wide=wide))
    line = record(*parts, wide=wide)
    sound = survey(decode(before + stream(line, shot)))
    for damaged in single_faults(line + "\n", b"0189+-. A\0\xff"):
        records = decode(before + damaged + stream(shot))
        last = records[-1]
        assert (last.name, last.slope_distance) == ("30", 10), damaged
        if survey(records)[:-1] != sound[:-1]:
            assert survey(records)[:-1] == sound[:2] and only(Rejected, records), damaged
            assert last.doubts & doubt == doubt, damaged


@pytest.mark.parametrize("line", [STATION.ljust(100), HEIGHT.ljust(20), BACKSIGHT.ljust(68), SHOT.ljust(100)])
def test_a_stray_line_end_in_a_padded_record_changes_no_number(line):
    before = [HEADER, STATION.ljust(100), HEIGHT.ljust(20)]
    sound = survey(read(*before, line))[2]
    for at in range(1, len(line.rstrip())):
        records = read(*before, line[:at], line[at:], SHOT)
        *heads, last = survey(records)[2:]
        for head in heads:
            assert all(value in (None, "", right) for value, right in zip(head, sound, strict=True)), at
        assert reasons(records) and (last.doubts or line.startswith("09")), at


def test_in_a_trimmed_file_a_code_guards_the_last_number():
    sound = survey(read(*SETUP, SHOT))
    for damaged in single_faults(SHOT):
        records = decode(stream(*SETUP) + damaged)
        assert survey(records) == sound or (survey(records) == sound[:-1] and reasons(records)), damaged


@pytest.mark.parametrize("front", ["13NMrain", SHOT, "\xff\xff"])
def test_a_lost_line_end_does_not_hide_a_height(front):
    records = read(*SETUP, front + "03NM2.150", SHOT)
    assert (records[-1].target_height, len(reasons(records))) == (2.15, 1)


def test_a_header_that_lost_its_line_end_keeps_its_own_units():
    assert_places_p1(read(HEADER + "10NMDEMO            121111", *SETUP[1:], SHOT))


def test_a_damaged_shot_casts_no_doubt_on_the_next():
    assert read(*SETUP, SHOT.replace("25.432", "25.42"), SHOT)[-1].doubts == 0
