import itertools
import random

import pytest

from collector.simulator.wire import transmit
from drivers.model import LineSettings
from drivers.search import LineSearch, try_sample
from tests.support.data import SCENES
from tests.support.message_ids import ids

M5 = (SCENES / "santa-maria.m5").read_bytes().splitlines(keepends=True)[2]
GSI = (SCENES / "santa-maria-gsi.gsi").read_bytes().splitlines(keepends=True)[1]
REC500 = b"   0017                2041FENCE    SD      48.372 Hz     123.4560 V1  97.8120 \r\n"
RATES = [300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200]


def find(arrives, search=None):
    """The trial that worked, and how many key presses it took."""
    search = search or LineSearch()
    for presses in range(1, 60):
        sample = arrives(search.line)
        trial = try_sample(sample, search.line)
        if trial.format:
            return trial, presses
        search.move_on(sample)
    pytest.fail("the settings were never found")


def instrument(record, line):
    return lambda receiver: transmit(record, line, receiver)


@pytest.mark.parametrize(("record", "model"), [(M5, "trimble-3305"), (GSI, "leica-gsi")])
@pytest.mark.parametrize("framing", [(8, "none", 1), (7, "even", 1), (7, "odd", 1), (7, "none", 2)])
def test_usual_framings_are_found_at_every_speed(record, model, framing):
    for baud in RATES:
        line = LineSettings(baud, *framing)
        trial, presses = find(instrument(record, line))
        assert (trial.line, trial.model, trial.needs_units) == (line, model, False)
        assert presses <= {9600: 1, 19200: 2, 4800: 2, 2400: 3}.get(baud, 7)


def test_seven_bits_without_parity():
    for baud in RATES:
        line = LineSettings(baud, bits=7)
        assert find(instrument(M5, line))[0].line == line


@pytest.mark.parametrize("garbage", [b"\0\0\0", b"\xf8\x80" * 40, random.Random(1).randbytes(80)])
def test_misleading_garbage_only_delays_the_right_settings(garbage):
    for baud, noisy_start in itertools.product(RATES, (False, True)):
        search = LineSearch()
        if noisy_start:
            search.move_on(garbage)
        trial, _ = find(lambda line, baud=baud: GSI if line == LineSettings(baud) else garbage, search)
        assert trial.line.baud == baud


def test_a_given_speed_comes_first_even_if_unusual():
    assert find(instrument(GSI, LineSettings(14400)), LineSearch(14400))[1] == 1


def test_settings_that_the_port_refuses_are_not_tried_again():
    search = LineSearch()
    search.rule_out()
    for _ in range(200):
        assert search.line != LineSettings()
        search.move_on(b"\0\0\0")


def test_joining_in_mid_record():
    assert not try_sample(M5[50:], LineSettings()).garbled
    assert try_sample(b"\xfe" + M5[50:] + M5, LineSettings()).format == "zeiss"


def test_a_stream_without_units_proves_the_line_and_says_what_it_lacks():
    trial = try_sample(REC500, LineSettings())
    assert (trial.model, trial.needs_units) == ("trimble-3305", True)
    assert "records.rec500_no_angle_unit" in ids(trial.complaint)


def test_an_older_eltas_rec500_is_found_at_1200_baud_7o1():
    line = LineSettings(1200, 7, "odd")
    assert find(instrument(REC500, line))[0].line == line


def test_an_instrument_that_opens_the_rec500_dialog_is_told_to_use_another_protocol():
    assert "links.waits_for_answer" in ids(try_sample(b"A\r\n", LineSettings()).complaint)
