"""A job's SQLite file, as one process has it open: checked, locked, migrated when written, and checkpointed."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Literal

from collector.errors import StorageError, UserError
from collector.job.store import stored_forms, stray_logs, tables
from collector.job.store.amendments import Amendment
from collector.job.store.file_access import FileUse, file_id, lock_name
from collector.job.store.stray_logs import MARK, beside
from collector.job.store.tables import APPLICATION_ID, FORMAT_VERSION, Identity
from collector.messages import Key, Message, message, remedy, verbatim

Use = Literal["open", "read", "write", "lock"]
Mishap = Literal["moved or deleted", "replaced", "overwritten"]

_RESTORE = remedy(
    "store.restore", "Restore it from a copy.", terminal="Restore it from a copy, with `collector restore`."
)
_CHECK_DISK = remedy("store.check_disk", "Check that the disk has room and may be written.")
_REMEDIES = {
    "CORRUPT": _RESTORE,
    "BUSY": remedy("store.close_reader", "Another program is reading it: close that, or let it finish."),
}


def mishap_message(job: Path, mishap: Mishap) -> Message:
    """Say what another program has done to a job's file."""
    if mishap == "replaced":
        return message("store.replaced", "{job} was replaced by another program", job=job)
    if mishap == "overwritten":
        return message("store.overwritten", "{job} was overwritten by another program", job=job)
    return message("store.moved", "{job} was moved or deleted by another program", job=job)


class WrittenByNewer(UserError):
    """The job holds something that this collector would misread or pass over."""

    @classmethod
    def holding(cls, job: Path, what: Message) -> "WrittenByNewer":
        """Make the error for a job that has `what`."""
        return cls(
            message(
                "store.written_by_newer",
                "{job} was written by a newer collector: it has {what}. "
                "Install a newer collector; the job has not been touched.",
                job=job,
                what=what,
            )
        )


def _not_a_job(path: Path) -> UserError:
    return UserError(message("store.not_a_job", "{path} is not a collector job. Name a .job file.", path=path))


def _cannot(use: Use, path: Path, cause: str, advice: Message) -> Message:
    match use:
        case "open":
            return message("store.cannot_open", "cannot open {path}: {cause}.", path=path, cause=cause, remedy=advice)
        case "read":
            return message("store.cannot_read", "cannot read {path}: {cause}.", path=path, cause=cause, remedy=advice)
        case "write":
            return message("store.cannot_write", "cannot write {path}: {cause}.", path=path, cause=cause, remedy=advice)
        case "lock":
            return message("store.cannot_lock", "cannot lock {path}: {cause}.", path=path, cause=cause, remedy=advice)


def _check_can_open(path: Path, create: bool) -> None:
    if sqlite3.sqlite_version_info < (3, 37):  # an older one takes STRICT tables for a damaged file
        raise UserError(
            message(
                "store.old_sqlite",
                "jobs need SQLite 3.37, and this Python has {version}. Use a newer Python.",
                version=sqlite3.sqlite_version,
            )
        )
    if not path.exists() and not create:
        start = remedy(
            "store.start_one",
            "Check the name, or start one.",
            terminal="Check the name, or start one with `collector run`.",
        )
        raise UserError(message("store.no_such_job", "{path}: no such job.", path=path, remedy=start))
    if not path.parent.is_dir():
        raise UserError(
            message(
                "store.no_folder",
                "{path}: the folder {folder} does not exist. Make it, or choose another place.",
                path=path,
                folder=path.parent,
            )
        )


