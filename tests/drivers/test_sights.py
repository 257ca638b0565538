"""An instrument's reduced values hold the Earth's curvature already, so it must not be added again."""

import pytest

from tests.support.daemon import replay
from tests.support.gsi import stream

# From an elevation of 100 m with equal heights, 1,500 m to the east and 12 m up. Curvature is 0.154 m there.
REDUCED = {
    "gsi": [
        "110001+000000S1 84..10+05000000 85..10+02000000 86..10+00100000 87..10+00001500 88..10+00001500 ",
        "110002+000000P1 21.322+10000000 32..00+01500000 33..00+00012000 ",
    ],
    "gts7": [
        "UNITS   M,D",
        "STN     S1,1.500,",
        "XYZ     5000.000,2000.000,100.000",
        "BKB     B1,0.00000,0.00000",
        "SS      P1,1.500,",
        "HD      90.00000,1500.000,12.000",
    ],
    "sdr": [
        "00NMSDR20     V03-05    14-May-24 09:10 113111",
        "02TP00012000.000  5000.000  100.000   1.500     NAIL",
        "11TP0001000390.0000   1500.000  12.000    FENCE",
    ],
    **{
        f"rw5 {distance}": [
            "MO,AD0,UN1,SF1.00000000,EC1,EO0.0,AU0",
            "OC,OPS1,N 2000.0000,E 5000.0000,EL100.000",
            "LS,HI1.500,HR1.500",
            f"SS,OPS1,FPP1,AZ90.0000,CE12.000,{distance}",
        ]
        for distance in ("HD1500.000", "SD1500.047")
    },
}


@pytest.mark.parametrize("format", REDUCED)
def test_a_long_reduced_sight_keeps_the_instruments_height_difference(format):
    (row,) = replay("-", input=stream(*REDUCED[format]))
    assert row["elevation"] == pytest.approx(112, abs=0.001)
    assert (row["east"], row["north"]) == pytest.approx((6500, 2000), abs=0.004)  # the plumb line leans 3 mm
    assert row["flags"] == ["derived"]
