"""Plain words for keys, columns and flags, which the page shows in their place."""

from collector.messages.message import Message, message

TERMS: dict[str, Message] = {
    "target_height": message("terms.target_height", "pole height"),
    "instrument_height": message("terms.instrument_height", "instrument height"),
}
