"""Measures a parcel, checks it by INCRA's rules, and makes the papers for SIGEF."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from collector.engine.views.units import units
from collector.errors import UserError
from collector.exchange.lists import ListFile
from collector.exchange.parcel_details import Details, read_details
from collector.exchange.sigef.writer import sigef_rows
from collector.messages import plural
from collector.office.outcome import Outcome, encoded
from collector.office.parcel_reports import parcel_report
from collector.office.parcel_requests import ParcelRequest
from collector.office.parcel_source import JobCopy, with_sides
from collector.reports.memorial import memorial
from collector.reports.plans.parcel_plan import parcel_plan
from collector.reports.results.parcels import ParcelReport
from collector.reports.sheets.parcels import parcel_sheet
from collector.survey.parcels.parcel import measure

MEMORIAL = "memorial.html"


@dataclass(frozen=True, kw_only=True)
class ParcelOutcome(Outcome[ParcelReport]):
    """A measured parcel. Its documents include SIGEF's rows (.tsv), and the memorial under the name `MEMORIAL`."""

    memorial: Callable[[], bytes]
    failure: UserError | None  # of a strict request with findings; the report and the papers still stand

    def document(self, name: str) -> bytes:
        return self.memorial() if name.lower() == MEMORIAL else super().document(name)


def measure_parcel(
    job: JobCopy, request: ParcelRequest, *, details: Path | None = None, sides: Path | None = None
) -> ParcelOutcome:
    """Measure a parcel. A command gives `details` and `sides` as files, in place of the request's uploads."""
    rings = job.ring_vertices(request.points)
    if sides_list := ListFile(str(sides), sides) if sides else request.sides and request.sides.as_list():
        rings = with_sides(sides_list, rings)
    said = Details()
    if details:
        said, rings = read_details(details, rings)
    elif request.details:
        said, rings = read_details(Path(request.details.name), rings, request.details.content())
    parcel = measure(
        job.state.survey.control.grid, rings[0], rings[1:], height=request.mean_height, closed=not request.open
    )
    report = parcel_report(job, parcel)
    count = len(report.get("findings") or ())
    unmet = plural(
        "incra.findings",
        "{count:,} finding against INCRA's rules",
        "{count:,} findings against INCRA's rules",
        count=count,
    )
    return ParcelOutcome(
        report,
        sheet=lambda: parcel_sheet(job.name, report),
        figure=lambda: parcel_plan(parcel).svg,
        units=units(job.engine),
        files={".tsv": lambda: encoded(sigef_rows(parcel), "utf-8-sig")},
        memorial=lambda: encoded(memorial(parcel, said, job.solution)),
        failure=UserError(unmet) if request.strict and count else None,
    )
