"""An operator keys millimetres for metres. The readings are sound, so every format keeps them, with that height."""

import pytest

from drivers.records import Rejected, Shot
from tests.drivers.carlson import test_parser as rw5
from tests.drivers.nikon import test_parser as nikon
from tests.drivers.sokkia import test_sdr as sdr
from tests.drivers.topcon import test_gts6 as gts6
from tests.support import gsi, zeiss
from tests.support.gsi import decode, only, stream

SDR_SHOT = sdr.record("09F1", "S1 P1", "25.432 88.505 55.26", "FENCE")
SDR_STATION = sdr.record("02TP", "S1", "2000.000 5000.000 100.000 1550.000", "NAIL")
STREAMS = {
    "gsi8": [gsi.STATION.replace("00001583", "01550000"), gsi.SHOT + "87..10+02000000 "],
    "gsi16": [gsi.widen(gsi.SHOT + "87..10+02000000 88..10+01550000 ")],
    "gsi code block": ["410004+00000021 42....+000000S2 43....+1550.000 44....+02000000 ", gsi.SHOT],
    **{
        name: [zeiss.text("INPUT", "th 2000.000 m, ih 1550.000 m", name), zeiss.point("1", format=name)]
        for name in zeiss.FORMATS
    },
    "nikon": [nikon.STATION.replace("1.550", "1550.000"), nikon.SHOT.replace("1.800", "2000.000")],
    "rw5": [rw5.MODE, rw5.STATION, rw5.BACKSIGHT, "LS,HI1550.000,HR2000.000", rw5.SHOT],
    "sdr": [sdr.HEADER, SDR_STATION, sdr.record("03NM", "", "2000.000"), SDR_SHOT],
    "gts6": ["_" + gts6.station("S1", "1550.000") + gts6.shot("P1", "2000.000")],
    "gts7": ["UNITS   M,D", "STN     S1,1550.000,", "SS      P1,2000.000,", "SD      55.15360,88.30180,25.4320"],
}


@pytest.mark.parametrize("name", STREAMS)
def test_a_height_in_millimetres_is_decoded_as_it_was_typed(name):
    records = decode(stream(*STREAMS[name]), angle_unit="gon")
    assert only(Rejected, records) == []
    assert [(shot.target_height, shot.instrument_height) for shot in only(Shot, records)] == [(2000, 1550)]


@pytest.mark.parametrize(
    "lines",
    [
        [sdr.HEADER, "03NM1800"],
        [rw5.MODE, "LS,HI1.550,HR180"],
        [nikon.STATION, nikon.SHOT.replace("1.800", "1800")],
    ],
    ids=["sdr", "rw5", "nikon"],
)
def test_a_height_that_lost_its_decimal_point_is_still_rejected(lines):
    assert isinstance(decode(stream(*lines), angle_unit="gon")[-1], Rejected)
