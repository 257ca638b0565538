"""Finds the job that a request means, when the open job may be changing, or there may be none."""

import asyncio

from fastapi import Request

from collector.daemon.service import Service
from collector.errors import Changed, Conflict
from collector.messages import message

NO_JOB = message("jobs.none_open", "No job is open. Open one, or make a new one.")
SEEN_JOB = "collector-job"  # the header in which a client gives the `job_id` that it shows


async def open_service(request: Request) -> Service | None:
    """Give the open job's service, once any change of job is over."""
    state = request.app.state
    while getattr(state, "is_changing", False):
        await asyncio.sleep(0.01)
    service: Service | None = state.service
    return service


async def needed_service(request: Request) -> Service:
    """Give the open job's service. Refuse if there is none, or if the client still shows another job."""
    service = await open_service(request)
    if service is None:
        raise Conflict(NO_JOB)
    seen, journal = request.headers.get(SEEN_JOB), service.engine.journal
    if seen and journal and seen != journal.id:
        raise Changed(message("jobs.other_open", "Another job has been opened meanwhile. Look at it, and try again."))
    return service
