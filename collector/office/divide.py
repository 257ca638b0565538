"""Divides a parcel into given areas or shares, and makes the action that puts its new vertices into the job."""

from collector.engine.views.units import units
from collector.office.outcome import Outcome
from collector.office.parcel_reports import division_report
from collector.office.parcel_requests import DivideRequest
from collector.office.parcel_source import JobCopy
from collector.reports.plans.parcel_plan import division_plan
from collector.reports.results.parcels import DivisionReport
from collector.reports.sheets.parcels import division_sheet


def divide_parcel(job: JobCopy, request: DivideRequest) -> Outcome[DivisionReport]:
    """Divide a parcel. The outcome has an action only if the request says `apply` and there is a job to take it."""
    parcel = job.parcel(request.points, request.mean_height)
    division = job.divide(parcel, request.division_spec(parcel.names))
    report = division_report(job, division)
    return Outcome(
        report,
        sheet=lambda: division_sheet(job.name, report),
        figure=lambda: division_plan(division).svg,
        action=job.as_action(division, request.reason) if request.apply and job.is_stored else None,
        units=units(job.engine),
    )
