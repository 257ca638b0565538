"""Later sightings of known marks, and which shots they vouch for or call into question."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.messages import Key, Message, message
from collector.messages.remedies import CHECK_OR_CONFIRM, CONFIRM, INSERT_SETUP, reorient_on
from collector.survey.flags import Flag
from collector.survey.observations.noise import disagree
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.reduction import meaned, other_faces
from collector.survey.observations.uncertainty import or_zero
from collector.survey.points.fix import Fix, HeightKind, height_difference, horizontal_miss
from collector.survey.setups.declaration import OPEN_END, Concern
from collector.survey.setups.differences import agree, compare
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.setups.solved_setup import Checks, SolvedSetup
from collector.survey.spec import Tolerances

NOMINAL_SIGHT = 100.0  # metres, to a reference whose distance nobody measured


class Closing(NamedTuple):
    """The check that closes a traverse. The traverse's verdict is its own."""

    shot: int
    passed: bool
    doubt: Message | None = None  # why the setup is in doubt, unless it passed or the operator has confirmed it


def run_checks(
    setup: SolvedSetup,
    readings: Readings,
    shots: Indices,
    marks: Mapping[str, Fix],
    design: frozenset[str],
    tolerances: Tolerances,
    closing: Closing | None,
) -> None:
    """Judge a setup's checks, and doubt the shots around those that fail.

    `shots` are sightings of `marks`, or bear the station's own name.
    Those of `design` points get differences, and vouch for nothing.
    """
    if setup.station is None:
        return
    of_station = np.array([shot for shot in shots.tolist() if readings.names[shot] not in marks], np.intp)
    orienting = np.array(setup.orienting_shots, np.intp)
    not_checks = {*orienting.tolist(), *other_faces(readings, orienting, setup.span).tolist(), *of_station.tolist()}
    shots = np.array([shot for shot in shots.tolist() if shot not in not_checks], np.intp)
    telling, closing_shots, passed = np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0, np.bool_)
    if len(shots):
        names = [readings.names[shot] for shot in shots]
        sightings = meaned(readings, shots, setup.declaration, setup.span)
        known = [marks[name] for name in names]
        differences = compare(setup.station, sightings, known)
        checks = setup.checks = Checks(
            shots, differences, agree(setup.station, sightings, differences, known, tolerances)
        )
        if closing:
            is_closing = _repeating(closing, checks, readings, tolerances)
            checks.passed[is_closing] = closing.passed
            closing_shots = shots[is_closing]
        on_control = np.array([name not in design for name in names])
        telling, passed = shots[on_control], checks.passed[on_control]
    good = np.sort(np.concatenate([telling[passed], orienting]))
    # A traverse that fails puts all its stations in doubt, which says more than any span of this setup's shots.
    has_failures = len(of_station) or not passed.all()  # numpy's set operations are slow, even on nothing
    if has_failures and len(failed := np.union1d(np.setdiff1d(telling[~passed], closing_shots), of_station)):
        _doubt_around_failures(setup, readings, failed, good, tolerances, closing)
    if closing and closing.doubt:
        setup.concerns.append(Concern(Flag.UNVERIFIED, closing.doubt))
    for pause in setup.declaration.pauses:
        if not (good >= pause).any():
            said = message(
                "checks.long_pause",
                "Hours passed before shot {shot}, or another job was measured, and the tripod may have moved.",
                shot=readings.number_of(pause),
                remedy=CHECK_OR_CONFIRM,
            )
            setup.concerns.append(Concern(Flag.SETUP_UNCONFIRMED, said, pause))


def doubt_resected_height(setup: SolvedSetup, tolerances: Tolerances) -> None:
    """Flag a free station's own mark while a check fails in height: all its sights may share one wrong pole."""
    checks, mark = setup.checks, setup.mark
    if not (checks and mark and setup.method == "resection"):
        return
    failed = checks.shots[~checks.passed & (np.abs(checks.differences.up) > tolerances.vertical)].tolist()
    if any(c.flag & Flag.UNVERIFIED and c.start <= shot < c.stop for c in setup.concerns for shot in failed):
        setup.mark = replace(mark, flags=mark.flags | Flag.UNVERIFIED)


