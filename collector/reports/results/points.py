"""A job's points, and the names that a search finds."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.reports.results.positions import TableRow

PointRole = Literal["control", "design", "station", "instrument", "shot"]


class PointRow(TableRow):
    """A point of the job. Repeated sightings of it are averaged."""

    role: PointRole
    sightings: NotRequired[int]


class FoundName(TypedDict):
    """A point's name, to choose from."""

    name: str
    code: NotRequired[str | None]
    role: PointRole
