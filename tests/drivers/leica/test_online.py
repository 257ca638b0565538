"""Both ends of GSI Online: the dialogue that asks, and the emulator that answers."""

import math

import pytest
from geocompy.communication import Connection
from geocompy.gsi.dna import GsiOnlineDNA
from geocompy.gsi.gsiformat import GsiHorizontalAngleWord, GsiSlopeDistanceWord, GsiTargetHeightWord
from pytest import approx

from drivers.catalog import MODELS
from drivers.dialogue import DialogueOptions, Request, RequestEnd
from drivers.emulator import Observation
from drivers.parser import Conventions
from drivers.records import Note, Shot
from drivers.stream import StreamDecoder
from tests.support.gsi import HEIGHT, SHOT, STATION, only, stream
from tests.support.message_ids import ids

MODEL = MODELS["leica-gsi"]
GON = math.tau / 400
K17 = Observation("K17", "FENCE", 63.412704 * GON, 98.204496 * GON, 48.21706, 1.65)
MEASURE = b"GET/M/WI11/WI21/WI22/WI31/WI87\r\n"


class Aimed:
    def __init__(self, observation=K17):
        self.observation = observation

    def observe(self, *, distance):
        return self.observation if distance else self.observation._replace(slope_distance=None)


def instrument(format="gsi8", observation=K17):
    return MODEL.emulator(Aimed(observation), format, "gon")


class Computer:
    def __init__(self, **options):
        self.dialogue = MODEL.dialogue(DialogueOptions(**options))
        self.decoder = StreamDecoder(Conventions())
        self.records = []

    def ask(self, task="measure", now=100.0):
        self.dialogue.ask(Request(task), now)
        return self.dialogue.take_outgoing()

    def receive(self, data, now=100.0):
        for located in self.decoder.feed(data):
            self.records += self.dialogue.hear(located.record, now)
        return self.dialogue.take_outgoing()

    def converse(self, answer, task="measure"):
        """Returns the outcome, and how many commands it took."""
        sent, count = self.ask(task), 0
        while sent:
            sent, count = self.receive(answer(sent.decode().removesuffix("\r\n"))), count + 1
        return self.dialogue.take_outcome(), count


def test_pushed_records():
    assert instrument("gsi8").record(K17) == stream(
        "110001+00000K17 21.322+06341270 22.322+09820450 31..00+00048217 87..10+00001650 71....+000FENCE "
    )
    assert instrument("gsi16").record(K17) == stream(
        "*110001+0000000000000K17 21.322+0000000006341270 22.322+0000000009820450 31..06+0000000000482171 "
        "87..16+0000000000016500 71....+00000000000FENCE "
    )


def test_the_keypad_holds_a_plain_word_and_no_prism_is_a_distance_of_zero():
    line = instrument().record(K17._replace(name="", code="Estação 12", slope_distance=None))
    assert line.startswith(b"110001+000----- ")
    assert line.endswith(b" 31..00+00000000 87..10+00001650 71....+0Estacao \r\n")


@pytest.mark.parametrize(
    "exchanges",
    [
        {
            "CONF/137": "0137/0000",
            "SET/137/1": "?",
            "CONF/0137": "0137/0001",
            "GET/I/WI13": "*13....+0000000000SIM100 ",
        },
        {"SET/40/2": "?", "SET/41/2": "?", "GET/M/WI31/WI21": "31..01+00158192 21.324+05704172 "},
        {"SET/171/1": "?", "GET/I/WI21": "21.322+33658730 "},
        {"PUT/21...2+10000000 ": "?", "GET/I/WI21": "21.322+10000000 "},
        {
            "PUT/*87...0+0000000000002150 ": "?",
            "PUT/11....+00000K18 ": "?",
            "GET/I/WI11/WI87": "110000+00000K18 87..10+00002150 ",
        },
        {"PUT/84...0-00002500 ": "?", "GET/I/WI84": "84..10-00002500 "},
        {
            "GET/M/WI32": "32..00+00048198 ",
            "CONF/160": "0160/0001",
            "c": "?",
            "GET/I/WI31": "31..00+00000000 ",
        },
        {"PUT/87...0+0002150 ": "@E103", "PUT/87...0+00002150": "@W127", "PUT/31...0+00002150 ": "@W127"},
        {"PUT/84...0+0000006709120875 ": "?", "GET/I/WI84": "@E103"},
        {"GET/I/WI599": "@W127", "SET/40/9": "@W127", "CONF/999": "@W127", "%R1Q,0:": "@W127", "?": "@W127"},
    ],
)
def test_the_emulator_answers(exchanges):
    emulator = instrument()
    for command, answer in exchanges.items():
        assert emulator.answer(command) == stream(answer), command


def test_a_height_that_was_put_holds_until_the_operator_types_another():
    emulator = instrument()
    emulator.answer("PUT/87...0+00002150 ")
    assert b" 87..10+00002150 " in emulator.record(K17)
    assert b" 87..10+00001300 " in emulator.record(K17._replace(target_height=1.3))


def test_the_emulator_can_record_to_memory_and_expect_acknowledgements():
    emulator = instrument()
    assert [emulator.answer(command) for command in ("SET/73/0", "SET/75/1", "SET/76/0", "?")] == [b"?\r"] * 3 + [b""]
    assert emulator.record(K17) == b""


