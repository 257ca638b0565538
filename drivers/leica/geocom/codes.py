"""Procedure numbers, and what each return code means to the operator."""

from typing import NamedTuple

from collector.messages import Message, message, remedy
from drivers.dialogue import BATTERY_LOW, NO_DISTANCE

DO_MEASURE, GET_SIMPLE_MEASUREMENT, GET_ANGLES, TURN = 2008, 2108, 2107, 9027
GET_FULL_MEASUREMENT, GET_ANGLES_AND_TILT, QUICK_DISTANCE, MEASURE_AT_ONCE = 2167, 2003, 2117, 17017


class ReplyLayout(NamedTuple):
    """How many values a reply with a reading has, and which is the distance. The two angles always come first."""

    values: int
    distance_at: int | None


READINGS = {
    GET_ANGLES: ReplyLayout(2, None),
    GET_ANGLES_AND_TILT: ReplyLayout(9, None),
    GET_SIMPLE_MEASUREMENT: ReplyLayout(3, 2),
    QUICK_DISTANCE: ReplyLayout(3, 2),
    MEASURE_AT_ONCE: ReplyLayout(4, 2),
    GET_FULL_MEASUREMENT: ReplyLayout(8, 6),
}

OK, BAD_ARGUMENT, NOT_IMPLEMENTED = 0, 2, 5
NOT_CORRECTED, NOT_GUARANTEED = 1283, 1284
DISTANCE_FAILED = 1292
UNDECODABLE, UNKNOWN_PROCEDURE, BAD_CHECKSUM = 3080, 3081, 3101  # link codes

# Each code that comes with a whole reading, and its twin that has sound angles but no distance.
WITHOUT_DISTANCE = {OK: 1285, NOT_CORRECTED: 1288, NOT_GUARANTEED: 1289}
USABLE = frozenset({*WITHOUT_DISTANCE, *WITHOUT_DISTANCE.values()})

_MEANINGS = {
    (NOT_CORRECTED, 1288): (
        message(
            "links.not_corrected",
            "The instrument could not apply every correction to this reading. Level it, switch its "
            "compensator on, and measure again.",
        )
    ),
    (NOT_GUARANTEED, 1289): (
        message(
            "links.not_guaranteed",
            "The instrument does not guarantee the accuracy of this reading. Let it and the pole come"
            " to rest, and measure again.",
        )
    ),
    (1285, DISTANCE_FAILED, 1294): NO_DISTANCE,
    (22, 1290): message(
        "links.geocom_out_of_level",
        "The instrument is out of level or shaking. Level it, check the backsight, and try again.",
    ),
    (1291,): message(
        "links.bad_ppm", "The instrument refuses its own ppm or prism setting. Correct that on the instrument."
    ),
    (13, 1293): message("links.geocom_busy", "The instrument is busy. Return it to its main screen, and try again."),
    (BAD_ARGUMENT,): message(
        "links.geocom_bad_value",
        "The instrument refused a value in the request.",
        remedy=remedy(
            "links.geocom_bad_value_remedy",
            "Check the job file's requests to the instrument.",
            terminal="Check `requests:` in the job file.",
        ),
    ),
    (NOT_IMPLEMENTED, UNKNOWN_PROCEDURE): (
        message(
            "links.not_offered",
            "This instrument does not offer that.",
            remedy=remedy(
                "links.not_offered_remedy",
                "Turn it by hand, or give a call that its manual lists among the job file's requests.",
                terminal="Turn it by hand, or give a call that its manual lists under `requests:` in the job file.",
            ),
        )
    ),
    (6, 3077): message("links.out_of_time", "The instrument ran out of time. Try again."),
    (8,): message("links.request_stopped", "The request was stopped on the instrument. Try again."),
    (12, 3108, 3109): message(
        "links.asleep", "The instrument is asleep or switching off. Switch it on, and try again."
    ),
    (16, 18): BATTERY_LOW,
    (27,): message(
        "links.no_licence",
        "The instrument lacks the GeoCOM licence for that. Aim it by hand, or have the licence added.",
    ),
    (8704, 8706, 8708, 8716): message(
        "links.not_reached", "The instrument did not reach the direction. Free it and try again, or turn it by hand."
    ),
    (8707,): message("links.no_motors", "The instrument has no motors, or they are blocked. Turn it by hand."),
    (8709, 8710, 8720): message("links.no_prism", "The instrument found no prism. Aim closer to it, and try again."),
    (8711,): message("links.several_prisms", "The instrument sees several prisms. Cover the others, and try again."),
    (8712, 8713, 8714): message(
        "links.aiming_failed", "Automatic aiming failed. Switch it off on the instrument, and aim by hand."
    ),
    (3074, 3078, UNDECODABLE, 3093, 3100, BAD_CHECKSUM): (
        message(
            "links.geocom_garbled",
            "The instrument received a garbled request. Give it and the job the same baud rate and parity.",
        )
    ),
}
_BY_CODE = {code: text for group, text in _MEANINGS.items() for code in group}


def explain(code: int) -> Message:
    """Tell the operator what a return code means, and what to do."""
    unknown = message(
        "links.geocom_unknown_error", "The instrument reports an error. Look it up in the GeoCOM reference manual."
    )
    return with_code(_BY_CODE.get(code, unknown), code)


def with_code(meaning: Message, code: int) -> Message:
    """Add the return code to what it means, so that it can be looked up."""
    return message("links.geocom_error", "{meaning} (GeoCOM code {code})", meaning=meaning, code=code)
