"""Says which reading each row of a network's equations is, for JSON and in words."""

from collections.abc import Sequence
from typing import NotRequired

from typing_extensions import TypedDict

from collector.messages import Message, message
from collector.survey.least_squares.network import GIVEN, LENGTHS, Kind, Network

_CONTROL = ("control_east", "control_north", "control_height")
_NAMES = {Kind.UP: "height_difference", Kind.CIRCLE_NORTH: "orientation", **dict(zip(GIVEN, _CONTROL, strict=True))}
KIND_WORDS = {
    "direction": message("least_squares.kind.direction", "direction"),
    "angle": message("least_squares.kind.angle", "angle"),
    "azimuth": message("least_squares.kind.azimuth", "azimuth"),
    "zenith": message("least_squares.kind.zenith", "zenith angle"),
    "slope_distance": message("least_squares.kind.slope_distance", "slope distance"),
    "horizontal_distance": message("least_squares.kind.horizontal_distance", "horizontal distance"),
    "east": message("least_squares.kind.east", "east"),
    "north": message("least_squares.kind.north", "north"),
    "height_difference": message("least_squares.kind.height_difference", "height difference"),
    "orientation": message("least_squares.kind.orientation", "orientation"),
    "centring_east": message("least_squares.kind.centring_east", "centring east"),
    "centring_north": message("least_squares.kind.centring_north", "centring north"),
    "instrument_height": message("least_squares.kind.instrument_height", "instrument height"),
    "baseline_east": message("baselines.kind.east", "baseline's east"),
    "baseline_north": message("baselines.kind.north", "baseline's north"),
    "baseline_up": message("baselines.kind.up", "baseline's height"),
    "control_east": message("least_squares.kind.control_east", "given east"),
    "control_north": message("least_squares.kind.control_north", "given north"),
    "control_height": message("least_squares.kind.control_height", "given height"),
}


class ObservationSource(TypedDict, total=False):
    """Where an observation came from: a line of a file, or a job's setup and shot, or its baseline."""

    line: int
    setup: int
    shot: int
    other_face: int
    baseline: str
    crew: str  # whose setup and shot they are, unless they are the job's own


_Ends = TypedDict("_Ends", {"from": str, "to": NotRequired[str], "backsight": NotRequired[str]})


class ObservationLabel(_Ends, ObservationSource):
    """Which observation a row is: its kind, its points and its source."""

    kind: str


class Labels:
    """Names the rows of a network's equations: its observations, and then the coordinates of weighted control."""

    def __init__(
        self, network: Network, sources: Sequence[ObservationSource], ties: dict[int, str] | None = None
    ) -> None:
        """`ties` gives the kinds of the rows that only tie an instrument to its mark."""
        self._network, self._sources, self._weighted = network, sources, network.weighted.tolist()
        self._ties = ties or {}

    def is_length(self, row: int) -> bool:
        """Tell whether a row is in metres, and not an angle."""
        return row >= len(self._sources) or self._network.observations[row].kind in LENGTHS

    def label(self, row: int) -> ObservationLabel:
        """Return the keys that identify a row in JSON."""
        names = self._network.names
        if row >= len(self._sources):
            point, axis = divmod(self._weighted[row - len(self._sources)], 3)
            return {"kind": _CONTROL[axis], "from": names[point]}
        observation = self._network.observations[row]
        kind = self._ties.get(row) or _NAMES.get(observation.kind, observation.kind.name.lower())
        label: ObservationLabel = {"kind": kind, "from": names[observation.station]}
        if observation.kind == Kind.ANGLE:
            label["backsight"] = names[observation.backsight]
        if observation.kind not in (Kind.CIRCLE_NORTH, *GIVEN) and row not in self._ties:
            label["to"] = names[observation.target]
        return {**label, **self._sources[row]}

    def describe(self, row: int) -> Message:
        """Name a row in words, such as "the direction from A to B (shot 4)"."""
        label = self.label(row)
        reading = _reading(label)
        if "crew" in label:
            reading = message("crews.of_reading", "{reading}, by {crew}", reading=reading, crew=label["crew"])
        if "other_face" in label:
            return message(
                "least_squares.of_faces",
                "{reading} (shots {shot} and {other})",
                reading=reading,
                shot=label["shot"],
                other=label["other_face"],
            )
        if "baseline" in label:
            return message(
                "baselines.of_reading", "{reading} (baseline {name})", reading=reading, name=label["baseline"]
            )
        if "line" in label:
            return message("least_squares.of_line", "{reading} (line {line})", reading=reading, line=label["line"])
        if "shot" in label:
            return message("least_squares.of_shot", "{reading} (shot {shot})", reading=reading, shot=label["shot"])
        if "setup" in label:
            return message("least_squares.of_setup", "{reading} (setup {setup})", reading=reading, setup=label["setup"])
        return reading


def _reading(label: ObservationLabel) -> Message:
    kind, station = KIND_WORDS[label["kind"]], label["from"]
    if "backsight" in label:
        return message(
            "least_squares.angle_at",
            "the {kind} at {station} from {backsight} to {target}",
            kind=kind,
            station=station,
            backsight=label["backsight"],
            target=label["to"],
        )
    if "to" in label:
        return message(
            "least_squares.reading_between",
            "the {kind} from {station} to {target}",
            kind=kind,
            station=station,
            target=label["to"],
        )
    return message("least_squares.reading_at", "the {kind} at {station}", kind=kind, station=station)
