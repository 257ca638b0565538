"""An oriented instrument: from readings to points, and from a point back to the reading."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array, Ellipsoid, Values
from collector.geodesy.frame import Deflection, LocalFrame
from collector.geodesy.polar import Polar, local_to_polar, polar_to_local, refraction_angle
from collector.survey.observations.reduction import Sightings
from collector.survey.observations.uncertainty import (
    Errors,
    ErrorSource,
    mark_sigmas,
    or_zero,
    reading_jacobian,
    reading_sigmas,
    setup_jacobian,
)
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.spec import Accuracy


class GroundPoints(NamedTuple):
    """Ground points."""

    lat: Array
    lon: Array
    height: Array
    kind: NDArray[np.int8]
    sight: Array  # from the instrument, in its own frame


@dataclass(frozen=True, eq=False)
class OrientedInstrument:
    """An instrument whose position and orientation are known, so that its readings can be placed."""

    ellipsoid: Ellipsoid
    mark: Fix
    deflection: Deflection
    refraction: float
    accuracy: Accuracy
    orientation: float  # the azimuth of the circle's zero, in the instrument's frame
    errors: Errors  # of the instrument's east, north, up and orientation
    rests_on_fixed: bool
    # Set when sights fixed the instrument's own height and nobody measured down to the mark.
    # `mark` is then the instrument's centre, and shots have heights of this kind.
    centre_kind: HeightKind | None = None

    @cached_property
    def frame(self) -> LocalFrame:
        return LocalFrame.at(self.ellipsoid, self.mark.lat, self.mark.lon, self.mark.height, self.deflection)

    @cached_property
    def radius(self) -> float:
        return float(self.ellipsoid.mean_radius(self.mark.lat))

    @cached_property
    def covariance(self) -> Array:
        return self.errors.covariance

    @property
    def height_kind(self) -> HeightKind:
        return self.mark.kind if self.centre_kind is None else self.centre_kind

    def lift(self, instrument_height: Values) -> Array:
        """Give the height from `mark` to the instrument's centre."""
        return np.asarray(instrument_height) if self.centre_kind is None else np.zeros(np.shape(instrument_height))

    def place(self, sightings: Sightings) -> GroundPoints:
        """Turn readings into points. This is the only function that does, for a new shot or for a whole job."""
        azimuth = sightings.hz + self.orientation
        bend = refraction_angle(sightings.zenith, sightings.slope, self.refraction, self.radius)
        sight = polar_to_local(azimuth, sightings.zenith + bend, sightings.slope)
        out, right, up = sightings.offsets.T
        if out.any() or right.any():
            sight[:, 0] += out * np.sin(azimuth) + right * np.cos(azimuth)
            sight[:, 1] += out * np.cos(azimuth) - right * np.sin(azimuth)
        lift = self.lift(sightings.instrument_height)
        local = sight.copy()
        local[:, 2] += or_zero(lift)
        lat, lon, height = self.ellipsoid.to_geodetic(self.frame.to_geocentric(local))
        known = np.isfinite(lift + sightings.target_height + height)
        # The pole stands on its own plumb line, not on the station's.
        height = height - or_zero(sightings.target_height) + up
        return GroundPoints(lat, lon, height, known * np.int8(self.height_kind), sight)

    def aim(self, lat: Values, lon: Values, prism_height: Values, instrument_height: Values = 0.0) -> Polar:
        """Give the azimuth in the instrument's frame, and the zenith angle and distance that it would show."""
        local = self.frame.to_local(self.ellipsoid.to_geocentric(lat, lon, prism_height))
        local[..., 2] -= or_zero(self.lift(instrument_height))
        chord = local_to_polar(local)
        bend = refraction_angle(chord.zenith, chord.distance, self.refraction, self.radius)
        return Polar(chord.azimuth, chord.zenith - bend, chord.distance)

    def covariances(self, sightings: Sightings, placed: GroundPoints) -> Array:
        """Give the covariances of placed sightings, as (n, 3, 3) in east, north and up."""
        # With the sightings on the last axis, numpy works along long rows and not along many rows of three.
        jacobian = np.ascontiguousarray(reading_jacobian(placed.sight).transpose(1, 2, 0))
        own = jacobian * reading_sigmas(self.accuracy, sightings.slope, sightings.faces).T
        # The same as setup_jacobian on either side of the setup's covariance. An orientation turns a point as Hz does.
        shared, turn = self.covariance, jacobian[:, 0]
        mixed = turn[:, None] * (shared[3, :3, None] + turn * (shared[3, 3] / 2))
        total = np.einsum("ikn,jkn->ijn", own, own) + mixed + mixed.swapaxes(0, 1)
        return np.asarray(total.transpose(2, 0, 1) + (shared[:3, :3] + np.diag(mark_sigmas(self.accuracy) ** 2)))

    def reading_errors(self, shot: int, sighting: Sightings) -> Errors:
        """Give the errors of one sighting's two angles and distance."""
        return Errors.of(ErrorSource.READING, shot, reading_sigmas(self.accuracy, sighting.slope, sighting.faces)[0])

    def position(self, shot: int, sighting: Sightings) -> Fix:
        """Compute one sighting's point, with its errors kept apart so that more can be built on it."""
        placed = self.place(sighting)
        errors = (
            self.reading_errors(shot, sighting).through(reading_jacobian(placed.sight)[0])
            + Errors.of(ErrorSource.POLE, shot, mark_sigmas(self.accuracy))
            + self.errors.through(setup_jacobian(placed.sight)[0])
        )
        lat, lon, height = float(placed.lat[0]), float(placed.lon[0]), float(placed.height[0])
        return Fix(lat, lon, height, HeightKind(placed.kind[0]), errors, self.rests_on_fixed, shot=shot)
