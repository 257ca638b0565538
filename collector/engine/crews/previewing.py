"""Tries a merge on a scratch copy of a job, and finds where the points that it brings lie."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collector.engine.crews.deciding import CrewDecisions
from collector.engine.crews.merging import OtherJob, merge_jobs
from collector.engine.opening import scratch_engine
from collector.engine.views.map_layers import to_map
from collector.engine.views.map_places import places
from collector.geodesy.ellipsoid import Array
from collector.job.state.job_state import JobState
from collector.job.state.linework import geodetic_of
from collector.reports.results.crews import MergePreview, MergeReport

MOST_SHOWN = 5000  # points on the map


class TriedMerge(NamedTuple):
    """What came of a merge that was only tried, with the points that it brings."""

    report: MergeReport
    names: list[str]
    geodetic: tuple[Array, Array]
    on_own_map: tuple[Array, Array]  # that of the merged job

    def preview(self, state: JobState) -> MergePreview:
        """Put the points on the map of the job as it stands. An empty job has none, so the merged job's serves."""
        x, y = to_map(state, *self.geodetic)
        return {**self.report, "points": places(self.names, *((x, y) if np.isfinite(x).any() else self.on_own_map))}


def try_merge(job: Path, others: Sequence[OtherJob], decisions: CrewDecisions) -> TriedMerge:
    """Merge into a scratch copy of a job, which may be open elsewhere."""
    with scratch_engine(job) as engine:
        known = set(engine.state.all_points().table.name) if others else None
        report = merge_jobs(engine, others, decisions)
        if known is None:
            nowhere = np.empty(0), np.empty(0)
            return TriedMerge(report, [], nowhere, nowhere)
        table = engine.state.all_points().table
        rows = [row for row, name in enumerate(table.name) if name not in known]
        rows = rows[:: len(rows) // MOST_SHOWN + 1]
        lat, lon = geodetic_of(engine.state.survey.control, table.take(np.array(rows, np.intp)))
        return TriedMerge(report, [table.name[row] for row in rows], (lat, lon), to_map(engine.state, lat, lon))
