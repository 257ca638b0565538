"""What a surveyor states about a job. The job file and the API share these keys: metres and degrees."""

from functools import lru_cache
from pathlib import PureWindowsPath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from collector.fields import (
    AnySpelling,
    Count,
    Degrees,
    Height,
    Latitude,
    Longitude,
    Name,
    Names,
    NotNegative,
    Number,
    PoleHeight,
    Positive,
    Spec,
    Text,
)
from collector.geodesy.ellipsoid import Array
from collector.messages import Key, Length, Listed, message
from collector.messages.chainage import ChainageNotation
from collector.notation import parse_number
from collector.survey.codes.spec import Coding
from collector.survey.cogo.spec import Corner as Corner
from collector.survey.cogo.spec import Intersection, PolarStep
from collector.survey.flags import FlagName
from collector.survey.gnss import check_covariance, covariance_matrix
from collector.survey.stakeout.request import StakeoutSpec as StakeoutSpec
from drivers.parser import AngleUnit


class Accuracy(Spec):
    """One standard deviation of one reading."""

    angle_arcsec: Positive = 5.0
    distance_mm: Positive = 2.0
    distance_ppm: NotNegative = 2.0
    centring_mm: NotNegative = 1.0
    height_mm: NotNegative = 2.0


class Tolerances(Spec):
    horizontal: Positive = 0.02
    vertical: Positive = 0.03
    sigma: Positive | None = None  # limit on a point's sqrt(sigma_east² + sigma_north²)
    face_arcsec: Positive = 30.0  # collimation or index error of a pair of faces
    closure_arcsec: Positive = 15.0  # angular misclosure, times the root of the number of angles
    closure_constant_arcsec: NotNegative = 10.0  # added to that
    closure_ratio: Positive = 12_000.0  # a traverse's length over its linear misclosure
    resume_hours: Positive = 4.0  # a longer pause calls the setup into question


class DeflectionSpec(Spec):
    xi_arcsec: Annotated[Number, Field(ge=-200, le=200)] = 0.0
    eta_arcsec: Annotated[Number, Field(ge=-200, le=200)] = 0.0


class Units(Spec):
    """For screens. Left out, they follow the instrument."""

    angle: Annotated[AngleUnit, AnySpelling] | None = None
    length: Annotated[Literal["metres", "feet", "us-feet"], AnySpelling] | None = None
    chainage: Annotated[ChainageNotation, AnySpelling] | None = None


