"""Traverses, found in the chain of setups: their misclosures, and the compass rule."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.ground_plane import GroundPlane
from collector.survey.plane import compass_rule
from collector.survey.position import Position, height_difference
from collector.survey.reduction import meaned
from collector.survey.setup import Setup, Solution
from collector.survey.survey import Survey
from collector.survey.uncertainty import ARCSECOND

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
    names: list[str]
    length: float
    misclosure: Misclosure | None  # None for an open traverse
    adjusted: dict[str, Position]  # its new stations, by the compass rule

    @property
    def kind(self) -> str:
        return "open" if self.misclosure is None else "loop" if self.names[0] == self.names[-1] else "link"


def find_traverses(survey: Survey) -> list[Traverse]:
    chains: dict[int, list[Setup]] = {}
    for place, setup in enumerate(survey.setups):
        if setup.station and setup.mark:
            source = [] if setup.mark.shot is None else chains.get(survey.place_of(setup.mark.shot), [])
            chains[place] = [*source, setup]
    closings = {place: _closing_shot(survey, chain) for place, chain in chains.items() if len(chain) > 1}
    # A chain that runs on is reported once, at its end; a closed one gives way only to a longer closed one.
    passed_through: dict[bool, set[Position | None]] = {True: set(), False: set()}
    for place, shot in closings.items():
        passed_through[shot is not None].update(setup.mark for setup in chains[place][:-1])
    found: dict[tuple[str, ...], Traverse] = {}
    for place, shot in closings.items():
        mark = chains[place][-1].mark
        if mark not in passed_through[True] and (shot is not None or mark not in passed_through[False]):
            traverse = _measure(survey, chains[place], shot)
            found.setdefault(tuple(traverse.names), traverse)
    closed = {tuple(traverse.names[:-1]) for traverse in found.values() if traverse.misclosure}
    return [traverse for names, traverse in found.items() if traverse.misclosure or names not in closed]


def _closing_shot(survey: Survey, chain: list[Setup]) -> int | None:
    """The last station's check on control or on the start; best, one on the mark that is stood on next."""
    last, readings = chain[-1], survey.readings
    sighted = {backsight.name for backsight in last.backsights}
    ends = {chain[0].plan.station, *survey.control.points} - survey.design - sighted
    shots = [
        shot
        for shot in (last.checks.shots.tolist() if last.checks else ())
        if readings.names[shot] in ends and np.isfinite(readings.slope_distance[shot]) and shot < last.span.stop
    ]
    later = {plan.station for plan in survey.plans if plan.first > last.plan.first}
    return min(shots, key=lambda shot: readings.names[shot] not in later, default=None)


def _measure(survey: Survey, chain: list[Setup], closing: int | None) -> Traverse:
    names = [setup.plan.station for setup in chain]
    marks = [setup.mark for setup in chain if setup.mark]
    reached = None if closing is None else survey.position_of(closing)
    ground = GroundPlane(survey, marks[0])
    flat = np.array([ground.flatten(mark) for mark in marks + ([reached] if reached else [])])
    legs = np.diff(flat, axis=0)
    length = float(np.hypot(*legs.T).sum())
    if closing is None or reached is None or not length >= _SHORTEST:
        return Traverse(names, length, None, {})
    names.append(survey.readings.names[closing])
    known = survey.known(names[-1], chain[-1].plan) or reached
    angle, reference = _angular_misclosure(survey, chain, names, marks, reached)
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
    places = flat[0] + np.cumsum(turned + compass_rule(turned, np.array([east, north])), axis=0)
    rises = -(misclosure.up or 0.0) * np.cumsum(np.hypot(*legs.T)) / length
    # Spread thin, a blunder would pass every check.
    doubt = NO_FLAGS if misclosure.passed else Flag.STATION_IN_DOUBT
    adjusted = {}
    for name, mark, place, rise in zip(names[1:-1], marks[1:], places, rises, strict=False):
        moved = ground.position(place)
        height = mark.height + float(rise)
        adjusted[name] = replace(mark, lat=moved.lat, lon=moved.lon, height=height, flags=mark.flags | doubt, shot=None)
    return Traverse(names, length, misclosure, adjusted)


def _turn(legs: Array, clockwise: Array) -> Array:
    east, north = legs.T
    sin, cos = np.sin(clockwise), np.cos(clockwise)
    return np.stack([east * cos + north * sin, north * cos - east * sin], axis=-1)


def _angular_misclosure(
    survey: Survey, chain: list[Setup], names: list[str], marks: list[Position], reached: Position
) -> tuple[float | None, str | None]:
    """The azimuth carried through every angle to a second mark at the far end, less its known one; and that mark."""
    readings = survey.readings
    references = set(survey.control.points) - survey.design | ({names[1]} if names[0] == names[-1] else set())
    for setup in survey.setups:
        if setup.plan.station != names[-1] or setup.plan.first <= chain[-1].plan.first or not setup.station:
            continue
        sighted = sorted(setup.orienting_shots + (setup.checks.shots.tolist() if setup.checks else []))
        back = [shot for shot in sighted if readings.names[shot] == names[-2]]
        fore = [shot for shot in sighted if readings.names[shot] in references - {names[-2]}]
        reference = survey.known(readings.names[fore[0]], setup.plan) if fore else None
        if reference is None or not (back or setup.plan.backsights == (names[-2],)):
            continue
        circles = meaned(readings, np.array([*back[:1], fore[0]]), setup.plan, setup.span).hz
        turned = circles[-1] - (circles[0] if back else setup.plan.backsight_reading or 0.0)
        carried = replace(setup.station, mark=reached).aim(marks[-1].lat, marks[-1].lon, marks[-1].height).azimuth
        known = setup.station.aim(reference.lat, reference.lon, reference.height).azimuth
        return float(signed(carried + turned - known)), readings.names[fore[0]]
    return None, None


def by_compass_rule(measured: Survey) -> Survey:
    """Each closed traverse in turn; one that branches off another starts from its adjusted station."""
    survey = replace(measured, solution=Solution("compass"))
    survey.replan(measured.plans)
    while traverse := next((found for found in find_traverses(survey) if found.adjusted), None):
        survey = replace(survey, solution=Solution("compass", {**survey.solution.positions, **traverse.adjusted}))
        survey.replan(measured.plans)
    return survey
