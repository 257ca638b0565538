"""Routes of a stakeout: choosing a target, guidance to it, and storing the stake."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from fastapi import APIRouter, Response

from collector.daemon.api.access import Job
from collector.engine import reports, rows, staking
from collector.engine.corrections import Json
from collector.engine.engine import Engine
from collector.errors import Conflict
from collector.fields import Height, Name, Spec
from collector.survey.stakeout_spec import StakeoutSpec

router = APIRouter()


class DesignHeight(Spec):
    h: Height | None = None
    elevation: Height | None = None


class Stepping(Spec):
    to: staking.Step = "next"


class Keeping(Spec):
    name: Name | None = None


class Storing(Keeping):
    force: bool = False  # even out of tolerance


async def _guided(job: Job, work: Callable[[Engine], object]) -> Response:
    def guide(engine: Engine) -> Json:
        work(engine)
        return job.service.guidance()

    return await job.answer(guide)


@router.get("/stakeout")
async def guidance(job: Job) -> Response:
    return await job.answer(lambda engine: job.service.guidance())


@router.put("/stakeout")
async def start(job: Job, body: StakeoutSpec) -> Response:
    return await _guided(job, lambda engine: staking.start(engine, body))


@router.patch("/stakeout")
async def set_height(job: Job, body: DesignHeight) -> Response:
    return await _guided(job, lambda engine: staking.set_height(engine, body.h, body.elevation))


@router.delete("/stakeout")
async def stop(job: Job) -> Response:
    """A reading that was asked for as a trial is waited for, so that it does not arrive as a shot."""

    def stop_tracking(engine: Engine) -> "Future[int | None] | None":
        job.service.tracking = False
        return job.service.instrument.awaited if engine.state.staking.design else None

    if awaited := await job.run(stop_tracking):
        with suppress(Conflict):
            await asyncio.wrap_future(awaited)
    return await _guided(job, staking.stop)


@router.post("/stakeout/step")
async def step(job: Job, body: Stepping | None = None) -> Response:
    return await _guided(job, lambda engine: staking.step(engine, (body or Stepping()).to))


@router.post("/stakeout/store")
async def store(job: Job, body: Storing | None = None) -> Response:
    """Answers with the as-staked point's row."""
    choice = body or Storing()
    return await job.answer(
        lambda engine: rows.shot_row(engine, staking.store(engine, choice.name, force=choice.force))
    )


@router.post("/stakeout/keep")
async def keep(job: Job, body: Keeping | None = None) -> Response:
    return await job.answer(lambda engine: rows.shot_row(engine, staking.keep(engine, (body or Keeping()).name)))


@router.get("/staked")
async def staked(job: Job) -> Response:
    return await job.answer(lambda engine: reports.staked(engine.state))
