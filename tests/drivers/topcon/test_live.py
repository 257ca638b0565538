"""The GTS protocol. The frames and their block checks are written out, not made by the code under test."""

import math

import pytest

from drivers.dialogue import Request
from drivers.parser import Conventions
from drivers.records import Doubt, Rejected, Shot
from drivers.stream import StreamDecoder
from drivers.topcon.frames import frame
from tests.support.faults import INSERTED, flipped_bits, single_faults
from tests.support.gsi import decode, only
from tests.support.live import SEEN, Wire, assert_reads, assert_serves_a_day
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, reasons, warnings

SLOPE = "?+00025432m0883018+0551536d+00025423t60+00+00100"
GON = "?+00025432m0983389+0614000g+00025423t**+00-30108"
FINE = "(+000254320m08830180+05515360d+000254233t60+0000+000**064"
ANGLES = "<0883018+0551536+0004d087"
FINE_ANGLES = "'08830180+05515360+00040d124"
ACK, NAK = b"\x06006\x03", b"\x15021\x03"
CLOCKWISE, DISTANCE, SEND = b"Z12089\x03", b"Z34093\x03", b"C067\x03"


def sent(*frames, ending="\x03"):
    return "".join(text + ending for text in frames).encode("latin-1")


def changed(old, new):
    return frame(SLOPE[:-3].replace(old, new))


@pytest.fixture
def wire():
    return Wire("topcon-gts")


@pytest.mark.parametrize("ending", ["\x03", "\x03\r\n", "\r\n"])
@pytest.mark.parametrize("text", [SLOPE, GON, FINE, ANGLES, FINE_ANGLES])
def test_each_layout_gives_the_reading(text, ending):
    (shot,) = decode(sent(text, ending=ending))
    assert (shot.hz, shot.zenith) == pytest.approx(SEEN[2:4], abs=2e-7)
    assert shot.slope_distance == (25.432 if "m" in text else None)


def test_units_and_corrections_come_from_the_frame():
    decoder = StreamDecoder(Conventions(angle_unit="dms", length_unit="feet"))
    ((shot, *_),) = decoder.feed(sent(GON))
    assert (shot.ppm, shot.prism_constant, decoder.shown_units()) == (0, -0.03, ("gon", "metres"))


def test_feet_ask_which_foot():
    assert "records.which_foot" in ids(reasons(decode(changed("m", "f")))[0])
    assert decode(changed("m", "f"), foot="us")[0].slope_distance == pytest.approx(7.751689, abs=1e-6)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (sent("D+00025432m000"), "records.gts_tracking_mode"),
        (sent("U+00014487+00020892+00000664m+0551536d102"), "records.gts_coordinate_mode"),
        (changed("?", "R"), "records.horizontal_distance"),
        (changed("m", "i"), "records.gts_length_unit"),
        (changed("d", "x"), "records.gts_angle_unit"),
        (changed("+055", "-055"), "records.gts_anticlockwise"),
        (changed("0883018", "0012942"), "records.gts_distances_disagree"),
        (changed("0551536", "0557536"), "records.bad_dms"),
        (changed("0551536", "3651536"), "records.digits_over_full_circle"),
    ],
)
def test_a_sound_frame_that_cannot_be_used_says_why(data, cause):
    (rejected,) = decode(data)
    assert cause in ids(rejected.reason)


def test_status_characters_of_motorised_models_and_a_tilt_out_of_range():
    assert decode(changed("+00+00", "+00+0041r0t")) == decode(sent(SLOPE))
    tilted = decode(changed("t", "?"))
    assert ("records.tilted" in ids(warnings(tilted)[0]), tilted[-1].doubts) == (True, Doubt.ACCURACY)


def test_only_an_accepted_command_makes_the_same_frame_a_new_shot():
    data = sent(SLOPE, SLOPE, SLOPE[:20], SLOPE) + NAK + sent(SLOPE) + ACK + sent(SLOPE, GON, SLOPE)
    assert len(only(Shot, decode(data))) == 4
    assert_pauses_change_nothing(data.replace(b"\x03", b"\x03\r\n"))


def test_a_repeat_after_a_lost_link_and_a_restart_is_no_second_shot():
    decoder = StreamDecoder(Conventions())
    decoder.feed(sent(SLOPE))
    decoder.interrupt()
    found = StreamDecoder(Conventions(), decoder.save()).feed(sent(SLOPE))
    assert only(Shot, [located.record for located in found]) == []


def test_a_capture_of_both_directions_reads_cleanly():
    records = decode(DISTANCE + ACK + SEND + ACK + sent(SLOPE) + ACK + b"J+0551536d052\x03" + ACK)
    assert (len(only(Shot, records)), reasons(records)) == (1, [])


@pytest.mark.parametrize("text", [SLOPE, FINE, ANGLES])
def test_no_single_fault_changes_a_reading_or_costs_a_neighbour(text):
    first, sound, last = decode(sent(GON, text, FINE_ANGLES))
    for damaged in [*single_faults(text + "\x03", INSERTED + b"\r\x03_"), *flipped_bits(text + "\x03")]:
        records = decode(sent(GON) + damaged + sent(FINE_ANGLES))
        shots = only(Shot, records)
        assert shots == [first, sound, last] or (shots == [first, last] and only(Rejected, records)), damaged


