"""Applies a correction, and measures its effect."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from collector.engine.engine import Engine
from collector.geodesy.ellipsoid import Array
from collector.geodesy.geoid import Geoid
from collector.geodesy.grids import Grid
from collector.job.actions import kinds
from collector.job.actions.kinds import Action
from collector.job.state.job_state import JobState
from collector.messages import Message, message
from collector.reports.results.effect import Effect
from collector.survey.observations.readings import Indices, Readings, Role
from collector.survey.observations.reduction import as_read
from collector.survey.setups.solved_setup import SolvedSetup

Json = dict[str, Any]
MOVED = 0.00005  # less than this does not show in any column
_NONE = np.empty(0, np.intp)


def correct(engine: Engine, action: Action, check: Callable[[JobState], object] = lambda state: None) -> Effect:
    """Apply a correction, and say how far the shots and the given points moved.

    Only shots whose readings it may change, or whose setups come out otherwise, are placed to find that out.
    """
    engine.store()
    was = engine.state
    old, own = was.survey.control, _Before(was, _touched(was, action))
    crews = {crew.key: _Before(crew.state) for crew in was.crews}
    entry = engine.apply(action, check)
    now = engine.state
    new = now.survey.control
    has_other_geoid = (old.geoid and old.geoid.source) != (new.geoid and new.geoid.source)
    states = [(own, now), *((crews[crew.key], crew.state) for crew in now.crews if crew.key in crews)]
    pairs = [earlier.compared(state, every_shot=has_other_geoid) for earlier, state in states]
    shots_before, shots_after = (np.vstack(side) for side in zip(*pairs, strict=True))
    names = [] if new is old else list(old.places.keys() & new.places.keys())
    stood, stand = (
        np.vstack([shots, np.reshape([control.places[name] for name in names], (-1, 3))])
        for control, shots in ((old, shots_before), (new, shots_after))
    )
    before, after = _comparable(old.grid, stood), _comparable(new.grid, stand)
    if has_other_geoid:
        before = np.column_stack([before[:, :3], _both_heights(stood, old.geoid, stand, new.geoid)])
        after = np.column_stack([after[:, :3], _both_heights(stand, new.geoid, stood, old.geoid)])
    is_same_world = old.grid.on_earth == new.grid.on_earth
    effect = _compared(before, after, len(shots_before), is_same_world)
    effect["entry"] = entry.position
    if not is_same_world:
        effect["system"] = system_name(now.settings.crs)
    return effect


def system_name(crs: str | None) -> Message | str:
    """Name a job's coordinate system for a message. A whole definition is cut short."""
    return crs[:60] if crs else message("corrections.site_coordinates", "site coordinates")


class _Before:
    """Where one crew's shots were before a correction."""

    def __init__(self, state: JobState, touched: Indices | None = None) -> None:
        """Without `touched`, the state is another crew's, whose readings change only if it is read again."""
        self._readings, self._count, self._setups = state.readings, len(state.readings), list(state.survey.setups)
        self._touched = touched
        self._places = _places(self._setups, self._readings, _NONE if touched is None else touched)

    def compared(self, now: JobState, *, every_shot: bool) -> tuple[Array, Array]:
        """Give the old and the new places of the shots that may have moved."""
        setups, count = now.survey.setups, min(self._count, len(now.readings))
        touched = _NONE if self._touched is None else self._touched
        is_other = np.full(count, every_shot or (self._touched is None and now.readings is not self._readings))
        is_other[_resolved_otherwise(self._setups, setups, now.readings, count)] = True
        is_other[touched[touched < count]] = False
        others = np.flatnonzero(is_other)
        before = np.vstack([self._places, _places(self._setups, self._readings, others)])
        return before, np.vstack([_places(setups, now.readings, shots) for shots in (touched, others)])


def _touched(state: JobState, action: Action) -> Indices:
    """List in order the shots whose own values, such as a height or an offset, an action may change."""
    readings, count = state.readings, len(state.readings)
    match action:
        case kinds.Undo(entry=undone):
            inherited = np.flatnonzero(readings.joined[:])
            earlier = next(entry.action for entry in reversed(state.history) if entry.position == undone)
            return np.union1d(_touched(state, earlier), inherited)
        case kinds.EditShots() if action.changes.model_fields_set - {"code", "name"}:
            return np.sort(readings.numbered(action.first, action.last))
        case kinds.AddSetup(setup=setup):  # a typed height holds from its first shot on
            return np.arange(
                readings.index_of(setup.first_shot or 1) if setup.target_height is not None else count, count
            )
        case kinds.EditSetup() if action.remove or action.changes.keys() & {"target_height", "first_shot"}:
            return np.arange(count)
        case kinds.Confirm(use="instrument") | kinds.Georeference():
            return np.arange(count)
        case kinds.MergeCrews() if action.carried:
            return np.arange(count)
    return _NONE