def sighted_mark(known: Fix | None, setup: SolvedSetup, readings: Readings, name: str, last: int) -> Fix | None:
    """Find where a setup must see a mark. A fix from its own station will not do: the circle may have moved."""
    if known and (known.shot is None or known.shot < setup.declaration.began):
        return known
    return _as_first_sighted(setup, readings, name, last) or known


def _as_first_sighted(setup: SolvedSetup, readings: Readings, name: str, last: int) -> Fix | None:
    """Place a backsight by the setup's own first sighting of it.

    A backsight with only an azimuth lies along that, as far as any shot up to `last` measured it.
    """
    if not (setup.station and setup.backsights and setup.backsights[0].name == name):
        return None
    _, point, first, *_ = setup.backsights[0]
    shots = setup.own(readings.named(name, slice(setup.span.start, last + 1)))
    was_never_ranged = setup.declaration.reorient_on is not None and point is not None and point.shot is None
    if not (len(shots) and (setup.method == "azimuth" or was_never_ranged)):
        return point
    ranged = shots[np.isfinite(readings.slope_distance[shots])]
    shot = int(ranged[0] if len(ranged) else shots[0])
    sighting = meaned(readings, np.array([shot]), setup.declaration, setup.span)
    if first is None:
        sighting.hz[:] = setup.declaration.backsight_reading
    else:
        sighting.hz[:] = meaned(readings, np.array([first]), setup.declaration, setup.span).hz
    if not len(ranged):
        sighting.slope[:] = NOMINAL_SIGHT
    mark = setup.station.position(shot if first is None else first, sighting)
    return replace(mark, shot=shot) if len(ranged) else replace(mark, kind=HeightKind.NONE, shot=None)


def are_apart(station: OrientedInstrument, one: Fix, other: Fix, tolerances: Tolerances) -> bool:
    """Tell whether two fixes of a mark disagree. A design's height is not the ground's, so it does not count."""
    east, north = horizontal_miss(station.ellipsoid, one.lat, one.lon, other.lat, other.lon, one.height)
    up = height_difference(one.height, one.kind, other.height, HeightKind.NONE if other.shot is None else other.kind)
    return bool(disagree(east, north, up, (one.errors + other.errors.through(-np.eye(3))).covariance, tolerances))


def vouch_for_missed_shots(setup: SolvedSetup) -> None:
    """Lift the doubt from missed shots that a good check follows, since it shows that the tripod had not moved."""
    if setup.checks is None or not any(concern.yields_to_check for concern in setup.concerns):
        return
    vouched = int(setup.checks.shots[setup.checks.passed].max(initial=-1)) + 1
    concerns = [c._replace(start=max(c.start, vouched)) if c.yields_to_check else c for c in setup.concerns]
    setup.concerns = [concern for concern in concerns if concern.start < concern.stop]


def found_elsewhere(name: str, source: int | None, other: int) -> Message:
    """Say that shot `other` contradicts a mark, which comes from shot `source` or else from its design."""
    if source is None:
        return message(
            "setups.design_found_elsewhere",
            "{name} is taken from its design, but shot {other} found it elsewhere: leave the wrong shot"
            " out, or rename the right one and use that name in the setup.",
            name=name,
            other=other,
        )
    return message(
        "setups.mark_found_elsewhere",
        "{name} is taken from shot {shot}, but shot {other} found it elsewhere: leave the wrong "
        "shot out, or rename the right one and use that name in the setup.",
        name=name,
        shot=source,
        other=other,
    )


