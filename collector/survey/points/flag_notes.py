"""The flags of several points, as a sentence for each flag."""

from collections.abc import Iterable

from collector.notation import listed


def flag_notes(points: Iterable[tuple[str, Iterable[str]]]) -> list[str]:
    """Each point is a name and the names of its flags."""
    by_flag: dict[str, list[str]] = {}
    for name, flags in points:
        for flag in flags:
            by_flag.setdefault(flag, []).append(name)
    return [f"Flagged in the job as {flag.replace('_', ' ')}: {listed(names)}." for flag, names in by_flag.items()]
