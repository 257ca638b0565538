import os
import select
import termios
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from collector.errors import UserError
from collector.simulator import santa_maria
from collector.simulator.faults import Fault
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import ARCSECOND
from drivers.catalog import MODELS
from drivers.dialogue import DialogueOptions, Request
from drivers.links import LinkError, open_link
from drivers.model import LineSettings
from drivers.parser import Conventions
from drivers.records import Rejected, Shot
from drivers.stream import StreamDecoder
from tests.support.message_ids import raises_with
from tests.support.ports import read_bytes, read_until, wait_for

SENDERS = [name for name, model in MODELS.items() if model.emulator.sends_unasked]
FORMATS = [(name, format) for name in SENDERS for format in MODELS[name].formats]
OUTLETS = pytest.mark.parametrize("tcp", [False, True], ids=["terminal", "tcp"])
MEASURE = b"GET/M/WI11/WI21/WI22/WI31\r\n"


class Bench(ExitStack):
    """An instrument, and a client that decodes what it sends."""

    def start(self, model="leica-gsi", **options):
        self.instrument = self.enter_context(SimulatedInstrument(model, santa_maria.make_sensor(), **options))
        self.decoder = StreamDecoder(Conventions(self.instrument.emulator.angle_unit))
        return self.instrument

    def connect(self, line=None):
        self.link = self.enter_context(open_link(self.instrument.port, line or self.instrument.model.line))
        self.instrument.wait_until_open()
        return self.link

    def records_to(self, name):
        found = []

        def has_shot():
            found.extend(located.record for located in self.decoder.feed(self.link.read()))
            return found and isinstance(found[-1], Shot) and found[-1].name == name

        wait_for(has_shot)
        return found

    def as_sent(self, value, otherwise):
        return value if self.instrument.emulator.sends_names else otherwise


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


@OUTLETS
@pytest.mark.parametrize(("model", "format"), FORMATS)
def test_a_pressed_shot_decodes_to_the_observation(bench, model, format, tcp):
    instrument = bench.start(model, format=format, tcp=tcp)
    bench.connect()
    seen = instrument.press("M03", target_height=2.15, code="PIN")
    shot = bench.records_to(bench.as_sent("M03", ""))[-1]
    assert (shot.hz, shot.zenith) == pytest.approx((seen.hz, seen.zenith), abs=0.5 * ARCSECOND)
    assert shot.slope_distance == pytest.approx(seen.slope_distance, abs=0.0005)
    assert (shot.code, shot.target_height) == bench.as_sent(("PIN", 2.15), ("", None))


@OUTLETS
@pytest.mark.parametrize("model", MODELS)
def test_it_answers_its_models_dialogue(bench, model, tcp):
    instrument = bench.start(model, tcp=tcp)
    link = bench.connect()
    dialogue = instrument.model.dialogue(DialogueOptions())
    dialogue.ask(Request("measure"), now=time.monotonic())
    kept = []

    def exchange():
        dialogue.tick(time.monotonic())
        link.write(dialogue.take_outgoing())
        for located in bench.decoder.feed(link.read()):
            kept.extend(dialogue.hear(located.record, time.monotonic()))
        return dialogue.take_outcome()

    assert wait_for(exchange).failure is None
    assert kept[-1].slope_distance == pytest.approx(640, abs=0.01)


def test_a_command_may_come_in_pieces(bench):
    instrument = bench.start()
    link = bench.connect()
    link.write(MEASURE[:9])
    wait_for(lambda: instrument.received == MEASURE[:9])
    link.write(MEASURE[9:])
    assert len(bench.records_to("M11")) == 1


@OUTLETS
def test_no_first_shot_is_lost_however_quickly_it_follows_the_opening(bench, tcp):
    instrument = bench.start(tcp=tcp)
    with ThreadPoolExecutor() as pool:
        for number in range(20):
            opening = pool.submit(open_link, instrument.port, LineSettings())
            instrument.wait_until_open()
            instrument.press("M14", name=f"N{number}")
            with opening.result() as bench.link:
                assert len(bench.records_to(f"N{number}")) == 1
            wait_for(lambda: instrument.opening is None)


