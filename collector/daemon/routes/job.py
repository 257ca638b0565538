"""Routes that read and correct the job: shots, points, setups and settings."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import Path, Query, Response
from pydantic import BeforeValidator, FailFast

from collector.daemon.routes.access import CrewJob, Job, Seen, as_json
from collector.daemon.routes.router import Router
from collector.engine import corrections, importing, next_reading
from collector.engine.crews.crew_engine import with_crew
from collector.engine.engine import Engine
from collector.engine.views import checks as check_lists
from collector.engine.views import rows, setup_list
from collector.engine.views.history import history as history_of
from collector.fields import Count, Name, Spec, Text
from collector.job.actions import kinds as actions
from collector.reports.results.checks import CheckRow, TraverseRow
from collector.reports.results.effect import Corrected, Effect
from collector.reports.results.history import HistoryEntry
from collector.reports.results.points import PointRow
from collector.reports.results.settings import SettingsInForce
from collector.reports.results.setups import AddedSetup, SetupRow
from collector.reports.results.shots import CorrectedShot, ShotRow
from collector.survey.spec import PointSpec, PointValues, Settings, SetupSpec, SetupValues

router = Router()

PAGE = 1000  # shots fetched at a time, so that capture goes on in between

Number = Annotated[int, Path(ge=1, le=2**31)]
SeenId = Annotated[str | None, Query(alias="id", max_length=100, description="The `id` that the setup must have")]


class Reasoned(Spec):
    """A correction, with the reason that the history keeps."""

    reason: Text = ""

    def changes(self) -> dict[str, Any]:
        """Return the values that were given, without the reason."""
        return {key: value for key, value in self.given().items() if key != "reason"}


class ShotPatch(Reasoned, actions.ShotChanges):
    """Changes to a shot, or to a range of shots."""


class NewReading(Seen, next_reading.TypedReading):
    """A typed reading, and what the user saw of the job."""


class PointPatch(Reasoned, PointValues):
    """Changes to a given point."""


class NewSetup(Reasoned, SetupSpec):
    """A setup to add."""


class SetupPatch(Reasoned, SetupValues):
    """Changes to a setup."""

    station: Name = "?"


class SettingsPatch(Reasoned, Settings):
    """Changes to the job's settings."""


class ConfirmRequest(Reasoned):
    """Which setup to confirm, by default the current one, and whose values hold."""

    setup: Count | None = None
    use: Literal["job", "instrument"] = "job"
    seen: Text | None = None  # the setup's `confirm.seen`, as the user was shown it


class Undoing(Reasoned):
    """Which entry to undo, by default the latest."""

    entry: Count | None = None


async def _corrected(job: Job, correct: Callable[[Engine], Effect]) -> Response:
    return await job.answer(lambda engine: Corrected(effect=correct(engine)))


@router.get("/shots", response_model=list[ShotRow])
async def shots(
    job: CrewJob, after: Annotated[int, Query(ge=0)] = 0, limit: Annotated[int, Query(ge=0)] = 1000
) -> Response:
    """List the shots that follow the number `after`."""
    found: list[ShotRow] = []

    def next_page(engine: Engine) -> list[ShotRow]:
        return with_crew(engine, rows.shots_after(engine.state, after + len(found), min(PAGE, limit - len(found))))

    while len(page := await job.run(next_page)) == PAGE:
        found += page
    found += page
    return as_json(found)


@router.post("/shots", response_model=ShotRow)
async def add_shot(job: Job, reading: NewReading) -> Response:
    """Add a typed reading, and give its row."""

    def add(engine: Engine) -> ShotRow:
        next_reading.check_unchanged(engine, reading.after_shot, reading.setup_id)
        return rows.shot_row(engine, next_reading.add_reading(engine, reading))

    return await job.answer(add)


@router.patch("/shots/{shot}", response_model=CorrectedShot)
async def edit_shots(
    job: CrewJob,
    shot: Annotated[str, Path(pattern=r"^[0-9]{1,9}(-[0-9]{1,9})?$", description="12, or 12-30")],
    body: ShotPatch,
) -> Response:
    """Correct a shot or a range of shots. Give the first one's row, with the correction's `effect`."""
    first, last = int(shot.split("-")[0]), int(shot.split("-")[-1])

    def edit(engine: Engine) -> CorrectedShot:
        effect = corrections.edit_shots(engine, first, last, actions.ShotChanges(**body.changes()), body.reason)
        return {**with_crew(engine, [rows.shot_row(engine, first)])[0], "effect": effect}

    return await job.answer(edit)


