"""A whole job as tables, a chunk at a time, for replay and export."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from collector.job.state.job_state import JobState
from collector.survey.observations.readings import Role
from collector.survey.points.named_points import sent_table
from collector.survey.points.point_table import Table, shot_table

CHUNK = 10_000

Rows = Literal["all", "points", "shots"]


def stream_order(state: JobState, chunk: int = CHUNK) -> Iterator[Table]:
    """Yield every shot and coordinate-only record, in the order in which they came."""
    survey, count = state.survey, len(state.readings)
    before = np.array([shots for shots, _ in state.sent_points], np.intp)
    for start in range(0, max(count, 1), chunk):
        shots = np.arange(start, min(start + chunk, count))
        table = shot_table(survey, state.readings.index_of(shots + 1))
        first, last = np.searchsorted(before, [start, start + chunk if start + chunk < count else count + 1])
        if last > first:
            points = sent_table(survey, [point for _, point in state.sent_points[first:last]])
            table = (points + table).take(np.argsort(np.concatenate([before[first:last], shots]), kind="stable"))
        yield table


def export_tables(state: JobState, rows: Rows) -> Iterator[Table]:
    """Yield the rows to export. `all` is the points and every other shot that counts, such as backsights and checks."""
    if rows == "shots":
        yield from stream_order(state)
        return
    readings, points = state.readings, state.all_points()
    table = points.table
    if rows == "all":
        others = np.flatnonzero(~readings.left_out[:] & (readings.role[:] != Role.TRIAL))
        table += shot_table(state.survey, np.setdiff1d(others, points.merged))
    order = np.argsort(table.shot, kind="stable")
    for start in range(0, max(len(order), 1), CHUNK):
        yield table.take(order[start : start + CHUNK])
