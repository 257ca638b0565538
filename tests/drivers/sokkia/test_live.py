"""The SET protocol. The lines and their checksums are written out, not made by the code under test."""

import math

import pytest

from drivers.dialogue import DialogueOptions, Request
from drivers.model import LineSettings
from drivers.parser import Conventions
from drivers.records import Rejected, Shot
from drivers.search import try_sample
from drivers.sokkia.dialogue import SetDialogue
from drivers.stream import StreamDecoder
from tests.support.faults import INSERTED, flipped_bits, single_faults
from tests.support.gsi import decode, only, stream
from tests.support.live import SEEN, Wire, assert_reads, assert_serves_a_day
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, reasons, warnings

SLOPE, ANGLES, NO_SIGNAL = "0025432 0883018 0551536 95", "0000000 0883018 0551536 85", "E200 0883018 0551536 0C"
SETTINGS = "B 0,0,0,-30,0,0,0,0,0,0,0,0,12"
MEASURE = b"\x11\x12"


def read(*lines, **conventions):
    return decode(stream(*lines), **conventions)


def settings(length=0, angle=0, vertical=0):
    return f"B {length},0,0,-30,{angle},0,{vertical},0,0,0,0"


def old_model(**conventions):
    """One that takes no text commands."""
    wire = Wire("sokkia-set", conventions=Conventions(**conventions))
    answer = wire.emulator.answer
    wire.emulator.answer = lambda command: b"" if command.isprintable() else answer(command)
    return wire


@pytest.fixture
def wire():
    return Wire("sokkia-set")


@pytest.mark.parametrize("line", [SLOPE, SLOPE[:-2], SLOPE[:-3], "\x06\x06" + SLOPE])
def test_a_reading_with_or_without_its_checksum(line):
    (shot,) = read(line, angle_unit="dms")
    assert_reads(shot)


def test_a_distance_of_zero_is_none_and_an_error_is_no_shot():
    records = read("A SET500,204817,4100,2506,5A", SETTINGS, ANGLES, NO_SIGNAL)
    assert [(shot.slope_distance, shot.prism_constant) for shot in only(Shot, records)] == [(None, -0.03)]
    assert ("links.set_no_distance" in ids(warnings(records)[0]), reasons(records)) == (True, [])


def test_the_instruments_settings_override_the_jobs():
    data = stream(settings(length=1, angle=1, vertical=1).replace(",", ", "), "0010000 0100000 0614000")
    decoder = StreamDecoder(Conventions(angle_unit="dms", foot="international"))
    assert_reads(decoder.feed(data)[-1].record, SEEN._replace(zenith=math.radians(81), slope_distance=3.048))
    assert decoder.shown_units() == ("gon", "feet")
    assert_pauses_change_nothing(stream(settings(angle=1), SLOPE, SETTINGS, SLOPE))


@pytest.mark.parametrize(
    ("lines", "remedy"),
    [
        ([SLOPE], "records.set_no_angle_unit"),
        ([settings(length=1), SLOPE], "records.which_foot"),
        ([settings(angle=2), SLOPE], "records.set_unread_units"),
        ([settings(vertical=2), SLOPE], "records.set_unread_units"),
        ([SETTINGS, "00254320 08830180 05515360"], "records.not_set"),
        ([SETTINGS, "0025432 0983389 0614000"], "records.bad_dms"),
    ],
)
def test_what_cannot_be_read_says_why(lines, remedy):
    (reason,) = reasons(read(*lines))
    assert reason.code == remedy


def test_listening_finds_the_model_and_asks_for_the_unit():
    trial = try_sample(stream(SLOPE), LineSettings(1200))
    assert (trial.model, trial.needs_units) == ("sokkia-set", True)


@pytest.mark.parametrize("line", [SLOPE, SLOPE[:-2]])
def test_no_single_fault_changes_a_reading_or_costs_a_neighbour(line):
    neighbour, sound = read(ANGLES, line, angle_unit="dms")
    faults = [fault + b"\n" for fault in single_faults(line, INSERTED + b"E\r\x06")]
    for damaged in [*faults, line.encode(), *(flipped_bits(line + "\n") if line == SLOPE else [])]:
        records = decode(stream(ANGLES) + damaged + stream(ANGLES), angle_unit="dms")
        first, *middle, last = only(Shot, records)
        assert first == last == neighbour, damaged
        assert middle == [sound] or (not middle and only(Rejected, records)), damaged


def test_no_single_fault_in_checked_settings_changes_the_units():
    for damaged in [*single_faults(SETTINGS), *flipped_bits(SETTINGS)]:
        assert_reads(decode(stream(SETTINGS) + damaged + stream("", SLOPE))[-1])


@pytest.mark.parametrize(("format", "end"), [("set-checksum", None), ("set", -2)])
def test_the_emulator_writes_the_published_lines(format, end):
    wire = Wire("sokkia-set", format)
    answers = [wire.emulator.answer(command) for command in "\x11\x00\x13"]
    wire.seen = SEEN._replace(slope_distance=None)
    expected = [stream(line[:end]) for line in (SLOPE, ANGLES, ANGLES, NO_SIGNAL)]
    assert [*answers, wire.emulator.answer("\x11")] == expected


