"""A job's points on their way into a file, and the notes that say what was done to them and what was left out."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.exchange.export_options import ExportOptions, HeightColumn
from collector.exchange.exported_points import OTHER_KIND, ExportedPoints, other_kind_only, usual_height
from collector.exchange.flag_words import flag_words
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import MapGrid
from collector.geodesy.wgs84 import ToWgs84
from collector.job.state.crew_work import all_work
from collector.job.state.job_state import JobState
from collector.messages import Audience, Key, Listed, Message, audience, message, plural, remedy, words
from collector.messages.crs_names import crs_name
from collector.notation import METRES_PER, UNIT_NAMES, expand_names, unit_name
from collector.survey.flags import Flag
from collector.survey.points.point_table import Table

MOST_NAMED = 20
SOLUTION_MEANINGS = {
    "measured": message("exports.as_measured", "as measured, not adjusted"),
    "compass": message("exports.by_compass_rule", "traverses adjusted by the compass rule"),
    "adjusted": message("exports.by_least_squares", "by least squares"),
}
_SOLUTION_NAMES = {
    "measured": message("exports.solution_measured", "measured"),
    "compass": message("exports.solution_compass", "compass"),
    "adjusted": message("exports.solution_adjusted", "adjusted"),
}
FLAGS_BESIDE = message("exports.flags_beside", "written beside them")
FLAGS_LOST = message("exports.flags_lost", "which this format cannot hold")
_NO_NAME = message("exports.no_name", "(no name)")


def some_names(names: Sequence[str]) -> Listed:
    """List the first of some points' names, for a message."""
    return Listed((name or _NO_NAME for name in names), MOST_NAMED)


