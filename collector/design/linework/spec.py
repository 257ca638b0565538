"""A line of a drawing, as a job stores it."""

from collector.fields import Name, Spec


class LineSpec(Spec):
    """A line of a drawing. Any coordinates are metres in the plane that it was drawn in."""

    name: Name
