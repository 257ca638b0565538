"""The changes that the operator has made to lines."""

from collector.design.linework.spec import Mend
from collector.job.actions.kinds import MendLine, PutDesigns
from collector.job.state.registry import ActionEntry, applies


class LineMends:
    """Holds the mends in the order in which they were made."""

    def __init__(self) -> None:
        self.mends: list[Mend] = []

    @applies(MendLine)
    def _mend(self, action: MendLine, entry: ActionEntry) -> None:
        self.mends.append(action.mend)

    @applies(PutDesigns)
    def _forget(self, action: PutDesigns, entry: ActionEntry) -> None:
        """A line that is removed takes its mends with it, so that they do not fall on a later one of its name."""
        gone = action.remove.get("lines", ())
        self.mends = [mend for mend in self.mends if not any(end and end.string in gone for end in (mend.at, mend.to))]
