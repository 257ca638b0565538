"""The stakes of one stakeout, along a list or a line: their labels, their order, and which of them are set."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from collector.design.alignments.target import RoadTarget
from collector.engine.stakeout.job_targets import design_of
from collector.engine.stakeout.others_stakes import CrewStake, others_stakes
from collector.engine.stakeout.road_stakes import RoadStops, road_label
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.job.state.job_state import JobState
from collector.notation import METRES_PER
from collector.reports.results.stakeout import ListedStake, StakeProgress
from collector.survey import plane
from collector.survey.observations.readings import Role
from collector.survey.points.fix import Fix, height_difference, horizontal_miss
from collector.survey.points.point_table import Fixes, locate
from collector.survey.setups.chain import Survey
from collector.survey.setups.solved_setup import SolvedSetup
from collector.survey.stakeout.guidance import Design, is_within
from collector.survey.stakeout.request import StakeoutSpec

WHOLE_LIST = 200  # the guidance goes out with every reading, so it holds only a window of a longer list
WINDOW = 20  # names on each side of the target

Stop = str | float | None  # a point's name, a chainage, or None in a stakeout that has neither


def label(state: JobState, spec: StakeoutSpec, unit: str) -> str:
    """Name a stake for people: P7, TREE#12 for shot 12, A-B+20.000R1.500, or A-B(r40.000ft)+25.000ft on an arc."""

    def length(metres: float, sign: str = "") -> str:
        return f"{metres / METRES_PER[unit]:{sign}z.3f}{'' if unit == 'metres' else 'ft'}"

    if spec.target:
        return spec.target
    if spec.surface:
        return spec.surface + (length(spec.construction_height, "+") if spec.construction_height else "")
    if spec.alignment:
        return road_label(state, spec, unit)
    if spec.shot:
        return f"{state.readings.names[state.readings.index_of(spec.shot)]}#{spec.shot}"
    place = "" if spec.chainage is None else length(spec.chainage, "+")
    place += f"{'R' if spec.offset > 0 else 'L'}{length(abs(spec.offset))}" if spec.offset else ""
    radius = f"(r{length(spec.radius)})" if place and spec.radius is not None else ""
    return "-".join(spec.line or spec.arc or ()) + radius + place


def is_staked(state: JobState, shot: int) -> bool:
    """Say whether a shot that was stored as a stake still counts as one."""
    return bool(state.readings.role[shot] == Role.STAKED and not state.readings.left_out[shot])


