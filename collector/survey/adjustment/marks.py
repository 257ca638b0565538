"""Which of a job's sightings belong in its network, and which of them are of one and the same mark."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from collector.geodesy.polar import local_to_polar, polar_to_local
from collector.messages import Length, Listed, Message, message
from collector.survey.crews.naming import Naming, prefixed
from collector.survey.flags import INHERITED, NO_FLAGS, Flag, flag_names
from collector.survey.observations.readings import Indices
from collector.survey.observations.reduction import Sightings, instrument_heights, meaned, other_faces
from collector.survey.observations.uncertainty import Errors
from collector.survey.points.fix import Fix, HeightKind, is_same_mark
from collector.survey.setups.declaration import GridPoint, SetupDeclaration
from collector.survey.setups.reading_doubts import sighting_doubts
from collector.survey.setups.solved_setup import SolvedSetup

# The other inherited flags are about how well readings fit, which the adjustment judges for itself.
_MISFITS = Flag.BACKSIGHT_DISAGREES | Flag.BACKSIGHT_HEIGHT_DISAGREES | Flag.WEAK_GEOMETRY
_DOUBTS = INHERITED & ~(_MISFITS | Flag.STATION_IN_DOUBT | Flag.UNVERIFIED)
_PLUMB = math.radians(0.1)


@dataclass(eq=False)
class Mark:
    """A point of the network, with the sightings onto it."""

    name: str
    place: Fix | None = None  # as measured, or as given
    is_given: bool = False  # in plan
    level: Fix | None = None  # gives its height
    is_station: bool = False
    has_baseline: bool = False
    sights: list["NetworkSight"] = field(default_factory=list)  # onto it
    inherited: Flag = NO_FLAGS  # from the setup that first placed it

    def give(self, place: Fix) -> None:
        """Make it a given point, at that position."""
        self.place, self.is_given = place, True
        self.level = place if place.kind else self.level

    @property
    def doubts(self) -> tuple[str, ...]:
        """Name the flags that it was given with, or those of the sightings and the setup that place it."""
        if self.is_given and self.place:
            return flag_names(self.place.flags)
        return flag_names(reduce(or_, (sight.doubts for sight in self.sights), int(self.inherited)))

    @property
    def is_tied(self) -> bool:
        """Tell whether it belongs in the network.

        A mark with a single sighting is a side shot: it follows its station and tells it nothing.
        """
        if self.is_station or (self.sights and (self.is_given or self.level or self.has_baseline)):
            return True
        if all(math.isnan(sight.slope) for sight in self.sights):
            return len({sight.stand.mark for sight in self.sights}) > 1
        return len(self.sights) > 1


class NetworkSight(NamedTuple):
    """One sighting of a mark: the mean of both faces, where there are two. NaN is unknown."""

    stand: "NetworkSetup"
    target: Mark
    shots: tuple[int, ...]  # none for a circle reading that was only stated
    hz: float
    zenith: float = math.nan
    slope: float = math.nan
    target_height: float = math.nan
    instrument_height: float = math.nan
    doubts: int = 0
    naming: Naming | None = None  # of the crew whose shots they are, if that is not the setup's


@dataclass(eq=False)
class NetworkSetup:
    """A setup in the network. Its instrument is a point of its own, which centring and its height tie to the mark."""

    naming: Naming  # of the crew that made it
    setup: SolvedSetup
    mark: Mark
    instrument: Mark
    has_height: bool  # of the instrument, for at least some of its shots
    sights: list[NetworkSight] = field(default_factory=list)
    looks_back: bool = False  # it sights a mark that was known before it


class GatheredSightings(NamedTuple):
    """The setups and the marks of a job's network, with notes on what was left out."""

    stands: list[NetworkSetup]
    named: dict[str, Mark]  # the mark that each name stands for in the end
    notes: list[Message]


def gather(naming: Naming, shared: Collection[str]) -> GatheredSightings:
    """Find the sightings that may tie one crew's setups together, or to the marks that it shares with other crews."""
    return _Gathering(naming, shared).run()


