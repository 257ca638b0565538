"""Well-formed records full of absurd values: no distance, a sight straight up, a station far off the Earth."""

import re
from pathlib import Path
from random import Random

from fuzz.streams import survey

_VALUES = {
    "name": "M26 M11 P7 A B",
    "place": "0 0 0.0001 100 237207.39 6709150.2 10000000.0 -99999999.0 1e15",
    "angle": "0.0000 0.0000 0.0001 90.0000 90.0000 180.0000 270.0000 359.5959 360.0000",
    "length": "0 0.0001 0.0001 25 25 9999.0 19999.0 6400000.0",
    "height": "0 1.5 1.5 0 -9 49 9999.0 nan",
    "word": "+0000000000000000 +0000000000000001 +0000000000001500 +0000000000025000 -0000006378137000 "
    "+0000000009999999 +9999999999999999",
    "gon": "00000000 00000001 10000000 10000000 20000000 30000000 39999999",
}
_GSI_SHOT = "*110001+<wide> 21.322+00000000<gon> 22.322+00000000<gon> 31..00<word> "
_FORMATS = (
    (
        "MO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0",
        "SP,PN<name>,N <place>,E <place>,EL<height>,--",
        "OC,OP<station>,N <place>,E <place>,EL<height>,--\r\nBK,OP<station>,BP<name>,BS<angle>,BC<angle>",
        "LS,HI<height>,HR<height>",
        *["SS,OP<station>,FP<name>,AR<angle>,ZE<angle>,SD<length>,--"] * 3,
        "SS,OP<station>,FP<name>,AR<angle>,CE<height>,HD<length>,--",
    ),
    (
        _GSI_SHOT,
        _GSI_SHOT,
        _GSI_SHOT + "87..10<word> ",
        _GSI_SHOT + "81..00<word> 82..00<word> 83..00<word> ",
        "*110001+<wide> 81..10<word> 82..10<word> 83..10<word> ",
        "*110001+<wide> 84..10<word> 85..10<word> 86..10<word> 88..10<word> ",
    ),
)


def seeds() -> list[bytes]:
    return [bytes([number]) * 4 for number in range(8)]


def stream(choices: bytes) -> bytes:
    random, station = Random(choices), "M26"

    def value(slot: re.Match[str]) -> str:
        return {"station": station, "wide": pick("name").zfill(16)}.get(slot[1]) or pick(slot[1])

    def pick(kind: str) -> str:
        return random.choice(_VALUES[kind].split())

    forms, lines = random.choice(_FORMATS), []
    for form in (forms[0], *random.choices(forms[1:], k=30)):
        station = pick("name") if form.startswith("OC") else station
        lines.append(re.sub(r"<(\w+)>", value, form) + "\r\n")
    return "".join(lines).encode()


def extremes(choices: bytes, folder: Path) -> None:
    survey(stream(choices), folder)
