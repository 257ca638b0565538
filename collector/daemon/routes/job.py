"""Routes that read and correct the job: shots, points, setups and settings."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Response
from pydantic import BeforeValidator, FailFast

from collector.daemon.routes.access import Job, Seen, as_json
from collector.engine import corrections, importing, next_reading
from collector.engine.corrections import Json
from collector.engine.engine import Engine
from collector.engine.views import rows, setup_list
from collector.engine.views import status as reports
from collector.fields import Count, Name, Spec, Text
from collector.job.actions import kinds as actions
from collector.reports.results.checks import CheckRow, TraverseRow
from collector.reports.results.effect import Corrected
from collector.reports.results.history import HistoryEntry
from collector.reports.results.points import PointRow
from collector.reports.results.settings import SettingsInForce
from collector.reports.results.setups import AddedSetup, SetupRow
from collector.reports.results.shots import CorrectedShot, ShotRow
from collector.survey.spec import PointSpec, PointValues, Settings, SetupSpec, SetupValues

router = APIRouter()

PAGE = 1000  # shots fetched at a time, so that capture goes on in between

Number = Annotated[int, Path(ge=1, le=2**31)]
SeenId = Annotated[str | None, Query(alias="id", max_length=100, description="The `id` that the setup must have")]


class Reasoned(Spec):
    reason: Text = ""

    def changes(self) -> Json:
        return {key: value for key, value in self.given().items() if key != "reason"}


class ShotPatch(Reasoned, actions.ShotChanges):
    pass


class NewReading(Seen, next_reading.TypedReading):
    pass


class PointPatch(Reasoned, PointValues):
    pass


class NewSetup(Reasoned, SetupSpec):
    pass


class SetupPatch(Reasoned, SetupValues):
    station: Name = "?"


class SettingsPatch(Reasoned, Settings):
    pass


class ConfirmRequest(Reasoned):
    setup: Count | None = None
    use: Literal["job", "instrument"] = "job"
    seen: Text | None = None  # the setup's `confirm.seen`, as the user was shown it


class Undoing(Reasoned):
    entry: Count | None = None


@router.get("/shots", response_model=list[ShotRow])
async def shots(
    job: Job, after: Annotated[int, Query(ge=0)] = 0, limit: Annotated[int, Query(ge=0)] = 1000
) -> Response:
    found: list[Json] = []

    def next_page(engine: Engine) -> list[Json]:
        return rows.shots_after(engine.state, after + len(found), min(PAGE, limit - len(found)))

    while len(page := await job.run(next_page)) == PAGE:
        found += page
    found += page
    return as_json(found)


@router.post("/shots", response_model=ShotRow)
async def add_shot(job: Job, reading: NewReading) -> Response:
    def add(engine: Engine) -> Json:
        next_reading.check_unchanged(engine, reading.after_shot, reading.setup_id)
        return rows.shot_row(engine, next_reading.add_reading(engine, reading))

    return await job.answer(add)


@router.patch("/shots/{shot}", response_model=CorrectedShot)
async def edit_shots(
    job: Job,
    shot: Annotated[str, Path(pattern=r"^[0-9]{1,9}(-[0-9]{1,9})?$", description="12, or 12-30")],
    body: ShotPatch,
) -> Response:
    """Answers with the first shot's row, and the correction's `effect`."""
    first, last = int(shot.split("-")[0]), int(shot.split("-")[-1])

    def edit(engine: Engine) -> Json:
        effect = corrections.edit_shots(engine, first, last, actions.ShotChanges(**body.changes()), body.reason)
        return rows.shot_row(engine, first) | {"effect": effect}

    return await job.answer(edit)


@router.get("/points", response_model=list[PointRow])
async def points(job: Job, search: str = "", limit: Annotated[int | None, Query(ge=0, le=2**31)] = None) -> Response:
    return await job.answer(lambda engine: rows.point_rows(engine.state, search, limit))


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


@router.post("/points", response_model=Corrected)
async def add_points(
    job: Job,
    body: Annotated[list[PointSpec], FailFast(), BeforeValidator(_as_list)],
    update: bool = False,
    reason: Text = "",
) -> Response:
    """One point, or an array that is taken whole or not at all."""
    return await job.answer(lambda engine: {"effect": importing.add_points(engine, body, update=update, reason=reason)})


@router.patch("/points/{name:path}", response_model=Corrected)
async def edit_point(job: Job, name: str, body: PointPatch) -> Response:
    return await job.answer(
        lambda engine: {"effect": corrections.edit_point(engine, name, body.changes(), body.reason)}
    )


@router.get("/setups", response_model=list[SetupRow])
async def setups(job: Job) -> Response:
    return await job.answer(lambda engine: reports.setups(engine.state))


@router.post("/setups", response_model=AddedSetup)
async def add_setup(job: Job, body: NewSetup, force: bool = False) -> Response:
    def add(engine: Engine) -> Json:
        effect = corrections.add_setup(engine, SetupSpec(**body.changes()), body.reason, force=force)
        survey = engine.state.survey
        setup = survey.setups[
            survey.setup_index_of(survey.readings.index_of(body.first_shot or len(survey.readings) + 1))
        ]
        return setup_list.setup_summary(engine.state, setup) | {"effect": effect}

    return await job.answer(add)


@router.patch("/setups/{number}", response_model=Corrected)
async def edit_setup(job: Job, number: Number, body: SetupPatch, seen_id: SeenId = None) -> Response:
    return await job.answer(
        lambda engine: {"effect": corrections.edit_setup(engine, number, body.changes(), body.reason, seen_id)}
    )


@router.delete("/setups/{number}", response_model=Corrected)
async def remove_setup(job: Job, number: Number, reason: Text = "", seen_id: SeenId = None) -> Response:
    return await job.answer(lambda engine: {"effect": corrections.remove_setup(engine, number, reason, seen_id)})


@router.post("/reorient", response_model=Corrected)
async def reorient(job: Job, body: actions.Reorient) -> Response:
    return await job.answer(lambda engine: {"effect": corrections.reorient(engine, body)})


@router.post("/confirm", response_model=Corrected)
async def confirm(job: Job, body: ConfirmRequest | None = None) -> Response:
    choice = body or ConfirmRequest()
    return await job.answer(
        lambda engine: {"effect": corrections.confirm(engine, choice.setup, choice.use, choice.reason, choice.seen)}
    )


@router.get("/settings", response_model=SettingsInForce)
async def settings(job: Job) -> Response:
    return await job.answer(lambda engine: engine.state.settings.model_dump(mode="json", exclude_none=True))


@router.patch("/settings", response_model=Corrected)
async def change_settings(job: Job, body: SettingsPatch) -> Response:
    values = Settings(**body.changes())
    return await job.answer(lambda engine: {"effect": corrections.change_settings(engine, values, body.reason)})


@router.post("/undo", response_model=Corrected)
async def undo(job: Job, body: Undoing | None = None) -> Response:
    choice = body or Undoing()
    return await job.answer(lambda engine: {"effect": corrections.undo(engine, choice.entry, choice.reason)})


@router.get("/checks", response_model=list[CheckRow])
async def checks(job: Job) -> Response:
    return await job.answer(lambda engine: reports.checks(engine.state))


@router.get("/traverses", response_model=list[TraverseRow])
async def traverses(job: Job) -> Response:
    return await job.answer(lambda engine: reports.traverses(engine.state))


@router.get("/history", response_model=list[HistoryEntry])
async def history(job: Job) -> Response:
    return await job.answer(lambda engine: reports.history(engine.state))
