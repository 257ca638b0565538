"""What can be drawn on a sheet. Places are millimetres from the paper's lower left corner."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array

BLACK, GREY, RED, WHITE = "#000000", "#6b6b6b", "#c40000", "#ffffff"
Anchor = Literal["left", "centre", "right"]


class Ink(NamedTuple):
    """How something is drawn, and on which layer of a DXF."""

    layer: str
    colour: str = BLACK
    width: float = 0.18
    dashes: tuple[float, ...] = ()  # lengths of dashes and gaps in turn


class PenStroke(NamedTuple):
    """A line through some places, with the colour of its inside if it is filled."""

    places: Array
    ink: Ink
    fill: str | None = None
    level: float = 0.0  # a contour's height in metres, which a DXF keeps for whoever builds a surface from it


class PenCircle(NamedTuple):
    """A circle, with the colour of its inside if it is filled."""

    x: float
    y: float
    radius: float
    ink: Ink
    fill: str | None = None


class Lettering(NamedTuple):
    """One line of text. Its place is on its baseline."""

    x: float
    y: float
    text: str
    size: float  # the height of its capitals
    ink: Ink
    anchor: Anchor = "left"
    angle: float = 0.0  # degrees, anticlockwise
    bold: bool = False
    masks: bool = False  # it hides the lines under it


class Picture(NamedTuple):
    """A PNG image, by its lower left corner."""

    x: float
    y: float
    width: float
    height: float
    png: bytes


Drawn = PenStroke | PenCircle | Lettering | Picture


class PaperBox(NamedTuple):
    """An upright rectangle."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def middle(self) -> Array:
        return np.array([(self.left + self.right) / 2, (self.bottom + self.top) / 2])

    def inset(self, by: float) -> "PaperBox":
        """Give the box that lies so far within this one."""
        return PaperBox(self.left + by, self.bottom + by, self.right - by, self.top - by)

    def holds(self, places: Array) -> Array:
        """Tell which places lie within it."""
        return np.asarray(((places >= self[:2]) & (places <= self[2:])).all(axis=-1))

    def outline(self, ink: Ink, fill: str | None = None) -> PenStroke:
        """Draw it."""
        left, bottom, right, top = self
        return PenStroke(
            np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]), ink, fill
        )


class MapWindow(NamedTuple):
    """The part of a sheet that shows the ground, and which ground that is."""

    box: PaperBox
    centre: Array  # east and north of its middle, in metres on the grid
    scale: float

    def to_paper(self, places: Array) -> Array:
        """Turn east and north into places on the paper."""
        return np.asarray((places - self.centre) * 1000 / self.scale + self.box.middle)

    def to_grid(self, places: Array) -> Array:
        """Turn places on the paper into east and north."""
        return np.asarray((places - self.box.middle) * self.scale / 1000 + self.centre)


@dataclass
class PaperSheet:
    """One sheet. One that only continues the tables has no map."""

    width: float
    height: float
    window: MapWindow | None = None
    on_map: list[Drawn] = field(default_factory=list)
    around: list[Drawn] = field(default_factory=list)


def rule(start: tuple[float, float], end: tuple[float, float], ink: Ink) -> PenStroke:
    """Draw a straight line."""
    return PenStroke(np.array([start, end], float), ink)


def left_of(anchor: Anchor, width: float) -> float:
    """Give where a text of that width begins, from its place."""
    return -width * {"left": 0.0, "centre": 0.5, "right": 1.0}[anchor]
