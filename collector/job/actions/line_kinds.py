"""What an operator does to a line, as the journal stores it."""

from collector.design.linework.spec import Mend
from collector.job.actions.base import Action


class MendLine(Action):
    """Joins, breaks, reverses, closes or opens a line, or leaves a point out of it."""

    kind = "mend_line"
    mend: Mend
