"""The GeoCOM dialogue, against replies written out by hand."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.catalog import MODELS
from drivers.dialogue import DialogueOptions, Request, RequestEnd
from drivers.leica.geocom.messages import crc16
from drivers.leica.geocom.parser import GeoComParser
from drivers.parser import Conventions
from drivers.records import Doubt, Rejected, Reply, Shot
from drivers.stream import StreamDecoder
from tests.support.data import CORPUS, corpus
from tests.support.faults import flipped_bits, single_faults
from tests.support.gsi import decode, only, stream
from tests.support.message_ids import ids
from tests.support.raw import assert_pauses_change_nothing, warnings

ANGLES = "0.996084362321467,1.542592678747294"
READING = f"{ANGLES},48.217"
SHOT = Shot("", "", 0.996084362321467, 1.542592678747294, 48.217)


class Talk:
    def __init__(self, **options):
        self.dialogue = MODELS["leica-geocom"].dialogue(DialogueOptions(**options))
        self.decoder = StreamDecoder(Conventions())
        self.now, self.sent, self.kept = 0.0, [], []

    def ask(self, task="measure", *direction):
        self.dialogue.ask(Request(task, *direction), self.now)
        return self.wait(0)

    def hear(self, *lines):
        for located in self.decoder.feed(stream(*lines)):
            self.kept += self.dialogue.hear(located.record, self.now)
        return self.wait(0)

    def wait(self, seconds):
        self.now += seconds
        self.dialogue.tick(self.now)
        self.sent += self.dialogue.take_outgoing().decode().split()
        return self.dialogue.take_outcome()

    @property
    def id(self):
        return re.search("([0-9]+):", self.sent[-1])[1]

    def answer(self, values="0", link_code=0):
        return self.hear(f"%R1P,{link_code},{self.id}:{values}")

    def prepare(self):
        assert [self.ask(), self.answer(), self.answer()] == [None] * 3

    def measure(self, values=f"0,{READING}"):
        self.prepare()
        return self.answer(values)

    @property
    def shots(self):
        return only(Shot, self.kept)


@pytest.fixture
def talk():
    return Talk()


def test_a_shot_clears_measures_and_reads(talk):
    assert talk.measure() == RequestEnd()
    assert talk.sent == ["%R1Q,2008,1:3,1", "%R1Q,2008,2:1,1", "%R1Q,2108,3:15000,1"]
    assert (talk.shots, warnings(talk.kept)) == ([SHOT], [])


def test_ids_go_round_from_one_to_seven(talk):
    for _ in range(3):
        talk.measure()
    assert "".join(request.partition(":")[0][-1] for request in talk.sent) == "123456712"


@pytest.mark.parametrize("code", [0, 1285])
def test_angles_alone(talk, code):
    talk.ask("angles")
    assert talk.answer(f"{code},{ANGLES}") == RequestEnd()
    assert (talk.sent, talk.kept[1:]) == (["%R1Q,2107,1:1"], [SHOT._replace(slope_distance=None)])


def test_a_turn_is_sent_once_to_full_precision_and_makes_no_shot(talk):
    talk.ask("turn", 1e-7 - math.tau, 1.5)
    assert (talk.wait(29), talk.answer()) == (None, RequestEnd())
    assert (talk.sent, talk.shots) == (["%R1Q,9027,1:0.000000100000,1.500000000000,0,0,0"], [])


def test_no_turn_outlives_its_link_or_goes_nowhere(talk):
    talk.dialogue.ask(Request("turn", 1, 1), 0)
    talk.dialogue.link_lost()
    assert "links.lost_before_answer" in ids(talk.wait(0).failure)
    assert "links.no_direction" in ids(talk.ask("turn", math.nan, 1).failure)
    assert talk.sent == []


@pytest.mark.parametrize(("code", "word"), [(1283, "links.not_corrected"), (1284, "links.not_guaranteed")])
def test_a_warning_code_keeps_the_shot_and_says_so(talk, code, word):
    assert talk.measure(f"{code},{READING}") == RequestEnd()
    talk.ask("angles")
    talk.answer(f"{code + 5},{ANGLES}")
    assert (len(talk.shots), [word in ids(text) for text in warnings(talk.kept)]) == (2, [True, True])
    assert [shot.doubts for shot in talk.shots] == [Doubt.ACCURACY] * 2


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ("0", "links.geocom_value_count"),
        (f"0,{ANGLES}", "links.geocom_value_count"),
        (f"0,{READING},1", "links.geocom_value_count"),
        (f"0,{ANGLES},0", "links.no_distance"),
        (f"0,{ANGLES},-4.2", "links.geocom_out_of_range"),
        (f"0,{ANGLES},1e999", "links.geocom_out_of_range"),
        (f'0,{ANGLES},"48,2"', "links.geocom_out_of_range"),
        ("0,0996084,1.5,48.217", "links.geocom_out_of_range"),
        (f"1285,{READING}", "links.no_distance"),
        (f"1288,{READING}", "links.no_distance"),
        (f"1290,{READING}", "links.geocom_out_of_level"),
        ("1293", "links.geocom_busy"),
        ("4321", "links.geocom_unknown_error"),
    ],
)
def test_what_is_no_reading_costs_one_request(talk, values, said):
    assert said in ids(talk.measure(values).failure)
    assert (talk.measure(), talk.shots) == (RequestEnd(), [SHOT])


@pytest.mark.parametrize(
    ("values", "link_code", "said"),
    [
        ("27", 0, "links.no_licence"),
        ("5", 0, "links.not_offered"),
        ("0", 3081, "links.not_offered"),
        ("8707", 0, "links.no_motors"),
    ],
)
def test_a_refused_turn_is_explained(talk, values, link_code, said):
    talk.ask("turn", 1, 1)
    assert said in ids(talk.answer(values, link_code).failure)


def test_a_failed_step_ends_the_sequence(talk):
    talk.ask()
    assert "links.geocom_busy" in ids(talk.answer("13").failure)
    assert len(talk.sent) == 1


def test_a_silent_instrument_is_noticed_early_and_a_slow_distance_is_waited_for():
    talk = Talk(timeout=40)
    talk.ask()
    assert "links.geocom_silence" in ids(talk.wait(5).failure)
    talk.prepare()
    assert (talk.sent[-1], talk.wait(44)) == ("%R1Q,2108,4:40000,1", None)
    assert talk.answer(f"0,{READING}") == RequestEnd()


@pytest.mark.parametrize("step", range(4))
def test_a_late_reply_is_never_taken_for_the_next_reading(talk, step):
    talk.prepare()
    late = f"%R1P,0,{talk.id}:0,1.0,1.0,99.0"
    assert talk.wait(20).failure
    steps = [talk.ask, talk.answer, talk.answer]
    steps.insert(step, lambda: talk.hear(late))
    assert [do() for do in steps] == [None] * 4
    assert (talk.answer(f"0,{READING}"), talk.shots) == (RequestEnd(), [SHOT])


@pytest.mark.parametrize(
    "stray",
    [
        "%R1P,0,0:0",
        "%R1P,0:0,1,1,1",
        "%R1P,0,2:0",
        "%R1Q,2108,3:15000,1",
        "%N1,0,255,,0%T0,0,0,:%R1P,0,0:0",
        "\xff?",
    ],
)
def test_a_stray_line_costs_nothing(talk, stray):
    talk.prepare()
    assert (talk.hear(stray), talk.wait(10)) == (None, None)
    assert (talk.answer(f"0,{READING}"), talk.answer(f"0,{READING}"), talk.shots) == (RequestEnd(), None, [SHOT])


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("%R1P,0,3:0,0.9.6,1.5,48.2", "links.answer_rejected"),
        ("%R1P,3080,0:0", "links.geocom_garbled"),
        ("@W127", "links.speaks_gsi"),
    ],
)
def test_a_line_that_may_have_been_the_reply_shortens_the_wait(talk, line, said):
    talk.prepare()
    assert talk.hear(line) is None
    assert said in ids(talk.wait(2).failure)
    assert (talk.measure(), talk.shots) == (RequestEnd(), [SHOT])


def test_a_reply_behind_noise_is_read(talk):
    talk.prepare()
    assert talk.hear(f"%R1P,0,3:0,0.5\x00%R1P,0,3:0,{READING}") == RequestEnd()
    assert (len(only(Rejected, talk.kept)), talk.shots) == (1, [SHOT])


@pytest.mark.parametrize(
    ("call", "values"), [("%R1Q,17017:2", f"{READING},2"), ("2167:500,1", f"{ANGLES},1e-5,0,0,0,48.217,900")]
)
def test_the_job_may_give_other_calls(call, values):
    talk = Talk(requests={"measure": call})
    talk.ask()
    assert (talk.wait(19), talk.answer(f"0,{values}"), talk.shots) == (None, RequestEnd(), [SHOT])


@pytest.mark.parametrize(
    ("task", "calls"),
    [("measure", "2107:1"), ("measure", "GET/M 2108:1,1"), ("angles", " "), ("turn", "9028:")],
)
def test_calls_that_cannot_serve_are_not_sent(task, calls):
    talk = Talk(requests={task: calls})
    assert talk.ask(task).failure.code == ("links.turn_replaced" if task == "turn" else "links.geocom_bad_calls")
    assert talk.sent == []


def test_no_single_fault_passes_a_checksum():
    assert crc16("123456789") == 0xBB3D  # the check value of CRC-16/ARC
    line = f"%R1P,0,3,{crc16(f'%R1P,0,3:0,{READING}')}:0,{READING}"
    assert decode(line) == [Reply(line)]
    faults = [*flipped_bits(line), *single_faults(line, b"05., \r")]
    for damaged in [line.encode(), *faults]:
        talk = Talk()
        talk.prepare()
        talk.dialogue.options = DialogueOptions(checksum=True)
        talk.hear(damaged.decode("latin-1"))
        assert talk.shots == [SHOT] or (not talk.shots and damaged != line.encode()), damaged


def test_pauses_and_restarts_change_nothing():
    assert_pauses_change_nothing(stream('%R1P,0,1:0,"A,\\"B"', "%R1P,0,2", f"%R1P,0,3:0,{READING}"))


@pytest.mark.parametrize("entry", corpus("gsi")[:1])
def test_no_real_file_holds_a_line_that_it_claims(entry):
    lines = (line for path in CORPUS.glob("*/*") for line in path.read_text("latin-1").splitlines())
    assert not any(map(GeoComParser.recognises, lines))


@given(st.lists(st.text("0123456789,.:-e\"'x", max_size=12) | st.just("9" * 3000), max_size=4))
def test_no_reply_crashes_it(values):
    talk = Talk()
    talk.measure(",".join(values))
    talk.wait(20)
    assert talk.measure() == RequestEnd()
