"""A synthetic field at Santa Maria, Brazil.

Saatkamp and Farret (2008) shot five marks from M26 with backsight M11, and published only the distances.
The marks here have those names and distances. Their directions and heights are made up.
"""

import math
from typing import Any

from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup, World
from drivers.model import DataSheet

CRS = "EPSG:31982"
STATION = "M26"
BACKSIGHT = "M11"
DESIGN_POINT = "P7"
SETUP = Setup(STATION, instrument_height=1.52, orientation=math.radians(41.3))
TARGET_HEIGHT = 1.8
DATA_SHEET = DataSheet(angle_arcsec=5, distance_mm=2, distance_ppm=2)  # the paper's Trimble 3305

# Azimuth in degrees and horizontal distance from the station, and ellipsoidal height.
_LAYOUT = {
    BACKSIGHT: (72.4, 640, 98.412),
    "M03": (38.2, 1738, 111.403),
    "M14": (101.7, 1122, 93.702),
    "M18": (163.5, 968, 103.799),
    "M23": (228.9, 899, 90.800),
    "M25": (317.3, 267, 101.601),
    DESIGN_POINT: (97.6, 300, 99.250),
}
MARKS = tuple(name for name in _LAYOUT if name not in (BACKSIGHT, DESIGN_POINT))


def make_world() -> World:
    """Return the field, with the true position of every mark."""
    world = World(CRS, {STATION: Position(-29.72, -53.7166, 100.0)})
    for name, (azimuth, distance, h) in _LAYOUT.items():
        lat, lon, _ = world.toward(STATION, math.radians(azimuth), distance, h)
        # Rounded to a hundredth of a millimetre, so that a job file states the truth exactly.
        world.marks[name] = Position(round(lat, 10), round(lon, 10), h)
    return world


def make_sensor(data_sheet: DataSheet | None = None, seed: int = 0) -> SimulatedSensor:
    """Return a sensor on the station, aimed at the backsight. Without a data sheet it has no noise."""
    sensor = SimulatedSensor(make_world(), SETUP, data_sheet, seed=seed, target_height=TARGET_HEIGHT)
    sensor.aim(BACKSIGHT)
    return sensor


def job_file(instrument: dict[str, Any] | None = None, *, named_shots: bool = True) -> dict[str, Any]:
    """Return the job file that a crew would bring: control and the design point, but not the marks to be surveyed.

    Where shots come without names, none can be known for the backsight, so the circle on it is given.
    """
    world = make_world()
    circle = math.degrees(make_sensor().observe().hz)
    return {
        "crs": CRS,
        "refraction": world.refraction,
        **({"instrument": instrument} if instrument else {}),
        "accuracy": DATA_SHEET._asdict(),
        "points": [{"name": name, **world.marks[name]._asdict()} for name in (STATION, BACKSIGHT, DESIGN_POINT)],
        "setups": [
            {
                "station": STATION,
                "instrument_height": SETUP.instrument_height,
                "target_height": TARGET_HEIGHT,
                "backsight": BACKSIGHT,
                **({} if named_shots else {"backsight_reading": circle}),
            }
        ],
    }
