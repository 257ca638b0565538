"""A job's surfaces as they now stand. Each is built when it is asked for, and kept until its ground changes."""

from collections.abc import Callable
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from collector.design.drawing_plane import HeightName
from collector.design.surfaces.ground import Ground
from collector.design.surfaces.spec import SurfaceSpec
from collector.design.surfaces.surface import Surface, SurfaceProblem
from collector.design.surfaces.tin import Tin
from collector.errors import NotFound, UserError
from collector.geodesy.grids import Grid
from collector.job.actions.kinds import StoreStaked
from collector.job.state.job_state import JobState
from collector.job.state.surface_ground import ground_of, surface_grid
from collector.messages import Key, Listed, message, remedy
from collector.survey.flags import flag_names, named_flags
from collector.survey.georeference.placement import PlacedSite
from collector.survey.observations.readings import Role

Revision = tuple[object, ...]
Built = Surface | UserError  # a surface, or why there is none

_kept: WeakKeyDictionary[JobState, dict[SurfaceSpec, tuple[Revision, Built]]] = WeakKeyDictionary()


def surface_of(state: JobState, name: str) -> Surface:
    """Give one of the job's surfaces, on `surface_grid`, or refuse with the reason why it has no faces."""
    return surface_for(state, surface_spec(state, name))


def surface_for(state: JobState, spec: SurfaceSpec) -> Surface:
    """Give the surface that a definition makes of the job, whether or not it is stored."""
    if (built := kept_surface(state, spec)) is None:
        built = surface_recipe(state, spec)()
        keep_surface(state, spec, revision_of(state, spec), built)
    return usable(built)


def usable(built: Built) -> Surface:
    """Return a surface, or raise the refusal that was kept in its place."""
    if isinstance(built, UserError):
        raise type(built)(built.message)
    return built


def surface_spec(state: JobState, name: str) -> SurfaceSpec:
    """Find a stored surface by its name."""
    if (spec := state.designs.surfaces.get(name)) is not None:
        return spec
    if names := list(state.designs.surfaces):
        raise NotFound(
            message("surfaces.no_such", "the job has no surface {name}, only {names}", name=name, names=Listed(names))
        )
    advice = remedy(
        "surfaces.define_one",
        "define one in the office, or import one",
        terminal="define one with `collector surface`, or import one",
    )
    raise NotFound(message("surfaces.none", "the job has no surface {name}, nor any other:", name=name, remedy=advice))


def revision_of(state: JobState, spec: SurfaceSpec) -> Revision:
    """Give what changes whenever a surface may. Trials and stakes leave it, so staking never builds one again."""
    survey, readings = state.survey, state.readings
    if spec.mesh:
        return _site_of(state, spec), state.settings.crs, readings.common_flags
    role = readings.role[:]
    corrected = state.last_correction_but(StoreStaked)
    shots = int(np.count_nonzero((role != Role.TRIAL) & (role != Role.STAKED)))
    heard = len(state.sent_points), len(survey.declarations), len(state.setups.rejections)
    return corrected, shots, state.dumps.joins, readings.common_flags, state.crews.revision, *heard


def kept_surface(state: JobState, spec: SurfaceSpec) -> Built | None:
    """Give a surface only if it is built and up to date."""
    revision, built = _kept.get(state, {}).get(spec, (None, None))
    return built if revision == revision_of(state, spec) else None


def keep_surface(state: JobState, spec: SurfaceSpec, revision: Revision, built: Built) -> None:
    """Remember a surface that was built at that revision. Of those that are not stored, only the latest is kept."""
    stored = state.designs.surfaces
    _kept[state] = {old: kept for old, kept in _kept.get(state, {}).items() if stored.get(old.name) == old}
    _kept[state][spec] = revision, built


def surface_recipe(state: JobState, spec: SurfaceSpec) -> Callable[[], Built]:
    """Copy what a surface needs out of the job, and return the slow part of the work, which any thread may do."""
    if spec.mesh:
        site = _site_of(state, spec)
        return partial(_imported, spec, site, surface_grid(state), int(state.readings.common_flags) if site else 0)
    try:
        return partial(_triangulated, ground_of(state, spec))
    except UserError as error:
        refusal = type(error)(error.message)  # without the traceback, which would keep the state alive
        return lambda: refusal


def _site_of(state: JobState, spec: SurfaceSpec) -> PlacedSite | None:
    return state.designs.plane_of(state.survey.control, "surfaces", spec.name).site


def _triangulated(ground: Ground) -> Built:
    from collector.design.surfaces.building import build_surface

    try:
        return build_surface(ground)
    except UserError as error:
        return type(error)(error.message)


def _imported(spec: SurfaceSpec, site: PlacedSite | None, grid: Grid, flags: int) -> Surface:
    assert spec.mesh
    vertices, faces = spec.mesh.arrays()
    kind: HeightName = spec.height or "elevation"
    if site:
        east, north = grid.project(*site.grid.unproject(vertices[:, 0].copy(), vertices[:, 1].copy()))
        vertices, kind = np.column_stack([east, north, vertices[:, 2] + site.placement.shift]), site.placement.heights
    flags |= int(named_flags(spec.mesh.flags))
    said = message(
        "surfaces.came_flagged", "The surface has flags: {flags}.", flags=Listed(map(Key, flag_names(flags)), 4)
    )
    problems = (SurfaceProblem("flagged", said, []),) if flags else ()
    return Surface(spec.name, Tin(vertices, faces), kind, len(vertices), flags, problems)
