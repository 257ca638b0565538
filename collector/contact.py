"""The note that a running daemon leaves beside its job, so that commands can find it."""

import json
import os
from pathlib import Path
from typing import NamedTuple

DEFAULT_ADDRESS = "127.0.0.1:8305"
SUFFIX = ".daemon"


class Contact(NamedTuple):
    url: str
    token: str | None = None


def contact_path(job: Path) -> Path:
    return Path(f"{job.resolve()}{SUFFIX}")


def write_contact(job: Path, contact: Contact) -> None:
    """Only its owner can read it."""
    path = contact_path(job)
    path.unlink(missing_ok=True)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        json.dump(contact._asdict(), file)


def read_contact(job: Path) -> Contact | None:
    """A daemon that was killed leaves its note behind, so it may be out of date."""
    try:
        return Contact(**json.loads(contact_path(job).read_text()))
    except (OSError, ValueError, TypeError):
        return None
