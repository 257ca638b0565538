"""Makes a reader's rows into points of a job: one system and one kind of height each, inside the job's area."""

import numpy as np
from numpy.typing import NDArray

from collector.errors import Question, UserError
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.exchange.lists.list_options import SYSTEMS, UNITS
from collector.messages import Length, message, remedy
from collector.survey.points.control import Control
from collector.survey.points.fix import horizontal_miss
from collector.survey.points.given_positions import place
from collector.survey.points.point_table import Fixes

AGREE = 0.002  # between two systems in one row: what rounding explains
ANOTHER_GRID = 10_000.0
NO_DATA = (-999, -9999, -99999)  # what GIS programs and data collectors write for a missing height
# Readers give heights in metres, so those of a list in feet have been converted by the time that they come here.
_NO_DATA_IN_METRES = np.outer(NO_DATA, [UNITS[unit] for unit in ("m", "ft", "us-ft")]).ravel()

_SYSTEM_NAMES = {
    "geodetic": message("lists.geodetic", "geodetic"),
    "grid": message("lists.grid", "grid"),
    "geocentric": message("lists.geocentric", "geocentric"),
    "local": message("lists.local", "local"),
}

Rows = NDArray[np.bool_]


def settle(reading: ListReading, batch: RowBatch, *, is_flat: bool) -> None:
    """Give each row one system and one kind of height, and check it. `is_flat` says that Z is 0 in the whole file."""
    if batch.in_metres and "east" in batch.numbers:
        batch.numbers.update({key: batch.numbers[key] / reading.grid_unit for key in ("east", "north")})
    if reading.options.role:
        batch.roles = [reading.options.role] * len(batch)
    _settle_height(reading, batch, is_flat)
    _keep_one_system(reading, batch)
    _check_rules(reading, batch)


def _settle_height(reading: ListReading, batch: RowBatch, is_flat: bool) -> None:
    numbers, kind = batch.numbers, reading.options.height
    for key in numbers.keys() & {"z", "h", "elevation"}:
        if (is_void := (np.abs(numbers[key][:, None] - _NO_DATA_IN_METRES) < 1e-9).any(axis=1)).any():
            reading.note(
                message("lists.no_data", "{where}: heights such as -9999 are taken as no height", where=reading.at())
            )
            numbers[key] = np.where(is_void, np.nan, numbers[key])
    z = numbers.pop("z", None)
    named = [key for key in ("h", "elevation") if key in numbers]
    if z is None and kind and len(named) == 1:
        z, is_flat = numbers.pop(named[0]), False
    if kind == "none":
        for key in ("h", "elevation", "local_z"):
            numbers.pop(key, None)
    elif z is not None and np.isfinite(z).any() and not is_flat:
        if kind is None and not reading.is_site_job:
            row = int(np.isfinite(z).argmax())
            asked = message(
                "lists.which_height",
                "{where}: is the height {height:.3f} above the ellipsoid (h), or above sea level (elevation)?",
                where=reading.at(batch.row_numbers[row]),
                height=float(z[row]),
            )
            raise Question(asked, "height", ["h", "elevation", "none"])
        key = kind or "elevation"
        numbers[key] = np.where(np.isfinite(z), z, batch.column(key))


