"""Readings made ready to use: in face 1, corrected, with the heights that hold, and faces meaned."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array, vectors
from collector.geodesy.polar import signed, to_face_one
from collector.notation import TALLEST_POLE
from collector.survey.flags import FROM_DECODER, Flag
from collector.survey.observations.readings import Column, Indices, Readings
from collector.survey.setups.declaration import SetupDeclaration

SAME_HEIGHT = 0.0005


class Sightings(NamedTuple):
    """Readings as arrays, reduced to face 1, with the heights and offsets that go with them."""

    hz: Array
    zenith: Array
    slope: Array
    target_height: Array
    instrument_height: Array
    offsets: Array  # out, right, up
    faces: Array  # how many readings each is the mean of


class HeightSources(NamedTuple):
    """What each source gives for some shots. The first that is known holds."""

    operator: Array | None  # None in a job where the operator has typed none
    instrument: Array
    setup: float | None

    def held(self) -> Array:
        """Give the height that counts for each shot."""
        heights = self.instrument
        if self.setup is not None:
            heights = np.where(np.isnan(heights), self.setup, heights)
        return heights if self.operator is None else np.where(np.isnan(self.operator), heights, self.operator)

    def sources(self) -> list[str | None]:
        """Say where each shot's height comes from."""
        otherwise = None if self.setup is None else "setup"
        operator = [math.nan] * len(self.instrument) if self.operator is None else self.operator.tolist()
        return [
            "operator" if math.isfinite(typed) else "instrument" if math.isfinite(sent) else otherwise
            for typed, sent in zip(operator, self.instrument.tolist(), strict=True)
        ]


def target_heights(readings: Readings, shots: Indices, declaration: SetupDeclaration) -> HeightSources:
    """Find each shot's target height.

    The operator's counts first, then one that the stream gave during the setup, then the setup's, and last the stream's
    older one.
    """
    sent = readings.target_height[shots]
    if declaration.target_height is not None:
        sent = np.where(readings.height_stated_at[shots] >= declaration.began, sent, np.nan)
    return HeightSources(_typed(readings.typed_target_height, shots), sent, declaration.target_height)


def instrument_heights(readings: Readings, shots: Indices, declaration: SetupDeclaration) -> HeightSources:
    """Find each shot's instrument height: the operator's for that shot, else the setup's, else the stream's."""
    sent = readings.instrument_height[shots] if declaration.instrument_height is None else np.full(len(shots), np.nan)
    return HeightSources(_typed(readings.typed_instrument_height, shots), sent, declaration.instrument_height)


def _typed(heights: Column, shots: Indices) -> Array | None:
    return None if heights.is_unused else heights[shots]


def decoder_flags(readings: Readings, shots: Indices, declaration: SetupDeclaration) -> NDArray[np.int64]:
    """Give the decoder's doubts as flags.

    A lost height or station record is no concern where the job or the operator supplies the value.
    """
    if readings.doubts.is_unused:
        return np.zeros(len(shots), np.int64)
    flags: NDArray[np.int64] = readings.doubts[shots].astype(np.int64) & int(FROM_DECODER)
    flags[np.isfinite(readings.typed_target_height[shots])] &= ~int(Flag.TARGET_HEIGHT_IN_DOUBT)
    self_sufficient = (
        declaration.source != "instrument"
        and declaration.coordinates is None
        and declaration.instrument_height is not None
    )
    if self_sufficient:
        flags &= ~int(Flag.SETUP_RECORD_LOST)
    elif declaration.unmoved_to:
        flags[shots < declaration.unmoved_to] &= ~int(Flag.SETUP_RECORD_LOST)
    return flags


def corrected_distances(readings: Readings, shots: Indices) -> Array:
    """Give slope distances with their corrections for scale, weather and prism."""
    slope = readings.slope_distance[shots]
    if not (readings.own_ppm.is_unused and readings.own_prism_constant.is_unused):
        slope = (slope + readings.own_prism_constant[shots]) * (1 + readings.own_ppm[shots] * 1e-6)
    if readings.added_ppm.is_unused and readings.added_distance.is_unused:
        return np.asarray(slope * readings.scale)
    slope = slope * (readings.scale + readings.added_ppm[shots] * 1e-6)
    return np.asarray(slope + readings.added_distance[shots])


def as_read(readings: Readings, shots: Indices, declaration: SetupDeclaration) -> Sightings:
    """Reduce each reading by itself, without its other face."""
    hz, zenith = to_face_one(readings.hz[shots], readings.zenith[shots])
    if declaration.collimation:
        hz = hz + np.where(readings.zenith[shots] > math.pi, declaration.collimation, -declaration.collimation)
    return Sightings(
        hz,
        zenith,
        corrected_distances(readings, shots),
        target_heights(readings, shots, declaration).held(),
        instrument_heights(readings, shots, declaration).held(),
        _offsets(readings, shots),
        np.ones(len(shots)),
    )


