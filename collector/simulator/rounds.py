"""The operator of `collector simulate`, who goes round the Santa Maria marks for ever."""

import itertools
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from collector.messages import Message, message
from collector.simulator import santa_maria
from collector.simulator.faults import Fault
from collector.simulator.instrument import SimulatedInstrument

MARKS = (santa_maria.BACKSIGHT, *santa_maria.MARKS)
FAULT_EVERY = 3
POLL_INTERVAL = 0.01


@dataclass
class Rounds:
    """An operator who shoots the marks in turn, with a fault on every third if any are given."""

    instrument: SimulatedInstrument
    interval: float
    shots: int | None  # for each client
    faults: Sequence[Fault]
    say: Callable[[Message], object]

    def __post_init__(self) -> None:
        self._faults = itertools.cycle(self.faults)

    def work(self) -> None:
        """Go round the marks until interrupted, reporting each to `say`."""
        if self.instrument.emulator.sends_unasked:
            self._shoot()
        else:
            self._carry_the_pole()

    def _shoot(self) -> None:
        """Start at the backsight for each new client, but carry on for one that an unplugging cut off."""
        client, count, due, cut_off = None, 0, 0.0, False
        while True:
            opening = self.instrument.opening
            if opening is not None and opening != client:
                client, count, due, cut_off = opening, count if cut_off else 0, 0.0, False
            if opening is None or count == self.shots or time.monotonic() < due:
                time.sleep(POLL_INTERVAL)
                continue
            mark = MARKS[count % len(MARKS)]
            count += 1
            fault = self._prepare_fault(count)
            self.instrument.press(mark)
            self.say(_with_fault(message("simulator.shot", "Shot {mark}", mark=mark), fault))
            due = time.monotonic() + self.interval
            cut_off = self._replug()

    def _carry_the_pole(self) -> None:
        """For an instrument that only answers: on after each distance, or to where it turns."""
        sensor = self.instrument.sensor
        for count in itertools.count(1):
            mark = santa_maria.DESIGN_POINT if sensor.turns else MARKS[(count - 1) % len(MARKS)]
            self.instrument.press(mark, distance=False)
            distances, turns = sensor.distances, sensor.turns
            self.say(_with_fault(message("simulator.aimed", "Aimed at {mark}", mark=mark), self._prepare_fault(count)))
            is_last = self.shots is not None and count >= self.shots
            while sensor.turns == turns and (is_last or sensor.distances == distances):
                self._replug()
                time.sleep(POLL_INTERVAL)

    def _prepare_fault(self, count: int) -> Fault | None:
        if not self.faults or count % FAULT_EVERY:
            return None
        self.instrument.fail_next(fault := next(self._faults))
        return fault

    def _replug(self) -> bool:
        if self.instrument.plugged:
            return False
        time.sleep(self.interval)
        self.instrument.replug()
        return True


def _with_fault(done: Message, fault: Fault | None) -> Message:
    if fault is None:
        return done
    return message("simulator.with_fault", "{done}, with the fault {fault}", done=done, fault=fault.value)
