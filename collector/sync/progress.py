"""How a job's sync stands. The sync's thread writes it, and any other may read it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from collector import log
from collector.messages import Message

_MOST_REFUSALS = 100


class RefusedMessage(NamedTuple):
    """The first message of a subject that could not be taken."""

    crew: str | None  # none for the office's feed
    cause: Message
    stands: bool = True  # until later messages of that subject are taken


@dataclass
class SyncProgress:
    """Each value is replaced whole, so that a reader needs no lock."""

    sent: int = 0  # the last position of the job's own journal that the server has
    branch: int = 1
    is_connected: bool = False
    problem: Message | None = None
    refused: dict[str, RefusedMessage] = field(default_factory=dict)  # by subject

    def refuse(self, subject: str, crew: str | None, cause: Message) -> None:
        """Report a message. What follows it is refused for its sake, so the first cause is the one to keep."""
        if not (subject in self.refused and self.refused[subject].stands):
            log.warning("a message from the server was refused", subject=subject, cause=cause)
            self.refused = dict([*self.refused.items(), (subject, RefusedMessage(crew, cause))][-_MOST_REFUSALS:])

    def accept(self, subject: str) -> None:
        """Note that a subject's messages are taken again, so that nothing of it is missing."""
        if subject in self.refused:
            self.refused = self.refused | {subject: self.refused[subject]._replace(stands=False)}
