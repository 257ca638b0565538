"""What the functions of the Python API take: files, points and requests."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from collector.exchange.lists import ListFile
from collector.fields import validated
from collector.job.store.journal import is_job
from collector.messages import Audience, in_words
from collector.survey.spec import PointSpec
from collector.text_files import file_errors

File = str | os.PathLike[str]
Points = File | Iterable[Mapping[str, Any]]
Result = dict[str, Any]


def as_path(file: File | None) -> Path | None:
    """Return the path of an optional file."""
    return None if file is None else Path(file)


def job_file_of(file: object) -> Path | None:
    """Return an argument's path if it names a stored job, and otherwise None."""
    if not isinstance(file, str | os.PathLike):
        return None
    with file_errors(Path(file), "read"):
        return Path(file) if is_job(Path(file)) else None


def point_specs(points: Iterable[Mapping[str, Any]]) -> list[PointSpec]:
    """Make points from mappings of their keys."""
    return [validated(PointSpec, point) for point in points]


def point_source(points: Points) -> ListFile | list[PointSpec]:
    """Return points as the office takes them: a list that it will read, or the points themselves."""
    return ListFile(str(points), Path(points)) if isinstance(points, str | os.PathLike) else point_specs(points)


def in_english(report: Mapping[str, Any]) -> Result:
    """Return a report as plain JSON values, with its messages in English and metres."""
    return in_words(dict(report), Audience())
