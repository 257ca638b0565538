"""A setup once it is computed, or the reason why it cannot be."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from collector.messages import Message
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.uncertainty import Errors
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.setups.declaration import Concern, SetupDeclaration
from collector.survey.setups.differences import Differences
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.spec import Accuracy, Settings

Method = Literal["backsight", "azimuth", "resection", "instrument", "assumed"]


class AdjustedSetup(NamedTuple):
    """A setup as a stored adjustment left it."""

    mark: Fix
    foot: Fix  # under the instrument, by its height: the mark, but for the error of centring
    is_centre: bool  # `foot` is the instrument's centre, since its height is not known
    orientation: float
    errors: Errors  # of the foot's east, north and up, and the orientation
    method: Method  # as measured
    concerns: list[Concern]


@dataclass(frozen=True)
class Solution:
    """Positions that replace the measured ones, for stations and everything on them."""

    name: str = "measured"
    positions: Mapping[str, Fix] = field(default_factory=dict)
    setups: Mapping[tuple[str, str], AdjustedSetup] = field(default_factory=dict)  # by id and station


class Surroundings(Protocol):
    """What came before a setup."""

    settings: Settings
    accuracy: Accuracy
    control: Control
    readings: Readings
    solution: Solution
    with_checks: bool

    def known(self, name: str, declaration: SetupDeclaration) -> Fix | None: ...

    def why_unknown(self, name: str, declaration: SetupDeclaration) -> Message: ...

    def may_assume(self, declaration: SetupDeclaration) -> bool: ...

    def starts_afresh(self, declaration: SetupDeclaration) -> bool: ...

    def assumed_station(self) -> Fix: ...


class BacksightSighting(NamedTuple):
    """A backsight of a solved setup: its point, its shot and its residual."""

    name: str
    point: Fix | None
    shot: int | None  # its first sighting
    used: bool
    residual: Differences | None = None


class Checks(NamedTuple):
    """A setup's checks on known marks, and their verdicts."""

    shots: Indices
    differences: Differences
    passed: NDArray[np.bool_]


@dataclass(eq=False)
class SolvedSetup:
    """A setup with its position, its orientation and its checks, or the concerns that say why it has none."""

    declaration: SetupDeclaration
    span: slice
    concerns: list[Concern]
    mark: Fix | None = None
    station: OrientedInstrument | None = None  # None while its shots cannot be placed
    method: Method | None = None
    is_adjusted: bool = False  # its station and orientation come from a stored adjustment
    backsights: list[BacksightSighting] = field(default_factory=list)
    benchmark_shot: int | None = None
    variance_factor: float | None = None
    checks: Checks | None = None

    def own(self, shots: Indices) -> Indices:
        """Keep those of the shots within its span that were taken from it."""
        return self.declaration.own(shots)

    def shots(self, readings: Readings) -> Indices:
        """List all the shots that were taken from it."""
        return self.own(np.arange(self.span.start, min(self.span.stop, len(readings))))

    def named(self, readings: Readings, name: str) -> Indices:
        """List its counted shots of that name."""
        return self.own(readings.named(name, self.span))

    def flags_of(self, shots: Indices) -> NDArray[np.int64]:
        """Give the flags that the setup's concerns put on each of these shots."""
        flags = np.zeros(len(shots), np.int64)
        for concern in self.concerns:
            flags[(shots >= concern.start) & (shots < concern.stop)] |= int(concern.flag)
        return flags

    @property
    def orienting_shots(self) -> list[int]:
        """One face of each sighting that the setup rests on."""
        shots = [backsight.shot for backsight in self.backsights] + [self.benchmark_shot]
        return [shot for shot in shots if shot is not None]

    def judged_shots(self, readings: Readings) -> Indices:
        """List the shots that orient or check the setup, in both faces, whether or not they were said to."""
        shots = np.array([*self.orienting_shots, *(self.checks.shots if self.checks else ())], np.intp)
        partners = readings.other_face[shots]
        return np.concatenate([shots, partners[partners >= 0]])
