"""Reads a chainage as it is typed in a job's notation."""

import re

from collector.messages import Audience, Chainage, message
from collector.messages.chainage import STATIONS, chainage_unit, notation_of
from collector.notation import parse_number

_STATIONED = re.compile(r"(?:E|EST\.?|KM)?\s*([-−]?)\s*([0-9]{1,7})\s*[+/]\s*([0-9]+)([.,][0-9]*)?", re.IGNORECASE)


def parse_chainage(text: str, to: Audience, plain_unit: float = 1.0) -> float:
    """Give the metres of 1+050, 10+50 or 52+10,00, or of a plain number in `plain_unit`.

    The same text means other places in other notations, so one that does not fit the job's is refused.
    """
    match = _STATIONED.fullmatch(text.strip())
    if not match:
        return parse_number(text) * plain_unit
    sign, whole, units, decimals = match.groups()
    notation, rest = notation_of(to), parse_number(units + (decimals or ""))
    station, digits = STATIONS.get(notation, (0, 0))
    if rest >= station or (len(units) > digits if notation == "estacas" else len(units) != digits):
        raise ValueError(
            message(
                "roads.other_notation",
                "{text!r} is not in this job's notation of chainages: write it like {example}, or change that setting",
                text=text,
                example=Chainage(1050 * chainage_unit(to)).shown(to, "g"),
            )
        )
    return (-1 if sign else 1) * (int(whole) * station + rest) * chainage_unit(to)
