"""What is to be adjusted: points, how well each coordinate is known, and the readings between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array

Indices = NDArray[np.intp]

# The sigmas of a coordinate that may not move, and of one that is only a start value.
HELD = 0.0
FREE = math.inf


class Kind(IntEnum):
    DIRECTION = 0  # a circle reading; its circle's orientation is an unknown
    ANGLE = 1  # clockwise from the backsight to the target
    AZIMUTH = 2  # geodetic, so free of the deflection
    ZENITH = 3  # as read in face 1, refraction and all
    SLOPE_DISTANCE = 4
    HORIZONTAL_DISTANCE = 5  # in the instrument's own horizontal plane


class Observation(NamedTuple):
    """One reading, in radians or metres. Points are given by their place in the network's list."""

    kind: Kind
    station: int
    target: int
    value: float
    sigma: float
    instrument_height: float = 0.0
    target_height: float = 0.0
    circle: int = 0  # of a direction: those with the same number share an orientation
    backsight: int = -1  # of an angle
    backsight_height: float = 0.0


_COLUMNS = np.dtype([(name, float if kind is float else np.intp) for name, kind in Observation.__annotations__.items()])


@dataclass(frozen=True, eq=False)
class Network:
    names: Sequence[str]
    positions: Array  # (points, 3): the marks in the earth model's coordinates, given or approximate
    sigmas: Array  # (points, 3): east, north and up. HELD, FREE, or the sigma of weighted control
    observations: Sequence[Observation]

    @cached_property
    def columns(self) -> NDArray[np.void]:
        """The observations as a table, with a column for each of their fields."""
        return np.array(list(self.observations), dtype=_COLUMNS)


class Unsolvable(UserError):
    """The readings do not determine the points, or contradict each other too much to settle."""
