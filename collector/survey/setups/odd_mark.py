"""Finds the one mark that spoils a resection. Least squares spreads its error over all the residuals."""

from collections.abc import Callable, Sequence

from collector.errors import UserError
from collector.survey.setups.resection import Resection, ResectionSight

MAX_MARKS = 12  # each is a resection more, on the thread that captures


def odd_mark(
    sights: Sequence[ResectionSight], resect: Callable[[Sequence[ResectionSight]], Resection], limit: float
) -> str | None:
    """Name the mark without which the others fit within a variance factor of `limit`, if only one is so."""
    names = list(dict.fromkeys(sight.name for sight in sights))
    if not 3 <= len(names) <= MAX_MARKS:
        return None
    suspects = []
    for name in names:
        try:
            factor = resect([sight for sight in sights if sight.name != name]).variance_factor
        except UserError:
            continue
        if factor is None or factor <= limit:  # with nothing to spare, the others cannot clear it
            suspects.append((name, factor))
    return suspects[0][0] if len(suspects) == 1 and suspects[0][1] is not None else None
