"""What every action of an operator has in common."""

from typing import ClassVar

from collector.fields import Spec, Text


class Action(Spec):
    """One entry of the journal, stored as the keys that were given."""

    kind: ClassVar[str]  # stored in jobs
    is_correction: ClassVar[bool] = True  # listed in the history, and can be undone
    reason: Text = ""
