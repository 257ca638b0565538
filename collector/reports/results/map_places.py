"""Points that the page draws over its map."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.reports.results.map import MapPosition


class MapPlace(TypedDict):
    """A point in the map's plane. It has no `at` if the job lacks it, or cannot place it."""

    name: str
    at: NotRequired[MapPosition]