def _keep_one_system(reading: ListReading, batch: RowBatch) -> None:
    wanted = reading.options.system
    if wanted and SYSTEMS[wanted][0] not in batch.numbers:
        raise UserError(
            message(
                "lists.no_such_system",
                "{where}: it has no {system} coordinates:",
                where=reading.at(),
                system=_SYSTEM_NAMES[wanted],
                remedy=remedy("lists.other_system", "choose others", terminal="leave `system` out, or name another"),
            )
        )
    systems = [name for name, keys in SYSTEMS.items() if keys[0] in batch.numbers and wanted in (None, name)]
    control = reading.site.control if reading.site else None
    if control and not control.grid.on_earth:
        systems.sort(key=lambda name: name != "grid")
    # A row counts as using a system even with a part of it, so that the lack is reported.
    filled = {name: np.any([np.isfinite(batch.column(key)) for key in SYSTEMS[name]], axis=0) for name in systems}
    chosen, free = {}, np.ones(len(batch), bool)
    for name in systems:
        chosen[name] = free & filled[name]
        free &= ~filled[name]
    if control and control.grid.on_earth:
        _compare_systems(reading, control, batch, filled)
    for name, keys in SYSTEMS.items():
        _blank(batch, (*keys, "local_z") if name == "local" else keys, ~chosen.get(name, np.zeros(len(batch), bool)))
    _blank(batch, ("h", "elevation"), np.isfinite(batch.column("ecef_z")) | np.isfinite(batch.column("local_z")))
    if reading.is_site_job:
        _blank(batch, ("h",), np.isfinite(batch.column("elevation")))
    batch.numbers = {key: column for key, column in batch.numbers.items() if not np.isnan(column).all()}


def _blank(batch: RowBatch, keys: tuple[str, ...], rows: Rows) -> None:
    batch.numbers.update({key: np.where(rows, np.nan, batch.numbers[key]) for key in keys if key in batch.numbers})


def _compare_systems(reading: ListReading, control: Control, batch: RowBatch, filled: dict[str, Rows]) -> None:
    """Someone may have corrected one system's columns and not the other's. A local origin is not known here."""
    names = [name for name in filled if name != "local" and (name != "grid" or control.grid.has_plane)]
    if len(names) < 2:
        return
    first, *others = (place(control, {key: batch.column(key) for key in SYSTEMS[name]}) for name in names)
    for name, other in zip(names[1:], others, strict=True):
        both = np.isfinite(first.lat) & filled[name]
        apart = np.hypot(*horizontal_miss(control.ellipsoid, other.lat, other.lon, first.lat, first.lon, 0.0))
        if name == "grid" and both.any() and not (apart[both] < ANOTHER_GRID).any():
            reading.note(
                message(
                    "lists.other_grid",
                    "{where}: its east and north are not on the job's grid, so its latitudes and longitudes are used",
                    where=reading.at(),
                )
            )
        elif (differ := both & ~(apart <= AGREE)).any():
            row = int(differ.argmax())
            distance = Length(float(apart[row])) if np.isfinite(apart[row]) else message("lists.far", "far")
            asked = message(
                "lists.which_system",
                "{where}: the {first} and {second} coordinates of {name} lie {distance:,.3f} apart. Which count?",
                where=reading.at(batch.row_numbers[row]),
                distance=distance,
                first=_SYSTEM_NAMES[names[0]],
                second=_SYSTEM_NAMES[name],
                name=batch.names[row],
            )
            raise Question(asked, "system", [names[0], name])


def _check_rules(reading: ListReading, batch: RowBatch) -> None:
    """If any row breaks a rule for points, one of these does: the extremes, and one of each pattern of gaps."""
    rows, pattern = set[int](), np.zeros(len(batch), np.int64)
    for column in batch.numbers.values():
        rows.update((int(np.nanargmin(column)), int(np.nanargmax(column))))
        pattern = 2 * pattern + np.isnan(column)
    rows.update(np.unique(pattern, return_index=True)[1].tolist())
    for texts in (batch.names, batch.codes):
        lengths = list(map(len, texts))
        rows.update((lengths.index(min(lengths)), lengths.index(max(lengths))))
    reading.points(batch, sorted(rows))


def locate(reading: ListReading, control: Control, batch: RowBatch) -> Fixes:
    """Return the rows' positions. A point that cannot be placed is refused, with the likely cause."""
    fixes = place(control, batch.numbers)
    for row in np.flatnonzero(np.isnan(fixes.lat)).tolist():
        try:
            fixes.put(row, control.locate(reading.points(batch, [row])[0]))
        except UserError as error:
            raise reading.error(batch.row_numbers[row], error.message) from error
    return fixes
