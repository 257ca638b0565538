"""Solves a job's network or a GNU Gama network, and builds its report. Importing this loads scipy."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import numpy as np

from collector.engine.views.rows import table_rows
from collector.exchange.gama.reader import read_gkf
from collector.geodesy.ellipsoid import Array
from collector.job.state.job_state import JobState
from collector.messages import Key, Listed, Message, message
from collector.office.unsolved import unsolved_notes, unsolved_points
from collector.reports.results.adjustment import (
    AdjustedPoint,
    AdjustmentReport,
    BlunderRow,
    NetworkRole,
    ObservationRow,
    OrientationRow,
    RivalRow,
    VarianceVerdict,
)
from collector.reports.results.unknowns import without_unknowns
from collector.survey.adjustment.compute import JobAdjustment
from collector.survey.adjustment.stored import Adjustment, adjusted_survey
from collector.survey.crews.naming import Naming
from collector.survey.least_squares.analysis import CONFIDENCE, Analysis, Blunder, ErrorEllipse, Scaling
from collector.survey.least_squares.labels import Labels
from collector.survey.least_squares.network import FREE, HELD, ON_CIRCLE
from collector.survey.least_squares.solvable import solve_part
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.points.fix import height_difference, horizontal_miss
from collector.survey.points.flag_notes import flag_notes
from collector.survey.points.named_points import shot_points
from collector.survey.points.point_table import COORDINATES, SIGMAS, views

# Local coordinates are left out, since their origin may itself be adjusted.
_COORDINATES = [key for key in COORDINATES if not key.startswith("local")]
_SIDE_SHOT = (*_COORDINATES, *SIGMAS, "covariance_east_north")


def gkf_report(path: Path) -> AdjustmentReport:
    """Adjust the network of a .gkf file."""
    file = read_gkf(path)
    whole = Labels(file.network, [{"line": line} for line in file.lines])
    scaling: Scaling = "always" if file.scales_sigmas else "never"
    analysis, rows, unsolved = solve_part(file.network, file.datum, scaling, whole.describe)
    network, solved = analysis.network, file.used & ~unsolved
    labels = Labels(network, [{"line": file.lines[row]} for row in rows.tolist()])
    lacking = unsolved_points(network.names, unsolved)
    notes = [
        *file.notes,
        *unsolved_notes(lacking, [file.lines[row] for row in np.delete(np.arange(len(file.lines)), rows)]),
    ]
    if analysis.datum:
        names = Listed(network.names[point] for point in np.flatnonzero((file.datum & solved).any(axis=1)).tolist())
        notes.append(
            message(
                "adjust.free_network",
                "This is a free network. Its place and its sigmas rest on these points: {names}.",
                names=names,
            )
        )
    points = []
    for point in np.flatnonzero(solved.any(axis=1)).tolist():
        used = solved[point]
        position = np.where(used, analysis.solution.positions[point], np.nan).tolist()
        numbers = dict(zip(("east", "north", "elevation"), position, strict=True)) | _precision(analysis, point, used)
        is_free = (file.network.sigmas[point] == FREE)[used].any()
        points.append(_point(file.network.names[point], "adjusted" if is_free else "fixed", numbers))
    report = _report(analysis, labels, points, notes, description=file.description or None)
    if lacking:
        report["unsolved"] = lacking
    return report


def job_report(state: JobState, *, side_shots: bool) -> tuple[AdjustmentReport, Adjustment]:
    """Adjust a job's readings as measured. Return the report, and the adjustment as the job would keep it."""
    measured = state.measured
    done = JobAdjustment(measured, state.crews.namings())
    points = _marks(done)
    if side_shots:
        marks = {point["name"] for point in points}
        points += [point for crew in state.crews.namings() for point in _side_shots(crew, done.stored, marks)]
    notes = [*done.job.notes, *flag_notes((mark.name, mark.doubts) for mark in done.job.marks)]
    if any(survey.stated_accuracy is None for survey in [s.naming.survey for s in done.job.stands] or [measured]):
        notes.append(
            message(
                "adjust.default_accuracy",
                "The job states no {key}, and no instrument model gives one: weights and sigmas use the defaults.",
                key=Key("accuracy"),
            )
        )
    return _report(done.analysis, done.labels, points, notes, crs=state.settings.crs), done.stored


def _side_shots(crew: Naming, adjustment: Adjustment, marks: set[str]) -> Iterator[AdjustedPoint]:
    if all(crew.of(name) in marks for name in crew.survey.readings.names):
        return
    for row in table_rows(shot_points(adjusted_survey(crew.survey, adjustment, in_force=False, naming=crew)).table):
        if crew.lists(row["name"]):
            numbers = {key: value for key in _SIDE_SHOT if isinstance(value := row.get(key), float)}
            yield {**_point(crew.of(row["name"]), "side shot", numbers), "flags": row["flags"]}


def _point(name: str, role: NetworkRole, numbers: dict[str, float]) -> AdjustedPoint:
    return cast(AdjustedPoint, {"name": name, "role": role, **without_unknowns(numbers)})


