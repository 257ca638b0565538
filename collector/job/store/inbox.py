"""The latest of the office's feed, kept beside a crew's job so that it outlasts a restart with no signal.

It is a copy of what the server holds, and no part of the journal: a surface of the day's shots changes all day, and
only the versions that the crew takes are worth keeping.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from collector.errors import UserError
from collector.job.store.journal import Journal
from collector.text_files import replacing

Parsed = TypeVar("Parsed")

ENDINGS = {"things": ".feed", "stakes": ".staked"}


class Inbox:
    """Holds each part of the feed as it was last read. Without a job's path it is in memory only."""

    def __init__(self, job: Path | None = None, job_id: str = "") -> None:
        self._job, self.job_id = job, job_id
        self._heading = f"{job_id}\n".encode()  # another job may once have had this name
        self._parsed: dict[str, Any] = {}

    def get(self, part: str, parse: Callable[[bytes], Parsed]) -> Parsed | None:
        """Give a part, which is the same object until another comes. A spoilt file is as none: it is sent again."""
        if part not in self._parsed:
            self._parsed[part] = None
            with suppress(OSError, UserError):
                if self._job and (data := Path(f"{self._job}{ENDINGS[part]}").read_bytes()).startswith(self._heading):
                    self._parsed[part] = parse(data.removeprefix(self._heading))
        found: Parsed | None = self._parsed[part]
        return found

    def put(self, part: str, data: bytes, parsed: object) -> None:
        """Replace a part, whole or not at all."""
        if self._job:
            with replacing(Path(f"{self._job}{ENDINGS[part]}")) as scratch:
                scratch.write_bytes(self._heading + data)
        self._parsed[part] = parsed


_inboxes: WeakKeyDictionary[Journal, Inbox] = WeakKeyDictionary()


def inbox_of(journal: Journal) -> Inbox:
    """Give a job's inbox, which every state that is loaded from the journal shares."""
    return _inboxes.setdefault(journal, Inbox(journal.path.absolute(), journal.id))
