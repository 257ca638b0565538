"""A job's points on their way into a file, and the notes that say what was done to them and what was left out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector import notation
from collector.errors import UserError
from collector.exchange.export_options import ExportOptions, HeightColumn
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import MapGrid
from collector.geodesy.wgs84 import ToWgs84
from collector.job.state.job_state import JobState
from collector.notation import METRES_PER, UNIT_NAMES, counted, expand_names, unit_name
from collector.survey.flags import Flag, flag_names
from collector.survey.points.point_table import SIGMAS, Table

MOST_NAMED = 20
NUMBERS = ("lat", "lon", "h", "east", "north", "elevation", *SIGMAS)
OTHER_KIND: dict[HeightColumn, HeightColumn] = {"h": "elevation", "elevation": "h"}
_SOLUTIONS = {
    "measured": "as measured, not adjusted",
    "compass": "traverses adjusted by the compass rule",
    "adjusted": "by least squares",
}


def some_names(names: Sequence[str]) -> str:
    return notation.listed([name or "(no name)" for name in names], MOST_NAMED)


def usual_height(numbers: Mapping[str, Array]) -> HeightColumn:
    """Choose the kind of height for a list of one kind: the one that more points have, or else elevations."""
    return "h" if np.isfinite(numbers["h"]).sum() > np.isfinite(numbers["elevation"]).sum() else "elevation"


def other_kind_only(numbers: Mapping[str, Array], kind: HeightColumn) -> NDArray[np.bool_]:
    """Mark the points that have a height, but not of this kind."""
    return np.isnan(numbers[kind]) & np.isfinite(numbers[OTHER_KIND[kind]])


class Listed(NamedTuple):
    table: Table
    roles: list[str]

    def where(self, wanted: NDArray[np.bool_]) -> "Listed":
        rows = np.flatnonzero(wanted)
        return Listed(self.table.take(rows), [self.roles[row] for row in rows.tolist()])

    def names(self, wanted: NDArray[np.bool_]) -> list[str]:
        return [self.table.name[row] for row in np.flatnonzero(wanted).tolist()]

    def texts(self) -> dict[str, list[str]]:
        table = self.table
        flags = [" ".join(flag_names(bits)) for bits in table.flags.tolist()]
        return {"name": table.name, "code": table.code, "role": self.roles, "station": table.station, "flags": flags}

    def numbers(self) -> dict[str, Array]:
        """Rounded as in CSV."""
        return {key: self.table.numbers[key].round(10 if key in ("lat", "lon") else 4) + 0.0 for key in NUMBERS}

    def attributes(self, *, rounded: bool = True) -> Iterator[dict[str, Any]]:
        """Each point's texts and numbers, with None for what is unknown."""
        columns: dict[str, list[Any]] = {key: [text or None for text in texts] for key, texts in self.texts().items()}
        numbers = self.numbers() if rounded else self.table.numbers
        columns |= {key: with_none(numbers[key]) for key in NUMBERS}
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def with_none(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


class Delivery:
    def __init__(self, title: str, state: JobState, options: ExportOptions, shown_unit: str = "metres") -> None:
        """`shown_unit` is that of lengths on the job's screens, as a key of METRES_PER."""
        self.title, self.state, self.options, self.shown_unit = title, state, options, shown_unit
        self.grid = state.survey.control.grid
        self.out_of_date = _out_of_date(state)
        self.notes = [f"The {what} is OUT OF DATE: {why}." for what, why in self.out_of_date.items()]

    def tell(self, note: str) -> None:
        self.notes.append(note)

    def tell_of(self, names: Sequence[str], what: str) -> None:
        if names:
            self.tell(f"{counted(len(names), 'point')} {what}: {some_names(names)}.")

    def tell_flags(self, names: Sequence[str], flags: Sequence[int], where: str) -> None:
        """Name the flagged points and their flags, and say `where` the file has them."""
        kinds = sorted({name.replace("_", " ") for bits in set(flags) for name in flag_names(bits)})
        flagged = dict.fromkeys(name for name, bits in zip(names, flags, strict=True) if bits)
        self.tell_of(list(flagged), f"with flags, {where} ({notation.listed(kinds, 4)})")

    def tell_other_kind(self, names: Sequence[str], kind: HeightColumn, remedy: str) -> None:
        """Name the points whose height is not written, since it is not of this kind."""
        # Without the word `ellipsoidal`, by which the LandXML reader knows the kind of a file's heights.
        self.tell_of(names, f"with only `{OTHER_KIND[kind]}`, which is not mixed with `{kind}` ({remedy})")

    def tell_units(self, declaration: float, others: float) -> None:
        """Say what east and north, and the other lengths, are written in, unless all is metres on the screens too."""
        if declaration == others == 1 and self.shown_unit == "metres":
            return
        note = f"Lengths are in {unit_name(declaration)}"
        if declaration != others:
            note = f"East and north are in {unit_name(declaration)}, but heights are in {unit_name(others)}"
        if not self.options.unit and abs(others - METRES_PER[self.shown_unit]) > 1e-10:
            note += f", though the job shows {UNIT_NAMES[self.shown_unit]}; CSV, DXF and LandXML take the option `unit`"
        self.tell(f"{note}.")

    @property
    def metres_per_unit(self) -> float:
        """Of a drawing's coordinates: the unit that was asked for, or else the grid's."""
        return METRES_PER[self.options.unit] if self.options.unit else self.grid.metres_per_unit

    @property
    def solution(self) -> str:
        words = _SOLUTIONS[self.state.solution]
        stale = "; the adjustment is OUT OF DATE" if self.state.solutions.changes else ""
        return f"{self.state.solution} ({words}{stale})"

    @property
    def system(self) -> str:
        return f"{self.grid.name} ({self.grid.crs.name})" if isinstance(self.grid, MapGrid) else "site coordinates"

    @property
    def grid_unit(self) -> str | None:
        """Of east and north, as a key of METRES_PER; None for a rarer one."""
        return next((unit for unit, m in METRES_PER.items() if abs(m - self.grid.metres_per_unit) < 1e-10), None)

    def description(self) -> list[str]:
        """For a format that has room. Ask when all has been told."""
        return [f"Job {self.title}, in {self.system}.", f"Solution: {self.solution}.", *self.notes]

    def chosen(self, known: Sequence[str]) -> set[str] | None:
        """The names that the user asked for, which must all be known; None for all."""
        if self.options.points is None:
            return None
        present = set(known)
        try:
            names = expand_names(self.options.points, present)
        except ValueError as error:
            raise UserError(str(error)) from error
        if absent := [name for name in names or [""] if name not in present]:
            raise UserError(f"the job has no point {some_names(absent)}: `collector show points` lists its names")
        return set(names)

    @cached_property
    def points(self) -> Listed:
        """One a name, and no stakeout trials."""
        found = self.state.all_points()
        listed, names = Listed(found.table, found.role), self.chosen(found.table.name)
        return listed if names is None else listed.where(np.array([name in names for name in found.table.name], bool))

    def _keep(self, listed: Listed, wanted: NDArray[np.bool_], lack: str) -> Listed:
        if not wanted.any():
            raise UserError(f"no point has a {lack}, so there is nothing to write: `collector show shots` says why")
        self.tell_of(listed.names(~wanted), f"left out, with no {lack}")
        return listed.where(wanted)

    def placed(self, *, holds_flags: bool = True) -> Listed:
        """The points that have a position in the job's system."""
        table, survey = self.points.table, self.state.survey
        key = "lat" if self.grid.on_earth else "east"
        is_placed = np.isfinite(table.numbers[key]) & (table.flags & int(Flag.OUTSIDE_CRS) == 0)
        listed = self._keep(self.points, is_placed, "position")
        if self.options.points is None:
            readings, named = survey.readings, set(table.name)
            readings.index()
            shot = dict.fromkeys(readings.names[n] for n in np.flatnonzero(readings.counted(slice(0, len(readings)))))
            self.tell_of([name for name in shot if name not in named], "left out, shot but not placed")
        where = "written beside them" if holds_flags else "which this format cannot hold"
        self.tell_flags(listed.table.name, listed.table.flags.tolist(), where)
        return listed

    def on_grid(self, *, holds_flags: bool = True) -> Listed:
        if not self.grid.has_plane:
            raise UserError(f"{self.system} has no east and north: name a map grid in `crs`, or write GeoJSON")
        return self.placed(holds_flags=holds_flags)

    def on_wgs84(self, kind: HeightColumn) -> tuple[Listed, Array, Array, bool]:
        """With their latitudes and longitudes, and whether those differ from the job's.

        `kind` is the height that the format defines its third coordinate to be.
        """
        if not self.grid.on_earth:
            raise UserError(
                "this format is on WGS 84, and a site job has no place on the Earth: "
                "write DXF, LandXML, GeoPackage or CSV, or give the job a `crs`"
            )
        listed = self.placed()
        lat, lon = listed.table.numbers["lat"], listed.table.numbers["lon"]
        middle = np.argsort(lat)[len(lat) // 2]
        to_wgs84 = ToWgs84(self.grid, lat[middle], lon[middle])
        self.tell(to_wgs84.words)
        self.tell_units(self.grid.metres_per_unit, 1.0)
        lacking = listed.names(other_kind_only(listed.table.numbers, kind))
        self.tell_other_kind(lacking, kind, "it is in the fields, and is no third coordinate")
        lat, lon = to_wgs84(lat, lon)
        reached = np.isfinite(lat)
        return self._keep(listed, reached, "position on WGS 84"), lat[reached], lon[reached], to_wgs84.moves

    def heights(self, listed: Listed) -> Array:
        """In metres, and all of one kind: the one asked for, or else the one that more points have."""
        numbers = listed.table.numbers
        kind = self.options.height or usual_height(numbers)
        if np.isfinite(numbers[kind]).any():  # the LandXML reader knows ellipsoidal heights by these words
            self.tell("Heights are elevations." if kind == "elevation" else "Heights are ellipsoidal, not elevations.")
        elif self.options.height:
            raise UserError(f"no point has its {kind}: set `geoid` to get one height from the other")
        remedy = "that is the kind asked for" if self.options.height else "the kind that most points have"
        self.tell_other_kind(listed.names(other_kind_only(numbers, kind)), kind, f"{remedy}; a `geoid` gives both")
        return numbers[kind]


def _out_of_date(state: JobState) -> dict[str, str]:
    """Find what the job's positions rest on that no longer fits its readings, each with the cause and the remedy."""
    found = {}
    if state.georeference and (moved := state.georeference.moved(state.survey)):
        found["georeference"] = f"{notation.listed(moved, 4)} moved, so every point may be off. Georeference again"
    if changes := state.solutions.changes:
        found["adjustment"] = f"{notation.listed(changes, 4)} changed. Adjust again"
    if stale := sorted(state.divisions.out_of_date(state.survey)):
        found["division"] = f"its parcel changed, and {notation.listed(stale, 4)} did not follow. Divide again"
    return found
