"""Traverses, found in the chain of setups: their misclosures, and the compass rule."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.observations.noise import SIGMAS_IN_A_PLANE, SIGMAS_ON_A_LINE, sigmas_in_plan
from collector.survey.observations.reduction import meaned
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.plane import compass_rule
from collector.survey.points.fix import Fix, height_difference
from collector.survey.points.ground_plane import GroundPlane
from collector.survey.setups.solved_setup import SolvedSetup

if TYPE_CHECKING:
    from collector.survey.setups.chain import Survey

_SHORTEST = 0.01  # a traverse that never leaves its first mark has nothing to close


class Misclosure(NamedTuple):
    """Measured less known. The linear one is what remains once the angular one is spread."""

    angle: float | None
    angle_limit: float
    east: float
    north: float
    linear_limit: float
    up: float | None
    up_limit: float

    @property
    def linear(self) -> float:
        return math.hypot(self.east, self.north)

    @property
    def passed(self) -> bool:
        angle, up = abs(self.angle or 0.0), abs(self.up or 0.0)
        return angle <= self.angle_limit and self.linear <= self.linear_limit and up <= self.up_limit


@dataclass(frozen=True)
class Traverse:
    """A chain of stations, with its misclosure if it ends on a known mark."""

    names: list[str]
    length: float
    misclosure: Misclosure | None  # None for an open traverse
    adjusted: dict[str, Fix]  # its new stations, by the compass rule
    angle_shot: int | None = None  # the sighting from its far end that closes its angles

    @property
    def kind(self) -> str:
        return "open" if self.misclosure is None else "loop" if self.names[0] == self.names[-1] else "link"


def find_traverses(survey: Survey) -> list[Traverse]:
    """List the job's traverses, closed and open, each with its misclosure."""
    setups = survey.setups
    sources: dict[int, int | None] = {}  # the setup that placed each one's station
    starts: dict[int, int] = {}
    for index, setup in enumerate(setups):
        if setup.station and setup.mark:
            source = None if setup.mark.shot is None else survey.setup_index_of(setup.mark.shot)
            starts[index] = index if source is None else starts.get(source, index)
            sources[index] = None if starts[index] == index else source
    closings = {
        index: closing_shot(survey, [setups[start], setups[index]]) for index, start in starts.items() if start != index
    }
    # A chain that runs on is reported once, at its end; a closed one gives way only to a longer closed one.
    passed: dict[bool, set[int]] = {True: set(), False: set()}
    for index, shot in closings.items():
        source = sources[index]
        while source is not None and source not in passed[shot is not None]:
            passed[shot is not None].add(source)
            source = sources[source]
    passed_through = {closes: {setups[index].mark for index in indices} for closes, indices in passed.items()}
    found: dict[tuple[str, ...], Traverse] = {}
    for index, shot in closings.items():
        mark = setups[index].mark
        if mark not in passed_through[True] and (shot is not None or mark not in passed_through[False]):
            traverse = measure(survey, chain_to(survey, setups[index]), shot)
            found.setdefault(tuple(traverse.names), traverse)
    closed = {tuple(traverse.names[:-1]) for traverse in found.values() if traverse.misclosure}
    return [traverse for names, traverse in found.items() if traverse.misclosure or names not in closed]


def chain_to(survey: Survey, last: SolvedSetup) -> list[SolvedSetup]:
    """List the setups that each placed the next one's station, from the one on a known mark to this one."""
    chain = [last]
    while (mark := chain[-1].mark) and mark.shot is not None:
        source = survey.solved(survey.setup_index_of(mark.shot))
        if not (source.station and source.mark) or source.declaration.first >= chain[-1].declaration.first:
            break
        chain.append(source)
    return chain[::-1]


def closing_shot(survey: Survey, chain: list[SolvedSetup]) -> int | None:
    """Find the last station's check on control or on the start. Of several, one on a mark stood on later is best."""
    last, readings = chain[-1], survey.readings
    sighted = {backsight.name for backsight in last.backsights}
    start, given = chain[0].declaration.station, survey.control.points
    shots = [
        shot
        for shot in (last.checks.shots.tolist() if last.checks else ())
        if ((name := readings.names[shot]) == start or name in given)
        and not (name in survey.design or name in sighted)
        and np.isfinite(readings.slope_distance[shot])
        and shot < last.span.stop
    ]
    if len(shots) < 2:
        return next(iter(shots), None)
    later = {declaration.station for declaration in survey.declarations if declaration.first > last.declaration.first}
    return min(shots, key=lambda shot: readings.names[shot] not in later, default=None)


