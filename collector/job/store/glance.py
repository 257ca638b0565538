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
from collector.job.store.journal import END

# Where each kind of entry that can set the coordinate system has it.
_CRS_PATHS = {
    LoadJobFile.kind: "$.file.crs",
    ChangeSettings.kind: "$.values.crs",
    Georeference.kind: "$.crs",
    MergeCrews.kind: "$.system.crs",
    TakeFromOffice.kind: "$.things.settings.crs",
}
_CRS_PATH = "CASE kind " + " ".join(f"WHEN '{kind}' THEN '{path}'" for kind, path in _CRS_PATHS.items()) + " END"
_STANDS = f"position NOT IN (SELECT json_extract(body, '$.entry') FROM entries WHERE kind = '{Undo.kind}')"
_CRS_ENTRIES = f"""
SELECT kind, json_extract(body, {_CRS_PATH})
FROM entries
WHERE kind IN {tuple(_CRS_PATHS)}
  AND (
    kind = '{LoadJobFile.kind}'
    OR json_type(body, {_CRS_PATH}) IS NOT NULL
    OR instr(json_extract(body, '$.remove'), json_array('setting', 'crs'))  -- the office works on a site
  )
  AND {_STANDS}
ORDER BY position
"""
_MERGES = f"SELECT body FROM entries WHERE kind = '{MergeCrews.kind}' AND {_STANDS} ORDER BY position"
_OF_REPLICA = "replica = (SELECT number FROM replicas WHERE key = ?) AND position <= ?"


class Glance(NamedTuple):
    """A job's number of shots, its coordinate system, its crew, and the shots of the crews that it has merged."""

    shots: int
    crs: str | None
    crew: str
    crew_shots: int


def glance_at(job: Path) -> Glance | None:
    """Read a job's summary, or return None if it is damaged, is no job, or is a newer collector's."""
    try:
        with closing(tables.connect(job, "mode=ro")) as db:
            db.executescript("PRAGMA busy_timeout = 200; BEGIN")
            ((application,),) = db.execute("PRAGMA application_id")
            if application != tables.APPLICATION_ID or not 1 <= tables.format_of(db) <= tables.FORMAT_VERSION:
                return None
            return Glance(_shots(db), _crs(db), tables.identity_of(db, job).crew, _crew_shots(db))
    except (sqlite3.Error, OSError, ValueError, LookupError, TypeError):
        return None


def _shots(db: sqlite3.Connection, prefix: str = "", where: str = "true", values: tuple[object, ...] = ()) -> int:
    """Count a journal's shots, with those that decoding again has recovered. `prefix` begins its tables' names."""
    ((stored,),) = db.execute(f"SELECT count(*) FROM {prefix}shots WHERE {where}", values)
    amendments = db.execute(
        f"SELECT position, body FROM {prefix}entries WHERE kind = '{Amendment.kind}' AND {where}", values
    )
    return int(stored) + sum(len(Amendment(position, json.loads(body)).inserted) for position, body in amendments)


def _crew_shots(db: sqlite3.Connection) -> int:
    """Follow the merges as `Crews` does: the latest says how far a replica counts, unless one follows it whole."""
    ends: dict[str, int] = {}
    for (body,) in db.execute(_MERGES):
        for crew in json.loads(body).get("crews", ()):
            is_followed = crew.get("until") is None or ends.get(crew["replica"]) == END
            ends[crew["replica"]] = END if is_followed else crew["until"]
    return sum(_shots(db, "crew_", _OF_REPLICA, replica) for replica in ends.items())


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
