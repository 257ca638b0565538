"""Reads a job file, and finds its mistakes by line before any job is touched."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import Field, ValidationError

from collector.errors import Question, UserError
from collector.exchange.code_library.reader import put_in_library
from collector.exchange.lists import ListFile, ListOptions, ListReading, Site, read_list
from collector.fields import TYPED, Spec, explain, nearest
from collector.job.schema import JobFile
from collector.messages import Key, Message, message, remedy
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.spec import PointSpec, Settings
from collector.text_files import is_file, typed_path
from collector.yaml_text import KeyPath, YamlFile, job_path

Model = TypeVar("Model", bound=Spec)
Given = tuple[PointSpec, Callable[[Message], UserError]]  # a point, and an error at its line in whichever file has it


class ListEntry(ListOptions):
    """A point list that a job file names, with its answers."""

    file: Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]+$")]  # a count in the pattern would take 2 MB


class LoadedJobFile(NamedTuple):
    """A job file that has been read and checked."""

    file: JobFile  # with the points of its lists
    job: Path
    source: YamlFile
    notes: list[Message]  # on how it and its lists were read


def read_job_file(path: Path) -> LoadedJobFile:
    """Read a job file and the point lists that it names. A mistake is refused with its line."""
    source = YamlFile(path)
    values = {} if source.values is None else source.values
    if not isinstance(values, dict):
        raise UserError(
            message(
                "job_file.not_keys",
                "{where}: a job file holds keys such as {crs} and {points};",
                where=source.at(()),
                crs=Key("crs"),
                points=Key("points"),
                remedy=remedy("job_file.write_one", "start from an example", terminal="`collector init` writes one"),
            )
        )
    geoid = values.get("geoid")
    if isinstance(geoid, str) and is_file(path.parent / geoid):
        values["geoid"] = str((path.parent / geoid).resolve())
    put_in_library(source, values)
    told: list[Message] = []
    if isinstance(listed := values.get("baselines"), str):
        values["baselines"] = _read_baselines(source, listed, told)
    file = _validated(source, (), JobFile, {key: value for key, value in values.items() if key != "points"})
    notes = (
        [
            message(
                "job_file.empty",
                "{path} is empty, so it names no {crs}, points or setups",
                path=str(path),
                crs=Key("crs"),
            )
        ]
        if source.values is None
        else []
    )
    given = _read_points(source, file, values.get("points") or [], notes)
    if values.get("points") is not None:
        file = file.model_copy(update={"points": tuple(point for point, _ in given)})
    _check_points(source, file, given)
    _check_setups(source, file)
    notes += told
    return LoadedJobFile(file, job_path(path, values), source, notes)


def read_yaml(path: Path, model: type[Model], content: bytes | None = None) -> tuple[Model, YamlFile]:
    """Read another file that people type, by the job file's rules. Given its `content`, it is not opened."""
    source = YamlFile(path, content)
    return _validated(source, (), model, {} if source.values is None else source.values), source


def _validated(source: YamlFile, keys: KeyPath, model: type[Model], values: Any) -> Model:
    try:
        return model.model_validate(values, context=TYPED)
    except ValidationError as error:
        first = error.errors()[0]
        key, inside = (first.get("ctx") or {}).get("key"), (*keys, *first["loc"])
        raise source.error((*inside, *([key] if key else [])), explain({**first, "loc": inside})) from error


def _read_points(source: YamlFile, file: JobFile, entries: Any, notes: list[Message]) -> list[Given]:
    """`points` holds points and point lists, or is one list by itself."""
    if isinstance(entries, dict) and ("name" in entries or any(isinstance(v, dict) for v in entries.values())):
        raise UserError(
            message(
                "job_file.points_not_listed",
                "{where}: put {dash} before each point, even if there is only one, as in {example}",
                where=source.at(("points",)),
                dash=Key("- "),
                example=Key("- {name: A, east: 10, north: 20}"),
            )
        )
    given: list[Given] = []
    for number, entry in enumerate(entries if isinstance(entries, list) else [entries]):
        keys: KeyPath = ("points", number) if isinstance(entries, list) else ("points",)
        if isinstance(entry, str) or (isinstance(entry, dict) and ("file" in entry or len(keys) == 1)):
            named = _validated(source, keys, ListEntry, {"file": entry} if isinstance(entry, str) else entry)
            given += _read_list(source, keys, named, _control(source, file, given), shown_unit(file), notes)
        else:
            given.append((_validated(source, keys, PointSpec, entry), partial(source.error, keys)))
    return given


