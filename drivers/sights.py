"""A sight's limits, and the way between a reading and the values that an instrument reduces it to."""

import math

from collector.messages import message
from drivers.parser import Damaged

# Metres, far beyond real use.
LONGEST_SIGHT = 20_000
LARGEST_POLE_VALUE = 100  # a prism constant, an offset, or a height that has no decimal point
# An operator may key millimetres for metres. The reading is sound all the same, and its height can be corrected,
# so a well-formed pole or instrument height is decoded up to this. Judging it is left to whoever uses the shot.
LARGEST_TYPED_HEIGHT = 100_000

# Curvature less refraction, with the k = 0.13 and R = 6,370 km that instruments are believed to use.
_RISE_PER_SQUARE_METRE = (1 - 0.13) / (2 * 6_370_000)
_STEEPEST_SINE = 0.05  # nearer the vertical, a horizontal distance says little about the slope distance


def reduce(slope_distance: float, zenith: float) -> tuple[float, float]:
    """Return the horizontal distance and the height difference, from the telescope to the prism."""
    level = abs(slope_distance * math.sin(zenith))
    return level, slope_distance * math.cos(zenith) + _RISE_PER_SQUARE_METRE * level**2


def recover(level: float, rise: float) -> tuple[float, float]:
    """Return the slope distance and the face 1 zenith angle that `reduce` turns into these."""
    up = rise - _RISE_PER_SQUARE_METRE * level**2
    return math.hypot(level, up), math.atan2(level, up)


def slope_from_level(level: float, zenith: float) -> float:
    """Return the slope distance for a horizontal one. Raises Damaged if the sight is too steep to tell it."""
    sine = abs(math.sin(zenith))
    if sine < _STEEPEST_SINE:
        raise Damaged(
            message(
                "records.too_steep", "the sight is too steep for a horizontal distance alone: record the slope distance"
            )
        )
    return level / sine
