"""The corrections that were made to a job."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message


class HistoryEntry(TypedDict):
    """One correction. `code` and `params` are those of its `summary`."""

    entry: int
    time: float
    kind: str
    undone: bool
    summary: Message
    code: str
    params: dict[str, Any]
    reason: NotRequired[str]
