"""Carries the office's feed to the crews. Only the latest of each part is kept.

A part's pieces have a subject each. Its label is written last, so a crew that reads while the office writes finds
that the checksum differs, and reads again.
"""

import asyncio
import time
import zlib
from contextlib import suppress
from functools import partial
from queue import SimpleQueue

from collector.engine.crews.feed import PARTS, OfficeFeed, take_feed
from collector.engine.engine import Engine
from collector.errors import StorageError, UserError
from collector.messages import message
from collector.sync.collecting import OnEngine
from collector.sync.progress import SyncProgress
from collector.sync.sending import CHECK_SECONDS, woken
from collector.sync.server import NatsServer
from collector.sync.subjects import Shelf
from collector.sync.wire import DAMAGED, MAX_BYTES, Labelled, Word, checksum, cut, read_message, unpack, write_message

NEWS_SECONDS = 1.0
PATIENCE_SECONDS = 60.0  # for an office that is still writing a part's pieces

OTHER_OFFICE = message(
    "sync.other_office",
    "Another job is also this project's office, and the crews now get its control. Keep only one as the office.",
)


class PartLabel(Labelled):
    """What the pieces of a part of the feed add up to."""

    office: Word  # the job's id


def _label_subject(shelf: Shelf, part: str) -> str:
    return f"{shelf.root}.{part}"


class FeedSender:
    """Keeps the server's copy of the feed the same as the office's."""

    def __init__(self, office: str, shelf: Shelf, progress: SyncProgress, ask_engine: OnEngine) -> None:
        self._office, self._shelf, self._progress, self._ask_engine = office, shelf, progress, ask_engine
        self._feed = OfficeFeed()
        self._news: SimpleQueue[tuple[str, bytes]] = SimpleQueue()
        self._packed: dict[str, bytes] = {}
        self._unsent: set[str] = set()
        self._left: tuple[str, int] | None = None  # the stream's making and last sequence, after this office wrote

    async def run(self, server: NatsServer) -> None:
        """Send each part when it changes, and all of them whenever the server's are not as they were left."""
        checked = 0.0
        while True:
            await self._ask_engine(self._gather_news)
            while not self._news.empty():
                part, data = self._news.get()
                self._packed[part] = zlib.compress(data, 3)
                self._unsent.add(part)
            if self._unsent or time.monotonic() - checked > CHECK_SECONDS:
                await self._send(server)
                checked = time.monotonic()
            await asyncio.sleep(NEWS_SECONDS)

    def _gather_news(self, engine: Engine) -> None:
        """Queue the parts that have changed. Each version is given only once, and the connection may be lost."""
        try:
            for news in self._feed.news(engine).items():
                self._news.put(news)
        except UserError as error:
            self._progress.refuse(self._shelf.root, None, error.message)
        else:
            self._progress.accept(self._shelf.root)

    async def _send(self, server: NatsServer) -> None:
        held = await server.holdings(self._shelf, f"{self._shelf.root}.*")
        if (held.created, held.last_sequence) != self._left:
            if self._left and await self._has_rival(server):  # the two would overwrite each other for ever
                self._progress.refuse(self._shelf.everything, None, OTHER_OFFICE)
            else:
                self._unsent = set(self._packed)
        sequence = held.last_sequence
        for part in sorted(self._unsent):
            packed, subject = self._packed[part], _label_subject(self._shelf, part)
            pieces = cut(packed, server.piece_bytes)
            for number, piece in enumerate(pieces):
                await server.publish(f"{subject}.{number}", piece)
            label = PartLabel(office=self._office, checksum=checksum(packed), pieces=len(pieces))
            sequence = await server.publish(subject, write_message(label))
            self._unsent.discard(part)
        self._left = held.created, sequence

    async def _has_rival(self, server: NatsServer) -> bool:
        for part in PARTS:
            if stored := await server.last(self._shelf, _label_subject(self._shelf, part), 0):
                with suppress(UserError):
                    if read_message(stored.data, PartLabel)[0].office != self._office:
                        return True
        return False


class FeedTaker:
    """Gives a crew's job the latest of each part."""

    def __init__(self, shelf: Shelf, progress: SyncProgress, on_engine: OnEngine) -> None:
        self._shelf, self._progress, self._on_engine = shelf, progress, on_engine
        self._had: dict[str, bytes] = {}  # the label of each part that was taken, or refused for good
        self._spoilt_since: dict[str, float] = {}

    async def run(self, server: NatsServer) -> None:
        """Look whenever the office writes, and from time to time in case that was missed."""
        written = asyncio.Event()
        await server.on_message(_label_subject(self._shelf, "*"), written.set)
        while True:
            for part in PARTS:
                subject = _label_subject(self._shelf, part)
                stored = await server.last(self._shelf, subject, 0)
                if stored and stored.data != self._had.get(part):
                    await self._take(server, part, stored.data)
            await woken(written, 5 * CHECK_SECONDS)

    async def _take(self, server: NatsServer, part: str, labelling: bytes) -> None:
        subject = _label_subject(self._shelf, part)
        try:
            label, _ = read_message(labelling, PartLabel)
        except UserError as error:
            return self._progress.refuse(subject, None, error.message)
        packed = bytearray()
        for number in range(label.pieces):
            stored = await server.last(self._shelf, f"{subject}.{number}")
            if not stored or len(packed) > MAX_BYTES:
                break
            packed += stored.data
        try:
            data = unpack(bytes(packed), label)
        except UserError:
            if time.monotonic() - self._spoilt_since.setdefault(part, time.monotonic()) > PATIENCE_SECONDS:
                self._progress.refuse(subject, None, DAMAGED)
            return None
        self._spoilt_since.pop(part, None)
        await self._on_engine(partial(self._give, part, data))
        self._had[part] = labelling
        return None

    def _give(self, part: str, data: bytes, engine: Engine) -> None:
        subject = _label_subject(self._shelf, part)
        try:
            take_feed(engine, part, data)
        except StorageError:
            raise
        except UserError as error:
            self._progress.refuse(subject, None, error.message)
        else:
            self._progress.accept(subject)
