"""The names that users give to jobs and grids. Each must be a plain file name on every system."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count

from collector.errors import UserError
from collector.messages import Message, message
from collector.notation import printable

MAX_CHARACTERS = 80
MAX_BYTES = 180  # side files add their endings, and file systems stop at 255

_FORBIDDEN = '\\/:*?"<>|'
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def checked_name(typed: str) -> str:
    """Return a name as it is kept, or refuse one that would be a path, or that Windows could not keep."""
    name = unicodedata.normalize("NFC", typed).strip()
    if problem := _problem(name):
        shown = printable(name.encode(errors="replace").decode()[: MAX_CHARACTERS + 20])
        raise UserError(message("jobs.bad_name", "“{name}” cannot be a name. {problem}", name=shown, problem=problem))
    return name


def _problem(name: str) -> Message | None:
    if not name:
        return message("jobs.name_empty", "Type at least one letter or figure.")
    if any(_is_forbidden(character) for character in name):
        return message("jobs.name_signs", "Leave out {signs} and invisible characters.", signs=" ".join(_FORBIDDEN))
    if name.startswith(".") or name.endswith("."):
        return message("jobs.name_dots", "Leave out the full stop at its start or its end.")
    if _DEVICE.fullmatch(name):
        return message("jobs.name_device", "Windows keeps it for a device: put a word before it.")
    if len(name) > MAX_CHARACTERS or len(name.encode()) > MAX_BYTES:
        return message("jobs.name_long", "Shorten it, to at most {most} plain letters.", most=MAX_CHARACTERS)
    return None


def _is_forbidden(character: str) -> bool:
    return character in _FORBIDDEN or unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp")


def folded(name: str) -> str:
    """Give the form in which two names are equal if Windows or macOS would take them for one file."""
    return unicodedata.normalize("NFC", name).strip().casefold()


def free_name(filename: str, taken: Iterable[str]) -> str:
    """Make a job's name from that of a file which is brought in. One that is taken gets a number."""
    stem = re.sub(r"(?is)^.*[\\/]|\.job$", "", unicodedata.normalize("NFC", filename))
    stem = "".join("-" if _is_forbidden(character) else character for character in stem).strip()

    def ending_in(number: str) -> str:
        if not _problem(stem) and not _problem(stem + number):
            return stem + number
        room = len(number) + 1  # and for the underscore
        cut = stem[: MAX_CHARACTERS - room].encode()[: MAX_BYTES - room].decode(errors="ignore").strip().strip(". ")
        return f"_{cut}{number}" if _problem(cut) else f"{cut}{number}"

    used = set(map(folded, taken))
    numbered = (ending_in("" if number == 1 else f" ({number})") for number in count(1))
    return next(name for name in numbered if folded(name) not in used)