class Database:
    """The connection to a job's file, with its locks.

    A writer holds the locks from the start, but changes no byte of an existing job until `start_writing`.
    """

    db: sqlite3.Connection
    last_position: int  # that a writer has stored

    def __init__(self, path: Path, *, write: bool, create: bool = False, crew: str | None = None) -> None:
        self.path, self.file, self._crew = path, path.resolve(), crew
        self.is_writing = False
        self.stray_log: Path | None = None  # where a log that was not this file's has been put
        self._has_stray_log = False
        self._locks = ExitStack()
        _check_can_open(path, create)
        try:
            if path.exists():  # before a lock file is made beside something that is no job
                self._open_to_read(may_be_empty=create)
            if write:
                self._become_writer(create)
            else:
                self._refuse_unknown_entries()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def explained(self, use: Use, path: Path | None = None) -> Iterator[None]:
        """Turn SQLite's and the system's errors into ones that name the file and the remedy."""
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            name = getattr(error, "sqlite_errorname", "")
            if name == "SQLITE_NOTADB":
                raise _not_a_job(self.path) from error
            advice = _REMEDIES.get(name.split("_")[1] if name else "", _CHECK_DISK)
            raise StorageError(_cannot(use, path or self.path, str(error), advice)) from error

    @cached_property
    def identity(self) -> Identity:
        with self.explained("read"):
            return tables.identity_of(self.db, self.path, self._crew)

    def _connect(self, query: str) -> None:
        if hasattr(self, "db"):
            self.db.close()
        self.db = tables.connect(self.file, query)
        self.db.execute("PRAGMA cache_size = -256")  # in KiB: a journal is read in order and written at its end

    def _open_to_read(self, may_be_empty: bool) -> None:
        with self.explained("open"):
            self._use = FileUse(self.file)
            self._locks.callback(self._use.close)
            self._has_stray_log = stray_logs.has_stray_log(self.file, self._use)
            # A crash while a job is opened or closed leaves a change half made, which only a writer can take back.
            mode = "mode=rw" if beside(self.file, "-journal").exists() else "mode=ro"
            self._connect("immutable=1" if self._has_stray_log else mode)
        with self.explained("read"):
            self.db.execute("BEGIN")  # one snapshot for every later query, whatever a daemon adds meanwhile
            ((application,),), version = self.db.execute("PRAGMA application_id"), tables.format_of(self.db)
            if may_be_empty and not version and not self.db.execute("SELECT 1 FROM sqlite_schema").fetchall():
                return
        if application != APPLICATION_ID or version < 1:
            raise _not_a_job(self.path)
        if version > FORMAT_VERSION:
            newer = message(
                "store.newer_format",
                "format {format}, and this one reads up to {most}",
                format=version,
                most=FORMAT_VERSION,
            )
            raise WrittenByNewer.holding(self.path, newer)

    def _refuse_unknown_entries(self) -> None:
        """Refuse a newer collector's entries. Damage is left to whatever reads it, so that the rest can be saved."""
        with suppress(sqlite3.Error, ValueError, TypeError, AttributeError):
            try:
                if column := tables.unknown_column(self.db):
                    raise stored_forms.Unknown(message("store.unknown_column", "the column {name}", name=Key(column)))
                for kind, body in self.db.execute("SELECT kind, body FROM entries"):
                    stored_forms.check_entry(kind, json.loads(body))
                stored_forms.check_decoder(json.loads(tables.decoder_state(self.db) or "{}"))
            except stored_forms.Unknown as unknown:
                raise WrittenByNewer.holding(self.path, unknown.args[0]) from None

    def _become_writer(self, create: bool) -> None:
        self.close()  # another writer may have changed or replaced it since, so look again with the lock held
        with self.explained("lock"):
            self._locks.callback(lock_name(self.path).release)
            if create and not self.file.exists():
                self.file.touch(0o644)
        self._open_to_read(may_be_empty=create)
        with self.explained("lock"):
            self._use.claim()
        with self.explained("read"):
            is_new = not tables.format_of(self.db)
            if not is_new:
                self._refuse_unknown_entries()
                if damage := self._damage():
                    raise StorageError(
                        message(
                            "store.damaged",
                            "{job} is damaged ({damage}), so nothing is written to it.",
                            job=self.path,
                            damage=damage,
                            remedy=_RESTORE,
                        )
                    )
            self.last_position = 0 if is_new else tables.last_position(self.db)
            self.db.execute("COMMIT")
            self._stamp = self._stamp_now()
        if is_new:
            self.start_writing()

    def _damage(self) -> Message | None:
        """Find the damage that is quick to find even in a large job. `collector check` looks further."""
        try:
            ((found,),) = self.db.execute("PRAGMA integrity_check(1)")
        except sqlite3.DatabaseError as error:
            if not error.sqlite_errorname.startswith("SQLITE_CORRUPT"):
                raise
            return verbatim(str(error))
        if found != "ok":
            return verbatim(" ".join(found.split()))
        ((count,),) = self.db.execute("SELECT count(*) FROM shots")
        for (last,) in self.db.execute("SELECT shot FROM shots ORDER BY position DESC LIMIT 1").fetchall():
            is_amended = self.db.execute("SELECT 1 FROM entries WHERE kind = ? LIMIT 1", (Amendment.kind,)).fetchall()
            if last != count and not is_amended:
                return message(
                    "store.shots_missing",
                    "its last shot is number {last:,}, but it holds {held:,}",
                    last=last,
                    held=count,
                )
        return None

    def start_writing(self) -> None:
        """Bring the file to this collector's format, and give it a write-ahead log."""
        if self.is_writing:
            return
        identity = self.identity
        with self.explained("write"):
            if self._has_stray_log:
                self.stray_log, self._has_stray_log = stray_logs.set_aside(self.file), False
            self._connect("mode=rw")
            self.db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;")
            tables.bring_up_to_date(self.db, identity)
            self._log_id = file_id(beside(self.file, "-wal"))
            self.is_writing = True
            self._stamp = self._stamp_now()
        self.checkpoint()

    def note_own_write(self) -> None:
        """Note that the file's latest change is our own. Call it after each transaction, which may checkpoint."""
        self._stamp = self._stamp_now()

    def checkpoint(self) -> bool:
        """Move what is committed into the file itself. Return whether all of it is there now."""
        if not self.is_writing or self.mishap() == "overwritten":
            return False
        try:
            is_busy, logged, moved = self.db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
        except sqlite3.Error:  # it is durable already, and the next write reports a full disk
            return False
        finally:
            self._stamp = self._stamp_now()
        if is_busy or moved != logged:
            return False
        stray_logs.leave_mark(self.file, self.identity.id, self.last_position)
        return True

    def _stamp_now(self) -> tuple[int, int] | None:
        with suppress(OSError):
            about = self.file.stat()
            return about.st_size, about.st_mtime_ns
        return None

    def mishap(self) -> Mishap | None:
        """Say what another program has done to a writer's file, if that is no longer the job under its name."""
        try:
            found = file_id(self.file)
        except OSError:  # the next write will say what is wrong
            return None
        if found != self._use.id:
            return "replaced" if found else "moved or deleted"
        if (stamp := self._stamp_now()) != self._stamp:
            if not self._holds_all():
                return "overwritten"
            self._stamp = stamp  # as when a sync client sets its time
        return None

    def _holds_all(self) -> bool:
        try:
            self.db.execute("PRAGMA shrink_memory")  # or the answers would come from SQLite's cache
            if self.is_writing and not stray_logs.is_in_wal_mode(self._use):
                return False
            return tables.last_position(self.db) == self.last_position and not self._damage()
        except (sqlite3.Error, OSError):
            return False

    def leave(self) -> None:
        """Stop using the file, but keep other writers from it and from its name until `close`."""
        if self.is_writing:
            mishap = self.mishap()
            self.is_writing = False
            with suppress(sqlite3.Error):
                self.db.execute("PRAGMA busy_timeout = 0")
                if mishap is None:
                    # At rest a job is one plain file, which opens on read-only media too. A reader may prevent this.
                    self.db.execute("PRAGMA journal_mode = DELETE")
                elif mishap != "overwritten":
                    self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            self.db.close()
            with suppress(OSError):
                log = beside(self.file, "-wal")
                if mishap and file_id(log) == self._log_id:  # it must not be applied to what now has the name
                    log.unlink(missing_ok=True)
                    beside(self.file, "-shm").unlink(missing_ok=True)
                if not log.exists():
                    beside(self.file, MARK).unlink(missing_ok=True)
        elif hasattr(self, "db"):
            self.db.close()

    def close(self) -> None:
        """Close the file, and let other writers have it."""
        with self._locks:
            self.leave()
