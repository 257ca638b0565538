"""A job in plan, for the page's map: metres east and north of its origin."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

MapPosition = tuple[float, float]
MapRole = Literal["control", "design", "instrument", "shot", "staked"]


class MapLayerSize(TypedDict):
    """How many points a layer has. Its pages hold while its `edition` and the map's `origin` do."""

    size: int
    edition: list[int]


class MapLayerSizes(TypedDict):
    """The layers: given points, points that the instrument sent, and shots."""

    given: MapLayerSize
    sent: MapLayerSize
    shots: MapLayerSize


class MapCrew(TypedDict):
    """Another crew's layers."""

    name: str
    layers: MapLayerSizes


class MapStation(TypedDict):
    """A station, with the backsights that orient it."""

    name: str
    at: MapPosition
    sights: list[MapPosition]
    current: bool


class MapOutline(TypedDict):
    """What the map shows besides its layers."""

    layers: MapLayerSizes
    stations: list[MapStation]
    crews: NotRequired[list[MapCrew]]
    revision: int  # grows with every action
    origin: NotRequired[list[float]]  # its latitude, longitude and height, only to tell when it changes
    grid_north: NotRequired[float]  # its azimuth at the origin, in a job on a map grid
    others_stakes: NotRequired[int]  # changes with the stakes of other crews, if they have any
    pole: NotRequired[MapPosition]
    target: NotRequired[MapPosition]
    path: NotRequired[list[MapPosition]]  # of the line or arc that is being staked


class MapSymbol(TypedDict):
    """The symbol of a code, and the rows of a page that have it."""

    outline: str  # an SVG path about the origin, within a radius of 1
    colour: NotRequired[str]
    rows: list[int]


class MapLayerPage(TypedDict):
    """A page of a layer, as columns. `x` and `y` are null for what has no position or does not count."""

    name: list[str]
    role: list[MapRole]
    x: list[float | None]
    y: list[float | None]
    symbols: NotRequired[list[MapSymbol]]