def measure(survey: Survey, chain: list[SolvedSetup], closing: int | None) -> Traverse:
    """Compute a chain's length and misclosure, and its stations by the compass rule."""
    names = [setup.declaration.station for setup in chain]
    marks = [setup.mark for setup in chain if setup.mark]
    reached = None if closing is None else survey.position_of(closing)
    ground = GroundPlane(survey, marks[0])
    flat = np.array([ground.flatten(mark) for mark in marks + ([reached] if reached else [])])
    legs = np.diff(flat, axis=0)
    length = float(np.hypot(*legs.T).sum())
    if closing is None or reached is None or not length >= _SHORTEST:
        return Traverse(names, length, None, {})
    names.append(survey.readings.names[closing])
    known = survey.known(names[-1], chain[-1].declaration) or reached
    angle, angle_shot = _angular_misclosure(survey, chain, names, marks, reached)
    reference = None if angle_shot is None else survey.readings.names[angle_shot]
    # A loop that closes on its own first leg leaves out the angle that set that leg's direction.
    angles = len(legs) + (reference != names[1])
    turned = _turn(legs, -(angle or 0.0) / angles * np.arange(angles - len(legs), angles, dtype=np.float64))
    east, north = flat[0] + turned.sum(axis=0) - ground.flatten(known)
    up = float(height_difference(reached.height, reached.kind, known.height, known.kind))
    limits = survey.settings.tolerances
    misclosure = Misclosure(
        angle,
        (limits.closure_arcsec * math.sqrt(angles) + limits.closure_constant_arcsec) * ARCSECOND,
        float(east),
        float(north),
        length / limits.closure_ratio,
        None if math.isnan(up) else up,
        limits.vertical * math.sqrt(len(legs)),
    )
    misclosure = _allow_for_noise(survey, misclosure, chain[-1], reached, known, float(np.hypot(*legs[-1])))
    places = flat[0] + np.cumsum(turned + compass_rule(turned, np.array([east, north])), axis=0)
    rises = -(misclosure.up or 0.0) * np.cumsum(np.hypot(*legs.T)) / length
    # Spread thin, a blunder would pass every check.
    doubt = NO_FLAGS if misclosure.passed else Flag.STATION_IN_DOUBT
    adjusted = {}
    for name, mark, place, rise in zip(names[1:-1], marks[1:], places, rises, strict=False):
        moved = ground.position(place)
        height = mark.height + float(rise)
        adjusted[name] = replace(mark, lat=moved.lat, lon=moved.lon, height=height, flags=mark.flags | doubt, shot=None)
    return Traverse(names, length, misclosure, adjusted, angle_shot)


def _allow_for_noise(
    survey: Survey, miss: Misclosure, last: SolvedSetup, reached: Fix, known: Fix, last_leg: float
) -> Misclosure:
    """Widen a default limit that is exceeded to what a check may miss by. A limit that the job states is kept."""
    if miss.passed or last.station is None:
        return miss
    limits, accuracy = survey.settings.tolerances, survey.accuracy
    covariance = (reached.errors + known.errors.through(-np.eye(3))).covariance
    if miss.linear > miss.linear_limit and "closure_ratio" not in limits.model_fields_set:
        noise = miss.linear * SIGMAS_IN_A_PLANE / float(sigmas_in_plan(miss.east, miss.north, covariance))
        miss = miss._replace(linear_limit=max(miss.linear_limit, limits.horizontal, noise))
    is_stated = {"closure_arcsec", "closure_constant_arcsec"} & limits.model_fields_set
    if abs(miss.angle or 0.0) > miss.angle_limit and not is_stated:
        # The last orientation, and three more pointings with a centring at each end.
        pointing = (accuracy.angle_arcsec * ARCSECOND) ** 2 + 2 * (accuracy.centring_mm / 1000 / max(last_leg, 1)) ** 2
        noise = SIGMAS_ON_A_LINE * math.sqrt(last.station.covariance[3, 3] + 3 * pointing)
        miss = miss._replace(angle_limit=max(miss.angle_limit, noise))
    if abs(miss.up or 0.0) > miss.up_limit:
        miss = miss._replace(up_limit=max(miss.up_limit, SIGMAS_ON_A_LINE * math.sqrt(covariance[2, 2])))
    return miss


def _turn(legs: Array, clockwise: Array) -> Array:
    east, north = legs.T
    sin, cos = np.sin(clockwise), np.cos(clockwise)
    return np.stack([east * cos + north * sin, north * cos - east * sin], axis=-1)


def _angular_misclosure(
    survey: Survey, chain: list[SolvedSetup], names: list[str], marks: list[Fix], reached: Fix
) -> tuple[float | None, int | None]:
    """Give the azimuth carried to a second mark at the far end, less its known one; and the shot of that mark."""
    readings = survey.readings

    def is_reference(name: str) -> bool:
        is_control = name in survey.control.points and name not in survey.design
        return name != names[-2] and (is_control or (names[0] == names[-1] and name == names[1]))

    for setup in survey.solved_on(names[-1]):
        if setup.declaration.first <= chain[-1].declaration.first or not setup.station:
            continue
        sighted = sorted(setup.orienting_shots + (setup.checks.shots.tolist() if setup.checks else []))
        back = [shot for shot in sighted if readings.names[shot] == names[-2]]
        fore = [shot for shot in sighted if is_reference(readings.names[shot])]
        if not (back or setup.declaration.backsights == (names[-2],)):
            continue
        reference = survey.known(readings.names[fore[0]], setup.declaration) if fore else None
        if reference is None:
            continue
        circles = meaned(readings, np.array([*back[:1], fore[0]]), setup.declaration, setup.span).hz
        turned = circles[-1] - (circles[0] if back else setup.declaration.backsight_reading or 0.0)
        carried = replace(setup.station, mark=reached).aim(marks[-1].lat, marks[-1].lon, marks[-1].height).azimuth
        known = setup.station.aim(reference.lat, reference.lon, reference.height).azimuth
        return float(signed(carried + turned - known)), fore[0]
    return None, None
