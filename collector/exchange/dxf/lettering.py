"""Users' text in a DXF, shown just as it was typed."""

import re

ENCODING = "cp1252"  # that of DXF 2004; many readers miss that later versions are UTF-8

_BEYOND_TEXT = re.compile(r"[\\^]|%[%<]")  # what a one-line TEXT would take for a code
_MTEXT_ESCAPES = str.maketrans({"\\": "\\\\", "{": r"\{", "}": r"\}", "^": "^ ", "%": "{%}"})


def is_plain_text(text: str) -> bool:
    """Say whether a TEXT shows it as typed. If not, it takes an MTEXT, which has an escape for everything."""
    return len(text) < 250 and not _BEYOND_TEXT.search(text) and encodable(text) == text


def as_mtext(text: str) -> str:
    """Escape a text for an MTEXT."""
    return encodable(text.translate(_MTEXT_ESCAPES))


def encodable(text: str, *, layer: bool = False) -> str:
    """Put DXF's escape for each letter that the encoding lacks. One beyond that escape's reach is spelled out."""

    def escape(letter: str) -> str:
        if letter.encode(ENCODING, "ignore"):
            return letter
        return f"U+{ord(letter):04X}" if layer or ord(letter) > 0xFFFF else rf"\U+{ord(letter):04X}"

    return text if text.isascii() else "".join(map(escape, text))
