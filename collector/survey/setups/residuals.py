"""Holds a solved setup against what else is known: its backsights, and the instrument's own station."""

import math
from dataclasses import replace

import numpy as np

from collector.errors import UserError
from collector.geodesy.polar import signed
from collector.messages import Length, Message, message, remedy
from collector.messages.remedies import CONFIRM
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
from collector.survey.setups.stationing import POSITION_ROWS, unknown_backsight

SAME_ORIENTATION = 60 * ARCSECOND
_LEAVE_OUT_FACE = remedy(
    "checks.leave_out_face",
    "Correct the bad one, or leave it out.",
    terminal="Correct the bad one, or leave it out with `collector edit shot N --leave-out`.",
)


def judge(around: Surroundings, setup: SolvedSetup, station: OrientedInstrument) -> None:
    """Give a setup its backsights' residuals, and a concern for each thing that disagrees with it."""
    declaration = setup.declaration
    for place, backsight in enumerate(setup.backsights):
        name, point = backsight.name, backsight.point
        if point is None and backsight.used and setup.method in ("backsight", "resection"):
            setup.concerns.append(Concern(Flag.UNKNOWN_POINT, unknown_backsight(around.why_unknown(name, declaration))))
        if point is not None and backsight.shot is not None and (around.with_checks or declaration.pauses):
            sighting = meaned(around.readings, np.array([backsight.shot]), declaration, setup.span)
            residual = compare(station, sighting, [point])
            setup.backsights[place] = backsight._replace(residual=residual)
            if concern := disagreement(around, setup, setup.backsights[place]):
                setup.concerns.append(concern)
    setup.concerns += _bad_rounds(around, setup)
    if not declaration.station_is_settled and (said := _against_instrument(around, setup, station)):
        setup.concerns.append(Concern(Flag.STATION_CONFLICT, said))


def _bad_rounds(around: Surroundings, setup: SolvedSetup) -> list[Concern]:
    """Doubt a setup that rests on two faces which disagree.

    Their mean leaves no residual, yet half of the fault is in every shot of the setup.
    """
    readings, unused = around.readings, {backsight.shot for backsight in setup.backsights if not backsight.used}
    shots = np.array([shot for shot in setup.orienting_shots if shot not in unused], np.intp)
    bad = shots[faces_disagree(around, setup, shots)]
    number = readings.number_of
    return [
        Concern(
            Flag.BACKSIGHT_DISAGREES,
            message(
                "checks.faces_disagree",
                "The two faces on {name} (shots {shot} and {other}) disagree, and the setup rests on their mean.",
                name=readings.names[shot],
                shot=number(shot),
                other=number(other),
                remedy=_LEAVE_OUT_FACE,
            ),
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
            message(
                "checks.backsight_longer",
                "Backsight {name} measures {miss} longer than its coordinates give: check that the station "
                "and the backsight are the right marks, and their coordinates.",
                name=name,
                miss=Length(abs(out)),
            )
            if out > 0
            else message(
                "checks.backsight_shorter",
                "Backsight {name} measures {miss} shorter than its coordinates give: check that the station"
                " and the backsight are the right marks, and their coordinates.",
                name=name,
                miss=Length(abs(out)),
            ),
        )
    if exceeds(right, aside, across):
        return Concern(
            Flag.BACKSIGHT_DISAGREES,
            message(
                "checks.backsight_off_line",
                "Backsight {name} is {miss} off line: check the marks, or leave one backsight out.",
                name=name,
                miss=Length(abs(right)),
            ),
        )
    if exceeds(up, limits.vertical, vertical):
        return Concern(
            Flag.BACKSIGHT_HEIGHT_DISAGREES,
            message(
                "checks.backsight_high",
                "Backsight {name} measures {miss} too high: check the instrument and target heights.",
                name=name,
                miss=Length(abs(up)),
            )
            if up > 0
            else message(
                "checks.backsight_low",
                "Backsight {name} measures {miss} too low: check the instrument and target heights.",
                name=name,
                miss=Length(abs(up)),
            ),
        )
    return None


def _against_instrument(around: Surroundings, setup: SolvedSetup, station: OrientedInstrument) -> Message | None:
    declaration, mark, limits = setup.declaration, station.mark, around.settings.tolerances
    is_moved = declaration.station in around.solution.positions or (
        setup.is_adjusted and declaration.station not in around.control.points
    )
    if declaration.coordinates and not is_moved:
        try:
            sent = around.control.from_grid(declaration.coordinates)
        except UserError:
            return message(
                "checks.instrument_other_system",
                "The instrument has coordinates in another system for {station}. The job's holds: check it.",
                station=declaration.station,
                remedy=CONFIRM,
            )
        miss = math.hypot(*horizontal_miss(station.ellipsoid, sent.lat, sent.lon, mark.lat, mark.lon, mark.height))
        rise = abs(float(height_difference(sent.height, sent.kind, mark.height, mark.kind)))
        if miss > limits.horizontal:
            return message(
                "checks.instrument_elsewhere",
                "The instrument has coordinates {miss} away for {station}. The job's holds: check it.",
                station=declaration.station,
                miss=Length(miss),
                remedy=CONFIRM,
            )
        if rise > limits.vertical:
            return message(
                "checks.instrument_other_elevation",
                "The instrument has an elevation {miss} different for {station}. The job's holds: check it.",
                station=declaration.station,
                miss=Length(rise),
                remedy=CONFIRM,
            )
    # A shot of the backsight orients whatever the circle reads; a reading that was only stated cannot.
    if declaration.sent_oriented and declaration.backsight_reading is not None and around.control.grid.has_plane:
        grid_north = around.control.grid_of(declaration).azimuth_of(0.0, mark.lat, mark.lon)
        if abs(signed(station.orientation - grid_north)) > SAME_ORIENTATION:
            return message(
                "checks.instrument_other_orientation",
                "The instrument has another orientation for {station}. The job's holds: check it.",
                station=declaration.station,
                remedy=CONFIRM,
            )
    return None
