"""An instrument fixed by its own sights: its place by resection, or its height from a benchmark."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from collector.errors import UserError
from collector.messages import Key, Message, message
from collector.survey.flags import Flag
from collector.survey.observations.reduction import Sightings
from collector.survey.observations.uncertainty import Errors, ErrorSource, mark_sigmas, or_zero, reading_sigmas
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.setups.odd_mark import odd_mark
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.setups.resection import ResectionSight, resect
from collector.survey.setups.stationing import POSITION_ROWS, UP_ROW, Stationing, Unsolved

BLUNDER_VARIANCE_FACTOR = 16.0


def free_station(work: Stationing) -> OrientedInstrument:
    """Fix an instrument by resection from its backsights."""
    declaration, setup = work.declaration, work.setup
    if len(setup.backsights) < 2:
        said = message(
            "setups.unknown_station", "Station {cause}", cause=work.around.why_unknown(declaration.station, declaration)
        )
        if declaration.resection:
            said = message(
                "setups.resection_needs_backsights",
                "A resection of {station} needs two or more backsights.",
                station=declaration.station,
            )
        raise Unsolved(Flag.NO_STATION | Flag.UNKNOWN_POINT, said)
    setup.method = "resection"
    usable = [(b.shot, b.name, point) for b, point in work.usable_backsights() if b.shot is not None]
    sightings = [work.sighting(shot) for shot, _, _ in usable]
    enough = len(usable) >= 3 or (len(usable) == 2 and all(np.isfinite(s.slope[0]) for s in sightings))
    if not enough:
        said = message(
            "setups.resection_needs_sights",
            "The resection of {station} needs two points with distances, or three by angles alone.",
            station=declaration.station,
        )
        raise work.what_is_missing(Flag.NO_STATION, said)
    kind = max(point.kind for _, _, point in usable)
    sights = [_sight(work, name, p, s, kind) for (_, name, p), s in zip(usable, sightings, strict=True)]
    solve = partial(
        resect, ellipsoid=work.control.ellipsoid, refraction=work.around.settings.refraction, deflection=work.deflection
    )
    try:
        found = solve(sights)
    except UserError as error:
        raise Unsolved(Flag.NO_STATION, _of_resection(declaration.station, error.message)) from error
    if found.weakness:
        work.flag(Flag.WEAK_GEOMETRY, _of_resection(declaration.station, found.weakness))
    setup.variance_factor = found.variance_factor
    if (found.variance_factor or 0.0) > BLUNDER_VARIANCE_FACTOR:
        odd = odd_mark(sights, solve, BLUNDER_VARIANCE_FACTOR)
        blame = message("setups.resection_odd_mark", "The others fit without {name}: check that one first.", name=odd)
        work.flag(
            Flag.BACKSIGHT_DISAGREES,
            message(
                "setups.resection_fits_badly",
                "The sights of {station} fit far worse than the instrument's accuracy allows: check the "
                "marks and target heights, or leave one out.",
                station=declaration.station,
                remedy=blame if odd else None,
            ),
        )
    errors = Errors.none(4)
    for (shot, _, point), sighting, reading_gain, target_gain in zip(
        usable, sightings, found.reading_gain, found.target_gain, strict=True
    ):
        sigmas = reading_sigmas(work.accuracy, sighting.slope, sighting.faces)[0]
        errors += Errors.of(ErrorSource.READING, shot, sigmas).through(reading_gain)
        errors += (point.errors + Errors.of(ErrorSource.POLE, shot, mark_sigmas(work.accuracy))).through(target_gain)
    lat, lon, height = map(float, work.control.ellipsoid.to_geodetic(found.centre))
    fixed = any(point.rests_on_fixed for _, _, point in usable)
    centre = Fix(lat, lon, height, kind if found.has_height else HeightKind.NONE, rests_on_fixed=fixed)
    return _hang_mark(work, work.station(centre, found.orientation, errors, fixed), centre, sightings[0])


def _of_resection(station: str, cause: Message) -> Message:
    return message("setups.of_resection", "Resection of {station}: {cause}", station=station, cause=cause)


def _sight(work: Stationing, name: str, point: Fix, sighting: Sightings, kind: HeightKind) -> ResectionSight:
    if sighting.offsets[0, :2].any():
        raise Unsolved(
            Flag.NO_STATION,
            message(
                "setups.resection_with_offset",
                "The sight to {name} has an offset: a resection needs the mark itself.",
                name=name,
            ),
        )
    pole = float(sighting.target_height[0] - sighting.offsets[0, 2])
    slope = float(sighting.slope[0])
    variances = np.diag(point.errors.covariance) + mark_sigmas(work.accuracy) ** 2
    sigma_hz, sigma_zenith, sigma_slope = reading_sigmas(work.accuracy, sighting.slope, sighting.faces)[0]
    return ResectionSight(
        name,
        work.control.ellipsoid.to_geocentric(point.lat, point.lon, point.height + or_zero(pole)),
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


def level(work: Stationing, station: OrientedInstrument, name: str) -> OrientedInstrument:
    """Set the station's height from the first sighting of a benchmark."""
    shots = work.setup.named(work.readings, name)
    shots = shots[np.isfinite(work.readings.slope_distance[shots])]
    sighting = work.sighting(int(shots[0])) if len(shots) else None
    benchmark = work.around.known(name, work.declaration)
    if sighting and work.declaration.benchmark_elevation is not None:
        seen = station.position(int(shots[0]), sighting)
        benchmark = work.control.benchmark(work.declaration, seen.lat, seen.lon)
    if not sighting or math.isnan(sighting.target_height[0]) or not benchmark or not benchmark.kind:
        work.flag(
            Flag.NO_STATION_HEIGHT,
            message(
                "setups.shoot_benchmark",
                "Shoot the benchmark {name}, with a distance and a target height; if it is not a point with"
                " a height, give {key}.",
                name=name,
                key=Key("benchmark_elevation"),
            ),
        )
        return replace(station, mark=replace(station.mark, kind=HeightKind.NONE), centre_kind=None)
    shot = work.setup.benchmark_shot = int(shots[0])
    seen = station.position(shot, sighting)
    centre = station.mark.height + float(or_zero(station.lift(sighting.instrument_height[0])))
    shift = (benchmark.errors + seen.errors.through(-np.eye(3))).through(UP_ROW @ np.eye(3)[2:])
    return _hang_mark(
        work,
        replace(station, errors=station.errors + shift),
        replace(station.mark, height=centre + benchmark.height - seen.height, kind=benchmark.kind),
        sighting,
    )


def _hang_mark(work: Stationing, station: OrientedInstrument, centre: Fix, sighting: Sightings) -> OrientedInstrument:
    """Put the mark below a centre that sights have fixed, by the instrument height if that is known."""
    lift = float(sighting.instrument_height[0])
    errors = station.errors.through(POSITION_ROWS.T)
    errors += Errors.of(ErrorSource.CENTRING, work.declaration.first, -mark_sigmas(work.accuracy))
    if math.isnan(lift):
        return replace(station, mark=replace(centre, errors=errors, kind=HeightKind.NONE), centre_kind=centre.kind)
    return replace(station, mark=replace(centre, errors=errors, height=centre.height - lift), centre_kind=None)
