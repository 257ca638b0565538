"""A whole job as tables, a chunk at a time, for replay and export."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from collector.job.state.crew_work import CrewWork, all_work
from collector.job.state.job_state import JobState
from collector.survey.observations.readings import Role
from collector.survey.points.named_points import Points, sent_table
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
        for work in all_work(state):
            yield from (_counted_once(work, table) for table in stream_order(work.state))
        return
    points = state.all_points()
    table = points.table
    if rows == "all":
        table = Table.joined([table, *(_other_shots(work, points) for work in all_work(state))])
    order = np.lexsort((table.shot, np.array(table.crew))) if table.crew else np.argsort(table.shot, kind="stable")
    for start in range(0, max(len(order), 1), CHUNK):
        yield table.take(order[start : start + CHUNK])


def _other_shots(work: CrewWork, points: Points) -> Table:
    readings = work.state.readings
    others = work.own(np.flatnonzero(~readings.left_out[:] & (readings.role[:] != Role.TRIAL)))
    return work.shot_table(np.setdiff1d(others, work.merged(points)))


def _counted_once(work: CrewWork, table: Table) -> Table:
    """Leave out what another copy of a crew's job lists, and coordinates that were sent in another system."""
    if work.crew:
        sent, naming, is_shot = work.state.survey.sent_points, work.naming, table.shot > 0
        wanted = np.array([name in sent and not naming.is_shared(name) for name in table.name], np.bool_)
        wanted[is_shot] = naming.are_own(work.state.readings.index_of(table.shot[is_shot]))
        table = table.take(np.flatnonzero(wanted))
    return work.named(table)
