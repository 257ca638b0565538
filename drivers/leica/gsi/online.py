"""GSI Online from the computer's side: one command, then one line in answer.

A command that is not understood is sent once more. Then the shot is asked for without the target height, without the
name, and without both, and the form that worked is kept until the link is lost. A busy instrument is asked once more
after a second. Any other error code ends the request.
"""

import math
from collections.abc import Sequence

from collector.messages import Message, message, remedy
from drivers.dialogue import (
    BATTERY_LOW,
    NO_DISTANCE,
    WAITS_FOR_AN_ANSWER,
    Dialogue,
    DialogueOptions,
    Request,
    Task,
    unusable,
)
from drivers.records import Note, Record, Rejected, Reply, Shot

DISTANCE_TIMEOUT = 20.0  # seconds; a weak return without a prism takes up to about 15
ANGLES_TIMEOUT = 5.0
BUSY_PAUSE = 1.0
ECHO_WINDOW = 0.5  # an instrument that expects no acknowledgement refuses it within this time
ACKNOWLEDGEMENT = b"?\r\n"

# A model refuses the whole command for one word that it lacks, so each of these asks for less than the
# one before: the name is word 11 and the target height 87. The second and third are in an unusual order
# so that their answers cannot be taken for the head or the tail of a broken record.
_COMMANDS: dict[Task, tuple[str, ...]] = {
    "measure": (
        "GET/M/WI11/WI21/WI22/WI31/WI87",
        "GET/M/WI11/WI22/WI21/WI31",
        "GET/M/WI21/WI87/WI22/WI31",
        "GET/M/WI21/WI22/WI31",
    ),
    "angles": (
        "GET/I/WI11/WI21/WI22/WI87",
        "GET/I/WI11/WI22/WI21",
        "GET/I/WI21/WI87/WI22",
        "GET/I/WI21/WI22",
    ),
}

_BUSY = 100
_NOT_UNDERSTOOD = (114, 127)
_FAULTS = {
    (_BUSY,): message(
        "links.gsi_busy", "The instrument is busy. Return it to its measuring screen, and measure again."
    ),
    _NOT_UNDERSTOOD: (
        message(
            "links.gsi_not_accepted",
            "The instrument does not accept the command.",
            remedy=remedy(
                "links.gsi_not_accepted_remedy",
                "Set its interface to GSI, or give the command that its manual lists among the job file's requests.",
                terminal="Set its interface to GSI, or give the command that its manual lists under `requests:` in"
                " the job file.",
            ),
        )
    ),
    (139, 155): NO_DISTANCE,
    (151, 158): message(
        "links.gsi_out_of_level",
        "The instrument is out of level or shaking. Level it, check the backsight, and measure again.",
    ),
    (101, 103): message(
        "links.gsi_bad_value",
        "The instrument refused a value in the command.",
        remedy=remedy(
            "links.gsi_bad_value_remedy",
            "Check the job file's requests to the instrument.",
            terminal="Check `requests:` in the job file.",
        ),
    ),
    (112,): BATTERY_LOW,
    (119,): message("links.temperature", "The instrument is too hot or too cold. Shade it or let it warm up."),
    (121, 124): message(
        "links.gsi_garbled", "The instrument received garbled bytes. Give it and the job the same baud rate and parity."
    ),
    (122,): WAITS_FOR_AN_ANSWER,
    (144,): message("links.collimation", "The instrument reports a collimation error. Run its adjustment."),
    (117, 156, 190, 197): message(
        "links.instrument_fault", "The instrument reports a fault. Restart it; if that stays, it needs service."
    ),
}


class GsiOnline(Dialogue):
    """Asks for readings by GSI Online, falling back to simpler commands where a model refuses one."""

    tasks = frozenset(_COMMANDS)

    def __init__(self, options: DialogueOptions) -> None:
        super().__init__(options)
        self._task: Task = "measure"
        self._accepted: dict[Task, int] = {}  # which of each task's commands the instrument last took
        self._choice = 0
        self._retried = False
        self._pausing = False  # the deadline is the time to ask a busy instrument again
        self._acknowledged = -math.inf

    def ask(self, request: Request, now: float) -> None:
        self._task = request.task
        self._choice = self._accepted.get(request.task, 0)
        self._retried = False
        self._send_command(now)

    def hear(self, record: Record, now: float) -> Sequence[Record]:
        if isinstance(record, Reply):
            return self._hear_reply(record, now)
        if self.deadline is None:
            if self.options.acknowledge and not isinstance(record, Rejected):
                self._acknowledge(now)
        elif isinstance(record, Shot):
            self._accepted[self._task] = self._choice
            self.finish(NO_DISTANCE if self._task == "measure" and record.slope_distance is None else None)
        elif isinstance(record, Rejected):
            self.finish(unusable(record))
        return (record,)

    def tick(self, now: float) -> None:
        if self._pausing and self.deadline is not None and now >= self.deadline:
            self._send_command(now)
        super().tick(now)

    def link_lost(self) -> None:
        self._accepted.clear()  # another instrument may answer next
        super().link_lost()

    def _hear_reply(self, reply: Reply, now: float) -> Sequence[Record]:
        if not reply.text.startswith("@"):
            return (reply,)
        number = int(reply.text[2:])
        if number in _NOT_UNDERSTOOD and now - self._acknowledged < ECHO_WINDOW:
            self._acknowledged = -math.inf
        elif self.deadline is None:
            return (reply, Note(_explain(number, reply.text), warning=True))
        elif number == _BUSY and not self._retried:
            self._retried = self._pausing = True
            self.deadline = now + BUSY_PAUSE
        elif number in _NOT_UNDERSTOOD and not self._retried:
            self._retried = True
            self._send_command(now)
        elif number in _NOT_UNDERSTOOD and self._choice + 1 < len(self._commands()):
            self._choice, self._retried = self._choice + 1, False
            self._send_command(now)
        else:
            self.finish(_explain(number, reply.text))
        return (reply,)

    def _commands(self) -> tuple[str, ...]:
        replacement = self.options.requests.get(self._task)
        return (replacement.strip("\r\n"),) if replacement else _COMMANDS[self._task]

    def _send_command(self, now: float) -> None:
        self.send(self._commands()[self._choice].encode("ascii", "replace") + b"\r\n")
        self._pausing = False
        usual = DISTANCE_TIMEOUT if self._task == "measure" else ANGLES_TIMEOUT
        self.deadline = now + (self.options.timeout or usual)

    def _acknowledge(self, now: float) -> None:
        if not self._outgoing.endswith(ACKNOWLEDGEMENT):  # one line can give several records
            self.send(ACKNOWLEDGEMENT)
        self._acknowledged = now


def _explain(number: int, code: str) -> Message:
    unknown = message("links.gsi_unknown_error", "The instrument reports an error. Look it up in its manual.")
    return message(
        "links.gsi_error",
        "{meaning} ({code})",
        meaning=next((text for numbers, text in _FAULTS.items() if number in numbers), unknown),
        code=code,
    )
