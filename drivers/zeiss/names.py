"""Where the point number and the code stand in the information field."""

from typing import NamedTuple

from drivers.text import as_typed
from drivers.zeiss.blocks import BlockForm, Line
from drivers.zeiss.layouts import INFORMATION, REC500
from drivers.zeiss.memory import ZeissMemory

NAME_WIDTH, CODE_WIDTH, TEXT_WIDTH = 12, 5, 7


class Arrangement(NamedTuple):
    """The columns of the name and of the code within the information field."""

    name: slice
    code: slice


SHORT = Arrangement(slice(3, 7), slice(0, 3))  # R4 and R5
TRIMBLE = Arrangement(slice(15, 27), slice(10, 15))
ELTA_R = Arrangement(slice(7, 19), slice(19, 24))
OLDER_ELTA = Arrangement(slice(0, 14), slice(14, 27))


def identify(memory: ZeissMemory, form: BlockForm, line: Line) -> tuple[str, str]:
    """Return a line's name, and its code with any blanks before it: the instrument's own marks have none."""
    information, layout = line[INFORMATION], form.layout
    if layout.information_width == TEXT_WIDTH:
        at_name, at_code = SHORT
    elif memory.name_start is not None and memory.code_start is not None:
        at_name = slice(memory.name_start, memory.name_start + NAME_WIDTH)
        at_code = slice(memory.code_start, memory.code_start + CODE_WIDTH)
    # With no header, the number's right edge tells the arrangement.
    elif information[26] != " ":
        at_name, at_code = TRIMBLE
    elif information[24:].isspace() and (information[18] != " " or information[:19].isspace()):
        at_name, at_code = ELTA_R
    else:
        at_name, at_code = OLDER_ELTA if layout is REC500 else TRIMBLE
    name, code = information[at_name], information[at_code]
    if not information.isascii():
        name, code = as_typed(name), as_typed(code)
    return name.strip(), code.rstrip()


def header_starts(code_position: str, name_position: str) -> tuple[int, int] | None:
    """Return where a header puts the code and the name, from 0, or None if they do not fit side by side."""
    if not (code_position.isdecimal() and name_position.isdecimal()):
        return None
    code, name = int(code_position) - 1, int(name_position) - 1
    inside = min(code, name) >= 0 and max(code + CODE_WIDTH, name + NAME_WIDTH) <= REC500.information_width
    apart = code + CODE_WIDTH <= name or name + NAME_WIDTH <= code
    return (code, name) if inside and apart else None
