"""Operations on a list of points: into a job, whole or not at all, or into every system's columns."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from collector.design.designs import Designs
from collector.engine.baselines import import_baselines
from collector.engine.corrections import load_job_file, put_points
from collector.engine.corrections.of_designs import fresh_designs
from collector.engine.engine import Engine
from collector.engine.strays import stray_warnings
from collector.errors import Conflict
from collector.exchange.lists import ListReading, PointList, Site, batches
from collector.exchange.lists.drawn_lines import chained
from collector.exchange.lists.settle import locate
from collector.job.schema import JobFile
from collector.job.state.job_state import JobState
from collector.job.state.point_changes import with_labels_of
from collector.messages import Length, Listed, Message, message, remedy
from collector.reports.results.effect import Effect
from collector.reports.results.imported import Imported, ImportedDesign, ImportedFigure, PointMove
from collector.reports.results.unknowns import without_unknowns
from collector.survey.flags import Flag, flag_names, named_flags
from collector.survey.points.fix import height_difference, horizontal_miss
from collector.survey.points.given_positions import place
from collector.survey.points.named_points import all_points, find_point
from collector.survey.points.point_table import COORDINATES, SIGMAS, Fixes, Table, position_flags, views
from collector.survey.setups.chain import Survey
from collector.survey.spec import PointSpec

SAME_PLACE = 0.00015  # what the rounding in collector's own CSV explains
MAX_MOVES = 20  # that are listed


def site_of(survey: Survey) -> Site:
    """Describe a job to the readers of lists."""
    return Site(survey.control, partial(find_point, survey), survey.settings.units.length or "metres")


def import_points(
    engine: Engine, found: PointList, *, update: bool = False, reason: str = "", is_trial: bool = False
) -> Imported:
    """Put a list's points into the job, all or none.

    A point that the job has in the same place is left as it is, in whatever system the list gives it.
    A trial makes the same checks, and stores nothing.
    """
    engine.store()
    state, reading = engine.state, found.reading
    if reading.baselines:
        effect = import_baselines(engine, reading, update=update, reason=reason, is_trial=is_trial)
        return Imported(effect=effect, moves=[], figures=[], designs=[], notes=reading.notes)
    points = {point.name: point for point in found.points}
    _settle_doubts(state, found.reading, points, update=update)
    designs = fresh_designs(state, reading.designs, update=update)
    designs += Designs(lines=chained(reading.figures, state.designs.lines))
    moves, unchanged = _against_given(state, points)
    clashes = [
        message("imports.clash", "{name} ({apart})", name=name, apart=_apart(*move)) for name, move in moves.items()
    ]
    measured = _against_measured(state.survey, [point for name, point in points.items() if name not in state.points])
    clashes += _beyond_tolerance(state, measured)
    if clashes and not update:
        raise Conflict(
            message(
                "imports.names_taken",
                "{where}: nothing is imported, because the job has other points of these names: {points}.",
                where=reading.at(),
                points=Listed(clashes),
                remedy=remedy(
                    "imports.rename_or_update",
                    "Rename them, or choose to replace the existing points.",
                    terminal="Rename them (numbered ones with `prefix`), or correct the job's with `update`.",
                ),
            )
        )
    if measured:
        reading.note(
            message(
                "imports.replace_measured",
                "{where}: its coordinates take the place of the measured ones of {names}",
                where=reading.at(),
                names=Listed(measured),
            )
        )
    if found.reading.holds_measured and any(point.role != "design" for point in points.values()):
        reading.note(
            message(
                "imports.measured_become_fixed",
                "{where}: points that were measured in another job, checks and backsights too if it lists "
                "them, become fixed given points here. Better control will not move them as it moves this "
                "job's own shots:",
                where=reading.at(),
                remedy=remedy(
                    "imports.correct_at_source",
                    "correct their own job, export it again, and import that, replacing the existing points",
                    terminal="correct their own job, export it again, and import that with `update`",
                ),
            ),
            always=True,
        )
    # What needs `update` has been refused above. A new doubt about a point that stays in its place needs none.
    effect = Effect(unchanged=0)
    if not is_trial:
        effect = put_points(
            engine, list(points.values()), update=True, reason=reason, keeps_labels=True, designs=designs
        )
    largest = sorted((moves | measured).items(), key=lambda item: -math.hypot(*np.nan_to_num(item[1])))[:MAX_MOVES]
    effect["unchanged"] += unchanged
    return Imported(
        effect=effect,
        moves=[without_unknowns(PointMove(name=name, horizontal=level, up=up)) for name, (level, up) in largest],
        figures=[
            ImportedFigure(code=code, line=list(names))
            if len(names) == 2
            else ImportedFigure(code=code, arc=list(names))
            for code, names in reading.figures
        ],
        designs=[ImportedDesign(kind=kind, name=spec.name) for kind, spec in designs.each()],
        notes=reading.notes,
    )


Moves = dict[str, tuple[float, float]]  # by name: horizontally and up, or NaN


def add_points(engine: Engine, points: Sequence[PointSpec], *, update: bool = False, reason: str = "") -> Effect:
    """Add points that were typed by hand. One that would hide a measured point elsewhere needs `update`."""
    engine.store()
    state = engine.state
    new = [point for point in points if point.name not in state.points]
    if not update and (clashes := _beyond_tolerance(state, _against_measured(state.survey, new))):
        raise Conflict(
            message(
                "imports.typed_names_taken",
                "the job has other points of these names: {points}. Rename, or ask to update.",
                points=Listed(clashes),
            )
        )
    effect = put_points(engine, points, update=update, reason=reason)
    warnings = stray_warnings(engine.state, [point.name for point in points if not point.constructed])
    if warnings:
        effect["warnings"] = [*effect.get("warnings", ()), *warnings]
    return effect


def _beyond_tolerance(state: JobState, measured: Moves) -> list[Message]:
    limits = state.settings.tolerances
    return [
        message("imports.clash_with_measured", "{name} (measured {apart})", name=name, apart=_apart(level, up))
        for name, (level, up) in measured.items()
        if level > limits.horizontal or abs(up) > limits.vertical
    ]


def _apart(horizontal: float, up: float) -> Message:
    distance = math.hypot(*np.nan_to_num([horizontal, up]))
    return (
        message("imports.away", "{distance:,.3f} away", distance=Length(distance))
        if distance >= 0.0005
        else message("imports.other_values", "with other values")
    )


def fixes_of(survey: Survey, points: Sequence[PointSpec]) -> Fixes:
    """Place points that need not be in the job."""
    keys = (*COORDINATES, "sigma", *SIGMAS)
    return place(survey.control, {key: np.array([getattr(point, key) for point in points], float) for key in keys})


def _moves(survey: Survey, old: Fixes, new: Fixes) -> list[tuple[float, float]]:
    level = np.hypot(*horizontal_miss(survey.control.ellipsoid, new.lat, new.lon, old.lat, old.lon, 0.0))
    up = height_difference(new.height, new.kind, old.height, old.kind)
    return list(zip(level.tolist(), up.tolist(), strict=True))


def _settle_doubts(state: JobState, reading: ListReading, points: dict[str, PointSpec], *, update: bool) -> None:
    """Give each listed point that the job has already the flags that it is to keep. Only `update` clears any."""
    olds = {name: state.points[name] for name in points if name in state.points}
    names = {name for name, old in olds.items() if old.flags or points[name].flags}
    if not names:
        return
    table, cleared, kept = state.all_points(names).table, list[str](), list[str]()
    for name, shown in zip(table.name, table.flags.tolist(), strict=True):
        stored, given = (int(named_flags(point.flags or ())) for point in (olds[name], points[name]))
        # A flag that the job works out for itself, read back from its own export, would outlast its cause if stored.
        flags = given & (stored | ~shown) | (0 if update else stored)
        if stored & ~given:
            (cleared if update else kept).append(name)
        values = {key: value for key, value in points[name].given().items() if key != "flags"}
        points[name] = PointSpec.model_validate(values | ({"flags": flag_names(flags)} if flags else {}))
    if cleared:
        reading.note(
            message(
                "imports.flags_cleared",
                "{where}: flags that it does not have are cleared from {names}",
                where=reading.at(),
                names=Listed(cleared),
            ),
            always=True,
        )
    if kept:
        reading.note(
            message(
                "imports.flags_kept",
                "{where}: flags that it does not have stay on {names}:",
                where=reading.at(),
                names=Listed(kept),
                remedy=remedy(
                    "imports.update_clears",
                    "replacing the existing points clears them",
                    terminal="`update` clears them",
                ),
            ),
            always=True,
        )


def _against_given(state: JobState, points: dict[str, PointSpec]) -> tuple[Moves, int]:
    """Find how far the job's given points would move. Take the unchanged ones out of `points`, and count them."""
    names = [name for name in points if name in state.points]
    olds = [state.points[name] for name in names]
    before, after = fixes_of(state.survey, olds), fixes_of(state.survey, [points[name] for name in names])
    sigmas = [np.nan_to_num(np.sqrt(np.diagonal(f.covariance, axis1=1, axis2=2))) for f in (before, after)]
    alike = (before.kind == after.kind) & (np.abs(sigmas[0] - sigmas[1]) < SAME_PLACE).all(axis=1)
    moves, unchanged = {}, 0
    for old, move, is_alike in zip(olds, _moves(state.survey, before, after), alike.tolist(), strict=True):
        # What is stored is only what the list says, so that undoing an earlier edit of a code still takes it back.
        given = points.pop(old.name)
        new = with_labels_of(old, given)
        in_place = is_alike and move[0] < SAME_PLACE and not abs(move[1]) > SAME_PLACE
        if new != old and not (in_place and _says_the_same(old, new)):
            points[old.name], moves[old.name] = given, move
        elif set(new.flags or ()) != set(old.flags or ()):
            points[old.name] = given
        else:
            unchanged += 1
    return moves, unchanged


