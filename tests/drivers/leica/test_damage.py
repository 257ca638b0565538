"""GSI has no checksum: damage must show in the form of a line, and cost that line alone."""

from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.parser import Conventions
from drivers.records import Doubt, Note, Rejected, Shot, Station
from drivers.stream import StreamDecoder
from tests.support.faults import single_faults
from tests.support.gsi import HEIGHT, READING, SHOT, STATION, decode, only, stream, widen
from tests.support.message_ids import ids

TALL = "87..10+00002000 "  # less its 2, a short word of zeros
FULL_SHOT = f"110411+00000K17 {READING}51....-0012+017 {TALL}71....+000FENCE 81..00+02540455 82..00+07326200 "
POINT = "110007+00000P11 81..00+02540455 82..06-07326200 83..00+00113693 "
CODED_SETUP = "410004+00000021 42....+000000S2 43....+00001410 "
EXTRAS = ("code", "east", "north", "ppm", "prism_constant")
LINE_ENDS = b"\r\n\x03"


def data_of(records):
    return [record for record in records if not isinstance(record, Rejected | Note)]


def undoubted(record):
    return record._replace(doubts=0) if isinstance(record, Shot) else record


def changed_fields(found, sound):
    return {key for key in sound._fields if getattr(undoubted(found), key) != getattr(sound, key)}


@pytest.mark.parametrize("form", [str, widen])
@pytest.mark.parametrize("line", [FULL_SHOT, STATION, POINT, CODED_SETUP], ids=["shot", "station", "point", "code"])
def test_any_lost_doubled_or_inserted_byte_is_rejected_or_harmless(line, form):
    sound_line = stream(form(line))
    (sound,) = decode(sound_line)
    for damaged in single_faults(form(line)):
        records = decode(sound_line + damaged + b"\r\n" + sound_line)
        first, *middle, last = data_of(records)
        assert first == undoubted(last) == sound, damaged
        assert len(middle) == 1 or (not middle and only(Rejected, records)), damaged
        for found in middle:
            for key in changed_fields(found, sound):
                assert key in EXTRAS and not getattr(found, key), damaged
                assert found.doubts & Doubt.FIELD_DROPPED, damaged


@pytest.mark.parametrize("form", [str, widen])
def test_a_stray_line_end_never_makes_a_wrong_reading(form):
    line = form(FULL_SHOT).encode()
    (sound,) = decode(line)
    for at in range(1, len(line) - 1):
        for ending in LINE_ENDS:
            records = decode(line + b"\r\n" + line[:at] + bytes([ending]) + line[at:] + b"\r\n" + line)
            first, *middle, last = data_of(records)
            assert only(Rejected, records), at
            assert first == undoubted(last) == sound, at
            for head in middle:
                assert (head.name, head.hz, head.zenith) == (sound.name, sound.hz, sound.zenith), at
                assert head.slope_distance in (sound.slope_distance, None), at
                assert head.states_target_height or head.doubts & Doubt.TARGET_HEIGHT, at


@pytest.mark.parametrize("form", [str, widen])
def test_a_record_that_lost_its_end_does_not_cost_the_next(form):
    following = form(SHOT.replace("K17", "K18") + HEIGHT)
    for at in range(2, len(form(FULL_SHOT)) + 1):
        rejected, shot = decode(stream(form(FULL_SHOT)[:at] + following))
        assert isinstance(rejected, Rejected), at
        assert undoubted(shot) == decode(following)[0], at


@pytest.mark.parametrize("form", [str, widen])
@pytest.mark.parametrize("line", [FULL_SHOT, SHOT + HEIGHT, STATION + HEIGHT])
def test_a_link_that_opens_in_mid_record_makes_nothing_of_the_tail(line, form):
    whole = decode(form(line))
    for at in range(2, len(form(line))):
        assert data_of(decode(stream(form(line), form(line)[at:]))) == whole, at


@pytest.mark.parametrize("form", [str, widen])
def test_a_link_that_breaks_in_mid_record_makes_nothing_of_either_half(form):
    line = form(SHOT).encode()
    for at in range(2, len(line)):
        decoder = StreamDecoder(Conventions())
        found = decoder.feed(line + b"\r\n" + line[:at]) + decoder.interrupt()
        found += decoder.feed(line[at:] + b"\r\n" + line + b"\r\n")
        assert [shot.name for shot in data_of(located.record for located in found)] == ["K17", "K17"], at


@pytest.mark.parametrize("form", [str, widen])
@pytest.mark.parametrize(("first", "second"), [*permutations([SHOT, STATION, POINT, CODED_SETUP], 2)])
def test_a_lost_line_end_costs_the_record_that_it_ended(first, second, form):
    rejected, kept = decode(form(first) + form(second))
    assert (rejected.text, undoubted(kept)) == (form(first), *decode(second))


def test_a_first_line_with_a_code_and_no_name_is_a_tail():
    (record,) = decode(f"{READING}71....+000FENCE")
    assert "records.gsi_headless" in ids(record.reason)


@pytest.mark.parametrize("form", [str, widen])
def test_no_damage_to_a_station_leaves_later_shots_on_the_old_one_unflagged(form):
    moved = form(STATION.replace("S1", "S2").replace("1583", "1410"))
    for line in (moved, form(CODED_SETUP)):
        cut_short = [line[:at].encode() for at in range(1, 15)]
        for damaged in single_faults(line, b"18. \n") + cut_short:
            shot = decode(stream(STATION) + damaged + b"\r\n" + stream(SHOT))[-1]
            assert shot.instrument_height == 1.41 or shot.doubts & Doubt.STATION, damaged