def _offsets(readings: Readings, shots: Indices) -> Array:
    out, right, up = readings.offset_out, readings.offset_right, readings.offset_up
    if out.is_unused and right.is_unused and up.is_unused:
        return np.zeros((len(shots), 3))
    return vectors(out[shots], right[shots], up[shots])


def other_faces(readings: Readings, shots: Indices, span: slice) -> Indices:
    """Give each shot's other face within its setup, or the shot itself."""
    if readings.other_face.is_unused:
        return shots
    other = readings.other_face[shots]
    return np.where((other >= span.start) & (other < span.stop), other, shots)


def meaned(readings: Readings, shots: Indices, declaration: SetupDeclaration, span: slice) -> Sightings:
    """Reduce each reading to its mean with its other face, where it has one."""
    one = as_read(readings, shots, declaration)
    others = other_faces(readings, shots, span)
    if (others == shots).all():
        return one
    two = as_read(readings, others, declaration)
    # An offset is typed for one reading, but both faces sight the same prism.
    offsets_given = (one.offsets != 0).astype(int) + (two.offsets != 0)
    return Sightings(
        one.hz + signed(two.hz - one.hz) / 2,
        (one.zenith + two.zenith) / 2,
        _mean(one.slope, two.slope),
        _mean(one.target_height, two.target_height),
        _mean(one.instrument_height, two.instrument_height),
        (one.offsets + two.offsets) / np.maximum(offsets_given, 1),
        1.0 + (others != shots),
    )


def _mean(one: Array, two: Array) -> Array:
    return np.asarray((np.fmax(one, two) + np.fmin(one, two)) / 2)  # of those that are known


class FaceErrors(NamedTuple):
    """Half the difference of face 1 less face 2, and the whole for distances. NaN for a lone face."""

    collimation: Array
    vertical_index: Array
    distance: Array


def face_errors(readings: Readings, shots: Indices, declaration: SetupDeclaration, span: slice) -> FaceErrors:
    """Compare each reading with its other face, for collimation, vertical index and distance."""
    others = other_faces(readings, shots, span)
    one, two = as_read(readings, shots, declaration), as_read(readings, others, declaration)
    sign = np.where(others == shots, np.nan, np.where(readings.zenith[shots] > math.pi, -1.0, 1.0))
    collimation = (signed(one.hz - two.hz) + 2 * sign * declaration.collimation) * np.sin(one.zenith) / 2
    return FaceErrors(sign * collimation, sign * (one.zenith - two.zenith) / 2, sign * (one.slope - two.slope))


def value_doubts(readings: Readings, shots: Indices, declaration: SetupDeclaration) -> NDArray[np.int64]:
    """Flag the readings whose heights, code or corrections are in doubt."""
    flags = decoder_flags(readings, shots, declaration)
    if not readings.typed_target_height.is_unused:
        overruled = np.abs(readings.typed_target_height[shots] - readings.target_height[shots]) > SAME_HEIGHT
        flags[overruled & ~readings.typed_is_settled[shots]] |= int(Flag.TARGET_HEIGHT_CONFLICT)
    flags[_instrument_height_conflicts(readings, shots, declaration)] |= int(Flag.INSTRUMENT_HEIGHT_CONFLICT)
    for heights in (target_heights(readings, shots, declaration), instrument_heights(readings, shots, declaration)):
        is_tall = np.abs(heights.instrument) > TALLEST_POLE
        flags[is_tall if heights.operator is None else is_tall & np.isnan(heights.operator)] |= int(
            Flag.UNLIKELY_HEIGHT
        )
    return np.asarray((flags | readings.raised[shots]) & ~readings.accepted[shots])


def _instrument_height_conflicts(
    readings: Readings, shots: Indices, declaration: SetupDeclaration
) -> NDArray[np.bool_]:
    """Tell which shots came with another instrument height than the setup's.

    Overruling the instrument's height settles the one that it gave then, and no other that it gives later.
    """
    if declaration.instrument_height is None or readings.instrument_height.is_unused:
        return np.zeros(len(shots), np.bool_)
    sent = readings.instrument_height[shots]
    differs = (np.abs(sent - declaration.instrument_height) > SAME_HEIGHT) & np.isnan(
        readings.typed_instrument_height[shots]
    )
    if declaration.began <= (seen := readings.index_of(declaration.height_settled_to)) < len(readings):
        is_as_seen = np.abs(sent - readings.instrument_height[min(seen, declaration.stop - 1)]) <= SAME_HEIGHT
        differs &= (readings.number_of(shots) > declaration.height_settled_to) & ~is_as_seen
    return np.asarray(differs)
