"""Between a reading and the instrument's reduced values, by the formula that it is believed to use."""

import math

# Curvature less refraction, with the instrument's fixed k = 0.13 and R = 6,370 km.
_RISE_PER_SQUARE_METRE = (1 - 0.13) / (2 * 6_370_000)


def reduce(slope_distance: float, zenith: float) -> tuple[float, float]:
    """The horizontal distance HD and the height difference h, from the telescope to the prism."""
    level = abs(slope_distance * math.sin(zenith))
    return level, slope_distance * math.cos(zenith) + _RISE_PER_SQUARE_METRE * level**2


def recover(level: float, rise: float) -> tuple[float, float]:
    """The slope distance and the face 1 zenith angle that `reduce` turns into these."""
    up = rise - _RISE_PER_SQUARE_METRE * level**2
    return math.hypot(level, up), math.atan2(level, up)