def test_a_terminal_is_ready_only_once_its_client_has_flushed(bench, monkeypatch):
    monkeypatch.setattr("collector.simulator.terminal.FLUSH_WAIT", 1e9)
    instrument = bench.start()
    client = os.open(instrument.port, os.O_RDWR | os.O_NOCTTY)
    with pytest.raises(TimeoutError):
        instrument.wait_until_open(timeout=0.02)
    termios.tcflush(client, termios.TCIFLUSH)
    assert instrument.opening == 1
    os.close(client)
    assert instrument.opening is None


def test_a_client_that_never_flushes_is_served_too(bench, monkeypatch):
    monkeypatch.setattr("collector.simulator.terminal.FLUSH_WAIT", 0.01)
    instrument = bench.start()
    instrument.send(b"to nobody")
    client = os.open(instrument.port, os.O_RDONLY | os.O_NOCTTY)
    bench.callback(os.close, client)
    instrument.wait_until_open()
    instrument.send(b"a\r\n")
    assert select.select([client], [], [], 10)[0]
    assert os.read(client, 100) == b"a\r\n"


@OUTLETS
def test_a_long_dump_waits_for_the_client(bench, tcp):
    instrument = bench.start(tcp=tcp)
    link = bench.connect()
    dump = bytes(range(256)) * 2000
    with ThreadPoolExecutor() as pool:
        pool.submit(instrument.send, dump)
        assert read_until(link, lambda data: len(data) >= len(dump)) == dump


@pytest.mark.parametrize("model", SENDERS)
@pytest.mark.parametrize("fault", [Fault.DROP, Fault.INSERT])
def test_damage_spoils_one_record(bench, model, fault):
    instrument = bench.start(model)
    bench.connect()
    instrument.fail_next(fault)
    instrument.press("M03")
    instrument.press("M14")
    assert [type(record) for record in bench.records_to(bench.as_sent("M14", ""))[-2:]] == [Rejected, Shot]


def test_silence_and_no_prism(bench):
    instrument = bench.start()
    link = bench.connect()
    instrument.silent = True
    link.write(MEASURE)
    wait_for(lambda: instrument.received == MEASURE)
    instrument.press("M03")
    instrument.silent = False
    instrument.fail_next(Fault.NO_PRISM)
    link.write(MEASURE)
    assert read_bytes(link, 7) == b"@E139\r\n"
    for fault, mark in [(Fault.SILENCE, "M14"), (Fault.NO_PRISM, "M18")]:
        instrument.fail_next(fault)
        instrument.press(mark)
    instrument.press("M23")
    assert [(shot.name, shot.slope_distance is None) for shot in bench.records_to("M23")] == [
        ("M18", True),
        ("M23", False),
    ]


@OUTLETS
def test_unplugging_in_mid_record_delivers_half_and_replugging_keeps_the_address(bench, tcp):
    instrument = bench.start(tcp=tcp)
    link = bench.connect()
    instrument.fail_next(Fault.UNPLUG)
    with ThreadPoolExecutor() as pool:
        pool.submit(instrument.press, "M03")
        with raises_with(LinkError, "links.lost"):
            wait_for(lambda: bench.decoder.feed(link.read()))
    assert b"M03 21." in bench.decoder.unfinished
    with raises_with(LinkError, "links.connection_refused" if tcp else "links.absent"):
        bench.connect()

    bench.decoder.interrupt()
    instrument.replug()
    bench.connect()
    instrument.press("M14")
    assert len(bench.records_to("M14")) == 1


def test_line_settings_of_its_own(bench):
    instrument = bench.start(line=LineSettings(4800, 7, "even"))
    for line, read in [
        (LineSettings(9600), b"\xe6"),
        (LineSettings(4800), b"\x8d"),
        (LineSettings(4800, 7, "even"), b"\r"),
    ]:
        with bench.connect(line) as link:
            instrument.send(b"\r")
            assert read_bytes(link, 1)[:1] == read


def test_it_does_not_understand_a_client_at_another_speed(bench):
    instrument = bench.start(line=LineSettings(4800))
    link = bench.connect(LineSettings(9600))
    link.write(MEASURE)
    wait_for(lambda: instrument.received == MEASURE)
    assert link.read() == b""


def test_it_leaves_nothing_behind(bench):
    port = Path(bench.start().port)
    bench.close()
    assert not port.parent.exists()


@pytest.mark.parametrize(("model", "format", "choice"), [("3305", None, "leica-gsi"), ("leica-gsi", "m5", "gsi8")])
def test_a_wrong_choice_lists_the_right_ones(bench, model, format, choice):
    with pytest.raises(UserError, match=choice):
        bench.start(model, format=format)
