from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.parser import Conventions
from drivers.records import Doubt, Point, Rejected, Shot, Station
from drivers.stream import MAX_LINE, StreamDecoder
from tests.support.faults import flipped_bits, single_faults
from tests.support.gsi import decode, only
from tests.support.live import Wire, assert_reads
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, reasons

ACK, NAK = b"\x06006\x03", b"\x15021\x03"
BODY = "?+00025432m0883018+0551536d+00025423t60+00+00"


def checked(text):
    return f"{text}{reduce(lambda total, byte: total ^ byte, text.encode('latin-1')):03}"


MEASUREMENT = checked(BODY)


def shot(name, height="1.800", measurement=MEASUREMENT):
    return f"+{name}_ {measurement}_*FENCE_,{height}_"


def station(name, height="1.550"):
    return f"'{name}_(NAIL_){height}_"


def in_blocks(text):
    data = [text[at : at + 128].ljust(128) for at in range(0, len(text), 128)]
    return [f"\x02{checked(f'{part}{number % 10}')}\x03\r\n" for number, part in enumerate(data)]


def setup(name, numbers):
    return station(name) + "".join(shot(number, f"1.{number:03}") for number in numbers)


DUMP = "_" + setup("S1", range(1, 7)) + setup("S2", range(7, 24))
BLOCKS = in_blocks(DUMP)
FORMS = {
    "bare": DUMP + " " * 40,
    "blocks": "".join(BLOCKS) + "\x04\r\n",
    "blocks without line ends": "".join(BLOCKS).replace("\r\n", "") + "\x04",
    "a terminal's log": "".join(BLOCKS).replace("\x02", "").replace("\x03", ""),
    "wrapped": "\r\n".join(DUMP[at : at + 80] for at in range(0, len(DUMP), 80)),
    "a record a line": DUMP.replace("_+", "_\n+"),
}


def survey(records):
    return only(Shot | Station, records)


def assert_true_or_flagged(records, damaged):
    """The names of the shots. Each has its own reading, and its own station and height or a doubt."""
    names, at = [], None
    for record in survey(records):
        if isinstance(record, Station):
            at = record.name
            continue
        number = int(record.name)
        names.append(number)
        assert_reads(record)
        assert record.doubts & Doubt.STATION or at == ("S1" if number < 7 else "S2"), damaged
        assert record.doubts & Doubt.TARGET_HEIGHT or record.target_height == float(f"1.{number:03}"), damaged
    return names


def test_the_published_block():
    data = "\x02_'S1_(NAIL_)1.550_+P1_ " + BODY + "100_*FENCE_,1.800_"
    at, found = survey(decode(data.ljust(129) + "0004\x03\r\n\x04\r\n"))
    assert at == Station("S1", instrument_height=1.55, oriented=False)
    assert (found.name, found.code, found.target_height, found.instrument_height) == ("P1", "FENCE", 1.8, 1.55)
    assert_reads(found)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_survey_without_waiting_for_the_end(form):
    data = FORMS[form].encode()
    records = [located.record for located in StreamDecoder(Conventions()).feed(data)]
    assert (assert_true_or_flagged(records, form), reasons(decode(data))) == (list(range(1, 24)), [])
    assert not any(found.doubts for found in only(Shot, records))
    assert_pauses_change_nothing(data)


