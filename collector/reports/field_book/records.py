"""What a field book is written from."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from collector.reports.results.checks import CheckRow, TraverseRow
from collector.reports.results.history import HistoryEntry
from collector.reports.results.setups import SetupRow
from collector.reports.results.shots import ShotRow
from collector.reports.results.stakeout import StakedRow
from collector.reports.results.status import JobStatus
from collector.survey.observations.readings import Indices, Readings
from collector.survey.spec import Accuracy

ShotReader = Callable[[], Sequence[ShotRow]]  # lazy, so that only one setup's rows are in memory at a time


class CrewRecords(NamedTuple):
    """One crew's setups, shots and entries, with its own numbers and the project's names."""

    name: str
    readings: Readings
    shots: Indices  # but for those that another copy of its job lists
    rejected: int  # damaged records
    model: str | None
    accuracy: Accuracy | None
    setups: Sequence[tuple[SetupRow, ShotReader]]  # each with its shots, in the order they were taken
    without_setup: ShotReader
    history: Sequence[HistoryEntry]


class JobRecords(NamedTuple):
    """A job's lists as the API gives them."""

    status: JobStatus
    own: CrewRecords
    crews: Sequence[CrewRecords]
    checks: Sequence[CheckRow]
    traverses: Sequence[TraverseRow]
    staked: Sequence[StakedRow]
