"""Server-sent events. A client holds only its position in the journal, so a stalled one costs nothing."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from collector.messages import Audience, in_words
from collector.messages.audience import PROGRAMS
from collector.reports.results.units import DisplayUnits


class StreamEvent(NamedTuple):
    """One event, with its messages not yet in words."""

    name: str
    data: object
    position: int | None = None  # in the journal, which is the event's id

    def text(self, listeners: Audience) -> str:
        """Write the event as it is sent to that audience."""
        identity = "" if self.position is None else f"id: {self.position}\n"
        data = self.data if listeners == PROGRAMS else in_words(self.data, listeners)  # a message is its own English
        return f"{identity}event: {self.name}\ndata: {json.dumps(data, allow_nan=False)}\n\n"


@dataclass
class EventBatch:
    """The events that bring a client up to a position in the journal."""

    number: int  # of the latest batch published; a client that has the one before needs only this
    stop: int
    events: Sequence[StreamEvent]
    units: DisplayUnits  # in which the job was shown at that moment
    complete: bool = True
    _texts: dict[Audience, str] = field(default_factory=dict)

    def text(self, listeners: Audience) -> str:
        """Write the events for an audience, once however many clients share it."""
        if listeners not in self._texts:
            self._texts[listeners] = "".join(event.text(listeners) for event in self.events)
        return self._texts[listeners]
