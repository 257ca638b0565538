"""What a field book is written from."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from collector.reports.results.checks import CheckRow, TraverseRow
from collector.reports.results.history import HistoryEntry
from collector.reports.results.setups import SetupRow
from collector.reports.results.shots import ShotRow
from collector.reports.results.stakeout import StakedRow
from collector.reports.results.status import JobStatus

ShotReader = Callable[[], Sequence[ShotRow]]  # lazy, so that only one setup's rows are in memory at a time


class JobRecords(NamedTuple):
    """A job's lists as the API gives them. Each setup comes with its shots, in the order they were taken."""

    status: JobStatus
    setups: Sequence[tuple[SetupRow, ShotReader]]
    without_setup: ShotReader
    checks: Sequence[CheckRow]
    traverses: Sequence[TraverseRow]
    staked: Sequence[StakedRow]
    history: Sequence[HistoryEntry]
