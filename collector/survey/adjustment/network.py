"""A job's sightings as a network on the round Earth."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import refraction_angle
from collector.messages import Listed, message, remedy
from collector.survey.adjustment.baselines import (
    NetworkBaseline,
    baseline_notes,
    control_correlations,
    join_baselines,
    place_by_baselines,
)
from collector.survey.adjustment.heights import carry_heights
from collector.survey.adjustment.joining import joined_sightings
from collector.survey.adjustment.marks import Mark, NetworkSetup, NetworkSight
from collector.survey.crews.naming import Naming
from collector.survey.least_squares.correlation import Correlation
from collector.survey.least_squares.earth import RoundEarth
from collector.survey.least_squares.labels import ObservationSource
from collector.survey.least_squares.network import FREE, HELD, Kind, Network, NetworkObservation, NotFixed
from collector.survey.least_squares.start import places_in_plan
from collector.survey.observations.uncertainty import ARCSECOND, mark_sigmas, reading_sigmas
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.named_points import GroundPlane
from collector.survey.setups.stationing import deflection_of, given_azimuth

_TIGHTEST_TIE = 0.0001  # metres: no centring is perfect, and a sigma of zero cannot be a weight
_ASSUMED_NORTH = 0.01 * ARCSECOND


class JobNetwork:
    """A job's sightings and baselines as the observations of a network.

    Its points are the marks, and then each setup's instrument, lowered by its height where that is known.
    """

    def __init__(self, crews: Sequence[Naming]) -> None:
        """The first of the `crews` is the job's own."""
        survey = crews[0].survey
        self._survey, self._ellipsoid = survey, survey.control.ellipsoid
        self.stands, self.named, self.notes = joined_sightings(crews)
        self.baselines = join_baselines(survey, self.named)
        place_by_baselines(self.baselines, self._ellipsoid)
        self._find_places()
        self.baselines = [baseline for baseline in self.baselines if baseline.base.place]
        self.stands = self._oriented(self.stands)
        ends = (mark for baseline in self.baselines for mark in (baseline.base, baseline.rover))
        self.marks = list(dict.fromkeys([*_marks_of(self.stands), *ends]))
        self.points = [*self.marks, *(stand.instrument for stand in self.stands)]
        self.numbers = {point: number for number, point in enumerate(self.points)}
        self._pole_sigmas = {crew.crew: mark_sigmas(crew.survey.accuracy).tolist() for crew in crews}
        self._radius = float(self._ellipsoid.mean_radius(_place(self.points[0]).lat)) if self.points else math.inf
        self._levels = {id(sight): self._level_length(sight) for stand in self.stands for sight in stand.sights}
        self.heights = carry_heights(self.points, self._height_links(), survey.control.usual_height)
        levelled = self._carry_along_baselines()
        self.sources: list[ObservationSource] = []  # of each observation
        self.ties: dict[int, str] = {}  # the kinds of the observations that tie an instrument to its mark
        self.assumes_north: set[NetworkSetup] = set()
        self._observations: list[NetworkObservation] = []
        for circle, stand in enumerate(self.stands):
            self._observe(circle, stand)
        correlations = self._observe_baselines(levelled)
        lat, lon, h = (
            np.array([(_place(p).lat, _place(p).lon, self.heights[p].value) for p in self.points]).reshape(-1, 3).T
        )
        sigmas = np.array([self._control_sigmas(point) for point in self.points]).reshape(-1, 3)
        names = [point.name or message("adjust.unnamed_station", "the station") for point in self.points]
        network = Network(names, self._ellipsoid.to_geocentric(lat, lon, h), sigmas, self._observations)
        self.network = replace(network, correlations=correlations + control_correlations(survey, self.marks, network))
        plumb_lines = {
            self.numbers[s.instrument]: deflection_of(s.setup.declaration, s.naming.survey.settings)
            for s in self.stands
        }
        self.earth = RoundEarth(self._ellipsoid, survey.settings.refraction, own_deflections=plumb_lines)

    def _find_places(self) -> None:
        """Find start values for the marks that the setups have not placed, such as a point fixed by intersection."""
        marks = _marks_of(self.stands)
        first = next((mark.place for mark in marks if mark.place), None)
        if first and not all(mark.place for mark in marks):
            ground, numbers = GroundPlane(self._survey, first), {mark: n for n, mark in enumerate(marks)}
            flat = np.array([(*ground.flatten(mark.place), 0.0) if mark.place else (math.nan,) * 3 for mark in marks])
            found = places_in_plan(flat, [o for n, s in enumerate(self.stands) for o in _in_plan(n, s, numbers)])
            for mark, place in zip(marks, found, strict=True):
                mark.place = mark.place or (ground.position(place) if np.isfinite(place).all() else None)
            place_by_baselines(self.baselines, self._ellipsoid)
        lost = [mark for mark in marks if mark.place is None]
        if any(mark.is_station for mark in lost):
            advice = remedy(
                "adjust.mend_setups",
                "Mend the setups that are not ready, or leave their shots out.",
                terminal="Mend the setups that `collector show setups` says are not ready, or leave their shots out.",
            )
            raise NotFixed([mark.name for mark in lost], advice)
        if lost:
            self.notes.append(
                message(
                    "adjust.marks_not_fixed",
                    "The readings do not fix {names}, so they are not used.",
                    names=Listed(mark.name for mark in lost),
                )
            )
        for stand in self.stands:
            stand.instrument.place = stand.instrument.place or stand.mark.place
            stand.sights = [sight for sight in stand.sights if sight.target.place]

    def _oriented(self, stands: list[NetworkSetup]) -> list[NetworkSetup]:
        idle = [stand for stand in stands if not stand.sights and not _has_bearing(stand)]
        if idle:
            self.notes.append(
                message(
                    "adjust.not_oriented",
                    "Nothing orients the setups on {names}.",
                    names=Listed(stand.mark.name for stand in idle),
                )
            )
        return [stand for stand in stands if stand.sights or _has_bearing(stand)]

    def _rise(self, sight: NetworkSight) -> float:
        """From the instrument's centre to the prism, near enough to start from."""
        level = self._levels[id(sight)]
        curve = (1 - self._survey.settings.refraction) * level**2 / (2 * self._radius)
        return level / math.tan(sight.zenith) + curve

    def _level_length(self, sight: NetworkSight) -> float:
        if not math.isnan(sight.slope):
            bend = refraction_angle(sight.zenith, sight.slope, self._survey.settings.refraction, self._radius)
            return sight.slope * math.sin(sight.zenith + bend)
        start, end = _place(sight.stand.mark), _place(sight.target)
        return math.dist(*(self._ellipsoid.to_geocentric(p.lat, p.lon, start.height) for p in (start, end)))

    def _height_links(self) -> list[tuple[Mark, Mark, float]]:
        links = [(stand.mark, stand.instrument, 0.0) for stand in self.stands if _height_is_tied(stand)]
        for stand in self.stands:
            for sight in filter(_tells_height, stand.sights):
                links.append((stand.instrument, sight.target, _lift(sight) + self._rise(sight) - sight.target_height))
        return links

    def _carry_along_baselines(self) -> set[str | None]:
        """Name the baselines whose heights count. Between elevations a rise would be wrong by the geoid's slope."""
        levelled = [b for b in self.baselines if HeightKind.ELEVATION not in self._kinds(b)]
        if levelled:
            links = self._height_links() + [baseline.height_link(self._ellipsoid) for baseline in levelled]
            self.heights = carry_heights(self.points, links, self._survey.control.usual_height)
        return {baseline.spec.name for baseline in levelled if len(self._kinds(baseline)) == 1}

    def _kinds(self, baseline: NetworkBaseline) -> set[HeightKind]:
        return {self.heights[baseline.base].kind, self.heights[baseline.rover].kind}

    def _observe_baselines(self, levelled: set[str | None]) -> list[Correlation]:
        correlations = []
        for baseline in self.baselines:
            name = baseline.spec.name
            observations, correlation = baseline.observations(
                self.numbers, len(self.sources), with_height=name in levelled
            )
            correlations.append(correlation)
            for observation in observations:
                self._add(observation, ObservationSource(baseline=name or ""))
        in_plan = [baseline for baseline in self.baselines if baseline.spec.name not in levelled]
        self.notes += baseline_notes(self._survey, self.baselines, in_plan)
        return correlations

    def _control_sigmas(self, mark: Mark) -> Array:
        sigmas = np.full(3, FREE)
        if mark.is_given:
            sigmas[:2] = np.sqrt(_place(mark).errors.covariance.diagonal()[:2])
        if mark.level:
            sigmas[2] = math.sqrt(mark.level.errors.covariance[2, 2])
        elif self.heights[mark].is_datum:
            sigmas[2] = HELD
        return sigmas

    def _observe(self, circle: int, stand: NetworkSetup) -> None:
        survey, declaration = stand.naming.survey, stand.setup.declaration
        setup = ObservationSource(setup=declaration.number) | _of_crew(stand.naming)
        mark, instrument = self.numbers[stand.mark], self.numbers[stand.instrument]
        ties = [(Kind.EAST, "centring_east"), (Kind.NORTH, "centring_north")]
        if _height_is_tied(stand) and self.heights[stand.mark].kind == self.heights[stand.instrument].kind:
            ties.append((Kind.UP, "instrument_height"))
        for (kind, label), sigma in zip(ties, self._pole_sigmas[stand.naming.crew], strict=False):
            self.ties[len(self.sources)] = label
            self._add(NetworkObservation(kind, mark, instrument, 0.0, max(sigma, _TIGHTEST_TIE)), setup)
        slopes, faces = np.array([(s.slope, max(1, len(s.shots))) for s in stand.sights]).reshape(-1, 2).T
        sigmas = reading_sigmas(survey.accuracy, slopes, faces).tolist()
        for sight, (angle, _, distance) in zip(stand.sights, sigmas, strict=True):
            naming = sight.naming or stand.naming
            source = setup | _of_crew(naming)
            if sight.shots:
                source["shot"] = naming.survey.readings.number_of(sight.shots[0])
            if len(sight.shots) > 1:
                source["other_face"] = naming.survey.readings.number_of(sight.shots[1])
            for observation in self._readings_of(circle, sight, angle, distance):
                self._add(observation, source)
        if bearing := self._bearing(circle, stand):
            self._add(bearing, setup)

    def _add(self, observation: NetworkObservation, source: ObservationSource) -> None:
        self._observations.append(observation)
        self.sources.append(source)

    def _readings_of(self, circle: int, sight: NetworkSight, angle: float, distance: float) -> list[NetworkObservation]:
        """Turn a sighting into observations.

        The pole's centring and height add to the instrument's own sigmas of an `angle` and a `distance`.
        """
        instrument, target = self.heights[sight.stand.instrument], self.heights[sight.target]
        ends = self.numbers[sight.stand.instrument], self.numbers[sight.target]
        across, _, up = self._pole_sigmas[sight.stand.naming.crew]
        level, sin, cos = max(self._levels[id(sight)], 0.01), math.sin(sight.zenith), math.cos(sight.zenith)
        lift, pole = _lift(sight), sight.target_height
        readings = [(Kind.DIRECTION, sight.hz, math.hypot(angle, across / level))]
        if _tells_height(sight) and instrument.kind == target.kind:
            readings.append(
                (Kind.ZENITH, sight.zenith, math.hypot(angle, math.hypot(across * cos, up * sin) * sin / level))
            )
            readings.append((Kind.SLOPE_DISTANCE, sight.slope, math.hypot(distance, across * sin, up * cos)))
        else:
            # Plumb lines spread, so the prism is taken where it was seen, whatever its mark's height.
            lift = 0.0 if math.isnan(lift) else lift
            pole = float(np.nan_to_num(instrument.value + lift + self._rise(sight) - target.value))
            sigma = math.hypot(distance * sin, sight.slope * cos * angle, across)
            readings.append((Kind.HORIZONTAL_DISTANCE, math.nan if math.isnan(sigma) else level, sigma))
        return [
            NetworkObservation(kind, *ends, value, sigma, lift, pole, circle)
            for kind, value, sigma in readings
            if not math.isnan(value)
        ]

    def _bearing(self, circle: int, stand: NetworkSetup) -> NetworkObservation | None:
        """Give the observation that turns a setup to north, if it has one.

        A typed azimuth always counts. The instrument's or an assumed one only where nothing else orients.
        """
        setup, declaration, survey = stand.setup, stand.setup.declaration, stand.naming.survey
        if setup.station is None or not _has_bearing(stand):
            return None
        sigma = survey.accuracy.angle_arcsec * ARCSECOND
        if setup.method == "assumed":
            if self._is_oriented_otherwise(stand):
                return None
            self.assumes_north.add(stand)
            sigma = _ASSUMED_NORTH
        elif declaration.azimuth is None and (declaration.source == "instrument" or declaration.coordinates):
            if stand.looks_back:
                return None
            # It was presumably oriented back along the line that placed it, with a centring error at each end.
            if stand.mark.sights and not stand.mark.is_given:
                leg = max(self._level_length(stand.mark.sights[0]), 0.01)
                sigma = math.hypot(sigma, math.sqrt(2) * self._pole_sigmas[stand.naming.crew][0] / leg)
        named = declaration.backsights or [b.name for b in setup.backsights if b.shot is not None]
        line = next((sight for sight in stand.sights if sight.target.name in map(stand.naming.of, named[:1])), None)
        azimuth = given_azimuth(declaration, survey.control, setup.station.mark)
        if line and azimuth is not None:
            return NetworkObservation(Kind.AZIMUTH, self.numbers[stand.mark], self.numbers[line.target], azimuth, sigma)
        instrument = self.numbers[stand.instrument]
        return NetworkObservation(
            Kind.CIRCLE_NORTH, instrument, instrument, -setup.station.orientation, sigma, circle=circle
        )

    def _is_oriented_otherwise(self, stand: NetworkSetup) -> bool:
        """Whether its sightings are joined, by way of any others, to two marks that are given or on baselines."""
        lines = [(self.numbers[s.mark], self.numbers[sight.target]) for s in self.stands for sight in s.sights]
        graph = coo_array(
            (np.ones(len(lines)), np.array(lines, np.intp).reshape(-1, 2).T), shape=(len(self.marks),) * 2
        )
        _, parts = connected_components(graph, directed=False)
        reached = {mark for mark in self.marks if parts[self.numbers[mark]] == parts[self.numbers[stand.mark]]}
        return sum(mark.is_given or mark.has_baseline for mark in reached) > 1


