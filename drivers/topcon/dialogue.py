"""The computer's side of the GTS protocol: choose the mode, ask, and acknowledge what comes."""

import math
from collections.abc import Sequence

from collector.messages import Message, message
from drivers.dialogue import NO_DISTANCE, Dialogue, DialogueOptions, Request, Task, unusable
from drivers.records import Record, Rejected, Reply, Shot
from drivers.topcon.frames import ACK, NAK, body_of, frame
from drivers.topcon.gts6 import BLOCK_RECEIVED
from drivers.topcon.live import ACCEPTED, REFUSED, REPEATED

CLOCKWISE_ANGLES = "Z12"  # also stops a distance measurement
MODES: dict[Task, str] = {"measure": "Z34", "angles": CLOCKWISE_ANGLES}
SEND_READING = "C"

# Seconds.
TIMEOUTS: dict[Task, float] = {"measure": 20.0, "angles": 5.0}
MODE_TIMEOUT = 1.5  # then go on without the acknowledgement: the reading shows its own mode
MODE_PAUSE = 0.4  # the instrument needs this after it has acknowledged a mode
AFTER_TROUBLE = 4.0  # for a sound reading to follow a useless one
REPEAT_WINDOW = 5.0  # repeats come well within this of each other

MOST_TRIES = 3
MOST_REFUSALS = 10
SHORTEST_READING = 12  # characters; less is noise or a damaged acknowledgement


class GtsDialogue(Dialogue):
    """Asks a GTS for readings, and acknowledges or refuses each frame that it sends."""

    tasks = frozenset(MODES)

    def __init__(self, options: DialogueOptions) -> None:
        super().__init__(options)
        self._task: Task = "measure"
        self._commands: list[str] = []  # the one sent last, then those to come
        self._tries = 0
        self._clockwise = False
        self._refusals = 0
        self._last_shot: Shot | None = None
        self._last_heard = -math.inf

    def ask(self, request: Request, now: float) -> None:
        self._task = request.task
        mode = self.options.requests.get(request.task, MODES[request.task])
        first = [] if self._clockwise or mode == CLOCKWISE_ANGLES else [CLOCKWISE_ANGLES]
        self._commands, self._tries = [*first, mode, SEND_READING], 0
        self._send_command(now)

    def hear(self, record: Record, now: float) -> Sequence[Record]:
        if isinstance(record, Reply):
            return (self._hear_reply(record, now),)
        # A dump's shots have names or heights, and are acknowledged by the block.
        if isinstance(record, Shot) and not record.name and record.target_height is None:
            self._hear_shot(record, now)
        elif isinstance(record, Rejected) and len(record.text) >= SHORTEST_READING:
            self._hear_rejected(record, now)
        return (record,)

    def tick(self, now: float) -> None:
        if self.deadline is None or now < self.deadline:
            return
        if not self._awaits_reading:
            self._commands, self._tries = self._commands[1:], 0
            self._send_command(now)
            return
        self._send_frame(CLOCKWISE_ANGLES)
        self._clockwise = False  # it may have been switched off
        super().tick(now)

    def link_lost(self) -> None:
        self._clockwise, self._last_shot, self._refusals = False, None, 0
        super().link_lost()

    @property
    def _awaits_reading(self) -> bool:
        return self.deadline is not None and len(self._commands) == 1

    def _hear_reply(self, reply: Reply, now: float) -> Record:
        if reply == REPEATED and self._last_shot and now - self._last_heard > REPEAT_WINDOW:
            self._hear_shot(self._last_shot, now)  # too late for a repeat: the key was pressed again
            return self._last_shot
        if reply in (REPEATED, BLOCK_RECEIVED):
            self._last_heard = now
            self._acknowledge()
        elif self.deadline is None:
            pass
        elif reply == ACCEPTED and not self._awaits_reading:
            self._clockwise |= self._commands[0] == CLOCKWISE_ANGLES
            self.deadline = now + MODE_PAUSE
        elif reply == REFUSED and self._tries < MOST_TRIES:
            self._send_command(now)
        elif reply == REFUSED:
            self.finish(
                message(
                    "links.command_refused",
                    "The instrument refused the command {command}. Return it to its measuring screen, and "
                    "check that its parity is the job's.",
                    command=self._commands[0],
                )
            )
        return reply

    def _hear_shot(self, shot: Shot, now: float) -> None:
        self._last_shot, self._last_heard = shot, now
        self._acknowledge()
        if self._task == "measure" and shot.slope_distance is None:
            self._expect_better(NO_DISTANCE, now)
        elif self._awaits_reading:
            self.finish()

    def _hear_rejected(self, rejected: Rejected, now: float) -> None:
        self._last_heard = now
        if body_of(rejected.text):  # it came as it was sent, so a repeat would not help
            self._acknowledge()
        elif self._refusals < MOST_REFUSALS and not self._outgoing.endswith(self._framed(NAK)):
            self._refusals += 1
            self._send_frame(NAK)
        self._expect_better(unusable(rejected), now)

    def _expect_better(self, trouble: Message, now: float) -> None:
        if self._awaits_reading:
            self.suspect(trouble, now + AFTER_TROUBLE)

    def _acknowledge(self) -> None:
        # A refusal that has not left yet would be taken for the answer to this sound frame.
        self._outgoing = self._outgoing.removesuffix(self._framed(NAK))
        self._refusals = 0
        self._send_frame(ACK)

    def _send_command(self, now: float) -> None:
        self._tries += 1
        self._send_frame(self._commands[0])
        reading_timeout = self.options.timeout or TIMEOUTS[self._task]
        self.deadline = now + (reading_timeout if len(self._commands) == 1 else MODE_TIMEOUT)

    def _send_frame(self, body: str) -> None:
        self.send(self._framed(body))

    def _framed(self, body: str) -> bytes:
        return frame(body) + (b"\r\n" if self.options.line_end else b"")
