"""Shots as the columns that every row, screen and file shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array
from collector.survey.flags import Flag
from collector.survey.observations.noise import disagree, joint_covariance, sighting_covariances
from collector.survey.observations.readings import NEVER, Indices, Role
from collector.survey.observations.reduction import as_read, instrument_heights, meaned, target_heights
from collector.survey.observations.uncertainty import setup_jacobian
from collector.survey.points.fix import SAME_MARK, Fix, HeightKind, height_difference, horizontal_miss
from collector.survey.setups.chain import Survey
from collector.survey.setups.reading_doubts import shot_doubts
from collector.survey.setups.solved_setup import SolvedSetup

COORDINATES = (
    *("lat", "lon", "h", "ecef_x", "ecef_y", "ecef_z", "local_x", "local_y", "local_z"),
    *("east", "north", "elevation"),
)
SIGMAS = ("sigma_east", "sigma_north", "sigma_up")
COLUMNS = ("shot", "name", "code", "station", *COORDINATES, *SIGMAS, "flags")


class Fixes(NamedTuple):
    """Positions as arrays. NaN where there is none."""

    lat: Array
    lon: Array
    height: Array
    kind: NDArray[np.int8]
    covariance: Array  # (n, 3, 3); NaN when no accuracy is stated

    @classmethod
    def unknown(cls, count: int) -> "Fixes":
        """Make so many rows with no position."""
        lat, lon, height = np.full((3, count), np.nan)
        return cls(lat, lon, height, np.zeros(count, np.int8), np.full((count, 3, 3), np.nan))

    def take(self, where: Any) -> "Fixes":
        """Select rows."""
        return Fixes(*(column[where] for column in self))

    def put(self, where: Any, position: Fix, with_sigmas: bool = True) -> None:
        """Write one position into a row."""
        self.lat[where], self.lon[where] = position.lat, position.lon
        self.height[where], self.kind[where] = position.height, position.kind
        self.covariance[where] = position.errors.covariance if with_sigmas and position.errors.sources.size else np.nan

    def position(self, row: int) -> Fix | None:
        """Give a row's position, if it has one."""
        lat, lon, height = float(self.lat[row]), float(self.lon[row]), float(self.height[row])
        return None if np.isnan(lat) else Fix(lat, lon, height, HeightKind(self.kind[row]))


class Repeats(NamedTuple):
    """Sightings less the first of their name."""

    east: Array
    north: Array
    up: Array
    differ: NDArray[np.bool_]


@dataclass
class Table:
    """Degrees and metres, but `east` and `north` in the unit of the job's crs."""

    shot: NDArray[np.int64]  # 0 for a point that is not a shot
    name: list[str]
    code: list[str]
    station: list[str]
    numbers: dict[str, Array]  # COORDINATES, SIGMAS and covariance_east_north
    flags: NDArray[np.int64]
    crew: list[str] | None = None  # that measured each row, whose shot has that crew's number; "" is the job's own
    repeats: Repeats | None = None  # of each row, if they had to be worked out for its flags

    def __len__(self) -> int:
        return len(self.name)

    def take(self, rows: Indices) -> "Table":
        """Select rows."""
        name, code, station = ([texts[row] for row in rows.tolist()] for texts in (self.name, self.code, self.station))
        numbers = {key: column[rows] for key, column in self.numbers.items()}
        crew = self.crew and [self.crew[row] for row in rows.tolist()]
        return Table(self.shot[rows], name, code, station, numbers, self.flags[rows], crew)

    def __add__(self, other: "Table") -> "Table":
        return Table.joined([self, other])

    @staticmethod
    def joined(tables: Sequence["Table"]) -> "Table":
        """Put the rows of several tables into one."""
        has_crews = any(table.crew for table in tables)
        return Table(
            np.concatenate([table.shot for table in tables]),
            list(chain.from_iterable(table.name for table in tables)),
            list(chain.from_iterable(table.code for table in tables)),
            list(chain.from_iterable(table.station for table in tables)),
            {key: np.concatenate([table.numbers[key] for table in tables]) for key in tables[0].numbers},
            np.concatenate([table.flags for table in tables]),
            list(chain.from_iterable(table.crew or [""] * len(table) for table in tables)) if has_crews else None,
        )


