"""A farm of 86 ha near Santa Maria, with the true place of every mark."""

import math
import random

from collector.simulator.world import Position, World

CRS = "EPSG:31982"
ORIGIN = Position(-29.80, -53.65, 120.0)
CONTROL_SIGMAS = 0.008, 0.007, 0.018

# East and north of the origin, and the ellipsoidal height.
_LAYOUT = {
    **{"G1": (-60, -10, 118.4), "G2": (-330, -260, 112.9), "G3": (230, -55, 117.1), "G4": (420, -400, 109.6)},
    **{"E1": (30, 260, 124.2), "E2": (-5, 520, 131.8), "E3": (90, 720, 138.5), "E4": (330, 790, 141.0)},
    **{"E5": (590, 800, 136.3), "E6": (830, 760, 127.7), "E7": (980, 590, 119.2), "E8": (960, 360, 113.5)},
    **{"E9": (900, 140, 110.8), "E10": (700, 20, 111.9), "E11": (470, 15, 114.6)},
    **{"M1": (0, 0, 119.3), "M2": (-40, 480, 130.6), "M3": (70, 770, 139.9), "M4": (560, 850, 138.1)},
    **{"M7": (520, -40, 113.2)},
    **{"V5": (1060, 800, 116.4), "V6": (1020, 40, 106.0)},  # a post across the river, and a corner in the marsh
}
TRAVERSE = ["G2", "G1", *(f"E{number}" for number in range(1, 12)), "G3", "G4"]
RING = ["M1", "M2", "M3", "M4", "V5", "V6", "M7"]


def make_world():
    world = World(CRS, {})
    places = dict(_LAYOUT)
    # Two posts of each fence that runs into the marsh.
    for name, start, share in (("C1", "V5", 0.45), ("C2", "V5", 0.85), ("C3", "M7", 0.25), ("C4", "M7", 0.8)):
        places[name] = tuple(a + (b - a) * share for a, b in zip(places[start], places["V6"], strict=True))
    for name, (east, north, h) in places.items():
        world.marks[name] = world.toward(ORIGIN, math.atan2(east, north), math.hypot(east, north), h)
    return world


WORLD = make_world()


def write_gnss_report(path, seed):
    """The four marks as a GNSS report lists them, each off by its own sigmas, and saved by a Brazilian spreadsheet."""
    chance = random.Random(seed)
    lines = ["Ponto;Latitude;Sigma Lat (m);Longitude;Sigma Long (m);Altitude elipsoidal;Sigma Alt (m)"]
    for name in ("G1", "G2", "G3", "G4"):
        east, north, up = (chance.gauss(0, sigma) for sigma in CONTROL_SIGMAS)
        lat, lon, h = WORLD.toward(name, math.atan2(east, north), math.hypot(east, north), WORLD.marks[name].h + up)
        figures = [
            _dms(lat) + "S",
            CONTROL_SIGMAS[1],
            _dms(lon) + "W",
            CONTROL_SIGMAS[0],
            f"{h:.3f}",
            CONTROL_SIGMAS[2],
        ]
        lines.append(";".join([name, *map(str, figures)]).replace(".", ","))
    path.write_text("\r\n".join(lines), "cp1252")
    return path


def _dms(degrees):
    minutes, seconds = divmod(round(abs(degrees) * 3600, 5), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}'{seconds:08.5f}\""
