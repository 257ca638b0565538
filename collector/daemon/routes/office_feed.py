"""Routes with which a crew reviews what its office has sent, and sees the other crews' stakes."""

from fastapi import Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine.crews import feed_answers
from collector.engine.crews.feed_changes import office_changes
from collector.engine.crews.feed_stakes import others_on_map
from collector.engine.views.units import units
from collector.fields import Many, Name, Spec, Text
from collector.job.actions.office_kinds import ThingKey, ThingKind
from collector.reports.results.effect import Corrected
from collector.reports.results.office_changes import OfficeChanges, OthersStake

router = Router()


class ChosenThing(Spec):
    """One of the office's things."""

    kind: ThingKind
    name: Name


class ChosenChanges(Spec):
    """Some changes, or by default all that wait. With `revision`, refused if the office has sent more since."""

    things: Many[ChosenThing] | None = None
    revision: Text | None = None

    @property
    def named(self) -> list[ThingKey] | None:
        return None if self.things is None else [(thing.kind, thing.name) for thing in self.things]


ALL = ChosenChanges()


@router.get("/feed", response_model=OfficeChanges)
async def list_office_changes(job: Job) -> Response:
    """List the office's changes that wait for this crew, and those that it has declined."""
    return await job.answer(lambda engine: office_changes(engine.state))


@router.post("/feed/preview", response_model=Corrected)
async def preview_office_changes(job: Job, body: ChosenChanges = ALL) -> Response:
    """Say what accepting would do to the job's shots and points. Nothing is stored."""
    return await job.answer(lambda engine: Corrected(effect=feed_answers.preview(engine, body.named, body.revision)))


@router.post("/feed/accept", response_model=Corrected)
async def accept_office_changes(job: Job, body: ChosenChanges = ALL) -> Response:
    """Take the office's versions, as one entry."""
    return await job.answer(lambda engine: Corrected(effect=feed_answers.accept(engine, body.named, body.revision)))


@router.post("/feed/keep", response_model=Corrected)
async def decline_office_changes(job: Job, body: ChosenChanges = ALL) -> Response:
    """Keep this job's own versions, until the office changes those things again."""
    return await job.answer(lambda engine: Corrected(effect=feed_answers.keep_own(engine, body.named, body.revision)))


@router.get("/staked/others", response_model=list[OthersStake])
async def list_others_stakes(job: Job) -> Response:
    """Give the map's places of the stakes that other crews have set within tolerance."""
    return await job.answer(lambda engine: others_on_map(engine.state, units(engine)["length"]))
