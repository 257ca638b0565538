"""Digests of a journal up to each of its positions, which tell whether two copies have the same past."""

import asyncio
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator
from hashlib import blake2b
from operator import itemgetter

from collector.job.store.replicas import Rows

SIZE = 16
EMPTY = bytes(SIZE)
_AT_ONCE = 500  # rows between two chances for other work


def chained(digest: bytes, rows: Rows) -> Iterator[tuple[int, bytes]]:
    """Yield each row's position and the digest up to it, which does not depend on how the rows were batched."""
    for row in sorted((*rows.bytes, *rows.shots, *rows.entries), key=itemgetter(0)):
        digest = blake2b(digest + ascii(tuple(row)).encode(), digest_size=SIZE).digest()
        yield row[0], digest


class DigestChain:
    """The digests of one journal or replica. Its rows never change, so each is read once."""

    def __init__(self) -> None:
        self._positions, self._digests = array("q", [0]), bytearray(EMPTY)

    @property
    def last_position(self) -> int:
        return self._positions[-1]

    async def follow(self, read: Callable[[int, int], Rows], until: int) -> None:
        """Take in the rows up to a position, or as many as there are."""
        while (reached := self.last_position) < until:
            for position, digest in chained(bytes(self._digests[-SIZE:]), read(reached, _AT_ONCE)):
                self._positions.append(position)
                self._digests += digest
            if self.last_position == reached:
                return
            await asyncio.sleep(0)

    def at(self, position: int) -> str | None:
        """Give the digest up to a position, if there is a row at it."""
        index = bisect_left(self._positions, position)
        if index == len(self._positions) or self._positions[index] != position:
            return None
        return self._digests[index * SIZE : (index + 1) * SIZE].hex()
