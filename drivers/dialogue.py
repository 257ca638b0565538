"""The live conversation with an instrument. It does no I/O: records and the time in, bytes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from collector.messages import Message, message, remedy
from drivers.records import Record, Rejected

Task = Literal["measure", "angles", "turn"]
Acknowledgement = Literal["B", "Q"]

NO_DISTANCE = message(
    "links.no_distance", "The instrument got no distance. Aim at the prism, clear the line of sight, and measure again."
)
BATTERY_LOW = message("links.battery_low", "The instrument's battery is low. Change it.")
WAITS_FOR_AN_ANSWER = message(
    "links.waits_for_answer",
    "The instrument waits for an answer from the computer.",
    remedy=remedy(
        "links.waits_for_answer_remedy",
        "Set its protocol to XON/XOFF or off, or give its model and switch acknowledgement on in the job file.",
        terminal="Set its protocol to XON/XOFF or off, or give its `model` and `acknowledge: true` under "
        "`instrument:` in the job file.",
    ),
)


class Request(NamedTuple):
    """Something that the instrument is asked to do."""

    task: Task
    hz: float = 0.0  # where to turn to
    zenith: float = 0.0


class RequestEnd(NamedTuple):
    """How a request ended. A failure is a message for the operator, with the remedy."""

    failure: Message | None = None


@dataclass(frozen=True)
class DialogueOptions:
    """The job's choices for a dialogue. The names are keys of a job file's `instrument:` block."""

    requests: Mapping[str, str] = field(default_factory=dict)  # task to command, replacing the model's
    timeout: float | None = None  # seconds to wait for a distance
    acknowledge: bool = False  # answer each record, where the instrument can be set to expect it
    acknowledge_with: Acknowledgement | None = None  # the letter that does so for a Zeiss record
    checksum: bool = False  # ask for one on each reply, where the protocol has them as an option
    line_end: bool = False  # add CR LF to commands that need none, where the instrument is set to expect it


def unusable(answer: Rejected) -> Message:
    """Say that a request failed because its answer was rejected."""
    return message("links.answer_rejected", "The instrument's answer was rejected: {reason}.", reason=answer.reason)


class Dialogue:
    """The computer's side of a protocol. This base only listens, and a maker's subclass adds its instruments' tasks."""

    tasks: frozenset[Task] = frozenset()
    silence = message(
        "links.silence",
        "The instrument did not answer. Check that it is on, aimed at the prism, and set to the "
        "same line settings as the job.",
    )

    def __init__(self, options: DialogueOptions) -> None:
        self.options = options
        self.deadline: float | None = None  # set while a request is open
        self.trouble: Message | None = None  # why the answer may never come
        self._outgoing = bytearray()
        self._outcome: RequestEnd | None = None

    def ask(self, request: Request, now: float) -> None:
        """Open a request. The caller has checked `tasks`, and that no request is open."""

    def hear(self, record: Record, now: float) -> Sequence[Record]:
        """See a decoded record, and return the records to keep in its place."""
        return (record,)

    def tick(self, now: float) -> None:
        """Act on the time that has passed: a request that is overdue fails."""
        if self.deadline is not None and now >= self.deadline:
            self.finish(self.trouble or self.silence)

    def suspect(self, trouble: Message, until: float) -> None:
        """Wait only until `until`, and then fail with `trouble`.

        Use it when what came may have been the answer, or only a stray line before it.
        """
        if self.deadline is not None:
            self.trouble, self.deadline = trouble, min(self.deadline, until)

    def link_lost(self) -> None:
        """Fail any open request, and drop what was still to be sent."""
        self._outgoing.clear()  # a turn must not start by itself once the link is back
        if self.deadline is not None:
            self.finish(
                message(
                    "links.lost_before_answer",
                    "The link was lost before the instrument answered. Measure again once it is back.",
                )
            )

    def send(self, data: bytes) -> None:
        """Queue bytes for the port."""
        self._outgoing += data

    def finish(self, failure: Message | None = None) -> None:
        """Close the open request, as a success unless a failure is given."""
        self.deadline = self.trouble = None
        self._outcome = RequestEnd(failure)

    def take_outgoing(self) -> bytes:
        """Take the bytes that are queued for the port. Send them only after the records heard so far are stored."""
        data = bytes(self._outgoing)
        self._outgoing.clear()
        return data

    def take_outcome(self) -> RequestEnd | None:
        """Take the outcome of a request that has ended since the last call, if one has."""
        outcome, self._outcome = self._outcome, None
        return outcome
