"""A model's dialogue and emulator on one wire, with a clock that moves only when it is told to."""

import math

import pytest

from drivers.catalog import MODELS
from drivers.dialogue import DialogueOptions, Request
from drivers.emulator import Observation
from drivers.parser import Conventions
from drivers.records import Shot
from drivers.stream import StreamDecoder
from tests.support.daemon import field, replay
from tests.support.gsi import only

STEP = 0.1
# Slope 25.432 m, zenith 88°30'18", circle 55°15'36".
SEEN = Observation("", "", math.radians(55.26), math.radians(88.505), 25.432, 1.8)


class Wire:
    """`to_computer` may be replaced, to lose, delay or spoil what the instrument sends."""

    def __init__(self, model, format=None, angle_unit="dms", conventions=None, **options):
        model = MODELS[model]
        self.seen = SEEN
        self.emulator = model.emulator(self, format or model.formats[0], angle_unit)
        self.dialogue = model.dialogue(DialogueOptions(**options))
        self.decoder = StreamDecoder(conventions or Conventions())
        self.now, self.sent, self.capture, self.kept = 0.0, b"", b"", []

    def observe(self, *, distance):
        return self.seen if distance else self.seen._replace(slope_distance=None)

    def to_computer(self, data):
        return data

    def once(self, marker, change):
        """Pass the next message that holds `marker` through `change`."""

        def to_computer(data):
            if marker not in data:
                return data
            del self.to_computer
            return change(data)

        self.to_computer = to_computer

    @property
    def shots(self):
        return only(Shot, self.kept)

    def hear(self, data):
        self.capture += data
        for located in self.decoder.feed(data):
            self.kept += self.dialogue.hear(located.record, self.now)

    def press(self):
        self.hear(self.to_computer(self.emulator.record(self.seen)))

    def wait(self, seconds=STEP):
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            self.dialogue.tick(self.now)
            while outgoing := self.dialogue.take_outgoing():
                self.sent += outgoing
                for command in filter(None, self.emulator.command_end.split(outgoing)):
                    self.hear(self.to_computer(self.emulator.answer(command.decode("latin-1"))))
            self.hear(self.to_computer(self.emulator.tick(self.now)))

    def ask(self, task="measure"):
        """The failure, if any."""
        self.dialogue.ask(Request(task), self.now)
        limit = self.now + 60
        while not (outcome := self.dialogue.take_outcome()):
            assert self.now < limit, "the request never ended"
            self.wait()
        return outcome.failure


def assert_reads(shot, seen=SEEN):
    assert shot[2:5] == pytest.approx(seen[2:5], abs=1e-9)


def assert_serves_a_day(folder, model):
    """A real daemon on a pseudo-terminal: asked and unasked shots, a lost link, a stakeout, and the replay."""
    with field(folder, model) as (instrument, daemon):

        def assert_at(row, mark):
            truth = tuple(instrument.sensor.world.geocentric(mark))
            assert (row["ecef_x"], row["ecef_y"], row["ecef_z"]) == pytest.approx(truth, abs=0.006)  # 1″ at 1 km

        assert instrument.received == b""
        daemon.call("POST", "measure", {"name": "M11"}, wait=30)
        assert_at(daemon.shoot(instrument, "M18"), "M18")

        instrument.fail_next("unplug")
        instrument.press("M23")
        daemon.wait_until(lambda status: status["rejected"] == 1)
        instrument.emulator.answer("\x06006")  # or a Topcon would go on repeating it
        instrument.replug()
        instrument.wait_until_open()
        assert_at(daemon.shoot(instrument, "M25"), "M25")

        daemon.call("PUT", "stakeout", {"target": "P7"})
        daemon.shoot(instrument, "P7")
        assert daemon.get("stakeout")["move"]["distance"] < 0.002
        live = daemon.get("shots")
    assert len(live) == 4
    assert [row["hz"] for row in replay(daemon.job)] == [row["hz"] for row in live]
