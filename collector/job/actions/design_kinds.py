"""What an operator does to the job's lines, alignments and surfaces, as the journal stores it."""

from pydantic import Field

from collector.design.designs import NO_DESIGNS, DesignKind, Designs
from collector.job.actions.base import Action


class PutDesigns(Action):
    """Adds, replaces or removes whole designs. Those of an import are in its `PutPoints`, to be undone with it."""

    kind = "designs"
    designs: Designs = NO_DESIGNS
    remove: dict[DesignKind, tuple[str, ...]] = Field(default_factory=dict)
