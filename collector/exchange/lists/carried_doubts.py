"""What a list that another job wrote says of its points beyond their positions: their doubts, and their origin."""

import re

from collector.exchange.flag_words import flag_words
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.messages import Listed, message, plural
from collector.survey.flags import DOUBTS, NO_FLAGS, Flag, named_flags

NOT_POINTS = Flag.LEFT_OUT | Flag.TRIAL
MEASURED_ROLES = frozenset(("shot", "station"))
# As files spell them, or with blanks, as the terminal and the field book do.
_NAMES = "|".join(name.replace("_", "[_ ]") for name in sorted(Flag.__members__, key=len, reverse=True))
_FLAG = re.compile(rf"\b(?:{_NAMES})\b", re.IGNORECASE | re.ASCII)


def read_flags(reading: ListReading, text: str) -> Flag:
    """Read a cell or a label of flags. Another program's words, or a later release's, are told and passed over."""
    if not text:
        return NO_FLAGS
    if any(letter.isalnum() for letter in _FLAG.sub("", text)):
        reading.note(
            message(
                "lists.foreign_flags",
                "{where}: words among its flags that are not collector's are passed over",
                where=reading.at(),
            )
        )
    return named_flags(name.replace(" ", "_").lower() for name in _FLAG.findall(text))


def keep_points(reading: ListReading, batch: RowBatch) -> RowBatch:
    """Drop the rows that their own job does not count as points, and keep only the flags that travel."""
    void = batch.flags & int(NOT_POINTS) != 0
    if void.any():
        reading.note(
            message(
                "lists.not_points",
                "{where}: shots that were left out, and trial readings, are passed over",
                where=reading.at(),
            )
        )
        batch = batch.take(~void)
    batch.flags = batch.flags & int(DOUBTS)
    return batch


def tell_doubts(reading: ListReading, doubts: dict[str, int]) -> None:
    """Say which points, by name, come with which doubts."""
    if doubts:
        kinds, names = Listed(flag_words(doubts.values())), Listed(doubts)
        reading.note(
            plural(
                "lists.doubts_kept",
                "{where}: {count:,} point may be wrong, and the flags that say so are kept ({kinds}): {names}",
                "{where}: {count:,} points may be wrong, and the flags that say so are kept ({kinds}): {names}",
                where=reading.at(),
                kinds=kinds,
                names=names,
                count=len(doubts),
            ),
            always=True,
        )