def origin(survey: Survey) -> Fix | None:
    """Find the origin of the job's local system, which all its crews share."""
    return survey.others.origin(survey) if survey.others else own_origin(survey)


def own_origin(survey: Survey) -> Fix | None:
    """Find the origin that one crew's settings and setups give."""
    setups = survey.setups
    if survey.settings.origin:
        return survey.known(survey.settings.origin, survey.declarations[-1]) or survey.mark_of(
            survey.settings.origin, len(setups)
        )
    # A setup that a dump brings in before the others must not move the origin under them.
    marks = (setup.mark for is_late in (False, True) for setup in setups if setup.declaration.is_late == is_late)
    return next(filter(None, marks), None)


def views(survey: Survey, fixes: Fixes) -> dict[str, Array]:
    """Compute every system's coordinates of the same positions, and their sigmas."""
    control, (lat, lon, height, kind, covariance) = survey.control, fixes
    blank = np.full(len(lat), np.nan)
    ellipsoidal, is_elevation = kind == int(HeightKind.ELLIPSOIDAL), kind == int(HeightKind.ELEVATION)
    xyz = control.ellipsoid.to_geocentric(lat, lon, height)
    numbers = dict.fromkeys(COORDINATES, blank)
    if control.grid.on_earth:
        numbers.update(lat=np.degrees(lat), lon=np.degrees(lon), h=np.where(ellipsoidal, height, np.nan))
        numbers.update(zip(("ecef_x", "ecef_y", "ecef_z"), np.where(ellipsoidal, xyz.T, np.nan), strict=True))
    if mark := origin(survey):
        x, y, z = control.frame_at(mark).to_local(xyz).T
        numbers.update(local_x=x, local_y=y, local_z=np.where((kind == int(mark.kind)) & (kind != 0), z, np.nan))
    east, north = control.grid.project(lat, lon)
    numbers.update(east=east / control.grid.metres_per_unit, north=north / control.grid.metres_per_unit)
    from_h = height - control.geoid.undulation(lat, lon) if control.geoid else blank
    numbers["elevation"] = np.where(ellipsoidal, from_h, np.where(is_elevation, height, np.nan))
    sigmas = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)).T
    numbers.update(sigma_east=sigmas[0], sigma_north=sigmas[1], sigma_up=np.where(kind != 0, sigmas[2], np.nan))
    numbers["covariance_east_north"] = covariance[:, 0, 1]
    return numbers


def locate(survey: Survey, shots: Indices, *, mean_faces: bool, sigmas: bool = True) -> Fixes:
    """Place shots from their setups, each by itself or as the mean of its two faces."""
    fixes = Fixes.unknown(len(shots))
    readings = survey.readings
    for setup, where in survey.by_setup(shots):
        where = where[~readings.has_role(shots[where], Role.FREE_STATION_SIGHT)]
        if setup.station is None or not len(where):
            continue
        own = shots[where]
        sightings = (
            meaned(readings, own, setup.declaration, setup.span)
            if mean_faces
            else as_read(readings, own, setup.declaration)
        )
        placed = setup.station.place(sightings)
        fixes.lat[where], fixes.lon[where], fixes.height[where], fixes.kind[where] = placed[:4]
        if sigmas and survey.stated_accuracy:
            fixes.covariance[where] = setup.station.covariances(sightings, placed)
    return fixes


