"""A parcel's vertex: where it is, how well that is known, and what a land registry asks about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from collector.fields import Spec, Text
from collector.geodesy.ellipsoid import Array
from collector.survey.points.fix import Fix

Sigmas = tuple[float, float, float]  # east, north, up
UNKNOWN: Sigmas = (math.nan, math.nan, math.nan)


def _capitals(value: Any) -> Any:
    return value.strip().upper() if isinstance(value, str) else value


Code = Annotated[Text, BeforeValidator(_capitals)]


class Particulars(Spec):
    """What a land registry asks about a vertex, and about the side that leaves it."""

    code: Code = ""  # INCRA's, where the vertex's name is not that
    method: Code = ""
    # These describe the side that leaves the vertex.
    boundary: Code = ""
    inaccessible: bool = False
    cns: Text = ""  # the neighbour's registry office
    registration: Text = ""  # the neighbour's title number
    neighbour: Text = ""


SIDE_KEYS = {"boundary", "inaccessible", "cns", "registration", "neighbour"}


@dataclass(frozen=True)
class Vertex:
    """A named corner of a parcel, with its position and its sigmas."""

    name: str
    position: Fix
    sigmas: Sigmas = UNKNOWN
    particulars: Particulars = field(default_factory=Particulars)
    flags: tuple[str, ...] = ()  # of the job's point

    @property
    def code(self) -> str:
        return self.particulars.code or self.name

    @property
    def precision(self) -> float:
        """Return INCRA's horizontal precision, or NaN if it is unknown."""
        return math.hypot(*self.sigmas[:2])


def geodetic(vertices: Sequence[Vertex]) -> Array:
    """Return the vertices' latitudes, longitudes and heights as three rows."""
    return np.array([(v.position.lat, v.position.lon, v.position.height) for v in vertices]).T
