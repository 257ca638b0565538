"""Checks each GeoCOM line, and passes it on as a reply for the dialogue to interpret."""

from collections.abc import Sequence
from dataclasses import dataclass

from collector.messages import message
from drivers.leica.geocom import messages
from drivers.parser import Parser
from drivers.records import Record, Rejected, Reply

_SWITCHED_ON = "%N1,"  # a TPS1000 or TPS1100 announces itself so, with a reply to nothing at the end


@dataclass
class GeoComMemory:
    """An empty memory, since no GeoCOM line leaves anything in force."""


class GeoComParser(Parser):
    """Checks GeoCOM lines, and gives each as a Reply."""

    memory_type = GeoComMemory

    @staticmethod
    def recognises(line: str) -> bool:
        return f"{messages.REPLY}," in line or line.startswith(f"{messages.REQUEST},")

    def parse(self, line: str) -> Sequence[Record]:
        start = max(line.rfind(f"{messages.REPLY},"), 0)
        before, reply = line[:start].strip(), line[start:].strip()
        messages.decode(reply)
        if before and not before.startswith(_SWITCHED_ON):
            return Rejected(
                message("records.next_reply_began", "the next reply began before this line had ended"), before
            ), Reply(reply)
        return (Reply(reply),)
