"""The chain of setups. Only setups are kept solved; shots are placed from them when asked for."""

import weakref
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.messages import Message, message
from collector.survey.crews.other_crews import OtherCrews
from collector.survey.flags import INHERITED, NO_FLAGS, Flag
from collector.survey.gnss import BaselineSpec
from collector.survey.observations.readings import Indices, Readings, Role
from collector.survey.observations.reduction import meaned
from collector.survey.observations.uncertainty import MOST_SOURCES, condense
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.setups.checks import (
    are_apart,
    doubt_resected_height,
    found_elsewhere,
    run_checks,
    sighted_mark,
    vouch_for_missed_shots,
)
from collector.survey.setups.declaration import Concern, GridPoint, SentPoints, SetupDeclaration
from collector.survey.setups.hindsight import Hindsight
from collector.survey.setups.reading_doubts import sighting_doubts
from collector.survey.setups.resolver import resolve
from collector.survey.setups.solved_setup import Solution, SolvedSetup
from collector.survey.setups.solving import solve
from collector.survey.setups.unknown_points import why_not_known
from collector.survey.spec import Accuracy, Settings

WORTH_A_LOOK = 50  # for more new shots than this, solving their setup again is quicker than looking at each


@dataclass(eq=False)
class Survey:
    """A job's setups, solved in order when they are asked for, and kept until something that they rest on changes."""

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
    baselines: tuple[BaselineSpec, ...] = ()  # only an adjustment uses them
    others: OtherCrews | None = None  # in a job that has merged any

    def __post_init__(self) -> None:
        self.measured = self.measured or weakref.ref(self)
        self.hindsight = Hindsight()
        self.accuracy: Accuracy = self.stated_accuracy or Accuracy()
        self.declarations: list[SetupDeclaration] = []
        self._firsts: list[int] = []
        # Each unbroken run of shots from one setup: its first shot, and that setup's index.
        self._starts: list[int] = []
        self._owners: list[int] = []
        self._indices: dict[str, int] = {}  # of each declaration, by its id
        self._occupied: dict[str, list[int]] = {}
        self._solved: list[SolvedSetup] = []
        self._lacking: dict[str, int] = {}  # names that a setup wanted and did not find, with its index
        # The first and the last setup that have looked each name up. A span may be too wide, but never too narrow.
        self._first_user: dict[str, int] = {}
        self._last_user: dict[str, int] = {}
        self._is_mark_by_id: NDArray[np.bool_] | None = None

    def redeclare(self, declarations: Sequence[SetupDeclaration]) -> bool:
        """Take the setups in order, the first from shot 0, and tell whether any changed. The others stay solved."""
        same = next((n for n, (a, b) in enumerate(zip(self.declarations, declarations, strict=False)) if a != b), None)
        if same is None and len(declarations) == len(self.declarations):
            return False
        self.forget_setups(self._before(min(len(declarations), len(self.declarations)) if same is None else same))
        self.declarations = list(declarations)
        self._firsts = [declaration.first for declaration in declarations]
        self._indices = {declaration.id: index for index, declaration in enumerate(declarations)}
        starts = {gap.stop: index for index, declaration in enumerate(declarations) for gap in declaration.gaps}
        starts |= {declaration.first: index for index, declaration in enumerate(declarations)}
        self._starts = sorted(starts)
        self._owners = [starts[start] for start in self._starts]
        self._occupied = {}
        for index, declaration in enumerate(declarations):
            self._occupied.setdefault(declaration.station, []).append(index)
        return True

    def _before(self, index: int) -> int:
        """Find the setup before one. It is checked by the shot that re-orients it, so it must be solved with it."""
        return next((other for other in reversed(range(index)) if not self.declarations[other].is_apart), 0)

    def take_solved(self, old: "Survey") -> None:
        """Start from another survey's setups. The caller must then say which shots and declarations differ."""
        self.redeclare(old.declarations)
        self._solved, self._lacking = list(old._solved), dict(old._lacking)
        self._first_user, self._last_user = dict(old._first_user), dict(old._last_user)
        self.hindsight.follow(old.hindsight)

    def shots_edited(self, shots: Indices, old_names: Sequence[str]) -> None:
        """Forget the setups that may rest on corrected shots. For a side shot there are none."""
        readings = self.readings
        names = {*old_names, *readings.names[shots]}
        if not len(shots):
            return
        for name in names & self._lacking.keys():
            self.forget_setups(self._lacking.pop(name))
        is_used = any(
            name in group for name in names for group in (self._first_user, self._occupied, self.control.points)
        )
        if is_used or np.isin(readings.role[shots], (Role.CHECK, Role.BACKSIGHT)).any():
            index = int(self._owners_of(shots).min())
            self.forget_setups(index if self.declarations[index].reorient_on is None else self._before(index))

    def first_user_of(self, name: str) -> int:
        """Give the index of the first setup that stands on a name or has looked it up, or else the count of setups."""
        return min([self._first_user.get(name, len(self.declarations)), *self._occupied.get(name, [])[:1]])

    def last_user_of(self, name: str) -> int:
        """Give an index after which no solved setup has looked the name up."""
        return min(self._last_user.get(name, 0), len(self.declarations) - 1)

    def forget_users_of(self, names: Iterable[str]) -> None:
        """Forget the setups from the first that uses any of these names."""
        self.forget_setups(min(map(self.first_user_of, names), default=len(self.declarations)))

    def forget_setups(self, start: int) -> None:
        """Forget the setups from that index on."""
        del self._solved[start:]
        self._is_mark_by_id = None

    def shots_added(self, start: int) -> bool:
        """Take in new shots, and tell whether every setup still stands. A side shot leaves them all standing."""
        index = self.setup_index_of(start)
        if self._lacking and (found := self._lacking.keys() & self.readings.names[start:]):
            # The reason why that setup cannot use the point has changed.
            self.forget_setups(min(self._lacking.pop(name) for name in found))
        if index >= len(self._solved) or len(self.readings) - start > WORTH_A_LOOK:
            self.forget_from(start)
            return False
        readings, setup, has_repeats = self.readings, self._solved[index], False
        named = (
            self.control.points,
            self.sent_points,
            self._occupied,
            setup.declaration.backsights,
            (setup.declaration.benchmark,),
        )
        for shot in range(start, len(readings)):
            role, name = int(readings.role[shot]), readings.names[shot]
            is_repeat = role != Role.TRIAL and readings.name_id[shot] != shot
            matters = role != Role.SHOT or any(name in group for group in named)
            matters = matters or (is_repeat and self._may_rest_on(name, setup.declaration))
            if self.setup_index_of(shot) != index or (matters and role != Role.TRIAL):
                self.forget_from(start)
                return False
            has_repeats = has_repeats or is_repeat
        if has_repeats:  # the point's mean has moved, and what is cached from points follows their setups' identity
            self._solved[index] = replace(setup)
        return True

    def _may_rest_on(self, name: str, declaration: SetupDeclaration) -> bool:
        """Tell whether a setup may use a name that was shot before. An instrument's takes any for its backsight."""
        return name in self._first_user or (declaration.source == "instrument" and not declaration.backsights)

    def forget_from(self, shot: int) -> None:
        """Forget the setup of a shot, and all later ones."""
        self.forget_setups(self.setup_index_of(shot))

    def setup_index_of(self, shot: int) -> int:
        """Give the index of the setup from which a shot was taken."""
        return self._owners[bisect_right(self._starts, shot) - 1]

    def _owners_of(self, shots: Indices) -> Indices:
        return np.asarray(np.array(self._owners)[np.searchsorted(self._starts, shots, side="right") - 1])

    @property
    def setups(self) -> list[SolvedSetup]:
        """Every setup, solved, and with what later ones hold against it."""
        if (start := len(self._solved)) < len(self.declarations):
            self.solved(len(self.declarations) - 1)
            measured = (self.measured and self.measured()) or self
            if self.with_checks and (stale := self.hindsight.revise(self, measured, start)) is not None:
                self.forget_setups(stale)
                self.solved(len(self.declarations) - 1)
        return self._solved

    @property
    def solved_count(self) -> int:
        """How many setups are solved so far."""
        return len(self._solved)

    def solved(self, index: int) -> SolvedSetup:
        """Return one setup, solving no further than to it. Unlike `setups`, this does not revise the hindsight."""
        while len(self._solved) <= index:
            self._solve(len(self._solved), self._marks())
        return self._solved[index]

    def solved_on(self, station: str) -> list[SolvedSetup]:
        """List the setups on a station, of those that are solved so far."""
        return [self._solved[index] for index in self._occupied.get(station, ()) if index < len(self._solved)]

    def _marks(self) -> NDArray[np.bool_]:
        """Tell, by `name_id`, which names are of given points or of stations."""
        readings = self.readings
        if self._is_mark_by_id is None or len(self._is_mark_by_id) != len(readings):
            marks = [*self.control.points, *self._occupied]
            self._is_mark_by_id = np.zeros(len(readings), np.bool_)
            self._is_mark_by_id[[readings.ids[name] for name in marks if name in readings.ids]] = True
        return self._is_mark_by_id

    @property
    def current(self) -> SolvedSetup:
        """The one that the next shot will belong to."""
        return self.setups[self.setup_index_of(len(self.readings))]

    def by_setup(self, shots: Indices) -> Iterator[tuple[SolvedSetup, Indices]]:
        """Yield each setup that has some of the shots, with the rows of `shots` that are its own."""
        if len(shots) and bisect_right(self._starts, shots.min()) == bisect_right(self._starts, shots.max()):
            yield self.setups[self.setup_index_of(shots[0])], np.arange(len(shots))
            return
        owners = self._owners_of(shots)
        order = np.argsort(owners, kind="stable")
        for where in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(shots) else ():
            yield self.setups[owners[where[0]]], where

    def _solve(self, index: int, is_mark: NDArray[np.bool_]) -> None:
        declaration = self.declarations[index]
        following = (
            self.declarations[self.setup_index_of(declaration.stop)] if declaration.stop <= self._starts[-1] else None
        )
        previous = next(
            (setup for setup in reversed(self._solved) if setup.declaration.is_apart == declaration.is_apart), None
        )
        setup = solve(self, declaration, slice(declaration.first, declaration.stop), previous)
        if self._occupied[declaration.station][0] == index:  # later setups on a station share its very mark
            _condense(setup)
        if self.with_checks or declaration.pauses or any(concern.yields_to_check for concern in declaration.concerns):
            setup.concerns += self._contested_marks(setup)
            self._check(setup, is_mark, following)
            vouch_for_missed_shots(setup)
            doubt_resected_height(setup, self.settings.tolerances)
        setup.concerns += self.hindsight.doubts(index)
        self._solved.append(setup)

    def _check(self, setup: SolvedSetup, is_mark: NDArray[np.bool_], following: SetupDeclaration | None) -> None:
        declaration, span, readings = setup.declaration, setup.span, self.readings
        wanted = is_mark[readings.name_id[span]] | readings.has_role(span, Role.CHECK)
        for backsight in setup.backsights:
            wanted |= readings.name_id[span] == readings.ids.get(backsight.name, -1)
        shots = np.flatnonzero(wanted & readings.counted(span) & ~readings.has_role(span, Role.STAKED)) + span.start
        shots = setup.own(shots)
        if following and following.reorient_on == following.first:
            shots = np.append(shots, following.first)
        asked = set(readings.names[shots[readings.has_role(shots, Role.CHECK)]])
        asked.update(backsight.name for backsight in setup.backsights)
        marks = {}
        for name in dict.fromkeys(readings.names[shots]):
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
        known: NDArray[np.bool_] = np.array([name in wary_of for name in readings.names[shots]], bool)
        for shot in shots[~known & readings.has_role(shots, Role.CHECK)].tolist():
            said = message(
                "checks.unknown_point", "Check {cause}", cause=self.why_unknown(readings.names[shot], declaration)
            )
            setup.concerns.append(Concern(Flag.UNKNOWN_POINT, said, shot, shot + 1))
        closing = self.hindsight.closing(self._indices[declaration.id])
        run_checks(setup, readings, shots[known], marks, self.design - asked, self.settings.tolerances, closing)

    def _contested_marks(self, setup: SolvedSetup) -> Iterator[Concern]:
        """Doubt the marks that a later shot found elsewhere, since a setup takes a mark's design or its first shot."""
        declaration = setup.declaration
        marks = [(backsight.name, backsight.point) for backsight in setup.backsights if backsight.used]
        for name, mark in [*marks, *([] if setup.method == "resection" else [(declaration.station, setup.mark)])]:
            if mark is None or not (name in self.design or mark.shot is not None):
                continue
            # Sightings from this station, or since the mark was stood on, are checks of their own setups.
            stop = min([declaration.began, *(self._firsts[index] for index in self._occupied.get(name, ()))])
            shots = self.readings.named(
                name, slice(0, declaration.first) if mark.shot is None else slice(mark.shot + 1, stop)
            )
            shots = shots[np.isfinite(self.readings.slope_distance[shots])]
            seen = self.position_of(int(shots[-1])) if len(shots) else None
            if seen and setup.station and are_apart(setup.station, seen, mark, self.settings.tolerances):
                other = self.readings.number_of(int(shots[-1]))
                said = found_elsewhere(name, None if mark.shot is None else self.readings.number_of(mark.shot), other)
                if mark is setup.mark:
                    setup.mark = replace(mark, flags=mark.flags | Flag.REPEAT_DIFFERS)
                yield Concern(Flag.STATION_IN_DOUBT, said)

    def _is_mark(self, name: str, declaration: SetupDeclaration) -> bool:
        """Tell whether any sighting of a name is a check. An instrument's own stations share names too freely."""
        earlier = [self.declarations[n] for n in self._occupied.get(name, ()) if n < self._indices[declaration.id]]
        return name in self.control.points or any(other.coordinates is None for other in earlier)

    def known(self, name: str, declaration: SetupDeclaration) -> Fix | None:
        """Find a point as that setup may use it: from control, or from what came before it."""
        index = self._indices[declaration.id]
        self._first_user[name] = min(index, self._first_user.get(name, index))
        self._last_user[name] = max(index, self._last_user.get(name, index))
        found = resolve(self, name, _FromSetup(self, index)) if name else None
        return found.position if found else None

    def mark_of(self, name: str, before: int) -> Fix | None:
        """Find the mark of the latest setup on a station, of the setups before that index."""
        indices = self._occupied.get(name, [])
        marks = (self._solved[index].mark for index in reversed(indices[: bisect_left(indices, before)]))
        return next(filter(None, marks), None)

    def unverified(self, name: str, before: int) -> Flag:
        """Say whether a failed check doubts a shot of a solved mark, in the setups before that index.

        The check may have come after the adjustment, which then knows nothing of it.
        """
        shots = self.readings.named(name, slice(0, len(self.readings)))
        owned = zip(shots[:, None], self._owners_of(shots).tolist(), strict=True)
        flags = (self._solved[index].flags_of(shot)[0] for shot, index in owned if index < before)
        return Flag.UNVERIFIED if any(own & int(Flag.UNVERIFIED) for own in flags) else NO_FLAGS

    def position_of(self, shot: int) -> Fix | None:
        """Compute the mean of a sighting, with its errors and the doubts that a station on it inherits."""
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

    def why_unknown(self, name: str, declaration: SetupDeclaration) -> Message:
        """Say why a setup cannot use a name, and solve that setup again once the name is shot."""
        self._lacking.setdefault(name, self._indices[declaration.id])
        return why_not_known(name, declaration, self.readings, self.control)

    def may_assume(self, declaration: SetupDeclaration) -> bool:
        """Tell whether a setup may make up its own place and north: only a site's first, for want of any other."""
        if self.others and not self.others.is_leading:
            return False
        if self.control.grid.on_earth:
            site = self.control.site
            return site is not None and site.placement.first_setup == (declaration.id, declaration.station)
        if declaration.source == "none":
            return all(other.source == "none" for other in self.declarations)
        is_first = declaration is next(other for other in self.declarations if other.source != "none")
        has_place = declaration.coordinates is not None or declaration.station in self.control.points
        return is_first and (has_place or not (self.control.points or any(p.coordinates for p in self.declarations)))

    def starts_afresh(self, declaration: SetupDeclaration) -> bool:
        """Tell whether an instrument's setups before this one were all abandoned, after no more than a backsight."""
        if self.control.grid.on_earth or self.control.points or declaration.source != "instrument":
            return False
        if self.others and not self.others.is_leading:
            return False
        return not any(other.coordinates for other in self.declarations) and all(
            other.source == "instrument" and {*self.readings.names[other.first : other.stop]} <= {*other.backsights}
            for other in self.declarations[: self._indices[declaration.id]]
        )

    def assumed_station(self) -> Fix:
        """Make up a site's first station. It has no height if a benchmark gives one: two datums mean two scales."""
        in_site_terms = (
            declaration for declaration in self.declarations if declaration.site_benchmark or not self.control.site
        )
        has_datum = any(declaration.benchmark_elevation is not None for declaration in in_site_terms)
        return self.control.from_grid(GridPoint(0.0, 0.0, None if has_datum else 0.0))


