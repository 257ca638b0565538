"""A road on the ground: an alignment with its cross-sections, and the plane that ties it to the job."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from collector.design.alignments.geometry import RoadGeometry
from collector.design.alignments.sections import CrossSections
from collector.design.alignments.spec import SectionSpec
from collector.design.drawing_plane import DrawingPlane, HeightName
from collector.geodesy.grids import Grid
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.points.fix import Fix
from collector.survey.points.ground_plane import GroundPlane


class RoadPlane(Protocol):
    """The plane that a road is laid out in. Its places are north + east·i."""

    def flatten(self, position: Fix) -> complex:
        """Give a position's place in the plane."""

    def position(self, place: complex) -> Fix:
        """Put a place on the ground. Only its latitude and longitude count."""


class OnGrid(NamedTuple):
    """The grid that a designer drew on."""

    grid: Grid
    drawing: DrawingPlane

    def flatten(self, position: Fix) -> complex:
        east, north = self.grid.project(position.lat, position.lon)
        return complex(float(north), float(east))

    def position(self, place: complex) -> Fix:
        return self.drawing.control.with_height(*self.grid.locate(place.imag, place.real), None, None)


class OnGround(NamedTuple):
    """The level plane at the start of a line of the job, in which lengths are those on the ground."""

    ground: GroundPlane

    def flatten(self, position: Fix) -> complex:
        east, north = self.ground.flatten(position).tolist()
        return complex(north, east)

    def position(self, place: complex) -> Fix:
        return self.ground.position(np.array([place.imag, place.real]))


class Road:
    """An alignment as the job now has it. Its levels are the design's own, on the designer's datum."""

    def __init__(
        self,
        geometry: RoadGeometry,
        sections: Sequence[SectionSpec],
        plane: RoadPlane,
        drawing: DrawingPlane,
        flags: Flag = NO_FLAGS,
    ) -> None:
        self.geometry, self.plane, self.drawing, self.flags = geometry, plane, drawing, flags
        self.name, self.given_sections = geometry.spec.name, sections
        self.sections = CrossSections(sections, geometry.chainages)

    @property
    def height_name(self) -> HeightName:
        """What the job calls this road's heights. After a georeference the site's become whatever that gave."""
        return self.drawing.site.placement.heights if self.drawing.site else self.geometry.spec.height

    @property
    def datum_shift(self) -> float:
        """What a georeference adds to the design's own levels."""
        return self.drawing.site.placement.shift if self.drawing.site else 0.0

    @property
    def is_on_job_grid(self) -> bool:
        """Whether the road's own coordinates are the job's."""
        return isinstance(self.plane, OnGrid) and self.plane.grid is self.drawing.control.grid

    def level(self, along: float, offset: float) -> float | None:
        """Give the design level at a place. Beyond the cross-section it is that of the nearest edge."""
        centre = self.geometry.profile.height(along)
        return None if centre is None else centre + self.sections.at(along).rise(offset)

    def level_of(self, position: Fix) -> float | None:
        """Restate a position's height as a level of the design, if it can be."""
        kind = self.geometry.spec.height
        level = float(self.drawing.heights(position.lat, position.lon, position.height, position.kind, kind))
        return None if math.isnan(level) else level

    def position(self, along: float, offset: float, level: float | None) -> Fix:
        """Put a place of the road on the ground, at a level of the design or with no height."""
        at = self.plane.position(self.geometry.tangent(along).beside(offset))
        height = None if level is None else level + self.datum_shift
        heights = (height, None) if self.height_name == "h" else (None, height)
        return replace(self.drawing.control.with_height(at.lat, at.lon, *heights), flags=self.flags)

    def to_job_grid(self, place: complex) -> complex:
        """Give a place of the road's plane in metres on the job's grid."""
        if self.is_on_job_grid:
            return place
        return OnGrid(self.drawing.control.grid, self.drawing).flatten(self.plane.position(place))

    def from_job_grid(self, place: complex) -> complex:
        """Give a place of the job's grid in the road's plane."""
        if self.is_on_job_grid:
            return place
        return self.plane.flatten(OnGrid(self.drawing.control.grid, self.drawing).position(place))
