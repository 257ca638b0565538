"""Whether a job's file is whole, and its journal agrees with itself."""

import json
from bisect import bisect_left
from collections.abc import Iterator

from collector.errors import StorageError, UserError
from collector.job.store.database import WrittenByNewer
from collector.job.store.journal import Journal
from collector.job.store.loading import load

MOST = 10  # of each kind of finding

_SHARED_POSITIONS = """
SELECT position FROM (
    SELECT position FROM bytes UNION ALL SELECT position FROM shots UNION ALL SELECT position FROM entries
) GROUP BY position HAVING count(*) > 1
"""
_SPANS_BEYOND = "SELECT position FROM shots WHERE end_byte > ?1 UNION SELECT position FROM entries WHERE end_byte > ?1"


def find_damage(journal: Journal) -> list[str]:
    """Empty for a sound job."""
    try:
        for findings in (file_damage, _disagreements):
            if found := list(findings(journal))[:MOST]:
                return found
        load(journal)
    except WrittenByNewer:
        raise
    except UserError as error:
        return [str(error.__cause__ or error)]
    except (ValueError, TypeError, LookupError) as error:  # SQLite keeps no checksum of what a row holds
        return [f"an entry cannot be read: {str(error).splitlines()[0]}"]
    return []


def file_damage(journal: Journal) -> list[str]:
    try:
        return [" ".join(text.split()) for (text,) in journal.query(f"PRAGMA integrity_check({MOST})") if text != "ok"]
    except StorageError as error:
        return [str(error.__cause__)]


def _disagreements(journal: Journal) -> Iterator[str]:
    for (position,) in journal.query(_SHARED_POSITIONS):
        yield f"position {position} is used twice"
    yield from _miscounts(journal)
    ((received,),) = journal.query("SELECT coalesce(sum(length(data)), 0) FROM bytes WHERE direction = 'in'")
    for (position,) in journal.query(_SPANS_BEYOND, received):
        yield f"the record at position {position} comes from bytes that the job lacks"
    state = journal.decoder_state()
    if state and (decoded := state["start"] + len(state["pending"])) != received:
        yield f"{decoded:,} bytes were decoded, but {received:,} are stored"
    for (body,) in journal.query("SELECT body FROM entries"):
        json.loads(body)


def _miscounts(journal: Journal) -> Iterator[str]:
    """Each row says how many shots came before it, so a missing or a doubled one shows."""
    shots = list(journal.query("SELECT position, shot - 1 FROM shots"))
    counted_from = sorted([row[0] for row in shots] + [a.position for a in journal.amendments for _ in a.inserted])
    for position, stated in sorted([*shots, *journal.query("SELECT position, shots_before FROM entries")]):
        if stated != (found := bisect_left(counted_from, position)):
            yield f"position {position} should follow {stated:,} shots, but follows {found:,}"
            return
