"""What an operator does to a road beyond putting its alignment in, as the journal stores it."""

from collector.design.alignments.spec import SectionSpec
from collector.fields import Many, Name
from collector.job.actions.base import Action


class PutSections(Action):
    """Gives a road its cross-sections. They are kept apart from its alignment, so they outlast a revision of that."""

    kind = "sections"
    alignment: Name
    sections: Many[SectionSpec] = ()
