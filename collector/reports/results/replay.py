"""What replaying a stream or a job gives."""

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.positions import TableRow
from collector.reports.results.shots import ShotRow


class ReplayRejection(TypedDict):
    """A line that a replay rejected."""

    line: int | None
    reason: Message


class Replayed(TypedDict):
    """The shots of a stream or a job, in the stream's order, and what was amiss."""

    shots: list[ShotRow | TableRow]  # a point that the stream states has a row too
    rejected: list[ReplayRejection]
    warnings: list[Message]