def _number_or_file(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(
            message("specs.geoid_not_a_value", "give h less elevation in metres, or the name of a grid file")
        )
    try:
        number = parse_number(value) if isinstance(value, str) else value
    except ValueError:
        return value
    if isinstance(number, int | float) and abs(number) > 200:
        raise ValueError(
            message(
                "specs.geoid_too_far",
                "the geoid is nowhere more than {most:.0f} from an ellipsoid: give h less elevation",
                most=Length(200),
            )
        )
    return number


GeoidSource = Annotated[float | Text | None, BeforeValidator(_number_or_file)]


class Settings(Coding):
    crs: Annotated[str, Field(max_length=10_000)] | None = None
    origin: Name | None = None
    refraction: Annotated[Number, Field(ge=-5, le=5)] = 0.13
    geoid: GeoidSource = None
    deflection: DeflectionSpec | None = None
    accuracy: Accuracy | None = None
    tolerances: Tolerances = Field(default_factory=Tolerances)
    units: Units = Field(default_factory=Units)

    @property
    def portable_geoid(self) -> float | str | None:
        """The geoid as another computer would know it: the number, or the grid's name without its folder."""
        return PureWindowsPath(self.geoid).name if isinstance(self.geoid, str) else self.geoid


SYSTEMS = (
    ("lat", "lon"),
    ("east", "north"),
    ("ecef_x", "ecef_y", "ecef_z"),
    ("local_x", "local_y"),
    ("crossing",),
    ("corner",),
    ("polar",),
    ("intersection",),
)
HEIGHTS = ("h", "elevation", "local_z")


@lru_cache(maxsize=256)
def _position_keys(given: tuple[str, ...]) -> tuple[list[tuple[str, ...]], list[str], list[str]]:
    """Find the systems that a point's keys are of, the keys that those lack, and its heights.

    The answer is kept, since the points of a long list all have the same keys.
    """
    used: list[tuple[str, ...]] = [keys for keys in SYSTEMS if any(key in given for key in keys)]
    missing = [key for keys in used for key in keys if key not in given]
    return used, missing, [key for key in (*HEIGHTS, "ecef_z") if key in given]


class PointValues(Spec):
    code: Text = ""
    role: Annotated[Literal["control", "design"], AnySpelling] | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    h: Height | None = None
    east: Number | None = None
    north: Number | None = None
    elevation: Height | None = None
    ecef_x: Number | None = None
    ecef_y: Number | None = None
    ecef_z: Number | None = None
    local_x: Number | None = None
    local_y: Number | None = None
    local_z: Number | None = None
    crossing: tuple[Name, Name, Name, Name] | None = None  # of the line through the first two and the last two
    corner: Corner | None = None
    polar: PolarStep | None = None
    intersection: Intersection | None = None
    sigma: NotNegative | None = None
    sigma_east: NotNegative | None = None
    sigma_north: NotNegative | None = None
    sigma_up: NotNegative | None = None
    covariance_east_north: Number | None = None
    covariance_east_up: Number | None = None
    covariance_north_up: Number | None = None
    flags: tuple[FlagName, ...] | None = None  # the doubts that it came with, from the job that measured it


class PointSpec(PointValues):
    name: Name

    @model_validator(mode="after")
    def _one_system(self) -> Self:
        self.check_one_system()
        return self

    def check_one_system(self) -> None:
        """Refuse a point that has no position, a part of one, or two; or covariances that cannot be."""
        if (covariance := self.full_covariance) is not None:
            check_covariance(self.name, covariance)
        used, missing, heights = _position_keys(tuple([key for key, value in vars(self).items() if value is not None]))
        if not used:
            raise ValueError(
                message(
                    "specs.no_position",
                    "point {name} has no position: give lat and lon, or east and north",
                    name=self.name,
                )
            )
        if len(used) > 1:
            raise ValueError(
                message(
                    "specs.two_systems",
                    "point {name} has both {one} and {other}: keep one system",
                    name=self.name,
                    one=Key(used[0][0]),
                    other=Key(used[1][0]),
                )
            )
        if missing:
            raise ValueError(
                message(
                    "specs.part_of_position",
                    "point {name} lacks {key}: give {keys} together",
                    name=self.name,
                    key=Key(missing[0]),
                    keys=Listed(map(Key, used[0])),
                )
            )
        if self.local_z is not None and self.local_x is None:
            raise ValueError(
                message(
                    "specs.local_z_alone",
                    "point {name}: {key} is not a height; give h or elevation",
                    name=self.name,
                    key=Key("local_z"),
                )
            )
        if len(heights) > 1 and heights != ["h", "elevation"]:
            raise ValueError(
                message(
                    "specs.two_heights",
                    "point {name} has both {one} and {other}: keep one",
                    name=self.name,
                    one=Key(heights[0]),
                    other=Key(heights[-1]),
                )
            )

    @property
    def full_covariance(self) -> Array | None:
        """The covariance matrix of east, north and up, if the point states more of it than its sigmas."""
        between = self.covariance_east_north, self.covariance_east_up, self.covariance_north_up
        if not any(between):
            return None
        sigmas = self.sigma_east, self.sigma_north, self.sigma_up
        return covariance_matrix([self.sigma if sigma is None else sigma for sigma in sigmas], between)

    @property
    def has_sigmas(self) -> bool:
        return bool(self.sigma or self.sigma_east or self.sigma_north or self.sigma_up)

    @property
    def constructed(self) -> bool:
        return bool(self.crossing or self.corner or self.polar or self.intersection)


class SetupValues(Spec):
    first_shot: Count | None = None
    instrument_height: PoleHeight | None = None
    target_height: PoleHeight | None = None
    backsight: Names = ()
    backsight_reading: Degrees | None = None
    azimuth: Degrees | None = None
    grid_azimuth: Degrees | None = None
    leave_out: Names = ()  # backsights that get a residual and no weight
    benchmark: Name | None = None  # its first sighting gives the station's height
    benchmark_elevation: Height | None = None  # for a benchmark that is not among the points
    resection: bool = False  # even if the station's name is known
    deflection: DeflectionSpec | None = None


class SetupSpec(SetupValues):
    station: Name

    @model_validator(mode="after")
    def _one_orientation(self) -> Self:
        if self.azimuth is not None and self.grid_azimuth is not None:
            raise ValueError(
                message(
                    "specs.two_azimuths",
                    "setup on {station} has both {one} and {other}: keep one",
                    station=self.station,
                    one=Key("azimuth"),
                    other=Key("grid_azimuth"),
                )
            )
        given = (self.backsight_reading, self.azimuth, self.grid_azimuth)
        if len(self.backsight) > 1 and any(value is not None for value in given):
            raise ValueError(
                message(
                    "specs.needs_one_backsight",
                    "setup on {station}: {reading} and {azimuth} go with one backsight; leave them out to "
                    "orient on the shots of several",
                    station=self.station,
                    reading=Key("backsight_reading"),
                    azimuth=Key("azimuth"),
                )
            )
        if self.benchmark_elevation is not None and self.benchmark is None:
            raise ValueError(
                message(
                    "specs.no_benchmark",
                    "setup on {station} has {elevation} but no {benchmark}: name it",
                    station=self.station,
                    elevation=Key("benchmark_elevation"),
                    benchmark=Key("benchmark"),
                )
            )
        if self.station in self.backsight:
            raise ValueError(
                message(
                    "specs.own_backsight",
                    "setup on {station} has itself as a backsight: sight another point",
                    station=self.station,
                )
            )
        if len(set(self.backsight)) < len(self.backsight):
            raise ValueError(
                message(
                    "specs.backsight_twice",
                    "setup on {station} names a backsight twice: list each once",
                    station=self.station,
                )
            )
        for name in self.leave_out:
            if name not in self.backsight:
                raise ValueError(
                    message(
                        "specs.leaves_out_no_backsight",
                        "setup on {station} leaves out {name}, which is not in {backsight}",
                        station=self.station,
                        name=name,
                        backsight=Key("backsight"),
                    )
                )
        return self
