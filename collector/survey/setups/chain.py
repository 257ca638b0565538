"""The chain of setups. Only setups are kept solved; shots are placed from them when asked for."""

import weakref
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.fields import nearest
from collector.messages import Message, message
from collector.survey.flags import INHERITED, Flag
from collector.survey.observations.readings import Indices, Readings, Role
from collector.survey.observations.reduction import meaned
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.setups.checks import are_apart, run_checks, sighted_mark
from collector.survey.setups.declaration import Concern, GridPoint, SentPoints, SetupDeclaration
from collector.survey.setups.hindsight import Hindsight
from collector.survey.setups.reading_doubts import sighting_doubts
from collector.survey.setups.solved_setup import Solution, SolvedSetup
from collector.survey.setups.solving import solve
from collector.survey.spec import Accuracy, Settings

WORTH_A_LOOK = 50  # for more new shots than this, solving their setup again is quicker than looking at each


@dataclass(eq=False)
class Survey:
    settings: Settings
    stated_accuracy: Accuracy | None
    control: Control
    readings: Readings
    sent_points: SentPoints = field(default_factory=dict)
    design: frozenset[str] = frozenset()  # given points that are to be staked, not checked on
    solution: Solution = field(default_factory=Solution)
    with_checks: bool = True  # without, only a setup that a pause has put in doubt is checked
    # A copy with another solution keeps this, and so takes its closures from the survey as measured.
    measured: "weakref.ref[Survey] | None" = None

    def __post_init__(self) -> None:
        self.measured = self.measured or weakref.ref(self)
        self.hindsight = Hindsight()
        self.accuracy: Accuracy = self.stated_accuracy or Accuracy()
        self.declarations: list[SetupDeclaration] = []
        self._firsts: list[int] = []
        # Each unbroken run of shots from one setup: its first shot, and that setup's place.
        self._starts: list[int] = []
        self._owners: list[int] = []
        self._places: dict[str, int] = {}  # of each plan, by its id
        self._occupied: dict[str, list[int]] = {}
        self._solved: list[SolvedSetup] = []
        self._lacking: dict[str, int] = {}  # names that a setup wanted and did not find, with its place

    def redeclare(self, declarations: Sequence[SetupDeclaration]) -> None:
        """Take the setups in order, the first from shot 0. What has not changed stays solved."""
        same = next((n for n, (a, b) in enumerate(zip(self.declarations, declarations, strict=False)) if a != b), None)
        if same is not None or len(declarations) != len(self.declarations):
            # The setup before a changed one is checked by the shot that re-orients it.
            before = range((min(len(declarations), len(self.declarations)) if same is None else same) - 1, -1, -1)
            del self._solved[next((place for place in before if not declarations[place].is_apart), 0) :]
        self.declarations = list(declarations)
        self._firsts = [declaration.first for declaration in declarations]
        self._places = {declaration.id: place for place, declaration in enumerate(declarations)}
        starts = {gap.stop: place for place, declaration in enumerate(declarations) for gap in declaration.gaps}
        starts |= {declaration.first: place for place, declaration in enumerate(declarations)}
        self._starts = sorted(starts)
        self._owners = [starts[start] for start in self._starts]
        self._occupied = {}
        for place, declaration in enumerate(declarations):
            self._occupied.setdefault(declaration.station, []).append(place)

    def shots_added(self, start: int) -> bool:
        """Whether every setup still stands. For a side shot it does, so that costs the same in any job."""
        place = self.setup_index_of(start)
        if self._lacking and (found := self._lacking.keys() & self.readings.names[start:]):
            # The reason why that setup cannot use the point has changed.
            del self._solved[min(self._lacking.pop(name) for name in found) :]
        if place >= len(self._solved) or len(self.readings) - start > WORTH_A_LOOK:
            self.forget_from(start)
            return False
        readings, declaration = self.readings, self.declarations[place]
        readings.index()
        named = (
            self.control.points,
            self.sent_points,
            self._occupied,
            declaration.backsights,
            (declaration.benchmark,),
        )
        for shot in range(start, len(readings)):
            role, name = int(readings.role[shot]), readings.names[shot]
            matters = role != Role.SHOT or readings.name_id[shot] != shot or any(name in group for group in named)
            if self.setup_index_of(shot) != place or (matters and role != Role.TRIAL):
                self.forget_from(start)
                return False
        return True

    def forget_from(self, shot: int) -> None:
        del self._solved[self.setup_index_of(shot) :]

    def setup_index_of(self, shot: int) -> int:
        return self._owners[bisect_right(self._starts, shot) - 1]

    @property
    def setups(self) -> list[SolvedSetup]:
        if len(self._solved) < len(self.declarations):
            self.readings.index()
            marks = [*self.control.points, *self._occupied]
            is_mark = np.zeros(len(self.readings), np.bool_)  # by name_id
            is_mark[[self.readings.ids[name] for name in marks if name in self.readings.ids]] = True
            start = len(self._solved)
            self._solve_from(start, is_mark)
            measured = (self.measured and self.measured()) or self
            if self.with_checks and (stale := self.hindsight.revise(self, measured, start)) is not None:
                self._solve_from(stale, is_mark)
        return self._solved

    def _solve_from(self, start: int, is_mark: NDArray[np.bool_]) -> None:
        del self._solved[start:]
        for place in range(start, len(self.declarations)):
            self._solve(place, is_mark)

    @property
    def current(self) -> SolvedSetup:
        """The one that the next shot will belong to."""
        return self.setups[self.setup_index_of(len(self.readings))]

    def by_setup(self, shots: Indices) -> Iterator[tuple[SolvedSetup, Indices]]:
        """Each setup that has some of the shots, and where those stand among them."""
        if len(shots) and bisect_right(self._starts, shots.min()) == bisect_right(self._starts, shots.max()):
            yield self.setups[self.setup_index_of(shots[0])], np.arange(len(shots))
            return
        places = np.array(self._owners)[np.searchsorted(self._starts, shots, side="right") - 1]
        order = np.argsort(places, kind="stable")
        for where in np.split(order, np.flatnonzero(np.diff(places[order])) + 1) if len(shots) else ():
            yield self.setups[places[where[0]]], where

    def _solve(self, place: int, is_mark: NDArray[np.bool_]) -> None:
        declaration = self.declarations[place]
        following = (
            self.declarations[self.setup_index_of(declaration.stop)] if declaration.stop <= self._starts[-1] else None
        )
        previous = next(
            (setup for setup in reversed(self._solved) if setup.declaration.is_apart == declaration.is_apart), None
        )
        setup = solve(self, declaration, slice(declaration.first, declaration.stop), previous)
        if self.with_checks or declaration.pauses or any(concern.yields_to_check for concern in declaration.concerns):
            setup.concerns += self._contested_marks(setup)
            self._check(setup, is_mark, following)
            _vouch(setup)
        setup.concerns += self.hindsight.doubts(place)
        self._solved.append(setup)

    def _check(self, setup: SolvedSetup, is_mark: NDArray[np.bool_], following: SetupDeclaration | None) -> None:
        declaration, span, readings = setup.declaration, setup.span, self.readings
        wanted = is_mark[readings.name_id[span]] | (readings.role[span] == Role.CHECK)
        for backsight in setup.backsights:
            wanted |= readings.name_id[span] == readings.ids.get(backsight.name, -1)
        shots = np.flatnonzero(wanted & readings.counted(span) & (readings.role[span] != Role.STAKED)) + span.start
        shots = setup.own(shots)
        if following and following.reorient_on == following.first:
            shots = np.append(shots, following.first)
        asked = {readings.names[shot] for shot in shots[readings.role[shots] == Role.CHECK]}
        asked.update(backsight.name for backsight in setup.backsights)
        marks = {}
        for name in dict.fromkeys(readings.names[shot] for shot in shots):
            is_checked = name != declaration.station and (name in asked or self._is_mark(name, declaration))
            if is_checked and (
                mark := sighted_mark(self.known(name, declaration), setup, readings, name, int(shots[-1]))
            ):
                marks[name] = mark
        # Sighting the station from itself is the mark of a forgotten setup. An instrument's names mean less.
        wary_of = {
            *marks,
            *([] if declaration.source == "instrument" or not declaration.station else [declaration.station]),
        }
        known: NDArray[np.bool_] = np.array([readings.names[shot] in wary_of for shot in shots], bool)
        for shot in shots[~known & (readings.role[shots] == Role.CHECK)].tolist():
            said = message(
                "checks.unknown_point", "Check {cause}", cause=self.why_unknown(readings.names[shot], declaration)
            )
            setup.concerns.append(Concern(Flag.UNKNOWN_POINT, said, shot, shot + 1))
        closing = self.hindsight.closing(self._places[declaration.id])
        run_checks(setup, readings, shots[known], marks, self.design - asked, self.settings.tolerances, closing)

    def _contested_marks(self, setup: SolvedSetup) -> Iterator[Concern]:
        """A setup takes a mark from its design or its first shot, wherever the peg was last measured."""
        declaration = setup.declaration
        marks = [(backsight.name, backsight.point) for backsight in setup.backsights if backsight.used]
        for name, mark in [*marks, *([] if setup.method == "resection" else [(declaration.station, setup.mark)])]:
            if mark is None or not (name in self.design or mark.shot is not None):
                continue
            # Sightings from this station, or since the mark was stood on, are checks of their own setups.
            stop = min([declaration.began, *(self._firsts[place] for place in self._occupied.get(name, ()))])
            shots = self.readings.named(
                name, slice(0, declaration.first) if mark.shot is None else slice(mark.shot + 1, stop)
            )
            shots = shots[np.isfinite(self.readings.slope_distance[shots])]
            seen = self.position_of(int(shots[-1])) if len(shots) else None
            if seen and setup.station and are_apart(setup.station, seen, mark, self.settings.tolerances):
                other = self.readings.number_of(int(shots[-1]))
                said = _contested(name, None if mark.shot is None else self.readings.number_of(mark.shot), other)
                if mark is setup.mark:
                    setup.mark = replace(mark, flags=mark.flags | Flag.REPEAT_DIFFERS)
                yield Concern(Flag.STATION_IN_DOUBT, said)

    def _is_mark(self, name: str, declaration: SetupDeclaration) -> bool:
        """An instrument's own stations share names with its shots too freely to be checked on unasked."""
        earlier = [self.declarations[n] for n in self._occupied.get(name, ()) if n < self._places[declaration.id]]
        return name in self.control.points or any(other.coordinates is None for other in earlier)

    def known(self, name: str, declaration: SetupDeclaration) -> Fix | None:
        """A point as that setup may use it: from control, or from what came before it."""
        place = self._places[declaration.id]
        given = self.given(name, place)
        if given or not name:
            return given
        if declaration.source == "instrument":
            return self._sent(name, place) or self.mark_of(name, place) or self._shot(name, declaration.first)
        return self.mark_of(name, place) or self._shot(name, declaration.first) or self._sent(name, place)

    def given(self, name: str, before: int) -> Fix | None:
        """By the solution or as control. A name that is not control goes with the latest setup on it."""
        solved = self.solution.positions.get(name)
        if solved and name not in self.control.points:
            return self.mark_of(name, before) or solved
        return solved or self.control.position(name)

    def mark_of(self, name: str, before: int) -> Fix | None:
        """Of the latest setup on that station."""
        places = self._occupied.get(name, [])
        marks = (self._solved[place].mark for place in reversed(places[: bisect_left(places, before)]))
        return next(filter(None, marks), None)

    def _shot(self, name: str, before: int) -> Fix | None:
        shot = self.readings.first_fix_of(name)
        return None if shot is None or shot >= before else self.position_of(shot)

    def position_of(self, shot: int) -> Fix | None:
        """The mean of a sighting, with its errors and the doubts that a station on it inherits."""
        setup, shots = self._solved[self.setup_index_of(shot)], np.array([shot])
        if setup.station is None:
            return None
        position = setup.station.position(shot, meaned(self.readings, shots, setup.declaration, setup.span))
        doubts = sighting_doubts(self, setup, shots)
        # A site may take any north that it likes.
        inherited = INHERITED | Flag.INSTRUMENT_WARNING
        if self.control.grid.on_earth:
            inherited |= Flag.ASSUMED_ORIENTATION
        return replace(position, flags=Flag(int((setup.flags_of(shots) | doubts)[0])) & inherited)

    def _sent(self, name: str, place: int) -> Fix | None:
        stop = self.declarations[place].stop
        sent = self.sent_points.get(name, ())
        before = [point for shots, point in sent if shots <= self._firsts[place]]
        points = before[-1:] or [point for shots, point in sent if shots < stop]
        try:
            return self.control.from_grid(points[0]) if points else None
        except UserError:
            return None

    def why_unknown(self, name: str, declaration: SetupDeclaration) -> Message:
        """Say why a setup cannot use a name, and solve that setup again once the name is shot."""
        self._lacking.setdefault(name, self._places[declaration.id])
        shot = self.readings.first_fix_of(name)
        number = shot is not None and self.readings.number_of(shot)
        if shot is not None and shot < declaration.first:
            return message(
                "setups.point_not_placed",
                "{name} comes from shot {shot}, which is not placed: mend that setup first.",
                name=name,
                shot=number,
            )
        if name in self.control.points:
            return message(
                "setups.point_constructed",
                "{name} is constructed from other points: stake it, and use the stored point.",
                name=name,
            )
        if shot is not None:
            return message(
                "setups.point_shot_later",
                "{name} is first shot as number {shot}, from this setup or a later one, and a setup cannot "
                "depend on itself: give the point's coordinates, or correct the setup's first shot.",
                name=name,
                shot=number,
            )
        close = nearest(name, list(self.control.points)[:5000])
        if close:
            return message(
                "setups.point_misspelt",
                "{name} is not a known point (did you mean {close}?): give its coordinates, or shoot it "
                "from an earlier setup.",
                name=name,
                close=close,
            )
        return message(
            "setups.point_unknown",
            "{name} is not a known point: give its coordinates, or shoot it from an earlier setup.",
            name=name,
        )

    def may_assume(self, declaration: SetupDeclaration) -> bool:
        """Only a site job's first setup may make up its own place and north, and only for want of any other."""
        if self.control.grid.on_earth:
            site = self.control.site
            return site is not None and site.placement.first_setup == (declaration.id, declaration.station)
        if declaration.source == "none":
            return all(other.source == "none" for other in self.declarations)
        is_first = declaration is next(other for other in self.declarations if other.source != "none")
        has_place = declaration.coordinates is not None or declaration.station in self.control.points
        return is_first and (has_place or not (self.control.points or any(p.coordinates for p in self.declarations)))

    def assumed_station(self) -> Fix:
        """It has no height once a benchmark gives the site's: two datums would mean two scales."""
        in_site_terms = (
            declaration for declaration in self.declarations if declaration.site_benchmark or not self.control.site
        )
        has_datum = any(declaration.benchmark_elevation is not None for declaration in in_site_terms)
        return self.control.from_grid(GridPoint(0.0, 0.0, None if has_datum else 0.0))


def _vouch(setup: SolvedSetup) -> None:
    """A check that passes shows that the tripod had not moved while the shots before it were missed."""
    if setup.checks is None or not any(concern.yields_to_check for concern in setup.concerns):
        return
    vouched = int(setup.checks.shots[setup.checks.passed].max(initial=-1)) + 1
    concerns = [c._replace(start=max(c.start, vouched)) if c.yields_to_check else c for c in setup.concerns]
    setup.concerns = [concern for concern in concerns if concern.start < concern.stop]


def _contested(name: str, source: int | None, other: int) -> Message:
    if source is None:
        return message(
            "setups.design_found_elsewhere",
            "{name} is taken from its design, but shot {other} found it elsewhere: leave the wrong shot"
            " out, or rename the right one and use that name in the setup.",
            name=name,
            other=other,
        )
    return message(
        "setups.mark_found_elsewhere",
        "{name} is taken from shot {shot}, but shot {other} found it elsewhere: leave the wrong "
        "shot out, or rename the right one and use that name in the setup.",
        name=name,
        shot=source,
        other=other,
    )