class Delivery:
    """What every writer takes: the job's features as the options choose them, and the notes for the user."""

    def __init__(
        self,
        title: str,
        state: JobState,
        options: ExportOptions,
        shown_unit: str,
        tables: Callable[[str], Iterable[Table]],
    ) -> None:
        """`shown_unit` is that of the job's screens, as a key of METRES_PER. `tables` gives a choice of `rows`."""
        self._tables = tables
        self.title, self.state, self.options, self.shown_unit = title, state, options, shown_unit
        self.grid = state.survey.control.grid
        self.out_of_date = _out_of_date(state)
        self.notes = [*self.out_of_date.values(), *(crew.fault for crew in state.crews if crew.fault)]

    def tell(self, note: Message) -> None:
        """Keep a note for the user."""
        self.notes.append(note)

    def tell_solution(self) -> None:
        """Say which solution the positions are of."""
        self.tell(self._solution_line())

    def _solution_line(self) -> Message:
        return message("exports.solution", "Solution: {solution}.", solution=self.solution)

    def tell_without_height(self, names: Sequence[str]) -> None:
        """Name the points that are written with no height."""
        if names:
            self.tell(
                plural(
                    "exports.without_height",
                    "{count:,} point written with no height: {names}.",
                    "{count:,} points written with no height: {names}.",
                    count=len(names),
                    names=some_names(names),
                )
            )

    def tell_flags(self, names: Sequence[str], flags: Sequence[int], where: Message) -> None:
        """Name the flagged points and their flags, and say `where` the file has them."""
        if these := list(dict.fromkeys(name for name, bits in zip(names, flags, strict=True) if bits)):
            self.tell(
                plural(
                    "exports.flagged",
                    "{count:,} point with flags, {where} ({kinds}): {names}.",
                    "{count:,} points with flags, {where} ({kinds}): {names}.",
                    where=where,
                    count=len(these),
                    names=some_names(these),
                    kinds=Listed(flag_words(flags), 4),
                )
            )

    def tell_other_kind(self, names: Sequence[str], kind: HeightColumn, why: Message) -> None:
        """Name the points whose height is not written, since it is not of this kind."""
        if names:
            self.tell(
                plural(
                    "exports.other_height",
                    "{count:,} point with only {other}, which is not mixed with {kind} ({why}): {names}.",
                    "{count:,} points with only {other}, which is not mixed with {kind} ({why}): {names}.",
                    why=why,
                    count=len(names),
                    names=some_names(names),
                    other=Key(OTHER_KIND[kind]),
                    kind=Key(kind),
                )
            )

    def tell_units(self, plan: float, others: float) -> None:
        """Say what east and north, and the other lengths, are written in, unless all is metres on the screens too."""
        if plan == others == 1 and self.shown_unit == "metres":
            return
        note = message("exports.unit", "Lengths are in {unit}", unit=unit_name(plan))
        if plan != others:
            note = message(
                "exports.two_units",
                "East and north are in {unit}, but heights are in {other}",
                unit=unit_name(plan),
                other=unit_name(others),
            )
        if not self.options.unit and abs(others - METRES_PER[self.shown_unit]) > 1e-10:
            self.tell(
                message(
                    "exports.units_unlike_job",
                    "{units}, though the job shows {shown};",
                    units=note,
                    shown=UNIT_NAMES[self.shown_unit],
                    remedy=remedy(
                        "exports.choose_unit",
                        "CSV, DXF and LandXML can be written in either.",
                        terminal="CSV, DXF and LandXML take the option `unit`.",
                    ),
                )
            )
        else:
            self.tell(message("exports.units", "{units}.", units=note))

    @property
    def metres_per_unit(self) -> float:
        """The unit of a drawing's coordinates: the one that was asked for, or else the grid's."""
        return METRES_PER[self.options.unit] if self.options.unit else self.grid.metres_per_unit

    @property
    def solution(self) -> Message:
        """The solution's name, and what it means."""
        name, meaning = _SOLUTION_NAMES[self.state.solution], self.solution_meaning
        if self.state.solutions.changes:
            return message(
                "exports.stale_solution",
                "{name} ({meaning}; the adjustment is OUT OF DATE)",
                name=name,
                meaning=meaning,
            )
        return message("exports.named_solution", "{name} ({meaning})", name=name, meaning=meaning)

    @property
    def solution_meaning(self) -> Message:
        """What the solution is, for a reader who has no use for its name."""
        return SOLUTION_MEANINGS[self.state.solution]

    @property
    def system(self) -> Message:
        """The name of the job's coordinate system."""
        if isinstance(self.grid, MapGrid):
            return message("systems.with_code", "{crs} ({name})", crs=self.grid.name, name=crs_name(self.grid.crs.name))
        return message("exports.site_coordinates", "site coordinates")

    @property
    def grid_unit(self) -> str | None:
        """The unit of east and north, as a key of METRES_PER, or None for a rarer one."""
        return next((unit for unit, m in METRES_PER.items() if abs(m - self.grid.metres_per_unit) < 1e-10), None)

    def description(self) -> list[str]:
        """Describe the file in the user's language, for a format that has room. Call it when all has been told."""
        job = message("exports.job", "Job {title}, in {system}.", title=self.title, system=self.system)
        # A file says the same whether the page or a command wrote it.
        readers = Audience(audience().language)
        return [words(line, readers) for line in (job, self._solution_line(), *self.notes)]

    def chosen(self, known: Sequence[str]) -> set[str] | None:
        """Return the names that the user asked for, which must all be known, or None for all."""
        if self.options.points is None:
            return None
        present = set(known)
        try:
            names = expand_names(self.options.points, present)
        except ValueError as error:
            raise UserError(error.args[0]) from error
        if absent := [name for name in names or [""] if name not in present]:
            raise UserError(
                message(
                    "exports.no_such_point",
                    "the job has no point {names}.",
                    names=some_names(absent),
                    remedy=remedy(
                        "exports.see_points",
                        "Check the names among its points.",
                        terminal="`collector show points` lists its names.",
                    ),
                )
            )
        return set(names)

    def tables(self) -> Iterable[Table]:
        """Give the rows that were asked for, of points, shots or both, for a format that is a table."""
        # With no shot numbers, nothing would tell a point from another sighting of it.
        tables = self._tables(self.options.rows or ("all" if "shot" in self.options.columns else "points"))
        if self.options.points is None:
            return tables
        every = list(tables)
        names = self.chosen([name for table in every for name in table.name]) or set()
        return (table.take(np.flatnonzero([name in names for name in table.name])) for table in every)

    @cached_property
    def points(self) -> ExportedPoints:
        """The chosen points: one a name, and no stakeout trials."""
        found = self.state.all_points()
        listed, names = ExportedPoints(found.table, found.role), self.chosen(found.table.name)
        return listed if names is None else listed.where(np.array([name in names for name in found.table.name], bool))

    def _keep(self, listed: ExportedPoints, wanted: NDArray[np.bool_], lack: Message) -> ExportedPoints:
        if not wanted.any():
            raise UserError(
                message(
                    "exports.nothing_placed",
                    "no point has a {lack}, so there is nothing to write:",
                    lack=lack,
                    remedy=remedy(
                        "exports.see_shots",
                        "the flags of the shots say why",
                        terminal="`collector show shots` says why",
                    ),
                )
            )
        if these := listed.names(~wanted):
            self.tell(
                plural(
                    "exports.left_out",
                    "{count:,} point left out, with no {lack}: {names}.",
                    "{count:,} points left out, with no {lack}: {names}.",
                    lack=lack,
                    count=len(these),
                    names=some_names(these),
                )
            )
        return listed.where(wanted)

    def placed(self, *, holds_flags: bool = True) -> ExportedPoints:
        """Return the points that have a position in the job's system, and tell of the rest."""
        table = self.points.table
        key = "lat" if self.grid.on_earth else "east"
        is_placed = np.isfinite(table.numbers[key]) & (table.flags & int(Flag.OUTSIDE_CRS) == 0)
        listed = self._keep(self.points, is_placed, message("exports.position", "position"))
        if self.options.points is None:
            named = set(table.name)
            shot = dict.fromkeys(name for work in all_work(self.state) for name in work.names(work.counted()))
            if these := [name for name in shot if name not in named]:
                self.tell(
                    plural(
                        "exports.not_placed",
                        "{count:,} point left out, shot but not placed: {names}.",
                        "{count:,} points left out, shot but not placed: {names}.",
                        count=len(these),
                        names=some_names(these),
                    )
                )
        where = FLAGS_BESIDE if holds_flags else FLAGS_LOST
        self.tell_flags(listed.table.name, listed.table.flags.tolist(), where)
        return listed

    def on_grid(self, *, holds_flags: bool = True) -> ExportedPoints:
        """Return the points that have an east and a north. A job with no grid is refused."""
        if not self.grid.has_plane:
            raise UserError(
                message(
                    "exports.no_grid",
                    "{system} has no east and north: name a map grid in {key}, or write GeoJSON",
                    system=self.system,
                    key=Key("crs"),
                )
            )
        return self.placed(holds_flags=holds_flags)

    def on_wgs84(self, kind: HeightColumn) -> tuple[ExportedPoints, Array, Array, bool]:
        """Return the points with their latitudes and longitudes on WGS 84, and whether those differ from the job's.

        `kind` is the height that the format defines its third coordinate to be.
        """
        if not self.grid.on_earth:
            raise UserError(
                message(
                    "exports.site_job",
                    "this format is on WGS 84, and a site job has no place on the Earth: write DXF, LandXML, "
                    "GeoPackage or CSV, or give the job a {key}",
                    key=Key("crs"),
                )
            )
        listed = self.placed()
        lat, lon = listed.table.numbers["lat"], listed.table.numbers["lon"]
        middle = np.argsort(lat)[len(lat) // 2]
        to_wgs84 = ToWgs84(self.grid, lat[middle], lon[middle])
        self.tell(to_wgs84.note)
        self.tell_units(self.grid.metres_per_unit, 1.0)
        lacking = listed.names(other_kind_only(listed.table.numbers, kind))
        self.tell_other_kind(
            lacking, kind, message("exports.height_in_fields", "it is in the fields, and is no third coordinate")
        )
        lat, lon = to_wgs84(lat, lon)
        reached = np.isfinite(lat)
        return (
            self._keep(listed, reached, message("exports.position_on_wgs84", "position on WGS 84")),
            lat[reached],
            lon[reached],
            to_wgs84.moves,
        )

    def height_kind(self, listed: ExportedPoints) -> HeightColumn:
        """Choose the kind of height to write: the one asked for, or else the one that more points have."""
        return self.options.height or usual_height(listed.table.numbers)

    def heights(self, listed: ExportedPoints) -> Array:
        """Return the points' heights in metres, all of one kind, and tell which kind."""
        numbers = listed.table.numbers
        kind = self.height_kind(listed)
        if np.isfinite(numbers[kind]).any():
            self.tell(
                message("exports.elevations", "Heights are elevations.")
                if kind == "elevation"
                else message("exports.ellipsoidal", "Heights are ellipsoidal, not elevations.")
            )
        elif self.options.height:
            raise UserError(
                message(
                    "exports.no_such_height",
                    "no point has its {kind}: set {key} to get one height from the other",
                    kind=Key(kind),
                    key=Key("geoid"),
                )
            )
        why = message("exports.usual_height", "the kind that most points have; a {key} gives both", key=Key("geoid"))
        if self.options.height:
            why = message("exports.chosen_height", "that is the kind asked for; a {key} gives both", key=Key("geoid"))
        self.tell_other_kind(listed.names(other_kind_only(numbers, kind)), kind, why)
        return numbers[kind]


def _out_of_date(state: JobState) -> dict[Message, Message]:
    """Find what the job's positions rest on that no longer fits its readings, each with the cause and the remedy."""
    found = {}
    if state.georeference and (moved := state.georeference.moved(state.survey)):
        found[message("exports.georeference", "georeference")] = message(
            "exports.georeference_out_of_date",
            "The georeference is OUT OF DATE: {names} moved, so every point may be off. Georeference again.",
            names=Listed(moved, 4),
        )
    if changes := state.solutions.changes:
        found[message("exports.adjustment", "adjustment")] = message(
            "exports.adjustment_out_of_date",
            "The adjustment is OUT OF DATE: {changes} changed. Adjust again.",
            changes=Listed(changes, 4),
        )
    if stale := sorted(state.divisions.out_of_date(state.survey)):
        found[message("exports.division", "division")] = message(
            "exports.division_out_of_date",
            "The division is OUT OF DATE: its parcel changed, and {names} did not follow. Divide again.",
            names=Listed(stale, 4),
        )
    return found
