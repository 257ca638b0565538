"""Later sightings of known marks, and which shots they vouch for or call into question."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.survey.differences import compare
from collector.survey.flags import Flag
from collector.survey.plan import OPEN_END, Concern
from collector.survey.position import HeightKind, Position, horizontal_miss
from collector.survey.readings import Indices, Readings
from collector.survey.reduction import meaned, other_faces
from collector.survey.setup import Checks, Setup
from collector.survey.spec import Tolerances
from collector.survey.station import Station

THREE_SIGMAS_IN_A_PLANE = 3.44  # the ellipse that holds 99.73 %
MOST_EXCUSED = 200  # a setup, so that days of monitoring stay quick
NOMINAL_SIGHT = 100.0  # metres, to a reference whose distance nobody measured


def run_checks(
    setup: Setup,
    readings: Readings,
    shots: Indices,
    marks: Mapping[str, Position],
    design: frozenset[str],
    tolerances: Tolerances,
    has_sigmas: bool,
) -> None:
    """`shots` are sightings of `marks`, or bear the station's own name.

    Those of `design` points get differences, and vouch for nothing.
    """
    if setup.station is None:
        return
    of_station = np.array([shot for shot in shots.tolist() if readings.names[shot] not in marks], np.intp)
    orienting = np.array(setup.orienting_shots, np.intp)
    not_checks = {*orienting.tolist(), *other_faces(readings, orienting, setup.span).tolist(), *of_station.tolist()}
    shots = np.array([shot for shot in shots.tolist() if shot not in not_checks], np.intp)
    telling, passed = np.empty(0, np.intp), np.empty(0, np.bool_)
    if len(shots):
        names = [readings.names[shot] for shot in shots]
        sightings = meaned(readings, shots, setup.plan, setup.span)
        differences = compare(setup.station, sightings, [marks[name] for name in names])
        setup.checks = Checks(shots, differences, differences.within(tolerances))
        on_control = np.array([name not in design for name in names])
        telling, passed = shots[on_control], setup.checks.passed[on_control]
        for row in np.flatnonzero(~passed)[: MOST_EXCUSED * has_sigmas].tolist():
            shot = int(telling[row])
            passed[row] = _is_noise(setup, setup.station, readings, shot, marks[readings.names[shot]], tolerances)
    good = np.sort(np.concatenate([telling[passed], orienting]))
    if not passed.all() or len(of_station):
        failed = np.union1d(telling[~passed], of_station)
        _doubt_around_failures(setup, readings, failed, good, tolerances)
    for pause in setup.plan.pauses:
        if not (good >= pause).any():
            message = (
                f"Hours passed before shot {readings.number_of(pause)}, and the tripod may have moved: "
                "check the backsight, or say `collector confirm`."
            )
            setup.concerns.append(Concern(Flag.SETUP_UNCONFIRMED, message, pause))


def sighted_mark(known: Position | None, setup: Setup, readings: Readings, name: str, last: int) -> Position | None:
    """Where a mark must be seen from a setup. A fix from its own station may be of a circle that had moved."""
    if known and (known.shot is None or known.shot < setup.plan.began):
        return known
    return _as_first_sighted(setup, readings, name, last) or known


def _as_first_sighted(setup: Setup, readings: Readings, name: str, last: int) -> Position | None:
    """A backsight with only an azimuth lies along that, as far as any shot up to `last` measured it."""
    if not (setup.station and setup.backsights and setup.backsights[0].name == name):
        return None
    _, point, first, *_ = setup.backsights[0]
    shots = setup.own(readings.named(name, slice(setup.span.start, last + 1)))
    was_never_ranged = setup.plan.reorient_on is not None and point is not None and point.shot is None
    if not (len(shots) and (setup.method == "azimuth" or was_never_ranged)):
        return point
    ranged = shots[np.isfinite(readings.slope_distance[shots])]
    shot = int(ranged[0] if len(ranged) else shots[0])
    sighting = meaned(readings, np.array([shot]), setup.plan, setup.span)
    if first is None:
        sighting.hz[:] = setup.plan.backsight_reading
    else:
        sighting.hz[:] = meaned(readings, np.array([first]), setup.plan, setup.span).hz
    if not len(ranged):
        sighting.slope[:] = NOMINAL_SIGHT
    mark = setup.station.position(shot if first is None else first, sighting)
    return replace(mark, shot=shot) if len(ranged) else replace(mark, kind=HeightKind.NONE, shot=None)


def are_apart(station: Station, one: Position, other: Position, tolerances: Tolerances) -> bool:
    """In plan, by more than both the tolerance and the noise."""
    miss = np.array(horizontal_miss(station.ellipsoid, one.lat, one.lon, other.lat, other.lon, one.height))
    covariance = (one.errors + other.errors.through(-np.eye(3))).covariance
    return math.hypot(*miss) > tolerances.horizontal and _in_sigmas(miss, covariance) > THREE_SIGMAS_IN_A_PLANE


def _in_sigmas(miss: Array, covariance: Array) -> float:
    return math.sqrt(miss @ np.linalg.pinv(covariance[:2, :2]) @ miss)


def _is_noise(
    setup: Setup, station: Station, readings: Readings, shot: int, mark: Position, tolerances: Tolerances
) -> bool:
    """A long sight, or the end of a traverse, can miss the tolerance by less than three sigmas with nothing wrong."""
    sighting = meaned(readings, np.array([shot]), setup.plan, setup.span)
    miss = compare(station, sighting, [mark])
    sighting = sighting._replace(slope=np.where(np.isnan(sighting.slope), miss.length, sighting.slope))
    covariance = (station.position(shot, sighting).errors + mark.errors.through(-np.eye(3))).covariance
    level = np.array([miss.east[0], miss.north[0]])
    if np.isnan(level).any():
        sigmas = miss.horizontal[0] / np.sqrt(np.trace(covariance[:2, :2]))
    else:
        sigmas = _in_sigmas(level, covariance)
    is_near = miss.horizontal[0] <= tolerances.horizontal or sigmas <= THREE_SIGMAS_IN_A_PLANE
    return bool(is_near and not abs(miss.up[0]) > max(tolerances.vertical, 3 * np.sqrt(covariance[2, 2])))


def _doubt_around_failures(
    setup: Setup, readings: Readings, failed: Indices, good: Indices, limits: Tolerances
) -> None:
    """The circle may have moved at any time between the good sightings on either side of a failed one."""
    failed = failed[[number not in setup.plan.confirmed for number in readings.number_of(failed).tolist()]]
    following, firsts = np.unique(np.searchsorted(good, failed), return_index=True)
    for after, shot in zip(following.tolist(), failed[firsts].tolist(), strict=True):
        start = setup.span.start
        if after:
            last_good = good[after - 1 : after]
            start = int(max(last_good[0], min(other_faces(readings, last_good, setup.span)[0], last_good[0] + 1))) + 1
        stop = int(good[after]) if after < len(good) else OPEN_END
        cause, remedy = _failure(setup, readings, shot, limits)
        message = f"{cause}, so shots from {readings.number_of(start)} are in doubt{remedy}."
        setup.concerns.append(Concern(Flag.UNVERIFIED, message, start, stop))


def _failure(setup: Setup, readings: Readings, shot: int, limits: Tolerances) -> tuple[str, str]:
    """Word a failed sighting's cause and its remedy."""
    name, number = readings.names[shot], readings.number_of(shot)
    if name == setup.plan.station or setup.checks is None:
        remedy = ": if the tripod has moved, insert its setup with `collector setup NAME --first-shot N`; or confirm"
        return f"Shot {number} is named {name}, like the station itself", remedy
    cause = f"The check on {name} (shot {number}) failed"
    if shot >= setup.span.stop:  # a re-orientation's own shot belongs to the next setup, and mends what follows it
        return cause, ""
    misses, row = setup.checks.differences, int(np.searchsorted(setup.checks.shots, shot))
    if abs(misses.out[row]) > max(limits.horizontal, abs(misses.right[row])):
        return f"{cause} in distance", ": check the mark, the prism and the station, or confirm"
    if misses.horizontal[row] <= limits.horizontal:
        return f"{cause} in height", ": correct the target or instrument height, or confirm"
    if shot == setup.span.start and setup.plan.backsight_reading is not None:
        return cause, ": correct the setup's backsight_reading or take it out, or confirm"
    return cause, f": re-orient with `collector edit reorient {number}`, or confirm"
