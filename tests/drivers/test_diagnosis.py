import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.simulator.wire import transmit
from drivers.diagnosis import diagnose, show_bytes
from drivers.model import LineSettings
from tests.support.data import SCENES
from tests.support.message_ids import ids

PLAIN = LineSettings()
EVEN = LineSettings(bits=7, parity="even")
ODD = LineSettings(bits=7, parity="odd")
TWO_STOPS = LineSettings(bits=7, stop=2)
ABOUT_BAUD_RATE = {"links.sender_slower", "links.not_text", "links.stray_bytes", "links.parity_fails"}
ABOUT_PARITY = {"links.wrong_framing", "links.some_spoiled", "links.parity_fails"}


@pytest.fixture(params=["santa-maria.m5", "santa-maria-gsi.gsi"])
def records(request):
    return (SCENES / request.param).read_bytes()[:400]


@pytest.mark.parametrize("receiver", [PLAIN, EVEN])
@pytest.mark.parametrize("baud", [1200, 2400, 4800, 19200, 38400, 115200])
def test_a_wrong_speed(records, baud, receiver):
    assert ids(diagnose(transmit(records, receiver._replace(baud=baud), receiver), receiver)) & ABOUT_BAUD_RATE


def test_only_a_slower_sender_is_called_slower(records):
    assert "links.sender_slower" in ids(diagnose(transmit(records, LineSettings(4800), PLAIN), PLAIN))
    assert "links.sender_slower" not in ids(diagnose(transmit(records, LineSettings(19200), PLAIN), PLAIN))


@pytest.mark.parametrize(
    ("sender", "parity", "stop"),
    [(EVEN, "even", 1), (ODD, "odd", 1), (TWO_STOPS, "none", 2)],
)
def test_parity_bits_read_as_data_give_the_settings(records, sender, parity, stop):
    assert diagnose(transmit(records, sender, PLAIN), PLAIN).remedy.params == {
        "bits": 7,
        "parity": parity,
        "stop": stop,
    }


@pytest.mark.parametrize("sender", [PLAIN, ODD, TWO_STOPS])
def test_a_port_that_checks_the_wrong_parity(records, sender):
    assert ids(diagnose(transmit(records, sender, EVEN), EVEN)) & ABOUT_PARITY


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (b"", "links.nothing_arrived"),
        (b"\x00\xfe", "links.stray_bytes"),
        (b"110001+00000K17 21.322+06341270 " * 9, "links.no_line_ends"),
        (b"$GPGGA,123519,4807.038,N,01131.000,E\r\n", "links.unknown_text"),
        (b"a line of words from some other device\n", "links.unknown_text"),
        ("12 ESTAÇÃO 1234.567 2345.678 100.000\r\n".encode("latin-1"), "links.unknown_text"),
        (random.Random(1).randbytes(200), "links.not_text"),
    ],
)
def test_other_causes(sample, cause):
    assert cause in ids(diagnose(sample, PLAIN))


@given(st.binary())
def test_shown_bytes_are_printable_and_lose_nothing(data):
    shown = show_bytes(data)
    assert shown.isascii() and shown.isprintable()
    assert shown.encode().decode("unicode_escape").encode("latin-1") == data
