"""What a list of jobs shows of each, read without loading it, so that a folder of hundreds lists at once."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from collector.job.actions.kinds import ChangeSettings, Georeference, LoadJobFile, MergeCrews, Undo
from collector.job.actions.office_kinds import TakeFromOffice
from collector.job.store import tables
from collector.job.store.amendments import Amendment

# Where each kind of entry that can set the coordinate system has it.
_CRS_PATHS = {
    LoadJobFile.kind: "$.file.crs",
    ChangeSettings.kind: "$.values.crs",
    Georeference.kind: "$.crs",
    MergeCrews.kind: "$.system.crs",
    TakeFromOffice.kind: "$.things.settings.crs",
}
_CRS_PATH = "CASE kind " + " ".join(f"WHEN '{kind}' THEN '{path}'" for kind, path in _CRS_PATHS.items()) + " END"
_CRS_ENTRIES = f"""
SELECT kind, json_extract(body, {_CRS_PATH})
FROM entries
WHERE kind IN {tuple(_CRS_PATHS)}
  AND (
    kind = '{LoadJobFile.kind}'
    OR json_type(body, {_CRS_PATH}) IS NOT NULL
    OR instr(json_extract(body, '$.remove'), json_array('setting', 'crs'))  -- the office works on a site
  )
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
        elif kind != LoadJobFile.kind:
            stated = crs
        elif crs != of_file:
            of_file = stated = crs
    return stated or georeferenced
