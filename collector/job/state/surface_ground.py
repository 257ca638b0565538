"""Chooses a surface's ground points and lines from a job, and names what it leaves out."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from collector.design.drawing_plane import HeightName
from collector.design.surfaces.ground import Ground
from collector.design.surfaces.spec import SurfaceDefinition
from collector.design.surfaces.surface import ProblemKind, SurfaceProblem
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid
from collector.geodesy.placed_grid import PlacedGrid
from collector.job.state.crew_work import CrewWork, all_work, shot_count
from collector.job.state.job_state import JobState
from collector.job.state.surface_lines import code_verdicts, ground_lines
from collector.messages import Key, Listed, Message, plural
from collector.notation import expand_names
from collector.survey.flags import Flag
from collector.survey.observations.readings import Indices, Role
from collector.survey.points.named_points import Points
from collector.survey.points.point_table import Table

Marks = NDArray[np.bool_]


def surface_grid(state: JobState) -> Grid:
    """Give the grid that a job's surfaces are on. A job in latitudes and longitudes gets a plane at its first point."""
    control = state.survey.control
    if control.grid.has_plane:
        return control.grid
    places = (place for work in all_work(state) for place in work.state.survey.control.places.values())
    first = next(places, (0.0, 0.0))
    return control.site.grid if control.site else PlacedGrid(control.ellipsoid, (first[0], first[1], 0.0))


def ground_of(state: JobState, definition: SurfaceDefinition) -> Ground:
    """Copy what a surface is made from out of the job, as it now stands."""
    shots = [(work, work.own(_ground_shots(work.state))) for work in all_work(state)]
    shot_names = [name for work, own in shots for name in work.names(own)]
    table, roles = _candidates(state, state.all_points(), shots, set(shot_names))
    plan = _in_plan(state, table)
    is_ground, problems = _choose(state, definition, table, roles, plan)
    is_placed = np.isfinite(plan[:, 0]) & (table.flags & int(Flag.OUTSIDE_CRS) == 0)
    known = {kind: np.isfinite(table.numbers[kind]) & is_ground & is_placed for kind in ("elevation", "h")}
    usual: HeightName = "h" if known["h"].sum() > known["elevation"].sum() else "elevation"
    kind = definition.height or usual
    other = known["h" if kind == "elevation" else "elevation"] & ~known[kind]
    listed = set(table.name)
    unplaced = [name for name in shot_names if name not in listed]
    if definition.points is None:
        problems += _no_position([*_names(table, is_ground & ~is_placed), *dict.fromkeys(unplaced)])
    else:
        problems += _no_position(_names(table, is_ground & ~is_placed))
    problems += _told("no_height", table, plan, is_ground & is_placed & ~known[kind] & ~other, _no_height)
    problems += _told("mixed_heights", table, plan, other, lambda names: _other_kind(names, kind))
    rows = np.flatnonzero(known[kind])
    names = [table.name[row] for row in rows.tolist()]
    points = np.column_stack([plan[rows], table.numbers[kind][rows]])
    lines = ground_lines(state, surface_grid(state), definition, kind, set(names))
    return Ground(
        definition.name,
        kind,
        names,
        points,
        table.flags[rows],
        lines.breaklines,
        lines.boundaries,
        lines.holes,
        definition.max_edge,
        state.settings.tolerances.vertical,
        (*lines.problems, *problems),
    )


def _ground_shots(state: JobState) -> Indices:
    """List the shots with a distance that are no check, backsight, trial or stake, and are not left out."""
    readings = state.readings
    is_plain = (readings.role[:] == Role.SHOT) & ~readings.left_out[:] & np.isfinite(readings.slope_distance[:])
    for setup in state.survey.setups:
        is_plain[setup.judged_shots(readings)] = False
    return np.flatnonzero(is_plain)


def _candidates(
    state: JobState, points: Points, shots: Sequence[tuple[CrewWork, Indices]], shot_names: set[str]
) -> tuple[Table, NDArray[np.str_]]:
    """Give every point, each as `measured`, `given`, `design` or `sighted`, which is only checked or staked."""
    of_crews = {crew.project_name(name): spec for crew in state.crews for name, spec in crew.surveys.proposals.items()}

    def origin(name: str, role: str) -> str:
        if spec := state.points.get(name) or of_crews.get(name):
            return "design" if spec.role == "design" or spec.constructed else "given"
        return "measured" if role == "instrument" or name in shot_names else "sighted"

    roles, tables = list(map(origin, points.table.name, points.role)), [points.table]
    # A name that was used again at another place has only its first shot among the points, but each is of the ground.
    for work, own in shots:
        again = work.shot_table(np.setdiff1d(own, work.merged(points)))
        if len(elsewhere := np.flatnonzero(again.flags & int(Flag.REPEAT_DIFFERS))):
            tables.append(again.take(elsewhere))
            roles += ["measured"] * len(elsewhere)
    return Table.joined(tables) if tables[1:] else points.table, np.array(roles, str)


