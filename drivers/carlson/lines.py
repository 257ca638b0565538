"""The tagged fields of each kind of record, and what a rejected line may have been."""

import re

from collector.messages import message
from drivers.parser import Damaged

Fields = dict[str, str]

HORIZONTAL = ("AR", "AL", "DR", "DL", "AZ", "BR")
VERTICAL = ("ZE", "VA", "CE")
DISTANCE = ("SD", "HD")

SHOTS = frozenset({"SS", "TR", "OB", "SK", "BD", "BR", "FD", "FR", "RB", "RF"})
POINTS = frozenset({"SP", "AP", "GS"})
_READING = (*HORIZONTAL, *VERTICAL, *DISTANCE)
_PLACE = ("N ", "E ", "EL")
TAGS = {
    **dict.fromkeys(SHOTS, frozenset({"OP", "FP", "BP", "HR", *_READING})),
    **dict.fromkeys(POINTS, frozenset({"PN", *_PLACE})),
    "GPS": frozenset({"PN", "LA", "LN", "EL"}),
    "RS": frozenset({"PN", "CR", *VERTICAL, *DISTANCE}),
    "OC": frozenset({"OP", *_PLACE}),
    "BK": frozenset({"OP", "BP", "BS", "BC"}),
    "LS": frozenset({"HI", "HR"}),
    "MO": frozenset({"AD", "UN", "SF", "EC", "EO", "AU"}),
}

_HEAD = (
    r"JB,NM|MO,(?:AD|UN)[0-9]|LS,H[IR] *-?[0-9.]|OC,OP[^,]*,N |BK,OP[^,]*,BP|GPS,PN[^,]*,LA"
    rf"|(?:{'|'.join(sorted(POINTS))}),PN[^,]*,N |(?:{'|'.join(sorted(SHOTS))}),OP[^,]*,[FB]P"
)
RECORD = re.compile(_HEAD)
_WRITER = re.compile(r"--.{0,40}\b(?:RW5|SurvCE|SurvPC|Survey Pro|FieldGenius)\b")
# Any other type is kept as a note, unless its tags show it to be one of these with a damaged type.
_OTHER_TYPE = re.compile(r"[A-Z][A-Z0-9]{1,2},[A-Z][A-Z0-9 ]")
_VECTOR_HEADER = re.compile(r"G0,")  # a date and free text, with no tags
_GOVERNING_TAG = re.compile(r",(?:OP|HI|HR|UN)")

# What each record leaves in force, and the traces of it that outlast one damaged byte.
_TRACES = {
    "OC": re.compile(r"(?:^|-)OC|OC,OP|OP[^,]{0,40},N "),
    "BK": re.compile(r"^BK|BK,OP|,BS[0-9,]|,BC[0-9]"),
    "HI": re.compile(r"HI *-?[0-9.]|^LS(?!,HR[-0-9. ]*[^,HI]{0,12}$)"),
    "HR": re.compile(r"^LS|LS,H|^.{0,4}H[IR] *-?[0-9.]"),
    "MO": re.compile(r"^-*MO|,UN[0-9]|,AU[0-9]"),
}
SETUP = ("OC", "BK", "HI", "HR")
_START_OF_RECORD = {"O": {"OC"}, "B": {"BK"}, "L": {"HI", "HR"}, "M": {"MO"}}
_NOISE = re.compile(r"(?:[^ -~].{0,7}){8}")  # enough to have been any record


def is_rw5(line: str) -> bool:
    """Say whether a line is plainly an RW5 record, or the comment by which a data collector names itself."""
    return bool(RECORD.match(line.removeprefix("--")) or _WRITER.match(line))


def is_unread_record(line: str) -> bool:
    """Say whether a line is a sound record of a type that is not read, rather than a damaged one."""
    if _VECTOR_HEADER.match(line):
        return True
    return bool(_OTHER_TYPE.match(line)) and not _GOVERNING_TAG.search(line.partition(",--")[0])


def split(kind: str, line: str) -> tuple[Fields, str]:
    """Return a record's fields by tag, and its note. The note may hold commas and quotes, so this is not CSV."""
    data, _, note = line.partition(",--")
    known, fields = TAGS[kind], {}
    for part in data.split(",")[1:]:
        tag, value = part.lstrip()[:2].ljust(2), part.lstrip()[2:]
        if tag in known and tag not in fields:
            fields[tag] = value.strip()
        elif tag in fields:
            raise Damaged(message("records.rw5_repeated_field", "{field!r} is repeated", field=part[:40]))
        elif part.strip():
            raise Damaged(
                message("records.rw5_unknown_field", "{field!r} is no field of {kind}", field=part[:40], kind=kind)
            )
    return fields, note.strip()


def one_of(tags: tuple[str, ...], fields: Fields) -> str | None:
    """Return which of these alternative tags the record has, if any. Raises Damaged if it has several."""
    found = [tag for tag in tags if tag in fields]
    if len(found) > 1:
        raise Damaged(
            message("records.rw5_both_fields", "the record has both {one} and {other}", one=found[0], other=found[1])
        )
    return found[0] if found else None


def may_have_held(line: str) -> set[str]:
    """Return which of OC, BK, HI, HR and MO a rejected line may have given."""
    line = line.strip()
    found = {name for name, trace in _TRACES.items() if trace.search(line)}
    if not found and line[:2] not in TAGS and _NOISE.search(line):
        return set(SETUP)
    return found | _START_OF_RECORD.get(line, set())
