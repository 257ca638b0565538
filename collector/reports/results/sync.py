"""How a job's sync stands, and what a server holds."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Told


class SyncedCrew(TypedDict):
    """A crew whose work this job holds."""

    name: str
    shots: int


class RefusalReport(TypedDict):
    """A message from the server that was not taken."""

    crew: NotRequired[str | None]  # none for the office's feed
    cause: Told
    stands: bool  # or else what came after it was taken, and nothing is missing


class LoginSummary(TypedDict):
    """What is kept of the login. No secret is ever given back."""

    user: str
    has_password: bool
    has_creds: bool
    has_ca: bool


class SyncStatus(TypedDict):
    """How the job's sync stands."""

    state: Literal["off", "connected", "offline"]
    pending: int  # entries that are not yet with the server
    pending_shots: int
    crews: list[SyncedCrew]
    refused: list[RefusalReport]
    problem: NotRequired[Told | None]
    server: NotRequired[str]
    project: NotRequired[str]
    office: NotRequired[bool]
    branch: NotRequired[int]  # over 1 if another copy of this job was carried on apart
    login: NotRequired[LoginSummary]


class ServerJournal(TypedDict):
    """A job that a server has, and that can be rebuilt from it."""

    journal: str
    crew: str
    entries: int
    time: float  # of its last message
