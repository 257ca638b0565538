"""Entries of format 1 that are now read otherwise than the release that wrote them did, and what rests on them.

That release stored a correction of a point as the whole point, kept a dump's shots at the end of the job in setups of
their own, and let a confirmation settle conflicts still to come. Each of these could leave a point wrong.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from collector.job.actions.kinds import DumpedStation, EndDump, MissedRun, PlaceDump, PutPoints
from collector.job.state import point_changes
from collector.job.state.setup_book import FormerSetup, SetupBook
from collector.job.state.setup_order import holder_of
from collector.job.state.shot_corrections import ShotCorrections
from collector.survey.cogo.constructions import built_on
from collector.survey.flags import DOUBTS, Flag
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.reduction import value_doubts
from collector.survey.points.point_table import shot_table
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import SetupDeclaration
from collector.survey.spec import PointSpec


class Reinterpreted(NamedTuple):
    """The entries whose meaning has changed, and the names of the points that rest on them."""

    entries: list[int]
    points: list[str]


class Format1:
    """Follows a job's old entries beside its state. `until` is the last position that format 1 wrote."""

    def __init__(self, until: int, readings: Readings, setups: SetupBook) -> None:
        self.until, self._readings, self._setups = until, readings, setups
        self.is_open = until > 0  # until the journal passes beyond format 1
        self.conclusion: Reinterpreted | None = None
        self.undone: dict[int, int] = {}
        self._statements: list[tuple[int, Mapping[str, PointSpec]]] = []  # whole points by entry, undone ones too
        self._released: dict[str, tuple[int, PointSpec]] = {}  # points as that release had them, and by which entry
        self._homes: dict[str, tuple[int, str]] = {}  # for each former setup: its dump's entry, and the setup it was of
        self._entries: set[int] = set()
        self._shots: set[int] = set()  # by number
        self._names: set[str] = set()
        self._blocks: set[str] = set()

    def holds(self, position: int) -> bool:
        """Say whether format 1 wrote the entry at that position."""
        return self.is_open and 0 < position <= self.until

    def note_shots(self, entry: int, shots: Indices) -> None:
        """Remember that an entry, if format 1 wrote it, now leaves these shots in doubt."""
        if len(shots) and self.holds(entry):
            self.note([entry], shots=shots)

    def note(self, entries: Iterable[int], *, shots: Iterable[int] = (), names: Iterable[str] = ()) -> None:
        """Remember entries whose meaning has changed, with the shots (by index) and the points that they affect."""
        self._entries.update(entries)
        self._shots.update(self._readings.number_of(int(shot)) for shot in shots)
        self._names.update(names)

    def note_settings(self, entry: int, blocks: set[str]) -> None:
        """Remember an edit of the job file after which the operator's changes to these blocks now stand."""
        if blocks - {"units"}:
            self._entries.add(entry)
            self._blocks |= blocks

    def state_points(self, entry: int, points: Mapping[str, PointSpec], *, stands: bool = True) -> None:
        """Remember the whole points that an entry stated, which the next correction of each was made against."""
        self._statements.append((entry, points))
        if stands:
            self._released.update((name, (entry, point)) for name, point in points.items())

    def put_points(self, points: dict[str, PointSpec], action: PutPoints, entry: int) -> None:
        """Apply whole points as the change that each made to what the user then saw."""
        is_import = len(action.points) > 1 or action.reason.startswith("from ")
        for now in action.points:
            earlier = (said for at, said in reversed(self._statements) if self.undone.get(at, entry) >= entry)
            was = next((said[now.name] for said in earlier if now.name in said), None)
            point = points.get(now.name)
            if was is None or point is None or point == was:
                points[now.name] = now
            elif is_import:
                same = {key for key in point_changes.LABELS if getattr(was, key) == getattr(now, key)}
                points[now.name] = now.model_copy(update={key: getattr(point, key) for key in same})
            else:
                points[now.name] = point_changes.with_difference(point, was, now)
        self.state_points(entry, {point.name: point for point in action.points})

    def compare_points(self, points: Mapping[str, PointSpec]) -> None:
        """Note the given points that differ from that release's, and forget its own."""
        for name, (entry, point) in self._released.items():
            if name in points and points[name] != point and points[name].model_dump() != point.model_dump():
                self.note([entry], names=[name])
        self._released = {}

    def as_placed(
        self, action: EndDump, entry: int, start: int, declarations: Sequence[SetupDeclaration], made: ShotCorrections
    ) -> PlaceDump:
        """Say where the shots of an old dump were taken. It names only a neighbour of each run, so they follow that."""
        readings, runs, stations = self._readings, [], []
        stops = [run.first_shot for run in action.runs[1:]] + [len(readings) + 1]
        for run, stop in zip(action.runs, stops, strict=True):
            values: dict[str, object] = {
                "first_shot": run.first_shot,
                "count": stop - run.first_shot,
                "after": run.beside,
            }
            if run.beside is not None:
                beside = readings.index_of(run.beside)
                following = readings.number_of(beside + 1) if beside + 1 < start else None
                values |= {
                    "order": "open" if run.in_doubt else "settled",
                    "inherits": made.spanning(run.beside, following),
                }
                self._add_former(
                    f"dump:{entry}:{run.first_shot}", run.first_shot, entry, holder_of(declarations, beside)
                )
            elif run.station:
                stations.append(DumpedStation(first_shot=run.first_shot, station=run.station, backsight=run.backsight))
            runs.append(MissedRun.model_validate(values))
        live = holder_of(declarations, start)
        if live.first < start and not any(
            start <= declaration.first <= len(readings) for declaration in declarations if declaration.source == "file"
        ):
            self._add_former(f"dump:{entry}", len(readings) + 1, entry, live)
        return PlaceDump(runs=tuple(runs), stations=tuple(stations))

    def _add_former(self, key: str, first_number: int, entry: int, home: SetupDeclaration) -> None:
        former = self._setups.former
        # One that was waiting for the next live shot goes on waiting, and the new one then takes its place.
        former[:] = [setup for setup in former if setup.first_number != first_number or setup.id.count(":") > 1]
        former.append(FormerSetup(key, first_number))
        self._homes[key] = entry, home.id

    def compare_dump(self, action: PlaceDump, entry: int) -> None:
        """Note the joined shots that no longer take their neighbour's typed height, or now take a correction."""
        readings = self._readings
        for run in action.runs:
            if run.after:
                shots, beside = readings.numbered(run.numbers[0], run.numbers[-1]), readings.index_of(run.after)
                heights = readings.typed_target_height
                differs = ~np.isclose(heights[shots], heights[beside], rtol=0, equal_nan=True) | (
                    readings.raised[shots] != 0
                )
                differs |= (readings.added_ppm[shots] != 0) | (readings.added_distance[shots] != 0)
                differs |= np.isfinite(readings.typed_instrument_height[shots])
                if differs.any():
                    self.note([entry], shots=shots[differs])

    def close(
        self, points: Mapping[str, PointSpec], flagged: Iterable[tuple[int, Indices]], survey: Callable[[], Survey]
    ) -> None:
        """Sum up, once the last old entry has been applied. `flagged` is NextShot's `newly_flagged`."""
        self.is_open, self._statements = False, []
        self.compare_points(points)
        for entry, numbers in flagged:
            self.note([entry], shots=self._readings.index_of(numbers))
        if self._entries or self._homes or self._setups.height_settled_to:
            self.conclusion = self._conclude(survey())

    def _conclude(self, survey: Survey) -> Reinterpreted | None:
        self._compare_setups(survey)
        if self._blocks:  # a deflection moves every shot; tolerances and accuracy change only which are flagged
            every = np.arange(len(self._readings))
            is_affected = (shot_table(survey, every).flags & int(DOUBTS) != 0) | ("deflection" in self._blocks)
            self.note([], shots=every[is_affected])
        for setup in survey.setups:
            if setup.declaration.height_settled_to:
                shots = setup.shots(self._readings)
                shots = shots[
                    value_doubts(self._readings, shots, setup.declaration) & int(Flag.INSTRUMENT_HEIGHT_CONFLICT) != 0
                ]
                if len(shots) and (confirmed := self._setups.confirmed.get(setup.declaration.id)):
                    self.note([confirmed.position], shots=shots)
        return Reinterpreted(sorted(self._entries), list(self._resting(survey))) if self._entries else None

    def _compare_setups(self, survey: Survey) -> None:
        """Note the shots that are under another setup than they were, or that a failed check now reaches."""
        if not self._homes:
            return
        readings = self._readings
        rows = {setup.first_number: self._homes[setup.id] for setup in self._setups.former}
        rows |= {declaration.first_number: (0, declaration.id) for declaration in survey.declarations}
        firsts, shots = sorted(rows), np.arange(len(readings))
        row_of = np.searchsorted(firsts, readings.number_of(shots), side="right") - 1
        dumps = sorted(entry for entry, _ in self._homes.values())
        for setup, own in survey.by_setup(shots):
            for row in np.unique(row_of[own]).tolist():
                entry, home = rows[firsts[row]]
                if home != setup.declaration.id:
                    declared = self._setups.declared.get(setup.declaration.id)
                    self.note(
                        [entry or dumps[-1], *([declared.position] if declared else [])], shots=own[row_of[own] == row]
                    )
            for concern in setup.concerns:
                doubted = own[(own >= concern.start) & (own < concern.stop)]
                if Flag.UNVERIFIED in concern.flag and len(np.unique(row_of[doubted])) > 1:
                    latest = int(readings.position[doubted].max())
                    self.note([dumps[max(0, bisect_right(dumps, latest) - 1)]], shots=doubted)

    def _resting(self, survey: Survey) -> Iterator[str]:
        readings = self._readings
        names = dict.fromkeys(
            [*sorted(self._names), *(readings.names[readings.index_of(n)] for n in sorted(self._shots))]
        )
        # A shot of a given point does not move it.
        unmoved = {name for name, point in survey.control.points.items() if not point.constructed} - self._names
        for setup in survey.setups:
            declaration = setup.declaration
            if (names.keys() & {declaration.station, declaration.benchmark, *declaration.backsights}) - unmoved:
                names |= dict.fromkeys(
                    [declaration.station, *(readings.names[shot] for shot in setup.shots(readings).tolist())]
                )
        for name, point in survey.control.points.items():
            if names.keys() & set(built_on(point)):
                names[name] = None
        return (name for name in names if name and name not in unmoved)
