"""Shots and points as JSON: full precision, with what is unknown left out."""

import math
from collections.abc import Collection
from typing import cast

import numpy as np
from numpy.typing import NDArray

from collector.engine.engine import Engine
from collector.engine.stakeout.guiding import as_staked
from collector.engine.stakeout.stake_list import is_staked
from collector.job.state.job_state import JobState
from collector.reports.results.checks import CheckVerdict, PlanDifference, SightDifference
from collector.reports.results.cogo import SightedRow
from collector.reports.results.points import PointRole, PointRow
from collector.reports.results.positions import TableRow
from collector.reports.results.shots import FacePair, HeightSource, ReadingValues, ShotRole, ShotRow
from collector.reports.results.unknowns import without_unknowns as without_unknowns
from collector.survey.flags import ACCEPTABLE, Flag, flag_names
from collector.survey.observations.readings import Indices, Readings, Role
from collector.survey.observations.reduction import (
    corrected_distances,
    face_errors,
    instrument_heights,
    other_faces,
    target_heights,
)
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.points.point_table import Table, against_first, shot_table
from collector.survey.points.sighted_points import point_of_sight, sighted_table
from collector.survey.setups.declaration import SetupDeclaration
from collector.survey.setups.differences import Differences
from collector.survey.setups.solved_setup import Checks, SolvedSetup
from drivers.records import Doubt

_NEEDING_NO_REMEDY = int(Flag.TRIAL | Flag.LEFT_OUT | Flag.DERIVED | Flag.NO_DISTANCE)
_NO_DISTANCE = int(Flag.NO_DISTANCE)
_ACCEPTABLE = int(ACCEPTABLE)


def table_rows(table: Table) -> list[TableRow]:
    """Return a table's rows, with their names, positions and flags alone."""
    columns = {key: values.tolist() for key, values in table.numbers.items()}
    rows = []
    for index, (shot, flags) in enumerate(zip(table.shot.tolist(), table.flags.tolist(), strict=True)):
        values = {
            "shot": shot or None,
            "name": table.name[index],
            "code": table.code[index] or None,
            "station": table.station[index] or None,
            "crew": (table.crew and table.crew[index]) or None,
            **{key: column[index] for key, column in columns.items()},
            "flags": list(flag_names(flags)),
        }
        rows.append(cast(TableRow, without_unknowns(values)))  # the table's columns are the row's keys
    return rows


def differences_report(differences: Differences, row: int) -> SightDifference:
    """Return one sighting's differences from its known point."""
    return without_unknowns(
        SightDifference(
            east=float(differences.east[row]),
            north=float(differences.north[row]),
            up=float(differences.up[row]),
            out=float(differences.out[row]),
            right=float(differences.right[row]),
            angle_arcsec=float(differences.angle[row] / ARCSECOND),
        )
    )


def check_verdict(state: JobState, checks: Checks, index: int) -> CheckVerdict:
    """Say how far one of a setup's checks missed, and whether it passed."""
    closes = state.survey.hindsight.closes_traverse(state.survey, int(checks.shots[index]))
    verdict: CheckVerdict = {
        **differences_report(checks.differences, index),
        "passed": bool(checks.passed[index]),
        "closes_traverse": True if closes else None,
    }
    return without_unknowns(verdict)


def shot_rows(state: JobState, shots: Indices) -> list[ShotRow]:
    """Return the API's rows for the shots with these indices."""
    return detailed_rows(state, shot_table(state.survey, shots))


def detailed_rows(state: JobState, table: Table) -> list[ShotRow]:
    """Return the API's rows for a table of shots: those of a replay, and how each shot stands in this job."""
    readings, survey, rows = state.readings, state.survey, cast(list[ShotRow], replayed_rows(state, table))
    for row, number, flags in zip(rows, table.shot.tolist(), table.flags.tolist(), strict=True):
        shot = readings.index_of(number)
        if flags & ~_NEEDING_NO_REMEDY:
            declaration = survey.declarations[survey.setup_index_of(shot)]
            if declaration.source != "none":
                row["setup_id"] = declaration.id  # where most remedies lie
        if flags & int(Flag.TARGET_HEIGHT_CONFLICT) and np.isfinite(sent := float(readings.target_height[shot])):
            row["instrument_target_height"] = sent
        if readings.joined[shot]:
            row["joined"] = True
            if shot:
                row["taken_after"] = readings.number_of(shot - 1)
    return rows


def replayed_rows(state: JobState, table: Table) -> list[ShotRow | TableRow]:
    """Return a table's rows. Those of shots also have their readings, and how they compare with others."""
    survey, readings, every_row = state.survey, state.readings, table_rows(table)
    of_shots = np.flatnonzero(table.shot)
    shots = readings.index_of(table.shot[of_shots])
    rows = [cast(ShotRow, every_row[index]) for index in of_shots.tolist()]  # which are completed in place
    is_ordinary = np.ones(len(shots), np.bool_)
    for setup, where in survey.by_setup(shots):
        own = [rows[index] for index in where]
        _add_readings(readings, setup, shots[where], own)
        is_ordinary[where] = _add_roles_and_comparisons(state, setup, shots[where], own)
    repeats = table.repeats or against_first(survey, shots)
    for index in np.flatnonzero(np.isfinite(repeats.east) & is_ordinary):
        east, north, up = (float(column[index]) for column in (repeats.east, repeats.north, repeats.up))
        rows[index]["repeat"] = without_unknowns(PlanDifference(east=east, north=north, up=up))
    for shot, row, flags in zip(shots.tolist(), rows, table.flags[of_shots].tolist(), strict=True):
        if readings.instrument_names.get(shot, "") not in ("", readings.names[shot]):
            row["instrument_name"] = readings.instrument_names[shot]
        if shot in readings.instrument_codes:
            row["instrument_code"] = readings.instrument_codes[shot]
        if flags & _ACCEPTABLE:
            row["can_accept"] = list(flag_names(flags & _ACCEPTABLE))
        if shot in state.stakings.stored and is_staked(state, shot):
            row["staked"] = as_staked(state, shot)
        if flags & _NO_DISTANCE and (point := point_of_sight(survey, shot)):
            sighted = table_rows(sighted_table(survey, [point]))[0]
            row["sighted"] = cast(SightedRow, sighted | {"angle": math.degrees(point.angle)})
    return cast("list[ShotRow | TableRow]", every_row)


