"""An adjustment as a job keeps it, in radians and metres, and the survey that rests on it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from collector.fields import Height, Many, Spec, Text
from collector.geodesy.ellipsoid import Array
from collector.messages import Message, verbatim
from collector.survey.adjustment.basis import Basis, changes_since, crew_changes_since
from collector.survey.adjustment.standing_doubts import standing_doubts
from collector.survey.crews.naming import Naming
from collector.survey.flags import NO_FLAGS, Flag, FlagName, named_flags
from collector.survey.observations.uncertainty import Errors, ErrorSource
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import Concern
from collector.survey.setups.solved_setup import AdjustedSetup, Method, Solution

Radians = Annotated[float, Field(ge=-7, le=7)]
Variance = Annotated[float, Field(ge=-1e18, le=1e18)]


class StoredPosition(Spec):
    """An adjusted position as a job keeps it, in radians and metres."""

    lat: Annotated[float, Field(ge=-np.pi / 2, le=np.pi / 2)]
    lon: Radians
    height: Height
    kind: HeightKind

    def position(self) -> Fix:
        """Return it as a fix, with no errors."""
        return Fix(self.lat, self.lon, self.height, self.kind)


class StoredMark(Spec):
    """An adjusted mark as a job keeps it."""

    name: Text
    place: StoredPosition
    covariance: Annotated[tuple[Variance, ...], Field(min_length=6, max_length=6)]  # its lower triangle
    replaces_name: bool  # false for held control, and for a mark whose name has since passed to another
    doubts: Many[FlagName] = ()


class StoredSetup(Spec):
    """An adjusted setup as a job keeps it: where its instrument stood, and how it was oriented."""

    id: Text
    mark: Annotated[int, Field(ge=0)]  # its index among the marks
    place: StoredPosition  # under the instrument, by its height; or its centre, if that height is not known
    is_centre: bool
    orientation: Radians
    method: Method
    covariance: Annotated[tuple[Variance, ...], Field(min_length=10, max_length=10)]  # with the orientation last
    assumptions: dict[FlagName, Text] = Field(default_factory=dict)  # in English
    messages: dict[FlagName, dict[str, Any]] = Field(default_factory=dict)  # the same, frozen. Old jobs have none

    def concerns(self) -> list[Concern]:
        """Return what the setup assumed, in words that can be translated if the job kept their ids."""
        return [Concern(named_flags([flag]), self._assumption(flag)) for flag in self.assumptions]

    def _assumption(self, flag: str) -> Message:
        # A client may have stored anything here, and that must not keep the job from opening.
        with suppress(LookupError, TypeError, ValueError, AttributeError):
            return Message.thawed(self.messages[flag])
        return verbatim(self.assumptions[flag])


class Adjustment(Spec):
    """An adjustment as a job keeps it, with what it was computed from and the result of its tests."""

    basis: Basis
    marks: Many[StoredMark]
    setups: Many[StoredSetup]
    rests_on_fixed: bool
    degrees_of_freedom: Annotated[int, Field(ge=0)]
    variance_factor: Annotated[float, Field(ge=0)] | None
    passed: bool
    crews: dict[Text, Basis] = Field(default_factory=dict)  # what each other crew gave to it
    ties: Text = ""  # a digest of the marks that they shared

    def changes_in(self, crews: Sequence[Naming]) -> list[Message]:
        """List in words what has changed since. The first of the `crews` is the job's own."""
        return [*changes_since(self.basis, crews[0].survey), *crew_changes_since(self.crews, self.ties, crews)]


def triangle(covariance: Array) -> tuple[float, ...]:
    """Return the lower triangle of a covariance matrix, row by row."""
    return tuple(covariance[np.tril_indices(len(covariance))].tolist())


def adjusted_survey(
    measured: Survey,
    adjustment: Adjustment,
    *,
    out_of_date: bool = False,
    in_force: bool = True,
    naming: Naming | None = None,
) -> Survey:
    """Return the survey that rests on an adjustment.

    Setups that it does not include, such as later ones, are worked out from its marks in the usual way. If it is in
    force although it failed its tests, all that rests on it is in doubt. `naming` is that of the crew whose
    survey it is.
    """
    naming = naming or Naming(measured)
    doubts = Flag.ADJUSTMENT_OUT_OF_DATE if out_of_date else NO_FLAGS
    if in_force and not adjustment.passed:
        doubts |= Flag.STATION_IN_DOUBT
    own_names = (naming.own(mark.name) for mark in adjustment.marks)
    names = {number: name for number, name in enumerate(own_names) if name is not None}
    declared = {(naming.setup(each.id), naming.of(each.station)): each for each in measured.declarations}

    @cache
    def place(number: int) -> Fix:
        mark = adjustment.marks[number]
        return replace(
            mark.place.position(),
            errors=_errors(ErrorSource.ADJUSTED_MARK, number, mark.covariance, 3),
            rests_on_fixed=adjustment.rests_on_fixed,
            flags=doubts | standing_doubts(measured, names.get(number, mark.name), named_flags(mark.doubts)),
        )

    setups = {
        (own.id, own.station): AdjustedSetup(
            place(setup.mark),
            replace(place(setup.mark), **dict(setup.place)),
            setup.is_centre,
            setup.orientation,
            _errors(ErrorSource.ADJUSTED_SETUP, number, setup.covariance, 4),
            setup.method,
            setup.concerns(),
        )
        for number, setup in enumerate(adjustment.setups)
        if setup.mark < len(adjustment.marks) and (own := declared.get((setup.id, adjustment.marks[setup.mark].name)))
    }
    positions = {own: place(number) for number, own in names.items() if adjustment.marks[number].replaces_name}
    survey = replace(measured, solution=Solution("adjusted", positions, setups))
    survey.redeclare(measured.declarations)
    return survey


def _errors(source: ErrorSource, number: int, lower: tuple[float, ...], size: int) -> Errors:
    """Rebuild errors from a stored covariance, as if no two marks shared one.

    That overstates the error of the line between neighbours.
    """
    if not any(lower):
        return Errors.none(size)
    covariance = np.zeros((size, size))
    covariance[np.tril_indices(size)] = lower
    return Errors.with_covariance(source, number, covariance)
