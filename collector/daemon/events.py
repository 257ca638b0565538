"""Server-sent events. A client holds only its place in the journal, so a stalled one costs nothing."""

import json
from typing import Any, NamedTuple


class EventBatch(NamedTuple):
    """The events that bring a client up to a position in the journal."""

    number: int  # of the latest batch published; a client that has the one before needs only this
    stop: int
    text: str
    complete: bool = True


def event(name: str, data: Any, position: int | None = None) -> str:
    identity = "" if position is None else f"id: {position}\n"
    return f"{identity}event: {name}\ndata: {json.dumps(data, allow_nan=False)}\n\n"
