"""The messages alone: whatever is done to their bytes, the rows come back exactly or are refused."""

import random

import pytest

from collector.errors import UserError
from collector.job.store.rows import Rows
from collector.sync import wire
from collector.sync.digests import EMPTY, chained
from collector.sync.subjects import token, untoken

ROWS = Rows(
    [(1, 1798878168.9255302, "in", bytes(range(256)), None)],
    [],
    [(2, 0.1 + 0.2, 0, None, None, None, "link", '{"state": "São João"}')],
)


def messages(size):
    packed = wire.pack_rows(ROWS)
    *_, (until, digest) = chained(EMPTY, ROWS)
    pieces = wire.cut(packed, size)
    label = wire.BatchLabel(
        **{"job": "j", "crew": "north", "format_1_until": 0, "after": 0, "digest_before": EMPTY.hex()},
        **{"until": until, "digest": digest.hex(), "checksum": wire.checksum(packed), "pieces": len(pieces)},
    )
    return [wire.write_message(label.of_piece(number), piece) for number, piece in enumerate(pieces)]


def taken(sent):
    assembly = wire.Assembly()
    batches = [assembly.add(*wire.read_message(data, wire.BatchLabel)) for data in sent]
    return [batch.rows for batch in batches if batch]


def test_pieces_that_are_begun_again_or_stored_twice_give_the_rows_once():
    first, second, *rest = messages(100)
    assert taken([first, second, first, second, second, *rest, rest[-1]]) == [ROWS]
    assert taken([first, second, *rest[:-1]]) == []
    with pytest.raises(UserError):
        taken([first, *rest])


def test_a_changed_byte_never_gives_other_rows():
    (sound,), chance, refused = messages(10_000), random.Random(1), 0
    for place in range(len(sound)):
        changed = sound[:place] + bytes([sound[place] ^ chance.randrange(1, 256)]) + sound[place + 1 :]
        for data in (changed, sound[:place]):
            try:
                assert taken([data]) in ([ROWS], [])
            except UserError:
                refused += 1
    assert refused > 1.9 * len(sound)


def test_a_name_is_one_word_of_a_subject():
    assert token("São 1.*>~") == "S~C3~A3o~201~2E~2A~3E~7E"
    assert untoken("S~C3~A3o~201~2E~2A~3E~7E") == "São 1.*>~"
