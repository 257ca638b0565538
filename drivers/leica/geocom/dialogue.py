"""GeoCOM from the computer's side. A task is a few calls, each sent once the one before is answered."""

import math
import re
from collections.abc import Sequence

from collector.messages import message, remedy
from drivers.dialogue import NO_DISTANCE, Dialogue, DialogueOptions, Request, Task, unusable
from drivers.leica.geocom import codes, messages
from drivers.leica.geocom.messages import GeoComLine
from drivers.parser import Damaged
from drivers.records import Doubt, Note, Record, Rejected, Reply, Shot
from drivers.sights import LONGEST_SIGHT

DISTANCE_WAIT = 15.0  # seconds that the instrument is told to wait for a distance
REPLY_TIMEOUT = 5.0  # on top of any such wait
TURN_TIMEOUT = 30.0  # the reply comes when the motors have stopped
AFTER_TROUBLE = 2.0  # a doubtful line may have been the reply, or the reply may still come
LAST_ID = 7  # old firmware may take no more. 0 is never used: replies to nothing have it

# Reading starts no measurement, so an old distance must be cleared or it would pair with new angles.
# The last argument of each has the instrument decide whether to measure its tilt anew.
_CALLS: dict[Task, str] = {"measure": "2008:3,1 2008:1,1 2108:{wait},1", "angles": "2107:1"}
_CALL = re.compile(r"(?:%R1Q,)?([0-9]{1,5}):([-0-9.,]*)")

_UNCHECKED = message(
    "links.geocom_unchecked",
    "The answer has no checksum.",
    remedy=remedy(
        "links.geocom_unchecked_remedy",
        "Measure again; if it never has, remove the checksum from the job file.",
        terminal="Measure again; if it never has, remove `checksum` from the job file.",
    ),
)
_SPEAKS_GSI = message(
    "links.speaks_gsi",
    "The instrument answers in GSI.",
    remedy=remedy(
        "links.speaks_gsi_remedy",
        "Set its interface to GeoCOM, or choose the model Leica (GSI).",
        terminal="Set its interface to GeoCOM, or use `model: leica-gsi`.",
    ),
)


