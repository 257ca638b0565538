"""The ground of the scripted day, and a crew that reads it with small errors that never change."""

import math
import random

from tests.release.internals import Position, Setup, Target, World

CRS = "EPSG:31982"
GEOID = 12.0
# Azimuth, distance and height from A. A to D are control, V1 to V4 a parcel, and K1 and K2 are to be staked.
LAYOUT = {
    **{"B": (300, 190, 97.0), "T1": (70, 150, 103.0), "T2": (85, 290, 105.5), "C": (78, 430, 102.0)},
    **{"D": (62, 560, 106.0), "V1": (74, 380, 101.0), "V2": (73, 470, 103.0), "V3": (84, 480, 102.5)},
    **{"V4": (85, 390, 100.5), "K1": (80, 460, 102.2), "K2": (81, 450, 102.0), "TREE": (76, 400, 101.7)},
    **{"F": (72, 490, 104.0), "W1": (70, 500, 104.4), "W2": (71, 510, 104.1), "W3": (69, 480, 103.6)},
}
WORLD = World(CRS, {"A": Position(-29.72, -53.7166, 100.0)})
WORLD.marks |= {name: WORLD.toward("A", math.radians(a), s, h) for name, (a, s, h) in LAYOUT.items()}
ARCSECOND = math.radians(1 / 3600)


def geodetic(name, **more):
    lat, lon, h = WORLD.marks[name]
    return {"name": name, "lat": round(lat, 10), "lon": round(lon, 10), "h": h} | more


def on_grid(name, **more):
    east, north = WORLD.grid(name)
    return {"name": name, "east": round(east, 4), "north": round(north, 4), "h": WORLD.marks[name].h} | more


def on_site(name):
    east, north, _ = WORLD.local("A", name)
    height = round(WORLD.marks[name].h - 50, 4)
    return {"name": name, "east": round(1000 + east, 4), "north": round(5000 + north, 4), "elevation": height}


def as_csv(points):
    return "".join(",".join(map(str, row)) + "\n" for row in [points[0], *(point.values() for point in points)])


class Crew:
    """Writes GSI-16 itself, so that a change to an emulator cannot change the day."""

    def __init__(self):
        self.setup, self.memory = Setup("A", 1.5, 1.0), []
        self._chance = random.Random(1)

    def stand(self, station, height, orientation):
        self.setup = Setup(station, height, orientation, collimation=6 * ARCSECOND, index_error=-4 * ARCSECOND)

    def read(self, place, pole=1.6, face=1):
        """The circle and zenith in degrees, and the slope distance."""
        hz, zenith, slope = WORLD.reading(self.setup, Target(place, pole), face)
        hz, zenith = (math.degrees(angle + self._error(2 * ARCSECOND)) for angle in (hz, zenith))
        return round(hz % 360, 6), round(zenith, 6), round(slope + self._error(0.001), 4)

    def record(self, place, name=None, *, pole=1.6, says=1.6, face=1, code=None, distance=True):
        """The instrument's line, which its memory keeps too. It `says` a target height, whatever the `pole` is."""
        hz, zenith, slope = self.read(place, pole, face)
        words = [f"*11{len(self.memory) + 1:04d}+{name or place:0>16}"]
        words += [f"{index}.322+{round(angle / 0.9 * 1e5):016d}" for index, angle in ((21, hz), (22, zenith))]
        words += [f"31..06+{round(slope * 1e4):016d}"] if distance else []
        words += [f"87..16+{round(says * 1e4):016d}"]
        words += [f"71....+{code:0>16}"] if code else []
        self.memory.append((" ".join(words) + " \r\n").encode())
        return self.memory[-1]

    def _error(self, limit):
        return (2 * self._chance.random() - 1) * limit
