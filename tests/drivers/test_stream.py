import json

import pytest

from drivers.parser import Conventions
from drivers.records import Doubt, Rejected, Reply, Shot, Station
from drivers.stream import MAX_LINE, QUOTED, UNKNOWN_FORMAT, StreamDecoder
from tests.support.data import CORPUS, SCENES, corpus
from tests.support.gsi import HEIGHT, READING, SHOT, STATION, decode, only, stream, widen
from tests.support.message_ids import ids
from tests.support.printed import worded

FEET = Conventions(foot="international")
# Every kind of line end, and lines whose meaning depends on each thing that the decoder remembers.
AWKWARD = b"".join(
    [
        b"\xef\xbb\xbf" + stream(STATION.replace("86..10", "86.."), STATION.replace("86..10", "86..")),
        (SHOT + HEIGHT + "81..00+02540455 82..00+07326200\r\r\r").encode(),
        (SHOT + "87..10+0000000 \n\n").encode(),
        b"\x13" + SHOT.encode() + b"\x11\x03\r\n",
        stream(STATION[:12], READING, widen(SHOT), "@W127", STATION.replace("..10", "..40")),
        b"\x80noise\xff" + stream(SHOT),
        SHOT.encode() + b"\x1a",
    ]
)


def run(chunks, restart=False):
    decoder, found = StreamDecoder(FEET), []
    for chunk in chunks:
        found += decoder.feed(chunk)
        if restart:
            decoder = StreamDecoder(FEET, json.loads(json.dumps(decoder.save())))
    return found + decoder.finish()


def each_byte(data):
    return [data[at : at + 1] for at in range(len(data))]


def kinds(found):
    return [(type(record), line) for record, line, *_ in found]


def test_lines_are_numbered_as_an_editor_does_and_spans_hold_them():
    found = [located for located in run([AWKWARD]) if isinstance(located.record, Shot | Rejected)]
    assert kinds(found) == [
        (Shot, 3), (Rejected, 6), (Shot, 8), (Rejected, 9), (Rejected, 10), (Shot, 11),
        (Rejected, 14), (Shot, 14), (Shot, 15),
    ]  # fmt: skip
    assert AWKWARD[found[5].start : found[5].end] == widen(SHOT).encode() + b"\r"
    assert found[-1].end == len(AWKWARD)


@pytest.mark.parametrize("restart", [False, True])
def test_a_split_at_any_byte_changes_nothing(restart):
    whole = run([AWKWARD])
    for at in range(len(AWKWARD) + 1):
        assert run([AWKWARD[:at], b"", AWKWARD[at:]], restart) == whole, at
    assert run(each_byte(AWKWARD), restart) == whole


@pytest.mark.parametrize("entry", corpus("gsi"))
def test_a_restart_at_every_line_of_a_real_file_changes_nothing(entry):
    data = (CORPUS / entry["file"]).read_bytes()
    assert run(data.splitlines(keepends=True), restart=True) == run([data])


def test_saved_state_is_not_changed_by_the_decoder_made_from_it():
    decoder = StreamDecoder(FEET)
    decoder.feed(stream(SHOT))
    saved = decoder.save()
    StreamDecoder(FEET, saved).feed(stream(STATION))
    assert saved == decoder.save()


def test_a_record_is_given_at_its_cr_and_not_before():
    decoder = StreamDecoder(FEET)
    assert (decoder.feed(SHOT.encode()), decoder.unfinished) == ([], SHOT.encode())
    assert (kinds(decoder.feed(b"\r")), decoder.unfinished) == ([(Shot, 1)], b"")


def test_halves_from_either_side_of_a_lost_link_are_never_joined():
    decoder = StreamDecoder(FEET)
    found = decoder.feed(stream(SHOT) + STATION[:50].encode()) + decoder.interrupt()
    found += decoder.feed(stream(STATION[50:], SHOT))
    assert kinds(found) == [(Shot, 1), (Rejected, 2), (Rejected, 3), (Shot, 4)]
    assert ("records.cut_by_lost_link" in ids(found[1].record.reason), found[1].record.text) == (True, STATION[:50])
    assert found[1].end == found[2].start
    assert found[3].record.doubts & Doubt.STATION


def test_a_link_lost_before_the_line_end_leaves_no_shot():
    decoder = StreamDecoder(FEET)
    assert kinds(decoder.feed(SHOT.encode()) + decoder.interrupt()) == [(Rejected, 1)]


@pytest.mark.parametrize("idle", [b"", b"\x13\x11"])
def test_a_link_lost_between_records_costs_nothing(idle):
    decoder = StreamDecoder(FEET)
    found = decoder.feed(stream(SHOT) + idle) + decoder.interrupt() + decoder.feed(stream(SHOT))
    assert [located.record for located in found] == decode(SHOT) * 2


@pytest.mark.parametrize("size", [1000, MAX_LINE + 1, 10**7])
def test_an_endless_line_is_rejected_once_and_not_kept(size):
    data = stream(SHOT, "x" * 200_000, SHOT)
    decoder, found = StreamDecoder(FEET), []
    for at in range(0, len(data), size):
        found += decoder.feed(data[at : at + size])
        assert len(decoder.unfinished) <= MAX_LINE
    assert kinds(found) == [(Shot, 1), (Rejected, 2), (Shot, 3)]
    assert found[1].record == Rejected(worded("records.endless_line", limit=MAX_LINE), "x" * QUOTED)
    assert (found[1].end - found[1].start, found[2].end) == (MAX_LINE + 1, len(data) - 1)


def test_a_lost_link_ends_an_endless_line():
    decoder = StreamDecoder(FEET)
    found = decoder.feed(b"x" * 5000) + decoder.interrupt() + decoder.feed(stream(SHOT))
    assert kinds(found) == [(Rejected, 1), (Shot, 2)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\r\n", "\n"])
def test_a_file_saved_by_an_editor_reads_the_same(encoding, ending):
    text = ending.join([STATION, SHOT, "", SHOT]) + ending
    found = run([text.encode(encoding)])
    assert [located.record for located in found] == decode(text)
    assert ending == "\n" or kinds(found) == [(Station, 1), (Shot, 2), (Shot, 4)]


def test_a_byte_that_failed_its_parity_check_spoils_its_record():
    assert only(Shot, decode(SHOT.replace("48217", "48\x00217"))) == []


def test_neither_a_title_nor_a_lone_reply_settles_the_format():
    decoder = StreamDecoder(FEET)
    found = decoder.feed(stream("Job MILL LANE", "?"))
    assert [located.record for located in found] == [Rejected(UNKNOWN_FORMAT, "Job MILL LANE"), Reply("?")]
    assert decoder.format is None
    decoder.feed(stream(SHOT))
    assert decoder.format == "gsi"


def test_the_format_may_change_in_mid_stream():
    zeiss = (SCENES / "santa-maria.m5").read_bytes()
    assert only(Shot, decode(zeiss))
    assert decode(stream(SHOT) + zeiss + stream(SHOT)) == decode(SHOT) + decode(zeiss) + decode(SHOT)


def test_a_rejected_line_of_a_new_format_gets_that_formats_reason():
    zeiss = (SCENES / "santa-maria.m5").read_bytes()
    assert decode(zeiss + stream(SHOT.replace("31..00", "31..01")))[-1].reason.code == "records.which_foot"
