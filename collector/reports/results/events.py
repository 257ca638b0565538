"""The server-sent events."""

from typing_extensions import TypedDict

from collector.reports.results.jobs import ChangedJob, NoJobStatus
from collector.reports.results.shots import RevisedShots, ShotRow
from collector.reports.results.stakeout import Guidance
from collector.reports.results.status import Status


class EventData(TypedDict):
    """The data of each event, under the event's name."""

    shot: ShotRow
    revised: RevisedShots
    status: Status | NoJobStatus
    guidance: Guidance
    job: ChangedJob
