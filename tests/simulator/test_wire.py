"""The expected bytes were worked out from the waveforms."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.simulator.wire import transmit
from drivers.model import LineSettings

EVEN = LineSettings(bits=7, parity="even")


@given(st.text(st.characters(codec="ascii")), st.sampled_from([7, 8]), st.sampled_from(["none", "even", "odd"]))
def test_matching_settings_change_nothing(text, bits, parity):
    line = LineSettings(2400, bits, parity)
    assert transmit(text.encode(), line, line) == text.encode()


@pytest.mark.parametrize(
    ("sent", "sender", "receiver", "read"),
    [
        (b"AC\r\n", EVEN, LineSettings(), b"A\xc3\x8d\n"),
        (b"AC", LineSettings(), EVEN, b"A\0"),
        (b"\r", LineSettings(4800), LineSettings(), b"\xe6\x80"),
        (b"\r", LineSettings(1200), LineSettings(), b"\x80\x80\x00"),
        (b"\xff", LineSettings(115200), LineSettings(), b""),
    ],
)
def test_mismatches(sent, sender, receiver, read):
    assert transmit(sent, sender, receiver) == read
