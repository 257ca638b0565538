"""An alignment, as a job stores it."""

from collector.fields import Name, Spec


class AlignmentSpec(Spec):
    """An alignment. Any coordinates are metres in the plane that it was drawn in."""

    name: Name
