"""A job in plan, for drawing: metres east and north in the level plane of one of its points."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Literal

import numpy as np

from collector.engine.stakeout.guiding import LOOK_BACK, as_staked, guided_design
from collector.engine.stakeout.others_stakes import others_edition
from collector.engine.stakeout.stake_list import is_staked
from collector.engine.views.crews_on_map import as_the_project_has_it, crew_layers
from collector.engine.views.map_symbols import map_symbols, symbols_edition
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.job.actions import kinds as actions
from collector.job.state.crew_work import crews_work, work_of
from collector.job.state.instrument_stream import sent_position
from collector.job.state.job_state import JobState
from collector.reports.results.map import MapLayerPage, MapOutline, MapPosition, MapRole
from collector.survey.observations.readings import Role
from collector.survey.points.fix import Fix
from collector.survey.points.named_points import GroundPlane, find_point
from collector.survey.points.point_table import Fixes, locate
from collector.survey.points.sighted_points import point_of_sight
from drivers.records import Point

Layer = Literal["given", "sent", "shots"]

# Pages are short enough for capture to go on in between. Sent points are placed one by one.
PAGE: dict[Layer, int] = {"given": 2000, "sent": 500, "shots": 2000}
STAKES_IN_PAGE = 100  # each is held against its design, which takes as long as placing 600 shots
PATH_STEPS = 32


def outline(state: JobState) -> MapOutline:
    """Return the stations, the pole and the target in plan, and the size of each layer.

    A layer's pages hold while `origin` and its `edition` do. The `revised` event tells which shots have moved.
    """
    origin, survey = _origin(state), state.survey
    edition = state.last_correction_but(actions.EditShots, actions.StoreStaked)
    has_constructed = len(survey.control.places) < len(state.points)  # they may rest on any shot
    rests_on = [len(state.history), len(state.readings)] if has_constructed else []
    rests_on += [state.crews.revision] if has_constructed and state.crews else []
    report: MapOutline = {
        "layers": {
            "given": {"size": len(state.points), "edition": [edition, len(survey.design), *rests_on]},
            "sent": {"size": len(state.sent_points), "edition": [edition]},
            "shots": {"size": len(state.readings), "edition": symbols_edition(state)},
        },
        "stations": [],
        "revision": len(state.history),
    }
    if others := others_edition(state):
        report["others_stakes"] = others
    if state.crews:
        report["crews"] = [{"name": work.crew, "layers": crew_layers(state, work)} for work in crews_work(state)]
    if origin is None:
        return report
    ground = GroundPlane(survey, origin)

    def flat(position: Fix) -> MapPosition:
        east, north = ground.flatten(position).round(3).tolist()
        return east, north

    report["stations"] = [
        {
            "name": naming.of(setup.declaration.station),
            "at": flat(setup.mark),
            "sights": [flat(sight.point) for sight in setup.backsights if sight.point and sight.used],
            "current": setup is survey.current,
        }
        for own, naming in (*crews_work(state), work_of(state))  # the job's own come last, and so are drawn on top
        for setup in own.survey.setups
        if setup.mark
    ]
    pole = _pole(state)
    report["origin"] = [origin.lat, origin.lon, origin.height]
    if (grid := survey.control.grid).on_earth and grid.has_plane:
        turn = math.degrees(grid.azimuth_of(0.0, origin.lat, origin.lon))
        report["grid_north"] = turn if math.isfinite(turn) else 0.0
    if pole:
        report["pole"] = flat(pole)
    if spec := state.staking.design:
        with suppress(UserError):  # the guidance says why
            design = guided_design(state, spec)
            report["target"] = flat(design.position(pole))
            if outline := design.outline(PATH_STEPS):
                report["path"] = list(map(flat, outline))
    return report


def page(project: JobState, layer: Layer, after: int, crew: str = "") -> MapLayerPage:
    """Return the page of a layer, the job's own or a crew's, that follows its first `after` points."""
    if crew and crew not in project.crews.loaded:  # its merge was undone while the map was loading
        return MapLayerPage(name=[], role=[], x=[], y=[])
    state = project.crews.state_of(crew)
    span = slice(after, after + PAGE[layer])
    names, roles, fixes = {"given": _given, "sent": _sent, "shots": _shots}[layer](state, span)
    x, y = to_map(project, fixes.lat, fixes.lon)
    columns = MapLayerPage(name=names, role=roles, x=_rounded(x), y=_rounded(y))
    if symbols := map_symbols(state, _codes(state, layer, slice(after, after + len(names)))):
        columns["symbols"] = symbols
    return as_the_project_has_it(work_of(project, crew), columns, after, of_shots=layer == "shots") if crew else columns


def _codes(state: JobState, layer: Layer, span: slice) -> Iterator[str]:
    """Yield the code of each row. A design, a check and a stake keep their own marks, so theirs are empty."""
    if layer == "given":
        for point in islice(state.points.values(), span.start, span.stop):
            yield "" if point.role == "design" else point.code
    elif layer == "sent":
        yield from (point.code for _, point in state.sent_points[span])
    else:
        readings = state.readings
        shots = readings.numbered(span.start + 1, span.stop)
        for shot, is_detail in zip(shots.tolist(), (readings.role[shots] == Role.SHOT).tolist(), strict=True):
            yield readings.codes[shot] if is_detail else ""


def to_map(state: JobState, lat: Array, lon: Array) -> tuple[Array, Array]:
    """Give the map's x and y of some positions. They are NaN while the map has no origin."""
    x, y = np.full((2, len(lat)), np.nan)
    if origin := _origin(state):
        control = state.survey.control
        x, y, _ = control.frame_at(origin).to_local(control.ellipsoid.to_geocentric(lat, lon, origin.height)).T
    return x, y


