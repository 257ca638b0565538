"""Makes most of schemathesis's requests name what the job has, so that they get past "there is no such point"."""

from random import Random
from typing import Any

import schemathesis

from collector.simulator import santa_maria

_NAMES = [santa_maria.STATION, santa_maria.BACKSIGHT, santa_maria.DESIGN_POINT, *santa_maria.MARKS]
_CONNECTIONS = ("instrument", "sync")  # a new job would open the port or the server that was made up
_KNOWN: dict[str, list[Any]] = {
    **dict.fromkeys(("name", "station", "backsight", "target", "origin", "benchmark", "line", "arc", "job"), _NAMES),
    **{key: [1, 2, 3, 5] for key in ("shot", "first_shot", "number", "setup")},
    "entry": list(range(1, 60)),
    "crs": [santa_maria.CRS, "EPSG:4674", "EPSG:2232"],
    "filename": [f"job.{ending}" for ending in ("csv", "geojson", "kml", "dxf", "xml", "gsi", "html")],
}


def _real(value: Any, key: str, random: Random) -> Any:
    if isinstance(value, dict):
        return {name: _real(inner, name, random) for name, inner in value.items() if name not in _CONNECTIONS}
    if isinstance(value, list):
        return [_real(inner, key, random) for inner in value]
    return random.choice(_KNOWN[key]) if key in _KNOWN and value is not None and random.random() < 0.8 else value


@schemathesis.hook
def before_call(context: schemathesis.HookContext, case: schemathesis.Case[Any], kwargs: dict[str, Any]) -> None:
    random = Random(ascii((case.body, case.path_parameters)))
    case.body, case.path_parameters = _real(case.body, "", random), _real(case.path_parameters, "", random)
    if "wait" in case.query:
        case.query["wait"] = 0  # the request may ask for five minutes, which would pass for a hang
