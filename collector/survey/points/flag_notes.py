"""The flags of several points, as a sentence for each flag."""

from collections.abc import Iterable

from collector.messages import Listed, Message, message
from collector.messages.terms import TERMS


def flag_notes(points: Iterable[tuple[str, Iterable[str]]]) -> list[Message]:
    """Say which points bear each flag. Each point is a name and the names of its flags."""
    by_flag: dict[str, list[str]] = {}
    for name, flags in points:
        for flag in flags:
            by_flag.setdefault(flag, []).append(name)
    return [
        message(
            "points.flagged", "Flagged in the job as {flag}: {names}.", flag=TERMS.get(flag, flag), names=Listed(names)
        )
        for flag, names in by_flag.items()
    ]
