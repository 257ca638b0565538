"""Which way an instrument on a known mark faces: from backsights, an azimuth, or its own circle."""

import math
from dataclasses import replace

import numpy as np

from collector.geodesy.polar import signed
from collector.messages import Key, Length, Listed, message
from collector.survey.flags import Flag
from collector.survey.observations.uncertainty import ARCSECOND, Errors, ErrorSource, mark_sigmas, or_zero
from collector.survey.points.fix import Fix
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.setups.solved_setup import BacksightSighting
from collector.survey.setups.stationing import (
    ORIENTATION_ROW,
    POSITION_ROWS,
    Stationing,
    Unsolved,
    given_azimuth,
    shoot_backsights,
)

SHORTEST_BACKSIGHT = 0.5


def orient(work: Stationing, station: OrientedInstrument) -> OrientedInstrument:
    """Turn an instrument on a known mark to its orientation, and add that orientation's errors."""
    position_errors = station.errors.through(POSITION_ROWS @ POSITION_ROWS.T)
    azimuth = _astronomic_azimuth(work, station.mark)
    if azimuth is None and not work.setup.backsights and (work.is_assumed or work.around.may_assume(work.declaration)):
        site, mark = work.control.site, station.mark
        if work.declaration.source != "none" and not site:
            work.flag(
                Flag.ASSUMED_ORIENTATION,
                message("setups.assumed_north", "No backsight or azimuth: the circle's zero is taken as north."),
            )
        work.setup.method = "assumed"
        north = site.grid.azimuth_of(0.0, mark.lat, mark.lon) if site else 0.0
        return replace(station, orientation=north, errors=position_errors)
    if azimuth is not None:
        work.setup.method = "instrument" if work.declaration.source == "instrument" else "azimuth"
        circle, circle_errors = _circle_on_azimuth(work, station)
        errors = position_errors + circle_errors.through(-ORIENTATION_ROW)
        return replace(station, orientation=azimuth - circle, errors=errors)
    work.setup.method = "backsight"
    lines = {b.name: _line_to(work, station, b.name, b.point) for b in work.setup.backsights if b.point and b.used}
    usable = work.usable_backsights()
    if not usable:
        return _on_instruments_circle(work, replace(station, errors=position_errors))
    named = work.declaration.backsights
    if named and not any(b.shot is not None for b in work.setup.backsights if b.name in work.declaration.backsights):
        for backsight in (b for b, _ in usable if b.shot is not None):
            work.flag(
                Flag.BACKSIGHT_DISAGREES,
                message(
                    "setups.other_backsight_marked",
                    "The backsight is {named}, but the reading marked as such is named {name}, and orients the "
                    "setup: correct the shot's name or the setup's backsight.",
                    named=Listed(named),
                    name=backsight.name,
                ),
            )
    each = (_orientation_from(work, station, b, point, *lines[b.name]) for b, point in usable)
    angles, weights, errors_of = zip(*each, strict=True)
    shares = np.array(weights) / sum(weights)
    orientation = angles[0] + float(shares @ signed(np.array(angles) - angles[0]))
    errors = sum((e.through(ORIENTATION_ROW * s) for e, s in zip(errors_of, shares, strict=True)), position_errors)
    fixed = station.rests_on_fixed or any(point.rests_on_fixed for _, point in usable)
    return replace(station, orientation=orientation, errors=errors, rests_on_fixed=fixed)


def _on_instruments_circle(work: Stationing, station: OrientedInstrument) -> OrientedInstrument:
    """Orient a setup by the instrument's own circle.

    An instrument keeps the sights of its own stationing to itself, so the backsight may never be shot.
    """
    missing, grid = work.what_is_missing(Flag.NO_ORIENTATION), work.control.grid_of(work.declaration)
    if not (work.declaration.sent_oriented and grid.has_plane) or Flag.UNKNOWN_POINT in missing.concern.flag:
        raise missing
    work.setup.method = "instrument"
    work.flag(
        Flag.ASSUMED_ORIENTATION,
        message(
            "setups.on_instruments_circle",
            "{missing} Until then the instrument's own orientation is used: to keep that, take {key} out of the setup.",
            missing=missing.concern.message,
            key=Key("backsight"),
        ),
    )
    north = grid.azimuth_of(0.0, station.mark.lat, station.mark.lon)
    orientation = north + work.deflection.eta * math.tan(station.mark.lat)
    errors = station.errors + _circle(work, station, None)[1].through(-ORIENTATION_ROW)
    return replace(station, orientation=orientation, errors=errors)


