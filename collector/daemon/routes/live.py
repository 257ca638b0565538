"""Routes of the running instrument: status, events and measuring."""

import asyncio
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import Header, Query, Request, Response
from fastapi.responses import StreamingResponse

from collector.daemon.no_job import no_job_status
from collector.daemon.routes.access import Access, Job, Seen, as_json
from collector.daemon.routes.audiences import audience_of
from collector.daemon.routes.open_service import open_service
from collector.daemon.routes.router import Router
from collector.daemon.streams import MAX_STREAMS, Streams
from collector.engine import next_reading
from collector.engine.engine import Engine
from collector.engine.stakeout import guiding
from collector.engine.views import rows
from collector.errors import Conflict, UserError
from collector.fields import Spec
from collector.job.actions.kinds import NextShotValues
from collector.job.state.next_shot import ONCE
from collector.messages import message
from collector.reports.results.events import EventData
from collector.reports.results.jobs import NoJobStatus
from collector.reports.results.shots import NoShot, ShotRow, StillMeasuring
from collector.reports.results.status import Status, TrackingSwitch
from drivers import dialogue

router = Router()

Wait = Annotated[float, Query(ge=0, le=300, description="Seconds to wait for the instrument before answering 202")]


class EventStream(StreamingResponse):
    """An answer of server-sent events."""

    media_type = "text/event-stream"


@router.get("/status", response_model=Status | NoJobStatus)
async def status(request: Request) -> Response:
    """Give the status of the link, the job and its storing. It has no `job` while none is open."""
    while service := await open_service(request):
        try:
            return await Access(request, service).answer(lambda engine: service.status())
        except Conflict:
            if service is await open_service(request):  # or else the job was left just then
                raise
    return as_json(no_job_status())


@router.get("/events", response_class=EventStream, responses={200: {"model": EventData}})
async def events(request: Request, last_event_id: Annotated[int | None, Header(ge=0, le=2**62)] = None) -> Response:
    """Send events as they happen. With `Last-Event-ID`, first send every shot after that one."""
    await open_service(request)
    streams: Streams = request.app.state.streams
    if streams.full:
        raise Conflict(
            message(
                "requests.too_many_streams",
                "{most} clients are following the events already: close one",
                most=MAX_STREAMS,
            )
        )
    return EventStream(streams.follow(last_event_id, partial(audience_of, request.scope)))


class Measure(Seen, NextShotValues):
    """A request for a shot, with what that reading is."""

    distance: bool = True


@router.post("/measure", response_model=ShotRow | NoShot, responses={202: {"model": StillMeasuring}})
async def measure(job: Job, body: Measure | None = None, wait: Wait = 2) -> Response:
    """Ask the instrument for a shot. Answers with its row, or with 202 while it is still measuring."""
    body = body or Measure()
    request = dialogue.Request("measure" if body.distance else "angles")
    coming = {key: value for key, value in body.without_seen().items() if key != "distance"}

    def ask(engine: Engine) -> "Future[int | None]":
        job.service.instrument.check_ready(request)
        next_reading.check_unchanged(engine, body.after_shot, body.setup_id)
        if coming:
            next_reading.set_next(engine, NextShotValues.model_validate(coming), is_linked=True)
        asked = job.service.instrument.ask(request)
        if coming.keys() & set(ONCE):
            asked.add_done_callback(lambda done: _forget_once(engine) if done.exception() else None)
        return asked

    return await _outcome(job, await job.run(ask, changes=True), wait)


def _forget_once(engine: Engine) -> None:
    """Drop what was said of a reading that never came, so that it does not land on another."""
    with suppress(UserError):
        next_reading.drop_armed(engine)


async def _outcome(job: Job, asked: "Future[int | None]", wait: float) -> Response:
    waiting = asyncio.wrap_future(asked)
    waiting.add_done_callback(lambda done: done.exception())  # a late failure is shown in the status
    await asyncio.wait([waiting], timeout=wait)
    if not waiting.done():
        return as_json(StillMeasuring(busy=True), 202)
    shot = waiting.result()
    return await job.answer(lambda engine: rows.shot_row(engine, shot) if shot else NoShot())


@router.post("/stakeout/turn", response_model=ShotRow | NoShot, responses={202: {"model": StillMeasuring}})
async def turn(job: Job, wait: Wait = 2) -> Response:
    """Turn a motorised instrument to the target. Nothing else ever moves it."""

    def ask(engine: Engine) -> "Future[int | None]":
        aim = guiding.aim(engine.state)
        return job.service.instrument.ask(dialogue.Request("turn", aim.hz, aim.zenith))

    return await _outcome(job, await job.run(ask, changes=True), wait)


class Tracking(Spec):
    """Whether to measure again and again."""

    on: bool


@router.put("/stakeout/tracking", response_model=TrackingSwitch)
async def track(job: Job, body: Tracking) -> Response:
    """Measure again and again, until told to stop or the stakeout ends."""

    def switch(engine: Engine) -> TrackingSwitch:
        if body.on and not job.service.tracking:
            guiding.aim(engine.state)
            job.service.instrument.check_ready(dialogue.Request("measure"))
        job.service.tracking = body.on
        return {"tracking": body.on}

    return await job.answer(switch, changes=True)
