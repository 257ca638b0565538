"""A job's setups, with what is in doubt about each."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.messages import Told
from collector.reports.results.checks import SightDifference
from collector.reports.results.effect import Corrected
from collector.reports.results.positions import KnownFlag, PositionColumns
from collector.reports.results.settings import DeflectionValues
from collector.survey.setups.declaration import SetupSource
from collector.survey.setups.solved_setup import Method


class SetupProblem(Told):
    """Why some of a setup's shots are flagged. Without a `last_shot`, the coming shots are too."""

    flags: list[KnownFlag]
    first_shot: NotRequired[int | None]
    last_shot: NotRequired[int | None]


class BacksightRow(TypedDict):
    """A backsight. It has a `shot` once it has been sighted."""

    name: str
    shot: NotRequired[int | None]
    used: bool
    residual: NotRequired[SightDifference | None]


class ConfirmOutlook(TypedDict):
    """What confirming a setup would clear, and from how many shots. `seen` changes when that does."""

    clears: list[KnownFlag]
    shots: int
    seen: str


class StatedSetup(TypedDict, total=False):
    """What was stated of a setup, in the job file's keys."""

    station: str
    first_shot: int
    instrument_height: float
    target_height: float
    backsight: list[str]
    backsight_reading: float
    azimuth: float
    grid_azimuth: float
    leave_out: list[str]
    benchmark: str
    benchmark_elevation: float
    resection: bool
    deflection: DeflectionValues


class SetupSummary(StatedSetup):
    """A setup. Before the job has any, it holds only `id`, `ready` and `problems`."""

    id: str  # it lasts when numbers shift
    ready: bool
    problems: list[SetupProblem]
    number: NotRequired[int]
    source: NotRequired[SetupSource]
    method: NotRequired[Method | None]
    orientation: NotRequired[float | None]
    adjusted: NotRequired[bool | None]
    variance_factor: NotRequired[float | None]
    confirmed: NotRequired[bool]
    backsights: NotRequired[list[BacksightRow]]
    confirm: NotRequired[ConfirmOutlook]


class CurrentSetup(SetupSummary, total=False):
    """The setup that the next reading will belong to."""

    check_on: str | None  # the mark to check on
    backsight_wanted: str | None  # the one to sight next


class SetupRow(SetupSummary, PositionColumns):
    """A setup in the job's list, with its station's position."""

    shots: int
    sigma_orientation_arcsec: NotRequired[float | None]


class AddedSetup(SetupSummary, Corrected):
    """A new setup, and what adding it did."""
