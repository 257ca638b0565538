"""Shots that join a job from an instrument's memory: they take new numbers, and keep the setups they were shot from."""

from dataclasses import replace

from collector.job.actions import BeginDump, EndDump, JoinDump, Run
from collector.job.setups import Sent, SetupBook
from collector.job.shots import ShotBatch, add_shots
from collector.survey.flags import Flag
from collector.survey.plan import Concern, Plan
from collector.survey.readings import Readings
from drivers.records import Backsight, Shot, Station


class Dumps:
    def __init__(self, readings: Readings, setups: SetupBook) -> None:
        self._readings, self._setups = readings, setups
        self.since: int | None = None  # the journal position from which bytes go to a dump, not to the job
        self.joining_from: int | None = None  # set while the shots that arrive are a dump's
        self.joined: list[range] = []

    def add(self, batch: ShotBatch) -> None:
        """What the operator has said of the coming readings does not concern these."""
        shots = [Shot(*shot) for shot in batch.shots]
        stated = [shot._replace(states_target_height=shot.target_height is not None) for shot in shots]
        self._readings.joined[add_shots(self._readings, batch._replace(shots=stated), [-1])] = True

    def follow(self, action: BeginDump | JoinDump | EndDump, position: int) -> None:
        if isinstance(action, BeginDump):
            self.since = position
        elif isinstance(action, JoinDump):
            self.joining_from = len(self._readings)
        else:
            self._end(action, position)

    def _end(self, action: EndDump, position: int) -> None:
        start, stop = self.joining_from, len(self._readings)
        self.since = self.joining_from = None
        if start is None or start == stop:
            return
        self.joined.append(range(start, stop))
        plans = self._setups.plans(self._readings.names[:start])
        live = [plan for plan in plans if plan.first <= start][-1]
        # A job file counts the instrument's shots, so its later setups fall among those of the dump.
        waiting = [plan for plan in plans if plan.first >= start]
        self._setups.postpone([plan for plan in waiting if plan.source != "file" or plan.resumes], stop - start)
        ends = [run.first_shot - 1 for run in action.runs[1:]] + [stop]
        for run, end in zip(action.runs, ends, strict=True):
            self._setups.joined.append(self._plan(run, end, plans, f"dump:{position}:{run.first_shot}"))
        if live.first < start and not any(plan.source == "file" and plan.first <= stop for plan in waiting):
            self._setups.joined.append(Plan(f"dump:{position}", "none", "", stop, resumes=live.resumes or live.id))

    def _plan(self, run: Run, stop: int, plans: list[Plan], key: str) -> Plan:
        first, readings = run.first_shot - 1, self._readings
        if run.beside is None:
            if run.station is None:
                return Plan(key, "none", "", first)
            backsight = Backsight(**run.backsight) if run.backsight else None
            return replace(Sent(0, first, Station(**run.station), backsight).plan(), id=key)
        home = [plan for plan in plans if plan.first < run.beside][-1]
        for column in (readings.typed_target_height, readings.typed_is_settled):
            column[first:stop] = column[run.beside - 1]
        message = f"Shots {first + 1} to {stop} come from a dump that does not show their setup: check it, and confirm."
        concerns = (Concern(Flag.SETUP_BOUNDARY, message),) if run.in_doubt else ()
        return Plan(key, "none", "", first, resumes=home.resumes or home.id, concerns=concerns)