def first_placed(survey: Survey, shots: Indices) -> Indices:
    """Find for each shot the first of its name that has a position, or else NEVER."""
    readings, names = survey.readings, survey.readings.name_id[shots]
    firsts: Indices = readings.first_fix[names].astype(np.intp)
    earlier = np.flatnonzero(firsts < shots)
    waiting = earlier[~_has_station(survey, firsts[earlier])]
    if len(waiting):
        later = np.flatnonzero(np.isin(readings.name_id[:], names[waiting]) & np.isfinite(readings.slope_distance[:]))
        later = later[readings.counted(later) & _has_station(survey, later)]
        by_name = np.full(len(readings), NEVER, np.intp)
        np.minimum.at(by_name, readings.name_id[later], later)
        firsts[waiting] = by_name[names[waiting]]
    return firsts


def _has_station(survey: Survey, shots: Indices) -> NDArray[np.bool_]:
    found = np.zeros(len(shots), np.bool_)
    for setup, where in survey.by_setup(shots):
        found[where] = setup.station is not None
    return found


def against_first(survey: Survey, shots: Indices) -> Repeats:
    """Compare each shot with the first of its name."""
    readings, limits = survey.readings, survey.settings.tolerances
    east, north, up = np.full((3, len(shots)), np.nan)
    if (readings.name_id[shots] == shots).all():
        return Repeats(east, north, up, np.zeros(len(shots), np.bool_))
    firsts = first_placed(survey, shots)
    again = np.flatnonzero((firsts != NEVER) & (firsts < shots) & readings.counted(shots))
    again = again[np.array([name not in survey.control.points for name in readings.names[shots[again]]], bool)]
    if len(again):
        both = locate(survey, np.concatenate([shots[again], firsts[again]]), mean_faces=True, sigmas=False)
        new, old = both.take(slice(len(again))), both.take(slice(len(again), None))
        east[again], north[again] = horizontal_miss(survey.control.ellipsoid, *new[:2], *old[:2], new.height)
        up[again] = height_difference(new.height, new.kind, old.height, old.kind)
    differ = (np.hypot(east, north) > limits.horizontal) | (np.abs(up) > limits.vertical)
    near = np.flatnonzero(differ & (np.hypot(east, north) < SAME_MARK))
    if len(near):
        covariance = _repeat_covariances(survey, shots[near], firsts[near])
        differ[near] = disagree(east[near], north[near], up[near], covariance, limits)
    return Repeats(east, north, up, differ)


def _repeat_covariances(survey: Survey, shots: Indices, firsts: Indices) -> Array:
    """Give the covariance of each placed shot less an earlier one. What their setups share cancels."""
    covariance = np.zeros((len(shots), 3, 3))
    for setup, where in survey.by_setup(shots):
        for earlier, among in survey.by_setup(firsts[where]):
            rows, jacobians, errors = where[among], [], []
            for source, own in ((setup, shots[rows]), (earlier, firsts[rows])):
                assert source.station
                sightings = meaned(survey.readings, own, source.declaration, source.span)
                sight = source.station.place(sightings).sight
                covariance[rows] += sighting_covariances(survey.accuracy, sightings, sight)
                jacobians.append(setup_jacobian(sight))
                errors.append(source.station.errors)
            jacobian = np.concatenate([jacobians[0], -jacobians[1]], axis=2)
            covariance[rows] += jacobian @ joint_covariance(*errors) @ jacobian.swapaxes(1, 2)
    return covariance


