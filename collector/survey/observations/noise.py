"""The one test of whether two measurements agree: within the job's tolerance, or within their own noise."""

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array, Values
from collector.survey.observations.reduction import Sightings
from collector.survey.observations.uncertainty import (
    Errors,
    mark_sigmas,
    or_zero,
    reading_jacobian,
    reading_sigmas,
    stacked,
)
from collector.survey.spec import Accuracy, Tolerances

# Noise exceeds either once in 16,000 times. Three sigmas would be too few: a day has hundreds of comparisons, and
# one false alarm on a backsight flags every later station.
SIGMAS_ON_A_LINE = 4.0
SIGMAS_IN_A_PLANE = 4.4


def exceeds(miss: Values, tolerance: float, variance: Values) -> NDArray[np.bool_]:
    """Tell which misses in one dimension are beyond both the tolerance and the noise. An unknown one is not."""
    return np.asarray(np.abs(miss) > np.fmax(tolerance, SIGMAS_ON_A_LINE * np.sqrt(variance)))


def sigmas_in_plan(east: Values, north: Values, covariance: Array) -> Array:
    """Measure horizontal misses in the standard deviations of their error ellipses."""
    miss = or_zero(np.stack([east, north], axis=-1))
    weights = np.linalg.inv(or_zero(covariance[..., :2, :2]) + 1e-12 * np.eye(2))
    return np.asarray(np.sqrt(np.einsum("...i,...ij,...j", miss, weights, miss)))


def disagree(east: Values, north: Values, up: Values, covariance: Array, limits: Tolerances) -> NDArray[np.bool_]:
    """Tell which differences of position, with these covariances, are beyond both the tolerances and the noise."""
    aside = (np.hypot(east, north) > limits.horizontal) & (sigmas_in_plan(east, north, covariance) > SIGMAS_IN_A_PLANE)
    return np.asarray(aside | exceeds(up, limits.vertical, covariance[..., 2, 2]))


def sighting_covariances(accuracy: Accuracy, sightings: Sightings, sight: Array) -> Array:
    """Give what the readings and the pole add to each sighting's covariance, apart from its setup's errors."""
    own = reading_jacobian(sight) * reading_sigmas(accuracy, sightings.slope, sightings.faces)[:, None]
    return np.asarray(own @ own.swapaxes(1, 2) + np.diag(mark_sigmas(accuracy) ** 2))


def joint_covariance(one: Errors, other: Errors) -> Array:
    """Give the covariance of both sets of quantities together, so that what they share cancels in a difference."""
    return stacked(one, other).covariance