@pytest.mark.parametrize("unit", ["dms", "gon"])
def test_a_request_needs_no_units_in_the_job_and_its_capture_replays(unit):
    wire = Wire("sokkia-set", angle_unit=unit)
    wire.emulator.answer("Xl")
    assert [wire.ask(), wire.ask(), wire.ask("angles")] == [None] * 3
    assert wire.sent == b"B\r\nXk\r\nXa\r\n" + MEASURE + b"B\r\n" + MEASURE + b"B\r\n\x00"
    assert wire.shots[0][2:5] == pytest.approx(SEEN[2:5], abs=2e-7)
    assert (len(wire.shots), only(Shot, decode(wire.capture))) == (3, wire.shots)


def test_units_changed_between_requests_are_followed(wire):
    wire.ask()
    wire.emulator.angle_unit = "gon"
    wire.ask()
    assert wire.shots[1].hz == pytest.approx(SEEN.hz, abs=1e-9)


def test_an_old_model_is_asked_for_its_settings_once():
    wire = old_model(angle_unit="dms")
    assert [wire.ask(), wire.ask()] == [None, None]
    assert wire.sent == b"B\r\n" + MEASURE * 2
    assert "records.set_no_angle_unit" in ids(old_model().ask())


def test_the_job_may_choose_the_byte_and_the_line_end():
    wire = Wire("sokkia-set", requests={"angles": "13H"}, line_end=True)
    assert (wire.ask("angles"), wire.sent[-3:]) == (None, b"\x13\r\n")


@pytest.mark.parametrize("marker", [b"B ", b"0025432"])
@pytest.mark.parametrize("change", [lambda data: b"", lambda data: data.replace(b"0", b"1", 1)])
@pytest.mark.parametrize("earlier", [0, 1])
def test_a_lost_or_damaged_reply_costs_at_most_one_request(wire, marker, change, earlier):
    for _ in range(earlier):
        wire.ask()
    wire.once(marker, change)
    failure = wire.ask()
    assert wire.ask() is None
    assert len(wire.shots) == earlier + 1 + (failure is None)
    for shot in wire.shots:
        assert_reads(shot)


@pytest.mark.parametrize("marker", [b"B ", b"0025432"])
@pytest.mark.parametrize("stray", [ANGLES, SETTINGS, "\xff"])
def test_a_stray_line_does_not_end_a_request(wire, marker, stray):
    wire.once(marker, lambda data: stream(stray) + data)
    assert wire.ask() is None
    assert_reads(wire.shots[-1])


def test_no_prism_fails_at_once_with_a_remedy(wire):
    wire.seen = SEEN._replace(slope_distance=None)
    assert ("links.set_no_distance" in ids(wire.ask()), wire.shots, wire.now < 3) == (True, [], True)


def test_silence_stops_the_measurement_and_a_late_reading_is_kept(wire):
    wire.ask()
    wire.once(b"0025432", lambda data: b"")
    assert ("links.silence" in ids(wire.ask()), wire.sent[-2:]) == (True, MEASURE)
    wire.hear(stream(SLOPE))
    assert (len(wire.shots), wire.dialogue.take_outcome()) == (2, None)


@pytest.mark.parametrize("wants_line_end", [True, False])
def test_the_other_form_of_a_command_is_tried_and_then_kept(wants_line_end):
    dialogue = SetDialogue(DialogueOptions(line_end=not wants_line_end))
    wanted = b"\x11\r\n" if wants_line_end else b"\x11"
    for times_out in (2, 0):  # for the settings, and for the first form
        dialogue.ask(Request("measure"), 0.0)
        for _ in range(times_out):
            assert not dialogue.take_outgoing().endswith(wanted)
            dialogue.tick(dialogue.deadline)
        assert dialogue.take_outgoing().endswith(wanted)
        dialogue.hear(*read(SLOPE, angle_unit="dms"), 0.0)
        assert dialogue.take_outcome().failure is None
        dialogue.take_outgoing()


def test_silence_in_both_forms_fails(wire):
    wire.emulator.answer = lambda command: b""
    assert "links.silence" in ids(wire.ask())
    assert wire.sent == b"B\r\n" + MEASURE + b"\r\n\x11\r\n\x12\r\n"


def test_a_refused_setting_is_shown(wire):
    wire.once(b"\x06", lambda data: b"\x15")
    assert wire.ask() is None
    assert "links.setting_refused" in ids(warnings(wire.kept)[0])


def test_after_a_lost_link_the_instrument_is_prepared_again(wire):
    wire.ask()
    wire.dialogue.ask(Request("measure"), wire.now)
    wire.dialogue.link_lost()
    assert "links.lost_before_answer" in ids(wire.dialogue.take_outcome().failure)
    assert (wire.ask(), wire.sent.count(b"Xk")) == (None, 2)


def test_a_day_through_the_daemon(tmp_path):
    assert_serves_a_day(tmp_path, "sokkia-set")
