"""A street corner near the demo's station, with the codes that a crew would key into five characters."""

import math

from collector.simulator import santa_maria
from collector.simulator.world import Position, World

LIBRARY = "starter-en"
FIRST_NAME = 201
# Each shot's code, and its metres east and north of the station. The two kerbs are shot from side to side.
_SHOTS = (
    *(("KB1", 30, 60), ("KB2", 30, 74), ("KB2", 90, 74), ("KB1", 90, 60)),
    *(("KB1PC", 150, 60), ("KB2PC", 150, 74), ("KB2", 188.18, 58.18), ("KB1", 178.28, 48.28)),
    *(("KB1", 190, 20), ("KB2", 204, 20), ("KB2 E", 204, -20), ("KB1 E", 190, -20)),
    *(("BL", 70, 10), ("BL", 70, 40), ("BL RC", 115, 40), ("TR 1", 150, 20), ("MH", 120, 67)),
)


def site_shots(world: World) -> list[tuple[str, str, Position]]:
    """List the name, the code and the true place of each shot, on ground that falls gently to the east."""
    return [
        (str(name), code, world.toward(santa_maria.STATION, math.atan2(x, y), math.hypot(x, y), 100 - x / 100))
        for name, (code, x, y) in enumerate(_SHOTS, FIRST_NAME)
    ]
