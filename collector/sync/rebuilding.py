"""Makes a job's file again from the journal that the server has of it."""

import re
import sqlite3
import time
from contextlib import closing
from pathlib import Path

from collector.errors import NotFound, StorageError, UserError
from collector.job.actions.kinds import Rebuilt
from collector.job.store import tables
from collector.job.store.journal import Journal
from collector.job.store.journal_reader import NO_SPAN, Entry
from collector.job.sync_spec import SyncSpec
from collector.messages import message
from collector.reports.results.sync import ServerJournal
from collector.sync.collecting import own_message
from collector.sync.digests import EMPTY
from collector.sync.sending import last_label
from collector.sync.server import connected
from collector.sync.settings import ServerLogin, SyncChoice, keep_choice, keep_login
from collector.sync.subjects import own_shelf
from collector.sync.wire import ArrivedRows, Assembly

_CRS_WITH_A_PATH = re.compile(r"(?=.*(grids|init|file|model)\W)(?=.*[/\\])", re.IGNORECASE | re.DOTALL)


async def journals_on(spec: SyncSpec, login: ServerLogin) -> list[ServerJournal]:
    """List the crews' journals of a project, or for an office its own: the one that was written last comes first."""
    shelf, found = own_shelf(spec), []
    async with connected(spec, login) as server:
        for subject in (await server.holdings(shelf, shelf.everything)).counts:
            last = await server.last(shelf, subject)
            if last and (label := await last_label(server, shelf, last)):
                name, entries = subject.removeprefix(f"{shelf.root}."), label.whole_until
                found.append(ServerJournal(journal=name, crew=shelf.crew_of(subject), entries=entries, time=last.time))
    return sorted(found, key=lambda journal: -journal["time"])


async def rebuild(spec: SyncSpec, login: ServerLogin, journal: str, path: Path) -> tables.Identity:
    """Write one of those journals as a job, in a new scratch file. Refuse if any of it is missing."""
    shelf = own_shelf(spec)
    subject, assembly, sequence = f"{shelf.root}.{journal}", Assembly(), 0
    identity, reached, claimed, refusal = None, (0, EMPTY.hex()), 0, None
    async with connected(spec, login) as server:
        is_there = subject in (await server.holdings(shelf, shelf.everything)).counts
        while is_there and (stored := await server.first_from(shelf, subject, sequence + 1)):
            sequence = stored.sequence
            try:
                label, piece = own_message(shelf, stored)
                claimed = max(claimed, label.whole_until)
                batch = assembly.add(label, piece)
            except UserError as error:  # which does no harm if the rows around it meet
                refusal = refusal or error.message
                continue
            if batch and (label.after, label.digest_before) == reached:
                _store(batch, path)
                identity, reached, refusal = label.identity, (label.until, label.digest), None
    if refusal or claimed > reached[0]:
        raise UserError(
            message(
                "sync.cannot_rebuild",
                "The server's copy cannot be read after entry {entry}, so no job was made. Update this collector and "
                "try again, or use a backup.",
                entry=reached[0],
            )
        )
    if not identity:
        raise NotFound(message("sync.no_journal", "The server has no such job. Choose one of its list."))
    _disown_paths(path)
    return identity


def _disown_paths(path: Path) -> None:
    """See that the lost laptop's port and paths name nothing on this one, before any entry is applied."""
    with closing(Journal(path, write=True)) as journal:
        stated = set(
            journal.query(
                "SELECT key, atom FROM entries, json_tree(body) WHERE type = 'text' AND key IN ('port', 'geoid', 'crs')"
            )
        )
        if crs := next((text for key, text in stated if key == "crs" and _CRS_WITH_A_PATH.match(text)), None):
            raise UserError(
                message(
                    "sync.crs_names_a_file",
                    "The job's coordinate system, {crs}, names a file of another computer, so no job was made. "
                    "Its work is in the office's job.",
                    crs=crs[:80],
                )
            )
        if any(key != "crs" for key, _ in stated):
            ((shots,),) = journal.query("SELECT count(*) FROM shots")
            journal.start_writing()
            journal.append(entries=[Entry(journal.last_position() + 1, time.time(), shots, NO_SPAN, Rebuilt.kind, {})])


def sync_again(job: Path, identity: tables.Identity, spec: SyncSpec, login: ServerLogin) -> None:
    """Have a job that was rebuilt go on syncing where it came from, once it is opened."""
    if login.given():
        keep_login(spec, identity.crew, login)
    keep_choice(job, identity.id, SyncChoice(in_force=spec))


def _store(batch: ArrivedRows, path: Path) -> None:
    batch.rows.check()
    try:
        with closing(tables.connect(path, "mode=rwc")) as db:
            db.execute("PRAGMA synchronous = OFF")  # the scratch file is checked and copied afterwards
            tables.bring_up_to_date(db, batch.label.identity)
            tables.insert_rows(db, batch.rows)
    except sqlite3.Error as error:
        cause = message("sync.cannot_store", "The job could not be written: {cause}.", cause=str(error))
        raise StorageError(cause) from error
