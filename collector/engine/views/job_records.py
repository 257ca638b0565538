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
from collector.job.state.crew_work import CrewWork, all_work
from collector.job.store.crew_loading import OF_THE_HOLDER
from collector.reports.field_book.records import CrewRecords, JobRecords
from collector.reports.results.setups import SetupRow
from collector.reports.results.shots import ShotRow
from collector.survey.crews.naming import Naming
from collector.survey.observations.readings import Indices


def job_records(engine: Engine) -> JobRecords:
    """Gather the job's status and lists. Every shot is under the setup that it was taken from, or under none."""
    state = engine.state
    own, *crews = (_crew_records(work, work.crew or state.crews.own_name) for work in all_work(state))
    return JobRecords(status(engine), own, crews, checks(state), traverses(state), staked_rows(state))


def _crew_records(work: CrewWork, name: str) -> CrewRecords:
    state, naming = work
    setups, has_setup = setups_with_shots(state), np.zeros(len(state.readings), np.bool_)
    for _, shots in setups:
        has_setup[shots] = True
    listed = [
        (_setup_in_project(naming, row), partial(_shot_rows, work, shots))
        for row, shots in setups
        if len(work.own(shots)) or not (naming.parent and row["id"] in naming.shared_setups)
    ]
    # What others have laid over a crew's work is among their own entries.
    entries = [row for row in history(state) if not work.crew or naming.shared_until < row["entry"] < OF_THE_HOLDER]
    without_setup = partial(_shot_rows, work, np.flatnonzero(~has_setup))
    every = work.own(np.arange(len(state.readings)))
    rejected, model = len(state.setups.rejections), state.instrument.model
    return CrewRecords(name, state.readings, every, rejected, model, state.accuracy, listed, without_setup, entries)


def _setup_in_project(naming: Naming, row: SetupRow) -> SetupRow:
    row["station"] = naming.of(row["station"])
    for sight in row.get("backsights", []):
        sight["name"] = naming.of(sight["name"])
    return row


def _shot_rows(work: CrewWork, shots: Indices) -> list[ShotRow]:
    rows = shot_rows(work.state, work.own(shots))
    for row in rows:
        row["name"] = work.naming.of(row["name"])
    return rows
