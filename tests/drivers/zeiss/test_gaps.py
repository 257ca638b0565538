"""Lines that never arrived show as a jump in the addresses."""

import json

import pytest

from drivers.parser import Conventions
from drivers.records import Doubt, Note, Shot
from drivers.stream import StreamDecoder
from tests.support.data import CORPUS, corpus
from tests.support.gsi import decode, only, stream
from tests.support.message_ids import ids
from tests.support.zeiss import point, text

LASTING = Doubt.TARGET_HEIGHT | Doubt.STATION
FIRST = Doubt.AFTER_GAP | Doubt.OFFSET | LASTING


def at(address, line=None, format="m5"):
    return (line or point("1", format=format)).replace("0052", f"{address:04}" if address else "    ", 1)


def doubts(*lines):
    return [shot.doubts for shot in only(Shot, decode(stream(*lines), angle_unit="gon"))]


@pytest.mark.parametrize("format", ["m5", "r5", "rec500"])
def test_only_the_first_shot_after_a_jump_is_marked_and_the_heights_stay_in_doubt(format):
    assert doubts(*(at(address, format=format) for address in (16, 17, 20, 21))) == [0, 0, FIRST, LASTING]


def test_the_warning_says_to_fetch_the_memory():
    (note,) = only(Note, decode(stream(at(17), at(19))))
    assert note.warning and "records.address_gap" in ids(note.text)


def test_a_jump_before_another_record_marks_the_next_shot_and_a_height_given_there_is_trusted():
    assert doubts(at(17), at(20, text("INPUT", "th 2.000 m")), at(21)) == [0, FIRST & ~Doubt.TARGET_HEIGHT]


@pytest.mark.parametrize("rejected", [at(18)[:70], at(18).replace("217.4385", "917.4385")], ids=["cut", "range"])
def test_a_rejected_line_accounts_for_one_address(rejected):
    assert doubts(at(17), rejected, at(19)) == [0, 0]
    assert doubts(at(17), rejected, at(20)) == [0, FIRST]


def test_noise_accounts_for_no_address():
    assert doubts(at(17), "\xff", at(19)) == [0, FIRST]


@pytest.mark.parametrize("addresses", [(500, 501), (17, 1, 2), (17, 17, 18), (None, None, 9)])
def test_a_late_start_a_new_file_a_repeat_and_no_address_are_no_gaps(addresses):
    assert not any(doubts(*(at(address, format="r5") for address in addresses)))


def test_a_jump_is_seen_across_a_restart():
    decoder = StreamDecoder(Conventions())
    decoder.feed(stream(at(17)))
    decoder.interrupt()
    restarted = StreamDecoder(Conventions(), json.loads(json.dumps(decoder.save())))
    assert restarted.feed(stream(at(20)))[-1].record.doubts == FIRST


@pytest.mark.parametrize("entry", corpus("m5", "r5", "rec500", "gsi"))
def test_no_real_file_has_a_gap(entry):
    shots = only(Shot, decode((CORPUS / entry["file"]).read_bytes(), angle_unit="gon", foot="us"))
    assert not any(shot.doubts & Doubt.AFTER_GAP for shot in shots)
