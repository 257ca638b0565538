"""Routes that measure, divide and compare a parcel. Each computes apart from capture, on a snapshot of the job."""

from functools import partial
from pathlib import Path

from fastapi import Response

from collector.daemon.routes.office import Office
from collector.daemon.routes.router import Router
from collector.engine import divisions
from collector.errors import UserError
from collector.messages import Key, message
from collector.office.outcome import Outcome
from collector.office.parcel_requests import CutRequest, DivideRequest, ParcelRequest
from collector.reports.results.parcels import DivisionReport, ParcelComparison, ParcelReport, ShotComparison

router = Router()


@router.post("/office/parcel", response_model=ParcelReport)
async def parcel(office: Office, body: ParcelRequest) -> Response:
    """Measure a parcel. Its downloads are `report.html`, `plan.svg`, `memorial.html` and SIGEF's `rows.tsv`."""
    return await office.answer(partial(_measured, request=body))


@router.post("/office/divide", response_model=DivisionReport)
async def divide(office: Office, body: DivideRequest) -> Response:
    """Divide a parcel. Only with `apply` do the new vertices go into the job."""
    if body.apply and body.crs:
        raise UserError(
            message(
                "divisions.apply_with_crs",
                "a division is stored in the job's own system: leave out {crs}",
                crs=Key("crs"),
            )
        )
    return await office.answer(partial(_divided, request=body), divisions.add if body.apply else None)


@router.post("/office/compare", response_model=ParcelComparison | ShotComparison)
async def compare(office: Office, body: CutRequest) -> Response:
    """Set the orthogonal transform beside Puissant and UTM, on a parcel or else on the job's shots."""
    return await office.answer(partial(_compared, request=body))


# These run in the other process, and import the office there so that the daemon starts without its geometry library.


def _measured(job: Path, request: ParcelRequest) -> Outcome[ParcelReport]:
    from collector.office.parcel import measure_parcel
    from collector.office.parcel_source import with_upload

    outcome = measure_parcel(with_upload(job, request), request)
    if outcome.failure:
        raise outcome.failure
    return outcome


def _divided(job: Path, request: DivideRequest) -> Outcome[DivisionReport]:
    from collector.office.divide import divide_parcel
    from collector.office.parcel_source import with_upload

    return divide_parcel(with_upload(job, request), request)


def _compared(job: Path, request: CutRequest) -> Outcome[ParcelComparison | ShotComparison]:
    from collector.office.compare import compare_methods
    from collector.office.parcel_source import with_upload

    return compare_methods(with_upload(job, request), request)
