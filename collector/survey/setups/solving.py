"""Finds where an instrument stands and which way it faces, from control and earlier setups alone."""

from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np

from collector.errors import UserError
from collector.messages import Key, Listed, message
from collector.messages.remedies import NEW_SETUP
from collector.survey.flags import INHERITED, NO_FLAGS, Flag
from collector.survey.observations.readings import Role
from collector.survey.observations.uncertainty import Errors, ErrorSource, mark_sigmas
from collector.survey.points.fix import Fix, is_same_mark
from collector.survey.setups import placeholders
from collector.survey.setups.checks import sighted_mark
from collector.survey.setups.declaration import Concern, GridPoint, SetupDeclaration
from collector.survey.setups.free_station import free_station, level
from collector.survey.setups.orientation import orient
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.setups.reading_doubts import sighting_doubts
from collector.survey.setups.residuals import judge
from collector.survey.setups.solved_setup import AdjustedSetup, BacksightSighting, SolvedSetup, Surroundings
from collector.survey.setups.stationing import POSITION_ROWS, Stationing, Unsolved

# The doubts of a reading that reach a setup which takes a direction from it, or a position.
_OF_A_DIRECTION = Flag.OFFSET_IN_DOUBT | Flag.INSTRUMENT_WARNING
_OF_A_POSITION = (
    _OF_A_DIRECTION
    | Flag.TARGET_HEIGHT_IN_DOUBT
    | Flag.TARGET_HEIGHT_CONFLICT
    | Flag.UNLIKELY_HEIGHT
    | Flag.CORRECTION_IN_DOUBT
)


def solve(
    around: Surroundings, declaration: SetupDeclaration, span: slice, previous: SolvedSetup | None
) -> SolvedSetup:
    """Find a setup's position and orientation. One that cannot be solved comes back with a concern that says why."""
    setup = SolvedSetup(declaration, span, list(declaration.concerns))
    if declaration.source == "none" and not around.may_assume(declaration):
        said = message("setups.none", "No setup.", remedy=NEW_SETUP)
        setup.concerns.append(Concern(Flag.NO_SETUP, said))
        return setup
    try:
        _run(Stationing(around, setup), previous)
    except Unsolved as unsolved:
        setup.station = None
        setup.concerns.append(unsolved.concern)
    return setup


def _run(work: Stationing, previous: SolvedSetup | None) -> None:
    setup, declaration = work.setup, work.declaration
    adjusted = work.around.solution.setups.get((declaration.id, declaration.station))
    station = setup.station = _as_adjusted(work, adjusted, previous) if adjusted else _as_measured(work, previous)
    setup.mark = adjusted.mark if adjusted else station.mark
    judge(work.around, setup, station)
    _inherit_doubts(work, station)
    doubts = reduce(or_, (concern.flag for concern in setup.concerns if concern.start == 0), NO_FLAGS) & INHERITED
    if setup.method != "resection":  # the mark was known before, and only a benchmark's height is this setup's work
        doubts &= Flag.STATION_IN_DOUBT if declaration.benchmark and not station.mark.flags else NO_FLAGS
    if doubts and not adjusted:
        setup.mark = replace(station.mark, flags=doubts)
        setup.station = replace(station, mark=setup.mark)