def test_an_independent_client_understands_the_emulator():
    emulator = instrument("gsi16")
    methods = dict.fromkeys(Connection.__abstractmethods__, lambda *_: None)
    methods["exchange"] = lambda _, command: emulator.answer(command).decode().removesuffix("\r\n")
    client = GsiOnlineDNA(type("Wire", (Connection,), methods)())
    assert client.is_client_gsi16
    assert client.getrequest("M", GsiSlopeDistanceWord).value.value == approx(48.2171, abs=1e-9)
    assert float(client.getrequest("I", GsiHorizontalAngleWord).value.value) == approx(K17.hz, abs=1e-7)
    assert client.putrequest(GsiTargetHeightWord(2.15)).value
    assert b"87..16+0000000000021500" in emulator.record(K17)


def test_nothing_is_sent_until_asked():
    computer = Computer()
    computer.dialogue.tick(1e6)
    assert computer.receive(stream(STATION, SHOT, "?", "@W127", "noise")) == b""
    assert computer.dialogue.take_outcome() is None


@pytest.mark.parametrize("format", MODEL.formats)
@pytest.mark.parametrize("refused", [(), ("WI87",), ("WI11",), ("WI11", "WI87")])
@pytest.mark.parametrize(("task", "distance"), [("measure", approx(48.217, abs=0.0002)), ("angles", None)])
def test_asks_for_as_much_as_the_model_takes_and_remembers_it(format, refused, task, distance):
    emulator, computer = instrument(format), Computer()

    def answer(command):
        return stream("@W127") if any(word in command for word in refused) else emulator.answer(command)

    computer.receive(emulator.record(K17))
    assert computer.converse(answer, task)[0] == RequestEnd()
    assert computer.converse(answer, task) == (RequestEnd(), 1)
    _, shot, again = only(Shot, computer.records)
    assert (shot.hz, shot.slope_distance) == (approx(63.4127 * GON, abs=1e-12), distance)
    assert (shot.name, shot.states_target_height) == (
        "" if "WI11" in refused else "K17",
        "WI87" not in refused,
    )
    assert again == shot


def test_a_refusal_is_retried_once_before_anything_is_given_up():
    computer = Computer()
    assert computer.ask() == computer.receive(stream("@W127")) == MEASURE
    assert computer.receive(stream("@W127")) == b"GET/M/WI11/WI22/WI21/WI31\r\n"


def test_a_new_link_asks_for_everything_again():
    computer = Computer()
    computer.converse(lambda command: stream("@W127" if "WI87" in command else SHOT))
    computer.dialogue.link_lost()
    assert computer.ask() == MEASURE


def test_a_busy_instrument_is_asked_once_more_after_a_pause():
    computer = Computer()
    computer.ask(now=100)
    assert computer.receive(stream("@W100"), now=100) == b""
    computer.dialogue.tick(101.5)
    assert (computer.dialogue.take_outgoing(), computer.dialogue.take_outcome()) == (MEASURE, None)
    assert computer.receive(stream("@W100"), now=102) == b""
    assert "links.gsi_busy" in ids(computer.dialogue.take_outcome().failure)


@pytest.mark.parametrize(
    ("answer", "advice"),
    [
        ("@E139", "links.no_distance"),
        ("@W158", "links.gsi_out_of_level"),
        ("@W127", "links.gsi_not_accepted"),
        ("@E999", "links.gsi_unknown_error"),
        (SHOT.replace("48217", "00000"), "links.no_distance"),
        (SHOT.replace("48217", "4821"), "records.gsi_wrong_size"),
    ],
)
def test_failures_tell_the_operator_what_to_do(answer, advice):
    outcome, _ = Computer().converse(lambda _: stream(answer))
    assert advice in ids(outcome.failure)


def test_no_prism_fails_the_measurement_and_stores_no_shot():
    computer = Computer()
    outcome, _ = computer.converse(instrument(observation=K17._replace(slope_distance=None)).answer)
    assert (outcome.failure.params["code"], only(Shot, computer.records)) == ("@E139", [])


def test_silence_times_out_and_a_late_answer_is_still_kept():
    computer = Computer(timeout=3)
    computer.ask(now=100)
    computer.dialogue.tick(102.9)
    assert computer.dialogue.take_outcome() is None
    computer.dialogue.tick(103)
    assert "links.silence" in ids(computer.dialogue.take_outcome().failure)
    computer.receive(stream(SHOT))
    assert (len(only(Shot, computer.records)), computer.dialogue.take_outcome()) == (1, None)


def test_a_command_from_the_job_file_is_the_only_one_tried():
    sent = []
    computer = Computer(requests={"measure": "GET/M/WI21/WI22/WI32"})
    outcome, _ = computer.converse(lambda command: sent.append(command) or stream("@W127"))
    assert (sent, "links.gsi_not_accepted" in ids(outcome.failure)) == (["GET/M/WI21/WI22/WI32"] * 2, True)


def test_each_sound_pushed_line_is_acknowledged_once():
    computer = Computer(acknowledge=True)
    assert computer.receive(stream(STATION + HEIGHT)) == b"?\r\n"
    assert computer.receive(stream(SHOT[:40])) == b""
    assert computer.ask() == MEASURE
    assert computer.receive(stream("@W127")) == b""  # the refusal of the acknowledgement
    assert computer.receive(stream(SHOT)) == b""
    assert computer.dialogue.take_outcome() == RequestEnd()


def test_an_error_that_nobody_asked_for_is_shown():
    computer = Computer()
    computer.receive(stream("@E122"))
    (note,) = only(Note, computer.records)
    assert (note.warning, "links.waits_for_answer" in ids(note.text)) == (True, True)
