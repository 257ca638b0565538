"""Restates an office's control, designs and codes so that each stands by itself in a crew's job."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from collector.design.designs import DesignKind
from collector.design.linework.line import JobLine, LevelPlane, LineVertex
from collector.design.linework.spec import LineSpec
from collector.design.surfaces.spec import PackedMesh, SurfaceSpec
from collector.engine.crews.feed_format import portable_crs
from collector.errors import UserError
from collector.job.actions.office_kinds import ByKey, SentRoad, SentSurface
from collector.job.state.job_state import JobState
from collector.job.state.job_surfaces import surface_for
from collector.job.state.linework import linework_of
from collector.survey.flags import DOUBTS, flag_names
from collector.survey.georeference.placement import Placement
from collector.survey.points.control import Control
from collector.survey.points.point_table import SIGMAS, Table
from collector.survey.spec import PointSpec


def things_of(state: JobState) -> ByKey:
    """Give all that an office sends out. What has no position as yet, or no faces, waits until it has."""
    things = settings_of(state)
    things |= {("point", point.name): point for point in _points(state)}
    for line, vertices in _lines(state):
        things |= {("point", point.name): point for point in vertices} | {("line", line.name): line}
    for name, spec in state.designs.alignments.items():
        if spec.line is None or ("line", spec.line) in things:
            road = road_of(state, name)
            portable = spec.model_copy(update={"crs": portable_crs(spec.crs)}) if spec.crs else spec
            things["alignment", name] = road.model_copy(update={"alignment": portable})
    for name, surface in state.designs.surfaces.items():
        with suppress(UserError):
            things["surface", name] = _surface(state, surface)
    return things


def settings_of(state: JobState) -> ByKey:
    """Give a job's codes, and those of its settings that an office shares."""
    settings = state.settings
    geoid = None if isinstance(settings.geoid, str) else settings.geoid
    shared = {"geoid": geoid, "commands": settings.commands, "code_width": settings.code_width}
    things: ByKey = {("setting", key): value for key, value in shared.items() if value is not None}
    return things | {("code", code): spec for code, spec in (settings.codes or {}).items() if spec}


def road_of(state: JobState, name: str) -> SentRoad:
    """Give an alignment with all that goes with it."""
    sections, site = state.road_sections.by_name.get(name, ()), site_of(state, "alignments", name)
    return SentRoad(alignment=state.designs.alignments[name], sections=sections, site=site)


def site_of(state: JobState, kind: DesignKind, name: str) -> Placement | None:
    """Say where the plane that a design was drawn in lies, unless that is the job's grid."""
    site = state.designs.plane_of(state.survey.control, kind, name).site
    return site.placement if site else None


def usual_height_key(control: Control) -> str:
    """Choose between a place's two heights. A crew may lack the geoid, and then has only the kind of the control."""
    kinds = [point.h is None and point.ecef_z is None for point in control.points.values() if _has_height(point)]
    return "elevation" if 2 * sum(kinds) >= len(kinds) else "h"


def _has_height(point: PointSpec) -> bool:
    return not point.constructed and (point.h, point.elevation, point.ecef_z) != (None, None, None)


def pinned_rows(control: Control, table: Table) -> Iterator[dict[str, Any]]:
    """Write each row's position as a point's keys, with its sigmas and its doubts. One with no position has none."""
    usual = usual_height_key(control)
    keys = ("lat", "lon", "east", "north", "h", "elevation", *SIGMAS)
    for flags, *numbers in zip(table.flags.tolist(), *(table.numbers[key].tolist() for key in keys), strict=True):
        yield _pinned(control, dict(zip(keys, numbers, strict=True)), flags, usual)


def _pinned(control: Control, numbers: dict[str, float], flags: int, usual: str) -> dict[str, Any]:
    # Rounding to 0.01 mm keeps the noise of arithmetic from passing for a change.
    known = {key: value for key, value in numbers.items() if math.isfinite(value)}
    plan, digits = (("lat", "lon"), 10) if control.grid.on_earth else (("east", "north"), 5)
    if plan[0] not in known:
        return {}
    heights = [key for key in (usual, "elevation", "h") if key in known][:1]
    values: dict[str, Any] = {key: round(known[key], digits) for key in plan}
    values |= {key: round(known[key], 5) for key in (*heights, *SIGMAS) if key in known}
    return values | ({"flags": doubts} if (doubts := flag_names(flags & int(DOUBTS))) else {})