@pytest.mark.parametrize("form", [str, widen])
@pytest.mark.parametrize("line", [SHOT + TALL, "110003+00000K18 " + TALL, POINT + TALL])
def test_no_damage_to_a_new_target_height_leaves_the_old_one_unflagged(line, form):
    for damaged in single_faults(form(line), b"18.+ \n"):
        shot = decode(stream(STATION + HEIGHT, SHOT) + damaged + b"\r\n" + stream(SHOT))[-1]
        assert shot.target_height == 2 or shot.doubts & Doubt.TARGET_HEIGHT, damaged


def test_doubts_last_until_the_value_is_given_again():
    lines = [STATION[:40], SHOT, SHOT, SHOT + HEIGHT, SHOT + "71....+000FENCE", STATION, SHOT]
    both = Doubt.STATION | Doubt.TARGET_HEIGHT
    assert [shot.doubts for shot in only(Shot, decode(stream(*lines)))] == [both] * 2 + [Doubt.STATION] * 2 + [0]


def test_a_lost_instrument_height_is_doubted_until_a_shot_gives_it():
    mask = SHOT + "88..10+00001583"
    records = decode(stream(mask, mask[:50], SHOT, mask))
    assert [shot.doubts for shot in only(Shot, records)] == [0, Doubt.STATION, 0]


@pytest.mark.parametrize(
    "lost",
    [
        SHOT.replace("48217", "4821"),
        POINT[:40],
        "410004+00000005 42....+000",
        "Job MILL LANE",
        "@W1x7",
        "\xff\0",
    ],
)
def test_a_lost_line_that_held_no_height_or_station_casts_no_doubt(lost):
    *_, rejected, shot = decode(stream(STATION + HEIGHT, SHOT, lost, SHOT))
    assert (type(rejected), shot.doubts) == (Rejected, 0)


def test_a_record_lost_to_noise_may_have_been_anything():
    assert decode(stream(SHOT, "\xe6\x98x\x80" * 20, SHOT))[-1].doubts == Doubt.STATION | Doubt.TARGET_HEIGHT


def test_a_broken_code_is_dropped_with_a_warning():
    note, shot = decode(stream(FULL_SHOT.replace("FENCE", "FENE")))
    treatment = note.text.values["treatment"]
    assert (note.warning, treatment.code, treatment.params["word"]) == (True, "records.gsi_left_out", 71)
    assert (shot.code, shot.slope_distance, shot.doubts) == ("", 48.217, Doubt.FIELD_DROPPED)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (SHOT + "87..10+0000000 ", decode(SHOT + "87..10+00000000")),
        (SHOT + "19....+0218091 ", decode(SHOT)),
        (STATION.replace("86..10", "86.."), decode(STATION)),
        (STATION.replace("86..10", "86...."), decode(STATION)),
        ("410004+00000005 42....+0000OAK ", [Note("Code 5 OAK")]),
        (CODED_SETUP.replace("42....", "42..."), decode(CODED_SETUP)),
    ],
)
def test_a_wrong_export_mask_draws_one_warning(line, expected):
    note, *records = decode(stream(line, line, line))
    assert (note.warning, "records.gsi_export_mask" in ids(note.text)) == (True, True)
    assert records[1:] == expected * 2
    assert [undoubted(records[0])] == expected


def test_a_short_height_of_zero_is_doubted_until_it_comes_again():
    line = SHOT + TALL.replace("2", "")
    assert [shot.doubts for shot in only(Shot, decode(stream(line, line)))] == [Doubt.TARGET_HEIGHT, 0]


def test_a_mask_that_shortens_every_word_of_a_setup_code_is_read():
    line = "410004+00000021 42....+00000S2 43....+0001410"
    assert only(Station, decode(line)) == decode(CODED_SETUP)


@pytest.mark.parametrize(
    "lines",
    [
        [SHOT + HEIGHT, SHOT + "87..10+0000000 "],
        [STATION, STATION.replace("86..10", "86..")],
        [SHOT + "87..10+0001650 "],
        [SHOT + "87..1+00001650 "],
        [SHOT.replace("31..00", "31..")],
        [STATION.replace("02500000", "0000000")],
        [STATION.replace("86..10", "86..").replace("84..10", "84..16")],
        [CODED_SETUP.replace("1410", "140")],
        [SHOT + "51....+0000+00087..10+00001650 "],
    ],
)
def test_what_a_wrong_mask_does_not_excuse(lines):
    assert isinstance(decode(stream(*lines))[-1], Rejected)


PIECES = st.sampled_from(
    [*f"{FULL_SHOT}{STATION}{CODED_SETUP}".split(), *widen(FULL_SHOT + STATION).split(), "16....+000000S2"]
)
EDITS = st.tuples(st.integers(0, 200), st.integers(0, 9), st.text("0148+-.* \t\0\r?Aã\xc3", max_size=4))


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(PIECES, max_size=8), st.lists(EDITS, max_size=3))
def test_a_line_decodes_alike_whether_or_not_its_layout_is_at_hand(pieces, edits):
    line = "110001+00000K17 " * (len(pieces) % 2) + " ".join(pieces)
    for at, length, text in edits:
        line = line[:at] + text + line[at + length :]
    warm = StreamDecoder(Conventions())
    warm.feed(stream(FULL_SHOT, STATION, widen(FULL_SHOT), CODED_SETUP, line))
    cold = StreamDecoder(Conventions(), warm.save())
    assert warm.feed(stream(line)) == cold.feed(stream(line))
