"""What one job takes over from another: control and settings, or the instrument that is connected."""

import math
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Any

from collector.engine.corrections import load_job_file
from collector.engine.crews.feed_things import pinned_rows
from collector.engine.engine import Engine
from collector.engine.views.rows import point_rows
from collector.errors import UserError
from collector.geodesy.grids import MapGrid, map_grid
from collector.job.actions.kinds import ChooseConnection
from collector.job.schema import Connection, InstrumentSpec, JobFile
from collector.job.state.configuration import laid_over
from collector.job.state.crew_work import all_work, crews_work
from collector.job.state.job_state import JobState
from collector.job.state.point_changes import without_position
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.job.store.stored_forms import from_stored
from collector.messages import message
from collector.survey.flags import DOUBTS, named_flags
from collector.survey.points.fix import HeightKind
from collector.survey.spec import PointSpec

Values = dict[str, Any]


def with_control_of(source: Path, wanted: JobFile) -> JobFile:
    """Lay what is wanted of a new job over the settings and the control that are in force in another."""
    with closing(Journal(source)) as journal:
        state = load(journal)
    theirs, own = _crews_library(state) | state.settings.given(), wanted.given()
    values = laid_over(theirs, own)
    changes_grid = values.get("crs") != state.settings.crs
    if changes_grid:
        _check_same_datum(source.stem, state.settings.crs, values.get("crs"))
    points = _control(state, changes_grid)
    points |= _marks(state, points) | {point.name: point.given() for point in wanted.points}
    if "origin" not in own and values.get("origin") not in points:
        values.pop("origin", None)
    return from_stored(JobFile, values | {"points": list(points.values())})


def _check_same_datum(name: str, theirs: str | None, own: str | None) -> None:
    if not (theirs and own and map_grid(theirs).crs.datum == map_grid(own).crs.datum):
        raise UserError(
            message(
                "jobs.other_datum",
                "The control of “{name}” is on another datum, and no datum shift is ever made. "
                "Keep that job's coordinate system, or start without its control.",
                name=name,
            )
        )


def _control(state: JobState, changes_grid: bool) -> dict[str, Values]:
    """Give the control points by name, each with the doubts that the job has of it."""
    taken = {}
    for row in point_rows(state, "", None) if state.points else ():
        point = state.points.get(row["name"])
        if point is None or point.constructed or row["role"] == "design":
            continue
        # Local coordinates count from a station of that job, and east and north hold on its grid alone.
        is_bound = point.local_x is not None or (changes_grid and point.east is not None)
        values = _restated(state, point) if is_bound else point.given()
        if doubts := [flag for flag in row["flags"] if named_flags([flag]) & DOUBTS]:
            values["flags"] = doubts
        taken[point.name] = values
    return taken


def _crews_library(state: JobState) -> Values:
    """Give the codes of the first crew that has any, for an office whose lines are drawn by its crews' libraries."""
    libraries = (work.state.settings for work in crews_work(state) if not state.settings.codes)
    given = next((settings.given() for settings in libraries if settings.codes), {})
    return {key: given[key] for key in ("codes", "commands", "code_width") if key in given}


def _marks(state: JobState, control: dict[str, Values]) -> dict[str, Values]:
    """Give the adjusted marks, and the control that only a crew has, as they stand and with their sigmas and doubts.

    Each takes the name that is written on it in the field, without its crew's, unless another place has that too.
    """
    names = _mark_names(state)
    table, by_own_name = state.all_points(names).table, defaultdict[str, dict[str, Values]](dict)
    for name, code, values in zip(table.name, table.code, pinned_rows(state.survey.control, table), strict=True):
        if values:
            by_own_name[names[name]][name] = values | ({"code": code} if code else {})
    taken: dict[str, Values] = {}
    for own, namesakes in by_own_name.items():
        first, *others = namesakes.values()
        taken |= {own: first} if own not in control and all(each == first for each in others) else namesakes
    return {name: {"name": name, **values} for name, values in taken.items()}


def _mark_names(state: JobState) -> dict[str, str]:
    """Give the crew's own name for each such point, by the project's. Nothing marks a station that nobody sighted."""
    names, sighted = dict[str, str](), set[str]()
    for work in all_work(state):
        survey, in_project = work.state.survey, work.naming.of
        given = (name for name, point in survey.control.points.items() if not point.constructed)
        control = [name for name in given if name not in survey.design]
        sighted.update(map(in_project, (*control, *survey.readings.ids)))
        names |= {in_project(own): own for own in (*control, *survey.solution.positions) if work.naming.lists(own)}
    return {name: own for name, own in names.items() if name in sighted and name not in state.points}


def _restated(state: JobState, point: PointSpec) -> Values:
    control = state.survey.control
    position = control.position(point.name)
    assert position
    values = without_position(point)
    if isinstance(control.grid, MapGrid):
        values |= {"lat": math.degrees(position.lat), "lon": math.degrees(position.lon)}
    else:
        values |= dict(
            zip(("east", "north"), map(float, control.grid.project(position.lat, position.lon)), strict=True)
        )
    if point.local_z is None:
        return values | point.model_dump(include={"h", "elevation"}, exclude_none=True)
    is_elevation = position.kind == HeightKind.ELEVATION or not control.grid.on_earth
    return values | {"elevation" if is_elevation else "h": position.height} if position.kind else values


def take_instrument(engine: Engine, instrument: InstrumentSpec) -> None:
    """Have a job read the instrument that another job was reading. Nothing is stored unless something differs."""
    own = engine.state.instrument
    keys = set(InstrumentSpec.model_fields) - set(Connection.model_fields)
    if own.model_dump(include=keys) != (habits := instrument.model_dump(mode="json", include=keys)):
        change_instrument(engine, habits)
    # The model's data sheet gives the sigmas of the shots that the job has, so merely opening it must not change that.
    keeps_model = len(engine.state.readings) and own.model != instrument.model
    if not keeps_model and own.connection() != instrument.connection():
        engine.apply(ChooseConnection(connection=Connection(**instrument.connection())))


def change_instrument(engine: Engine, changes: Values) -> None:
    """Change keys of the `instrument:` block, as editing a job file would. They hold for the records to come."""
    file = engine.state.file
    instrument = InstrumentSpec.model_validate(file.instrument.given() | changes)
    load_job_file(engine, file.model_copy(update={"instrument": instrument}))
