"""What a list of jobs shows of each, read without loading it, so that a folder of hundreds lists at once."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from collector.job.actions.kinds import ChangeSettings, Georeference, LoadJobFile, Undo
from collector.job.store import tables
from collector.job.store.amendments import Amendment

_CRS_ENTRIES = f"""
SELECT kind, coalesce(json_extract(body, '$.file.crs'), json_extract(body, '$.values.crs'), json_extract(body, '$.crs'))
FROM entries
WHERE kind IN ('{LoadJobFile.kind}', '{ChangeSettings.kind}', '{Georeference.kind}')
  AND (kind != '{ChangeSettings.kind}' OR json_type(body, '$.values.crs') IS NOT NULL)
  AND position NOT IN (SELECT json_extract(body, '$.entry') FROM entries WHERE kind = '{Undo.kind}')
ORDER BY position
"""


class Glance(NamedTuple):
    """A job's number of shots, its coordinate system and its crew."""

    shots: int
    crs: str | None
    crew: str


def glance_at(job: Path) -> Glance | None:
    """Read a job's summary, or return None if it is damaged, is no job, or is a newer collector's."""
    try:
        with closing(tables.connect(job, "mode=ro")) as db:
            db.executescript("PRAGMA busy_timeout = 200; BEGIN")
            ((application,),) = db.execute("PRAGMA application_id")
            if application != tables.APPLICATION_ID or not 1 <= tables.format_of(db) <= tables.FORMAT_VERSION:
                return None
            ((shots,),) = db.execute("SELECT count(*) FROM shots")
            for position, body in db.execute("SELECT position, body FROM entries WHERE kind = ?", (Amendment.kind,)):
                shots += len(Amendment(position, json.loads(body)).inserted)
            return Glance(shots, _crs(db), tables.identity_of(db, job).crew)
    except (sqlite3.Error, OSError, ValueError, LookupError, TypeError):
        return None


def _crs(db: sqlite3.Connection) -> str | None:
    """Follow the one setting as `Configuration` does: the latest change holds, and a georeference fills a gap."""
    of_file = stated = georeferenced = None
    for kind, crs in db.execute(_CRS_ENTRIES):
        if kind == Georeference.kind:
            georeferenced = crs
        elif kind == ChangeSettings.kind:
            stated = crs
        elif crs != of_file:
            of_file = stated = crs
    return stated or georeferenced
