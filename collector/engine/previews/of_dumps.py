"""What an instrument's file would add to a job, found by joining it to a scratch copy."""

import math
from pathlib import Path

import numpy as np

from collector.engine.dumps import joining
from collector.engine.engine import Engine
from collector.engine.opening import scratch_engine
from collector.engine.previews.of_lists import MAX_SHOWN
from collector.engine.views.map_layers import to_map
from collector.engine.views.map_places import places
from collector.reports.results.file_preview import FilePreview
from collector.survey.points.named_points import sent_table
from collector.survey.points.point_table import locate


def dump_preview(job: Path, content: bytes) -> FilePreview:
    """Count and place the shots and points that the job lacks. Call it in a process that does not hold the job."""
    with scratch_engine(job) as engine:
        return _joined(engine, content)


def _joined(engine: Engine, content: bytes) -> FilePreview:
    shots_before, sent_before = len(engine.state.readings), len(engine.state.sent_points)
    joining.add_file(engine, content)
    dump = joining.accept(engine)
    state = engine.state
    shots = np.sort(state.readings.numbered(shots_before + 1, len(state.readings)))
    shots = shots[:: math.ceil(len(shots) / MAX_SHOWN) or 1]
    fixes = locate(state.survey, shots, mean_faces=False, sigmas=False)
    points = places(state.readings.names[shots], *to_map(state, fixes.lat, fixes.lon))
    sent = [point for _, point in state.sent_points[sent_before : sent_before + MAX_SHOWN]]
    if sent:
        numbers, grid = sent_table(state.survey, sent).numbers, state.survey.control.grid
        if grid.has_plane:
            lat, lon = grid.unproject(numbers["east"] * grid.metres_per_unit, numbers["north"] * grid.metres_per_unit)
            points += places([point.name for point in sent], *to_map(state, lat, lon))
    return {"kind": "instrument", "dump": dump, "count": dump["new"] + dump["points"], "points": points}
