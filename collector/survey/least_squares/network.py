"""What is to be adjusted: points, how well each coordinate is known, and the readings between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import Listed, Message, message, remedy
from collector.survey.least_squares.correlation import Correlation, Entries, decorrelation
from collector.survey.least_squares.correlation import Indices as Indices

# The sigmas of a coordinate that may not move, and of one that is only a start value.
HELD = 0.0
FREE = math.inf


class Kind(IntEnum):
    """What an observation measures."""

    DIRECTION = 0  # a circle reading; its circle's orientation is an unknown
    ANGLE = 1  # clockwise from the backsight to the target
    AZIMUTH = 2  # geodetic, so free of the deflection
    ZENITH = 3  # as read in face 1, refraction and all
    SLOPE_DISTANCE = 4
    HORIZONTAL_DISTANCE = 5  # in the instrument's own horizontal plane
    EAST = 6  # these three are the line's components in the station's frame
    NORTH = 7
    UP = 8
    CIRCLE_NORTH = 9  # what a circle reads towards the instrument's north; its target is the station
    BASELINE_EAST = 10  # these three are the line's components along an axis that is fixed to the Earth
    BASELINE_NORTH = 11
    BASELINE_UP = 12
    GIVEN_EAST = 13  # these three are a point's own coordinates along such an axis; its target is the station
    GIVEN_NORTH = 14
    GIVEN_UP = 15


COMPONENTS = (Kind.EAST, Kind.NORTH, Kind.UP)
BASELINE = (Kind.BASELINE_EAST, Kind.BASELINE_NORTH, Kind.BASELINE_UP)
GIVEN = (Kind.GIVEN_EAST, Kind.GIVEN_NORTH, Kind.GIVEN_UP)
LENGTHS = (Kind.SLOPE_DISTANCE, Kind.HORIZONTAL_DISTANCE, *COMPONENTS, *BASELINE, *GIVEN)
ONLY_OF_HEIGHT = (Kind.UP, Kind.BASELINE_UP, Kind.GIVEN_UP)
OF_HEIGHT = (Kind.ZENITH, Kind.SLOPE_DISTANCE, *ONLY_OF_HEIGHT)
ON_CIRCLE = (Kind.DIRECTION, Kind.CIRCLE_NORTH)


class NetworkObservation(NamedTuple):
    """One reading, in radians or metres. Points are given by their index in the network's list."""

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
    axis_x: float = 0.0  # of a baseline's component or a given coordinate: a unit vector of the earth model
    axis_y: float = 0.0
    axis_z: float = 0.0

    def along(self, axis: Array) -> "NetworkObservation":
        """Return it as measured along this unit vector."""
        return self._replace(axis_x=float(axis[0]), axis_y=float(axis[1]), axis_z=float(axis[2]))


_COLUMNS = np.dtype(
    [(name, float if kind is float else np.intp) for name, kind in NetworkObservation.__annotations__.items()]
)


@dataclass(frozen=True, eq=False)
class Network:
    """The points and the observations that are solved together."""

    names: Sequence[str]
    positions: Array  # (points, 3): the marks in the earth model's coordinates, given or approximate
    sigmas: Array  # (points, 3): east, north and up. HELD, FREE, or the sigma of weighted control
    observations: Sequence[NetworkObservation]
    correlations: Sequence[Correlation] = ()  # their rows count the observations, and then the weighted coordinates

    @cached_property
    def decorrelation(self) -> Entries | None:
        """Return the matrix that makes the rows independent, or None if they are."""
        return decorrelation(self.correlations, len(self.observations) + len(self.weighted))

    def keeping(self, kept: NDArray[np.bool_]) -> "Network":
        """Return the network with only the observations that are marked."""
        rows = np.concatenate([kept, np.ones(len(self.weighted), bool)])
        numbers = np.cumsum(rows) - 1
        correlations = (correlation.among(rows, numbers) for correlation in self.correlations)
        return replace(
            self,
            observations=[self.observations[row] for row in np.flatnonzero(kept).tolist()],
            correlations=[correlation for correlation in correlations if len(correlation.rows) > 1],
        )

    @cached_property
    def columns(self) -> NDArray[np.void]:
        """Return the observations as a table, with a column for each of their fields."""
        return np.array(list(self.observations), dtype=_COLUMNS)

    @property
    def weighted(self) -> Indices:
        """Return the indices of the coordinates of weighted control. Point i has 3i to 3i + 2."""
        return np.flatnonzero((self.sigmas != HELD) & (self.sigmas != FREE))


class Unsolvable(UserError):
    """The readings do not determine the points, or contradict each other too much to settle."""


class Diverges(Unsolvable):
    """The iteration does not settle, because readings contradict each other."""


_ADD_READINGS = remedy("least_squares.add_readings", "Add readings, or hold more control.")
_ADD_HEIGHTS = remedy("least_squares.add_heights", "Their heights are loose: add zenith angles, or hold a height.")


class NotFixed(Unsolvable):
    """The readings leave the points in `names` free to move."""

    def __init__(self, names: Sequence[str], advice: Message = _ADD_READINGS) -> None:
        self.names, self._advice = list(dict.fromkeys(names)), advice
        self.loose = np.empty((0, 3), bool)  # of each point of the network, where that is known
        super().__init__(
            message(
                "least_squares.not_fixed",
                "The readings do not fix {names}.",
                names=Listed(self.names, 30),
                remedy=advice,
            )
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return NotFixed, (self.names, self._advice)

    @classmethod
    def of(cls, network: Network, parameters: Indices) -> "NotFixed":
        """Make the error for the points to which these loose parameters belong."""
        loose = np.isin(np.arange(network.sigmas.size), parameters).reshape(-1, 3)
        names = [network.names[point] for point in np.flatnonzero(loose.any(axis=1)).tolist()]
        error = cls(names, _ADD_READINGS if loose[:, :2].any() else _ADD_HEIGHTS)
        error.loose = loose
        return error
