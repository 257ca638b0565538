"""What every reader takes and gives: one reading of a list, and its rows as columns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from collector.design.designs import NO_DESIGNS, Designs
from collector.errors import UserError, mistake_at
from collector.exchange.features import DrawnFigure
from collector.exchange.lists.list_options import ListOptions
from collector.exchange.lists.source import ListFile
from collector.fields import explain
from collector.geodesy.ellipsoid import Array
from collector.messages import Message, message, remedy, verbatim
from collector.notation import METRES_PER, UNIT_NAMES, unit_name
from collector.survey.flags import flag_names
from collector.survey.gnss import BaselineSpec
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.spec import PointSpec

BATCH_ROWS = 10_000
MAX_POINTS = 200_000  # that are held at once; a table that is transformed has no limit
MAX_NOTES = 20  # of one kind
STATE_UNIT = remedy(
    "lists.state_unit",
    "if that is wrong, state the right unit in the file and import it again",
    terminal="if that is wrong, read it again with `units`",
)


class Site(NamedTuple):
    """The job that a list is read for."""

    control: Control
    find: Callable[[str], Fix]  # one of its points, for fitting a drawing
    shown_unit: str = "metres"  # of lengths on its screens, as a key of METRES_PER


@dataclass
class RowBatch:
    """Some rows of a list, as columns."""

    row_numbers: list[int]  # each row's line, or whatever else the file counts in
    names: list[str]
    codes: list[str]
    roles: list[str]
    numbers: dict[str, Array]  # by PointSpec's keys, and `z`; NaN where a row has none
    in_metres: bool = False  # east and north, which otherwise have the unit of the job's crs
    sightings: frozenset[int] = frozenset()  # the numbers of the rows that are shots in collector's own table
    flags: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))  # each row's; none if left out

    def __post_init__(self) -> None:
        if not len(self.flags):
            self.flags = np.zeros(len(self), np.int64)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def column(self, key: str) -> Array:
        """Return a column of numbers, all NaN if the list lacks it."""
        return self.numbers[key] if key in self.numbers else np.full(len(self), np.nan)

    def take(self, wanted: NDArray[np.bool_]) -> Self:
        """Return the rows that are marked."""
        rows = np.flatnonzero(wanted).tolist()
        texts: dict[str, Any] = {
            k: [getattr(self, k)[r] for r in rows] for k in ("row_numbers", "names", "codes", "roles")
        }
        numbers = {key: column[wanted] for key, column in self.numbers.items()}
        return replace(self, **texts, numbers=numbers, flags=self.flags[wanted])


@dataclass
class ListReading:
    """One reading of a list: the file, the user's answers, the job, and what has been found on the way."""

    source: ListFile
    options: ListOptions
    site: Site | None = None
    counts_in: Literal["line", "feature", "point"] = "line"
    sheet: str | None = None  # of a workbook, which counts in rows
    holds_shots: bool = False  # collector's own table, in which a row may lack a name or a position
    holds_measured: bool = False  # points that another job measured, and that would follow its control there
    notes: list[Message] = field(default_factory=list)  # what the user should know of how it was read
    figures: list[DrawnFigure] = field(default_factory=list)
    designs: Designs = NO_DESIGNS
    baselines: list[BaselineSpec] = field(default_factory=list)  # of a table that holds those, and no points
    takes_designs: bool = False  # it is for an import, so a file may hold designs and no points

    @property
    def is_site_job(self) -> bool:
        return self.site is not None and not self.site.control.grid.on_earth

    @property
    def grid_unit(self) -> float:
        return self.site.control.grid.metres_per_unit if self.site else 1.0

    def at(self, row_number: int | None = None) -> Message:
        """Name the file and any line, row, feature or point of it, for a message."""
        file = self.source.name
        if row_number is None:
            return verbatim(file)
        return message("lists.row_of_file", "{file}, {row}", file=file, row=self.row(row_number))

    def row(self, number: int) -> Message:
        """Name a row by whatever the file counts in."""
        if self.sheet is not None:
            return message("lists.sheet_row", "sheet {sheet}, row {number}", number=number, sheet=self.sheet)
        if self.counts_in == "feature":
            return message("lists.feature", "feature {number}", number=number)
        if self.counts_in == "point":
            return message("lists.point", "point {number}", number=number)
        return message("lists.line", "line {number}", number=number)

    def error(self, row_number: int | None, cause: Message) -> UserError:
        """Make a refusal of a cause that was found elsewhere, at a row of the list."""
        return UserError(mistake_at(self.at(row_number), cause))

    def note(self, note: Message, *, always: bool = False) -> None:
        """Keep a note for the user. Past MAX_NOTES of its kind, it is kept only if marked `always`."""
        alike = [other for other in self.notes if other.code == note.code]
        if (always or len(alike) < MAX_NOTES) and note not in alike:
            self.notes.append(note)

    def note_unit(self, told: Callable[[Message, Message], Message], metres_per_unit: float) -> None:
        """Note the unit that some lengths are read in, where the job's screens would make the user expect another.

        `told` words the note from the names of those two units.
        """
        shown = self.site.shown_unit if self.site else "metres"
        if abs(metres_per_unit - METRES_PER[shown]) > 1e-10:
            self.note(told(unit_name(metres_per_unit), UNIT_NAMES[shown]), always=True)

    def note_grid_unit(self) -> None:
        """Note that east and north are read in the unit of the job's grid, if the job shows another."""
        self.note_unit(
            lambda unit, shown: message(
                "lists.grid_unit",
                "{where}: east and north are read in {unit}, though the job shows {shown};",
                where=self.at(),
                unit=unit,
                shown=shown,
                remedy=STATE_UNIT,
            ),
            self.grid_unit,
        )

    def too_many(self) -> UserError:
        """Make the refusal of a list that has too many points."""
        return UserError(
            message(
                "lists.too_many",
                "{where}: it has more than {limit:,} points, the limit: keep only those that you need",
                where=self.at(),
                limit=MAX_POINTS,
            )
        )

    def points(self, batch: RowBatch, rows: Sequence[int] | None = None) -> list[PointSpec]:
        """Make points of the rows, or of those with these indexes. A row that breaks a rule for points is refused."""
        chosen = np.arange(len(batch)) if rows is None else np.array(rows, np.intp)
        columns = [(key, column[chosen].tolist()) for key, column in batch.numbers.items()]
        texts = [("name", batch.names), ("code", batch.codes), ("role", batch.roles)]
        flags, points = batch.flags[chosen].tolist(), []
        for number, row in enumerate(chosen.tolist()):
            values: dict[str, object] = {key: column[row] for key, column in texts if column[row]}
            if flags[number]:
                values["flags"] = flag_names(flags[number])
            for key, numbers in columns:
                if not math.isnan(numbers[number]):
                    values[key] = numbers[number]
            try:
                points.append(PointSpec.model_validate(values))
            except ValidationError as error:
                raise self.error(batch.row_numbers[row], explain(error.errors()[0])) from error
        return points
