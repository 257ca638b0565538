"""An adjustment as a job keeps it, in radians and metres, and the survey that rests on it."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from collector.fields import Height, Many, Spec, Text
from collector.geodesy.ellipsoid import Array
from collector.survey.adjustment.basis import Basis
from collector.survey.adjustment.standing_doubts import standing_doubts
from collector.survey.flags import NO_FLAGS, Flag, FlagName, named_flags
from collector.survey.observations.uncertainty import Errors, ErrorSource
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import Concern
from collector.survey.setups.solved_setup import AdjustedSetup, Method, Solution

Radians = Annotated[float, Field(ge=-7, le=7)]
Variance = Annotated[float, Field(ge=-1e18, le=1e18)]


class Place(Spec):
    lat: Annotated[float, Field(ge=-np.pi / 2, le=np.pi / 2)]
    lon: Radians
    height: Height
    kind: HeightKind

    def position(self) -> Fix:
        return Fix(self.lat, self.lon, self.height, self.kind)


class StoredMark(Spec):
    name: Text
    place: Place
    covariance: Annotated[tuple[Variance, ...], Field(min_length=6, max_length=6)]  # its lower triangle
    replaces_name: bool  # false for held control, and for a mark whose name has since passed to another
    doubts: Many[FlagName] = ()


class StoredSetup(Spec):
    id: Text
    mark: Annotated[int, Field(ge=0)]  # its place among the marks
    place: Place  # under the instrument, by its height; or its centre, if that height is not known
    is_centre: bool
    orientation: Radians
    method: Method
    covariance: Annotated[tuple[Variance, ...], Field(min_length=10, max_length=10)]  # with the orientation last
    assumptions: dict[FlagName, Text] = Field(default_factory=dict)


class Adjustment(Spec):
    basis: Basis
    marks: Many[StoredMark]
    setups: Many[StoredSetup]
    rests_on_fixed: bool
    degrees_of_freedom: Annotated[int, Field(ge=0)]
    variance_factor: Annotated[float, Field(ge=0)] | None
    passed: bool


def triangle(covariance: Array) -> tuple[float, ...]:
    return tuple(covariance[np.tril_indices(len(covariance))].tolist())


def adjusted_survey(measured: Survey, adjustment: Adjustment, *, out_of_date: bool = False) -> Survey:
    """Setups that it does not include, such as later ones, are worked out from its marks in the usual way."""
    stale = Flag.ADJUSTMENT_OUT_OF_DATE if out_of_date else NO_FLAGS
    places = [
        replace(
            mark.place.position(),
            errors=_errors(ErrorSource.ADJUSTED_MARK, number, mark.covariance, 3),
            rests_on_fixed=adjustment.rests_on_fixed,
            flags=stale | standing_doubts(measured, mark.name, named_flags(mark.doubts)),
        )
        for number, mark in enumerate(adjustment.marks)
    ]
    setups = {
        (setup.id, adjustment.marks[setup.mark].name): AdjustedSetup(
            places[setup.mark],
            replace(places[setup.mark], **dict(setup.place)),
            setup.is_centre,
            setup.orientation,
            _errors(ErrorSource.ADJUSTED_SETUP, number, setup.covariance, 4),
            setup.method,
            [Concern(named_flags([name]), message) for name, message in setup.assumptions.items()],
        )
        for number, setup in enumerate(adjustment.setups)
        if setup.mark < len(places)
    }
    positions = {mark.name: place for mark, place in zip(adjustment.marks, places, strict=True) if mark.replaces_name}
    survey = replace(measured, solution=Solution("adjusted", positions, setups))
    survey.redeclare(measured.declarations)
    return survey


def _errors(source: ErrorSource, number: int, lower: tuple[float, ...], size: int) -> Errors:
    """As if no two marks shared an error, which overstates the error of the line between neighbours."""
    if not any(lower):
        return Errors.none(size)
    covariance = np.zeros((size, size))
    covariance[np.tril_indices(size)] = lower
    variances, axes = np.linalg.eigh(covariance)
    return Errors.of(source, number, np.sqrt(variances.clip(0))).through(axes)
