"""Says which reading each row of a network's equations is, for JSON and in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from collector.survey.least_squares.network import LENGTHS, Kind, Network

_NAMES = {Kind.UP: "height_difference", Kind.CIRCLE_NORTH: "orientation"}
_CONTROL = ("control_east", "control_north", "control_height")
_WORDS = {
    "zenith": "zenith angle",
    "centring_east": "centring east",
    "centring_north": "centring north",
    "control_east": "given east",
    "control_north": "given north",
    "control_height": "given height",
}


class Labels:
    def __init__(self, network: Network, sources: Sequence[Mapping[str, Any]]) -> None:
        """A source has the `line`, `shot` or `setup` of an observation, and may give it another `kind`."""
        self._network, self._sources, self._weighted = network, sources, network.weighted.tolist()

    def is_length(self, row: int) -> bool:
        return row >= len(self._sources) or self._network.observations[row].kind in LENGTHS

    def label(self, row: int) -> dict[str, Any]:
        names = self._network.names
        if row >= len(self._sources):
            point, axis = divmod(self._weighted[row - len(self._sources)], 3)
            return {"kind": _CONTROL[axis], "from": names[point]}
        observation, source = self._network.observations[row], self._sources[row]
        label = {
            "kind": _NAMES.get(observation.kind, observation.kind.name.lower()),
            "from": names[observation.station],
        }
        if observation.kind == Kind.ANGLE:
            label["backsight"] = names[observation.backsight]
        if observation.kind != Kind.CIRCLE_NORTH and "kind" not in source:
            label["to"] = names[observation.target]
        return label | dict(source)

    def describe(self, row: int) -> str:
        label = self.label(row)
        what = _WORDS.get(label["kind"], label["kind"].replace("_", " "))
        if "backsight" in label:
            what += f" at {label['from']} from {label['backsight']} to {label['to']}"
        else:
            what += f" from {label['from']} to {label['to']}" if "to" in label else f" at {label['from']}"
        if "other_face" in label:
            return f"the {what} (shots {label['shot']} and {label['other_face']})"
        place = next((f" ({key} {label[key]})" for key in ("line", "shot", "setup") if key in label), "")
        return f"the {what}{place}"
