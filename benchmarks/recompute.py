"""A correction to the first control point of a traverse of 200 setups and 100,000 shots."""

from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import report, seconds
from benchmarks.streams import gsi_lines, gsi_sight
from collector.engine import corrections
from collector.engine.engine import Engine
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from collector.simulator import santa_maria
from collector.survey.points.point_table import shot_table

SETUPS, SHOTS_EACH = 200, 500


def main(folder: Path) -> None:
    stations = ["M11", "M26", *(f"T{n}" for n in range(SETUPS))]
    setups, lines = [], list[str]()
    for back, station, fore in zip(stations, stations[1:], stations[2:], strict=False):
        setups.append({"station": station, "backsight": back, "instrument_height": 1.5, "first_shot": len(lines) + 1})
        lines += [gsi_sight(back, 0), *gsi_lines(SHOTS_EACH - 2, len(lines) + 1), gsi_sight(fore, 199)]
    with closing(Engine(Journal(folder / "a.job", create=True))) as engine:
        corrections.load_job_file(engine, JobFile.model_validate(santa_maria.job_file() | {"setups": setups}))
        engine.feed("".join(lines).encode())
        engine.store()
        assert all(setup.station for setup in engine.state.survey.setups)

        def correct(h: float) -> None:
            assert corrections.edit_point(engine, "M26", {"h": h})["shots_moved"] == len(lines)
            shot_table(engine.state.survey, np.arange(len(lines)))

        time = min(seconds(partial(correct, h)) for h in (100.1, 100.2, 100.3))
    report("Correct control, and recompute 100,000 shots in 200 setups", f"{time:.2f} s", "0.3 s", time <= 0.3)
