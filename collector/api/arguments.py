"""What the functions of the Python API take: files, points and requests."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from collector.errors import UserError
from collector.exchange.lists import Site, read_points
from collector.fields import Spec, explain
from collector.job.store.journal import is_job
from collector.survey.spec import PointSpec
from collector.text_files import file_errors

File = str | os.PathLike[str]
Points = File | Iterable[Mapping[str, Any]]
Result = dict[str, Any]
_Model = TypeVar("_Model", bound=Spec)


def as_path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def job_file_of(file: object) -> Path | None:
    if not isinstance(file, str | os.PathLike):
        return None
    with file_errors(Path(file), "read"):
        return Path(file) if is_job(Path(file)) else None


def point_specs(points: Points, site: Site | None = None) -> list[PointSpec]:
    if isinstance(points, str | os.PathLike):
        return read_points(Path(points), site=site)
    return [validated(PointSpec, point) for point in points]


def validated(model: type[_Model], values: Mapping[str, Any]) -> _Model:
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        raise UserError(explain(error.errors()[0])) from error
