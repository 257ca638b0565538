"""What a daemon leaves beside its job: a note by which commands find it, and its token."""

import json
import os
import re
import secrets
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from collector.text_files import file_errors

DEFAULT_ADDRESS = "127.0.0.1:8305"
SUFFIX = ".daemon"


class Contact(NamedTuple):
    """Where a daemon answers, and the token that it wants."""

    url: str
    token: str | None = None

    @property
    def page(self) -> str:
        """The link that opens the page."""
        return f"{self.url}/?token={self.token}" if self.token else f"{self.url}/"


def url_of(host: str, port: int) -> str:
    """Return the address at which this machine reaches a server that listens there."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def contact_path(job: Path) -> Path:
    """Return the path of the note that a daemon leaves beside a job."""
    return Path(f"{job.resolve()}{SUFFIX}")


def write_contact(job: Path, contact: Contact) -> None:
    """Leave the note by which commands find a job's daemon."""
    _write_private(contact_path(job), json.dumps(contact._asdict()))


def lasting_token(job: Path) -> str:
    """Return the job's token. It lasts, so that a phone reconnects by itself, unless others could have read it."""
    path = Path(f"{job.resolve()}.token")
    with suppress(OSError, ValueError):
        token, about = path.read_text("ascii").strip(), path.lstat()
        is_private = sys.platform == "win32" or (about.st_uid == os.geteuid() and not about.st_mode & 0o077)
        if is_private and re.fullmatch(r"[\w-]{22,}", token):
            return token
    token = secrets.token_urlsafe(16)
    with file_errors(path, "write"):
        _write_private(path, f"{token}\n")
    return token


def _write_private(path: Path, text: str) -> None:
    """Write a file that only its owner can read, and that outlasts a power cut."""
    path.unlink(missing_ok=True)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


def read_contact(job: Path) -> Contact | None:
    """Read the note beside a job. A daemon that was killed leaves its note behind, so it may be out of date."""
    try:
        return Contact(**json.loads(contact_path(job).read_text()))
    except (OSError, ValueError, TypeError):
        return None
