"""Publishes a job's own journal. The server's last message says where to go on, so nothing is queued here."""

import asyncio
import time
from contextlib import suppress
from itertools import count

from collector.errors import UserError
from collector.job.store.journal import Journal
from collector.sync.digests import DigestChain
from collector.sync.progress import SyncProgress
from collector.sync.server import NatsServer, Overtaken, Stored
from collector.sync.subjects import Shelf
from collector.sync.wire import BatchLabel, checksum, cut, pack_rows, read_message, write_message

BATCH_ROWS = 2000
CHECK_SECONDS = 3.0  # between two looks at whether the server still has what it was sent


async def woken(event: asyncio.Event, seconds: float) -> None:
    """Wait for an event, but for no longer than that, and clear it."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    event.clear()


def label_of(stored: Stored) -> BatchLabel | None:
    """Give a message's label, if it can be read."""
    with suppress(UserError):
        return read_message(stored.data, BatchLabel)[0]
    return None


async def last_label(server: NatsServer, shelf: Shelf, last: Stored) -> BatchLabel | None:
    """Give the label of a subject's last message, or if that is damaged, of the last one before it that is not."""
    label, sequence = label_of(last), 0
    if not label:
        while (stored := await server.first_from(shelf, last.subject, sequence + 1)) and stored != last:
            label, sequence = label_of(stored) or label, stored.sequence
    return label


class JournalSender:
    """Keeps one subject of the server up with one journal."""

    def __init__(self, journal: Journal, shelf: Shelf, progress: SyncProgress) -> None:
        self.grown = asyncio.Event()
        self._journal, self._shelf, self._progress = journal, shelf, progress
        self._digests = DigestChain()
        self._subject, self._sequence = "", 0
        self._unfinished: BatchLabel | None = None
        self._created, self._count = "", 0  # of the stream, and the subject's messages in it

    async def resume(self, server: NatsServer) -> None:
        """Find the first branch that is empty or holds the start of this very journal. Any other is another copy's."""
        journal = self._journal
        for branch in count(1):
            subject = self._shelf.journal_subject(journal.crew, journal.id, branch)
            held = await server.holdings(self._shelf, subject)
            last = await server.last(self._shelf, subject)
            label = await last_label(server, self._shelf, last) if last else None
            await self._digests.follow(journal.rows, label.until if label else 0)
            if not label or self._digests.at(label.until) == label.digest:
                self._progress.branch = branch
                break
        self._subject, self._sequence = subject, last.sequence if last else 0
        self._created, self._count = held.created, held.counts.get(subject, 0)
        self._unfinished = label if label and not label.is_last else None
        self._progress.sent = label.whole_until if label else 0

    async def run(self, server: NatsServer) -> None:
        """Send what the server lacks, and then each row as it is stored."""
        checked = time.monotonic()
        while True:
            try:
                await self.catch_up(server)
                if time.monotonic() - checked > CHECK_SECONDS:
                    held, checked = await server.holdings(self._shelf, self._subject), time.monotonic()
                    if (held.created, held.counts.get(self._subject, 0)) != (self._created, self._count):
                        raise Overtaken
            except Overtaken:
                await self.resume(server)
            await woken(self.grown, 0.5)

    async def catch_up(self, server: NatsServer) -> None:
        """Send the rows that follow those which the server had."""
        while self._progress.sent < self._journal.last_position():
            await self._send_batch(server)

    async def _send_batch(self, server: NatsServer) -> None:
        begun, self._unfinished, after = self._unfinished, None, self._progress.sent
        rows = self._journal.rows(after, begun.until - after if begun else BATCH_ROWS)
        await self._digests.follow(self._journal.rows, rows.last_position)
        packed, identity = pack_rows(rows), self._journal.identity
        pieces = cut(packed, server.piece_bytes)
        label = BatchLabel(
            job=identity.id,
            crew=identity.crew,
            format_1_until=identity.format_1_until,
            after=after,
            digest_before=self._digests.at(after) or "",
            until=rows.last_position,
            digest=self._digests.at(rows.last_position) or "",
            checksum=checksum(packed),
            pieces=len(pieces),
        )
        for number in range(begun.piece + 1 if begun and begun.of_piece(0) == label else 0, len(pieces)):
            data = write_message(label.of_piece(number), pieces[number])
            self._sequence = await server.publish(self._subject, data, self._sequence)
            self._count += 1
        self._progress.sent = label.until
