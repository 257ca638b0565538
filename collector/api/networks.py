"""Least squares, and putting a site on the Earth."""

from pathlib import Path

from collector.api.arguments import File, Points, Result, in_english, job_file_of, point_source
from collector.office import adjust as adjusting
from collector.office import georeference as georeferencing
from collector.office.outcome import request_of


def adjust(file: File) -> Result:
    """Adjust a job's readings, or a GNU Gama network, by least squares."""
    return in_english(adjusting.adjust(Path(file), adjusting.AdjustRequest()).report)


def georeference(
    survey: Points, known: Points, *, crs: str, azimuth: tuple[str, str, float] | None = None, scale: bool = False
) -> Result:
    """Put assumed coordinates on the Earth. The result has `points` only if the fit has `passed`."""
    request = request_of(georeferencing.GeoreferenceRequest, crs=crs, azimuth=azimuth, scale=scale)
    site = job_file_of(survey) or point_source(survey)
    return in_english(georeferencing.georeference(site, point_source(known), request).report)
