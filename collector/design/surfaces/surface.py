"""A surface as the job now stands, with what is doubtful about it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from collector.design.drawing_plane import HeightName
from collector.design.surfaces.tin import Tin
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import Message

ProblemKind = Literal[
    "crossing_breaklines",
    "two_heights",
    "spike",
    "no_height",
    "mixed_heights",
    "open_edge",
    "no_position",
    "not_ground",
    "unused",
    "flagged",
]
NOWHERE: Array = np.empty((0, 2))


class TooFewPoints(UserError):
    """A surface has no face as yet. More shots may give it some."""


class SurfaceProblem(NamedTuple):
    """Something that the surveyor should look at, or that was left out."""

    kind: ProblemKind
    said: Message
    names: list[str]  # of its points
    places: Array = NOWHERE  # east and north, in metres


@dataclass(frozen=True)
class Surface:
    """A triangulation on the job's grid, in metres. It has at least one face."""

    name: str
    tin: Tin
    height: HeightName
    points: int  # that it was made from
    flags: int = 0  # of all those points
    problems: tuple[SurfaceProblem, ...] = ()
    breaklines: int = 0

    def height_at(self, east: float, north: float) -> float | None:
        """Give the height at a place, or None outside the surface and in its holes."""
        height = float(self.tin.heights(np.array([east]), np.array([north]))[0])
        return None if np.isnan(height) else height
