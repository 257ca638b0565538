"""What is doubtful about readings themselves, however good their setup is."""

import numpy as np
from numpy.typing import NDArray

from collector.survey.flags import Flag
from collector.survey.observations.noise import exceeds
from collector.survey.observations.readings import Indices
from collector.survey.observations.reduction import SAME_HEIGHT, as_read, face_errors, other_faces, value_doubts
from collector.survey.observations.uncertainty import ARCSECOND, mark_sigmas, reading_sigmas
from collector.survey.setups.solved_setup import SolvedSetup, Surroundings


def shot_doubts(around: Surroundings, setup: SolvedSetup, shots: Indices) -> NDArray[np.int64]:
    """Give each reading's own flags, less those that the operator has accepted."""
    flags = value_doubts(around.readings, shots, setup.declaration)
    flags[faces_disagree(around, setup, shots)] |= int(Flag.FACES_DISAGREE)
    return flags


def sighting_doubts(around: Surroundings, setup: SolvedSetup, shots: Indices) -> NDArray[np.int64]:
    """Give the flags of each reading together with those of its other face, since their mean is what is used."""
    others, flags = other_faces(around.readings, shots, setup.span), shot_doubts(around, setup, shots)
    return flags if (others == shots).all() else flags | shot_doubts(around, setup, others)


def faces_disagree(around: Surroundings, setup: SolvedSetup, shots: Indices) -> NDArray[np.bool_]:
    """Tell which shots differ from their other face, in what was read or in the heights and offsets given with it."""
    readings, limits = around.readings, around.settings.tolerances
    others = other_faces(readings, shots, setup.span)
    if (others == shots).all():
        return np.zeros(len(shots), np.bool_)
    one, two = as_read(readings, shots, setup.declaration), as_read(readings, others, setup.declaration)
    errors = face_errors(readings, shots, setup.declaration, setup.span)
    # The pole may be plumbed anew between the faces, which on a short sight is a large angle.
    across, _, up = mark_sigmas(around.accuracy)
    angle, _, distance = reading_sigmas(around.accuracy, one.slope).T
    length = np.nan_to_num(np.maximum(np.fmax(one.slope, two.slope), 1.0), nan=np.inf)
    read = exceeds(errors.collimation, limits.face_arcsec * ARCSECOND, (angle**2 + (across / length) ** 2) / 2)
    read |= exceeds(errors.vertical_index, limits.face_arcsec * ARCSECOND, (angle**2 + (up / length) ** 2) / 2)
    read |= exceeds(errors.distance, limits.horizontal, 2 * (distance**2 + across**2))
    heights = np.abs([one.target_height - two.target_height, one.instrument_height - two.instrument_height])
    offsets = (one.offsets * two.offsets != 0) & (one.offsets != two.offsets)
    is_accepted = (readings.accepted[shots] | readings.accepted[others]) & int(Flag.FACES_DISAGREE) != 0
    return np.asarray((read | (heights > SAME_HEIGHT).any(axis=0) | offsets.any(axis=1)) & ~is_accepted)
