"""What every row with a position has: its name, its coordinates in each system, and its flags."""

from typing import Annotated, NotRequired

from pydantic import WithJsonSchema
from typing_extensions import TypeAliasType, TypedDict

from collector.survey.flags import Flag

KnownFlag = TypeAliasType(
    "KnownFlag", Annotated[str, WithJsonSchema({"type": "string", "enum": [name.lower() for name in Flag.__members__]})]
)


class PositionColumns(TypedDict, total=False):
    """One position in every system that the job can give, with its standard deviations in metres."""

    lat: float
    lon: float
    h: float
    ecef_x: float
    ecef_y: float
    ecef_z: float
    local_x: float
    local_y: float
    local_z: float
    east: float  # in the unit of the job's crs
    north: float
    elevation: float
    sigma_east: float
    sigma_north: float
    sigma_up: float
    covariance_east_north: float


class NamedPosition(PositionColumns):
    """A position with its name, its code and its flags."""

    name: str
    code: NotRequired[str]
    station: NotRequired[str]
    flags: list[KnownFlag]


class TableRow(NamedPosition):
    """A row of a table. It has a `shot` unless it was given, or sent as coordinates."""

    shot: NotRequired[int]
    crew: NotRequired[str]  # that measured it, unless that is the job's own. The shot's number is then that crew's
