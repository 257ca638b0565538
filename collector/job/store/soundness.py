"""Checks that a job's file is whole, and its journal agrees with itself."""

import json
from bisect import bisect_left
from collections.abc import Iterator

from collector.errors import StorageError, UserError
from collector.job.store.database import WrittenByNewer
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.messages import Message, message, verbatim

MOST = 10  # of each kind of finding

_SHARED_POSITIONS = """
SELECT position FROM (
    SELECT position FROM bytes UNION ALL SELECT position FROM shots UNION ALL SELECT position FROM entries
) GROUP BY position HAVING count(*) > 1
"""
_SPANS_BEYOND = "SELECT position FROM shots WHERE end_byte > ?1 UNION SELECT position FROM entries WHERE end_byte > ?1"


def find_damage(journal: Journal) -> list[Message]:
    """List what is wrong with a job's file or its journal. The list is empty for a sound job."""
    try:
        for findings in (file_damage, _disagreements):
            if found := list(findings(journal))[:MOST]:
                return found
        load(journal)
    except WrittenByNewer:
        raise
    except UserError as error:
        return [verbatim(str(error.__cause__)) if error.__cause__ else error.message]
    except (ValueError, TypeError, LookupError) as error:  # SQLite keeps no checksum of what a row holds
        cause = error.args[0] if error.args and isinstance(error.args[0], Message) else str(error).splitlines()[0]
        return [message("store.unreadable_entry", "an entry cannot be read: {cause}", cause=cause)]
    return []


def file_damage(journal: Journal) -> list[Message]:
    """List what SQLite finds wrong with the file, in its own words."""
    try:
        findings = journal.query(f"PRAGMA integrity_check({MOST})")
        return [verbatim(" ".join(text.split())) for (text,) in findings if text != "ok"]
    except StorageError as error:
        return [verbatim(str(error.__cause__))]


def _disagreements(journal: Journal) -> Iterator[Message]:
    for (position,) in journal.query(_SHARED_POSITIONS):
        yield message("store.position_twice", "position {position} is used twice", position=position)
    yield from _miscounts(journal)
    ((received,),) = journal.query("SELECT coalesce(sum(length(data)), 0) FROM bytes WHERE direction = 'in'")
    for (position,) in journal.query(_SPANS_BEYOND, received):
        yield message(
            "store.bytes_missing",
            "the record at position {position} comes from bytes that the job lacks",
            position=position,
        )
    state = journal.decoder_state()
    if state and (decoded := state["start"] + len(state["pending"])) != received:
        yield message(
            "store.bytes_miscounted",
            "{decoded:,} bytes were decoded, but {stored:,} are stored",
            decoded=decoded,
            stored=received,
        )
    for (body,) in journal.query("SELECT body FROM entries"):
        json.loads(body)


def _miscounts(journal: Journal) -> Iterator[Message]:
    """Find a missing or a doubled shot, by each row's count of the shots before it."""
    shots = list(journal.query("SELECT position, shot - 1 FROM shots"))
    counted_from = sorted([row[0] for row in shots] + [a.position for a in journal.amendments for _ in a.inserted])
    for position, stated in sorted([*shots, *journal.query("SELECT position, shots_before FROM entries")]):
        if stated != (found := bisect_left(counted_from, position)):
            yield message(
                "store.shots_miscounted",
                "position {position} should follow {stated:,} shots, but follows {found:,}",
                position=position,
                stated=stated,
                found=found,
            )
            return
