"""A simulated instrument, a daemon on a terminal, and a record of all that either of them has been told."""

import json
import math
import os
import random
import re
import select
import shutil
import signal
import termios
import threading
import time
from bisect import bisect_left
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException

import click

from collector.engine.dumps.redecoding import compare
from collector.engine.engine import Engine
from collector.job.store.journal import Journal
from collector.job.store.soundness import find_damage
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from drivers.topcon.frames import ACK, frame
from tests.campaign.size import SEED
from tests.support.daemon import write_config
from tests.support.ports import wait_for

SPACING = 0.25  # metres between the distances of the shots, by which each is known
SAME_ANGLE = math.radians(1.1 / 3600)
# What the instrument sends before a record, how the computer answers, and how often for each record.
HANDSHAKES = {
    "trimble-3305": (b"A\r\n", b"B\r\n", 2),
    "leica-gsi": (b"", b"?\r\n", 1),
    "topcon-gts": (b"", frame(ACK), 1),
}
_SHOT_ON_SCREEN = re.compile(r"^ *([0-9]+)  .*\n +Hz .* SD ([0-9]+\.[0-9]{3})", re.MULTILINE)
_GONE = (OSError, HTTPException)


class Screen:
    def __init__(self):
        self._master, self._slave = os.openpty()
        self.name, self._data, self._lock = os.ttyname(self._slave), bytearray(), threading.Lock()
        self._closing = False
        self._reader = threading.Thread(target=self._follow, daemon=True)
        self._reader.start()

    def _follow(self):
        while not self._closing:
            select.select([self._master], [], [], 0.05)
            self._drain()

    def _drain(self):
        with self._lock:
            while select.select([self._master], [], [], 0)[0]:
                self._data += os.read(self._master, 65536)

    @property
    def text(self):
        self._drain()
        return click.unstyle(self._data.decode(errors="replace")).replace("\r", "")

    def hold(self, is_held):
        """As Ctrl-S and Ctrl-Q do."""
        termios.tcflow(self._slave, termios.TCOOFF if is_held else termios.TCOON)

    def close(self):
        self._closing = True
        self._reader.join()
        os.close(self._master)
        os.close(self._slave)


