"""What `collector merge` prints, and what it asks."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from collector.cli.terminal.speaking import agrees, say, warn
from collector.cli.terminal.vocabulary import counted_shots
from collector.cli.terminal.wording import effect_text
from collector.messages import Length, Listed, Message, message, plural

if TYPE_CHECKING:
    from collector.reports.results.crews import BroughtWork, ControlDifference, MergeReport, SharedMark

MOST_NAMED = 12


def tell_brought(report: "MergeReport") -> None:
    """Say what each job brings, or with none what each crew has, and what is to be known of the crews."""
    for work in report["brought"]:
        say(_brought(work))
        for note in work["notes"]:
            warn(note)
    if crs := report.get("system"):
        say(message("merge.system_taken", "The job takes the crews' coordinate system, {crs}.", crs=crs))
    if not (report["brought"] or report["crews"]):
        say(message("merge.no_crews", "The job has no other crews. Name their jobs after it to merge them."))
    for crew in report["crews"]:
        if not report["brought"]:
            counts = Listed([counted_shots(crew["shots"]), _setups(crew["setups"])])
            say(message("merge.crew_has", "Crew {crew}: {counts}.", crew=crew["name"], counts=counts))
        for note in crew["notes"]:
            warn(note)


def _setups(count: int) -> Message:
    return plural("merge.setups", "{count:,} setup", "{count:,} setups", count=count)


def _brought(work: "BroughtWork") -> Message:
    if not work["has_news"]:
        return message("merge.nothing_new", "{file}: nothing new.", file=work["file"])
    more = [
        _setups(work["setups"]),
        plural("merge.corrections", "{count:,} correction", "{count:,} corrections", count=work["corrections"]),
        plural("merge.stakes", "{count:,} stake", "{count:,} stakes", count=work["stakes"]),
    ]
    counts = Listed([counted_shots(work["shots"]), *(each for each in more if each.values["count"])])
    return message(
        "merge.brings", "{file}, crew {crew}: {counts}.", file=work["file"], crew=work["crew"], counts=counts
    )


def _apart(row: "ControlDifference | SharedMark") -> Message:
    aside, up = row.get("horizontal"), row.get("vertical")
    if aside is None:
        return message("merge.apart_unknown", "an unknown distance")
    if up is None:
        return message("merge.apart_aside", "{aside}", aside=Length(aside))
    return message("merge.apart", "{aside}, and {up} in height", aside=Length(aside), up=Length(up))


def _label(row: "ControlDifference") -> str:
    return f"{row['crew']}:{row['name']}"


def _of_kind(report: "MergeReport", kind: str) -> "list[ControlDifference]":
    """`disputed` are those that the project lacks and the crews disagree on."""
    return [row for row in report["control"] if kind == ("disputed" if "differs_from" in row else row["kind"])]


def _untied(report: "MergeReport") -> "list[SharedMark]":
    return [mark for mark in report["marks"] if not mark["is_tied"]]


def tell_open_questions(report: "MergeReport") -> None:
    """Name the control that differs and the marks that could be one, each with the option that settles it."""
    for said in _open_questions(report):
        warn(said)
    if tied := [mark["name"] for mark in report["marks"] if mark["is_tied"]]:
        say(message("merge.tied", "Tied as one mark: {names}.", names=Listed(tied, MOST_NAMED)))


def _open_questions(report: "MergeReport") -> Iterator[Message]:
    for row in _of_kind(report, "differs"):
        yield message(
            "merge.control_differs",
            "{label} differs from the project's by {apart}. The project's stands, unless you --take it.",
            label=_label(row),
            apart=_apart(row),
        )
    for row in _of_kind(report, "disputed"):
        yield message(
            "merge.control_disputed",
            "{label} differs from that of {other} by {apart}. Each crew keeps its own, unless you --take one.",
            label=_label(row),
            other=row["differs_from"],
            apart=_apart(row),
        )
    for row in _of_kind(report, "namesake"):
        yield message(
            "merge.namesake",
            "{label} was measured at another place than the project's {name}, so it stays that crew's own point.",
            label=_label(row),
            name=row["name"],
        )
    if theirs := _of_kind(report, "theirs"):
        yield message(
            "merge.control_theirs",
            "Given points that the project lacks serve their own crew alone, unless you --take-new: {names}.",
            names=Listed(map(_label, theirs), MOST_NAMED),
        )
    for mark in _untied(report):
        yield message(
            "merge.mark_shared",
            "{crews} have measured {name} within {apart}. These stay separate points, unless you --tie it.",
            crews=Listed(mark["crews"]),
            name=mark["name"],
            apart=_apart(mark),
        )
    if more := report["control_count"] + report["mark_count"] - len(report["control"]) - len(report["marks"]):
        yield message("merge.more", "And {count:,} more, which are listed once these are settled.", count=more)


def ask_decisions(report: "MergeReport", given: Mapping[str, Any]) -> dict[str, Any]:
    """Ask about each open question. Enter leaves things as they are. Give the decisions that change."""
    take, answers = dict[str, str](), dict[str, Any]()
    disputed = _of_kind(report, "disputed")
    for row in (*_of_kind(report, "differs"), *disputed):
        asked = message("merge.ask_take", "Take {label} as the project's?", label=_label(row))
        if row["name"] not in take and agrees(asked, err=False):
            take[row["name"]] = _label(row)
    if take:
        answers["take"] = (*given.get("take", ()), *take.values())
    asked = message("merge.ask_take_new", "Take the given points that the project lacks?")
    is_settled = all(row["name"] in take for row in disputed)  # or else taking them all is refused
    if _of_kind(report, "theirs") and is_settled and agrees(asked, err=False):
        answers["take_new"] = True
    marks = [mark["name"] for mark in _untied(report) if mark["name"] not in given.get("untie", ())]
    if len(marks) > 1 and agrees(message("merge.ask_tie_all", "Tie all those marks?"), err=False):
        answers["tie_all"] = True
    elif tie := [n for n in marks if agrees(message("merge.ask_tie", "Is {name} one mark?", name=n), err=False)]:
        answers["tie"] = (*given.get("tie", ()), *tie)
    return answers


def tell_outcome(report: "MergeReport", *, is_stored: bool = True) -> None:
    """Say what the merge does to the points that the job had."""
    if (effect := report.get("effect")) is None:
        return
    if is_stored:
        say(message("commands.entry", "Entry {entry}. {effect}", entry=effect["entry"], effect=effect_text(effect)))
    else:
        say(
            message(
                "merge.would", "For what the job already has, this would mean: {effect}", effect=effect_text(effect)
            )
        )
