"""Puts named points, and the coordinates of an office report, where the page's map has them."""

import math
from contextlib import suppress

import numpy as np

from collector.engine.views.map_layers import to_map
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.job.state.crew_work import point_names
from collector.job.state.job_state import JobState
from collector.notation import expand_names
from collector.reports.results.map import MapPosition
from collector.reports.results.map_places import MapPlace
from collector.survey.points.named_points import PointFinder

MAX_NAMED = 1000  # each is found by itself, on the thread that captures


def named_places(state: JobState, text: str) -> list[MapPlace]:
    """Place the points of a list such as `3-10,15`, in its order.

    It is asked while the list is being typed, so a name that the job lacks only has no `at`.
    """
    known = point_names(state)
    try:
        names = expand_names(text, known)[:MAX_NAMED]
    except ValueError:
        names = [text]
    finder = PointFinder(state.survey)
    lat, lon = np.full((2, len(names)), np.nan)
    for row, name in enumerate(names):
        if name in known:
            with suppress(UserError):  # it has no position yet
                position = finder.find(name)
                lat[row], lon[row] = position.lat, position.lon
    return places(names, *to_map(state, lat, lon))


def coordinate_places(state: JobState, names: list[str], coordinates: Array) -> list[MapPlace]:
    """Place rows of latitude, longitude, east and north, as JSON gives them. Either pair may be NaN."""
    grid = state.survey.control.grid
    lat, lon = np.radians(coordinates[:, :2]).T
    on_grid = np.isnan(lat + lon) & np.isfinite(coordinates[:, 2:]).all(axis=1)
    if grid.has_plane and on_grid.any():
        east, north = coordinates[on_grid, 2:].T * grid.metres_per_unit
        lat[on_grid], lon[on_grid] = grid.unproject(east, north)
    return places(names, *to_map(state, lat, lon))


def places(names: list[str], x: Array, y: Array) -> list[MapPlace]:
    """Pair names with the map's x and y. What is not placed has no `at`."""
    positions: list[MapPosition] = list(zip(x.round(3).tolist(), y.round(3).tolist(), strict=True))
    return [
        MapPlace(name=name, at=at) if math.isfinite(sum(at)) else MapPlace(name=name)
        for name, at in zip(names, positions, strict=True)
    ]
