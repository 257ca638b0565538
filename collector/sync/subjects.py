"""Where things are kept on the server. `configs/nats-server.conf` grants its rights by these names."""

import re
from typing import NamedTuple

from collector.job.sync_spec import SyncSpec

_PLAIN = re.compile(r"[A-Za-z0-9_-]")


class Shelf(NamedTuple):
    """One stream, and the start of its subjects."""

    stream: str
    root: str

    @property
    def everything(self) -> str:
        return f"{self.root}.>"

    def journal_subject(self, crew: str, job_id: str, branch: int) -> str:
        """Name a journal's subject. Copies of one job that were carried on apart have a branch each, from 1."""
        return f"{self.root}.{token(crew)}.{token(job_id)}.{branch}"

    def crew_of(self, subject: str) -> str:
        """Give the crew that may write a subject."""
        return untoken(subject.removeprefix(f"{self.root}.").partition(".")[0])


def crews_shelf(project: str) -> Shelf:
    """Give the place of the crews' journals."""
    return Shelf(f"{project}-crews", f"collector.{project}.crews")


def office_shelf(project: str) -> Shelf:
    """Give the place of the office's own journal, which is kept only so that it can be rebuilt."""
    return Shelf(f"{project}-office", f"collector.{project}.office")


def own_shelf(spec: SyncSpec) -> Shelf:
    """Give the place of the journal of a job that syncs so."""
    return office_shelf(spec.project) if spec.office else crews_shelf(spec.project)


def feed_shelf(project: str) -> Shelf:
    """Give the place of what the office offers to the crews."""
    return Shelf(f"{project}-feed", f"collector.{project}.feed")


def crew_writing(subject: str) -> str | None:
    """Name the crew whose journal a subject carries, if it carries one."""
    shelf = crews_shelf(subject.removeprefix("collector.").partition(".")[0])
    return shelf.crew_of(subject) if subject.startswith(f"{shelf.root}.") else None


def token(name: str) -> str:
    """Write a name as one word of a subject. Any character but a plain one becomes `~XX` for each of its bytes."""
    return "".join(c if _PLAIN.match(c) else "".join(f"~{b:02X}" for b in c.encode(errors="replace")) for c in name)


def untoken(word: str) -> str:
    """Read the name that `token` wrote."""
    data = re.sub(rb"~([0-9A-F]{2})", lambda found: bytes([int(found[1], 16)]), word.encode())
    return data.decode(errors="replace")
