"""A job's settings, its coordinate system, and the formats that it can be exported in."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.messages.chainage import ChainageNotation
from collector.reports.results.lines import CodeValues, CommandWords
from collector.reports.results.units import LengthUnit
from drivers.parser import AngleUnit


class AccuracyValues(TypedDict):
    """One standard deviation of one reading."""

    angle_arcsec: float
    distance_mm: float
    distance_ppm: float
    centring_mm: float
    height_mm: float


class ToleranceValues(TypedDict):
    """The limits that checks, stakes and traverses are held to."""

    horizontal: float
    vertical: float
    sigma: NotRequired[float]
    face_arcsec: float
    closure_arcsec: float
    closure_constant_arcsec: float
    closure_ratio: float
    resume_hours: float


class DeflectionValues(TypedDict):
    """The deflection of the vertical, north and east."""

    xi_arcsec: float
    eta_arcsec: float


class ChosenUnits(TypedDict, total=False):
    """The units that a job chooses. What is left out follows the instrument."""

    angle: AngleUnit
    length: LengthUnit
    chainage: ChainageNotation


class SettingsInForce(TypedDict):
    """The job file's settings, with any changes that were made since."""

    crs: NotRequired[str]
    origin: NotRequired[str]
    refraction: float
    geoid: NotRequired[float | str]
    deflection: NotRequired[DeflectionValues]
    accuracy: NotRequired[AccuracyValues]
    tolerances: ToleranceValues
    units: ChosenUnits
    codes: NotRequired[dict[str, CodeValues]]
    commands: NotRequired[CommandWords]
    code_width: NotRequired[int]


class CrsSummary(TypedDict, total=False):
    """A job's coordinate system. It is empty in a site job."""

    title: str
    metres_per_unit: float  # of `east` and `north`, if it has a map grid


class FormatChoice(TypedDict):
    """A format to export in."""

    name: str
    title: str
    endings: list[str]
    options: list[str]  # those of an export that apply to it
    installed: bool  # whether the library that writes it is
