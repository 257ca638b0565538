"""The names of flags within a note."""

from collections.abc import Iterable

from collector.messages import Key, Message, remedy
from collector.survey.flags import flag_names


def flag_words(flags: Iterable[int]) -> list[Message]:
    """Name each flag among these once: in plain words on the page, and elsewhere by its name, with blanks."""
    names = {name.replace("_", " "): name for bits in set(flags) for name in flag_names(bits)}
    return [
        remedy("lists.flag", "{term}", terminal="{spelled}", spelled=spelled, term=Key(name))
        for spelled, name in sorted(names.items())
    ]
