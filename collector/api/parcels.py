"""Parcels: their area, their division, and the methods compared."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from collector.api.arguments import File, Points, Result, as_path, job_file_of, point_specs, validated
from collector.exchange.lists import ListFile, ListOptions
from collector.office import parcel_reports
from collector.office.parcel_source import JobCopy, open_job
from collector.survey.parcels.request import DivisionSpec


def parcel(
    points: Points,
    *,
    names: str | None = None,
    crs: str | None = None,
    config: File | None = None,
    mean_height: float | None = None,
) -> Result:
    """Area, perimeter and sides, as `collector parcel` gives them."""
    job = _open(points, crs, config)
    return parcel_reports.parcel_report(job, job.parcel(names, mean_height))


def divide(
    points: Points,
    cut: Mapping[str, Any],
    *,
    names: str | None = None,
    crs: str | None = None,
    config: File | None = None,
    mean_height: float | None = None,
) -> Result:
    """`cut` has `areas` or `shares`, and `parallel_to`, `azimuth` or `through`."""
    job = _open(points, crs, config)
    division = job.divide(job.parcel(names, mean_height), validated(DivisionSpec, cut))
    return parcel_reports.division_report(job, division)


def compare(
    points: Points,
    cut: Mapping[str, Any] | None = None,
    *,
    names: str | None = None,
    crs: str | None = None,
    config: File | None = None,
    mean_height: float | None = None,
) -> Result:
    """The orthogonal transform beside Puissant and UTM: for a job's shots, or for a parcel and its `cut`."""
    job = _open(points, crs, config)
    if job.is_stored and names is None and cut is None:
        return parcel_reports.shot_comparison(job)
    ring = job.parcel(names, mean_height)
    division = None if cut is None else job.divide(ring, validated(DivisionSpec, cut))
    return parcel_reports.parcel_comparison(job, ring, division)


def _open(points: Points, crs: str | None, config: File | None) -> JobCopy:
    job = open_job(job_file_of(points), as_path(config), crs)
    if not isinstance(points, str | os.PathLike):
        job.add(point_specs(points))
    elif not job.is_stored:
        job.read(ListFile(str(points), Path(points)), ListOptions())
    return job
