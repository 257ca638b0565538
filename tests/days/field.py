"""The truth of a day, as a perfect field book would have it. Positions come from PROJ, and nothing from the product."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from tests.days.product import Position, World

SITES = (("EPSG:31982", Position(-29.72, -53.7166, 100.0)), ("EPSG:25832", Position(49.4, 11.2, 420.0)))
CONTROL, PEGS, DESIGN = ("A", "B", "C", "D"), ("T1", "T2", "T3", "T4"), ("S1", "S2", "S3")
FREE = {"F1": ("B", "C"), "F2": ("D", "A")}  # free stations, and the marks that fix each well
CODES = ("FENCE", "TREE", "ROAD", "WALL", "")
# Azimuth, distance and rise from the site's centre.
LAYOUT = {
    "A": (250, 210, 0.0),
    "B": (320, 260, -4.1),
    "C": (75, 240, 4.2),
    "D": (140, 280, 9.7),
    "T1": (205, 130, 6.0),
    "T2": (120, 105, -2.5),
    "T3": (20, 160, 8.0),
    "T4": (300, 70, 2.3),
    "F1": (10, 25, 1.5),
    "F2": (215, 35, 0.8),
    "S1": (170, 40, 1.0),
    "S2": (60, 55, 2.2),
    "S3": (345, 110, -1.4),
}


@cache
def make_world(crs, centre):
    world = World(crs, {})
    for name, (azimuth, distance, rise) in LAYOUT.items():
        world.marks[name] = world.toward(centre, math.radians(azimuth), distance, centre.h + rise)
    return world


def coordinates(world, place):
    east, north = world.grid(place)
    return {"east": round(east, 4), "north": round(north, 4), "h": round(world.position(place).h, 4)}


def apart(one, other):
    """Give the distance between two rows or sets of coordinates, or NaN if either lacks one."""
    return math.dist(*([place.get(key, math.nan) for key in ("east", "north", "h")] for place in (one, other)))


@dataclass(eq=False)
class Mistake:
    """Something false that the job was told. It stands for as long as a reading, a stand or a mark holds it."""

    what: str
    mend: Callable[["Mistake"], object]  # does nothing if the job lacks the readings that the correction needs

    def __repr__(self):
        return self.what


@dataclass(eq=False)
class Stand:
    """The tripod on a mark, with one orientation of its circle. A knock begins a new stand."""

    station: str
    backsight: str
    height: float  # no two setups of a day have the same, so the crew knows them by it in the job's list
    told: dict  # the setup as the crew typed it, or would have
    knocked_from: "Stand | None" = None
    is_told: bool = False
    readings: list["Reading"] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)

    def in_job(self):
        return [reading for reading in self.readings if reading.number]


@dataclass(eq=False)
class Reading:
    """One press of the instrument's key."""

    stand: Stand
    purpose: str  # backsight, check, foresight, detail, trial or staked
    name: str  # the point's true name
    called: str  # the name that the job was told
    code: str
    true: dict  # the coordinates of the pole's foot
    pole: float
    read: tuple[float, float, float]  # circle, zenith angle and slope distance, in degrees and metres
    line: bytes  # as it lies in the instrument's memory
    number: int | None = None  # once it is in the job
    is_vouched_for: bool = False  # the crew confirmed its setup afterwards
    mistakes: list[Mistake] = field(default_factory=list)


@dataclass(eq=False)
class Fix:
    """A correction that stands, and how the field book changes if it is undone."""

    entry: int
    take_back: Callable[[], object]
    mistake: Mistake | None = None
    readings: list[Reading] = field(default_factory=list)  # that a correction of shots covers
