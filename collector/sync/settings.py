"""What this computer's user has chosen of sync. It is kept in their configuration folder, and never in a job.

So a job that is copied, merged or sent to somebody else carries no password, and does not begin to publish there.
"""

import json
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any

from platformdirs import user_config_path
from pydantic import BaseModel, BeforeValidator, Field

from collector.fields import Spec
from collector.job.sync_spec import SyncSpec
from collector.messages import message
from collector.text_files import file_errors, replacing

MAX_SECRET = 500_000  # a bundle of certificates is the longest


def _text(value: Any) -> Any:
    """Refuse without quoting the value, as other refusals do."""
    if not isinstance(value, str) or len(value) > MAX_SECRET or not value.encode(errors="replace").decode() == value:
        raise ValueError(message("sync.not_text", "must be text, and not a very long one"))
    return value


Secret = Annotated[str, BeforeValidator(_text), Field(repr=False)]


class ServerLogin(Spec):
    """How to prove oneself to a server, and whom to trust for its certificate. The two files are given as text."""

    user: Secret = ""
    password: Secret = ""
    creds: Secret = ""
    ca: Secret = ""


class SyncChoice(BaseModel):
    """The sync of one job's file."""

    job_id: str = ""
    in_force: SyncSpec | None = None
    in_job_file: SyncSpec | None = None  # when it was last read, since the page's choice lasts until that is edited
    sent: int = 0  # the last position that the server was seen to have, for a start with no signal


def _path(kind: str, *key: object) -> Path:
    name = sha256(json.dumps(key).encode()).hexdigest()[:24]
    return user_config_path("collector", appauthor=False, roaming=True) / "sync" / f"{kind}-{name}.json"


def _keep(path: Path, values: BaseModel) -> None:
    with file_errors(path, "write"):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.touch(mode=0o600)
        scratch.write_text(values.model_dump_json(), "utf-8")


def _login_path(spec: SyncSpec, crew: str) -> Path:
    return _path("login", sorted(spec.servers), spec.project, None if spec.office else crew)


def read_login(spec: SyncSpec, crew: str) -> ServerLogin:
    """Give the login that was kept for exactly this server, project and crew. No other server is ever shown it."""
    with suppress(OSError, ValueError):
        return ServerLogin.model_validate_json(_login_path(spec, crew).read_bytes())
    return ServerLogin()


def keep_login(spec: SyncSpec, crew: str, login: ServerLogin) -> None:
    """Keep a login where only this user can read it."""
    _keep(_login_path(spec, crew), login)


def _choice_path(job: Path) -> Path:
    return _path("job", str(job.resolve()))


def read_choice(job: Path, job_id: str) -> SyncChoice:
    """Give what was chosen for the job in that file. A copy of it elsewhere has chosen nothing."""
    with suppress(OSError, ValueError):
        choice = SyncChoice.model_validate_json(_choice_path(job).read_bytes())
        if choice.job_id == job_id:  # or else another job has been given its name
            return choice
    return SyncChoice()


def keep_choice(job: Path, job_id: str, choice: SyncChoice) -> None:
    """Keep the choice for the job in that file."""
    _keep(_choice_path(job), choice.model_copy(update={"job_id": job_id}))


def move_choice(job: Path, target: Path) -> None:
    """Have the choice follow a job that is renamed or archived."""
    with file_errors(target, "write"), suppress(FileNotFoundError):
        _choice_path(job).replace(_choice_path(target))
