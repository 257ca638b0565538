"""A job worked through the real routes and the real decoder, in one process, with readings from PROJ."""

import json
import math
from contextlib import ExitStack, closing
from itertools import count
from urllib.parse import urlencode

from collector.daemon.direct import DirectApi
from collector.engine.corrections import load_job_file
from collector.job.schema import JobFile
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup, World
from drivers.catalog import MODELS
from tests.support.declared import as_declared

CRS = "EPSG:31982"
# Azimuth, distance and height from A. A, B, C and D are control.
LAYOUT = {
    "B": (300, 480, 95.9),
    "T1": (70, 400, 112.0),
    "T2": (85, 790, 120.5),
    "T3": (75, 1200, 108.0),
    "T4": (88, 1550, 99.0),
    "C": (80, 1950, 104.2),
    "D": (68, 2250, 117.7),
    "F": (140, 330, 106.0),
    "P1": (20, 90, 101.0),
    "P2": (110, 150, 98.5),
    "P3": (170, 60, 100.4),
}


def make_world():
    world = World(CRS, {"A": Position(-29.72, -53.7166, 100.0)})
    for name, (azimuth, distance, h) in LAYOUT.items():
        world.marks[name] = world.toward("A", math.radians(azimuth), distance, h)
    return world


WORLD = make_world()


def point(name, **more):
    return {"name": name, **WORLD.marks[name]._asdict(), **more}


def miss(row, place):
    """From the truth, in three dimensions."""
    return math.dist(WORLD.geocentric(place), [row[key] for key in ("ecef_x", "ecef_y", "ecef_z")])


def station_record(name, place, height=1.5):
    (east, north), h = WORLD.grid(place), WORLD.position(place).h
    words = {84: east, 85: north, 86: h, 88: height}
    return f"*110001+{name:0>16} " + "".join(f"{wi}..16+{round(v * 1e4):016d} " for wi, v in words.items()) + "\r\n"


def grid_north(place):
    """The azimuth of grid north, from PROJ."""
    (east, north), (to_east, to_north) = WORLD.grid(place), WORLD.grid(WORLD.toward(place, 0.0, 5))
    return -math.atan2(to_east - east, to_north - north)


class Desk:
    def __init__(self, job, control="AB", **file):
        self.job, self.time = job, 1.7e9  # in the past, so that no test changes as the date passes it
        self.sensor = SimulatedSensor(WORLD, Setup("A", 1.5, 1.0), target_height=1.6)
        self._emulator = MODELS["leica-gsi"].emulator(self.sensor, "gsi16", "gon")
        self._open()
        self.file = {"crs": CRS, "points": [point(name) for name in control]} | file
        self.load(self.file)

    def _open(self):
        self.api = DirectApi(self.job, write=True, create=True)
        self.api.service.engine.clock = lambda: self.time

    def close(self):
        self.api.close()

    def reopen(self):
        self.close()
        self._open()

    def do(self, work):
        service = self.api.service
        return service.post(lambda: work(service.engine)).result()

    def load(self, file):
        values = {key: value for key, value in file.items() if value is not None}
        return self.do(lambda engine: load_job_file(engine, JobFile.model_validate(values)))

    def call(self, method, route, body=None, status=200, headers=None, **query):
        """Call a route. With `language="pt"` it answers as it does the page."""
        data = b"" if body is None else json.dumps(body).encode()
        more = {"headers": headers} if headers else {}
        found, text = self.api.request(method, f"/api/{route}?{urlencode(query)}", data, **more)
        assert found == status, text
        return as_declared(method, f"/api/{route}", found, json.loads(text))

    def get(self, route, **query):
        return self.call("GET", route, **query)

    def point(self, name):
        return next(row for row in self.get("points") if row["name"] == name)

    def flags(self):
        return [row["flags"] for row in self.get("shots")]

    def send(self, data):
        self.do(lambda engine: (engine.feed(data if isinstance(data, bytes) else data.encode()), engine.store()))

    def stand(self, station, height=1.5, orientation=1.0, **errors):
        """Move the tripod, without telling the job."""
        self.sensor.set_up(Setup(station, height, orientation, **errors))

    def set_up(self, station, backsight=(), height=1.5, orientation=1.0, **more):
        self.stand(station, height, orientation)
        return self.call(
            "POST", "setups", {"station": station, "instrument_height": height, "backsight": backsight} | more
        )

    def reading(self, place, *, distance=True, says=None, **aim):
        """The line that the instrument sends. `says` is a target height that differs from the true one."""
        self.sensor.aim(place, **aim)
        observation = self.sensor.observe(distance=distance)
        return self._emulator.record(observation if says is None else observation._replace(target_height=says))

    def shoot(self, *places, **options):
        """Gives the last one's row."""
        self.send(b"".join(self.reading(place, **options) for place in places))
        return self.get("shots")[-1]


def desks(folder):
    """For a fixture: yields a function that opens desks, and closes them afterwards."""
    numbers = count()
    with ExitStack() as stack:
        yield lambda *control, **file: stack.enter_context(
            closing(Desk(folder / f"{next(numbers)}.job", *control, **file))
        )
