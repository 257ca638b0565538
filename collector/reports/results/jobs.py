"""The application's answers: its jobs and their backups, pairing, and the search for an instrument's settings."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message, Told
from collector.reports.results.instrument import ChosenConnection, LineValues
from drivers.parser import AngleUnit, CoordinateOrder, Foot, LengthUnit, NorthAxis


class ApplicationState(TypedDict):
    """What kind of collector this is. Only the application has a `folder`."""

    folder: NotRequired[str | None]
    name: NotRequired[str | None]  # of the open job
    practice: bool  # the open job's instrument is simulated
    temporary: bool  # the open job is discarded when the collector stops
    notices: list[Told]  # what came of opening the job, or why the last one could not be resumed


class JobSummary(TypedDict):
    """A job of the folder. One that cannot be read has no `shots`."""

    name: str
    open: bool
    crs: NotRequired[str | None]
    shots: NotRequired[int | None]
    crew_shots: NotRequired[int | None]  # of the crews that it has merged, if they have any
    changed: float  # seconds since 1970
    practice: bool
    archived: bool


class BackupSummary(TypedDict):
    """A copy of a job that it can be restored from."""

    backup: str
    time: float
    shots: NotRequired[int | None]
    crew_shots: NotRequired[int | None]  # of the crews that it has merged, if they have any


class ChangedJob(TypedDict):
    """The job that is open from now on. It has no name if none is."""

    name: NotRequired[str]


class NoJobStatus(TypedDict):
    """The status while no job is open."""

    link: Literal["waiting"]
    shots: Literal[0]
    now: float


class Quitting(TypedDict):
    """The application is stopping."""

    stopping: bool


class CrsChoice(TypedDict):
    """A map grid of PROJ's list."""

    crs: str
    title: str
    area: str  # where it is used, in the register's own words


class GeoidGrid(TypedDict):
    """A geoid grid in the folder of jobs. Its name serves as a job's `geoid`."""

    name: str


class PairingLink(TypedDict):
    """An address of the pole holder's view, and its QR code as an SVG path on a square of `size` units."""

    link: str
    path: str
    size: int


class Pairing(TypedDict):
    """Whether other devices are let in, and at which addresses, the likeliest first."""

    on: bool
    can_stop: bool  # not if the collector was started listening to the network
    links: list[PairingLink]


class LineSearchState(TypedDict):
    """How the search for an instrument's line settings stands."""

    state: Literal["off", "listening", "found", "failed"]
    line: NotRequired[LineValues | None]  # that is being tried on a serial port
    tries: int
    said: NotRequired[Message | None]  # why the latest bytes did not decode, or why the search failed
    arrived: NotRequired[str | None]  # the latest bytes
    found: NotRequired[ChosenConnection | None]
    needs_units: bool  # the instrument's records do not state theirs


class StreamConventions(TypedDict, total=False):
    """What is assumed where the instrument's records do not say."""

    angle_unit: AngleUnit
    length_unit: LengthUnit
    foot: Foot
    north_axis: NorthAxis
    coordinate_order: CoordinateOrder