class _Gathering:
    def __init__(self, naming: Naming, shared: Collection[str]) -> None:
        self._naming, survey = naming, naming.survey
        self._survey, self._readings = survey, survey.readings
        self._named: dict[str, Mark] = {}
        self._sent: dict[str, GridPoint] = {}  # each station's latest coordinates from the instrument
        self._reused: dict[str, None] = {}
        self._unusable: list[int] = []
        self._stations = {declaration.station for declaration in survey.declarations}
        self._relied_on = self._stations | {b.name for setup in survey.setups for b in setup.backsights}
        self._relied_on |= {declaration.benchmark for declaration in survey.declarations if declaration.benchmark}
        self._relied_on.update(shared)
        # An instrument's own stations share names with its shots too freely to be trusted by name alone.
        self._firm = {p.station for p in survey.declarations if not p.resection and not p.coordinates}
        for name in survey.control.points:
            if (name in self._relied_on or name not in survey.design) and (place := survey.control.position(name)):
                self._named[name] = Mark(name)
                self._named[name].give(place)
        self._control = set(self._named)
        self._on_baselines = {name for spec in survey.baselines for name in (spec.base, spec.rover)} - survey.design

    def run(self) -> GatheredSightings:
        stands: list[NetworkSetup] = []
        for setup, shots in self._candidates():
            is_again = (
                setup.declaration.reorient_on is not None
                and stands
                and stands[-1].mark.name == setup.declaration.station
            )
            mark = stands[-1].mark if is_again else self._station_mark(setup)
            mark.is_station = True
            place = setup.station.mark if setup.station else mark.place
            stands.append(NetworkSetup(self._naming, setup, mark, Mark(mark.name, place), self._has_height(setup)))
            self._add_sights(stands[-1], shots)
        for name in self._on_baselines & self._named.keys():
            self._named[name].has_baseline = True
        dropped = self._reused.keys() - self._relied_on - self._on_baselines
        for stand in stands:
            stand.sights = [s for s in stand.sights if s.target.name not in dropped]
        return GatheredSightings(stands, self._named, self._notes())

    def _notes(self) -> list[Message]:
        notes = []
        if self._reused:
            notes.append(
                message(
                    "adjust.name_reused",
                    "Sightings of {names} lie over {limit:.3g} apart, so they are taken for different points."
                    " If one is a mistake, correct it or leave it out.",
                    names=Listed(map(self._naming.of, self._reused)),
                    limit=Length(1.0),
                )
            )
        if self._unusable:
            notes.append(
                message(
                    "adjust.unusable_shots",
                    "Shots {shots} are not used: they are plumb, bear their own station's name, or have an "
                    "offset and no distance.",
                    shots=Listed(prefixed(self._naming.crew, str(shot)) for shot in self._unusable),
                )
            )
        return notes

    def _candidates(self) -> list[tuple[SolvedSetup, Indices]]:
        """Each setup in use, with one face of each sighting of a mark or of a name that is shot again."""
        survey, readings = self._survey, self._readings
        counted = np.flatnonzero(readings.counted(slice(None)))
        firsts = {
            setup: counted[where][other_faces(readings, counted[where], setup.span) >= counted[where]]
            for setup, where in survey.by_setup(counted)
        }
        sightings = np.concatenate([np.empty(0, np.intp), *firsts.values()])
        wanted = np.bincount(readings.name_id[sightings], minlength=len(readings)) > 1
        wanted[[readings.ids[name] for name in survey.design if name in readings.ids]] = False
        wanted[
            [
                readings.ids[name]
                for name in self._control | self._relied_on | self._on_baselines
                if name in readings.ids
            ]
        ] = True
        return [
            (setup, (shots := firsts.get(setup, counted[:0]))[wanted[readings.name_id[shots]]])
            for setup in survey.setups
            if setup.station or (setup in firsts and setup.declaration.source != "none")
        ]

    def _has_height(self, setup: SolvedSetup) -> bool:
        shots = setup.shots(self._readings)
        if not len(shots):  # those to come may bring it
            return True
        return bool(np.isfinite(instrument_heights(self._readings, shots, setup.declaration).held()).any())

    def _station_mark(self, setup: SolvedSetup) -> Mark:
        declaration, place = setup.declaration, setup.mark
        if declaration.resection and declaration.station in self._control:
            return Mark(declaration.station, place)
        if declaration.resection or setup.method == "resection":
            mark = self._named.get(declaration.station)
            if mark is None or not mark.sights or not self._may_be(mark, place):
                mark = self._named[declaration.station] = Mark(declaration.station)
            mark.place = mark.place or place
            return mark
        if self._is_restated(declaration):
            del self._named[declaration.station]
        if declaration.coordinates:
            self._sent[declaration.station] = declaration.coordinates
        if declaration.benchmark and place and declaration.station not in self._named:
            # The benchmark has replaced whatever height came with the station.
            mark = self._known_mark(declaration.station, place)
            mark.level = None
            return mark
        return self._known_mark(declaration.station, place)

    def _is_restated(self, declaration: SetupDeclaration) -> bool:
        """Tell whether the instrument gives a held station other coordinates that no shot explains."""
        mark = self._named.get(declaration.station)
        if mark is None or not mark.is_given or mark.sights or declaration.station in self._control:
            return False
        return declaration.coordinates is not None and declaration.coordinates != self._sent.get(
            declaration.station, declaration.coordinates
        )

    def _may_be(self, mark: Mark, place: Fix | None) -> bool:
        if mark.name in self._control or mark.place is None or place is None:
            return True
        is_that_sighting = (place.lat, place.lon) == (mark.place.lat, mark.place.lon)
        return is_that_sighting or is_same_mark(self._survey.control.ellipsoid, mark.place, place)

    def _known_mark(self, name: str, place: Fix | None) -> Mark:
        """Find or make the mark of a known point.

        A station or backsight that no earlier shot has placed came from the instrument, and is held.
        """
        mark = self._named.get(name)
        if mark is None or not self._may_be(mark, place):
            self._reused.update({name: None} if mark else {})
            mark = self._named[name] = Mark(name)
        if place and mark.place is None:
            mark.give(place)
        elif place and mark.place and place.kind and not mark.place.kind and not mark.is_given:
            mark.place = place
        return mark

    def _add_sights(self, stand: NetworkSetup, shots: Indices) -> None:
        setup, declaration, readings = stand.setup, stand.setup.declaration, self._readings
        for backsight in setup.backsights:
            if backsight.used:
                self._known_mark(backsight.name, backsight.point)
        if declaration.benchmark and declaration.benchmark_elevation is None:
            self._known_mark(declaration.benchmark, self._survey.known(declaration.benchmark, declaration))
        names = [readings.names[shot] for shot in shots]
        known = {m for name in (*names, *declaration.backsights) if (m := self._named.get(name)) and m.place}
        backsights = {backsight.name for backsight in setup.backsights}
        sightings = meaned(readings, shots, declaration, setup.span)
        columns, places = np.array(_onto_marks(sightings)).T.tolist(), _places(setup, sightings)
        others = other_faces(readings, shots, setup.span).tolist()
        flags = sighting_doubts(self._survey, setup, shots)
        doubts = ((setup.flags_of(shots) | flags) & int(_DOUBTS)).tolist()
        for row, (shot, name) in enumerate(zip(shots.tolist(), names, strict=True)):
            hz, zenith, slope, target_height, instrument_height = columns[row]
            if name in declaration.leave_out:
                continue
            if name == declaration.station or math.isnan(hz) or math.sin(zenith) < _PLUMB:
                self._unusable.append(int(readings.number_of(shot)))
                continue
            mark = self._sighted_mark(name, places[row], name in backsights)
            if shot == setup.benchmark_shot and declaration.benchmark_elevation is not None:
                mark = self._benchmark(mark, places[row], declaration)
            faces = tuple(dict.fromkeys((shot, others[row])))
            self._add(
                NetworkSight(stand, mark, faces, hz, zenith, slope, target_height, instrument_height, doubts[row])
            )
        if declaration.backsight_reading is not None and (declaration.backsights or setup.method == "backsight"):
            name = setup.backsights[0].name
            # What an instrument states may be worked out from its shots of the backsight.
            if setup.backsights[0].used and not (declaration.source == "instrument" and name in names):
                self._add(NetworkSight(stand, self._named[name], (), declaration.backsight_reading))
        stand.looks_back = any(sight.target in known for sight in stand.sights)
        self._pass_on_doubts(stand, known)

    def _pass_on_doubts(self, stand: NetworkSetup, known: set[Mark]) -> None:
        """Doubt the marks that a setup is the first to place, if it rests on a doubted mark or sighting."""
        setup = stand.setup
        relied_on = {*(b.name for b in setup.backsights if b.used), setup.declaration.benchmark}
        sights = [sight for sight in stand.sights if sight.target.name in relied_on]
        if not (stand.mark.doubts or any(sight.target.doubts or sight.doubts for sight in sights)):
            return
        placed = [sight.target for sight in stand.sights if sight.target not in known]
        for mark in placed + [stand.mark] * (setup.method == "resection"):
            mark.inherited = Flag.STATION_IN_DOUBT

    def _add(self, sight: NetworkSight) -> None:
        sight.stand.sights.append(sight)
        sight.target.sights.append(sight)

    def _sighted_mark(self, name: str, place: Fix | None, is_backsight: bool) -> Mark:
        mark = self._named.setdefault(name, Mark(name))
        if not (is_backsight or name in self._firm or self._may_be(mark, place)):
            self._reused[name] = None
            mark = self._named[name] = Mark(name)
        mark.place = mark.place or place
        return mark

    def _benchmark(self, mark: Mark, place: Fix | None, declaration: SetupDeclaration) -> Mark:
        """Give a benchmark's mark its typed elevation. If the name has a height already, make a mark apart from it."""
        assert place
        mark = Mark(mark.name, place) if mark.level else mark
        mark.level = self._survey.control.benchmark(declaration, place.lat, place.lon)
        return mark


def _places(setup: SolvedSetup, sightings: Sightings) -> list[Fix | None]:
    """Return the sighted points as measured, to start from."""
    if setup.station is None:
        return [None] * len(sightings.hz)
    rows, errors = np.array(setup.station.place(sightings)[:4]).T.tolist(), Errors.none()
    return [None if math.isnan(lat) else Fix(lat, lon, h, HeightKind(kind), errors) for lat, lon, h, kind in rows]


def _onto_marks(sightings: Sightings) -> tuple[np.ndarray, ...]:
    """Compute what would have been read had each prism stood over its point. NaN where an offset lacks a distance."""
    hz, zenith, slope, target_height, instrument_height, offsets, _ = sightings
    if not offsets.any():
        return sightings[:5]
    out, right, up = offsets.T
    line = polar_to_local(0.0, zenith, slope) + np.stack([right, out, np.zeros_like(up)], axis=-1)
    moved, is_aside = local_to_polar(line), (out != 0) | (right != 0)
    return (
        np.where(is_aside, hz + moved.azimuth, hz),
        np.where(is_aside, moved.zenith, zenith),
        np.where(is_aside, moved.distance, slope),
        target_height - up,
        instrument_height,
    )
