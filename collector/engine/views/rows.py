"""Shots and points as JSON: full precision, with what is unknown left out."""

from collections.abc import Collection
from typing import Any

import numpy as np

from collector.engine.effects import Json
from collector.engine.engine import Engine
from collector.engine.stakeout.staking import as_staked, is_staked
from collector.job.state.job_state import JobState
from collector.reports.results.unknowns import without_unknowns as without_unknowns
from collector.survey.flags import ACCEPTABLE, Flag, flag_names
from collector.survey.observations.readings import Indices, Role
from collector.survey.observations.reduction import (
    corrected_distances,
    face_errors,
    instrument_heights,
    other_faces,
    target_heights,
)
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.points.point_table import Table, against_first, shot_table
from collector.survey.setups.differences import Differences
from collector.survey.setups.solved_setup import SolvedSetup
from drivers.records import Doubt

_NEEDING_NO_REMEDY = frozenset(flag_names(int(Flag.TRIAL | Flag.LEFT_OUT | Flag.DERIVED | Flag.NO_DISTANCE)))
_ACCEPTABLE = frozenset(flag_names(int(ACCEPTABLE)))


def table_rows(table: Table) -> list[Json]:
    columns = {key: values.tolist() for key, values in table.numbers.items()}
    rows = []
    for row, (shot, flags) in enumerate(zip(table.shot.tolist(), table.flags.tolist(), strict=True)):
        texts = {
            "name": table.name[row],
            "code": table.code[row] or None,
            "station": table.station[row] or None,
        }
        values = {"shot": shot or None, **texts, **{key: column[row] for key, column in columns.items()}}
        rows.append(without_unknowns(values) | {"flags": list(flag_names(flags))})
    return rows


def differences_report(differences: Differences, row: int) -> Json:
    lengths = {key: float(getattr(differences, key)[row]) for key in ("east", "north", "up", "out", "right")}
    return without_unknowns(lengths | {"angle_arcsec": float(differences.angle[row] / ARCSECOND)})


def shot_rows(state: JobState, shots: Indices) -> list[Json]:
    return detailed_rows(state, shot_table(state.survey, shots))


def detailed_rows(state: JobState, table: Table) -> list[Json]:
    """Give the API's rows: those of a replay, and how each shot stands in this job."""
    readings, survey, rows = state.readings, state.survey, replayed_rows(state, table)
    for row in (row for row in rows if "shot" in row):
        shot = readings.index_of(row["shot"])
        if (
            not _NEEDING_NO_REMEDY.issuperset(row["flags"])
            and (declaration := survey.declarations[survey.setup_index_of(shot)]).source != "none"
        ):
            row["setup_id"] = declaration.id  # where most remedies lie
        if readings.joined[shot]:
            row |= {"joined": True} | ({"taken_after": readings.number_of(shot - 1)} if shot else {})
    return rows


def replayed_rows(state: JobState, table: Table) -> list[Json]:
    """Give a table's rows, its shots with their readings and with how they compare."""
    survey, readings, every_row = state.survey, state.readings, table_rows(table)
    shots, rows = readings.index_of(table.shot[table.shot > 0]), [row for row in every_row if "shot" in row]
    for setup, where in survey.by_setup(shots):
        _add_readings(state, setup, shots[where], [rows[row] for row in where])
    repeats = against_first(survey, shots)
    for row in np.flatnonzero(np.isfinite(repeats.east)):
        if "role" not in rows[row]:
            rows[row]["repeat"] = without_unknowns(
                {key: float(getattr(repeats, key)[row]) for key in ("east", "north", "up")}
            )
    for shot, values in zip(shots.tolist(), rows, strict=True):
        if readings.instrument_names.get(shot, "") not in ("", values["name"]):
            values["instrument_name"] = readings.instrument_names[shot]
        if shot in readings.instrument_codes:
            values["instrument_code"] = readings.instrument_codes[shot]
        if acceptable := [flag for flag in values["flags"] if flag in _ACCEPTABLE]:
            values["can_accept"] = acceptable
        if shot in state.stakings.stored and is_staked(state, shot):
            values["staked"] = as_staked(state, shot)
    return every_row


def _add_readings(state: JobState, setup: SolvedSetup, shots: Indices, rows: list[Json]) -> None:
    readings, declaration = state.readings, setup.declaration
    target, instrument = target_heights(readings, shots, declaration), instrument_heights(readings, shots, declaration)
    read, corrected = readings.slope_distance[shots], corrected_distances(readings, shots)
    offsets = ("offset_out", "offset_right", "offset_up")
    columns: dict[str, list[Any]] = {
        "hz": np.degrees(readings.hz[shots]).tolist(),
        "zenith": np.degrees(readings.zenith[shots]).tolist(),
        "slope_distance": read.tolist(),
        "distance_correction": [value or None for value in (corrected - read).tolist()],
        "target_height": target.held().tolist(),
        "instrument_height": instrument.held().tolist(),
        "target_height_from": target.sources(),
        "instrument_height_from": instrument.sources(),
        **{key: [value or None for value in getattr(readings, key)[shots].tolist()] for key in offsets},
    }
    for values, row in zip(zip(*columns.values(), strict=True), rows, strict=True):
        row.update(without_unknowns(dict(zip(columns, values, strict=True))))
        if "sigma_east" in row and setup.station and setup.station.rests_on_fixed:
            row["sigmas_leave_out_control"] = True
    others = other_faces(readings, shots, setup.span)
    orienting = np.equal.outer([shots, others], setup.orienting_shots).any(axis=(0, 2))
    role = np.where(orienting, Role.BACKSIGHT, readings.role[shots])
    for place in np.flatnonzero(role != Role.SHOT):
        rows[place]["role"] = Role(role[place]).name.lower()
    for place in np.flatnonzero(readings.doubts[shots] & int(Doubt.BY_HAND)):
        rows[place]["typed"] = True
    if (others != shots).any():
        errors = face_errors(readings, shots, declaration, setup.span)
        for place in np.flatnonzero(others != shots):
            rows[place]["faces"] = without_unknowns(
                {
                    "with": readings.number_of(int(others[place])),
                    "collimation_arcsec": float(errors.collimation[place] / ARCSECOND),
                    "index_arcsec": float(errors.vertical_index[place] / ARCSECOND),
                    "distance": float(errors.distance[place]),
                }
            )
    if setup.checks:
        for place in np.flatnonzero(np.isin(shots, setup.checks.shots)):
            check = int(np.searchsorted(setup.checks.shots, shots[place]))
            passed = bool(setup.checks.passed[check])
            rows[place].update(
                role="check", check=differences_report(setup.checks.differences, check) | {"passed": passed}
            )
            if state.survey.hindsight.closes_traverse(state.survey, int(shots[place])):
                rows[place]["check"]["closes_traverse"] = True


def shots_after(state: JobState, after: int, limit: int) -> list[Json]:
    return shot_rows(state, state.readings.numbered(min(after, len(state.readings)) + 1, after + limit))


def shot_row(engine: Engine, shot: int) -> Json:
    return shots_after(engine.state, shot - 1, 1)[0]


def point_rows(
    state: JobState, search: str = "", limit: int | None = None, only: Collection[str] | None = None
) -> list[Json]:
    points = state.all_points(only)
    table, wanted = points.table, search.casefold()
    found = [row for row in range(len(table)) if wanted in f"{table.name[row]}\n{table.code[row]}".casefold()][:limit]
    rows = table_rows(table.take(np.array(found, np.intp)))
    for row, values in zip(found, rows, strict=True):
        values.update(without_unknowns({"role": points.role[row], "sightings": int(points.sightings[row]) or None}))
    return rows