def shot_table(survey: Survey, shots: Indices) -> Table:
    """Tabulate shots, with their flags. Each row gives its own reading's position."""
    readings = survey.readings
    fixes = locate(survey, shots, mean_faces=False)
    numbers = views(survey, fixes)
    flags = position_flags(survey, numbers)
    flags[readings.left_out[shots]] |= int(Flag.LEFT_OUT)
    if not readings.role.is_unused:
        flags[readings.has_role(shots, Role.TRIAL)] |= int(Flag.TRIAL)
        flags[readings.has_role(shots, Role.FREE_STATION_SIGHT)] |= int(Flag.FREE_STATION_SIGHT)
    flags |= _when(np.isnan(readings.slope_distance[shots]), Flag.NO_DISTANCE)
    is_repeat = readings.name_id[shots] != shots
    station = np.empty(len(shots), object)
    for setup, where in survey.by_setup(shots):
        station[where] = setup.declaration.station
        flags[where] |= setup.flags_of(shots[where]) | _reading_flags(survey, setup, shots[where])
        if setup.declaration.source == "instrument":
            flags[where] |= _against_instrument(survey, shots[where], {k: v[where] for k, v in numbers.items()})
        # A sighting that orients or checks is judged as such, not as a repeat.
        if is_repeat[where].any():
            both_faces = set(setup.judged_shots(readings).tolist())
            again = where[is_repeat[where]]
            is_repeat[again] = [shot not in both_faces for shot in shots[again].tolist()]
    if repeats := against_first(survey, shots) if is_repeat.any() else None:
        flags |= _when(repeats.differ & is_repeat, Flag.REPEAT_DIFFERS)
    flags = flags & ~readings.accepted[shots] | readings.common_flags
    names, codes = readings.names[shots], [readings.codes[shot] for shot in shots.tolist()]
    shot_numbers = readings.number_of(shots).astype(np.int64)
    return Table(shot_numbers, names, codes, station.tolist(), numbers, flags, repeats=repeats)


def _when(condition: Any, flag: Flag) -> NDArray[np.int64]:
    return np.asarray(condition, np.int64) * int(flag)


def position_flags(survey: Survey, numbers: dict[str, Array]) -> NDArray[np.int64]:
    """Flag positions whose sigmas are over the limit, or that lie outside the geoid grid."""
    limit = survey.settings.tolerances.sigma or np.inf
    flags = _when(np.hypot(numbers["sigma_east"], numbers["sigma_north"]) > limit, Flag.SIGMA_OVER_LIMIT)
    if survey.control.geoid:
        flags |= _when(np.isfinite(numbers["h"]) & np.isnan(numbers["elevation"]), Flag.OUTSIDE_GEOID)
    return flags


def _reading_flags(survey: Survey, setup: SolvedSetup, shots: Indices) -> NDArray[np.int64]:
    readings, declaration, station = survey.readings, setup.declaration, setup.station
    target_height = target_heights(readings, shots, declaration).held()
    instrument_height = instrument_heights(readings, shots, declaration).held()
    flags = shot_doubts(survey, setup, shots)
    flags |= _when(np.isnan(target_height), Flag.NO_TARGET_HEIGHT)
    lift = station.lift(instrument_height) if station else instrument_height
    flags |= _when(np.isnan(lift) & (setup.mark is not None), Flag.NO_INSTRUMENT_HEIGHT)
    if station and station.height_kind == HeightKind.NONE:
        flags |= int(Flag.NO_STATION_HEIGHT)
    if setup.checks and not setup.checks.passed.all():
        flags |= _when(np.isin(shots, setup.checks.shots[~setup.checks.passed]), Flag.CHECK_FAILED)
    return flags


def _against_instrument(survey: Survey, shots: Indices, numbers: dict[str, Array]) -> NDArray[np.int64]:
    """The instrument may leave out a grid's scale and the Earth's curve, so that much is allowed."""
    readings, grid, limits = survey.readings, survey.control.grid, survey.settings.tolerances
    length, unit = readings.slope_distance[shots], grid.metres_per_unit
    east, north, elevation = numbers["east"] * unit, numbers["north"] * unit, numbers["elevation"]
    if (site := survey.control.site) and site.holds(readings.east[shots], readings.north[shots]).any():
        east, north = site.grid.project(np.radians(numbers["lat"]), np.radians(numbers["lon"]))
        elevation = numbers[site.placement.heights] - site.placement.shift
    miss = np.hypot(east - readings.east[shots], north - readings.north[shots])
    aside = miss > limits.horizontal + length * (2e-3 if grid.on_earth else 1e-5)
    above = np.abs(elevation - readings.elevation[shots]) > limits.vertical + length**2 / (2 * grid.ellipsoid.a)
    return _when(aside | above, Flag.INSTRUMENT_DISAGREES)
