"""Tells whether the write-ahead log that a crash left still belongs to the job's file.

SQLite applies any `-wal` that it finds. If a backup has since been copied over the job, the result is a mixture of
the two. So each checkpoint leaves a mark of how far the file had come, and a file that is behind its mark is a copy.
"""

import os
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from collector.job.store import tables
from collector.job.store.file_access import FileUse

MARK = "-mark"
_IN_WAL_MODE = b"\2\2"  # bytes 18 and 19 of SQLite's header
_MOST_RESTARTS = 1000  # of the log since the mark; another log's salt is a random number


def beside(job: Path, ending: str) -> Path:
    """Return the path of a job's side file."""
    return Path(f"{job}{ending}")


def leave_mark(job: Path, job_id: str, position: int) -> None:
    """Note that the file itself now holds that position. It is not synced: an old mark only proves less."""
    with suppress(OSError):
        text = f"{job_id} {position} {_salt(job)}".ljust(80).encode()
        descriptor = os.open(beside(job, MARK), os.O_WRONLY | os.O_CREAT, 0o666)
        try:
            os.write(descriptor, text)
        finally:
            os.close(descriptor)


def is_in_wal_mode(use: FileUse) -> bool:
    """Say whether the file can have a log. A job that was closed cannot, and neither can a backup."""
    return has_wal_header(use.head(20))


def has_wal_header(content: bytes) -> bool:
    """Say the same of a file's bytes."""
    return content[18:20] == _IN_WAL_MODE


def has_stray_log(job: Path, use: FileUse) -> bool:
    """Say whether the log beside a resolved path is another file's. In doubt it is not: it may hold the last shot."""
    if _salt(job) is None or not use.head(1):
        return False
    if not is_in_wal_mode(use):
        return True
    mark = _mark(job)  # first, as a running daemon moves the file on and then the mark
    try:
        with closing(tables.connect(job, "immutable=1")) as alone:  # which ignores the log
            last = tables.last_position(alone)
            is_behind = mark and (last < mark[1] or tables.identity_of(alone, job).id != mark[0])
            if not is_behind and _agrees_with_log(job, last, tables.rows_at(alone, last)):
                return False
            # A checkpoint that was cut short leaves a file which is whole only with its log.
            return bool(alone.execute("PRAGMA quick_check(1)").fetchone() == ("ok",))
    except sqlite3.Error:
        return False


def set_aside(job: Path) -> Path:
    """Take the stray log away from the job, and return the name under which it is kept."""
    kept = unused_name(job, "stray", ".wal")
    beside(job, "-wal").rename(kept)
    for ending in ("-shm", MARK):
        beside(job, ending).unlink(missing_ok=True)
    return kept


def unused_name(job: Path, why: str, ending: str = ".job") -> Path:
    """Make up a dated name beside the job, such as `farm-rescued-20260114-093000.job`."""
    stem, number = f"{job.stem[:100]}-{why}-{time.strftime('%Y%m%d-%H%M%S')}", 1
    path = job.with_name(f"{stem}{ending}")
    while path.exists() or beside(path, "-wal").exists():
        number += 1
        path = job.with_name(f"{stem}-{number}{ending}")
    return path


def _agrees_with_log(job: Path, position: int, rows: object) -> bool:
    """Say whether the log leaves the file's last row as it is, as a journal's own log must."""
    try:
        with closing(tables.connect(job, "mode=ro")) as merged:
            return tables.rows_at(merged, position) == rows
    except sqlite3.Error as error:
        return not error.sqlite_errorname.startswith("SQLITE_CORRUPT")


def _mark(job: Path) -> tuple[str, int] | None:
    """Read the job's id and position, if the mark was made with this log."""
    with suppress(OSError, ValueError):
        job_id, position, salt = beside(job, MARK).read_text("ascii").split()
        if (now := _salt(job)) is not None and (now - int(salt)) % 2**32 < _MOST_RESTARTS:
            return job_id, int(position)
    return None


def _salt(job: Path) -> int | None:
    """Read the number in a log's header that goes up by one whenever the log starts again. None without a log."""
    with suppress(OSError), beside(job, "-wal").open("rb", buffering=0) as log:  # SQLite has no locks on this file
        if len(header := log.read(20)) == 20:
            return int.from_bytes(header[16:])
    return None
