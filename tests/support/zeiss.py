"""Made-up Zeiss lines, set out from the published column tables and not by the writer under test."""

import math

import pytest

FORMATS = ("m5", "r5", "r4", "rec500")
SLOPE = "SD 61.207 m, Hz 217.4385 grd, V1 96.0312 grd"


def _line(format, is_point, information, blocks):
    parts = [([*block.split(), "", "", ""])[:3] for block in ([*blocks.split(","), "", ""])[:3]]
    if format == "rec500":
        values = "".join(f" {a:2}{b:>{width}}" for (a, b, _), width in zip(parts, (12, 13, 9), strict=True))
        return f"   0052 {information:27}{values} "
    if format == "m5":
        values = "".join(f"|{a:2} {b:>14} {unit:4}" for a, b, unit in parts)
        return f"For M5|Adr 00052|{'PI1' if is_point else 'TI '} {information:27}{values}| "
    head = "For R5|Adr 0052" if format == "r5" else "For R4"
    values = "".join(f"|{a:2} {b:>11} {unit:4}" for a, b, unit in parts)
    return f"{head}|{'KR' if is_point else 'TR'} {information[:7]:7}{values}|"


def text(word, blocks="", format="m5"):
    """`blocks` is as in SLOPE, with nothing between the commas for an unused one."""
    return _line(format, False, word, blocks)


def point(name, code="", blocks=SLOPE, format="m5"):
    information = {"m5": f"{'':10}{code:5}{name:>12}", "rec500": f"{name:>19}{code}"}
    return _line(format, True, information.get(format, f"{code:3}{name:>4}"), blocks)


def station(name="70", blocks="Y 812.400 m, X 365.150 m, Z 44.020 m", format="m5"):
    return point(name, "S", blocks, format)


def stationing(format="m5"):
    """A known station, oriented on a point with coordinates."""
    return [
        text("KN STAT", format=format),
        point("71", "A", "Y 902.115 m, X 401.730 m", format),
        point("71", "A", ", Hz 31.2208 grd, V1 99.1040 grd", format),
        text("", ", Om 44.1327 grd", format),
        station(format=format),
        text("POLAR", format=format),
        text("INPUT", "th 1.650 m, ih 1.435 m", format),
    ]


def day(format):
    """Two setups, with one of each kind of record that governs the shots after it."""
    return [
        *stationing(format),
        point("101", "KB", format=format),
        point("101", "KB", "Y 795.875 m, X 306.338 m, Z 47.618 m", format),
        text("INPUT", "th 2.150 m", format),
        point("102", "", "Tr 0.250 m", format),
        point("102", "", "SD 1308.442 m, Hz 8.0051 grd, V1 101.9930 grd", format),
        text("PR", "th 0.100 m, PC -0.030 m, A 0.005 m", format),
        point("103", "", ", Hz 399.9001 grd, V1 298.2270 grd", format),
        text("INPUT", "T_ 24 C, P 1002 hPa, PC -0.030 m", format),
        point("104", "S", ",, Z 44.520 m", format),
        point("105", format=format),
        text("OR.COOR", format=format),
        station("101", "Y 795.875 m, X 306.338 m, Z 47.618 m", format),
        text("", ", Om 120.0044 grd", format),
        text("INPUT", "th 0.100 m, ih 1.510 m", format),
        point("106", format=format),
        point("107", "A", format=format),
    ]


def assert_holds(record, expected):
    """`expected` is in the terms of `collector decode`, with angles in degrees."""
    found = record._asdict() | {"kind": type(record).__name__.lower()}
    found |= {key: math.degrees(found[key]) for key in ("hz", "zenith") if key in found}
    wanted = {key: value for key, value in expected.items() if key != "index"}
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=1e-8)
