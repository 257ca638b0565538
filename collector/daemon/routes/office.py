"""How a route does office work: in another process, on a read snapshot, so that capture is never held up."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PurePath
from typing import Annotated, Any, NamedTuple
from urllib.parse import quote

from fastapi import Depends, Query, Response

from collector.daemon.routes.access import Job, as_json
from collector.engine.engine import Engine
from collector.errors import UserError
from collector.job.actions.kinds import Action
from collector.messages import message
from collector.office.outcome import Outcome
from collector.reports.results.effect import Effect

Operation = Callable[[Path], Outcome[Mapping[str, Any]]]  # given the job's store
Store = Callable[[Engine, Any], Effect]  # puts the outcome's action in force

_MEDIA_TYPES = {".html": "text/html", ".htm": "text/html", ".svg": "image/svg+xml", ".csv": "text/csv"}
_Download = Annotated[
    str | None,
    Query(pattern=r"^[^\x00-\x1f/\\:]+$", max_length=100, description="Answer with this file, such as report.html"),
]


class _Computed(NamedTuple):
    report: Mapping[str, Any]
    action: Action | None
    refusal: UserError | None


class OfficeAccess:
    """A route's way to run an office operation on the open job."""

    def __init__(self, job: Job, download: _Download = None) -> None:
        self._job, self._download = job, download

    async def answer(self, operation: Operation, store: Store | None = None) -> Response:
        """Answer with an operation's report, or with the file that `?download=` names. `operation` must pickle.

        Give `store` only if the request says `apply`. The report then gains the `entry` that was stored.
        """
        job, name = self._job, self._download
        if name and store:
            raise UserError(
                message("office.apply_or_download", "apply the result and download its report in two requests")
            )
        if name:
            content = await job.run_apart(partial(_document, operation, job.path, name))
            media_type = _MEDIA_TYPES.get(PurePath(name).suffix.lower(), "application/octet-stream")
            headers = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}"}
            return Response(content, headers=headers, media_type=media_type)
        report, action, refusal = await job.run_apart(partial(_compute, operation, job.path))
        if store and refusal:
            raise refusal
        if store and action:
            effect = await job.run(lambda engine: store(engine, action))
            report = {**report, "entry": effect["entry"]} if "entry" in effect else report
        return as_json(report)


def _compute(operation: Operation, job: Path) -> _Computed:
    outcome = operation(job)
    return _Computed(outcome.report, outcome.action, outcome.refusal)


def _document(operation: Operation, job: Path, name: str) -> bytes:
    return operation(job).document(name)


Office = Annotated[OfficeAccess, Depends()]