def _of_crew(naming: Naming) -> ObservationSource:
    return {"crew": naming.crew} if naming.crew else {}


def _place(mark: Mark) -> Fix:
    assert mark.place
    return mark.place


def _marks_of(stands: list[NetworkSetup]) -> list[Mark]:
    return list(dict.fromkeys(mark for stand in stands for mark in (stand.mark, *(s.target for s in stand.sights))))


def _has_bearing(stand: NetworkSetup) -> bool:
    return stand.setup.station is not None and stand.setup.method in ("azimuth", "instrument", "assumed")


def _in_plan(circle: int, stand: NetworkSetup, numbers: dict[Mark, int]) -> list[NetworkObservation]:
    station, observations = numbers[stand.mark], []
    for sight in stand.sights:
        observations.append(
            NetworkObservation(Kind.DIRECTION, station, numbers[sight.target], sight.hz, 1.0, circle=circle)
        )
        if not math.isnan(sight.slope):
            level = sight.slope * math.sin(sight.zenith)
            observations.append(
                NetworkObservation(Kind.HORIZONTAL_DISTANCE, station, numbers[sight.target], level, 1.0)
            )
    if stand.setup.station and _has_bearing(stand):
        north = -stand.setup.station.orientation
        observations.append(NetworkObservation(Kind.CIRCLE_NORTH, station, station, north, 1.0, circle=circle))
    return observations


def _lift(sight: NetworkSight) -> float:
    """From the instrument's point in the network up to its centre."""
    return sight.instrument_height if sight.stand.has_height else 0.0


def _height_is_tied(stand: NetworkSetup) -> bool:
    """Tell whether an instrument's height ties it to its mark.

    A benchmark sets aside the height that the station's mark was given.
    """
    return stand.has_height and not (stand.setup.declaration.benchmark and stand.mark.level)


def _tells_height(sight: NetworkSight) -> bool:
    """Tell whether a sighting carries a height.

    A backsight or a check without a distance is seldom aimed at the height of a prism.
    """
    if math.isnan(sight.slope) and sight.stand.setup.method not in ("resection", None):
        target = sight.target
        if target.is_given or target.is_station or not all(math.isnan(other.slope) for other in target.sights):
            return False
    return not math.isnan(sight.zenith + sight.target_height + _lift(sight))
