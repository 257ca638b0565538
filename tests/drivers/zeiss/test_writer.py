import math

import pytest

from drivers.point_lists import DoesNotFit
from drivers.zeiss.layouts import LAYOUTS, M5, R5
from drivers.zeiss.writer import Writer, angle, length
from tests.support.gsi import stream
from tests.support.message_ids import raises_with
from tests.support.zeiss import FORMATS, point, text


@pytest.mark.parametrize("format", FORMATS)
def test_lines_have_the_published_columns(format):
    writer = Writer(LAYOUTS[format])
    writer.address = 52
    written = writer.point("2041", "WALLS"[: writer.code_width], length("Y", -1.5), None, length("Z", -0.0001))
    assert written == stream(point("2041", "WALLS"[: writer.code_width], "Y -1.500 m,, Z 0.000 m", format))
    writer.address = 52
    assert writer.text("INPUT", length("th", 1.8)) == stream(text("INPUT", "th 1.800 m", format))
    assert writer.end() == stream("END".ljust(len(written) - 2))


@pytest.mark.parametrize(
    ("degrees", "unit", "value"),
    [
        (7 + 5 / 60 + 3.4 / 3600, "dms", "7.0503"),
        (10 - 0.4 / 3600, "dms", "10.0000"),
        (360 - 1e-6, "dms", "0.0000"),
        (-1e-6, "gon", "0.0000"),
        (-90, "gon", "300.0000"),
        (12.34567, "degrees", "12.3457"),
        (90, "mil", "1600.00"),
    ],
)
def test_angles_round_and_carry(degrees, unit, value):
    assert angle("Hz", math.radians(degrees), unit).value == value


@pytest.mark.parametrize(
    ("name", "code", "metres", "cause"),
    [
        ("ABCD-M-000001", "", 1, "models.too_long"),
        ("1", "FENCES", 1, "models.too_long"),
        ("poço", "", 1, "models.character_lacking"),
        ("a|b", "", 1, "models.character_lacking"),
        ("a\r\n", "", 1, "models.character_lacking"),
        ("1", "", 1e10, "models.too_long"),
        ("1", "", math.nan, "models.no_value"),
    ],
)
def test_what_does_not_fit_is_an_error(name, code, metres, cause):
    with raises_with(DoesNotFit, cause):
        Writer(M5).point(name, code, length("Y", metres))


def test_addresses_run_out():
    writer = Writer(R5)
    writer.address = 9999
    writer.text("POLAR")
    with raises_with(DoesNotFit, "models.too_many_lines", most=9999):
        writer.text("POLAR")