@pytest.mark.parametrize("form", ["bare", "blocks"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("front", ["", "Connected to COM3\r\n"])
def test_chatter_and_an_editors_encoding_change_nothing(form, encoding, front):
    assert survey(decode((front + FORMS[form]).encode(encoding))) == survey(decode(DUMP))


def test_a_bare_shot_has_its_own_span_and_the_stream_is_not_kept():
    data = ("_" + station("S1") + shot("P") * 2000).encode()
    decoder = StreamDecoder(Conventions())
    found = decoder.feed(data)
    assert (len(found), data[found[-1].start : found[-1].end]) == (2001, shot("P").encode())
    assert len(str(decoder.save())) < 1000


def test_an_endless_line_is_not_saved_by_the_records_at_its_end():
    data = ("x" * (MAX_LINE + 1) + DUMP + "\n" + DUMP).encode()
    assert_pauses_change_nothing(data)
    assert (len(reasons(decode(data))), survey(decode(data))) == (1, survey(decode(DUMP)))


def test_no_single_fault_in_a_block_is_believed():
    hit = 3  # it holds the second station
    assert "S2" in BLOCKS[hit]
    block = BLOCKS[hit].rstrip()
    before, after = "".join(BLOCKS[:hit]).encode(), ("\r\n" + "".join(BLOCKS[hit + 1 : hit + 3])).encode()
    sound = assert_true_or_flagged(decode(before + block.encode() + after), "")
    for damaged in [*single_faults(block, b"1_ \0\r"), *flipped_bits(block)]:
        records = decode(before + damaged + after)
        lost = set(sound) - set(assert_true_or_flagged(records, damaged))
        assert lost <= {6, 7, 8} and (not lost or only(Rejected, records)), damaged


def test_no_single_fault_in_a_bare_measurement_is_believed():
    for damaged in [*single_faults(MEASUREMENT), *flipped_bits(MEASUREMENT)]:
        middle = shot(2, "1.002", damaged.decode("latin-1"))
        records = decode("_" + setup("S1", [1]) + middle + shot(3, "1.003"))
        names = assert_true_or_flagged(records, damaged)
        assert names == [1, 2, 3] or (names == [1, 3] and only(Rejected, records)), damaged


def test_a_lost_mark_in_a_bare_stream_leaves_no_shot_on_a_wrong_station_or_height():
    text = "_" + setup("S1", [5, 6]) + setup("S2", [7, 8])
    for at in [at for at in range(len(text)) if text[at] in "_'()+*,. "]:
        records = decode(text[:at] + text[at + 1 :])
        assert len(assert_true_or_flagged(records, at)) >= 3, at


@pytest.mark.parametrize("hit", range(1, 6))
@pytest.mark.parametrize("form", ["blocks", "a terminal's log"])
def test_a_missing_block_is_reported_and_nothing_is_joined_across_it(form, hit):
    lines = FORMS[form].splitlines(keepends=True)
    records = decode("".join(lines[:hit] + lines[hit + 1 :]))
    assert 20 <= len(assert_true_or_flagged(records, hit)) < 23
    assert reasons(records)


def test_a_damaged_block_of_shots_alone_casts_no_doubt_on_the_station():
    blocks = [*BLOCKS[:5], BLOCKS[5].replace("FENCE", "FENCF", 1), *BLOCKS[6:]]
    assert not any(found.doubts & Doubt.STATION for found in only(Shot, decode("".join(blocks))))


def test_each_block_is_answered_and_a_repeated_one_is_read_once():
    wire = Wire("topcon-gts")
    answers = []
    for block in [BLOCKS[0], BLOCKS[0], BLOCKS[1].replace("FENCE", "FENCF", 1), *BLOCKS[1:]]:
        wire.hear(block.encode())
        answers.append(wire.dialogue.take_outgoing())
    assert answers == [ACK, ACK, NAK] + [ACK] * (len(BLOCKS) - 1)
    assert survey(wire.kept) == survey(decode(DUMP))


@pytest.mark.parametrize("form", ["bare", "blocks", "blocks without line ends"])
def test_live_shots_may_come_before_and_after_a_dump(form):
    live = f"\x06006\x03{MEASUREMENT}\x03"
    records = decode(live + FORMS[form] + live + FORMS[form])
    assert [found.name for found in only(Shot, records)] == ["", *map(str, range(1, 24))] * 2
    assert reasons(records) == []


def test_halves_from_either_side_of_a_lost_link_are_not_joined():
    decoder = StreamDecoder(Conventions())
    found = decoder.feed("".join(BLOCKS[:2]).encode()) + decoder.interrupt()
    records = [located.record for located in found + decoder.feed("".join(BLOCKS[6:]).encode())]
    assert assert_true_or_flagged(records, "")[-1] == 23


def test_a_block_repeated_after_a_lost_link_is_read_once():
    decoder = StreamDecoder(Conventions())
    found = decoder.feed("".join(BLOCKS[:2]).encode()) + decoder.interrupt() + decoder.interrupt()
    names = assert_true_or_flagged([at.record for at in found + decoder.feed("".join(BLOCKS[1:]).encode())], "")
    assert len(names) == len(set(names)) >= 22


def test_a_dump_cut_after_a_measurement_keeps_it_and_doubts_its_height():
    found = decode("_" + setup("S1", [1]) + shot(2)[:-3])[-1]
    assert (found.name, found.target_height, found.doubts) == ("2", 1.001, Doubt.TARGET_HEIGHT)


def test_an_unchecked_measurement_must_agree_with_its_horizontal_distance():
    unchecked = BODY.replace("t60", "***") + "000"
    assert_reads(decode("_" + shot(1, measurement=unchecked))[0])
    assert "records.gts_distances_disagree" in ids(
        decode("_" + shot(1, measurement=unchecked.replace("25432", "25532")))[0].reason
    )


def test_angles_alone_are_a_shot():
    assert decode("_" + shot(1, measurement="<0883018+0551536+0004d087"))[0].slope_distance is None


def test_heights_take_the_unit_of_the_measurements():
    text = "_" + station("S1", "5.000") + shot(1, "6.000", checked(BODY.replace("m", "f")))
    assert "records.which_foot" in ids(reasons(decode(text))[0])
    *_, at, found = decode(text, foot="international")
    heights = at.instrument_height, found.instrument_height, found.target_height
    assert heights == pytest.approx((1.524, 1.524, 1.8288), abs=1e-9)


def test_a_coordinate_list():
    text = "_+K1_ x+002000000_ y-005000250_ z+000100125_*PEG_+K2_ x+002000000_ y-00500025_ z+000100125_"
    assert only(Point, decode(text)) == [Point("K1", "", -5000.25, 2000.0, 100.125)]
    assert only(Point, decode(text, north_axis="Y"))[0][2:4] == (2000.0, -5000.25)
    assert "records.gts6_uneven_coordinates" in ids(reasons(decode(text))[0])


@given(st.lists(st.sampled_from([*"_'()+*, \x02\x03\x04\r\n", "1.5", "_ z+00000000", MEASUREMENT, *BLOCKS[:3]])))
def test_any_jumble_reads_the_same_however_it_is_split(parts):
    assert_pauses_change_nothing(("_" + station("S1") + "".join(parts)).encode())
