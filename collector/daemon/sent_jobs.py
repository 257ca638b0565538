"""Job files that were sent to be merged. Each is sent once, and is then previewed and merged by its id."""

import secrets
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from collector.daemon.application.folder import refusing_spoilt
from collector.daemon.application.names import free_name
from collector.errors import NotFound, UserError
from collector.job.store.journal import Journal
from collector.job.store.soundness import file_damage
from collector.messages import message
from collector.notation import printable
from collector.text_files import file_errors

MOST_KEPT = 200
MOST_BYTES = 2_000_000_000


class SentJob(NamedTuple):
    """A job's file in the scratch folder, and its name as the user knows it."""

    path: Path
    name: str
    size: int


class SentJobs:
    """A scratch folder, which goes with this object. When it is full, the files that have waited longest give way."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._kept: dict[str, SentJob] = {}
        self._lock = threading.Lock()

    def keep(self, name: str, content: bytes) -> str:
        """Check that the content is a whole job, keep it, and give its id."""
        key = secrets.token_hex(8)
        with self._lock, file_errors(message("exports.scratch_file", "a scratch file"), "write"):
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="collector-"))
                weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
            while self._kept and (len(self._kept) >= MOST_KEPT or self._size() + len(content) > MOST_BYTES):
                self._remove(next(iter(self._kept)))
            path = self._folder / key / f"{free_name(name, ())}.job"
            self._kept[key] = SentJob(path, printable(name), len(content))
            try:
                path.parent.mkdir(parents=True)
                path.write_bytes(content)
                _check(path, printable(name))
            except BaseException:
                self._remove(key)
                raise
        return key

    def find(self, key: str) -> SentJob:
        """Give the file that has an id."""
        if found := self._kept.get(key):
            return found
        raise NotFound(message("merge.file_gone", "The collector does not have that file any more. Choose it again."))

    def forget(self, keys: Iterable[str]) -> None:
        """Remove files that have served."""
        with self._lock:
            for key in self._kept.keys() & keys:
                self._remove(key)

    def _size(self) -> int:
        return sum(job.size for job in self._kept.values())

    def _remove(self, key: str) -> None:
        shutil.rmtree(self._kept.pop(key).path.parent, ignore_errors=True)


def _check(path: Path, name: str) -> None:
    with refusing_spoilt(name), closing(Journal(path)) as journal:
        if file_damage(journal):
            raise UserError(
                message("merge.file_damaged", "{file} is damaged. Ask that crew for its job again.", file=name)
            )
