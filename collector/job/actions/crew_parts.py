"""The parts of a merge, as the journal stores them."""

from typing import Annotated

from pydantic import Field

from collector.fields import Many, Name, Spec, Text


class MergedCrew(Spec):
    """How much of a replica counts, and under what name."""

    replica: Text  # its key
    name: Name
    until: Annotated[int, Field(ge=0)] | None = None  # its last position that counts; null follows all that arrives


class TiedMark(Spec):
    """The crews whose points of one name are one mark. Fewer than two set them apart again."""

    name: Name
    crews: Many[Text] = ()  # "" is the job's own


class CrewSystem(Spec):
    """A crew's coordinate system. A geoid that is a file is never taken from another machine."""

    crs: Text
    geoid: float | None = None