class StakeList:
    """The stakes that go with one target, as the job now stands. It must not be kept while the job changes."""

    def __init__(self, state: JobState, target: StakeoutSpec, names: tuple[str, ...]) -> None:
        self._survey, self._stakings, self._names = state.survey, state.stakings, names
        self._target = target.at_height({}).changed(catch_shot=None)
        self._level = state.stakings.level if target.interval else {}
        self._design: Design | None = None
        with suppress(UserError):  # the guidance says why
            self._design = design_of(state, self._target)
        found = self._design and self._design.target
        self.road = RoadStops(found.road.geometry) if isinstance(found, RoadTarget) else None
        self._offset_stakes = {
            spec.key for shot, spec in state.stakings.stored.items() if spec.catch_shot and is_staked(state, shot)
        }
        belongs, stored = self._belonging(), state.stakings.stored.items()
        self._stored = [(shot, spec) for shot, spec in stored if belongs(spec) and is_staked(state, shot)]
        self._others = [stake for stake in others_stakes(state) if belongs(stake.design)]

    def _belonging(self) -> Callable[[StakeoutSpec], bool]:
        """Give the test of whether a stake was set for this list, this shot, or this line at this offset."""
        names, key = set(self._names), self._target.key
        if self._target.surface:  # it is never done with, however many stakes stand on it
            return lambda spec: False
        if key.target:
            return lambda spec: spec.target in names
        return lambda spec: spec.key._replace(chainage=key.chainage, region=key.region) == key

    def stop_of(self, spec: StakeoutSpec) -> Stop:
        """Give the stop that a design is of."""
        return self.road.stop_of(spec) if self.road else spec.target or spec.chainage

    def stops(self) -> Sequence[Stop]:
        """List every stop in order."""
        if self._target.target:
            return self._names
        interval = self._target.interval
        if interval and self.road:
            return self.road.geometry.stops(interval, curve_points=self._target.curve_points)
        if interval and self._design and (length := self._design.length):
            return list(plane.chainages(length, interval).tolist())
        return [self.stop_of(self._target)]

    def around(self, target: StakeoutSpec) -> tuple[list[Stop], Stop, list[Stop]]:
        """Give the stops before a target, its own, and those after it."""
        stops, here = list(self.stops()), self.stop_of(target)
        if isinstance(here, str):
            place = stops.index(here)
            return stops[:place], here, stops[place + 1 :]
        others = [stop for stop in stops if isinstance(stop, float) and self._same(stop) != self._same(here)]
        chainage = here or 0.0
        return [stop for stop in others if stop < chainage], here, [stop for stop in others if stop > chainage]

    def _same(self, stop: Stop) -> Stop:
        """Reduce a stop to what identifies it. A line's end stays its end when a correction stretches the line."""
        if not isinstance(stop, float):
            return stop
        length, margin = self._design and self._design.length, self._survey.settings.tolerances.horizontal
        return np.inf if length and abs(stop - length) <= margin else round(stop, 3)

    def stake_at(self, stop: Stop) -> StakeoutSpec:
        """Give the design of one stop, with the height that was typed for it, or else for the whole line."""
        spec = self._target.model_copy(update={"target" if isinstance(stop, str) else "chainage": stop})
        if self.road and isinstance(stop, float):
            spec = self.road.stake_at(spec, stop)
        height = self._stakings.own_height(spec) or self._level
        return spec.at_height(height) if height else spec

    def _misses(self, stops: Sequence[Stop], poles: Fixes, stored: Sequence[StakeoutSpec] = ()) -> tuple[Array, Array]:
        """Give how far each stop is from its pole, in plan and in height. NaN where that is unknown."""
        designs = Fixes.unknown(len(stops))
        for row, stop in enumerate(stops):
            with suppress(UserError):
                spec = self.stake_at(stop)
                if stored and stored[row].height and not spec.height:  # typed in an earlier stakeout
                    spec = spec.at_height(stored[row].height)
                design = self._design.for_stake(spec) if self._design else Design(self._survey, spec)
                # A catch point has a chainage, but its offset depends on the ground's height at the pole.
                pole = poles.position(row) if stop is None or spec.slope else None
                designs.put(row, design.position(pole), with_sigmas=False)
        ellipsoid = self._survey.control.ellipsoid
        east, north = horizontal_miss(ellipsoid, designs.lat, designs.lon, poles.lat, poles.lon, poles.height)
        return np.hypot(east, north), height_difference(designs.height, designs.kind, poles.height, poles.kind)

    def nearest(self, stops: Sequence[Stop], pole: Fix) -> Stop:
        """Choose the stop that is nearest to the pole."""
        if self.road and self._design and isinstance(target := self._design.target, RoadTarget):
            along = target.place_of(pole).along  # a road may have tens of thousands of stops
            return min(stops, key=lambda stop: abs(stop - along) if isinstance(stop, float) else 0.0)
        poles = Fixes.unknown(len(stops))
        poles.put(slice(None), pole, with_sigmas=False)
        return stops[int(np.argmin(np.nan_to_num(self._misses(stops, poles)[0], nan=np.inf)))]

    def _judge(self, specs: Sequence[StakeoutSpec], poles: Fixes) -> Iterator[tuple[Stop, bool]]:
        """Yield each stake's stop, and whether it is within tolerance of this job's design."""
        stops, plan_only = [self.stop_of(spec) for spec in specs], np.array([spec.plan_only for spec in specs])
        within = is_within(self._survey.settings.tolerances, *self._misses(stops, poles, specs), plan_only)
        return zip(map(self._same, stops), within.tolist(), strict=True)

    @cached_property
    def _own_verdicts(self) -> dict[Stop, bool]:
        """Say of each stop with a stored stake whether one of them is within tolerance of its design."""
        if not self._stored:
            return {}
        shots, specs = zip(*self._stored, strict=True)
        poles = locate(self._survey, np.array(shots, np.intp), mean_faces=False, sigmas=False)
        verdicts: dict[Stop, bool] = {}
        for stop, is_good in self._judge(specs, poles):
            verdicts[stop] = is_good or verdicts.get(stop, False)
        return verdicts

    @cached_property
    def _set_by_others(self) -> dict[Stop, str]:
        """Name the crew of each stop that only another has set. Its miss leaves the stop to be staked."""
        if not self._others:
            return {}
        poles = Fixes.unknown(len(self._others))
        for row, stake in enumerate(self._others):
            poles.put(row, stake.pole, with_sigmas=False)
        judged = zip(self._judge([stake.design for stake in self._others], poles), self._others, strict=True)
        return {stop: stake.crew for (stop, is_good), stake in judged if is_good and not self._own_verdicts.get(stop)}

    @cached_property
    def _verdicts(self) -> dict[Stop, bool]:
        return self._own_verdicts | dict.fromkeys(self._set_by_others, True)

    def is_set(self, stop: Stop) -> bool:
        """Say whether a stop has a stored stake that is within tolerance."""
        return self._verdicts.get(self._same(stop), False)

    def _listed(self, stop: Stop) -> ListedStake:
        verdict = self._verdicts.get(self._same(stop))
        listed = ListedStake(name=str(stop), staked=verdict is True, missed=verdict is False)
        if crew := self._set_by_others.get(self._same(stop)):
            listed["staked_by"] = crew
        return listed

    def report(self, target: StakeoutSpec) -> StakeProgress:
        """Give the guidance's keys for how the target and its list stand."""
        names, shown, own = self._names, self._names, self._listed(self.stop_of(target))
        if target.catch_shot:  # an offset stake is no stop of the list: its figures hold wherever it was set
            own = ListedStake(name=own["name"], staked=target.key in self._offset_stakes, missed=False)
        report = StakeProgress(
            staked=own["staked"], missed=own["missed"], list_size=len(names), list_staked=0, list_missed=0
        )
        if "staked_by" in own:
            report["staked_by"] = own["staked_by"]
        if target.target:
            index, first, staked = names.index(target.target), 0, sum(self._verdicts.values())
            if len(names) > WHOLE_LIST:
                first = min(max(0, index - WINDOW), len(names) - 2 * WINDOW - 1)
                shown = names[first : first + 2 * WINDOW + 1]
            report |= {"list_staked": staked, "list_missed": len(self._verdicts) - staked}
            report |= {"list_place": index + 1, "list_from": first + 1}
        report["list"] = [self._listed(name) for name in shown]
        return report


class _Judged(NamedTuple):
    survey: Survey
    last_setup: SolvedSetup
    revision: int
    others: tuple[CrewStake, ...]
    stakes: StakeList


# No value refers to its JobState, so an entry goes when the state is replaced.
_judged: WeakKeyDictionary[JobState, _Judged] = WeakKeyDictionary()


def progress(state: JobState) -> StakeList:
    """Give the list of the stakeout under way. Its stakes are judged again only when a verdict may have changed."""
    stakings, survey, kept = state.stakings, state.survey, _judged.get(state)
    assert stakings.current.design
    # Whatever moves a point makes a new survey, or solves its last setup again. A trial or a step does neither.
    last, others = survey.setups[-1], others_stakes(state)
    is_same = kept and kept.survey is survey and kept.last_setup is last and kept.others is others
    if not (kept and is_same and kept.revision == stakings.revision):
        stakes = StakeList(state, stakings.current.design, stakings.listed)
        kept = _judged[state] = _Judged(survey, last, stakings.revision, others, stakes)
    return kept.stakes
