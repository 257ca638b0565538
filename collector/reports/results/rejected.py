"""A line from the instrument that could not be trusted."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message, verbatim
from collector.reports.results.unknowns import without_unknowns


class RejectedLine(TypedDict):
    """A rejected line. `code` and `params` are those of its `reason`."""

    line: NotRequired[int | None]
    reason: Message
    code: str
    params: dict[str, Any]
    text: NotRequired[str | None]


def rejected_line(line: int | None, reason: str, text: str | None = None) -> RejectedLine:
    """Describe a rejected line. A reason that an old job stored as plain words has the id `verbatim`."""
    said = verbatim(reason)
    return without_unknowns(RejectedLine(line=line, reason=said, code=said.code, params=said.params, text=text))
