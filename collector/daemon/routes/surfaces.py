"""Routes of a job's surfaces and volumes. Nothing is triangulated or contoured on the engine's thread."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

from fastapi import Depends, Query, Response

from collector.daemon.routes.access import Job, as_json
from collector.daemon.routes.office import Office
from collector.daemon.routes.router import Router
from collector.design.designs import Designs
from collector.design.surfaces.spec import SurfaceDefinition, SurfaceSpec
from collector.design.surfaces.surface import Surface, TooFewPoints
from collector.engine.corrections.of_designs import put_designs, remove_design
from collector.engine.engine import Engine
from collector.engine.views.surfaces import SurfacePlace, place_of, surface_height, surface_map, surface_row
from collector.errors import UserError
from collector.fields import Name, Number, Positive, Text
from collector.job.state import job_surfaces
from collector.job.state.job_surfaces import Built, Revision, surface_spec, usable
from collector.office.outcome import Outcome
from collector.office.snapshot import snapshot_of
from collector.office.volume_request import VolumeRequest
from collector.reports.results.effect import Corrected, Effect
from collector.reports.results.surfaces import (
    DefinedSurface,
    SurfaceHeight,
    SurfaceMap,
    SurfaceNames,
    SurfaceRow,
    VolumeReport,
)

router = Router()

MOST_POINTS_HERE = 3000  # gathering more would hold up a shot, so a larger job's surface is built in another process

_Interval = Annotated[Positive | None, Query(description="Of the contours. Default: a round one that suits")]


class _Standing(NamedTuple):
    spec: SurfaceSpec
    built: Built
    place: SurfacePlace | None


class SurfaceAccess:
    """A route's way to a surface that is up to date."""

    def __init__(self, job: Job) -> None:
        self.job = job

    async def named(self, name: str) -> _Standing:
        """Give a stored surface."""
        return await self.of(await self.job.run(lambda engine: surface_spec(engine.state, name)))

    async def of(self, spec: SurfaceSpec) -> _Standing:
        """Give the surface of a definition. It is built only if the job has changed since it last was."""
        revision, work = await self.job.run(partial(_plan, spec=spec))
        if work is None:
            (built,) = await self.job.run_apart(partial(_from_store, self.job.path, spec))
        else:
            built = await asyncio.to_thread(work)

        def keep(engine: Engine) -> SurfacePlace | None:
            job_surfaces.keep_surface(engine.state, spec, revision, built)
            return place_of(engine.state, built) if isinstance(built, Surface) else None

        return _Standing(spec, built, await self.job.run(keep))


Surfaces = Annotated[SurfaceAccess, Depends()]


def _plan(engine: Engine, spec: SurfaceSpec) -> tuple[Revision, Callable[[], Built] | None]:
    state = engine.state
    revision, kept = job_surfaces.revision_of(state, spec), job_surfaces.kept_surface(state, spec)
    if kept is not None:
        return revision, lambda: kept
    is_large = len(state.readings) + len(state.points) + len(state.sent_points) > MOST_POINTS_HERE
    is_apart = is_large and not spec.mesh and engine.journal is not None
    return revision, None if is_apart else job_surfaces.surface_recipe(state, spec)


def _from_store(job: Path, spec: SurfaceSpec) -> list[Built]:
    """Build a surface from a snapshot. It comes back in a list, since a bare refusal would be raised."""
    return [job_surfaces.surface_recipe(snapshot_of(job).state, spec)()]


@router.get("/surfaces", response_model=list[SurfaceRow])
async def every_surface(surfaces: Surfaces) -> Response:
    """List the job's surfaces, defined and imported, each with its problems."""
    specs = await surfaces.job.run(lambda engine: list(engine.state.designs.surfaces.values()))
    return as_json([await asyncio.to_thread(surface_row, *await surfaces.of(spec)) for spec in specs])


@router.get("/surfaces/names", response_model=SurfaceNames)
async def surface_names(job: Job) -> Response:
    """List the surfaces' names, without building any."""
    return await job.answer(lambda engine: SurfaceNames(names=list(engine.state.designs.surfaces)))


@router.post("/surfaces", response_model=DefinedSurface)
async def define_surface(
    surfaces: Surfaces,
    body: SurfaceDefinition,
    update: Annotated[bool, Query(description="Replace an imported surface of that name")] = False,
    ahead: Annotated[bool, Query(description="Store it although it has too few points as yet")] = False,
    reason: Text = "",
) -> Response:
    """Define a surface of the job's ground points and breaklines, or define one anew."""
    standing = await surfaces.of(SurfaceSpec.model_validate(body.given()))
    spec, built, _ = standing
    if isinstance(built, UserError) and not (ahead and isinstance(built, TooFewPoints)):
        usable(built)

    def store(engine: Engine) -> Effect:
        old = engine.state.designs.surfaces.get(spec.name)
        may_replace = update or (old is not None and old.mesh is None)
        return put_designs(engine, Designs(surfaces=(spec,)), update=may_replace, reason=reason)

    row = await asyncio.to_thread(surface_row, *standing)
    return as_json(DefinedSurface(effect=await surfaces.job.run(store), surface=row))


@router.delete("/surfaces", response_model=Corrected)
async def remove_surface(job: Job, name: Name, reason: Text = "") -> Response:
    """Take a surface out of the job. Its points stay."""
    return await job.answer(lambda engine: Corrected(effect=remove_design(engine, "surfaces", name, reason)))


@router.get("/surfaces/height", response_model=SurfaceHeight)
async def height_on_surface(surfaces: Surfaces, name: Name, east: Number, north: Number) -> Response:
    """Give a surface's height at a place, or 404 outside it."""
    surface = usable((await surfaces.named(name)).built)
    return await surfaces.job.answer(lambda engine: surface_height(engine.state, surface, east, north))


@router.get("/surfaces/map", response_model=SurfaceMap)
async def surface_on_map(surfaces: Surfaces, name: Name, interval: _Interval = None) -> Response:
    """Give a surface's outline, contours and problems in the map's x and y."""
    return await _drawn(await surfaces.named(name), interval)


@router.post("/surfaces/preview", response_model=SurfaceMap)
async def preview_surface(surfaces: Surfaces, body: SurfaceDefinition, interval: _Interval = None) -> Response:
    """Draw the surface that a definition would give, and store nothing."""
    standing = await surfaces.of(SurfaceSpec.model_validate(body.given()))
    if not isinstance(standing.built, TooFewPoints):
        usable(standing.built)
    return await _drawn(standing, interval)


async def _drawn(standing: _Standing, interval: float | None) -> Response:
    return await asyncio.to_thread(lambda: as_json(surface_map(*standing, interval)))


@router.post("/office/volume", response_model=VolumeReport)
async def volume(office: Office, body: VolumeRequest) -> Response:
    """Compute cut and fill. Its downloads are `report.html`, and the cut-and-fill map as `map.svg`."""
    return await office.answer(partial(_volume, request=body))


def _volume(job: Path, request: VolumeRequest) -> Outcome[VolumeReport]:
    from collector.office.volume import measure_volume

    return measure_volume(snapshot_of(job), job.stem, request)
