"""Reads a job file, and finds its mistakes by line before any job is touched."""

from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from collector.errors import UserError
from collector.fields import explain, nearest
from collector.job.schema import JobFile
from collector.survey.control import Control
from collector.survey.spec import PointSpec, Settings
from collector.yaml_text import YamlFile, job_path


class LoadedJobFile(NamedTuple):
    file: JobFile
    job: Path
    source: YamlFile


def read_job_file(path: Path) -> LoadedJobFile:
    source = YamlFile(path)
    values = _without_blanks(source.values if source.values is not None else {})
    if not isinstance(values, dict):
        raise source.error((), "a job file holds keys such as `crs:` and `points:`; `collector init` writes one")
    geoid = values.get("geoid")
    if isinstance(geoid, str) and (path.parent / geoid).is_file():
        values["geoid"] = str((path.parent / geoid).resolve())
    try:
        file = JobFile.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        key = (first.get("ctx") or {}).get("key")
        raise source.error((*first["loc"], *([key] if key else [])), explain(first)) from error
    _check_points(source, file)
    _check_setups(source, file)
    return LoadedJobFile(file, job_path(path, values), source)


def _without_blanks(values: Any) -> Any:
    """A key with no value is as good as left out, but a stray number from a decimal comma must be seen."""
    if isinstance(values, dict):
        return {key: _without_blanks(v) for key, v in values.items() if v is not None or not key.isidentifier()}
    return [_without_blanks(value) for value in values] if isinstance(values, list) else values


def _check_points(source: YamlFile, file: JobFile) -> None:
    points: dict[str, PointSpec] = {}
    for number, point in enumerate(file.points):
        if points.setdefault(point.name, point) != point:
            raise source.error(("points", number), f"point {point.name} is given twice: keep one, or rename one")
    origin = file.origin or (file.setups[0].station if file.setups else None)
    place: tuple[str | int, ...] = ("crs",)
    try:
        Control(Settings(crs=file.crs), {})
        place = ("geoid",)
        control = Control(file, points, origin)
        for number, point in enumerate(file.points):
            place = ("points", number)
            control.position(point.name)
    except UserError as error:
        raise source.error(place, str(error)) from error
    names = [*points, *(setup.station for setup in file.setups)]
    if file.origin and file.setups and file.origin not in names:
        close = nearest(file.origin, names)
        remedy = f"did you mean {close}?" if close else "name one of the points or stations"
        raise source.error(("origin",), f"origin {file.origin} is not a point of this file: {remedy}")


def _check_setups(source: YamlFile, file: JobFile) -> None:
    reached = 0
    for number, setup in enumerate(file.setups):
        if number and setup.first_shot is None:
            message = f"the setup on {setup.station} needs `first_shot`: the number of the first shot taken from it"
            raise source.error(("setups", number), message)
        if (setup.first_shot or 1) <= reached:
            message = f"first_shot {setup.first_shot} is not after the setup before: list setups in their order"
            raise source.error(("setups", number, "first_shot"), message)
        reached = setup.first_shot or 1
