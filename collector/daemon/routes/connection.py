"""Routes that choose the instrument's port, and show what comes from it."""

import asyncio

from fastapi import APIRouter, Response

from collector.daemon.instrument import check_port
from collector.daemon.routes.access import Job, as_json
from collector.engine.corrections import Json
from collector.engine.engine import Engine
from collector.engine.views.rows import without_unknowns
from collector.job.actions.kinds import ChooseConnection
from collector.job.schema import Connection
from collector.reports.results.instrument import ConnectionChoices, InstrumentConnection
from collector.reports.results.status import Status
from drivers.catalog import MODELS
from drivers.diagnosis import show_bytes
from drivers.links import list_ports

router = APIRouter()


@router.get("/ports", response_model=ConnectionChoices)
async def ports() -> Response:
    """This computer's serial ports, none of which is opened, and the models."""
    models = [{"name": m.name, "title": m.title, "line": m.line._asdict()} for m in MODELS.values()]
    return as_json({"ports": [port._asdict() for port in await asyncio.to_thread(list_ports)], "models": models})


@router.get("/instrument", response_model=InstrumentConnection)
async def instrument(job: Job) -> Response:
    """The connection as it was `chosen`, the `line` settings in force, and the `recent` bytes, a line each."""

    def report(engine: Engine) -> Json:
        live = job.service.instrument
        return {
            "chosen": without_unknowns(live.spec.connection()),
            "line": live.spec.line._asdict(),
            "recent": [show_bytes(line) for line in live.recent.splitlines(keepends=True)],
        } | ({"on_silence": MODELS[live.spec.model].on_silence} if live.spec.model else {})

    return await job.answer(report)


@router.put("/instrument", response_model=Status)
async def connect(job: Job, body: Connection) -> Response:
    """Lasts in the job, until the job file's connection is edited. Answers with the status."""
    live = job.service.instrument

    def leave(engine: Engine) -> None:
        check_port(body.port)
        engine.apply(ChooseConnection(connection=body))
        live.disconnect()

    def join(engine: Engine) -> Json:
        live.connect(engine.state.instrument)
        return job.service.status()

    # In two steps, so that the last bytes of the old link are decoded in between.
    await job.run(leave)
    return await job.answer(join, changes=True)
