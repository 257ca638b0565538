"""Holds a solved setup against what else is known: its backsights, and the instrument's own station."""

import math

import numpy as np

from collector.errors import UserError
from collector.geodesy.polar import signed
from collector.survey.differences import Differences, compare
from collector.survey.flags import Flag
from collector.survey.plan import Concern
from collector.survey.position import Position, height_difference, horizontal_miss
from collector.survey.reduction import Sightings, faces_disagree, meaned, other_faces
from collector.survey.setup import Setup, Surroundings
from collector.survey.station import Station
from collector.survey.uncertainty import ARCSECOND, reading_sigmas

SAME_ORIENTATION = 60 * ARCSECOND


def judge(around: Surroundings, setup: Setup, station: Station) -> None:
    plan = setup.plan
    for place, backsight in enumerate(setup.backsights):
        name, point = backsight.name, backsight.point
        if point is None and backsight.used and setup.method in ("backsight", "resection"):
            setup.concerns.append(Concern(Flag.UNKNOWN_POINT, f"Backsight {around.why_unknown(name, plan)}"))
        if point is not None and backsight.shot is not None and (around.with_checks or plan.pauses):
            sighting = meaned(around.readings, np.array([backsight.shot]), plan, setup.span)
            residual = compare(station, sighting, [point])
            setup.backsights[place] = backsight._replace(residual=residual)
            if backsight.used and (concern := _disagreement(around, station, name, point, sighting, residual)):
                setup.concerns.append(concern)
    setup.concerns += _bad_rounds(around, setup)
    if not plan.station_is_settled and (what := _against_instrument(around, setup, station)):
        message = f"The instrument has {what} for {plan.station}. The job's holds: check it, then `collector confirm`."
        setup.concerns.append(Concern(Flag.STATION_CONFLICT, message))


def _bad_rounds(around: Surroundings, setup: Setup) -> list[Concern]:
    """Their mean leaves no residual, yet half of the fault is in every shot of the setup."""
    readings, unused = around.readings, {backsight.shot for backsight in setup.backsights if not backsight.used}
    shots = np.array([shot for shot in setup.orienting_shots if shot not in unused], np.intp)
    bad = shots[faces_disagree(readings, shots, setup.plan, setup.span, around.settings.tolerances)]
    number = readings.number_of
    return [
        Concern(
            Flag.BACKSIGHT_DISAGREES,
            f"The two faces on {readings.names[shot]} (shots {number(shot)} and {number(other)}) disagree, and the "
            "setup rests on their mean: correct the bad one, or leave it out with `collector edit shot N --leave-out`.",
        )
        for shot, other in zip(bad.tolist(), other_faces(readings, bad, setup.span).tolist(), strict=True)
    ]


def _disagreement(
    around: Surroundings,
    station: Station,
    name: str,
    point: Position,
    sighting: Sightings,
    residual: Differences,
) -> Concern | None:
    # A long sight or loose control must not cry wolf: three sigmas are allowed where that is more.
    east, north, vertical = np.diag((point.errors + station.mark.errors.through(-np.eye(3))).covariance)
    angle, _, distance = reading_sigmas(around.accuracy, sighting.slope, sighting.faces)[0]
    across, level, limits = (angle * residual.length[0]) ** 2, max(east, north), around.settings.tolerances
    out, right, up = (float(value[0]) for value in (residual.out, residual.right, residual.up))
    if abs(out) > max(limits.horizontal, 3 * math.sqrt(distance**2 + level)):
        return Concern(
            Flag.BACKSIGHT_DISAGREES,
            f"Backsight {name} measures {abs(out):.3f} m {'longer' if out > 0 else 'shorter'} than its coordinates "
            "give: check that the station and the backsight are the right marks, and their coordinates.",
        )
    if abs(right) > max(limits.horizontal, 3 * math.sqrt(across + level)):
        message = f"Backsight {name} is {abs(right):.3f} m off line: check the marks, or leave one backsight out."
        return Concern(Flag.BACKSIGHT_DISAGREES, message)
    if abs(up) > max(limits.vertical, 3 * math.sqrt(across + vertical)):
        message = f"Backsight {name} measures {abs(up):.3f} m too {'high' if up > 0 else 'low'}"
        return Concern(Flag.BACKSIGHT_HEIGHT_DISAGREES, f"{message}: check the instrument and target heights.")
    return None


def _against_instrument(around: Surroundings, setup: Setup, station: Station) -> str | None:
    plan, mark, limits = setup.plan, station.mark, around.settings.tolerances
    is_moved = plan.station in around.solution.positions or (
        setup.is_adjusted and plan.station not in around.control.points
    )
    if plan.coordinates and not is_moved:
        try:
            sent = around.control.from_grid(plan.coordinates)
        except UserError:
            return "coordinates in another system"
        miss = math.hypot(*horizontal_miss(station.ellipsoid, sent.lat, sent.lon, mark.lat, mark.lon, mark.height))
        rise = abs(float(height_difference(sent.height, sent.kind, mark.height, mark.kind)))
        if miss > limits.horizontal:
            return f"coordinates {miss:.3f} m away"
        if rise > limits.vertical:
            return f"an elevation {rise:.3f} m different"
    # A shot of the backsight orients whatever the circle reads; a reading that was only stated cannot.
    if plan.sent_oriented and plan.backsight_reading is not None and around.control.grid.has_plane:
        grid_north = around.control.grid_of(plan).azimuth_of(0.0, mark.lat, mark.lon)
        if abs(signed(station.orientation - grid_north)) > SAME_ORIENTATION:
            return "another orientation"
    return None
