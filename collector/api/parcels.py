"""Parcels: their area, their division, and the methods compared."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from collector.api.arguments import File, Points, Result, as_path, in_english, job_file_of, point_specs
from collector.exchange.lists import ListFile, ListOptions
from collector.fields import validated
from collector.office.compare import compare_methods
from collector.office.divide import divide_parcel
from collector.office.parcel import measure_parcel
from collector.office.parcel_requests import CutRequest, DivideRequest, ParcelRequest, cut_keys
from collector.office.parcel_source import JobCopy, open_job


def parcel(
    points: Points,
    *,
    names: str | None = None,
    crs: str | None = None,
    config: File | None = None,
    mean_height: float | None = None,
) -> Result:
    """Return a parcel's area, perimeter and sides, as `collector parcel` gives them."""
    request = validated(ParcelRequest, {"points": names, "mean_height": mean_height})
    return in_english(measure_parcel(_open(points, crs, config), request).report)


def divide(
    points: Points,
    cut: Mapping[str, Any],
    *,
    names: str | None = None,
    crs: str | None = None,
    config: File | None = None,
    mean_height: float | None = None,
) -> Result:
    """Divide a parcel, storing nothing. `cut` has `areas` or `shares`, and `parallel_to`, `azimuth` or `through`."""
    request = validated(DivideRequest, {"points": names, "mean_height": mean_height, **cut_keys(cut)})
    return in_english(divide_parcel(_open(points, crs, config), request).report)


def compare(
    points: Points,
    cut: Mapping[str, Any] | None = None,
    *,
    names: str | None = None,
    crs: str | None = None,
    config: File | None = None,
    mean_height: float | None = None,
) -> Result:
    """Set the orthogonal transform beside Puissant and UTM, on a job's shots or on a parcel and its `cut`."""
    keys = {} if cut is None else cut_keys(cut)
    request = validated(CutRequest, {"points": names, "mean_height": mean_height, **keys})
    return in_english(compare_methods(_open(points, crs, config), request).report)


def _open(points: Points, crs: str | None, config: File | None) -> JobCopy:
    job = open_job(job_file_of(points), as_path(config), crs)
    if not isinstance(points, str | os.PathLike):
        job.add(point_specs(points))
    elif not job.is_stored:
        job.read(ListFile(str(points), Path(points)), ListOptions())
    return job
