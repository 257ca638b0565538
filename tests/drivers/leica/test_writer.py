import math

import pytest

from drivers.leica.gsi.writer import BlockWriter
from drivers.point_lists import DoesNotFit
from tests.support.message_ids import raises_with

NARROW, WIDE = BlockWriter(width=8), BlockWriter(width=16, decimals=4)


@pytest.mark.parametrize(
    ("unit", "degrees", "word"),
    [
        ("gon", 57.07143, "21.322+06341270"),
        ("degrees", 57.07143, "21.323+05707143"),
        ("dms", 57.07143, "21.324+05704171"),
        ("mil", 57.07143, "21.325+10146032"),
        ("dms", 57.999999, "21.324+05800000"),
        ("dms", 359.999999, "21.324+00000000"),
        ("gon", 359.999999, "21.322+00000000"),
        ("gon", -90, "21.322+30000000"),
        ("dms", -0.5, "21.324+35930000"),
    ],
)
def test_angles_are_rounded_with_their_carry(unit, degrees, word):
    assert BlockWriter(8, unit).angle(21, math.radians(degrees)) == word


@pytest.mark.parametrize(
    ("writer", "metres", "word"),
    [
        (NARROW, 99999.9994, "81..00+99999999"),
        (NARROW, -73.5176, "81..00-00073518"),
        (NARROW, -0.0001, "81..00+00000000"),
        (NARROW, None, "81..00+000-----"),
        (NARROW, math.nan, "81..00+000-----"),
        (WIDE, 6709120.87504, "81..06+0000067091208750"),
        (BlockWriter(8, foot="us"), 1200, "81..01+03937000"),
        (BlockWriter(8, foot="international", decimals=4), 304.8, "81..07+10000000"),
    ],
)
def test_lengths(writer, metres, word):
    assert writer.length(81, metres) == word


def test_blocks():
    assert NARROW.block(NARROW.name("K17", 10_002), NARROW.text(71, "OAK")) == "110002+00000K17 71....+00000OAK "
    assert WIDE.block(WIDE.name("CORNER-NE/12", 1)) == "*110001+0000CORNER-NE/12 "


@pytest.mark.parametrize(
    ("write", "remedy"),
    [
        (lambda: NARROW.name("CORNER-NE", 1), "models.or_gsi16"),
        (lambda: WIDE.text(71, "X" * 17), "models.gsi_text_too_long"),
        (lambda: NARROW.length(82, 99999.9996), "models.or_gsi16"),
        (lambda: NARROW.length(82, -6709120.875), "models.gsi_number_too_long"),
        (lambda: WIDE.length(82, math.inf), "models.gsi_number_too_long"),
        (lambda: WIDE.name("São", 1), "models.gsi_not_plain"),
        (lambda: WIDE.name("A\r\nB", 1), "models.gsi_not_plain"),
    ],
)
def test_what_does_not_fit_is_an_error_and_is_never_cut(write, remedy):
    with raises_with(DoesNotFit, remedy):
        write()
