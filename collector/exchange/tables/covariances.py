"""The covariances of a list's points. Geocentric ones, as GNSS processors give them, become east, north and up."""

import numpy as np

from collector.exchange.lists.batch import ListReading, RowBatch
from collector.exchange.tables.columns import note_unused
from collector.geodesy.frame import rotation
from collector.messages import Key, message
from collector.survey.gnss import CONTROL_COVARIANCES
from collector.survey.points.given_positions import place
from collector.survey.points.point_table import SIGMAS

_GEOCENTRIC = [f"covariance_{pair}" for pair in ("xx", "xy", "xz", "yy", "yz", "zz")]


def turn_covariances(reading: ListReading, batch: RowBatch) -> None:
    """Replace a batch's geocentric covariances, if it has any, with sigmas and covariances at each point."""
    if not batch.numbers.keys() & _GEOCENTRIC:
        return
    upper = np.column_stack([batch.column(key) for key in _GEOCENTRIC])
    batch.numbers = {key: column for key, column in batch.numbers.items() if key not in _GEOCENTRIC}
    stated, matrices = np.isfinite(upper).any(axis=1), np.nan_to_num(upper)[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
    if reading.site is None or reading.is_site_job:
        note_unused(reading, _GEOCENTRIC)
        return
    if (wrong := stated & (np.isnan(upper).any(axis=1) | (np.linalg.eigvalsh(matrices)[:, 0] <= 0))).any():
        cause = message(
            "baselines.not_a_matrix",
            "these are not a covariance matrix: give all six, from {first} to {last}, in square metres "
            "with all their digits",
            first=Key(_GEOCENTRIC[0]),
            last=Key(_GEOCENTRIC[-1]),
        )
        raise reading.error(batch.row_numbers[int(wrong.argmax())], cause)
    unit = reading.grid_unit if batch.in_metres else 1.0
    on_grid = {key: batch.column(key) / unit for key in ("east", "north")}
    fixes = place(reading.site.control, batch.numbers | on_grid)
    axes = rotation(np.nan_to_num(fixes.lat), np.nan_to_num(fixes.lon))  # a row with no place is refused later
    local = axes.swapaxes(1, 2) @ matrices @ axes
    columns = (*np.sqrt(local.diagonal(axis1=1, axis2=2).clip(0)).T, *local[:, [0, 0, 1], [1, 2, 2]].T)
    for key, column in zip((*SIGMAS, *CONTROL_COVARIANCES), columns, strict=True):
        batch.numbers[key] = np.where(stated, column, batch.column(key))
