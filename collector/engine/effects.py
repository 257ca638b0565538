"""Applies a correction, and measures its effect."""

from collections.abc import Callable
from typing import Any

import numpy as np

from collector.engine.engine import Engine
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid
from collector.job.actions.kinds import Action
from collector.job.state.job_state import JobState
from collector.survey.points.point_table import locate

Json = dict[str, Any]
MOVED = 0.00005  # less than this does not show in any column


def correct(engine: Engine, action: Action, check: Callable[[JobState], object] = lambda state: None) -> Json:
    """Apply, and say how far the shots and the given points moved."""
    engine.store()
    old, shots_before = engine.state.survey.control, _shot_places(engine.state)
    done = engine.apply(action, check)
    new = engine.state.survey.control
    names = [] if new is old else list(old.places.keys() & new.places.keys())
    before, after = (
        _comparable(control.grid, np.vstack([shots, np.reshape([control.places[name] for name in names], (-1, 3))]))
        for control, shots in ((old, shots_before), (new, _shot_places(engine.state)))
    )
    was_site, is_site = not old.grid.on_earth, not new.grid.on_earth
    # There is no distance between a place on a site and one on the Earth.
    change = after - (before if is_site == was_site else after)
    level, rise = np.linalg.norm(change[:, :3], axis=1), np.abs(change[:, 3])
    moved = (level > MOVED) | (rise > MOVED)
    count = len(engine.state.readings)
    was_placed, is_placed = np.isfinite(before[:count, 0]), np.isfinite(after[:count, 0])
    is_compared = np.isfinite(before[:, 0] + after[:, 0]) & (is_site == was_site)
    had_height, has_height = is_compared & np.isfinite(before[:, 3]), is_compared & np.isfinite(after[:, 3])
    return {
        "entry": done.position,
        "shots_moved": int(moved[:count].sum()),
        "points_moved": int(moved[count:].sum()),
        "largest_horizontal": float(np.nanmax(level, initial=0.0)),
        "largest_vertical": float(np.nanmax(rise, initial=0.0)),
        "shots_placed": int((is_placed & ~was_placed).sum()),
        "shots_unplaced": int((was_placed & ~is_placed).sum()),
        "heights_gained": int((has_height & ~had_height).sum()),
        "heights_lost": int((had_height & ~has_height).sum()),
    } | ({} if is_site == was_site else {"system": engine.state.settings.crs or "site coordinates"})


def _shot_places(state: JobState) -> Array:
    fixes = locate(state.survey, np.arange(len(state.readings)), mean_faces=False, sigmas=False)
    return np.column_stack([fixes.lat, fixes.lon, np.where(fixes.kind != 0, fixes.height, np.nan)])


def _comparable(grid: Grid, places: Array) -> Array:
    """Three horizontal coordinates in metres, and the height."""
    lat, lon, height = places.T
    if grid.on_earth:
        return np.column_stack([grid.ellipsoid.to_geocentric(lat, lon, 0.0), height])
    return np.column_stack([*grid.project(lat, lon), np.zeros(len(lat)), height])
