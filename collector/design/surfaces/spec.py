"""A surface, as a job stores it: a definition over the job's points, or a triangulation that was imported."""

import base64
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from collector.design.drawing_plane import HeightName
from collector.fields import Name, Names, Positive, Spec
from collector.geodesy.ellipsoid import Array
from collector.survey.flags import FlagName


class PackedMesh(Spec):
    """A triangulation as two arrays in base64, since checking 200,000 faces one by one would slow every load."""

    vertices: str = Field(repr=False)  # east, north and height of each, in metres: little-endian float64
    faces: str = Field(repr=False)  # three vertices of each, counted from 0: little-endian int32
    flags: tuple[FlagName, ...] = ()  # those that it had in the job that made it

    @classmethod
    def of(cls, vertices: Array, faces: NDArray[np.intp], flags: tuple[str, ...] = ()) -> Self:
        """Pack vertices and faces."""
        packed = (base64.b64encode(array.tobytes()).decode() for array in (vertices.astype("<f8"), faces.astype("<i4")))
        values: dict[str, object] = dict(zip(("vertices", "faces"), packed, strict=True))
        return cls.model_validate(values | ({"flags": flags} if flags else {}))

    def arrays(self) -> tuple[Array, NDArray[np.intp]]:
        """Unpack the vertices and the faces."""
        vertices = np.frombuffer(base64.b64decode(self.vertices), "<f8").reshape(-1, 3)
        return vertices, np.frombuffer(base64.b64decode(self.faces), "<i4").reshape(-1, 3).astype(np.intp)


class SurfaceDefinition(Spec):
    """Which of a job's ground points and breaklines make a surface, and where it ends."""

    name: Name
    points: Annotated[str, Field(min_length=1, max_length=100_000)] | None = None  # names, as in `3-10,15`
    boundary: Name | None = None  # a closed line
    holes: Names = ()  # closed lines
    max_edge: Positive | None = None
    height: HeightName | None = None  # left out, the kind that more of its points have


class SurfaceSpec(SurfaceDefinition):
    """A surface. With a `mesh` it has faces of its own, in metres in the plane that it was drawn in."""

    mesh: PackedMesh | None = None
