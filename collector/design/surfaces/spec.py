"""A surface, as a job stores it."""

from collector.fields import Name, Spec


class SurfaceSpec(Spec):
    """A surface. Any coordinates are metres in the plane that it was drawn in."""

    name: Name
