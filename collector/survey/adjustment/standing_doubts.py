"""Which of the doubts that an adjustment was stored with still stand."""

import numpy as np

from collector.errors import UserError
from collector.survey.flags import Flag
from collector.survey.points.named_points import find_point
from collector.survey.setups.chain import Survey
from collector.survey.setups.reading_doubts import sighting_doubts


def standing_doubts(measured: Survey, name: str, stored: Flag) -> Flag:
    """Keep those of a mark's doubts that the job still has. Settling one moves nothing, so the adjustment stays."""
    if not stored:
        return stored
    try:
        now = find_point(measured, name).flags
    except UserError:
        return stored
    if now:
        return stored
    shots = measured.readings.named(name, slice(0, len(measured.readings)))
    for setup, where in measured.by_setup(shots):
        flags = setup.flags_of(shots[where]) | sighting_doubts(measured, setup, shots[where])
        now |= Flag(int(np.bitwise_or.reduce(flags)))
    return stored & now