class _FromSetup:
    """The viewpoint of one setup. It takes a name's first shot, so that later ones can be checked against that."""

    def __init__(self, survey: Survey, index: int) -> None:
        self._survey, self._declaration = survey, survey.declarations[index]
        self.setups_before, self.trusts_instrument = index, self._declaration.source == "instrument"

    def from_shots(self, name: str) -> Fix | None:
        shot = self._survey.readings.first_fix_of(name)
        return None if shot is None or shot >= self._declaration.first else self._survey.position_of(shot)

    def from_instrument(self, name: str) -> Fix | None:
        sent = self._survey.sent_points.get(name, ())
        before = [point for shots, point in sent if shots <= self._declaration.first]
        points = before[-1:] or [point for shots, point in sent if shots < self._declaration.stop]
        try:
            return self._survey.control.from_grid(points[0]) if points else None
        except UserError:
            return None


def _condense(setup: SolvedSetup) -> None:
    """Keep a long traverse's errors short. The mark goes with the station, since the next setup uses both."""
    station, mark = setup.station, setup.mark
    if station and mark and mark is station.mark and len(station.errors.sources) > MOST_SOURCES:
        errors, mark_errors = condense(station.errors, mark.errors, setup.declaration.first)
        setup.mark = replace(mark, errors=mark_errors)
        setup.station = replace(station, mark=setup.mark, errors=errors)
