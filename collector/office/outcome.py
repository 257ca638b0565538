"""What every office operation gives back, for a command, a route or the Python API to pass on."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Generic, TypeVar

from collector.errors import UserError
from collector.fields import Spec, validated
from collector.job.actions.kinds import Action
from collector.messages import Listed, addressing, audience, message
from collector.reports.results.units import DisplayUnits
from collector.reports.sheets.sheet import Sheet, printable_sheet

Report = TypeVar("Report", covariant=True)
Request = TypeVar("Request", bound=Spec)


class Misuse(UserError):
    """A request's options are wrong, or do not go together. A command then shows its usage."""


@dataclass(frozen=True)
class Outcome(Generic[Report]):
    """An operation's report, and the action that would store it. The operation itself has changed nothing.

    The sheet, the figure and the files are made only when asked for, in the words and units of the audience then.
    """

    report: Report  # the command's JSON
    sheet: Callable[[], Sheet]
    figure: Callable[[], str] = str  # SVG; empty if there is nothing to draw
    action: Action | None = None
    units: DisplayUnits | None = None  # the job's, if there is a job
    files: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)  # by ending; they replace the usual ones
    refusal: UserError | None = None  # why there is nothing to store or to write, though there is a report
    on_paper: Callable[[], Sheet] | None = None  # where the printable report has more than the sheet

    def document(self, name: str) -> bytes:
        """Make the file of that name: the printable report (.html), its figure (.svg), or one of `files`."""
        ending = PurePath(name).suffix.lower()
        if self.refusal:
            raise self.refusal
        if ending in self.files:
            return self.files[ending]()
        if ending in (".html", ".htm"):
            with addressing(audience()._replace(surface="page")):  # on paper, nobody can type a command
                return encoded(printable_sheet((self.on_paper or self.sheet)(), self.figure()))
        if ending != ".svg":
            raise _wrong_ending(name, [*self.files, ".html", ".svg"])
        if not (figure := self.figure()):
            raise UserError(
                message(
                    "office.no_plan",
                    "cannot write {name}: a network of heights has no plan. Write a report (.html).",
                    name=name,
                )
            )
        return encoded([figure])


@dataclass(frozen=True, kw_only=True)
class FilesOutcome(Outcome[Report]):
    """An outcome whose only documents are its `files`."""

    def document(self, name: str) -> bytes:
        if PurePath(name).suffix.lower() not in self.files:
            raise _wrong_ending(name, self.files)
        return super().document(name)


def _wrong_ending(name: str, endings: Iterable[str]) -> UserError:
    return UserError(
        message(
            "office.wrong_ending",
            "cannot write {name}: the name must end in one of {endings}",
            name=name,
            endings=Listed(dict.fromkeys(endings)),
        )
    )


def encoded(pieces: Iterable[str], encoding: str = "utf-8") -> bytes:
    """Join the pieces of a text file into its bytes."""
    return "".join(pieces).encode(encoding)


def request_of(model: type[Request], /, **options: object) -> Request:
    """Make an operation's request from a command's options or a function's arguments. None is left out."""
    return validated(model, {key: value for key, value in options.items() if value is not None}, Misuse)
