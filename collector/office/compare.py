"""Sets the orthogonal transform beside Puissant and UTM, on a job's shots or on a parcel."""

import numpy as np

from collector.engine.views.units import units
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.job.state.crew_work import CrewWork, all_work
from collector.messages import message, remedy
from collector.office.outcome import Outcome
from collector.office.parcel_reports import parcel_comparison, shot_comparison
from collector.office.parcel_requests import CutRequest
from collector.office.parcel_source import JobCopy
from collector.reports.plans.miss_plot import miss_plot
from collector.reports.plans.parcel_plan import division_plan, parcel_plan
from collector.reports.results.parcels import ParcelComparison, ShotComparison
from collector.reports.sheets.comparisons import METHODS, planes_sheet, shots_sheet
from collector.survey.observations.readings import Indices
from collector.survey.parcels.comparison import Misses, compare_shots


def compare_methods(job: JobCopy, request: CutRequest) -> Outcome[ParcelComparison | ShotComparison]:
    """Compare the methods on a parcel and any cut of it, or on the job's shots if no parcel is named."""
    if not job.has_list and request.points is None and not request.is_cut:
        return _on_shots(job)
    parcel = job.parcel(request.points, request.mean_height)
    division = job.divide(parcel, request.division_spec(parcel.names)) if request.is_cut else None
    report = parcel_comparison(job, parcel, division)
    return Outcome(
        report,
        sheet=lambda: planes_sheet(job.name, report),
        figure=lambda: (division_plan(division) if division else parcel_plan(parcel)).svg,
        units=units(job.engine),
    )


def _on_shots(job: JobCopy) -> Outcome[ShotComparison]:
    """Compare the methods on every shot that is placed and not left out."""
    crews = [_placed_shots(work) for work in all_work(job.state)]
    misses = Misses(*map(np.concatenate, zip(*(own for _, _, own in crews), strict=True)))
    if not len(misses.distance):
        advice = remedy(
            "compare.name_points",
            "for a parcel of its points, name them",
            terminal="for a parcel of its points, name them with --points",
        )
        raise UserError(message("compare.no_shots", "the job has no placed shot to compare;", remedy=advice))
    report = shot_comparison(job, [(work, shots) for work, shots, _ in crews], misses)
    series: dict[str, Array] = {
        METHODS[key]: column for key, column in misses._asdict().items() if key in METHODS and np.isfinite(column).any()
    }
    return Outcome(
        report,
        sheet=lambda: shots_sheet(job.name, report),
        figure=lambda: miss_plot(misses.distance, series, job.state.settings.tolerances.horizontal),
        units=units(job.engine),
    )


def _placed_shots(work: CrewWork) -> tuple[CrewWork, Indices, Misses]:
    readings = work.state.readings
    shots = work.own(readings.numbered(1, len(readings)))
    shots = shots[~readings.left_out[shots]]
    every = compare_shots(work.state.survey, shots)
    placed = np.isfinite(every.distance)
    return work, shots[placed], Misses(*(column[placed] for column in every))
