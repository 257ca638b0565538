"""What every reader takes and gives: one reading of a list, and its rows as columns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from collector.errors import Question, UserError
from collector.exchange.lists.list_options import ListOptions
from collector.exchange.lists.source import ListFile
from collector.fields import explain
from collector.geodesy.ellipsoid import Array
from collector.notation import METRES_PER, UNIT_NAMES, unit_name
from collector.survey.flags import flag_names
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.spec import PointSpec

BATCH_ROWS = 10_000
MAX_POINTS = 200_000  # that are held at once; a table that is transformed has no limit
MAX_NOTES = 20


class Site(NamedTuple):
    """The job that a list is read for."""

    control: Control
    find: Callable[[str], Fix]  # one of its points, for fitting a drawing
    shown_unit: str = "metres"  # of lengths on its screens, as a key of METRES_PER


class DrawnFigure(NamedTuple):
    """A line through two points, or an arc through three."""

    code: str
    names: tuple[str, ...]


@dataclass
class RowBatch:
    places: list[int]  # each row's line, or whatever else the file counts in
    names: list[str]
    codes: list[str]
    roles: list[str]
    numbers: dict[str, Array]  # by PointSpec's keys, and `z`; NaN where a row has none
    in_metres: bool = False  # east and north, which otherwise have the unit of the job's crs
    sightings: frozenset[int] = frozenset()  # the places of the rows that are shots in collector's own table
    flags: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))  # each row's; none if left out

    def __post_init__(self) -> None:
        if not len(self.flags):
            self.flags = np.zeros(len(self), np.int64)

    def __len__(self) -> int:
        return len(self.places)

    def column(self, key: str) -> Array:
        return self.numbers[key] if key in self.numbers else np.full(len(self), np.nan)

    def take(self, wanted: NDArray[np.bool_]) -> Self:
        rows = np.flatnonzero(wanted).tolist()
        texts: dict[str, Any] = {k: [getattr(self, k)[r] for r in rows] for k in ("places", "names", "codes", "roles")}
        numbers = {key: column[wanted] for key, column in self.numbers.items()}
        return replace(self, **texts, numbers=numbers, flags=self.flags[wanted])


@dataclass
class ListReading:
    source: ListFile
    options: ListOptions
    site: Site | None = None
    counts_in: str = "line"
    holds_shots: bool = False  # collector's own table, in which a row may lack a name or a position
    holds_measured: bool = False  # points that another job measured, and that would follow its control there
    notes: list[str] = field(default_factory=list)  # what the user should know of how it was read
    figures: list[DrawnFigure] = field(default_factory=list)

    @property
    def is_site_job(self) -> bool:
        return self.site is not None and not self.site.control.grid.on_earth

    @property
    def grid_unit(self) -> float:
        return self.site.control.grid.metres_per_unit if self.site else 1.0

    def at(self, place: int | None) -> str:
        return self.source.name if place is None else f"{self.source.name}, {self.counts_in} {place}"

    def error(self, place: int | None, message: str) -> UserError:
        return UserError(f"{self.at(place)}: {message}")

    def question(self, place: int | None, message: str, option: str, choices: Iterable[str]) -> Question:
        return Question(f"{self.at(place)}: {message}", option, list(choices))

    def note(self, message: str, place: int | None = None, *, always: bool = False) -> None:
        """Keep a note for the user. Past MAX_NOTES only those marked `always` are kept."""
        note = f"{self.at(place)}: {message}"
        if (always or len(self.notes) < MAX_NOTES) and note not in self.notes:
            self.notes.append(note)

    def note_unit(self, what: str, metres_per_unit: float, *, can_be_set: bool = True) -> None:
        """Say in what unit some lengths are read, where the job's screens would make the user expect another."""
        shown = self.site.shown_unit if self.site else "metres"
        if abs(metres_per_unit - METRES_PER[shown]) > 1e-10:
            message = f"{what} read in {unit_name(metres_per_unit)}, though the job shows {UNIT_NAMES[shown]}"
            self.note(message + "; if that is wrong, read it again with `units`" * can_be_set, always=True)

    def too_many(self) -> UserError:
        return self.error(None, f"it has more than {MAX_POINTS:,} points, the limit: keep only those that you need")

    def points(self, batch: RowBatch, rows: Sequence[int] | None = None) -> list[PointSpec]:
        """This is where a row meets the rules that every point has to."""
        chosen = np.arange(len(batch)) if rows is None else np.array(rows, np.intp)
        columns = [(key, column[chosen].tolist()) for key, column in batch.numbers.items()]
        points = []
        for number, row in enumerate(chosen.tolist()):
            texts = {"name": batch.names[row], "code": batch.codes[row], "role": batch.roles[row]}
            values: dict[str, object] = {key: text for key, text in texts.items() if text}
            if batch.flags[row]:
                values["flags"] = flag_names(int(batch.flags[row]))
            values.update((key, column[number]) for key, column in columns if column[number] == column[number])
            try:
                points.append(PointSpec.model_validate(values))
            except ValidationError as error:
                raise self.error(batch.places[row], explain(error.errors()[0])) from error
        return points