def _read_baselines(source: YamlFile, name: str, notes: list[Message]) -> list[dict[str, Any]]:
    entry = _validated(source, ("baselines",), ListEntry, {"file": name})
    path = typed_path(source.path.parent, entry.file.replace("\\", "/"))
    reading = ListReading(ListFile(str(path), path), entry, notes=notes, takes_designs=True)
    if not read_list(reading).reading.baselines:
        cause = message(
            "baselines.none_listed", "it holds no baselines: head its columns base, rover, dx, dy, dz, sigma"
        )
        raise reading.error(None, cause)
    return [baseline.given() for baseline in reading.baselines]


def shown_unit(file: JobFile) -> str:
    """Give the unit of length that the job's screens will show, as far as its file tells."""
    foot = "us-feet" if file.instrument.foot == "us" else "feet"
    return file.units.length or (foot if file.instrument.length_unit == "feet" else "metres")


def _read_list(
    source: YamlFile, keys: KeyPath, entry: ListEntry, control: Control, unit: str, notes: list[Message]
) -> list[Given]:
    def find(name: str) -> Fix:
        if position := control.position(name):
            return position
        raise UserError(
            message(
                "job_file.point_not_above", "{name} is not among the points above this list: put it there", name=name
            )
        )

    path = typed_path(source.path.parent, entry.file.replace("\\", "/"))
    if not is_file(path):
        raise UserError(
            message(
                "job_file.no_list",
                "{where}: there is no point list {path}: check its name, which is relative to the job file",
                where=source.at(keys),
                path=str(path),
            )
        )
    reading = ListReading(ListFile(str(path), path), entry, Site(control, find, unit))
    try:
        found = read_list(reading)
    except Question as question:
        example = f"{{file: {entry.file}, {question.option}: ...}}"
        raise UserError(
            message(
                "job_file.list_question",
                "{where}: {asked} Name the list as {example} with: {answers}",
                where=source.at(keys),
                example=example,
                asked=question.asked,
                answers=question.answers,
            )
        ) from question
    found.check_names()
    notes += reading.notes
    return [(point, partial(reading.error, at)) for point, at in zip(found.points, found.row_numbers, strict=True)]


def _control(source: YamlFile, file: JobFile, given: list[Given]) -> Control:
    origin = file.origin or (file.setups[0].station if file.setups else None)
    keys = ("crs",)
    try:
        Control(Settings(crs=file.crs), {})
        keys = ("geoid",)
        return Control(file, {point.name: point for point, _ in given}, origin)
    except UserError as error:
        raise source.error(keys, error.message) from error


def _check_points(source: YamlFile, file: JobFile, given: list[Given]) -> None:
    points: dict[str, PointSpec] = {}
    for point, error_at in given:
        if points.setdefault(point.name, point) is not point and points[point.name] != point:
            raise error_at(
                message("job_file.point_twice", "point {name} is given twice: keep one, or rename one", name=point.name)
            )
    control = _control(source, file, given)
    for point, error_at in given:
        try:
            control.position(point.name)
        except UserError as error:
            raise error_at(error.message) from error
    names = [*points, *(setup.station for setup in file.setups)]
    if file.origin and file.setups and file.origin not in names:
        close = nearest(file.origin, names)
        advice = (
            message("job_file.nearest_origin", "did you mean {close}?", close=close)
            if close
            else message("job_file.name_origin", "name one of the points or stations")
        )
        raise UserError(
            message(
                "job_file.unknown_origin",
                "{where}: origin {origin} is not a point of this file:",
                where=source.at(("origin",)),
                origin=file.origin,
                remedy=advice,
            )
        )


def _check_setups(source: YamlFile, file: JobFile) -> None:
    reached = 0
    for number, setup in enumerate(file.setups):
        if number and setup.first_shot is None:
            raise UserError(
                message(
                    "job_file.no_first_shot",
                    "{where}: the setup on {station} needs {key}: the number of the first shot taken from it",
                    where=source.at(("setups", number)),
                    station=setup.station,
                    key=Key("first_shot"),
                )
            )
        if (setup.first_shot or 1) <= reached:
            raise UserError(
                message(
                    "job_file.setups_out_of_order",
                    "{where}: {key} {shot} is not after the setup before: list setups in their order",
                    where=source.at(("setups", number, "first_shot")),
                    key=Key("first_shot"),
                    shot=setup.first_shot,
                )
            )
        reached = setup.first_shot or 1
