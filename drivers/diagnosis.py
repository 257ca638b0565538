"""Why bytes arrive and nothing decodes, as far as the bytes themselves can tell."""

from collector.messages import Message, message, remedy
from drivers.framing import as_eight_bits, describe
from drivers.model import LineSettings, Parity

# Printable ASCII, and the control characters that instruments use.
_TEXT = bytes([*range(0x20, 0x7F), *b"\t\r\n\x02\x03\x06\x11\x13\x1a"])
_SEVEN_BITS = bytes(range(128)) * 2
_LINE_ENDS = b"\r\n\x03"
_MOSTLY = 0.92  # three quarters of random seven-bit bytes are text too
ENOUGH = 16  # bytes to judge by
_STRAY = 3  # plugging in or switching on can make a byte or two

# The framings that a port set to 8N1 can tell apart: data bits, parity, stop bits.
_FRAMINGS: tuple[tuple[int, Parity, int], ...] = (
    (8, "none", 1),
    (7, "even", 1),
    (7, "odd", 1),
    (7, "none", 2),
)

# Bytes with a bit that differs from both its neighbours. A slower sender cannot make one.
_WITH_LONE_BIT = bytes(byte for byte in range(256) if "010" in f"{byte:08b}" or "101" in f"{byte:08b}")

_ESCAPES = {byte: f"\\x{byte:02x}" for byte in range(256) if not 0x20 <= byte < 0x7F}
_ESCAPES |= {ord("\r"): "\\r", ord("\n"): "\\n", ord("\t"): "\\t", ord("\\"): "\\\\"}


def show_bytes(data: bytes) -> str:
    """Write bytes as one line of printable ASCII, in which none can act on a terminal."""
    return data.decode("latin-1").translate(_ESCAPES)


def sender_is_slower(sample: bytes) -> bool:
    """Say whether each bit sent seems to have been read as two or more."""
    return _share(sample, _WITH_LONE_BIT) < 0.1


def likeliest_framing(sample: bytes, line: LineSettings) -> LineSettings:
    """Return `line` with the framing under which most of the sample is text."""
    framings = [line._replace(bits=bits, parity=parity, stop=stop) for bits, parity, stop in _FRAMINGS]
    best = max(framings, key=lambda framing: _text_share(sample, framing))
    return line if best.bits == 8 else best  # plain text confirms whatever the port is set to


def is_text(sample: bytes) -> bool:
    """Say whether the sample is text that can have been sent as it reads."""
    return _resembles_records(sample) or (len(sample) >= ENOUGH and _share(sample, _TEXT) == 1)


def is_garbled(sample: bytes) -> bool:
    """Say whether it is plain already that the sample is not text."""
    return not is_text(sample) and len(sample.translate(None, _TEXT)) >= _STRAY


def diagnose(sample: bytes, line: LineSettings) -> Message:
    """Say why what a link opened with `line` has read does not decode, and what to do about it."""
    cause = name_cause(sample, line)
    if not sample or is_text(sample):
        return cause
    if framing := _other_framing(sample, line):
        return message(
            "links.set_framing",
            "{cause}",
            cause=cause,
            remedy=remedy(
                "links.set_framing_remedy",
                "Set the connection to match.",
                terminal="Set `bits: {bits}`, `parity: {parity}` and `stop: {stop}` under `instrument:` in the job"
                " file.",
                bits=framing.bits,
                parity=framing.parity,
                stop=framing.stop,
            ),
        )
    return message(
        "links.find_settings",
        "{cause}",
        cause=cause,
        remedy=remedy(
            "links.find_settings_remedy",
            "Give the connection the settings that the instrument's menu shows.",
            terminal="`collector listen` finds the settings.",
        ),
    )


def name_cause(sample: bytes, line: LineSettings) -> Message:
    """Say why a sample does not decode, with a remedy only where that lies on the instrument."""
    if not sample:
        return message(
            "links.nothing_arrived",
            "Nothing has arrived. Check the cable, and that the instrument records to its serial port.",
        )
    if is_text(sample):
        return _diagnose_text(sample)
    if framing := _other_framing(sample, line):
        return message(
            "links.wrong_framing",
            "The parity or data bits are wrong: the instrument seems to send {sent}, and the port is "
            "set to {settings}.",
            sent=describe(framing),
            settings=describe(line),
        )
    checked = line.parity != "none"
    passed = sample.replace(b"\0", b"")  # a port that checks parity gives NUL for each byte that fails
    if checked and not passed:
        return message(
            "links.parity_fails",
            "Every byte fails the check at {settings}: the parity or the baud rate is wrong.",
            settings=describe(line),
        )
    if _resembles_records(sample.translate(_SEVEN_BITS)) or (checked and _resembles_records(passed)):
        return message(
            "links.some_spoiled",
            "The parity or data bits are probably wrong: {settings} spoils some characters.",
            settings=describe(line),
        )
    if len(sample) < ENOUGH:
        return message(
            "links.stray_bytes", "Only a few stray bytes arrive: the baud rate is probably wrong, or a plug is loose."
        )
    if sender_is_slower(sample):
        return message(
            "links.sender_slower",
            "The baud rate is probably wrong: the instrument seems to send slower than {baud} baud.",
            baud=line.baud,
        )
    return message(
        "links.not_text",
        "This is not text at {settings}: probably the baud rate is wrong, or else the data bits.",
        settings=describe(line),
    )


def _other_framing(sample: bytes, line: LineSettings) -> LineSettings | None:
    framing = likeliest_framing(sample, line)
    fits = _resembles_records(sample.translate(_SEVEN_BITS)) and _text_share(sample, framing) >= _MOSTLY
    return framing if fits else None


def _resembles_records(sample: bytes) -> bool:
    # What a wrong baud rate leaves is often printable, but seldom has many figures or a proper line end.
    figures = len(sample) >= ENOUGH and _share(sample, b"0123456789 ") >= 0.4
    return _share(sample, _TEXT) >= _MOSTLY and (figures or b"\r\n" in sample)


def _diagnose_text(sample: bytes) -> Message:
    if not _share(sample, _LINE_ENDS):
        return message(
            "links.no_line_ends",
            "Text arrives, but with no line ends. Set the instrument's end mark (terminator) to CR LF.",
        )
    return message(
        "links.unknown_text",
        "Text arrives, so the line settings are right, but it is no sound record of a known "
        "format. If this recurs and no rejected record names a remedy, select another recording "
        "format on the instrument.",
    )


def _text_share(sample: bytes, framing: LineSettings) -> float:
    return _share(sample, bytes(as_eight_bits(character, framing) for character in _TEXT))


def _share(sample: bytes, alphabet: bytes) -> float:
    return 1 - len(sample.translate(None, alphabet)) / len(sample) if sample else 0.0
