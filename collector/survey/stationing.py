"""Finds where an instrument stands and which way it faces, from control and earlier setups alone."""

import math
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np

from collector.errors import UserError
from collector.geodesy.frame import PLUMB, Deflection
from collector.geodesy.polar import signed
from collector.survey.control import Control
from collector.survey.flags import INHERITED, NO_FLAGS, Flag
from collector.survey.plan import Concern, GridPoint, Plan
from collector.survey.position import HeightKind, Position, is_same_mark
from collector.survey.readings import Role
from collector.survey.reduction import Sightings, meaned
from collector.survey.resection import Sight, resect
from collector.survey.residuals import judge
from collector.survey.setup import AdjustedSetup, Backsight, Setup, Surroundings
from collector.survey.spec import Settings
from collector.survey.station import Station
from collector.survey.uncertainty import ARCSECOND, Errors, Source, mark_sigmas, or_zero, reading_sigmas

SHORTEST_BACKSIGHT = 0.5
BLUNDER_VARIANCE_FACTOR = 16.0
POSITION_ROWS = np.eye(4, 3)
UP_ROW, ORIENTATION_ROW = np.eye(4)[:, 2:3], np.eye(4)[:, 3:4]


class Unsolved(Exception):
    def __init__(self, flag: Flag, message: str) -> None:
        self.concern = Concern(flag, message)


def solve(around: Surroundings, plan: Plan, span: slice, previous: Setup | None) -> Setup:
    setup = Setup(plan, span, list(plan.concerns))
    if plan.source == "none" and not around.may_assume(plan):
        message = "No setup: give the station with `collector setup`, or under `setups:` in the job file."
        setup.concerns.append(Concern(Flag.NO_SETUP, message))
        return setup
    try:
        Stationing(around, setup).run(previous)
    except Unsolved as unsolved:
        setup.station = None
        setup.concerns.append(unsolved.concern)
    return setup


def deflection_of(plan: Plan, settings: Settings) -> Deflection:
    given = plan.deflection or settings.deflection
    return Deflection(given.xi_arcsec * ARCSECOND, given.eta_arcsec * ARCSECOND) if given else PLUMB


def given_azimuth(plan: Plan, control: Control, mark: Position) -> float | None:
    """Geodetic. On a site, either kind of azimuth is a bearing on its grid."""
    grid = control.grid_of(plan)
    is_site = plan.site_bearing or not grid.on_earth
    bearing = plan.azimuth if is_site and plan.azimuth is not None else plan.grid_azimuth
    if bearing is None:
        return plan.azimuth
    if not grid.has_plane:
        raise Unsolved(Flag.NO_ORIENTATION, "A grid azimuth needs a map grid in `crs`: give `azimuth`.")
    return grid.azimuth_of(bearing, mark.lat, mark.lon)


