"""Routes that choose the instrument's port, and show what comes from it."""

import asyncio
from typing import cast

from fastapi import Response

from collector.daemon.application.line_search import line_values
from collector.daemon.instrument import check_port
from collector.daemon.routes.access import Job, as_json
from collector.daemon.routes.router import Router
from collector.engine.engine import Engine
from collector.job.actions.kinds import ChooseConnection
from collector.job.schema import Connection
from collector.reports.results.instrument import (
    ChosenConnection,
    ConnectionChoices,
    InstrumentConnection,
    ModelChoice,
    PortChoice,
)
from collector.reports.results.status import Status
from collector.reports.results.unknowns import without_unknowns
from drivers.catalog import MODELS
from drivers.diagnosis import show_bytes
from drivers.links import list_ports

router = Router()


@router.get("/ports", response_model=ConnectionChoices)
async def ports() -> Response:
    """List this computer's serial ports, without opening any, and the models of instrument."""
    found = [cast(PortChoice, port._asdict()) for port in await asyncio.to_thread(list_ports)]
    models = [ModelChoice(name=m.name, title=m.title, line=line_values(m.line)) for m in MODELS.values()]
    return as_json(ConnectionChoices(ports=found, models=models))


@router.get("/instrument", response_model=InstrumentConnection)
async def instrument(job: Job) -> Response:
    """Give the connection as it was `chosen`, the `line` settings in force, and the `recent` bytes, a line each."""

    def report(engine: Engine) -> InstrumentConnection:
        live = job.service.instrument
        connection = InstrumentConnection(
            chosen=without_unknowns(cast(ChosenConnection, live.spec.connection())),
            line=line_values(live.spec.line),
            recent=[show_bytes(line) for line in live.recent.splitlines(keepends=True)],
        )
        if live.spec.model:
            connection["on_silence"] = MODELS[live.spec.model].on_silence
        return connection

    return await job.answer(report)


@router.put("/instrument", response_model=Status)
async def connect(job: Job, body: Connection) -> Response:
    """Connect to an instrument, and give the status. The choice lasts until the job file's connection is edited."""
    live = job.service.instrument

    def leave(engine: Engine) -> None:
        check_port(body.port)
        engine.apply(ChooseConnection(connection=body))
        live.disconnect()

    def join(engine: Engine) -> Status:
        live.connect(engine.state.instrument)
        return job.service.status()

    # In two steps, so that the last bytes of the old link are decoded in between.
    await job.run(leave)
    return await job.answer(join, changes=True)