def _marks(done: JobAdjustment) -> list[AdjustedPoint]:
    survey, marks = done.start, done.job.marks
    fixes = done.fixes.take(slice(len(marks)))
    lat, lon, height, kind = np.array([(p.lat, p.lon, p.height, p.kind) for mark in marks if (p := mark.place)]).T
    east, north = horizontal_miss(survey.control.ellipsoid, fixes.lat, fixes.lon, lat, lon, height)
    up = height_difference(fixes.height, fixes.kind, height, kind)
    columns, shifts = views(survey, fixes), {"shift_east": east, "shift_north": north, "shift_up": up}
    points: list[AdjustedPoint] = []
    for row, mark in enumerate(marks):
        is_held = done.job.network.sigmas[row, 0] == HELD
        role: NetworkRole = "fixed" if is_held else "weighted" if mark.is_given else "adjusted"
        numbers = {key: float(columns[key][row]) for key in _COORDINATES}
        numbers |= {} if is_held else {key: float(shift[row]) for key, shift in shifts.items()}
        numbers |= _precision(done.analysis, row, np.array([True, True, bool(fixes.kind[row])]))
        points.append({**_point(mark.name, role, numbers), "flags": list(mark.doubts)})
    return points


def _precision(analysis: Analysis, point: int, used: np.ndarray) -> dict[str, float]:
    """Return a point's sigmas and its ellipse. A coordinate that is held has a sigma of zero."""
    covariance: Array = analysis.point_covariances[point]
    sigmas = np.where(used, np.sqrt(covariance.diagonal().clip(0)), np.nan)
    values = dict(zip(SIGMAS, sigmas.tolist(), strict=True))
    if (analysis.network.sigmas[point, :2] == HELD).all():
        return values
    major, minor, azimuth = ErrorEllipse.of(covariance)
    return values | {
        "covariance_east_north": float(covariance[0, 1]),
        "semi_major": major,
        "semi_minor": minor,
        "ellipse_azimuth": math.degrees(azimuth),
        "semi_major_95": major * analysis.to_confidence,
        "semi_minor_95": minor * analysis.to_confidence,
    }


def _report(
    analysis: Analysis,
    labels: Labels,
    points: list[AdjustedPoint],
    notes: list[Message],
    *,
    crs: str | None = None,
    description: str | None = None,
) -> AdjustmentReport:
    observations, blunder, test = _observations(analysis, labels), analysis.blunder, analysis.test
    if test is None:
        notes = [*notes, message("adjust.unchecked", "No reading is to spare, so nothing checks this network.")]
    return without_unknowns(
        AdjustmentReport(
            description=description,
            crs=crs,
            points=points,
            variance_factor=analysis.solution.variance_factor,
            degrees_of_freedom=analysis.degrees_of_freedom,
            test=VarianceVerdict(lower=test.lower, upper=test.upper, result=test.result, confidence=CONFIDENCE)
            if test
            else None,
            passed=analysis.passed,
            sigmas_are_scaled=analysis.is_scaled,
            residual_limit=analysis.limit,
            blunder=_blunder(analysis, labels, blunder, observations[blunder.row]) if blunder else None,
            orientations=_orientations(analysis, labels),
            observations=observations,
            notes=notes,
        )
    )


def _observations(analysis: Analysis, labels: Labels) -> list[ObservationRow]:
    equations, readings, rows = analysis.solution.equations, analysis.network.observations, []
    columns = equations.misclosures, equations.sigmas, analysis.standardised, analysis.precision.redundancy
    for index, (residual, sigma, standardised, redundancy) in enumerate(np.column_stack(columns).tolist()):
        value = readings[index].value if index < len(readings) else math.nan
        row = cast(ObservationRow, labels.label(index))
        if labels.is_length(index):
            row["value"], row["residual"], row["sigma"] = value, residual, sigma
        else:
            row["value"] = math.degrees(value) % 360
            row["residual_arcsec"], row["sigma_arcsec"] = residual / ARCSECOND, sigma / ARCSECOND
        row["standardised"], row["redundancy"] = standardised, redundancy
        rows.append(without_unknowns(row))
    return rows


def _blunder(analysis: Analysis, labels: Labels, blunder: Blunder, observation: ObservationRow) -> BlunderRow:
    size: float | None = blunder.size
    arcsec = None
    if not labels.is_length(blunder.row):
        reading = analysis.network.observations[blunder.row]
        length = math.dist(*analysis.solution.positions[[reading.station, reading.target]])
        size, arcsec = blunder.size * length if length else None, blunder.size / ARCSECOND
    rivals: list[RivalRow] = [{**labels.label(row), "description": labels.describe(row)} for row in blunder.rivals]
    found: BlunderRow = {
        **observation,
        "size": size,
        "size_arcsec": arcsec,
        "description": labels.describe(blunder.row),
        "rivals": rivals,
    }
    return without_unknowns(found)


def _orientations(analysis: Analysis, labels: Labels) -> list[OrientationRow]:
    table = analysis.network.columns
    rows = np.flatnonzero(np.isin(table["kind"], ON_CIRCLE))
    firsts = rows[np.unique(table["circle"][rows], return_index=True)[1]].tolist()
    variances = analysis.covariances(analysis.network.sigmas.size + np.arange(len(firsts))[:, None]).ravel()
    return [
        without_unknowns(
            OrientationRow(
                station=label["from"],
                setup=label.get("setup"),
                crew=label.get("crew"),
                line=label.get("line"),
                orientation=math.degrees(angle),
                sigma_arcsec=math.sqrt(max(variance, 0.0)) / ARCSECOND,
            )
        )
        for label, angle, variance in zip(
            map(labels.label, firsts), analysis.solution.equations.orientations, variances, strict=True
        )
    ]
