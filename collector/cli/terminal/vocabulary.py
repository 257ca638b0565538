"""Words and short phrases that several commands print."""

from collector.messages import Message, audience, message, plural, remedy, words

NOT_GIVEN = message("terminal.not_given", "not given")
METHODS = {
    "backsight": message("terminal.by_backsight", "oriented on its backsight"),
    "azimuth": message("terminal.by_azimuth", "oriented by an azimuth"),
    "resection": message("terminal.by_resection", "found by resection"),
    "instrument": message("terminal.by_instrument", "oriented on the instrument"),
    "assumed": message("terminal.assumed", "orientation assumed"),
}
_END_DUMP = remedy("terminal.end_dump", "End it with `collector dump --accept` or `--discard`.")
DUMP_IS_OPEN = message("terminal.dump_is_open", "A dump is open, and takes all that arrives.", remedy=_END_DUMP)
FILE_IS_OPEN = message("terminal.file_is_open", "A dump from a file is open.", remedy=_END_DUMP)

# Short words for the API's keys and values, as they stand within a line.
_WORDS = {
    "out": message("terminal.word.out", "out"),
    "right": message("terminal.word.right", "right"),
    "up": message("terminal.word.up", "up"),
    "east": message("terminal.word.east", "east"),
    "north": message("terminal.word.north", "north"),
    "elevation": message("terminal.word.elevation", "elevation"),
    "name": message("terminal.word.name", "name"),
    "code": message("terminal.word.code", "code"),
    "role": message("terminal.word.role", "role"),
    "target_height": message("terminal.word.target_height", "target height"),
    "instrument_height": message("terminal.word.instrument_height", "instrument height"),
    "offset_out": message("terminal.word.offset_out", "offset out"),
    "offset_right": message("terminal.word.offset_right", "offset right"),
    "offset_up": message("terminal.word.offset_up", "offset up"),
    "count_from": message("terminal.word.count_from", "count from"),
    "shot": message("terminal.word.shot", "shot"),
    "backsight": message("terminal.word.backsight", "backsight"),
    "check": message("terminal.word.check", "check"),
    "trial": message("terminal.word.trial", "trial"),
    "staked": message("terminal.word.staked", "staked"),
    "free_station_sight": message("terminal.word.free_station_sight", "free station sight"),
    "control": message("terminal.word.control", "control"),
    "design": message("terminal.word.design", "design"),
    "station": message("terminal.word.station", "station"),
    "instrument": message("terminal.word.instrument", "instrument"),
    "setup": message("terminal.word.setup", "setup"),
    "operator": message("terminal.word.operator", "operator"),
    "point": message("terminal.word.point", "point"),
    "computed": message("terminal.word.computed", "computed"),
    "setting": message("terminal.word.setting", "setting"),
    "note": message("terminal.word.note", "note"),
    "reply": message("terminal.word.reply", "reply"),
    "text": message("terminal.word.text", "text"),
    "measured": message("terminal.word.measured", "measured"),
    "compass": message("terminal.word.compass", "compass"),
    "adjusted": message("terminal.word.adjusted", "adjusted"),
}


def term(name: str, english: str | None = None) -> str:
    """Put a key, a flag or a value of the API into words. English has the name itself, with spaces, or `english`."""
    english = english or name.replace("_", " ")
    if audience().language == "en":
        return english
    from collector.messages.terms import TERMS  # English needs none of them, and commands start sooner so

    return words(_WORDS.get(name) or TERMS.get(name) or english)


def counted_shots(count: int) -> Message:
    """Count shots, as in "3 shots"."""
    return plural("terminal.shots", "{count:,} shot", "{count:,} shots", count=count)


def counted_rejections(count: int) -> Message:
    """Count rejected records, as in "3 rejected records"."""
    return plural("terminal.rejections", "{count:,} rejected record", "{count:,} rejected records", count=count)