def _repeating(closing: Closing, checks: Checks, readings: Readings, limits: Tolerances) -> NDArray[np.bool_]:
    """Pick the checks that are the closing shot, its other face, or another sighting with the same result."""
    is_closing, misses = checks.shots == closing.shot, checks.differences
    if not is_closing.any():
        return np.asarray(is_closing)
    out, right, up = (or_zero(column - column[is_closing][0]) for column in (misses.out, misses.right, misses.up))
    is_alike = (np.hypot(out, right) <= limits.horizontal) & (np.abs(up) <= limits.vertical)
    return np.asarray(is_alike & (readings.name_id[checks.shots] == readings.name_id[closing.shot]))


def _doubt_around_failures(
    setup: SolvedSetup, readings: Readings, failed: Indices, good: Indices, limits: Tolerances, closing: Closing | None
) -> None:
    """Doubt the shots on either side of each failed check.

    The circle may have moved at any time between the good sightings on either side of a failed one.
    """
    failed = failed[[number not in setup.declaration.confirmed for number in readings.number_of(failed).tolist()]]
    following, firsts = np.unique(np.searchsorted(good, failed), return_index=True)
    for after, shot in zip(following.tolist(), failed[firsts].tolist(), strict=True):
        start = setup.span.start
        if after:
            last_good = good[after - 1 : after]
            start = int(max(last_good[0], min(other_faces(readings, last_good, setup.span)[0], last_good[0] + 1))) + 1
        stop = int(good[after]) if after < len(good) else OPEN_END
        said = _failure(setup, readings, shot, readings.number_of(start), limits, closing)
        setup.concerns.append(Concern(Flag.UNVERIFIED, said, start, stop))


def _failure(
    setup: SolvedSetup, readings: Readings, shot: int, first: int, limits: Tolerances, closing: Closing | None
) -> Message:
    """Say why a failed sighting puts the shots from number `first` in doubt, and what to do."""
    name, number = readings.names[shot], readings.number_of(shot)
    if name == setup.declaration.station or setup.checks is None:
        return message(
            "checks.named_like_station",
            "Shot {shot} is named {name}, like the station itself, so shots from {first} are in doubt.",
            name=name,
            shot=number,
            first=first,
            remedy=INSERT_SETUP,
        )
    if shot >= setup.span.stop:  # a re-orientation's own shot belongs to the next setup, and mends what follows it
        return message(
            "checks.failed_before_reorienting",
            "The check on {name} (shot {shot}) failed, so shots from {first} are in doubt.",
            name=name,
            shot=number,
            first=first,
        )
    if closing and name == readings.names[closing.shot]:
        return message(
            "checks.differs_from_closing",
            "The check on {name} (shot {shot}) failed, so shots from {first} are in doubt: it differs "
            "from the traverse's closing shot.",
            name=name,
            shot=number,
            first=first,
            remedy=CHECK_OR_CONFIRM,
        )
    misses, row = setup.checks.differences, int(np.searchsorted(setup.checks.shots, shot))
    if abs(misses.out[row]) > max(limits.horizontal, abs(misses.right[row])):
        return message(
            "checks.failed_in_distance",
            "The check on {name} (shot {shot}) failed in distance, so shots from {first} are in doubt: "
            "check the mark, the prism and the station.",
            name=name,
            shot=number,
            first=first,
            remedy=CONFIRM,
        )
    if misses.horizontal[row] <= limits.horizontal:
        return message(
            "checks.failed_in_height",
            "The check on {name} (shot {shot}) failed in height, so shots from {first} are in doubt: "
            "correct the target or instrument height.",
            name=name,
            shot=number,
            first=first,
            remedy=CONFIRM,
        )
    if shot == setup.span.start and setup.declaration.backsight_reading is not None:
        return message(
            "checks.failed_against_reading",
            "The check on {name} (shot {shot}) failed, so shots from {first} are in doubt: correct the "
            "setup's {key} or take it out.",
            name=name,
            shot=number,
            first=first,
            key=Key("backsight_reading"),
            remedy=CONFIRM,
        )
    return message(
        "checks.failed",
        "The check on {name} (shot {shot}) failed, so shots from {first} are in doubt.",
        name=name,
        shot=number,
        first=first,
        remedy=reorient_on(number),
    )
