"""What a surface is made from: the ground points and the lines that its definition chooses."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.design.drawing_plane import HeightName
from collector.design.surfaces.surface import SurfaceProblem
from collector.geodesy.ellipsoid import Array


class GroundLine(NamedTuple):
    """A breakline or the edge of an area, with its arcs as chords. A closed one ends on its first vertex."""

    name: str
    vertices: Array  # east, north and height in metres; the height may be NaN
    flags: int = 0


class Ground(NamedTuple):
    """A copy of all that one surface needs of a job, so that it can be triangulated on any thread."""

    name: str
    height: HeightName
    names: list[str]
    points: Array  # east, north and height in metres, all known
    flags: NDArray[np.int64]
    breaklines: tuple[GroundLine, ...] = ()
    boundaries: tuple[GroundLine, ...] = ()
    holes: tuple[GroundLine, ...] = ()
    max_edge: float | None = None
    tolerance: float = 0.02  # beyond which two heights differ
    problems: tuple[SurfaceProblem, ...] = ()  # found in choosing the points
