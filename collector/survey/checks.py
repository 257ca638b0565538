"""Later sightings of known marks, and which shots they vouch for or call into question."""

from collections.abc import Mapping

import numpy as np

from collector.survey.differences import compare
from collector.survey.flags import Flag
from collector.survey.plan import OPEN_END, Concern
from collector.survey.position import Position
from collector.survey.readings import Indices, Readings
from collector.survey.reduction import meaned, other_faces
from collector.survey.setup import Checks, Setup
from collector.survey.spec import Tolerances
from collector.survey.station import Station

THREE_SIGMAS_IN_A_PLANE = 3.44  # the ellipse that holds 99.73 %
MOST_EXCUSED = 200  # a setup, so that days of monitoring stay quick


def run_checks(
    setup: Setup,
    readings: Readings,
    shots: Indices,
    marks: Mapping[str, Position],
    design: frozenset[str],
    tolerances: Tolerances,
    has_sigmas: bool,
) -> None:
    """`shots` are sightings of `marks`. Those of `design` points get differences, and vouch for nothing."""
    if setup.station is None:
        return
    orienting = np.array(setup.orienting_shots, np.intp)
    not_checks = {*orienting.tolist(), *other_faces(readings, orienting, setup.span).tolist()}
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
    if not passed.all():
        _doubt_around_failures(setup, readings, telling[~passed], good)
    for pause in setup.plan.pauses:
        if not (good >= pause).any():
            message = (
                f"Hours passed before shot {pause + 1}, and the tripod may have moved: "
                "check the backsight, or say `collector confirm`."
            )
            setup.concerns.append(Concern(Flag.SETUP_UNCONFIRMED, message, pause))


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
        sigmas = np.sqrt(level @ np.linalg.pinv(covariance[:2, :2]) @ level)
    is_near = miss.horizontal[0] <= tolerances.horizontal or sigmas <= THREE_SIGMAS_IN_A_PLANE
    return bool(is_near and not abs(miss.up[0]) > max(tolerances.vertical, 3 * np.sqrt(covariance[2, 2])))


def _doubt_around_failures(setup: Setup, readings: Readings, failed: Indices, good: Indices) -> None:
    """The circle may have moved at any time between the good sightings on either side of a failed one."""
    failed = failed[failed >= setup.plan.confirmed_to]
    following, firsts = np.unique(np.searchsorted(good, failed), return_index=True)
    for after, shot in zip(following.tolist(), failed[firsts].tolist(), strict=True):
        start = setup.span.start
        if after:
            last_good = good[after - 1 : after]
            start = int(max(last_good[0], min(other_faces(readings, last_good, setup.span)[0], last_good[0] + 1))) + 1
        # A re-orientation's own shot belongs to the next setup, and mends what follows it.
        remedy = "" if shot >= setup.span.stop else f": re-orient with `collector edit reorient {shot + 1}`, or confirm"
        message = (
            f"The check on {readings.names[shot]} (shot {shot + 1}) failed, so shots from {start + 1} are in doubt"
        )
        stop = int(good[after]) if after < len(good) else OPEN_END
        setup.concerns.append(Concern(Flag.UNVERIFIED, f"{message}{remedy}.", start, stop))
