"""However a stream is cut, resumed or damaged, no shot is changed without a rejection or a doubt."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.parser import Conventions
from drivers.records import Doubt, Note, Point, Rejected, Shot, Station
from drivers.stream import StreamDecoder
from tests.support.gsi import decode, only, stream
from tests.support.zeiss import FORMATS, day, point, station, stationing, text

GON = Conventions(angle_unit="gon")
HEIGHT, OFFSET = text("INPUT", "th 2.000 m"), point("1", "", "Tl 0.300 m")
READING = slice(0, 5)


def cut(line, column):
    return line[:column] + line[column + 1 :]


def damages(line, inserted):
    for column in range(len(line) + 1):
        yield cut(line, column)
        yield line[: column + 1] + line[column:]
        for byte in inserted:
            yield line[:column] + byte + line[column:]


def placed(records):
    """Each shot by name, with the station that it would be computed from."""
    station, found = None, {}
    for record in records:
        if isinstance(record, Station):
            station = record
        elif isinstance(record, Shot):
            assert record.name not in found
            found[record.name] = record, station
    return found


def doubts(*lines):
    return [shot.doubts for shot in only(Shot, decode(stream(*stationing(), *lines)))]


@pytest.mark.parametrize("format", FORMATS)
def test_a_byte_at_a_time_and_restored_at_every_line(format):
    lines = day(format)
    lines[10:10] = [cut(lines[9], 40), text("", "05 2, 06 1"), text("", "20 1, 21 11, 22 16")][
        : 3 if format == "m5" else 1
    ]
    data = stream(*lines, station(format=format), text("", ", Om 1.0000 grd", format), "END")
    decoder, found = StreamDecoder(GON), []
    for byte in data:
        found += decoder.feed(bytes([byte]))
        if byte in b"\r\n":
            decoder = StreamDecoder(GON, json.loads(json.dumps(decoder.save())))
    assert found == StreamDecoder(GON).feed(data)
    assert len(only(Station, [located.record for located in found])) == 4


@pytest.mark.parametrize("format", FORMATS)
def test_any_byte_lost_doubled_or_inserted_in_a_shot(format):
    lines = [point(name, "KB", format=format) for name in ("11", "2345", "33")]
    before, middle, after = decode(stream(*lines), angle_unit="gon")
    for line in set(damages(lines[1], " 07.-|Ae\0\r\xe7")):
        shots = only(Shot, records := decode(stream(lines[0], line, lines[2]), angle_unit="gon"))
        assert (shots[0], shots[-1][READING]) == (before, after[READING]), line
        assert shots[1:-1] == [middle] or (len(shots) == 2 and only(Rejected, records)), line
        assert "\r" in line or shots[-1] == after, line


@pytest.mark.parametrize("format", FORMATS)
def test_any_byte_lost_doubled_or_inserted_in_a_day_changes_no_shot_without_a_doubt(format):
    lines = day(format)
    clean = placed(decode(stream(*lines), angle_unit="gon"))
    for number in range(1, len(lines)):
        decoder = StreamDecoder(GON)
        head = [located.record for located in decoder.feed(stream(*lines[:number]))]
        saved, tail = decoder.save(), stream(*lines[number + 1 :])
        own = only(Shot, decode(stream(lines[number]), angle_unit="gon"))
        for line in set(damages(lines[number], "7" if number % 2 else "A")):
            rest = StreamDecoder(GON, saved).feed(stream(line) + tail)
            found = placed(head + [located.record for located in rest])
            assert found.keys() <= clean.keys(), line
            assert clean.keys() - found.keys() <= {shot.name for shot in own}, line
            for name, (shot, at) in found.items():
                true, true_at = clean[name]
                assert shot[READING] == true[READING], line
                assert shot.target_height == true.target_height or shot.doubts & Doubt.TARGET_HEIGHT, line
                assert shot.offset_right == true.offset_right or shot.doubts & Doubt.OFFSET, line
                same_setup = (at, shot.instrument_height) == (true_at, true.instrument_height)
                assert same_setup or shot.doubts & Doubt.STATION, line


@pytest.mark.parametrize("format", FORMATS)
def test_damage_to_a_point_never_changes_its_coordinates(format):
    first, line = (
        text("POLAR", format=format),
        point("2345", "KB", "Y -10.500 m, X 20.250 m, Z 3.125 m", format),
    )
    for damaged in set(damages(line, " 7-\r")):
        records = decode(stream(first, damaged))
        assert only(Point, records) == [Point("2345", "KB", -10.5, 20.25, 3.125)] or (
            only(Rejected, records) and not only(Point, records)
        ), damaged


@pytest.mark.parametrize("format", FORMATS)
def test_a_lost_line_end_costs_nothing(format):
    lines = [point(name, format=format) for name in "123"]
    joined = decode(stream(lines[0], lines[1] + lines[2]), angle_unit="gon")
    assert joined == decode(stream(*lines), angle_unit="gon")


def test_a_record_that_follows_a_fragment_or_noise_survives():
    assert doubts("\0\xff" + point("1"), HEIGHT[:60] + point("2")) == [0, Doubt.TARGET_HEIGHT | Doubt.STATION]


def test_a_lost_height_is_doubted_until_it_is_restated():
    assert doubts(cut(HEIGHT, 30), point("1"), point("2"), HEIGHT, point("3")) == [Doubt.TARGET_HEIGHT] * 2 + [0]
    both = stationing()[-1]
    expected = [Doubt.TARGET_HEIGHT | Doubt.STATION, Doubt.STATION, 0]
    assert doubts(cut(both, 30), point("1"), HEIGHT, point("2"), both, point("3")) == expected


def test_a_lost_station_is_doubted_until_the_next():
    damaged = [cut(line, 60) if line == station() else line for line in stationing()]
    new_height = point("5", "S", ",, Z 50.000 m")
    assert doubts(*damaged, point("1"), new_height, point("2"), *stationing(), point("3")) == [Doubt.STATION] * 2 + [0]


def test_a_lost_coordinate_system_is_doubted_until_a_header_gives_it():
    axes = text("", "05 2, 06 1")
    assert doubts(cut(axes, 30), point("1"), axes, cut(axes, 30), point("2")) == [Doubt.STATION, 0]


@pytest.mark.parametrize(
    "line",
    [
        point("9")[:-1] + "e",
        point("9")[:70],
        point("9")[100:],
        cut(point("9", "", "Y 10.500 m, X 20.250 m, Z 3.125 m"), 60),
        cut(text("INPUT", "T_ 24 C, P 1002 hPa, PC -0.030 m"), 30),
        cut(text("END", "m 1.000000"), 30),
        cut(text("", "04 30"), 30),
        cut(text("POLAR"), 23),
        "\xf8",
    ],
)
def test_a_line_that_plainly_governed_nothing_raises_no_doubt(line):
    assert doubts(line, point("1")) == [0]


@pytest.mark.parametrize("line", ["For M5|Adr 000", "F", "#" * 119])
def test_a_line_that_may_have_been_anything_raises_every_doubt(line):
    lasting = Doubt.TARGET_HEIGHT | Doubt.STATION
    assert doubts(line, point("1"), point("2")) == [lasting | Doubt.OFFSET, lasting]


def test_a_lost_offset_marks_the_next_shot_with_a_warning():
    records = decode(stream(cut(OFFSET, 60), point("1"), point("2")))
    assert [shot.doubts for shot in only(Shot, records)] == [Doubt.OFFSET, 0]
    assert [(note.warning, note.text.code, note.text.params) for note in only(Note, records)] == [
        (True, "records.offset_maybe_lost", {"name": "1"})
    ]


def test_an_offset_is_spent_on_its_rejected_shot():
    (shot,) = only(Shot, decode(stream(OFFSET, cut(point("1"), 60), point("1"))))
    assert (shot.offset_right, shot.doubts) == (0, 0)


IDENTIFIERS = [
    "SD",
    "HD",
    "D",
    "E",
    "N",
    "Hz",
    "V1",
    "V2",
    "V4",
    "h",
    "Z",
    "X",
    "Y",
    "x",
    "y",
    "n",
    "e",
    "N_",
    "E_",
    "th",
    "ih",
    "PC",
    "A",
    "m",
    "Om",
    "Tv",
    "Ts",
    "01",
    "05",
    "21",
    "22",
    "??",
]
BLOCK = st.tuples(
    st.sampled_from(IDENTIFIERS),
    st.sampled_from(["0.000", "1.5", "-.25", "1", "²", "99999.999"]),
    st.sampled_from(["m", "m", "grd", "DMS", "%", ""]),
).map(" ".join)
BLOCKS = st.lists(BLOCK | st.just(""), max_size=3).map(",".join)
LINE = st.builds(point, st.sampled_from("12"), st.sampled_from(["", "A", "S", "!"]), BLOCKS, st.sampled_from(FORMATS))


@given(st.lists(LINE | st.sampled_from([*day("m5"), text("STA+OFF"), text("?")]), min_size=20, max_size=40))
def test_any_order_of_any_blocks_gives_a_record_for_each_line(lines):
    decoder = StreamDecoder(GON)
    assert len({located.line for located in decoder.feed(stream(*lines))}) == len(lines)
    json.dumps(decoder.save(), allow_nan=False)
