"""Holds a solved setup against what else is known: its backsights, and the instrument's own station."""

import math
from dataclasses import replace

import numpy as np

from collector.errors import UserError
from collector.geodesy.polar import signed
from collector.survey.flags import Flag
from collector.survey.observations.noise import exceeds
from collector.survey.observations.reduction import meaned, other_faces
from collector.survey.observations.uncertainty import ARCSECOND, Errors, ErrorSource, mark_sigmas
from collector.survey.points.fix import height_difference, horizontal_miss
from collector.survey.setups.declaration import Concern
from collector.survey.setups.differences import compare, miss_covariances
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.setups.reading_doubts import faces_disagree
from collector.survey.setups.solved_setup import BacksightSighting, SolvedSetup, Surroundings
from collector.survey.setups.stationing import POSITION_ROWS

SAME_ORIENTATION = 60 * ARCSECOND


def judge(around: Surroundings, setup: SolvedSetup, station: OrientedInstrument) -> None:
    declaration = setup.declaration
    for place, backsight in enumerate(setup.backsights):
        name, point = backsight.name, backsight.point
        if point is None and backsight.used and setup.method in ("backsight", "resection"):
            setup.concerns.append(Concern(Flag.UNKNOWN_POINT, f"Backsight {around.why_unknown(name, declaration)}"))
        if point is not None and backsight.shot is not None and (around.with_checks or declaration.pauses):
            sighting = meaned(around.readings, np.array([backsight.shot]), declaration, setup.span)
            residual = compare(station, sighting, [point])
            setup.backsights[place] = backsight._replace(residual=residual)
            if concern := disagreement(around, setup, setup.backsights[place]):
                setup.concerns.append(concern)
    setup.concerns += _bad_rounds(around, setup)
    if not declaration.station_is_settled and (what := _against_instrument(around, setup, station)):
        message = (
            f"The instrument has {what} for {declaration.station}. The job's holds: check it, then `collector confirm`."
        )
        setup.concerns.append(Concern(Flag.STATION_CONFLICT, message))


def _bad_rounds(around: Surroundings, setup: SolvedSetup) -> list[Concern]:
    """Their mean leaves no residual, yet half of the fault is in every shot of the setup."""
    readings, unused = around.readings, {backsight.shot for backsight in setup.backsights if not backsight.used}
    shots = np.array([shot for shot in setup.orienting_shots if shot not in unused], np.intp)
    bad = shots[faces_disagree(around, setup, shots)]
    number = readings.number_of
    return [
        Concern(
            Flag.BACKSIGHT_DISAGREES,
            f"The two faces on {readings.names[shot]} (shots {number(shot)} and {number(other)}) disagree, and the "
            "setup rests on their mean: correct the bad one, or leave it out with `collector edit shot N --leave-out`.",
        )
        for shot, other in zip(bad.tolist(), other_faces(readings, bad, setup.span).tolist(), strict=True)
    ]


def disagreement(around: Surroundings, setup: SolvedSetup, backsight: BacksightSighting) -> Concern | None:
    """Say how a backsight's residual is beyond both the tolerance and the noise, if it is."""
    name, point, shot, used, residual = backsight
    station, limits = setup.station, around.settings.tolerances
    if not (used and station and point and residual) or shot is None:
        return None
    out, right, up = (float(value[0]) for value in (residual.out, residual.right, residual.up))
    if not (abs(out) > limits.horizontal or abs(right) > limits.horizontal or abs(up) > limits.vertical):
        return None
    # The errors of the two marks are taken apart from the setup's, which this very sighting may have helped to fix.
    errors = station.mark.errors.through(POSITION_ROWS)
    sighting = meaned(around.readings, np.array([shot]), setup.declaration, setup.span)
    if setup.method != "resection":
        errors += Errors.of(ErrorSource.CENTRING, setup.declaration.first, mark_sigmas(around.accuracy)).through(
            POSITION_ROWS
        )
    along, across, vertical = miss_covariances(replace(station, errors=errors), sighting, residual, [point])[
        0
    ].diagonal()
    aside = limits.horizontal
    if around.solution.name == "compass" and {name, setup.declaration.station} & around.solution.positions.keys():
        aside += float(residual.length[0]) / limits.closure_ratio  # the leg's share of an acceptable misclosure
    if exceeds(out, aside, along):
        return Concern(
            Flag.BACKSIGHT_DISAGREES,
            f"Backsight {name} measures {abs(out):.3f} m {'longer' if out > 0 else 'shorter'} than its coordinates "
            "give: check that the station and the backsight are the right marks, and their coordinates.",
        )
    if exceeds(right, aside, across):
        message = f"Backsight {name} is {abs(right):.3f} m off line: check the marks, or leave one backsight out."
        return Concern(Flag.BACKSIGHT_DISAGREES, message)
    if exceeds(up, limits.vertical, vertical):
        message = f"Backsight {name} measures {abs(up):.3f} m too {'high' if up > 0 else 'low'}"
        return Concern(Flag.BACKSIGHT_HEIGHT_DISAGREES, f"{message}: check the instrument and target heights.")
    return None


def _against_instrument(around: Surroundings, setup: SolvedSetup, station: OrientedInstrument) -> str | None:
    declaration, mark, limits = setup.declaration, station.mark, around.settings.tolerances
    is_moved = declaration.station in around.solution.positions or (
        setup.is_adjusted and declaration.station not in around.control.points
    )
    if declaration.coordinates and not is_moved:
        try:
            sent = around.control.from_grid(declaration.coordinates)
        except UserError:
            return "coordinates in another system"
        miss = math.hypot(*horizontal_miss(station.ellipsoid, sent.lat, sent.lon, mark.lat, mark.lon, mark.height))
        rise = abs(float(height_difference(sent.height, sent.kind, mark.height, mark.kind)))
        if miss > limits.horizontal:
            return f"coordinates {miss:.3f} m away"
        if rise > limits.vertical:
            return f"an elevation {rise:.3f} m different"
    # A shot of the backsight orients whatever the circle reads; a reading that was only stated cannot.
    if declaration.sent_oriented and declaration.backsight_reading is not None and around.control.grid.has_plane:
        grid_north = around.control.grid_of(declaration).azimuth_of(0.0, mark.lat, mark.lon)
        if abs(signed(station.orientation - grid_north)) > SAME_ORIENTATION:
            return "another orientation"
    return None
