"""What GNSS processing gives a job: baselines between its points, and the covariances of control."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from collector.fields import Name, Number, Positive, Spec
from collector.geodesy.ellipsoid import Array
from collector.messages import Key, Listed, message

MAX_BASELINES = 20_000
CONTROL_COVARIANCES = ("covariance_east_north", "covariance_east_up", "covariance_north_up")
Component = Annotated[Number, Field(ge=-1.3e7, le=1.3e7)]  # no two places on the Earth are further apart

_LEAST_SIGMA = 1e-6  # metres: less is no weight that a solution can bear beside a total station's


def covariance_matrix(sigmas: Sequence[float | None], between: Sequence[float | None]) -> Array:
    """Build a covariance matrix from three sigmas, and the covariances of the pairs 1-2, 1-3 and 2-3."""
    matrix = np.diag([(sigma or 0.0) ** 2 for sigma in sigmas])
    matrix[[0, 0, 1], [1, 2, 2]] = matrix[[1, 2, 2], [0, 0, 1]] = [value or 0.0 for value in between]
    return matrix


def check_covariance(name: str, matrix: Array) -> None:
    """Refuse covariances that no errors with these sigmas could have. A coordinate with no sigma is held."""
    sigmas = np.sqrt(matrix.diagonal())
    free = sigmas >= _LEAST_SIGMA
    coefficients = matrix[np.ix_(free, free)] / sigmas[free] / sigmas[free, None]
    if np.triu(matrix, 1)[~np.outer(free, free)].any() or np.linalg.eigvalsh(coefficients).min(initial=1) < 1e-9:
        raise ValueError(
            message(
                "baselines.not_a_covariance",
                "the covariances of {name} are too large for its sigmas: give sigmas in metres and covariances in "
                "square metres, with all their digits",
                name=name,
            )
        )


class BaselineSpec(Spec):
    """A GNSS baseline from mark to mark: the rover's geocentric coordinates less the base's, in metres."""

    name: Name | None = None  # left out, it is named after its ends
    base: Name
    rover: Name
    dx: Component
    dy: Component
    dz: Component
    sigma: Positive | None = None  # of each component that has none of its own
    sigma_x: Positive | None = None
    sigma_y: Positive | None = None
    sigma_z: Positive | None = None
    covariance_xy: Number | None = None
    covariance_xz: Number | None = None
    covariance_yz: Number | None = None

    @property
    def vector(self) -> Array:
        return np.array([self.dx, self.dy, self.dz])

    @property
    def covariance(self) -> Array:
        sigmas = [sigma or self.sigma for sigma in (self.sigma_x, self.sigma_y, self.sigma_z)]
        return covariance_matrix(sigmas, (self.covariance_xy, self.covariance_xz, self.covariance_yz))

    @model_validator(mode="after")
    def _can_be_adjusted(self) -> Self:
        if self.base == self.rover:
            raise ValueError(
                message("baselines.one_end", "a baseline begins and ends at {name}: check its names", name=self.base)
            )
        name = self.name or f"{self.base}-{self.rover}"
        if (self.covariance.diagonal() < _LEAST_SIGMA**2).any():
            raise ValueError(
                message(
                    "baselines.no_sigma",
                    "baseline {name} has no accuracy: give {sigma}, or {each}",
                    name=name,
                    sigma=Key("sigma"),
                    each=Listed(map(Key, ("sigma_x", "sigma_y", "sigma_z"))),
                )
            )
        check_covariance(name, self.covariance)
        return self


def by_name(baselines: Iterable[BaselineSpec]) -> dict[str, BaselineSpec]:
    """Give each baseline of a list a name of its own: `A-B`, and `A-B (2)` for a second session of that line."""
    named: dict[str, BaselineSpec] = {}
    repeats: Counter[str] = Counter()
    for baseline in baselines:
        name = stem = baseline.name or f"{baseline.base}-{baseline.rover}"[:190]
        while name in named:
            repeats[stem] += 1
            name = f"{stem[:190]} ({repeats[stem] + 1})"
        named[name] = baseline.model_copy(update={"name": name})
    return named