def _inherit_doubts(work: Stationing, station: OrientedInstrument) -> None:
    """Flag a setup that rests on a doubted point, or on a doubted sighting of a sound one."""
    setup, declaration, readings = work.setup, work.declaration, work.readings
    marks = {b.name: b.point for b in setup.backsights if b.used and b.point}
    if (
        declaration.benchmark
        and declaration.benchmark_elevation is None
        and (benchmark := work.around.known(declaration.benchmark, declaration))
    ):
        marks[declaration.benchmark] = benchmark
    rests_on = [station.mark, *marks.values()]
    names = list(marks) if setup.method == "resection" else [declaration.station, *marks]
    if given := [name for name in names if work.control.doubts(name)]:
        work.flag(
            Flag.STATION_IN_DOUBT,
            message(
                "setups.rests_on_flagged_point",
                "{station} rests on {names}, given with flags: correct that point, or clear its flags.",
                station=declaration.station,
                names=Listed(given),
            ),
        )
    elif any(point.flags & ~Flag.ADJUSTMENT_OUT_OF_DATE for point in rests_on):
        work.flag(
            Flag.STATION_IN_DOUBT,
            message(
                "setups.rests_on_flagged_shot",
                "{station} rests on a flagged shot, or on a traverse that failed.",
                station=declaration.station,
            ),
        )
    if any(point.flags & Flag.ADJUSTMENT_OUT_OF_DATE for point in rests_on):
        work.flag(
            Flag.ADJUSTMENT_OUT_OF_DATE,
            message("setups.rests_on_old_adjustment", "It rests on an adjustment that is out of date."),
        )
    relevant = _OF_A_POSITION if setup.method == "resection" else _OF_A_DIRECTION
    sighted = {b.shot: relevant for b in setup.backsights if b.used and b.shot is not None}
    if setup.benchmark_shot is not None:
        sighted[setup.benchmark_shot] = _OF_A_POSITION
    if sighted:
        shots = np.array(list(sighted), np.intp)
        doubted = shots[sighting_doubts(work.around, setup, shots) & np.array(list(map(int, sighted.values()))) != 0]
        for shot in doubted.tolist():
            work.flag(
                Flag.STATION_IN_DOUBT,
                message(
                    "setups.rests_on_flagged_sighting",
                    "{station} rests on a flagged sighting of {name} (shot {shot}): correct it, or accept it.",
                    station=declaration.station,
                    name=readings.names[shot],
                    shot=readings.number_of(shot),
                ),
            )


def _as_adjusted(work: Stationing, adjusted: AdjustedSetup, previous: SolvedSetup | None) -> OrientedInstrument:
    setup, foot = work.setup, adjusted.foot
    setup.method, setup.is_adjusted = adjusted.method, True
    setup.concerns += adjusted.concerns
    setup.backsights = _find_backsights(work, previous, all_known=adjusted.method == "resection")
    station = work.station(foot, adjusted.orientation, adjusted.errors, foot.rests_on_fixed)
    return replace(station, centre_kind=foot.kind) if adjusted.is_centre else station


def _as_measured(work: Stationing, previous: SolvedSetup | None) -> OrientedInstrument:
    setup, declaration = work.setup, work.declaration
    standing = previous.station if declaration.reorient_on is not None and previous else None
    setup.mark = standing.mark if standing else _find_mark(work)
    if work.is_assumed and declaration.source == "instrument":
        setup.backsights = _sighted_from_nowhere(work, previous)
    else:
        setup.backsights = _find_backsights(work, previous, all_known=setup.mark is None)
    station = free_station(work) if setup.mark is None else orient(work, standing or _stand_on(work, setup.mark))
    if (far := work.control.grid.beyond_reach(station.mark.lat, station.mark.lon)) is not None:
        setup.mark = None
        raise Unsolved(
            Flag.NO_STATION | Flag.OUTSIDE_CRS,
            message(
                "setups.beyond_site",
                "Station {station} is {kilometres:,.0f} km from the first, too far for one site: name the "
                "{key} of its coordinates, or put it in a job of its own.",
                station=declaration.station,
                kilometres=far / 1000,
                key=Key("crs"),
            ),
        )
    if work.control.has_several_systems and not work.control.grid.on_earth:
        east, north = map(float, work.control.grid.project(station.mark.lat, station.mark.lon))
        if placeholders.looks_made_up(GridPoint(round(east, 4), round(north, 4), None)):
            work.flag(Flag.ASSUMED_STATION, placeholders.stands_apart(declaration.station))
    return level(work, station, declaration.benchmark) if declaration.benchmark else station


def _sighted_from_nowhere(work: Stationing, previous: SolvedSetup | None) -> list[BacksightSighting]:
    """List the backsights of an assumed station.

    The direction from a made-up station to a stored point means nothing, so only an azimuth can orient it.
    """
    declaration = work.declaration
    if any(work.around.known(name, declaration) for name in declaration.backsights):
        work.flag(Flag.ASSUMED_STATION, placeholders.beside_stored_points(declaration.station))
    has_azimuth = declaration.azimuth is not None or declaration.grid_azimuth is not None
    return _find_backsights(work, previous, all_known=False) if has_azimuth else []


