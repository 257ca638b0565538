"""Adjusts a job or a .gkf network, and gives the result as JSON. It loads scipy, so no daemon imports it."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collector.engine.corrections import Json
from collector.engine.views.rows import table_rows, without_unknowns
from collector.errors import UserError
from collector.exchange.gama.reader import read_gkf
from collector.geodesy.ellipsoid import Array
from collector.job.actions.kinds import ApplyAdjustment
from collector.job.state.job_state import JobState
from collector.notation import listed
from collector.survey.adjustment.compute import JobAdjustment
from collector.survey.adjustment.stored import adjusted_survey
from collector.survey.least_squares.analysis import CONFIDENCE, Analysis, Blunder, ErrorEllipse
from collector.survey.least_squares.datum import analyse_free
from collector.survey.least_squares.labels import Labels
from collector.survey.least_squares.network import FREE, HELD, ON_CIRCLE, Unsolvable
from collector.survey.least_squares.start import with_starts
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.points.fix import height_difference, horizontal_miss
from collector.survey.points.flag_notes import flag_notes
from collector.survey.points.named_points import shot_points
from collector.survey.points.point_table import COORDINATES, SIGMAS, views

# Local coordinates are left out, since their origin may itself be adjusted.
_COORDINATES = [key for key in COORDINATES if not key.startswith("local")]
_SIDE_SHOT = (*_COORDINATES, *SIGMAS, "covariance_east_north", "flags")


class AdjustedJob(NamedTuple):
    report: Json
    adjustment: JobAdjustment

    @property
    def action(self) -> ApplyAdjustment:
        """That puts it in force."""
        return ApplyAdjustment(adjustment=self.adjustment.stored)


def adjust_gkf(path: Path) -> Json:
    file = read_gkf(path)
    labels = Labels(file.network, [{"line": line} for line in file.lines])
    try:
        network = with_starts(file.network)
        analysis = analyse_free(network, file.datum, "always" if file.scales_sigmas else "never", labels.describe)
    except Unsolvable as error:
        raise UserError(f"{path}: {error}") from error
    notes = file.notes
    if analysis.datum:
        names = listed([network.names[point] for point in np.flatnonzero(file.datum.any(axis=1)).tolist()])
        notes = [*notes, f"This is a free network. Its place and its sigmas rest on these points: {names}."]
    points = []
    for point in np.flatnonzero(file.used.any(axis=1)).tolist():
        used = file.used[point]
        place = np.where(used, analysis.solution.positions[point], np.nan).tolist()
        coordinates = without_unknowns(dict(zip(("east", "north", "elevation"), place, strict=True)))
        role = "adjusted" if (file.network.sigmas[point] == FREE).any() else "fixed"
        points.append(
            {"name": file.network.names[point], "role": role} | coordinates | _precision(analysis, point, used)
        )
    return without_unknowns({"description": file.description or None}) | _report(analysis, labels, points, notes)


def adjust_job(state: JobState, *, side_shots: bool = True) -> AdjustedJob:
    """Always from the readings as measured, whichever solution is in force."""
    measured = state.measured
    done = JobAdjustment(measured)
    points = _marks(done)
    if side_shots and state.readings.ids.keys() - {point["name"] for point in points}:
        rows = table_rows(shot_points(adjusted_survey(measured, done.stored)).table)
        points += [
            {"name": row["name"], "role": "side shot"} | {k: row[k] for k in _SIDE_SHOT if k in row} for row in rows
        ]
    notes = [*done.job.notes, *flag_notes((mark.name, mark.doubts) for mark in done.job.marks)]
    if measured.stated_accuracy is None:
        notes.append("The job states no `accuracy` and no instrument model: weights and sigmas use the defaults.")
    report = without_unknowns({"crs": state.settings.crs}) | _report(done.analysis, done.labels, points, notes)
    return AdjustedJob(report, done)


def _marks(done: JobAdjustment) -> list[Json]:
    survey, marks = done.start, done.job.marks
    fixes = done.fixes.take(slice(len(marks)))
    lat, lon, height, kind = np.array([(p.lat, p.lon, p.height, p.kind) for mark in marks if (p := mark.place)]).T
    east, north = horizontal_miss(survey.control.ellipsoid, fixes.lat, fixes.lon, lat, lon, height)
    up = height_difference(fixes.height, fixes.kind, height, kind)
    numbers, shifts, rows = views(survey, fixes), {"shift_east": east, "shift_north": north, "shift_up": up}, []
    for row, mark in enumerate(marks):
        is_held = done.job.network.sigmas[row, 0] == HELD
        role = "fixed" if is_held else "weighted" if mark.is_given else "adjusted"
        values = {"name": mark.name, "role": role} | {key: float(numbers[key][row]) for key in _COORDINATES}
        values |= {} if is_held else {key: float(shift[row]) for key, shift in shifts.items()}
        precision = _precision(done.analysis, row, np.array([True, True, bool(fixes.kind[row])]))
        rows.append(without_unknowns(values) | precision | {"flags": list(mark.doubts)})
    return rows


def _precision(analysis: Analysis, point: int, used: np.ndarray) -> Json:
    """A coordinate that is held has a sigma of zero."""
    covariance: Array = analysis.point_covariances[point]
    sigmas = np.where(used, np.sqrt(covariance.diagonal().clip(0)), np.nan)
    values = without_unknowns(dict(zip(SIGMAS, sigmas.tolist(), strict=True)))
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


def _report(analysis: Analysis, labels: Labels, points: list[Json], notes: list[str]) -> Json:
    observations, blunder = _observations(analysis, labels), analysis.blunder
    if analysis.test is None:
        notes = [*notes, "No reading is to spare, so nothing checks this network."]
    return without_unknowns(
        {
            "points": points,
            "variance_factor": analysis.solution.variance_factor,
            "degrees_of_freedom": analysis.degrees_of_freedom,
            "test": analysis.test and analysis.test._asdict() | {"confidence": CONFIDENCE},
            "passed": analysis.passed,
            "sigmas_are_scaled": analysis.is_scaled,
            "residual_limit": analysis.limit,
            "blunder": blunder and observations[blunder.row] | _blunder(analysis, labels, blunder),
            "orientations": _orientations(analysis, labels),
            "observations": observations,
            "notes": notes,
        }
    )


def _observations(analysis: Analysis, labels: Labels) -> list[Json]:
    """A residual is the reading less its adjusted value."""
    equations, readings, rows = analysis.solution.equations, analysis.network.observations, []
    columns = equations.misclosures, equations.sigmas, analysis.standardised, analysis.precision.redundancy
    for row, (residual, sigma, standardised, redundancy) in enumerate(np.column_stack(columns).tolist()):
        value = readings[row].value if row < len(readings) else math.nan
        if labels.is_length(row):
            values = {"value": value, "residual": residual, "sigma": sigma}
        else:
            values = {"residual_arcsec": residual / ARCSECOND, "sigma_arcsec": sigma / ARCSECOND}
            values = {"value": math.degrees(value) % 360} | values
        rows.append(
            labels.label(row) | without_unknowns(values | {"standardised": standardised, "redundancy": redundancy})
        )
    return rows


def _blunder(analysis: Analysis, labels: Labels, blunder: Blunder) -> Json:
    """`size` is in metres: for an angle, at its target."""
    size = {"size": blunder.size}
    if not labels.is_length(blunder.row):
        reading = analysis.network.observations[blunder.row]
        length = math.dist(*analysis.solution.positions[[reading.station, reading.target]])
        size = without_unknowns(
            {"size": blunder.size * length if length else None, "size_arcsec": blunder.size / ARCSECOND}
        )
    rivals = [labels.label(row) | {"description": labels.describe(row)} for row in blunder.rivals]
    return size | {"description": labels.describe(blunder.row), "rivals": rivals}


def _orientations(analysis: Analysis, labels: Labels) -> list[Json]:
    """The azimuth of each circle's zero."""
    table = analysis.network.columns
    rows = np.flatnonzero(np.isin(table["kind"], ON_CIRCLE))
    firsts = rows[np.unique(table["circle"][rows], return_index=True)[1]].tolist()
    variances = analysis.covariances(analysis.network.sigmas.size + np.arange(len(firsts))[:, None]).ravel()
    return [
        without_unknowns({"station": label["from"], "setup": label.get("setup"), "line": label.get("line")})
        | {"orientation": math.degrees(angle), "sigma_arcsec": math.sqrt(max(variance, 0.0)) / ARCSECOND}
        for label, angle, variance in zip(
            map(labels.label, firsts), analysis.solution.equations.orientations, variances, strict=True
        )
    ]