def _given(state: JobState, span: slice) -> tuple[list[str], list[MapRole], Fixes]:
    survey, names = state.survey, list(islice(state.points, span.start, span.stop))
    fixes = Fixes.unknown(len(names))
    for row, name in enumerate(names):
        if place := survey.control.places.get(name):
            fixes.lat[row], fixes.lon[row], _ = place
        else:
            with suppress(UserError):  # constructed from a point that is not shot yet
                fixes.put(row, find_point(survey, name), with_sigmas=False)
    return names, ["design" if name in survey.design else "control" for name in names], fixes


def _sent(state: JobState, span: slice) -> tuple[list[str], list[MapRole], Fixes]:
    points = [point for _, point in state.sent_points[span]]
    fixes = Fixes.unknown(len(points))
    for row, point in enumerate(points):
        if position := _sent_position(state, point):
            fixes.put(row, position, with_sigmas=False)
    return [point.name for point in points], ["instrument"] * len(points), fixes


def _sent_position(state: JobState, point: Point) -> Fix | None:
    if sent := sent_position(point._replace(elevation=None)):
        with suppress(UserError):  # outside the crs
            return state.survey.control.from_grid(sent)
    return None


def _shots(state: JobState, span: slice) -> tuple[list[str], list[MapRole], Fixes]:
    readings = state.readings
    shots = readings.numbered(span.start + 1, span.stop)
    stakes = np.flatnonzero(readings.role[shots] == Role.STAKED).tolist()
    if len(stakes) > STAKES_IN_PAGE:
        shots, stakes = shots[: stakes[STAKES_IN_PAGE]], stakes[:STAKES_IN_PAGE]
    fixes = locate(state.survey, shots, mean_faces=False, sigmas=False)
    fixes.lat[~readings.counted(shots)] = np.nan
    for index in np.flatnonzero(np.isnan(readings.slope_distance[shots]))[-STAKES_IN_PAGE:].tolist():
        if point := point_of_sight(state.survey, int(shots[index])):
            fixes.put(index, point.position, with_sigmas=False)
    names = readings.names[shots]
    roles: list[MapRole] = ["shot"] * len(shots)
    for index in stakes:
        if _is_good_stake(state, int(shots[index])):
            roles[index] = "staked"
    return names, roles, fixes


def _is_good_stake(state: JobState, shot: int) -> bool:
    """Say whether a stored stake is within tolerance of its design. One that missed must not look done on the map."""
    return (
        shot in state.stakings.stored
        and is_staked(state, shot)
        and bool(as_staked(state, shot).get("within_tolerance"))
    )


def _origin(state: JobState) -> Fix | None:
    """Choose the map's origin. The local system's will not do, since the map is wanted before there is a station."""
    states = (state, *(crew.state for crew in state.crews))
    return next(filter(None, map(_first_place, states)), None)


def _first_place(state: JobState) -> Fix | None:
    survey = state.survey
    candidates = chain(
        map(survey.control.position, state.points),
        (setup.mark for setup in survey.setups),
        (_sent_position(state, point) for _, point in state.sent_points[: PAGE["sent"]]),
    )
    return next(filter(None, candidates), None)


def _pole(state: JobState) -> Fix | None:
    """Return the position to which the current setup last measured a distance."""
    readings = state.readings
    shots = np.arange(max(state.survey.current.declaration.first, len(readings) - LOOK_BACK), len(readings))
    shots = shots[np.isfinite(readings.slope_distance[shots]) & ~readings.left_out[shots] & ~readings.joined[shots]][
        -1:
    ]
    return locate(state.survey, shots, mean_faces=False, sigmas=False).position(0) if len(shots) else None


def _rounded(metres: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in metres.round(3).tolist()]
