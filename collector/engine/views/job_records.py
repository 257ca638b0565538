"""The lists of a job that its field book prints."""

from functools import partial

import numpy as np

from collector.engine.engine import Engine
from collector.engine.stakeout.guiding import staked_rows
from collector.engine.views.checks import checks, traverses
from collector.engine.views.history import history
from collector.engine.views.rows import shot_rows
from collector.engine.views.setup_list import setups_with_shots
from collector.engine.views.status import status
from collector.reports.field_book.records import JobRecords


def job_records(engine: Engine) -> JobRecords:
    """Gather the job's status and lists. Every shot is under the setup that it was taken from, or under none."""
    state = engine.state
    setups, has_setup = setups_with_shots(state), np.zeros(len(state.readings), np.bool_)
    for _, shots in setups:
        has_setup[shots] = True
    return JobRecords(
        status(engine),
        [(row, partial(shot_rows, state, shots)) for row, shots in setups],
        partial(shot_rows, state, np.flatnonzero(~has_setup)),
        checks(state),
        traverses(state),
        staked_rows(state),
        history(state),
    )