def _resolved_otherwise(
    old: Sequence[SolvedSetup], new: Sequence[SolvedSetup], readings: Readings, count: int
) -> Indices:
    """List the shots, of the first `count`, whose setups are not what they were."""
    earlier = {setup.declaration.first: setup for setup in old}
    changed = [setup for setup in new if not _is_alike(earlier.get(setup.declaration.first), setup, count)]
    shots = np.concatenate([np.empty(0, np.intp), *(setup.shots(readings) for setup in changed)])
    return shots[shots < count]


def _is_alike(old: SolvedSetup | None, new: SolvedSetup, count: int) -> bool:
    return old is new or (old is not None and _as_it_places(old, count) == _as_it_places(new, count))


def _as_it_places(setup: SolvedSetup, count: int) -> tuple[object, ...]:
    """Give all that decides where a setup puts those of the first `count` shots that are its own."""
    declared, station = setup.declaration, setup.station
    values = (
        min(declared.stop, count),
        declared.gaps,
        declared.began,
        declared.instrument_height,
        declared.target_height,
    )
    if station is None:
        return values
    mark, frame = station.mark, (station.ellipsoid, station.deflection, station.refraction, station.centre_kind)
    return *values, *frame, station.orientation, mark.lat, mark.lon, mark.height, mark.kind


def _places(setups: Sequence[SolvedSetup], readings: Readings, shots: Indices) -> Array:
    """Give the latitude, longitude and height at which those setups put some shots, which must be in order."""
    places = np.full((len(shots), 3), np.nan)
    for setup in setups if len(shots) else ():
        start, stop = np.searchsorted(shots, [setup.span.start, min(setup.span.stop, len(readings))])
        if start < stop and setup.station:
            own = setup.own(shots[start:stop])
            own = own[~readings.has_role(own, Role.FREE_STATION_SIGHT)]
            lat, lon, height, kind, _ = setup.station.place(as_read(readings, own, setup.declaration))
            places[np.searchsorted(shots, own)] = np.column_stack([lat, lon, np.where(kind != 0, height, np.nan)])
    return places


def _comparable(grid: Grid, places: Array) -> Array:
    """Turn places into three horizontal coordinates in metres, and the height."""
    lat, lon, height = places.T
    if grid.on_earth:
        return np.column_stack([grid.ellipsoid.to_geocentric(lat, lon, 0.0), height])
    return np.column_stack([*grid.project(lat, lon), np.zeros(len(lat)), height])


def _both_heights(places: Array, geoid: Geoid | None, others: Array, other_geoid: Geoid | None) -> Array:
    """Give each place's h and elevation. With no geoid it has one, taken for whichever of the other's is nearer."""
    lat, lon, height = places.T
    if geoid:
        is_placed, undulation = np.isfinite(lat), np.full(len(lat), np.nan)
        undulation[is_placed] = geoid.undulation(lat[is_placed], lon[is_placed])
        return np.column_stack([height, height - undulation])
    assert other_geoid
    h, elevation = _both_heights(others, other_geoid, places, None).T
    is_elevation = np.abs(elevation - height) < np.abs(h - height)
    return np.column_stack([np.where(is_elevation, np.nan, height), np.where(is_elevation, height, np.nan)])


def _compared(before: Array, after: Array, shots: int, is_same_world: bool) -> Effect:
    """Count what has moved. The first rows are shots, and the rest given points; the last columns are heights."""
    # There is no distance between a place on a site and one on the Earth.
    change = after - (before if is_same_world else after)
    x, y, z, *heights = change.T
    level, rise = np.sqrt(x * x + y * y + z * z), reduce(np.fmax, map(np.abs, heights))
    moved = (level > MOVED) | (rise > MOVED)
    was_placed, is_placed = np.isfinite(before[:shots, 0]), np.isfinite(after[:shots, 0])
    is_compared = np.isfinite(before[:, 0] + after[:, 0]) & is_same_world
    had_height, has_height = (is_compared[:, None] & np.isfinite(rows[:, 3:]) for rows in (before, after))
    return Effect(
        shots_moved=int(moved[:shots].sum()),
        points_moved=int(moved[shots:].sum()),
        largest_horizontal=float(np.nanmax(level, initial=0.0)),
        largest_vertical=float(np.nanmax(rise, initial=0.0)),
        shots_placed=int((is_placed & ~was_placed).sum()),
        shots_unplaced=int((was_placed & ~is_placed).sum()),
        heights_gained=int((has_height & ~had_height).any(axis=1).sum()),
        heights_lost=int((had_height & ~has_height).any(axis=1).sum()),
    )
