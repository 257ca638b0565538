"""One day's state: the instrument, the field book, the job, and a diary of what was done."""

import json
import math
import random
from collections import Counter
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from tests.days.field import CONTROL, DESIGN, SITES, Reading, coordinates, make_world
from tests.days.product import MODELS, Daemon, DataSheet, Setup, SimulatedSensor

INSTRUMENTS = (("leica-gsi", "gsi16", "gon"), ("trimble-3305", "m5", "dms"))
NOISE = {"data_sheet": DataSheet(5, 2, 2), "centring_mm": 1, "height_mm": 2}  # the default `accuracy` of a job


class Operation(NamedTuple):
    run: Callable
    weight: float
    when: Callable
    honest: bool


OPERATIONS: dict[str, Operation] = {}


def operation(weight, when=lambda day: True, honest=False):
    def register(run):
        OPERATIONS[run.__name__] = Operation(run, weight, when, honest)
        return run

    return register


class Fault(AssertionError):
    """The product broke a promise. Failures with the same `promise` are counted together."""

    def __init__(self, promise, detail):
        super().__init__(f"{promise}: {detail}")
        self.promise = promise


OVERLOOKED = []  # only the command line fills it, to see what lies behind a fault that is known


def require(holds, promise, detail=""):
    if not holds and not any(words in promise for words in OVERLOOKED):
        raise Fault(promise, detail)


class Day:
    def __init__(self, seed, folder, *, honest=False):
        self.seed, self.folder, self.honest = seed, folder, honest
        self.dice = random.Random(seed)
        self.diary, self.tally = [], Counter()
        self.time, self._files = 1.7e9, count()

        crs, centre = self.dice.choice(SITES)
        self.world = make_world(crs, centre)
        self.places = dict(self.world.marks)  # where each name truly is
        self.model, layout, angle_unit = self.dice.choice(INSTRUMENTS)
        self.sensor = SimulatedSensor(self.world, Setup("A", 1.5), seed=seed, **(NOISE if honest else {}))
        self.emulator = MODELS[self.model].emulator(self.sensor, layout, angle_unit)

        self.stands, self.readings, self.in_job = [], [], []  # the last is by number, the others in the order taken
        self.pole = self.keypad = 1.6  # the pole's true height, and the one keyed into the instrument
        self.typed_pole = None  # the one typed on the laptop, which holds over the keypad's
        self.slips = []  # mistakes that are still being made
        self.is_linked = True
        self.has_questions = False  # something has happened that the job may fairly ask about
        self.solution = "measured"
        self.fixes = []
        self.has_library = False
        self.names = map(str, count(101))
        self._heights = self.dice.sample(range(1300, 1750), 450), self.dice.sample(range(1610, 2600, 5), 198)

        self.given = {name: self.true(name) | {"code": ""} for name in CONTROL + DESIGN}  # as the job was told them
        self.mistyped = {}  # the mistake in each mark that has one
        self.ever_mistyped = []
        self.tolerances = {"horizontal": 0.02, "vertical": 0.03}
        roles = dict.fromkeys(CONTROL, "control") | dict.fromkeys(DESIGN, "design")
        points = [{"name": name, "role": role} | self.true(name) for name, role in roles.items()]
        self.file = {"crs": crs, "instrument": {"model": self.model}, "points": points, "tolerances": {}}

        self.client_rows, self.last_event = [], 0  # of a device that only follows the events
        self.daemon = self.open(self.new_path())
        self.daemon.load_job_file(self.file)
        self.daemon.follow(self.last_event)
        self.say(f"Day {seed}, with a {self.model} in {crs}")

    def new_path(self):
        return self.folder / f"{next(self._files)}.job"

    def open(self, path):
        return Daemon(path, lambda: self.time)

    def say(self, text):
        self.diary.append(f"      {text}")

    def call(self, method, route, body=None, *, may_refuse=False, **query):
        """Act through a route. A refusal is a fault, unless `may_refuse`: then it is the answer, with its `refused`."""
        shown = "" if body is None else f"({len(body)} bytes)" if isinstance(body, bytes) else json.dumps(body)[:200]
        self.say(f"{method} /{route}{''.join(f' ?{key}={value}' for key, value in query.items())} {shown}")
        status, answer = self.daemon.request(method, route, body, **query)
        if status == 200:
            return answer
        self.say(f"  refused: {answer['message']}")
        require(may_refuse and status == 409, "a sound request is taken", f"{method} /{route}: {status} {answer}")
        return answer | {"refused": True}

    def get(self, route, **query):
        status, answer = self.daemon.request("GET", route, **query)
        require(status == 200, "a sound request is taken", f"GET /{route}: {status} {answer}")
        return answer

    def true(self, name):
        return coordinates(self.world, self.places[name])

    def new_instrument_height(self):
        return self._heights[0].pop() / 1000

    def new_pole_height(self):
        return self._heights[1].pop() / 1000

    @property
    def stand(self):
        return self.stands[-1]

    def details(self):
        return [reading for reading in self.in_job if reading.purpose == "detail"]

    def missed(self):
        return [reading for reading in self.readings if not reading.number]

    def mistakes(self):
        """List those that stand."""
        held = [mistake for holder in (*self.stands, *self.readings) for mistake in holder.mistakes]
        return list(dict.fromkeys([*self.mistyped.values(), *held]))

    def sight(self, name, purpose, *, faces=(1,), code="", called=None, place=None, mistakes=()):
        """Stand the pole on a point, or at `place` by mistake, and press the key in each face."""
        slips, place = list(self.slips), place or self.places[name]
        pole = self.pole + sum(slip.pole for slip in slips)
        self.slips = [slip._replace(sights=slip.sights - 1) for slip in slips if slip.sights > 1]
        called, readings = called or name, []
        for face in faces:
            self.sensor.aim(place, name=called, code=code, target_height=pole, face=face)
            seen = self.sensor.observe()
            distance = seen.slope_distance + sum(slip.prism for slip in slips)
            line = self.emulator.record(seen._replace(target_height=self.keypad, slope_distance=distance))
            read = math.degrees(seen.hz), math.degrees(seen.zenith), distance
            reading = Reading(self.stand, purpose, name, called, code, self.true(name), round(pole, 3), read, line)
            reading.mistakes += [*mistakes, *(slip.mistake for slip in slips)]
            readings.append(reading)
            self.readings.append(reading)
            self.stand.readings.append(reading)
            if self.is_linked:
                self.arrive(reading)
            where = f"shot {reading.number}" if self.is_linked else "into memory only"
            self.say(f"{where}: {purpose} {called}, face {face}, from {self.stand.station} {reading.mistakes or ''}")
        self.time += 40
        if self.is_linked:
            self.daemon.receive(b"".join(reading.line for reading in readings))
        return readings

    def arrive(self, reading):
        self.in_job.append(reading)
        reading.number = len(self.in_job)
