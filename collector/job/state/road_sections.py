"""The cross-sections that the job's roads were given."""

from collector.design.alignments.spec import SectionSpec
from collector.job.actions.kinds import PutDesigns, PutSections
from collector.job.state.registry import ActionEntry, applies


class RoadSections:
    """Holds each road's cross-sections, by the name of its alignment."""

    def __init__(self) -> None:
        self.by_name: dict[str, tuple[SectionSpec, ...]] = {}

    @applies(PutSections)
    def _put(self, action: PutSections, entry: ActionEntry) -> None:
        self.by_name[action.alignment] = action.sections

    @applies(PutDesigns)
    def _remove(self, action: PutDesigns, entry: ActionEntry) -> None:
        for name in action.remove.get("alignments", ()):
            self.by_name.pop(name, None)