def _in_plan(state: JobState, table: Table) -> Array:
    grid, numbers = surface_grid(state), table.numbers
    if grid is state.survey.control.grid:
        return np.column_stack([numbers["east"], numbers["north"]]) * grid.metres_per_unit
    return np.column_stack(grid.project(np.radians(numbers["lat"]), np.radians(numbers["lon"])))


def _choose(
    state: JobState, definition: SurfaceDefinition, table: Table, roles: NDArray[np.str_], plan: Array
) -> tuple[Marks, list[SurfaceProblem]]:
    is_in, is_out = code_verdicts(state, table)
    if definition.points is not None:
        try:
            asked = dict.fromkeys(expand_names(definition.points, listed := set(table.name)))
        except ValueError as error:
            raise UserError(error.args[0]) from error
        is_named = np.array([name in asked for name in table.name], bool)
        is_out |= roles == "sighted"
        problems = list(_told("not_ground", table, plan, is_named & is_out, _kept_out))
        return is_named & ~is_out, [*_no_position([name for name in asked if name not in listed]), *problems]
    is_measured, is_given = (roles == "measured") & ~is_out, (roles == "given") & ~is_out
    is_ground = is_measured | (is_given & is_in)
    if not is_measured.any():
        # The job is a survey made elsewhere. Its lists are the ground, and its job file's points only as a last resort.
        control = {work.naming.of(name) for work in all_work(state) for name in _control_names(work.state)}
        is_ground |= is_given & np.array([name not in control for name in table.name], bool)
        is_ground |= is_given & (is_ground.sum() < 3 and not shot_count(state))
    return is_ground, list(_told("not_ground", table, plan, is_given & ~is_ground, _given_left_out))


def _control_names(state: JobState) -> Iterator[str]:
    yield from (point.name for point in state.file.points)
    yield from (name for setup in state.survey.declarations for name in (setup.station, *setup.backsights))


def _names(table: Table, marked: Marks) -> list[str]:
    return [table.name[row] for row in np.flatnonzero(marked).tolist()]


def _told(
    kind: ProblemKind, table: Table, plan: Array, marked: Marks, say: Callable[[Sequence[str]], Message]
) -> Iterator[SurfaceProblem]:
    if names := _names(table, marked):
        yield SurfaceProblem(kind, say(names), names, plan[marked & np.isfinite(plan[:, 0])])


def _no_position(names: list[str]) -> Iterator[SurfaceProblem]:
    if names:
        said = plural(
            "surfaces.no_position",
            "{count:,} point is left out, since the job has no position for it: {names}.",
            "{count:,} points are left out, since the job has no position for them: {names}.",
            count=len(names),
            names=Listed(names),
        )
        yield SurfaceProblem("no_position", said, names)


def _no_height(names: Sequence[str]) -> Message:
    return plural(
        "surfaces.no_height",
        "{count:,} point is left out, with no height: {names}.",
        "{count:,} points are left out, with no height: {names}.",
        count=len(names),
        names=Listed(names),
    )


def _other_kind(names: Sequence[str], kind: HeightName) -> Message:
    return plural(
        "surfaces.mixed_heights",
        "{count:,} point is left out, with only {other} where the surface has {kind}: {names}. A {geoid} gives both.",
        "{count:,} points are left out, with only {other} where the surface has {kind}: {names}. A {geoid} gives both.",
        count=len(names),
        names=Listed(names),
        kind=Key(kind),
        other=Key("h" if kind == "elevation" else "elevation"),
        geoid=Key("geoid"),
    )


def _kept_out(names: Sequence[str]) -> Message:
    return plural(
        "surfaces.kept_out",
        "{count:,} point is left out by its code, or as a check, a backsight or a stake: {names}.",
        "{count:,} points are left out by their codes, or as checks, backsights or stakes: {names}.",
        count=len(names),
        names=Listed(names),
    )


def _given_left_out(names: Sequence[str]) -> Message:
    return plural(
        "surfaces.given_left_out",
        "{count:,} given point is not taken as ground: {names}. To use it, name it or give it a ground code.",
        "{count:,} given points are not taken as ground: {names}. To use them, name them or give them a ground code.",
        count=len(names),
        names=Listed(names),
    )
