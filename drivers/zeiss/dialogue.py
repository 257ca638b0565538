"""Asks a 3300 for a reading by function request, and answers the Rec500 dialog."""

from collections.abc import Sequence

from collector.messages import message
from drivers.dialogue import WAITS_FOR_AN_ANSWER, Dialogue, DialogueOptions, Request, Task, unusable
from drivers.records import Note, Record, Rejected, Reply, Shot

REQUESTS = {"measure": "FMS", "angles": "FMW"}
DISTANCE_TIMEOUT = 35.0
ANGLES_TIMEOUT = 5.0
AFTER_DAMAGE = 2.0  # a damaged line may have been the answer, or only the height record before it
_GO_ON, _RECEIVED = b"B\r\n", b"Q\r\n"


class ZeissDialogue(Dialogue):
    """Asks a Trimble 3300 for readings, and acknowledges its records where the job says so."""

    tasks: frozenset[Task] = frozenset({"measure", "angles"})

    def __init__(self, options: DialogueOptions) -> None:
        super().__init__(options)
        self._command = ""
        self._needs_distance = False
        self._record_announced = False

    def ask(self, request: Request, now: float) -> None:
        self._command = {**REQUESTS, **self.options.requests}[request.task].rstrip("\r\n")
        self._needs_distance = request.task == "measure"
        self.deadline = now + ((self.options.timeout or DISTANCE_TIMEOUT) if self._needs_distance else ANGLES_TIMEOUT)
        self.send(f"{self._command}\r\n".encode("latin-1", errors="replace"))

    def hear(self, record: Record, now: float) -> Sequence[Record]:
        if self.options.acknowledge_with == "Q":
            self._acknowledge_each(record)
        elif self.options.acknowledge or self.options.acknowledge_with:
            self._acknowledge(record)
        elif isinstance(record, Reply) and record.text == "A":
            return (record, Note(WAITS_FOR_AN_ANSWER, warning=True))
        if self.deadline is None:
            return (record,)
        if isinstance(record, Shot) and (record.slope_distance is not None or not self._needs_distance):
            self.finish()
        elif isinstance(record, Reply) and record.text == "E":
            self.finish(
                message(
                    "links.request_refused",
                    "The instrument refused the request {command}. Check that it is aimed at the prism and "
                    "that the job's parity is its own, or measure with the key on the instrument.",
                    command=self._command,
                )
            )
        elif isinstance(record, Rejected):
            self.suspect(unusable(record), now + AFTER_DAMAGE)
        return (record,)

    def link_lost(self) -> None:
        self._record_announced = False
        super().link_lost()

    def _acknowledge_each(self, record: Record) -> None:
        """Q answers every sound line, announced or not. A line that gives several records gets one."""
        is_awaited = record.text == "A" if isinstance(record, Reply) else not isinstance(record, Rejected)
        if is_awaited and not self._outgoing.endswith(_RECEIVED):
            self.send(_RECEIVED)

    def _acknowledge(self, record: Record) -> None:
        """B answers the instrument's A, and then its record. A damaged record gets none."""
        if isinstance(record, Reply):
            self._record_announced = record.text == "A"
            if self._record_announced:
                self.send(_GO_ON)
        elif self._record_announced and not isinstance(record, Rejected):
            self._record_announced = False
            self.send(_GO_ON)
