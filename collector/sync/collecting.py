"""Brings the crews' journals from the server into the office's job.

The job's replicas alone say what it has had, and the server is told nothing. So a kill at any moment, a backup that
is restored and a file that is merged by hand all leave the office asking for just what it lacks.
"""

from collections import defaultdict
from collections.abc import Awaitable, Callable
from functools import partial
from itertools import chain
from typing import Any

from collector.engine.crews.receiving import receive
from collector.engine.engine import Engine
from collector.errors import StorageError, UserError
from collector.job.store.journal import Journal
from collector.job.store.journal_reader import JournalReader
from collector.job.store.replicas import Rows, copies_of, replicas_of
from collector.messages import message
from collector.sync.digests import DigestChain
from collector.sync.progress import SyncProgress
from collector.sync.server import NatsServer, Stored
from collector.sync.subjects import Shelf
from collector.sync.wire import ArrivedRows, Assembly, BatchLabel, read_message

OnEngine = Callable[[Callable[[Engine], Any]], Awaitable[Any]]
JOINED_ROWS = 4000  # at most, of the batches that are stored as one

GAP = message(
    "sync.gap",
    "Part of this crew's work is missing from the server, so what follows it waits. Bring in the crew's job as a "
    "file, and open this job again.",
)
NOT_ITS_OWN = message("sync.not_its_own", "A message claims to be of another crew's job, so it was not taken.")


def own_message(shelf: Shelf, stored: Stored) -> tuple[BatchLabel, bytes]:
    """Read a message, which must be of the crew and the job that its subject names: only that is vouched for."""
    label, piece = read_message(stored.data, BatchLabel)
    if stored.subject.rpartition(".")[0] != shelf.journal_subject(label.crew, label.job, 1).rpartition(".")[0]:
        raise UserError(NOT_ITS_OWN)
    return label, piece


class JournalCollector:
    """Follows every journal of a project."""

    def __init__(self, journal: Journal, shelf: Shelf, progress: SyncProgress, on_engine: OnEngine) -> None:
        self._journal, self._shelf, self._progress, self._on_engine = journal, shelf, progress, on_engine
        self._digests: dict[str, DigestChain] = defaultdict(DigestChain)  # by the replica's key

    async def run(self, server: NatsServer) -> None:
        """Take what the job lacks, and then each message as it comes."""
        held = await server.holdings(self._shelf, self._shelf.everything)
        starts = {subject: await self._first_lacking(server, subject) for subject in held.counts}
        assemblies: dict[str, Assembly] = defaultdict(Assembly)
        lacking = [start for start, is_lacking in starts.values() if is_lacking]
        async for come in server.follow(self._shelf, min([held.last_sequence + 1, *lacking])):
            batches: dict[str, list[ArrivedRows]] = defaultdict(list)
            for stored in come:
                if stored.sequence < starts.get(stored.subject, (0, False))[0]:
                    continue
                try:
                    if batch := assemblies[stored.subject].add(*own_message(self._shelf, stored)):
                        batches[stored.subject].append(batch)
                except UserError as error:
                    await self._take_all(stored.subject, batches.pop(stored.subject, []))
                    self._progress.refuse(stored.subject, self._shelf.crew_of(stored.subject), error.message)
            for subject, following in batches.items():
                await self._take_all(subject, following)

    async def _first_lacking(self, server: NatsServer, subject: str) -> tuple[int, bool]:
        """Find by halving the sequence from which a subject is needed, and say whether it has a message there yet."""
        last = await server.last(self._shelf, subject)
        if not last or await self._has(last):
            return last.sequence + 1 if last else 0, False
        low, high = 1, last.sequence  # the job has every message before `low`, and lacks the first from `high`
        first = last.sequence
        while low < high:
            middle = (low + high) // 2
            stored = await server.first_from(self._shelf, subject, middle)
            if stored and await self._has(stored):
                low = stored.sequence + 1
            else:
                high, first = middle, stored.sequence if stored else middle
        return first, True

    async def _has(self, stored: Stored) -> bool:
        try:
            label, _ = own_message(self._shelf, stored)
        except UserError:
            return False
        return any(each.at(label.until) == label.digest for each in (await self._copies(label)).values())

    def _stored(self, label: BatchLabel) -> dict[str, JournalReader]:
        return copies_of(label.job, self._journal, replicas_of(self._journal))

    async def _copies(self, label: BatchLabel) -> dict[str, DigestChain]:
        """Give the digests of the stored copies of a message's job, as far as the message's rows go."""
        copies = {}
        for key, journal in self._stored(label).items():
            copies[key] = self._digests[key]
            await copies[key].follow(journal.rows, label.until)
        return copies

    async def _take_all(self, subject: str, batches: list[ArrivedRows]) -> None:
        """Store a subject's batches, those that follow each other as one, since each store waits for the disk."""
        for run in _runs(batches):
            if len(run) > 1 and not await self._take(_joined(run)):
                self._progress.accept(subject)
                continue
            for batch in run:
                if refusal := await self._take(batch):
                    self._progress.refuse(subject, batch.label.crew, refusal.message)
                else:
                    self._progress.accept(subject)

    async def _take(self, batch: ArrivedRows) -> UserError | None:
        """Store a batch, or return why it is refused. A disk that fails is not the batch's fault, and raises."""
        label, copies = batch.label, await self._copies(batch.label)
        if any(journal.crew != label.crew for journal in self._stored(label).values()):
            return UserError(NOT_ITS_OWN)
        if any(each.at(label.until) == label.digest for each in copies.values()):
            return None
        continued = [key for key, each in copies.items() if each.at(label.after) == label.digest_before]
        if label.after and not continued:
            return UserError(GAP)
        key = continued[0] if label.after else None
        refusal: UserError | None = await self._on_engine(partial(_receive, batch, key))
        return refusal


def _receive(batch: ArrivedRows, key: str | None, engine: Engine) -> UserError | None:
    try:
        fault = receive(engine, batch.label.identity, batch.rows, batch.label.after, key).fault
    except StorageError:
        raise
    except UserError as error:
        return error
    return UserError(fault) if fault else None


def _runs(batches: list[ArrivedRows]) -> list[list[ArrivedRows]]:
    runs: list[list[ArrivedRows]] = []
    for batch in batches:
        label, run = batch.label, runs[-1] if runs else None
        if (
            run
            and (run[-1].label.until, run[-1].label.digest) == (label.after, label.digest_before)
            and label.until - run[0].label.after <= JOINED_ROWS
        ):
            run.append(batch)
        else:
            runs.append([batch])
    return runs


def _joined(run: list[ArrivedRows]) -> ArrivedRows:
    last = run[-1].label
    rows = Rows(*(list(chain(*tables)) for tables in zip(*(batch.rows for batch in run), strict=True)))
    return ArrivedRows(run[0].label.model_copy(update={"until": last.until, "digest": last.digest}), rows)