def _find_mark(work: Stationing) -> Fix | None:
    declaration = work.declaration
    if declaration.resection:
        return None
    mark = work.around.known(declaration.station, declaration)
    is_given = declaration.station in work.control.points
    if declaration.coordinates and (mark is None or (declaration.source == "instrument" and not is_given)):
        try:
            sent = work.control.from_grid(declaration.coordinates)
        except UserError as error:
            if work.control.has_several_systems and placeholders.looks_made_up(declaration.coordinates):
                raise Unsolved(Flag.NO_STATION, placeholders.not_on_the_grid(declaration.station)) from error
            raise Unsolved(
                Flag.NO_STATION | Flag.OUTSIDE_CRS,
                message(
                    "setups.station_not_placed",
                    "Station {station}: {cause}.",
                    station=declaration.station,
                    cause=error.message,
                ),
            ) from error
        # An instrument knows nothing of an adjustment, but it may also use a name again for another place.
        is_moved = declaration.station in work.around.solution.positions
        return mark if mark and is_moved and is_same_mark(work.control.ellipsoid, mark, sent) else sent
    if mark is None and (work.around.may_assume(declaration) or work.around.starts_afresh(declaration)):
        work.is_assumed = True
        if not work.control.site:
            work.flag(
                Flag.ASSUMED_STATION,
                message("setups.assumed_station", "No station has coordinates, so one is assumed at 0, 0, 0."),
            )
        return work.around.assumed_station()
    return mark


def _find_backsights(work: Stationing, previous: SolvedSetup | None, all_known: bool) -> list[BacksightSighting]:
    declaration, readings, setup, span = work.declaration, work.readings, work.setup, work.setup.span
    if declaration.reorient_on is not None:
        name = readings.names[declaration.reorient_on]
        point = work.around.known(name, declaration)
        if previous:
            point = sighted_mark(point, previous, readings, name, declaration.reorient_on)
        return [BacksightSighting(name, point, declaration.reorient_on, True)]
    marked = setup.own(np.flatnonzero(readings.has_role(span, Role.BACKSIGHT) & ~readings.left_out[span]) + span.start)
    names = list(dict.fromkeys([*declaration.backsights, *(readings.names[shot] for shot in marked)]))
    if not names and declaration.source == "instrument" and declaration.grid_azimuth is None:
        names = _infer_backsights(work, all_known)
    if declaration.backsight_reading is not None:
        names = names[:1]  # the reading is that one's, and other marks are checks
    backsights = []
    for name in names:
        shots = setup.named(readings, name)
        shots = np.concatenate([shots[readings.has_role(shots, Role.BACKSIGHT)], shots])
        shot = int(shots[0]) if len(shots) and declaration.backsight_reading is None else None
        backsights.append(
            BacksightSighting(name, work.around.known(name, declaration), shot, name not in declaration.leave_out)
        )
    return backsights


def _infer_backsights(work: Stationing, all_known: bool) -> list[str]:
    """Take the known points that a setup sights for its backsights, since some formats name none."""
    seen = dict.fromkeys(work.readings.names[work.setup.shots(work.readings)])
    names = [n for n in seen if n != work.declaration.station and work.around.known(n, work.declaration)]
    names = names if all_known else names[:1]
    if names:
        work.flag(
            Flag.INFERRED_BACKSIGHT,
            message(
                "setups.inferred_backsight",
                "The instrument names no backsight for {station}: oriented on {names}.",
                station=work.declaration.station,
                names=Listed(names),
            ),
        )
    return names


def _stand_on(work: Stationing, mark: Fix) -> OrientedInstrument:
    errors = mark.errors + Errors.of(ErrorSource.CENTRING, work.declaration.first, mark_sigmas(work.accuracy))
    return work.station(mark, 0.0, errors.through(POSITION_ROWS), mark.rests_on_fixed)