def _add_readings(readings: Readings, setup: SolvedSetup, shots: Indices, rows: list[ShotRow]) -> None:
    leaves_out_control = bool(setup.station and setup.station.rests_on_fixed)
    for row, values in zip(rows, _reading_values(readings, setup.declaration, shots), strict=True):
        cast(ReadingValues, row).update(values)
        if leaves_out_control and "sigma_east" in row:
            row["sigmas_leave_out_control"] = True
    for index in np.flatnonzero(readings.doubts[shots] & int(Doubt.BY_HAND)):
        rows[index]["typed"] = True
    for index in np.flatnonzero(readings.doubts[shots] & int(Doubt.RAW_DISTANCE)):
        rows[index]["file_prism_constant"] = float(readings.own_prism_constant[shots[index]])
        rows[index]["file_ppm"] = float(readings.own_ppm[shots[index]])


def _reading_values(readings: Readings, declaration: SetupDeclaration, shots: Indices) -> list[ReadingValues]:
    target, instrument = target_heights(readings, shots, declaration), instrument_heights(readings, shots, declaration)
    hz, zenith = np.degrees(readings.hz[shots]).tolist(), np.degrees(readings.zenith[shots]).tolist()
    read = readings.slope_distance[shots]
    distance, correction = read.tolist(), (corrected_distances(readings, shots) - read).tolist()
    target_height, instrument_height = target.held().tolist(), instrument.held().tolist()
    target_from = cast("list[HeightSource | None]", target.sources())
    instrument_from = cast("list[HeightSource | None]", instrument.sources())
    out, right, up = (c[shots].tolist() for c in (readings.offset_out, readings.offset_right, readings.offset_up))
    return [
        without_unknowns(
            ReadingValues(
                hz=hz[index],
                zenith=zenith[index],
                slope_distance=distance[index],
                distance_correction=correction[index] or None,
                target_height=target_height[index],
                instrument_height=instrument_height[index],
                target_height_from=target_from[index],
                instrument_height_from=instrument_from[index],
                offset_out=out[index] or None,
                offset_right=right[index] or None,
                offset_up=up[index] or None,
            )
        )
        for index in range(len(shots))
    ]


def _add_roles_and_comparisons(
    state: JobState, setup: SolvedSetup, shots: Indices, rows: list[ShotRow]
) -> NDArray[np.bool_]:
    """Add to the rows of one setup their roles, other faces and checks. Return which are ordinary shots."""
    readings = state.readings
    others = other_faces(readings, shots, setup.span)
    orienting = np.equal.outer([shots, others], setup.orienting_shots).any(axis=(0, 2))
    roles = np.where(orienting, Role.BACKSIGHT, readings.role[shots])
    if setup.checks:
        checks = {shot: check for check, shot in enumerate(setup.checks.shots.tolist())}
        for row, shot in enumerate(shots.tolist()):
            if shot in checks:
                roles[row] = Role.CHECK
                rows[row]["check"] = check_verdict(state, setup.checks, checks[shot])
    is_ordinary: NDArray[np.bool_] = roles == Role.SHOT
    for index in np.flatnonzero(~is_ordinary):
        rows[index]["role"] = cast(ShotRole, Role(roles[index]).name.lower())
    if (others != shots).any():
        errors = face_errors(readings, shots, setup.declaration, setup.span)
        for index in np.flatnonzero(others != shots):
            faces: FacePair = {
                "with": readings.number_of(int(others[index])),
                "collimation_arcsec": float(errors.collimation[index] / ARCSECOND),
                "index_arcsec": float(errors.vertical_index[index] / ARCSECOND),
                "distance": float(errors.distance[index]),
            }
            rows[index]["faces"] = without_unknowns(faces)
    return is_ordinary


def shots_after(state: JobState, after: int, limit: int) -> list[ShotRow]:
    """Return the rows of at most `limit` shots, from the one after the number `after`."""
    return shot_rows(state, state.readings.numbered(min(after, len(state.readings)) + 1, after + limit))


def shot_row(engine: Engine, shot: int) -> ShotRow:
    """Return the row of the shot with this number."""
    return shots_after(engine.state, shot - 1, 1)[0]


def point_rows(
    state: JobState, search: str = "", limit: int | None = None, only: Collection[str] | None = None
) -> list[PointRow]:
    """Return the job's points that have `search` in their name or code. With `only`, compute just those names."""
    points = state.all_points(only)
    table, wanted = points.table, search.casefold()
    found = [i for i in range(len(table)) if wanted in f"{table.name[i]}\n{table.code[i]}".casefold()][:limit]
    rows = cast(list[PointRow], table_rows(table.take(np.array(found, np.intp))))  # which are completed in place
    for index, row in zip(found, rows, strict=True):
        row["role"] = cast(PointRole, points.role[index])
        if sightings := int(points.sightings[index]):
            row["sightings"] = sightings
    return rows
