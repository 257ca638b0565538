"""The names that a crew's points and setups have in the project."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from collector.survey.observations.readings import Indices
from collector.survey.setups.chain import Survey

SEPARATOR = ":"


def prefixed(crew: str, name: str) -> str:
    """Name a crew's point as the project does. The holder's crew, "", adds nothing."""
    return f"{crew}{SEPARATOR}{name}" if crew and name else name


@dataclass(frozen=True, eq=False)
class Naming:
    """Turns one crew's own names into the project's, and back. It holds while that crew's survey stands."""

    survey: Survey
    crew: str = ""  # that of the job itself is ""
    crews: Mapping[str, str] = field(default_factory=dict)  # by the name that is written before a point's
    is_given: Callable[[str], bool] = lambda name: False  # by the project, to this crew
    tied: Mapping[str, str] = field(default_factory=dict)  # by a tied mark's name: the crew that lists it
    parent: Naming | None = None  # of the copy of the same job that has the shared work
    shared_until: int = 0  # the last position of that work

    def owner(self, name: str) -> tuple[str, str] | None:
        """Give the crew and its own name for a point of another crew, as this one has written it."""
        prefix, _, own = name.partition(SEPARATOR)
        crew = self.crews.get(prefix) if own else None
        return None if crew in (None, self.crew) or self.is_given(name) else (crew or "", own)

    def of(self, name: str) -> str:
        """Give the project's name for a point, or a station, that this crew calls so."""
        if not self.crews or not name or self.is_given(name):
            return name
        if owner := self.owner(name):
            return prefixed(*owner)
        if self.parent and self.is_shared(name):
            return self.parent.of(name)
        return prefixed(self.tied.get(name, self.crew), name)

    def lists(self, name: str) -> bool:
        """Tell whether the project lists that point as this crew's, and not as a given one or another crew's."""
        if not self.crew:
            return self.owner(name) is None
        return self.of(name) == prefixed(self.crew, name)

    def own(self, name: str) -> str | None:
        """Give this crew's name for a point of the project, unless it is another crew's alone."""
        prefix, _, rest = name.partition(SEPARATOR)
        names = (rest, name) if rest and prefix in self.crews else (name,)
        return next((own for own in names if self.owner(own) is None and self.of(own) == name), None)

    def setup(self, key: str) -> str:
        """Give the project's id of one of the crew's setups. Copies of a job share those that they began together."""
        if self.parent and key in self.shared_setups:
            return self.parent.setup(key)
        return prefixed(self.crew, key)

    def are_own(self, shots: Indices) -> NDArray[np.bool_]:
        """Tell which of the crew's shots are not counted already under another copy of its job."""
        return np.asarray(self.survey.readings.position[shots] > self.shared_until)

    def is_shared(self, name: str) -> bool:
        """Tell whether a point was measured or given before this copy of a job parted from the other."""
        readings = self.survey.readings
        if self.parent is None:
            return False
        if name in self.survey.control.points:
            return self.survey.control.points[name] == self.parent.survey.control.points.get(name)
        shot = readings.first_fix_of(name)
        shot = readings.ids.get(name, -1) if shot is None else shot
        if name in self.shared_setups.values() or (shot >= 0 and readings.position[shot] <= self.shared_until):
            return True
        sent, theirs = self.survey.sent_points.get(name), self.parent.survey.sent_points.get(name)
        return shot < 0 and sent is not None and sent == theirs

    @cached_property
    def shared_setups(self) -> dict[str, str]:
        """The station of each setup, by its id, that has shots from before the copies parted."""
        readings = self.survey.readings
        begun = (each for each in self.survey.declarations if each.first < len(readings))
        return {each.id: each.station for each in begun if readings.position[each.first] <= self.shared_until}

    def borrowed(self) -> Collection[str]:
        """List the names of other crews' points that this one has stood on or sighted."""
        used = {name for each in self.survey.declarations for name in (each.station, *each.backsights)}
        used.update(name for name in self.survey.readings.names if SEPARATOR in name)
        return [name for name in used if self.owner(name)]