class Stationing:
    def __init__(self, around: Surroundings, setup: Setup) -> None:
        self.around, self.setup, self.plan = around, setup, setup.plan
        self.readings, self.control, self.accuracy = around.readings, around.control, around.accuracy
        self.deflection = deflection_of(self.plan, around.settings)

    def run(self, previous: Setup | None) -> None:
        setup, plan = self.setup, self.plan
        adjusted = self.around.solution.setups.get((plan.id, plan.station))
        station = setup.station = self._as_adjusted(adjusted) if adjusted else self._as_measured(previous)
        setup.mark = adjusted.mark if adjusted else station.mark
        judge(self.around, setup, station)
        rests_on = [station.mark, *(b.point for b in setup.backsights if b.used and b.point)]
        if any(point.flags & ~Flag.ADJUSTMENT_OUT_OF_DATE for point in rests_on):
            self._flag(Flag.STATION_IN_DOUBT, f"{plan.station} rests on a flagged shot of an earlier setup.")
        if any(point.flags & Flag.ADJUSTMENT_OUT_OF_DATE for point in rests_on):
            self._flag(Flag.ADJUSTMENT_OUT_OF_DATE, "It rests on an adjustment that is out of date.")
        doubts = reduce(or_, (concern.flag for concern in setup.concerns if concern.start == 0), NO_FLAGS) & INHERITED
        if doubts and setup.method == "resection" and not adjusted:
            setup.mark = replace(station.mark, flags=doubts)
            setup.station = replace(station, mark=setup.mark)

    def _as_adjusted(self, adjusted: AdjustedSetup) -> Station:
        setup, foot = self.setup, adjusted.foot
        setup.method, setup.is_adjusted = adjusted.method, True
        setup.concerns += adjusted.concerns
        setup.backsights = self._find_backsights(all_known=adjusted.method == "resection")
        station = self._station(foot, adjusted.orientation, adjusted.errors, foot.rests_on_fixed)
        return replace(station, centre_kind=foot.kind) if adjusted.is_centre else station

    def _as_measured(self, previous: Setup | None) -> Station:
        setup, plan = self.setup, self.plan
        standing = previous.station if plan.reorient_on is not None and previous else None
        setup.mark = standing.mark if standing else self._find_mark()
        setup.backsights = self._find_backsights(all_known=setup.mark is None)
        station = self._resect() if setup.mark is None else self._orient(standing or self._stand_on(setup.mark))
        if (far := self.control.grid.beyond_reach(station.mark.lat, station.mark.lon)) is not None:
            setup.mark = None
            raise Unsolved(
                Flag.NO_STATION | Flag.OUTSIDE_CRS,
                f"Station {plan.station} is {far / 1000:,.0f} km from the first, too far for one site: "
                "name the `crs` of its coordinates, or put it in a job of its own.",
            )
        return self._level(station, plan.benchmark) if plan.benchmark else station

    def _flag(self, flag: Flag, message: str) -> None:
        self.setup.concerns.append(Concern(flag, message))

    def _sighting(self, shot: int) -> Sightings:
        return meaned(self.readings, np.array([shot]), self.plan, self.setup.span)

    def _find_mark(self) -> Position | None:
        plan = self.plan
        if plan.resection:
            return None
        mark = self.around.known(plan.station, plan)
        is_given = plan.station in self.control.points
        if plan.coordinates and (mark is None or (plan.source == "instrument" and not is_given)):
            try:
                sent = self.control.from_grid(plan.coordinates)
            except UserError as error:
                raise Unsolved(Flag.NO_STATION | Flag.OUTSIDE_CRS, f"Station {plan.station}: {error}.") from error
            # An instrument knows nothing of an adjustment, but it may also use a name again for another place.
            is_moved = plan.station in self.around.solution.positions
            return mark if mark and is_moved and is_same_mark(self.control.ellipsoid, mark, sent) else sent
        if mark is None and self.around.may_assume(plan):
            if not self.control.site:
                self._flag(Flag.ASSUMED_STATION, "No station has coordinates, so one is assumed at 0, 0, 0.")
            return self.control.from_grid(GridPoint(0.0, 0.0, 0.0))
        return mark

    def _find_backsights(self, all_known: bool) -> list[Backsight]:
        plan, readings, span = self.plan, self.readings, self.setup.span
        if plan.reorient_on is not None:
            name = readings.names[plan.reorient_on]
            return [Backsight(name, self.around.known(name, plan), plan.reorient_on, True)]
        marked = np.flatnonzero((readings.role[span] == Role.BACKSIGHT) & ~readings.left_out[span]) + span.start
        names = list(dict.fromkeys([*plan.backsights, *(readings.names[shot] for shot in marked)]))
        if not names and plan.source == "instrument" and plan.grid_azimuth is None:
            names = self._infer_backsights(all_known)
        backsights = []
        for name in names:
            shots = readings.named(name, span)
            shots = np.concatenate([shots[readings.role[shots] == Role.BACKSIGHT], shots])
            shot = int(shots[0]) if len(shots) and plan.backsight_reading is None else None
            backsights.append(Backsight(name, self.around.known(name, plan), shot, name not in plan.leave_out))
        return backsights

    def _infer_backsights(self, all_known: bool) -> list[str]:
        """Some formats name a station and no backsight: the known points that it sights must serve."""
        seen = dict.fromkeys(self.readings.names[self.setup.span])
        names = [n for n in seen if n != self.plan.station and self.around.known(n, self.plan)]
        names = names if all_known else names[:1]
        if names:
            message = f"The instrument names no backsight for {self.plan.station}: oriented on {', '.join(names)}."
            self._flag(Flag.INFERRED_BACKSIGHT, message)
        return names

    def _stand_on(self, mark: Position) -> Station:
        errors = mark.errors + Errors.of(Source.CENTRING, self.plan.first, mark_sigmas(self.accuracy))
        return self._station(mark, 0.0, errors.through(POSITION_ROWS), mark.rests_on_fixed)

    def _station(self, mark: Position, orientation: float, errors: Errors, rests_on_fixed: bool) -> Station:
        refraction = self.around.settings.refraction
        return Station(
            self.control.ellipsoid,
            mark,
            self.deflection,
            refraction,
            self.accuracy,
            orientation,
            errors,
            rests_on_fixed,
        )

    def _orient(self, station: Station) -> Station:
        position_errors = station.errors.through(POSITION_ROWS @ POSITION_ROWS.T)
        azimuth = self._given_azimuth(station.mark)
        if azimuth is None and not self.setup.backsights and self.around.may_assume(self.plan):
            site, mark = self.control.site, station.mark
            if self.plan.source != "none" and not site:
                self._flag(Flag.ASSUMED_ORIENTATION, "No backsight or azimuth: the circle's zero is taken as north.")
            self.setup.method = "assumed"
            north = site.grid.azimuth_of(0.0, mark.lat, mark.lon) if site else 0.0
            return replace(station, orientation=north, errors=position_errors)
        if azimuth is not None:
            self.setup.method = "instrument" if self.plan.source == "instrument" else "azimuth"
            circle, circle_errors = self._circle_on_azimuth(station)
            errors = position_errors + circle_errors.through(-ORIENTATION_ROW)
            return replace(station, orientation=azimuth - circle, errors=errors)
        self.setup.method = "backsight"
        for backsight in self.setup.backsights:
            if backsight.point and backsight.used:
                self._line_to(station, backsight.name, backsight.point)
        usable = self._usable_backsights()
        if not usable:
            return self._on_instruments_circle(replace(station, errors=position_errors))
        named = ", ".join(self.plan.backsights)
        if named and not any(b.shot is not None for b in self.setup.backsights if b.name in self.plan.backsights):
            for backsight in (b for b, _ in usable if b.shot is not None):
                self._flag(
                    Flag.BACKSIGHT_DISAGREES,
                    f"The backsight is {named}, but the reading marked as such is named {backsight.name}, and orients "
                    "the setup: correct the shot's name or the setup's backsight.",
                )
        angles, weights, errors_of = zip(*(self._orientation_from(station, b, p) for b, p in usable), strict=True)
        shares = np.array(weights) / sum(weights)
        orientation = angles[0] + float(shares @ signed(np.array(angles) - angles[0]))
        errors = sum((e.through(ORIENTATION_ROW * s) for e, s in zip(errors_of, shares, strict=True)), position_errors)
        fixed = station.rests_on_fixed or any(point.rests_on_fixed for _, point in usable)
        return replace(station, orientation=orientation, errors=errors, rests_on_fixed=fixed)

    def _on_instruments_circle(self, station: Station) -> Station:
        """An instrument keeps the sights of its own stationing to itself, so the backsight may never be shot."""
        missing, grid = self._what_is_missing(Flag.NO_ORIENTATION), self.control.grid_of(self.plan)
        if not (self.plan.sent_oriented and grid.has_plane) or Flag.UNKNOWN_POINT in missing.concern.flag:
            raise missing
        self.setup.method = "instrument"
        self._flag(
            Flag.ASSUMED_ORIENTATION,
            f"{missing.concern.message} Until then the instrument's own orientation is used: "
            "to keep that, take `backsight` out of the setup.",
        )
        north = grid.azimuth_of(0.0, station.mark.lat, station.mark.lon)
        orientation = north + self.deflection.eta * math.tan(station.mark.lat)
        errors = station.errors + self._circle(station, None)[1].through(-ORIENTATION_ROW)
        return replace(station, orientation=orientation, errors=errors)

    def _given_azimuth(self, mark: Position) -> float | None:
        """In the instrument's frame: Laplace's term turns a geodetic azimuth into an astronomic one."""
        azimuth = given_azimuth(self.plan, self.control, mark)
        return None if azimuth is None else azimuth + self.deflection.eta * math.tan(mark.lat)

    def _circle_on_azimuth(self, station: Station) -> tuple[float, Errors]:
        if self.plan.backsight_reading is None and not self.setup.backsights:
            message = "No backsight or backsight_reading: the circle is taken to read zero along the azimuth."
            self._flag(Flag.ASSUMED_ORIENTATION, message)
            return self._circle(station, None)
        shot = self.setup.backsights[0].shot if self.setup.backsights else None
        if shot is None and self.plan.backsight_reading is None:
            raise Unsolved(Flag.NO_ORIENTATION, f"Shoot the backsight {self.setup.backsights[0].name}.")
        return self._circle(station, shot)

    def _circle(self, station: Station, shot: int | None) -> tuple[float, Errors]:
        """The circle on a backsight, from its sighting or as it was given."""
        if shot is None:
            sigma = self.accuracy.angle_arcsec * ARCSECOND
            return self.plan.backsight_reading or 0.0, Errors.of(Source.CIRCLE, self.plan.first, (sigma,))
        sighting = self._sighting(shot)
        out, right, _ = sighting.offsets[0]
        aside = math.atan2(right, sighting.slope[0] * math.sin(sighting.zenith[0]) + out) if right else 0.0
        circle = float(sighting.hz[0] + or_zero(aside))
        return circle, station.reading_errors(shot, sighting).through(np.array([1.0, 0.0, 0.0]))

    def _line_to(self, station: Station, name: str, point: Position) -> tuple[float, float]:
        """A backsight's azimuth and horizontal length."""
        mark = station.mark
        aim = station.aim(point.lat, point.lon, point.height if point.kind == mark.kind else mark.height)
        length = float(aim.distance * np.sin(aim.zenith))
        if length < SHORTEST_BACKSIGHT:
            raise Unsolved(
                Flag.NO_ORIENTATION | Flag.BACKSIGHT_TOO_CLOSE,
                f"Backsight {name} is on top of station {self.plan.station} ({length:.3f} m away): "
                "check their coordinates, or sight another point.",
            )
        return float(aim.azimuth), length

    def _orientation_from(self, station: Station, backsight: Backsight, point: Position) -> tuple[float, float, Errors]:
        """One backsight's orientation, its weight and its errors."""
        azimuth, length = self._line_to(station, backsight.name, point)
        circle, circle_errors = self._circle(station, backsight.shot)
        across = np.array([math.cos(azimuth), -math.sin(azimuth), 0.0]) / length
        source = (Source.CIRCLE_POLE, self.plan.first) if backsight.shot is None else (Source.POLE, backsight.shot)
        prism = point.errors + Errors.of(*source, mark_sigmas(self.accuracy))
        errors = prism.through(across) + station.errors.through(-POSITION_ROWS @ across)
        errors += circle_errors.through(-np.eye(1))
        return azimuth - circle, 1 / float(errors.covariance[0, 0]), errors

    def _usable_backsights(self) -> list[tuple[Backsight, Position]]:
        has_circle = self.plan.backsight_reading is not None
        return [
            (b, b.point) for b in self.setup.backsights if b.point and b.used and (has_circle or b.shot is not None)
        ]

    def _what_is_missing(self, flag: Flag, first: str = "") -> Unsolved:
        wanted = [backsight for backsight in self.setup.backsights if backsight.used]
        for backsight in wanted:
            if backsight.point is None:
                why = self.around.why_unknown(backsight.name, self.plan)
                return Unsolved(flag | Flag.UNKNOWN_POINT, f"{first}Backsight {why}")
        if not wanted:
            return Unsolved(flag, f"Station {self.plan.station} has no orientation: give it a backsight or an azimuth.")
        waiting = [backsight.name for backsight in wanted if backsight.shot is None]
        shoot = f"Shoot the backsight{'s' if len(waiting) > 1 else ''} {', '.join(waiting)}." if waiting else ""
        return Unsolved(flag, f"{first}{shoot}".strip())

    def _resect(self) -> Station:
        plan, setup = self.plan, self.setup
        if len(setup.backsights) < 2:
            message = f"Station {self.around.why_unknown(plan.station, plan)}"
            if plan.resection:
                message = f"A resection of {plan.station} needs two or more backsights."
            raise Unsolved(Flag.NO_STATION | Flag.UNKNOWN_POINT, message)
        setup.method = "resection"
        usable = [(b.shot, b.name, point) for b, point in self._usable_backsights() if b.shot is not None]
        sightings = [self._sighting(shot) for shot, _, _ in usable]
        enough = len(usable) >= 3 or (len(usable) == 2 and all(np.isfinite(s.slope[0]) for s in sightings))
        if not enough:
            message = f"The resection of {plan.station} needs two points with distances, or three by angles alone. "
            raise self._what_is_missing(Flag.NO_STATION, message)
        kind = max(point.kind for _, _, point in usable)
        sights = [self._sight(name, p, s, kind) for (_, name, p), s in zip(usable, sightings, strict=True)]
        try:
            found = resect(sights, self.control.ellipsoid, self.around.settings.refraction, self.deflection)
        except UserError as error:
            raise Unsolved(Flag.NO_STATION, f"Resection of {plan.station}: {error}") from error
        if found.weakness:
            self._flag(Flag.WEAK_GEOMETRY, f"Resection of {plan.station}: {found.weakness}")
        setup.variance_factor = found.variance_factor
        if (found.variance_factor or 0.0) > BLUNDER_VARIANCE_FACTOR:
            message = f"The sights of {plan.station} fit far worse than the instrument's accuracy allows"
            self._flag(Flag.BACKSIGHT_DISAGREES, f"{message}: check the marks and target heights, or leave one out.")
        errors = Errors.none(4)
        for (shot, _, point), sighting, reading_gain, target_gain in zip(
            usable, sightings, found.reading_gain, found.target_gain, strict=True
        ):
            sigmas = reading_sigmas(self.accuracy, sighting.slope, sighting.faces)[0]
            errors += Errors.of(Source.READING, shot, sigmas).through(reading_gain)
            errors += (point.errors + Errors.of(Source.POLE, shot, mark_sigmas(self.accuracy))).through(target_gain)
        lat, lon, height = map(float, self.control.ellipsoid.to_geodetic(found.centre))
        fixed = any(point.rests_on_fixed for _, _, point in usable)
        centre = Position(lat, lon, height, kind if found.has_height else HeightKind.NONE, rests_on_fixed=fixed)
        return self._hang_mark(self._station(centre, found.orientation, errors, fixed), centre, sightings[0])

    def _sight(self, name: str, point: Position, sighting: Sightings, kind: HeightKind) -> Sight:
        if sighting.offsets[0, :2].any():
            raise Unsolved(Flag.NO_STATION, f"The sight to {name} has an offset: a resection needs the mark itself.")
        pole = float(sighting.target_height[0] - sighting.offsets[0, 2])
        slope = float(sighting.slope[0])
        variances = np.diag(point.errors.covariance) + mark_sigmas(self.accuracy) ** 2
        sigma_hz, sigma_zenith, sigma_slope = reading_sigmas(self.accuracy, sighting.slope, sighting.faces)[0]
        return Sight(
            name,
            self.control.ellipsoid.to_geocentric(point.lat, point.lon, point.height + or_zero(pole)),
            float(sighting.hz[0]),
            float(sighting.zenith[0]),
            None if math.isnan(slope) else slope,
            point.kind == kind != HeightKind.NONE and not math.isnan(pole),
            sigma_hz,
            sigma_zenith,
            sigma_slope,
            math.sqrt(variances[:2].mean()),
            math.sqrt(variances[2]),
        )

    def _hang_mark(self, station: Station, centre: Position, sighting: Sightings) -> Station:
        """Sights fixed the instrument's centre: its mark is the instrument height below, if that is known."""
        lift = float(sighting.instrument_height[0])
        errors = station.errors.through(POSITION_ROWS.T)
        errors += Errors.of(Source.CENTRING, self.plan.first, -mark_sigmas(self.accuracy))
        if math.isnan(lift):
            return replace(station, mark=replace(centre, errors=errors, kind=HeightKind.NONE), centre_kind=centre.kind)
        return replace(station, mark=replace(centre, errors=errors, height=centre.height - lift), centre_kind=None)

    def _level(self, station: Station, name: str) -> Station:
        """The station's height from the first sighting of a benchmark."""
        shots = self.readings.named(name, self.setup.span)
        shots = shots[np.isfinite(self.readings.slope_distance[shots])]
        sighting = self._sighting(int(shots[0])) if len(shots) else None
        benchmark = self.around.known(name, self.plan)
        if sighting and self.plan.benchmark_elevation is not None:
            seen = station.position(int(shots[0]), sighting)
            benchmark = self.control.benchmark(self.plan, seen.lat, seen.lon)
        if not sighting or math.isnan(sighting.target_height[0]) or not benchmark or not benchmark.kind:
            wanted = "a distance and a target height; if it is not a point with a height, give benchmark_elevation"
            self._flag(Flag.NO_STATION_HEIGHT, f"Shoot the benchmark {name}, with {wanted}.")
            return replace(station, mark=replace(station.mark, kind=HeightKind.NONE), centre_kind=None)
        shot = self.setup.benchmark_shot = int(shots[0])
        seen = station.position(shot, sighting)
        centre = station.mark.height + float(or_zero(station.lift(sighting.instrument_height[0])))
        shift = (benchmark.errors + seen.errors.through(-np.eye(3))).through(UP_ROW @ np.eye(3)[2:])
        return self._hang_mark(
            replace(station, errors=station.errors + shift),
            replace(station.mark, height=centre + benchmark.height - seen.height, kind=benchmark.kind),
            sighting,
        )
