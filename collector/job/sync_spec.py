"""The job file's `sync:` block."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from collector.fields import Spec
from collector.messages import message

_SERVER = re.compile(r"(?:(nats|tls)://)?([a-z0-9_][a-z0-9_.-]{0,252}|\[[0-9a-f:.]{2,45}\])(?::([0-9]{1,5}))?/?")
_MOST_SERVERS = 9


def _servers(typed: Any) -> str:
    """Write each address in full. A refusal never quotes what was typed, which may hold a password."""
    text = ",".join(map(str, typed)) if isinstance(typed, list) else str(typed)
    if "@" in text:
        raise ValueError(
            message("sync.password_in_address", "leave the user and the password out of the address: give them apart")
        )
    found = [_SERVER.fullmatch(address) for address in text.lower().replace(",", " ").split()]
    sound = [each for each in found if each and 0 < int(each[3] or 1) < 65536]
    if not 0 < len(sound) == len(found) <= _MOST_SERVERS:
        raise ValueError(
            message(
                "sync.not_an_address",
                "write the address as in {example}, with commas between the servers of a cluster",
                example="nats://office:4222",
            )
        )
    return ", ".join(f"{each[1] or 'nats'}://{each[2]}:{int(each[3] or 4222)}" for each in sound)


def _project(typed: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,40}", typed.strip()):
        raise ValueError(
            message("sync.not_a_project", "use up to 40 letters, digits and hyphens, with no spaces or accents")
        )
    return typed.strip().lower()


class SyncSpec(Spec):
    """The server that a job syncs through, the project there, and whether the job is that project's office."""

    server: Annotated[str, BeforeValidator(_servers)]
    project: Annotated[str, AfterValidator(_project)]
    office: bool = False

    @property
    def servers(self) -> list[str]:
        return self.server.split(", ")