@router.get("/points", response_model=list[PointRow])
async def points(job: Job, search: str = "", limit: Annotated[int | None, Query(ge=0, le=2**31)] = None) -> Response:
    """List the points that have `search` in their name or code."""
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
    """Add one point, or an array that is taken whole or not at all."""
    return await _corrected(job, lambda engine: importing.add_points(engine, body, update=update, reason=reason))


@router.patch("/points/{name:path}", response_model=Corrected)
async def edit_point(job: Job, name: str, body: PointPatch) -> Response:
    """Correct a given point."""
    return await _corrected(job, lambda engine: corrections.edit_point(engine, name, body.changes(), body.reason))


@router.get("/setups", response_model=list[SetupRow])
async def setups(job: CrewJob) -> Response:
    """List the setups, with their positions and problems."""
    return await job.answer(lambda engine: setup_list.setups(engine.state))


@router.post("/setups", response_model=AddedSetup)
async def add_setup(job: CrewJob, body: NewSetup, force: bool = False) -> Response:
    """Add a setup. One that names unknown points needs `force`."""

    def add(engine: Engine) -> AddedSetup:
        effect = corrections.add_setup(engine, SetupSpec(**body.changes()), body.reason, force=force)
        survey = engine.state.survey
        setup = survey.setups[
            survey.setup_index_of(survey.readings.index_of(body.first_shot or len(survey.readings) + 1))
        ]
        return {**setup_list.setup_summary(engine.state, setup), "effect": effect}

    return await job.answer(add)


@router.patch("/setups/{number}", response_model=Corrected)
async def edit_setup(job: CrewJob, number: Number, body: SetupPatch, seen_id: SeenId = None) -> Response:
    """Correct a setup."""
    return await _corrected(
        job, lambda engine: corrections.edit_setup(engine, number, body.changes(), body.reason, seen_id)
    )


@router.delete("/setups/{number}", response_model=Corrected)
async def remove_setup(job: CrewJob, number: Number, reason: Text = "", seen_id: SeenId = None) -> Response:
    """Remove a setup."""
    return await _corrected(job, lambda engine: corrections.remove_setup(engine, number, reason, seen_id))


@router.post("/reorient", response_model=Corrected)
async def reorient(job: CrewJob, body: actions.Reorient) -> Response:
    """Orient the station anew, on a shot of a known point."""
    return await _corrected(job, lambda engine: corrections.reorient(engine, body))


@router.post("/confirm", response_model=Corrected)
async def confirm(job: CrewJob, body: ConfirmRequest | None = None) -> Response:
    """Settle what is in doubt about a setup."""
    choice = body or ConfirmRequest()
    return await _corrected(
        job, lambda engine: corrections.confirm(engine, choice.setup, choice.use, choice.reason, choice.seen)
    )


@router.get("/settings", response_model=SettingsInForce)
async def settings(job: Job) -> Response:
    """Give the settings in force."""
    return await job.answer(lambda engine: engine.state.settings.model_dump(mode="json", exclude_none=True))


@router.patch("/settings", response_model=Corrected)
async def change_settings(job: Job, body: SettingsPatch) -> Response:
    """Change some of the job's settings."""
    values = Settings(**body.changes())
    return await _corrected(job, lambda engine: corrections.change_settings(engine, values, body.reason))


@router.post("/undo", response_model=Corrected)
async def undo(job: Job, body: Undoing | None = None) -> Response:
    """Undo an entry of the history."""
    choice = body or Undoing()
    return await _corrected(job, lambda engine: corrections.undo(engine, choice.entry, choice.reason))


@router.get("/checks", response_model=list[CheckRow])
async def checks(job: CrewJob) -> Response:
    """List the checks, each with how far it missed."""
    return await job.answer(lambda engine: check_lists.checks(engine.state))


@router.get("/traverses", response_model=list[TraverseRow])
async def traverses(job: CrewJob) -> Response:
    """List the traverses, with their misclosures as measured."""
    return await job.answer(lambda engine: check_lists.traverses(engine.state))


@router.get("/history", response_model=list[HistoryEntry])
async def history(job: Job) -> Response:
    """List the corrections."""
    return await job.answer(lambda engine: history_of(engine.state))
