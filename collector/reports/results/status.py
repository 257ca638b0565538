"""The status of a job, of its instrument and of the collector that serves them."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.job.schema import SolutionName
from collector.messages import Message, Told
from collector.reports.results.adjustment import AdjustmentStatus
from collector.reports.results.georeference import GeoreferenceStatus
from collector.reports.results.office_changes import OfficeStatus
from collector.reports.results.parcels import StoredDivision
from collector.reports.results.rejected import RejectedLine
from collector.reports.results.settings import ToleranceValues
from collector.reports.results.setups import CurrentSetup
from collector.reports.results.units import DisplayUnits
from drivers.dialogue import Task


class NextValues(TypedDict, total=False):
    """What the operator has said of the coming readings."""

    offset_out: float
    offset_right: float
    offset_up: float
    target_height: float
    code: str
    code_once: str
    name: str
    count_from: str
    role: Literal["backsight", "check"]


class ReinterpretedEntries(TypedDict):
    """Entries that an earlier collector read wrongly, and the points that rest on them."""

    entries: list[int]
    points: list[str]


class JobStatus(TypedDict):
    """How a job stands, and what its next reading will be."""

    job: NotRequired[str | None]  # its file
    now: float
    crs: NotRequired[str | None]
    shots: int
    rejected: int
    last_rejected: list[RejectedLine]
    setup: CurrentSetup
    target_height: NotRequired[float | None]
    next: NextValues
    next_name: str
    next_dropped: NotRequired[NextValues | None]  # what lapsed before its reading came
    staking: bool
    dumping: bool
    dump_from: NotRequired[Literal["file", "cable"] | None]
    discarded_readings: NotRequired[int | None]
    missed_before: NotRequired[list[int] | None]
    reinterpreted: NotRequired[ReinterpretedEntries | None]
    units: DisplayUnits
    tolerances: ToleranceValues
    solution: SolutionName
    adjustment: NotRequired[AdjustmentStatus | None]
    georeference: NotRequired[GeoreferenceStatus | None]
    divisions: list[StoredDivision]
    crews: NotRequired[list[str] | None]  # the others that are merged, if any
    office: NotRequired[OfficeStatus | None]  # once an office has sent this job anything
    advice: list[Message]
    notices: list[Told]  # the advice again, with its ids


class LinkStatus(TypedDict):
    """How the link to the instrument stands."""

    link: Literal["waiting", "connected", "lost"]
    link_message: NotRequired[Message | None]
    port: NotRequired[str | None]
    model: NotRequired[str | None]
    can: list[Task]
    busy: bool
    failure: NotRequired[Message | None]  # of the last request
    diagnosis: NotRequired[Message | None]  # of bytes that cannot be decoded
    undecoded: NotRequired[str | None]


class ServiceStatus(TypedDict):
    """How the storing of the job stands."""

    tracking: bool
    alarm: NotRequired[Message | None]
    alarm_kind: NotRequired[Literal["not_storing", "job_moved", "wrong_job_file"] | None]
    job_id: NotRequired[str | None]
    crew: NotRequired[str | None]
    syncs: NotRequired[bool]  # `GET /api/sync` then says more
    rescued_from: NotRequired[list[str] | None]


class Status(LinkStatus, JobStatus, ServiceStatus):
    """The status of the link, the job and its storing, in one object."""


class TrackingSwitch(TypedDict):
    """Whether the instrument is being asked to measure again and again."""

    tracking: bool
