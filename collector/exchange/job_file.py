"""Reads a job file, and finds its mistakes by line before any job is touched."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import Field, ValidationError

from collector.errors import Question, UserError
from collector.exchange.lists import ListFile, ListOptions, ListReading, Site, read_list
from collector.fields import TYPED, Spec, explain, nearest
from collector.job.schema import JobFile
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.spec import PointSpec, Settings
from collector.text_files import is_file, typed_path
from collector.yaml_text import Place, YamlFile, job_path

Model = TypeVar("Model", bound=Spec)
Given = tuple[PointSpec, Callable[[str], UserError]]  # a point, and an error at its line in whichever file has it


class ListEntry(ListOptions):
    file: Annotated[str, Field(pattern=r"^[^\x00]{1,1000}$")]


class LoadedJobFile(NamedTuple):
    file: JobFile  # with the points of its lists
    job: Path
    source: YamlFile
    notes: list[str]  # on how it and its lists were read


def read_job_file(path: Path) -> LoadedJobFile:
    source = YamlFile(path)
    values = {} if source.values is None else source.values
    if not isinstance(values, dict):
        raise source.error((), "a job file holds keys such as `crs:` and `points:`; `collector init` writes one")
    geoid = values.get("geoid")
    if isinstance(geoid, str) and is_file(path.parent / geoid):
        values["geoid"] = str((path.parent / geoid).resolve())
    file = _validated(source, (), JobFile, {key: value for key, value in values.items() if key != "points"})
    notes = [f"{path} is empty, so it names no `crs`, points or setups"] if source.values is None else []
    given = _read_points(source, file, values.get("points") or [], notes)
    if values.get("points") is not None:
        file = file.model_copy(update={"points": tuple(point for point, _ in given)})
    _check_points(source, file, given)
    _check_setups(source, file)
    return LoadedJobFile(file, job_path(path, values), source, notes)


def read_yaml(path: Path, model: type[Model]) -> tuple[Model, YamlFile]:
    """Another file that people type, by the job file's rules."""
    source = YamlFile(path)
    return _validated(source, (), model, {} if source.values is None else source.values), source


def _validated(source: YamlFile, place: Place, model: type[Model], values: Any) -> Model:
    try:
        return model.model_validate(values, context=TYPED)
    except ValidationError as error:
        first = error.errors()[0]
        key, inside = (first.get("ctx") or {}).get("key"), (*place, *first["loc"])
        raise source.error((*inside, *([key] if key else [])), explain({**first, "loc": inside})) from error


def _read_points(source: YamlFile, file: JobFile, entries: Any, notes: list[str]) -> list[Given]:
    """`points` holds points and point lists, or is one list by itself."""
    if isinstance(entries, dict) and ("name" in entries or any(isinstance(v, dict) for v in entries.values())):
        message = "put `- ` before each point, even if there is only one, as in `- {name: A, east: 10, north: 20}`"
        raise source.error(("points",), message)
    given: list[Given] = []
    for number, entry in enumerate(entries if isinstance(entries, list) else [entries]):
        place: Place = ("points", number) if isinstance(entries, list) else ("points",)
        if isinstance(entry, str) or (isinstance(entry, dict) and ("file" in entry or len(place) == 1)):
            named = _validated(source, place, ListEntry, {"file": entry} if isinstance(entry, str) else entry)
            given += _read_list(source, place, named, _control(source, file, given), shown_unit(file), notes)
        else:
            given.append((_validated(source, place, PointSpec, entry), partial(source.error, place)))
    return given


def shown_unit(file: JobFile) -> str:
    """Give the unit of length that the job's screens will show, as far as its file tells."""
    foot = "us-feet" if file.instrument.foot == "us" else "feet"
    return file.units.length or (foot if file.instrument.length_unit == "feet" else "metres")


def _read_list(
    source: YamlFile, place: Place, entry: ListEntry, control: Control, unit: str, notes: list[str]
) -> list[Given]:
    def find(name: str) -> Fix:
        if position := control.position(name):
            return position
        raise UserError(f"{name} is not among the points above this list: put it there")

    path = typed_path(source.path.parent, entry.file.replace("\\", "/"))
    if not is_file(path):
        raise source.error(place, f"there is no point list {path}: check its name, which is relative to the job file")
    reading = ListReading(ListFile(str(path), path), entry, Site(control, find, unit))
    try:
        found = read_list(reading)
    except Question as question:
        example = f"{{file: {entry.file}, {question.option}: ...}}"
        raise source.error(place, f"{question.asked} Name the list as {example} with: {question.answers}") from question
    found.check_names()
    notes += reading.notes
    return [(point, partial(reading.error, at)) for point, at in zip(found.points, found.places, strict=True)]


def _control(source: YamlFile, file: JobFile, given: list[Given]) -> Control:
    origin = file.origin or (file.setups[0].station if file.setups else None)
    place = ("crs",)
    try:
        Control(Settings(crs=file.crs), {})
        place = ("geoid",)
        return Control(file, {point.name: point for point, _ in given}, origin)
    except UserError as error:
        raise source.error(place, str(error)) from error


def _check_points(source: YamlFile, file: JobFile, given: list[Given]) -> None:
    points: dict[str, PointSpec] = {}
    for point, error_at in given:
        if points.setdefault(point.name, point) is not point and points[point.name] != point:
            raise error_at(f"point {point.name} is given twice: keep one, or rename one")
    control = _control(source, file, given)
    for point, error_at in given:
        try:
            control.position(point.name)
        except UserError as error:
            raise error_at(str(error)) from error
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
