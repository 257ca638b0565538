"""Finds typed points that lie far from the rest of the job, as when 237.251 is typed for 237251."""

from collections.abc import Collection

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.job.state.job_state import JobState
from collector.messages import Message, message

FAR = 1000.0  # metres from the nearest other point; a job whose points are spread wider allows more
MOST_TOLD = 8
SAMPLE = 50  # given points that are tried before the whole job is placed


def stray_warnings(state: JobState, names: Collection[str]) -> list[Message]:
    """Word a warning for each of these points that is far from every other point of the job."""
    # Most points lie near a station or near recent control, which spares placing every shot.
    near = {
        *names,
        *(declaration.station for declaration in state.survey.declarations),
        *list(state.points)[-SAMPLE - len(names) :],
    }
    if _strays(state, set(names), near, allow_for_spread=False) == []:
        return []
    return [
        message(
            "imports.stray",
            "{name} lies {kilometres:,.1f} km from {nearest}, the nearest other point of the job. Check "
            "its coordinates: a point or a comma in them is read as the decimal mark, never as thousands.",
            name=name,
            nearest=nearest,
            kilometres=distance / 1000,
        )
        for name, nearest, distance in _strays(state, set(names), None, allow_for_spread=True) or ()
    ]


def _strays(
    state: JobState, names: set[str], among: Collection[str] | None, *, allow_for_spread: bool
) -> list[tuple[str, str, float]] | None:
    """List each stray with its nearest other point and the distance to it. None if there is no other point."""
    every, places = _places(state, among)
    is_typed = np.array([name in names for name in every], bool)
    typed, others = np.flatnonzero(is_typed), np.flatnonzero(~is_typed)
    if not len(others):
        return None
    from_middle = np.linalg.norm(places - np.median(places[others], axis=0), axis=1)
    limit = max(FAR, 2 * float(np.median(from_middle[others]))) if allow_for_spread else FAR
    found = []
    for row in typed[np.argsort(-from_middle[typed])][:MOST_TOLD]:
        distances = np.linalg.norm(places[others] - places[row], axis=1)
        if distances.min() > limit:
            found.append((every[row], every[others[distances.argmin()]], float(distances.min())))
    return found


def _places(state: JobState, among: Collection[str] | None) -> tuple[list[str], Array]:
    """Give the names of the points that have a position, and coordinates in metres that leave out their heights."""
    table, grid = state.all_points(among).table, state.survey.control.grid
    if grid.on_earth:
        places = grid.ellipsoid.to_geocentric(np.radians(table.numbers["lat"]), np.radians(table.numbers["lon"]), 0.0)
    else:
        places = np.column_stack([table.numbers["east"], table.numbers["north"]])
    placed = np.flatnonzero(np.isfinite(places).all(axis=1))
    return [table.name[row] for row in placed], places[placed]
