"""Many given points placed at once. `Control.locate` places one, and says why if it cannot."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from collector.errors import UserError
from collector.fields import MAX_HEIGHT
from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed
from collector.survey.points.control import Control
from collector.survey.points.fix import HeightKind
from collector.survey.points.point_table import SIGMAS, Fixes


def place(control: Control, numbers: Mapping[str, Array]) -> Fixes:
    """Place columns with PointSpec's keys, one system a row. A row that `Control.locate` refuses is NaN."""
    count = len(next(iter(numbers.values())))
    blank = np.full(count, np.nan)

    def stacked(*keys: str) -> Array:
        return np.column_stack([numbers.get(key, blank) for key in keys])

    grid, fixes = control.grid, Fixes.unknown(count)
    h, elevation = stacked("h", "elevation").T
    if grid.has_plane and (rows := np.isfinite(numbers.get("east", blank))).any():
        east, north = (stacked("east", "north")[rows] * grid.metres_per_unit).T.copy()
        fixes.lat[rows], fixes.lon[rows] = grid.unproject(east, north)
    if grid.on_earth and (rows := np.isfinite(numbers.get("lat", blank))).any():
        lat, lon = np.radians(stacked("lat", "lon")[rows]).T
        fixes.lat[rows], fixes.lon[rows] = lat, np.where(lon > np.pi, signed(lon), lon)
    if grid.on_earth and (rows := np.isfinite(numbers.get("ecef_x", blank))).any():
        with np.errstate(invalid="ignore", divide="ignore"):
            lat, lon, h[rows] = control.ellipsoid.to_geodetic(stacked("ecef_x", "ecef_y", "ecef_z")[rows])
        fixes.lat[rows], fixes.lon[rows] = np.where(np.abs(h[rows]) < MAX_HEIGHT, lat, np.nan), lon
    fixes.lat[~grid.covers(fixes.lat, fixes.lon)] = np.nan
    fixes.height[:], fixes.kind[:] = control.with_heights(fixes.lat, fixes.lon, h, elevation)
    if (rows := np.isfinite(numbers.get("local_x", blank))).any():
        with suppress(UserError):  # the job has no origin
            local = _from_local(control, stacked("local_x", "local_y", "local_z")[rows], h[rows], elevation[rows])
            fixes.lat[rows], fixes.lon[rows], fixes.height[rows], fixes.kind[rows] = local
        fixes.lat[~grid.covers(fixes.lat, fixes.lon)] = np.nan
    fixes.lat[np.isnan(fixes.height)] = np.nan
    sigmas = stacked(*SIGMAS)
    fixes.covariance[:] = np.where(np.isnan(sigmas), stacked("sigma"), sigmas)[:, :, None] ** 2 * np.eye(3)
    return fixes


def _from_local(control: Control, local: Array, h: Array, elevation: Array) -> tuple[np.ndarray, ...]:
    has_z, local = np.isfinite(local[:, 2]), np.nan_to_num(local)
    lat, lon, reached = control.from_local(local)
    given, kind = control.with_heights(lat, lon, h, elevation)
    height = np.where(kind == HeightKind.NONE, reached, given)
    lat, lon, _ = control.from_local(local, height - reached)
    return lat, lon, height, np.where(has_z, control.local_origin.kind, kind)
