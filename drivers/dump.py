"""Decodes a memory dump as it came down the cable: perhaps with breaks, and perhaps sent more than once."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from collector.messages import message
from drivers.parser import Conventions
from drivers.records import Located, Rejected, Shot
from drivers.stream import StreamDecoder

BROKEN = message("records.dump_broken", "the link was lost here, so records may be missing: send the dump again")
OPENING = 128  # bytes by which a new start is known
MOST_SENDINGS = 10


def decode_dump(pieces: Iterable[bytes], conventions: Conventions) -> list[Located]:
    """Decode a dump from the pieces that arrived, of which an empty one is a lost link.

    If it was sent several times, the last sending that holds every reading stands for all.
    """
    data, breaks = bytearray(), []
    for piece in pieces:
        data += piece
        if not piece:
            breaks.append(len(data))
    starts = [found.start() for found in re.finditer(re.escape(bytes(data[:OPENING])), data)]
    if 1 < len(starts) <= MOST_SENDINGS:
        sendings = [_decode(data, *span, breaks, conventions) for span in pairwise([*starts, len(data)])]
        readings = [Counter(at.record[:5] for at in records if type(at.record) is Shot) for records in sendings]
        for records, held in zip(sendings[::-1], readings[::-1], strict=True):
            if held and all(other <= held for other in readings):
                return records
    return _decode(data, 0, len(data), breaks, conventions)


def _decode(data: bytearray, start: int, stop: int, breaks: list[int], conventions: Conventions) -> list[Located]:
    decoder, found = StreamDecoder(conventions), []
    for end in sorted({end for end in breaks if start < end <= stop}):
        found += decoder.feed(bytes(data[start:end])) + decoder.interrupt(in_dump=True)
        if end < stop:
            found.append(Located(Rejected(BROKEN), found[-1].line if found else 1, end, end))
        start = end
    return found + decoder.feed(bytes(data[start:stop])) + decoder.finish()
