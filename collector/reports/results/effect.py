"""What a correction did to a job."""

from typing_extensions import TypedDict

from collector.messages import Message


class Effect(TypedDict, total=False):
    """How many shots and given points a correction moved, and how far. It has no `entry` if it changed nothing."""

    entry: int
    shots_moved: int
    points_moved: int
    largest_horizontal: float
    largest_vertical: float
    shots_placed: int
    shots_unplaced: int
    heights_gained: int
    heights_lost: int
    system: str  # the job's new coordinate system
    added: int  # of given points
    updated: int
    unchanged: int
    names: list[str]  # of a range's shots, where they were numbered on
    taken_among: list[int]  # joined shots that a range passes over
    cleared: list[str]  # the flags that confirming has cleared
    shots_cleared: int
    undone: int  # the entry
    warnings: list[Message]


class Corrected(TypedDict):
    """The answer to a correction."""

    effect: Effect
