"""Routes of a stakeout: choosing a target, guidance to it, and storing the stake."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from fastapi import Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.daemon.routes.surfaces import Surfaces
from collector.engine.engine import Engine
from collector.engine.stakeout import guiding, staking
from collector.engine.views import rows
from collector.errors import Conflict
from collector.fields import Count, Height, Name, Spec, Text
from collector.reports.results.shots import ShotRow
from collector.reports.results.stakeout import Guidance, StakedRow
from collector.survey.stakeout.request import StakeoutSpec

router = Router()


class AtTarget(Spec):
    """A request that is refused if the target is no longer the one that the user saw."""

    target: Text | None = None  # as in the guidance

    @property
    def seen(self) -> staking.SeenStake:
        return staking.SeenStake(self.target)


class DesignHeight(AtTarget):
    """A height for the stake, or the choice to judge in plan alone."""

    h: Height | None = None
    elevation: Height | None = None
    plan_only: bool | None = None

    @property
    def height(self) -> dict[str, float] | None:
        """Give the typed height, which is empty to clear it, or None to leave it as it is."""
        if self.plan_only is not None and not self.model_fields_set & {"h", "elevation"}:
            return None
        if self.h is not None:
            return {"h": self.h}
        return {} if self.elevation is None else {"elevation": self.elevation}


class Stepping(AtTarget):
    """Which stake to go to."""

    to: staking.Step = "next"


class Keeping(AtTarget):
    """The reading to keep, and its name."""

    name: Name | None = None
    shot: Count | None = None  # as in the guidance

    @property
    def seen(self) -> staking.SeenStake:
        return staking.SeenStake(self.target, self.shot)


class Storing(Keeping):
    """The reading to store, and its name."""

    force: bool = False  # even if the reading is out of tolerance, or old


async def _guided(job: Job, work: Callable[[Engine], object]) -> Response:
    def guide(engine: Engine) -> object:
        work(engine)
        return job.service.guidance()

    return await job.answer(guide)


@router.get("/stakeout", response_model=Guidance)
async def guidance(job: Job) -> Response:
    """Give the way to the target, or `{}` while nothing is being staked."""
    return await job.answer(lambda engine: job.service.guidance())


@router.put("/stakeout", response_model=Guidance)
async def start(job: Job, surfaces: Surfaces, body: StakeoutSpec, force: bool = False) -> Response:
    """Begin a stakeout. `force` takes a chainage that is far off the ends of the line."""
    if body.surface:
        await surfaces.named(body.surface)  # built here, so that the engine's thread finds it ready
    return await _guided(job, lambda engine: staking.start(engine, body, force=force))


@router.patch("/stakeout", response_model=Guidance)
async def set_height(job: Job, body: DesignHeight) -> Response:
    """Give this stake a design height, or change how the stakeout is judged."""
    return await _guided(job, lambda engine: staking.amend(engine, body.height, body.plan_only, body.seen))


@router.delete("/stakeout", response_model=Guidance)
async def stop(job: Job) -> Response:
    """End the stakeout. A reading that was asked for as a trial is waited for, so that it does not arrive as a shot."""

    def stop_tracking(engine: Engine) -> "Future[int | None] | None":
        job.service.tracking = False
        return job.service.instrument.awaited if engine.state.staking.design else None

    if awaited := await job.run(stop_tracking):
        with suppress(Conflict):
            await asyncio.wrap_future(awaited)
    return await _guided(job, staking.stop)


@router.post("/stakeout/step", response_model=Guidance)
async def step(job: Job, body: Stepping | None = None) -> Response:
    """Go to the next, the previous or the nearest stake."""
    choice = body or Stepping()
    return await _guided(job, lambda engine: staking.step(engine, choice.to, choice.seen))


@router.post("/stakeout/store", response_model=ShotRow)
async def store(job: Job, body: Storing | None = None) -> Response:
    """Store the last reading as the as-staked point, and give its row."""
    choice = body or Storing()
    return await job.answer(
        lambda engine: rows.shot_row(engine, staking.store(engine, choice.name, force=choice.force, seen=choice.seen))
    )


@router.post("/stakeout/keep", response_model=ShotRow)
async def keep(job: Job, body: Keeping | None = None) -> Response:
    """Keep the last reading as an ordinary shot, and give its row."""
    choice = body or Keeping()
    return await job.answer(lambda engine: rows.shot_row(engine, staking.keep(engine, choice.name, choice.seen)))


@router.get("/staked", response_model=list[StakedRow])
async def staked(job: Job) -> Response:
    """List the stored stakes."""
    return await job.answer(lambda engine: guiding.staked_rows(engine.state))