@pytest.mark.parametrize(("format", "text"), [("gts", SLOPE), ("gts-fine", FINE)])
def test_the_emulator_writes_the_published_layout(format, text):
    assert Wire("topcon-gts", format).emulator.record(SEEN) == sent(text, ending="\x03\r\n")


@pytest.mark.parametrize("unit", ["dms", "gon"])
def test_an_angle_that_rounds_up_to_the_full_circle_is_zero(unit):
    assert decode(Wire("topcon-gts", angle_unit=unit).emulator.record(SEEN._replace(hz=math.tau - 1e-9)))[0].hz == 0


def test_the_emulator_sets_its_circle_and_refuses_a_bad_check(wire):
    assert wire.emulator.answer("C068") == NAK + b"\r\n"
    assert wire.emulator.answer(frame("J+0100000d")[:-1].decode()) == ACK + b"\r\n"
    assert math.degrees(decode(wire.emulator.record(SEEN))[0].hz) == pytest.approx(10, abs=1e-9)


def test_each_request_is_one_shot_though_the_readings_are_equal(wire):
    assert [wire.ask(), wire.ask(), wire.ask("angles")] == [None] * 3
    assert wire.sent == CLOCKWISE + (DISTANCE + SEND + ACK) * 2 + CLOCKWISE + SEND + ACK
    assert [shot.slope_distance for shot in wire.shots] == [25.432, 25.432, None]
    assert_reads(wire.shots[0])
    assert only(Shot, decode(wire.capture)) == wire.shots


def test_the_instrument_gets_its_pause_after_a_change_of_mode(wire):
    wire.dialogue.ask(Request("angles"), 0)
    wire.wait(0.3)
    assert wire.sent == CLOCKWISE


def test_the_job_may_choose_the_mode_and_the_line_end():
    wire = Wire("topcon-gts", requests={"measure": "Z32"}, line_end=True)
    assert wire.ask() is None
    assert wire.sent == b"\r\n".join([CLOCKWISE, b"Z32091\x03", SEND, ACK, b""])


def test_a_lost_acknowledgement_brings_a_repeat_and_no_second_shot(wire):
    wire.press()
    assert wire.dialogue.take_outgoing() == ACK
    wire.wait(5)
    assert (wire.capture.count(b"?"), wire.sent, len(wire.shots)) == (2, ACK, 1)


def test_an_instrument_that_is_only_listened_to_gives_up_and_leaves_one_shot(wire):
    capture = wire.emulator.record(SEEN) + b"".join(wire.emulator.tick(now) for now in range(60))
    assert (capture.count(b"?"), len(only(Shot, decode(capture)))) == (10, 1)


def test_the_same_reading_long_after_is_a_new_press_of_the_key(wire):
    for _ in range(2):
        wire.press()
        wire.wait(6)
    assert len(wire.shots) == 2


def test_a_damaged_reading_is_refused_and_its_repeat_ends_the_request(wire):
    wire.once(b"?", lambda data: data.replace(b"25432", b"25433"))
    assert wire.ask() is None
    assert wire.sent.endswith(SEND + NAK + ACK)
    (shot,) = wire.shots
    assert_reads(shot)


def test_a_reading_that_is_always_damaged_fails_the_request(wire):
    wire.to_computer = lambda data: data.replace(b"25432", b"25433")
    assert "records.gts_bad_frame" in ids(wire.ask())
    assert wire.sent.count(NAK) <= 10


def test_a_sound_reading_that_cannot_be_used_is_not_asked_for_again(wire):
    wire.once(b"?", lambda data: changed("m", "f"))
    assert "records.which_foot" in ids(wire.ask())
    assert (NAK in wire.sent, len(reasons(wire.kept))) == (False, 1)


def test_no_prism_times_out_stops_the_measurement_and_costs_one_request(wire):
    wire.seen = SEEN._replace(slope_distance=None)
    assert "links.silence" in ids(wire.ask())
    assert wire.sent.endswith(SEND + CLOCKWISE)
    wire.seen = SEEN
    assert (wire.ask(), len(wire.shots)) == (None, 1)


@pytest.mark.parametrize("stray", [b"", ACK * 3, NAK, sent(ANGLES), b"\xff\x03"])
@pytest.mark.parametrize("moment", [b"\x06", b"?"])
def test_a_lost_or_stray_reply_does_not_spoil_a_request(wire, moment, stray):
    wire.once(moment, lambda data: stray and stray + data)
    assert wire.ask() is None
    assert_reads(wire.shots[-1])


def test_a_late_reading_is_kept_but_does_not_answer_the_next_request(wire):
    wire.once(b"\x06", lambda data: sent(GON) + data)
    assert wire.ask() is None
    assert [shot.prism_constant for shot in wire.shots] == [-0.03, 0]


def test_a_command_that_is_refused_three_times_fails(wire):
    wire.emulator.answer = lambda command: NAK
    assert wire.ask().params == {"command": "Z12"}
    assert wire.sent == CLOCKWISE * 3


def test_after_a_lost_link_the_circle_is_made_clockwise_again(wire):
    wire.ask()
    wire.dialogue.ask(Request("measure"), wire.now)
    wire.dialogue.link_lost()
    assert "links.lost_before_answer" in ids(wire.dialogue.take_outcome().failure)
    assert (wire.ask(), wire.sent.count(CLOCKWISE)) == (None, 2)


def test_a_day_through_the_daemon(tmp_path):
    assert_serves_a_day(tmp_path, "topcon-gts")
