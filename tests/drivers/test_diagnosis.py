import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.simulator.wire import transmit
from drivers.diagnosis import diagnose, show_bytes
from drivers.model import LineSettings
from tests.support.data import SCENES

PLAIN = LineSettings()
EVEN = LineSettings(bits=7, parity="even")
ODD = LineSettings(bits=7, parity="odd")
TWO_STOPS = LineSettings(bits=7, stop=2)


@pytest.fixture(params=["santa-maria.m5", "santa-maria-gsi.gsi"])
def records(request):
    return (SCENES / request.param).read_bytes()[:400]


@pytest.mark.parametrize("receiver", [PLAIN, EVEN])
@pytest.mark.parametrize("baud", [1200, 2400, 4800, 19200, 38400, 115200])
def test_a_wrong_speed(records, baud, receiver):
    assert "baud rate" in diagnose(transmit(records, receiver._replace(baud=baud), receiver), receiver)


def test_only_a_slower_sender_is_called_slower(records):
    assert "slower than 9600" in diagnose(transmit(records, LineSettings(4800), PLAIN), PLAIN)
    assert "slower" not in diagnose(transmit(records, LineSettings(19200), PLAIN), PLAIN)


@pytest.mark.parametrize(
    ("sender", "remedy"),
    [(EVEN, "`parity: even`"), (ODD, "`parity: odd`"), (TWO_STOPS, "`parity: none` and `stop: 2`")],
)
def test_parity_bits_read_as_data_give_the_settings(records, sender, remedy):
    assert f"`bits: 7`, {remedy}" in diagnose(transmit(records, sender, PLAIN), PLAIN)


@pytest.mark.parametrize("sender", [PLAIN, ODD, TWO_STOPS])
def test_a_port_that_checks_the_wrong_parity(records, sender):
    assert "parity" in diagnose(transmit(records, sender, EVEN), EVEN)


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (b"", "Nothing has arrived"),
        (b"\x00\xfe", "stray bytes"),
        (b"110001+00000K17 21.322+06341270 " * 9, "no line ends"),
        (b"$GPGGA,123519,4807.038,N,01131.000,E\r\n", "known format"),
        (b"a line of words from some other device\n", "known format"),
        ("12 ESTAÇÃO 1234.567 2345.678 100.000\r\n".encode("latin-1"), "known format"),
        (random.Random(1).randbytes(200), "baud rate"),
    ],
)
def test_other_causes(sample, cause):
    assert cause in diagnose(sample, PLAIN)


@given(st.binary())
def test_shown_bytes_are_printable_and_lose_nothing(data):
    shown = show_bytes(data)
    assert shown.isascii() and shown.isprintable()
    assert shown.encode().decode("unicode_escape").encode("latin-1") == data