def _says_the_same(old: PointSpec, new: PointSpec) -> bool:
    """Tell whether two points at one place agree in code, role and covariance, and in an elevation beside h."""
    if old.elevation is not None and new.elevation is not None and abs(new.elevation - old.elevation) > SAME_PLACE:
        return False
    stated, held = new.full_covariance, old.full_covariance
    if stated is not None and (held is None or not np.allclose(stated, held, rtol=0.001, atol=1e-10)):
        return False
    return new.code == old.code and (new.role or "control") == (old.role or "control")


def _against_measured(survey: Survey, points: Sequence[PointSpec]) -> Moves:
    """Find how far each point is from the measured one of its name, whose place it would take."""
    if any(Flag.ASSUMED_STATION in c.flag for setup in survey.setups for c in setup.concerns):
        return {}  # what rests on an assumed station has no place to disagree with
    table = all_points(survey, (), {point.name for point in points}).table
    rows = {name: row for row, name in enumerate(table.name)}
    named = [point for point in points if point.name in rows]
    if not named:
        return {}
    keys = ("lat", "lon", "h", "elevation") if survey.control.grid.on_earth else ("east", "north", "elevation")
    old = place(survey.control, {key: table.numbers[key][[rows[point.name] for point in named]] for key in keys})
    moves = zip(named, _moves(survey, old, fixes_of(survey, named)), strict=True)
    return {point.name: move for point, move in moves if not math.isnan(move[0])}


def survey_of(file: JobFile) -> Survey:
    """Make the survey of a job file alone, for its coordinate system and its origin."""
    engine = Engine()
    load_job_file(engine, file)
    return engine.state.survey


def transformed(survey: Survey, reading: ListReading) -> Iterator[Table]:
    """Yield every row of a list, with all the coordinates that can be known of it."""
    for batch in batches(reading):
        numbers = views(survey, locate(reading, survey.control, batch))
        if not survey.control.geoid:
            given = batch.column("elevation")
            numbers["elevation"] = np.where(np.isfinite(given), given, numbers["elevation"])
        numbers["covariance_east_north"] = np.full(len(batch), np.nan)
        none = np.zeros(len(batch), np.int64)
        flags = position_flags(survey, numbers) | batch.flags
        yield Table(none, batch.names, batch.codes, [""] * len(batch), numbers, flags)