class Rig:
    def __init__(self, launcher, folder, model="trimble-3305", lane=0, *, tcp=False, acknowledge=False):
        self._launcher, self.folder, self.model = launcher, folder, model
        self.chance = random.Random(f"{SEED} {model} {lane}")
        self.instrument = SimulatedInstrument(model, santa_maria.make_sensor(), tcp=tcp)
        self.job, self._clock = folder / "job.job", folder / "clock"
        self.handshake = HANDSHAKES.get(model) if acknowledge else None
        self.taken = []  # what the instrument measured, in order
        self.shown = set()  # where, the shot's number, and its distance
        self.statuses = []  # from the events
        self.pid = self.address = None
        self._awaiting = []  # each shot, and how many bytes the instrument had received before it
        self._threads = []
        self._repeats, self._launched = 0, (0, 0)  # at the launch: how many shots awaited an answer, and bytes received
        self._tick, self.instrument.emulator.tick = self.instrument.emulator.tick, self._count_repeats

    def _count_repeats(self, now):
        repeated = self._tick(now)
        self._repeats += bool(repeated) and self.instrument.opening is not None
        return repeated

    def __enter__(self):
        self.instrument.__enter__()
        self.screen = Screen()
        block = self.instrument.job_block() | {"acknowledge": bool(self.handshake)}
        self._config = write_config(self.folder, santa_maria.job_file(block, named_shots=False))
        self.set_clock(0)
        if self.model == "trimble-3305":
            self.instrument.press()  # its first record has the height in a line of its own
        return self

    def __exit__(self, *exception):
        if self.pid:
            self.end(signal.SIGKILL)
        text = self.screen.text
        self.screen.close()
        self.instrument.__exit__()
        print(text[-3000:])
        assert "Traceback" not in text, text[text.find("Traceback") - 300 :][:5000]

    def set_clock(self, offset):
        self._clock.with_suffix(".new").write_text(str(offset))
        self._clock.with_suffix(".new").replace(self._clock)

    def launch(self):
        wait_for(lambda: self.instrument.opening is None)
        self._screen_from = len(self.screen.text)
        self._repeats, self._launched = 0, (len(self._awaiting), len(self.instrument.received))
        arguments = ["run", "--config", self._config, "--listen", "127.0.0.1:0"]
        self.pid = self._launcher.start(arguments, self.screen.name, self._clock)

    def start(self):
        """Launch it, wait until it listens to the instrument, and follow its events."""
        self.launch()
        ready = wait_for(lambda: re.search(r"url=http://(\S+)\s|Error: .*", self.screen.text[self._screen_from :]), 60)
        assert ready[1], ready[0]
        self.address, followed = ready[1], len(self.statuses)
        self.in_background(self._follow_events)
        wait_for(lambda: len(self.statuses) > followed)
        self.wait_for_link("connected")

    def end(self, number=None):
        """Signal it, and wait for its exit status."""
        if number:
            os.kill(self.pid, number)
        (status,) = wait_for(lambda: (status := self._launcher.poll(self.pid)) is not None and [status], 30)
        self.pid = None
        while self._threads:
            self._threads.pop().join()
        return status

    def in_background(self, work, *arguments):
        """Until it is done, or the daemon has gone."""

        def run():
            with suppress(*_GONE):
                work(*arguments)

        self._threads.append(threading.Thread(target=run, daemon=True))
        self._threads[-1].start()

    def _follow_events(self):
        with closing(HTTPConnection(self.address, timeout=60)) as connection:
            connection.request("GET", "/api/events")
            for line in connection.getresponse():
                if line.startswith(b"event: "):
                    name = line[7:].strip()
                elif line.startswith(b"data: ") and line.endswith(b"\n"):
                    data = json.loads(line[6:])
                    self._note("events", [data] if name == b"shot" else [])
                    self.statuses += [data] if name == b"status" else []

    def call(self, method, route, body=None, status=(200, 202)):
        with closing(HTTPConnection(self.address, timeout=60)) as connection:
            connection.request(method, f"/api/{route}", body and json.dumps(body), {"Content-Type": "application/json"})
            response = connection.getresponse()
            answer = json.loads(response.read() or _cut_off())
        assert response.status in status, answer
        return answer

    def fetch_shots(self):
        rows = self.call("GET", "shots?limit=100000")
        self._note("API", rows)
        return rows

    def _note(self, where, rows):
        self.shown |= {(where, row["shot"], row["slope_distance"]) for row in rows}

    def wait_for_link(self, state):
        wait_for(lambda: self.statuses[-1]["link"] == state)
        if state == "connected":
            self.instrument.wait_until_open()

    def wait_for_shots(self, count):
        wait_for(lambda: self.statuses[-1]["shots"] >= count)

    @property
    def is_idle(self):
        """The last shot is shown and counted, and has its answer, which might otherwise be taken for the next one's."""
        last = self.taken[-1].slope_distance
        is_shown = any(abs(distance - last) < 0.0011 and shot <= self.count for _, shot, distance in self.shown.copy())
        return is_shown and (
            not self.handshake or (len(self.taken) - 1 in self.acknowledged and self._repeats_answered)
        )

    @property
    def _repeats_answered(self):
        shots, received = self._launched
        due = len(self._awaiting) - shots + self._repeats
        return not self._repeats or self.instrument.received[received:].count(self.handshake[1]) >= due

    @property
    def count(self):
        return self.statuses[-1]["shots"]

    def aim(self):
        """At a new point. Gives the reading."""
        sensor, distance = self.instrument.sensor, 40 + SPACING * len(self.taken)
        sensor.aim(
            sensor.world.toward("M26", self.chance.uniform(0, math.tau), distance, 96), name=f"N{len(self.taken)}"
        )
        self.taken.append(sensor.observe())
        return self.taken[-1]

    def record(self):
        """The bytes of a new shot, not sent yet."""
        return self.instrument.emulator.record(self.aim())

    def shoot(self):
        """Does not wait for it."""
        if not self.instrument.emulator.sends_unasked:
            wait_for(lambda: not self.call("GET", "status")["busy"])
            self.aim()
            self.call("POST", "measure?wait=0")
            return
        data = self.record()
        if self.handshake:
            self._awaiting.append((len(self.taken) - 1, len(self.instrument.received)))
            data = self.handshake[0] + data
        self.instrument.send(data)

    def shoot_and_wait(self):
        self.shoot()
        wait_for(lambda: self.is_idle)

    @property
    def acknowledged(self):
        if not self._awaiting:
            return set()
        _, answer, times = self.handshake
        ends = [start for _, start in self._awaiting[1:]] + [None]
        spans = zip(self._awaiting, ends, strict=True)
        return {shot for (shot, start), end in spans if self.instrument.received[start:end].count(answer) >= times}

    def all_shown(self):
        on_screen = _SHOT_ON_SCREEN.findall(self.screen.text)
        return self.shown | {("terminal", int(number), float(distance)) for number, distance in on_screen}

    def copy(self, *endings):
        """Of the job's file, and of those beside it with these endings. Looking at the job itself might heal it."""
        folder = self.folder / "copy"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for ending in ("", *endings):
            with suppress(FileNotFoundError):
                shutil.copy(f"{self.job}{ending}", folder)
        return folder / self.job.name

    def shots_in(self, engine):
        """Which of those taken each of its shots is. Fails on any that the instrument did not measure."""
        readings, distances, found = engine.state.readings, [true.slope_distance for true in self.taken], []
        for hz, zenith, slope in zip(readings.hz[:], readings.zenith[:], readings.slope_distance[:], strict=True):
            index = min(bisect_left(distances, slope - SPACING / 2), len(distances) - 1)
            true = self.taken[index]
            assert abs(slope - true.slope_distance) < 0.0011, (slope, true)
            assert max(abs(math.remainder(hz - true.hz, math.tau)), abs(zenith - true.zenith)) < SAME_ANGLE, true
            found.append(index)
        return found

    def audit(self):
        """The job is sound, and holds each shot that was shown or acknowledged, once and in order. Gives them."""
        shown, acknowledged = self.all_shown(), self.acknowledged
        with closing(Journal(self.copy("-wal", "-journal") if self.pid is None else self.job)) as journal:
            assert find_damage(journal) == []
            self.engine = Engine(journal)
            assert compare(self.engine, self.engine.state.file).differences == []
        stored = self.shots_in(self.engine)
        assert stored == sorted(set(stored))
        assert acknowledged <= set(stored)
        for where, number, distance in shown:
            assert number <= len(stored), f"shot {number} was shown in the {where}, and is not stored"
            assert abs(self.taken[stored[number - 1]].slope_distance - distance) < 0.0011, (where, number)
        return stored


def _cut_off():
    raise ConnectionError("the answer was cut off")


def spin_until(condition, patience=2.0):
    """Without sleeping, to catch a moment that lasts microseconds."""
    deadline = time.monotonic() + patience
    while not condition() and time.monotonic() < deadline:
        pass