def _points(state: JobState) -> Iterator[PointSpec]:
    """Yield the given points: as they were stated if that means the same in any job, or else as they now stand."""
    table = state.all_points(state.points).table
    rows = dict(zip(table.name, pinned_rows(state.survey.control, table), strict=True))
    for name, point in state.points.items():
        if not (pinned := rows.get(name)):
            continue
        if point.constructed or point.local_x is not None:
            labels = point.model_dump(include={"name", "code", "role"}, exclude_defaults=True)
            yield PointSpec.model_validate(pinned | labels | ({"role": "design"} if point.constructed else {}))
        elif new := [flag for flag in pinned.get("flags", ()) if flag not in (point.flags or ())]:
            yield point.model_copy(update={"flags": (*(point.flags or ()), *new)})
        else:
            yield point


def _lines(state: JobState) -> Iterator[tuple[LineSpec, list[PointSpec]]]:
    """Yield the lines that were drawn or imported, and those that a road follows, each with the points that it adds."""
    followed = [spec.line for spec in state.designs.alignments.values() if spec.line]
    mended = {end.string for mend in state.line_mends.mends for end in (mend.at, mend.to) if end}
    for name in dict.fromkeys([*state.designs.lines, *followed]):
        spec = state.designs.lines.get(name)
        if spec and name not in mended and all(point in state.points for point in spec.points):
            yield spec, []
        elif line := linework_of(state).lines.get(name):
            yield _pinned_line(state, line)


def _pinned_line(state: JobState, line: JobLine) -> tuple[LineSpec, list[PointSpec]]:
    """Make points of the vertices that are not given, named for the line: the crew may have its own of their names."""
    control, plane = state.survey.control, LevelPlane(line.ellipsoid, line.vertices)
    plan = [*plane.plan.tolist(), plane.plan[0]]
    vertices, arcs = [line.vertices[0]], []
    for side, ((start, end), bulge) in enumerate(zip(pairwise(line.path), line.bulges, strict=True)):
        if bulge:
            middle = (plan[side] + plan[side + 1]) / 2 - 0.5j * bulge * (plan[side + 1] - plan[side])
            lat, lon = (float(angle[0]) for angle in plane.on_earth(np.array([middle])))
            h, elevation, level = ((one + other) / 2 for one, other in zip(start[4:7], end[4:7], strict=True))
            arcs.append(len(vertices))
            vertices.append(LineVertex("", 0, lat, lon, h, elevation, level, start.flags | end.flags))
        vertices.append(end)
    vertices = vertices[:-1] if line.closed else vertices
    shot = state.all_points({vertex.name for vertex in vertices}).table
    sigmas = {name: {key: float(shot.numbers[key][row]) for key in SIGMAS} for row, name in enumerate(shot.name)}
    names, points, usual = [], [], usual_height_key(control)
    for number, vertex in enumerate(vertices, 1):
        names.append(vertex.name if vertex.name in state.points else f"{line.name[:190]}#{number}")
        if vertex.name not in state.points:
            east, north = map(float, control.grid.project(vertex.lat, vertex.lon))
            numbers = {"lat": math.degrees(vertex.lat), "lon": math.degrees(vertex.lon), "east": east, "north": north}
            numbers |= {"h": vertex.h, "elevation": vertex.elevation, **sigmas.get(vertex.name, {})}
            points.append(PointSpec(name=names[-1], role="design", **_pinned(control, numbers, vertex.flags, usual)))
    spec = LineSpec(
        name=line.name,
        code=line.code,
        points=tuple(names),
        arcs=tuple(arcs),
        closed=line.closed,
        imported=line.source == "imported",
    )
    return spec, points


def _surface(state: JobState, spec: SurfaceSpec) -> SentSurface:
    """Give a surface with faces of its own. A bare definition would be built on the crew's points."""
    control, site = state.survey.control, site_of(state, "surfaces", spec.name)
    if spec.mesh and (site or control.grid.has_plane):
        return SentSurface(surface=spec, site=site)
    built = surface_for(state, spec)
    mesh = PackedMesh.of(built.tin.vertices.round(5), built.tin.faces, flag_names(built.flags & int(DOUBTS)))
    if control.grid.has_plane:
        return SentSurface(surface=SurfaceSpec(name=spec.name, height=built.height, mesh=mesh))
    # A job in latitudes and longitudes has a plane of its own choosing, as `surface_grid` says.
    lat, lon, _ = map(math.degrees, next(iter(control.places.values()), (0.0, 0.0, 0.0)))
    plane = (
        control.site.placement if control.site else Placement(east=0, north=0, lat=lat, lon=lon, height=0, rotation=0)
    )
    site = plane.model_copy(update={"shift": 0.0, "heights": built.height})
    return SentSurface(surface=SurfaceSpec(name=spec.name, height=built.height, mesh=mesh), site=site)
