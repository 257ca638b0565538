"""Least squares, and putting a site on the Earth."""

from contextlib import closing
from pathlib import Path

from collector.api.arguments import File, Points, Result, job_file_of, point_specs, validated
from collector.engine.importing import site_of
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.office import georeference as georeferencing
from collector.office.parcel_source import open_job


def adjust(file: File) -> Result:
    """Least squares of a job's readings, or of a GNU Gama network."""
    from collector.office.adjust import adjust_gkf, adjust_job  # loads scipy

    job = job_file_of(file)
    return adjust_job(open_job(job).state).report if job else adjust_gkf(Path(file))


def georeference(
    survey: Points, known: Points, *, crs: str, azimuth: tuple[str, str, float] | None = None, scale: bool = False
) -> Result:
    """Assumed coordinates onto the Earth. There are `points` only if the fit has `passed`."""
    earth = open_job(None, crs=crs).state
    given = azimuth and validated(
        georeferencing.GivenAzimuth, dict(zip(("start", "end", "degrees"), azimuth, strict=True))
    )
    request = georeferencing.GeoreferenceRequest(
        earth.settings, point_specs(known, site_of(earth.survey)), given, with_scale=scale
    )
    if job := job_file_of(survey):
        with closing(Journal(job)) as journal:
            return georeferencing.georeference_job(lambda: load(journal), request).report
    return georeferencing.georeference_list(point_specs(survey), request).report
