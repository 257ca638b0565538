"""Names and codes. Lines are cut as bytes, since no format says its encoding."""

import unicodedata


def as_typed(text: str) -> str:
    """Decode text that was read as Latin-1 into what its writer meant: UTF-8, or else Windows-1252."""
    try:
        data = text.encode("latin-1")
    except UnicodeEncodeError:
        return text
    try:
        return unicodedata.normalize("NFC", data.decode())
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