class GeoComDialogue(Dialogue):
    """Measures and turns by GeoCOM calls, and makes shots of their replies."""

    tasks: frozenset[Task] = frozenset({"measure", "angles", "turn"})
    silence = message(
        "links.geocom_silence",
        "The instrument did not answer. Check that it is on, that its interface is set to GeoCOM,"
        " and that it has the same line settings as the job.",
    )

    def __init__(self, options: DialogueOptions) -> None:
        super().__init__(options)
        self._task: Task = "measure"
        self._calls: list[GeoComLine] = []  # the first is awaited
        self._id = 0

    def ask(self, request: Request, now: float) -> None:
        self._task = request.task
        try:
            self._calls = self._plan(request)
        except ValueError as error:
            self.finish(error.args[0])
            return
        # A first call that only prepares is answered at once, so a silent instrument is noticed early.
        self._call(now, quick=len(self._calls) > 1)

    def hear(self, record: Record, now: float) -> Sequence[Record]:
        if self.deadline is None:
            return (record,)
        if isinstance(record, Rejected) and "R1P" in record.text:
            self.suspect(message("links.try_again", "{cause} Try again.", cause=unusable(record)), now + AFTER_TROUBLE)
        elif isinstance(record, Reply) and record.text.startswith("@"):
            self.suspect(_SPEAKS_GSI, now + AFTER_TROUBLE)
        elif isinstance(record, Reply) and record.text.startswith(messages.REPLY):
            reply = messages.decode(record.text)
            if reply.id == self._id and self.options.checksum and not reply.checked:
                self.finish(_UNCHECKED)
            elif reply.id == self._id:
                return (record, *self._answered(reply, now))
            if reply.id == 0 and reply.number:  # a request that it could not read has no id to echo
                self.suspect(codes.explain(reply.number), now + AFTER_TROUBLE)
        return (record,)

    @property
    def _wait(self) -> float:
        return self.options.timeout or DISTANCE_WAIT

    def _plan(self, request: Request) -> list[GeoComLine]:
        if request.task == "turn":
            if "turn" in self.options.requests:
                raise ValueError(
                    message(
                        "links.turn_replaced",
                        "The call that turns cannot be replaced.",
                        remedy=remedy(
                            "links.turn_replaced_remedy",
                            "Remove it from the job file's requests.",
                            terminal="Remove `turn` from `requests:`.",
                        ),
                    )
                )
            if not math.isfinite(request.hz + request.zenith):
                raise ValueError(
                    message("links.no_direction", "There is no direction to turn to. Check the setup and the target.")
                )
            direction = (messages.fixed(angle % math.tau) for angle in (request.hz, request.zenith))
            # At normal precision, to the angles themselves and not onto a prism near them.
            return [GeoComLine(messages.REQUEST, codes.TURN, 0, (*direction, "0", "0", "0"))]
        usual = _CALLS[request.task].format(wait=round(self._wait * 1000))
        found = [_CALL.fullmatch(call) for call in (self.options.requests.get(request.task) or usual).split()]
        calls = [GeoComLine(messages.REQUEST, int(call[1]), 0, (call[2],)) for call in found if call]
        last = codes.READINGS.get(calls[-1].number) if calls else None
        if not all(found) or not last or (request.task == "measure" and last.distance_at is None):
            raise ValueError(
                remedy(
                    "links.geocom_bad_calls",
                    "The job file's request “{task}” must be calls such as “{usual}”, the last of which "
                    "returns the reading.",
                    terminal="`{task}` under `requests:` in the job file must be calls such as `{usual}`, the last of "
                    "which returns the reading.",
                    task=request.task,
                    usual=usual,
                )
            )
        return calls

    def _call(self, now: float, *, quick: bool = False) -> None:
        self._id = self._id % LAST_ID + 1
        self.trouble = None
        call = self._calls[0]._replace(id=self._id, checked=self.options.checksum)
        self.send(b"\n" + call.encode())  # LF empties its input buffer
        if self._task == "turn":
            self.deadline = now + TURN_TIMEOUT
        else:
            self.deadline = now + REPLY_TIMEOUT + (0 if quick or self._task == "angles" else self._wait)

    def _answered(self, reply: GeoComLine, now: float) -> Sequence[Record]:
        code, call = reply.number or int(reply.values[0]), self._calls.pop(0)
        if reply.number or code not in codes.USABLE:
            self.finish(codes.explain(code))
        elif self._calls:
            self._call(now)
        elif self._task == "turn":
            self.finish(codes.explain(code) if code else None)
        elif self._task == "measure" and code not in codes.WITHOUT_DISTANCE:
            self.finish(codes.with_code(NO_DISTANCE, code))  # whatever number stands in its place
        else:
            return self._reading(codes.READINGS[call.number], code, reply.values[1:])
        return ()

    def _reading(self, layout: codes.ReplyLayout, code: int, values: Sequence[str]) -> Sequence[Record]:
        try:
            shot = _as_shot(layout, values, with_distance=self._task == "measure")
        except Damaged as damage:
            self.finish(
                message(
                    "links.no_reading",
                    "The instrument's answer is no reading: {cause}. Measure again.",
                    cause=damage.reason,
                )
            )
            return ()
        if shot.slope_distance == 0:
            self.finish(NO_DISTANCE)
            return ()
        self.finish()
        if code in (codes.OK, codes.WITHOUT_DISTANCE[codes.OK]):
            return (shot,)
        return Note(codes.explain(code), warning=True), shot._replace(doubts=Doubt.ACCURACY.value)


def _as_shot(layout: codes.ReplyLayout, values: Sequence[str], *, with_distance: bool) -> Shot:
    if len(values) != layout.values:
        raise Damaged(
            message(
                "links.geocom_value_count",
                "it holds {found} values instead of {expected}",
                found=len(values),
                expected=layout.values,
            )
        )
    hz, zenith = (_number(text, math.tau + 1e-6) for text in values[:2])
    if with_distance and layout.distance_at is not None:
        return Shot("", "", hz, zenith, _number(values[layout.distance_at], LONGEST_SIGHT))
    return Shot("", "", hz, zenith)


def _number(text: str, most: float) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number <= most:
        raise Damaged(message("links.geocom_out_of_range", "{text} is out of range", text=text[:40]))
    return number
