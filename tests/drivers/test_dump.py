"""A dump goes on while the link is down, and may be sent again."""

import pytest

from drivers.dump import BROKEN, decode_dump
from drivers.parser import Conventions
from drivers.records import Doubt, Rejected, Shot
from drivers.stream import StreamDecoder
from tests.support.data import ROOT
from tests.support.gsi import HEIGHT, READING, STATION, only, stream
from tests.support.zeiss import point, stationing

SHOTS = [f"11000{number}+0000000{number} {READING}" for number in range(2, 7)]
MEMORY = stream(STATION + HEIGHT, *SHOTS)


def shots(*pieces):
    return only(Shot, [at.record for at in decode_dump(pieces, Conventions())])


@pytest.mark.parametrize(
    ("before", "after"),
    [([STATION + HEIGHT, SHOTS[0]], SHOTS[3]), ([*stationing(), point("1")], point("2"))],
    ids=["gsi", "m5"],
)
def test_shots_after_a_break_are_doubted(before, after):
    records = [at.record for at in decode_dump([stream(*before), b"", b"", stream(after), b""], Conventions())]
    first, second = only(Shot, records)
    assert not first.doubts and Doubt.STATION | Doubt.TARGET_HEIGHT in Doubt(second.doubts)
    assert only(Rejected, records) == [Rejected(BROKEN)]


@pytest.mark.parametrize("format", ["gts7", "nikon", "rw5", "sdr"])
def test_a_format_that_only_dumps_send_is_doubted_after_any_lost_link(format):
    before = (ROOT / "fuzz" / "seeds" / f"stream.{format}").read_bytes().splitlines(keepends=True)
    decoder = StreamDecoder(Conventions())
    sound = decoder.feed(b"".join(before))
    shot_line = before[only_shots(sound)[-1].line - 1]
    decoder.interrupt()
    assert only_shots(decoder.feed(shot_line))[-1].record.doubts & Doubt.STATION


def only_shots(located):
    return [at for at in located if isinstance(at.record, Shot)]


@pytest.mark.parametrize(
    "pieces",
    [
        [MEMORY, MEMORY],
        [MEMORY[:300], MEMORY],
        [MEMORY, MEMORY[:300]],
        [b"", MEMORY[:200], b"", MEMORY[330:], MEMORY],
        [MEMORY[:250] + MEMORY[251:], MEMORY],
    ],
)
def test_a_memory_that_is_sent_again_counts_once(pieces):
    assert [(shot.name, shot.target_height, shot.doubts) for shot in shots(*pieces)] == [(n, 1.65, 0) for n in "23456"]


def test_two_jobs_that_begin_alike_both_count():
    other = stream(STATION + HEIGHT, SHOTS[0], SHOTS[1].replace("48217", "50000"))
    assert len(shots(MEMORY, other)) == 7
