"""A job's other crews, what is to be decided between them, and what a merge brings."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.effect import Effect
from collector.reports.results.map_places import MapPlace


class CrewRow(TypedDict):
    """Another crew whose work is in the job. What a copy of a job shares with the other is not counted."""

    name: str
    shots: int
    setups: int
    unplaced: int  # shots that cannot be placed on the project's control
    doubted: int  # shots with a doubt among their flags
    last_shot_at: NotRequired[float | None]
    is_followed: bool  # through sync
    system: Literal["same", "site", "same_datum", "other"]  # its coordinate system, beside the project's
    copy_of: NotRequired[str | None]  # the crew whose job it was carried on from
    notes: list[Message]


class ControlDifference(TypedDict):
    """A point that a crew was given, or has named, otherwise than the project. Distances are in metres."""

    crew: str
    name: str
    # `differs`: the project's stands. `theirs`: it serves that crew alone. `namesake`: it measured another place.
    kind: Literal["differs", "theirs", "namesake"]
    differs_from: NotRequired[str]  # of `theirs`: a crew that was given it otherwise, so far away
    horizontal: NotRequired[float | None]
    vertical: NotRequired[float | None]


class SharedMark(TypedDict):
    """A name that several crews have measured at one place, with the furthest that they lie apart."""

    name: str
    crews: list[str]
    horizontal: NotRequired[float | None]
    vertical: NotRequired[float | None]
    is_tied: bool


class CrewsOverview(TypedDict):
    """The job's crews. Long lists of control and marks are cut short, and their counts are whole."""

    crew: str  # the job's own
    crews: list[CrewRow]
    control: list[ControlDifference]
    control_count: int
    marks: list[SharedMark]
    mark_count: int


class BroughtWork(TypedDict):
    """What is new in one job that is merged."""

    file: str
    crew: str
    is_new: bool  # to this job
    has_news: bool
    shots: int
    setups: int
    corrections: int
    stakes: int
    notes: list[Message]


class MergeReport(CrewsOverview):
    """What a merge brings, and the crews as they then stand. With nothing new there is no `effect`."""

    brought: list[BroughtWork]
    system: NotRequired[str | None]  # the crs that the project takes from them
    effect: NotRequired[Effect | None]


class MergePreview(MergeReport):
    """A merge that was only tried, with the points that it brings. Of very many, an even sample."""

    points: list[MapPlace]


class SentJobFile(TypedDict):
    """A job's file that waits to be merged."""

    upload: str  # its id
    notes: list[Message]
