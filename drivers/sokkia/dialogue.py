"""The computer's side of the SET protocol: learn the units, then ask with one byte.

Each request sends `B` for the units, the vertical zero and the prism constant. An instrument that does not answer it
in 1.5 s is not asked again on that link, once a reading has decoded. If it does answer, `Xk` and `Xa` follow once a
link, for a clockwise circle and single fine distances. Then `11H` asks for the reading, and `12H` stops the measuring.

Instruments differ on whether CR LF follows a one-byte command. Until one has been answered on a link, a request that
times out is sent again in the other form, and the form that works is kept.
"""

import re
from collections.abc import Sequence
from typing import Literal

from collector.messages import Message, message
from drivers.dialogue import Dialogue, DialogueOptions, Request, Task, unusable
from drivers.records import Note, Record, Rejected, Reply, Shot
from drivers.sokkia.live import REFUSED, explain, is_settings

REQUESTS: dict[Task, str] = {"measure": "11H", "angles": "00H"}  # as the manuals write one byte
STOP = "12H"
SETTINGS = "B"
# Clockwise, and one fine distance. Xc, Xd and Xt must never be sent: on a Kolida, two of them erase data.
PREPARATIONS = ("Xk", "Xa")

# Seconds.
TIMEOUTS: dict[Task, float] = {"measure": 20.0, "angles": 5.0}
SETTINGS_TIMEOUT = 1.5
PREPARATION_TIME = 0.9  # each is answered after about 0.7, by a byte that ends no line and so is not heard
AFTER_TROUBLE = 3.0  # for a sound reading to follow a useless one

_ONE_BYTE = re.compile("[0-9A-F]{2}H")
_ERROR = re.compile("E[0-9]{3}")
_REFUSAL = message(
    "links.setting_refused", "The instrument refused a setting. Check on it that the horizontal angle counts clockwise."
)


class SetDialogue(Dialogue):
    """Asks a SET for readings, after its settings where it tells them."""

    tasks = frozenset(REQUESTS)

    def __init__(self, options: DialogueOptions) -> None:
        super().__init__(options)
        self._task: Task = "measure"
        self._awaited: Literal["settings", "preparation", "reading"] = "reading"
        self._tells_settings: bool | None = None  # older models do not
        self._preparations = list(PREPARATIONS)
        # Whether CR LF follows a one-byte command. Instruments differ, so both ways are tried until one is answered.
        self._ends_lines = options.line_end
        self._is_answered = self._tried_both = False

    def ask(self, request: Request, now: float) -> None:
        self._task, self._tried_both = request.task, False
        if self._tells_settings is False:
            self._go_on(now)
        else:  # each time, since a reading does not show that the operator has changed them
            self._command(SETTINGS)
            self._awaited, self.deadline = "settings", now + SETTINGS_TIMEOUT

    def hear(self, record: Record, now: float) -> Sequence[Record]:
        if record == REFUSED:
            return (Note(_REFUSAL, warning=True),)
        if is_settings(record):
            self._tells_settings, self.trouble = True, None
            if self.deadline is not None and self._awaited == "settings":
                self._go_on(now)
        elif self.deadline is None:
            pass
        elif isinstance(record, Rejected):
            self.suspect(unusable(record), now + AFTER_TROUBLE)
        elif self._awaited != "reading":
            pass
        elif isinstance(record, Reply) and _ERROR.fullmatch(record.text):
            self._end(explain(record.text))
        elif isinstance(record, Shot) and (record.slope_distance or self._task != "measure"):
            self._tells_settings = bool(self._tells_settings)  # it has done without them
            self._end(None)
        return (record,)

    def tick(self, now: float) -> None:
        if self.deadline is None or now < self.deadline:
            return
        if self._awaited == "reading":
            self._stop()
            if not (self._is_answered or self.trouble):
                self._ends_lines = not self._ends_lines
                self._tried_both = not self._tried_both
                if self._tried_both:
                    self.send(b"\r\n" * self._ends_lines)  # ends what it has gathered of the bare commands
                    self._go_on(now)
                    return
            super().tick(now)
        elif self._awaited == "settings" and self.trouble and self._tells_settings:
            self.finish(self.trouble)  # the units may have changed
        else:
            self._go_on(now)

    def link_lost(self) -> None:
        self._tells_settings, self._preparations = None, list(PREPARATIONS)
        self._is_answered = False
        super().link_lost()

    def _go_on(self, now: float) -> None:
        self.trouble = None
        if self._tells_settings and self._preparations:
            self._command(self._preparations.pop(0))
            self._awaited, self.deadline = "preparation", now + PREPARATION_TIME
        else:
            self._command(self.options.requests.get(self._task, REQUESTS[self._task]))
            self._awaited, self.deadline = "reading", now + (self.options.timeout or TIMEOUTS[self._task])

    def _end(self, failure: Message | None) -> None:
        self._is_answered = True
        self._stop()
        self.finish(failure)

    def _stop(self) -> None:
        """An instrument in a repeat mode would go on sending."""
        if self._task == "measure":
            self._command(STOP)

    def _command(self, text: str) -> None:
        if _ONE_BYTE.fullmatch(text):
            self.send(bytes.fromhex(text[:2]) + (b"\r\n" if self._ends_lines else b""))
        else:
            self.send(text.encode("ascii", "replace") + b"\r\n")