def _astronomic_azimuth(work: Stationing, mark: Fix) -> float | None:
    """Give the stated azimuth in the instrument's frame. Laplace's term turns a geodetic one into an astronomic one."""
    azimuth = given_azimuth(work.declaration, work.control, mark)
    return None if azimuth is None else azimuth + work.deflection.eta * math.tan(mark.lat)


def _circle_on_azimuth(work: Stationing, station: OrientedInstrument) -> tuple[float, Errors]:
    if work.declaration.backsight_reading is None and not work.setup.backsights:
        work.flag(
            Flag.ASSUMED_ORIENTATION,
            message(
                "setups.assumed_zero",
                "No backsight or {key}: the circle is taken to read zero along the azimuth.",
                key=Key("backsight_reading"),
            ),
        )
        return _circle(work, station, None)
    shot = work.setup.backsights[0].shot if work.setup.backsights else None
    if shot is None and work.declaration.backsight_reading is None:
        raise Unsolved(Flag.NO_ORIENTATION, shoot_backsights([work.setup.backsights[0].name]))
    return _circle(work, station, shot)


def _circle(work: Stationing, station: OrientedInstrument, shot: int | None) -> tuple[float, Errors]:
    """The circle on a backsight, from its sighting or as it was given."""
    if shot is None:
        sigma = work.accuracy.angle_arcsec * ARCSECOND
        return work.declaration.backsight_reading or 0.0, Errors.of(
            ErrorSource.CIRCLE, work.declaration.first, (sigma,)
        )
    sighting = work.sighting(shot)
    out, right, _ = sighting.offsets[0]
    aside = math.atan2(right, sighting.slope[0] * math.sin(sighting.zenith[0]) + out) if right else 0.0
    circle = float(sighting.hz[0] + or_zero(aside))
    return circle, station.reading_errors(shot, sighting).through(np.array([1.0, 0.0, 0.0]))


def _line_to(work: Stationing, station: OrientedInstrument, name: str, point: Fix) -> tuple[float, float]:
    """A backsight's azimuth and horizontal length."""
    mark = station.mark
    aim = station.aim(point.lat, point.lon, point.height if point.kind == mark.kind else mark.height)
    length = float(aim.distance * np.sin(aim.zenith))
    if length < SHORTEST_BACKSIGHT:
        raise Unsolved(
            Flag.NO_ORIENTATION | Flag.BACKSIGHT_TOO_CLOSE,
            message(
                "setups.backsight_too_close",
                "Backsight {name} is on top of station {station} ({length} away): check their coordinates, "
                "or sight another point.",
                station=work.declaration.station,
                name=name,
                length=Length(length),
            ),
        )
    return float(aim.azimuth), length


def _orientation_from(
    work: Stationing,
    station: OrientedInstrument,
    backsight: BacksightSighting,
    point: Fix,
    azimuth: float,
    length: float,
) -> tuple[float, float, Errors]:
    """One backsight's orientation, its weight and its errors."""
    circle, circle_errors = _circle(work, station, backsight.shot)
    across = np.array([math.cos(azimuth), -math.sin(azimuth), 0.0]) / length
    source = (
        (ErrorSource.CIRCLE_POLE, work.declaration.first)
        if backsight.shot is None
        else (ErrorSource.POLE, backsight.shot)
    )
    prism = point.errors + Errors.of(*source, mark_sigmas(work.accuracy))
    errors = prism.through(across) + station.errors.through(-POSITION_ROWS @ across)
    errors += circle_errors.through(-np.eye(1))
    return azimuth - circle, 1 / float(errors.covariance[0, 0]), errors
