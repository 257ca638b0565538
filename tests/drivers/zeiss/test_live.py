"""The dialogue and the emulator, joined through the decoder."""

import math

import pytest

from drivers.catalog import MODELS
from drivers.dialogue import DialogueOptions, Request, RequestEnd
from drivers.emulator import Observation
from drivers.records import Note, Rejected, Reply, Setting, Shot
from tests.support.gsi import decode, only, stream
from tests.support.message_ids import ids
from tests.support.zeiss import point

MODEL = MODELS["trimble-3305"]
SEEN = Observation("41", "KB", 4.3217654, 1.4987123, 731.28462, 1.8)
STEPS = {
    "dms": math.radians(1 / 3600),
    "gon": math.tau / 4e6,
    "degrees": math.tau / 3.6e6,
    "mil": math.tau / 64e4,
}


class Aimed:
    def __init__(self, observation):
        self.observation = observation

    def observe(self, *, distance):
        return self.observation if distance else self.observation._replace(slope_distance=None)


def emulator(observation=SEEN, format="m5", unit="gon"):
    return MODEL.emulator(Aimed(observation), format, unit)


def asking(task="measure", **options):
    dialogue = MODEL.dialogue(DialogueOptions(**options))
    dialogue.ask(Request(task), 100.0)
    return dialogue


def tell(dialogue, data, now=101.0):
    return [kept for record in decode(data) for kept in dialogue.hear(record, now)]


@pytest.mark.parametrize("format", MODEL.formats)
@pytest.mark.parametrize("unit", STEPS)
def test_readings_are_rounded_to_the_instruments_step(format, unit):
    setting, shot = decode(emulator(format=format, unit=unit).record(SEEN), angle_unit=unit)
    assert setting == Setting(1.8)
    assert (shot.name, shot.code, shot.slope_distance, shot.target_height) == ("41", "KB", 731.285, 1.8)
    step = STEPS[unit]
    assert shot[2:4] == pytest.approx([round(angle / step) * step for angle in SEEN[2:4]], abs=1e-12)


def test_the_target_height_is_sent_only_when_it_changes():
    instrument = emulator()
    sent = b"".join(instrument.record(SEEN._replace(target_height=height)) for height in (1.8, 1.8, 0, 0))
    assert [type(record) for record in decode(sent)] == [Setting, Shot, Shot] * 2


def test_a_short_format_keeps_the_end_of_a_name():
    shot = decode(emulator(format="r4").record(SEEN._replace(name="ABCD-M-0001", code="Praça")))[-1]
    assert (shot.name, shot.code) == ("0001", "a?a")


def test_the_address_starts_again_when_its_digits_run_out():
    instrument = emulator(format="r5")
    assert [instrument.record(SEEN)[:15] for _ in range(9999)][-2:] == [
        b"For R5|Adr 9999",
        b"For R5|Adr 0001",
    ]


@pytest.mark.parametrize("command", ["FMR", "FMK"])
@pytest.mark.parametrize("face", [SEEN, SEEN._replace(hz=SEEN.hz - math.pi, zenith=math.tau - SEEN.zenith)])
def test_reduced_answers_lead_back_to_the_reading(command, face):
    shot = decode(emulator(face).answer(command))[-1]
    assert shot[2:4] == pytest.approx(SEEN[2:4], abs=2e-6)
    assert shot.slope_distance == pytest.approx(SEEN.slope_distance, abs=0.001)


def test_a_distance_alone_is_no_shot():
    assert decode(emulator().answer("FMD"))[-1] == Note("KB 41: SD 731.285 m")


@pytest.mark.parametrize("command", ["FKM", "fms", "?0100", "FMS "])
def test_a_bad_request_is_refused(command):
    assert emulator().answer(command) == b"E\r\n"


@pytest.mark.parametrize(("task", "command", "distance"), [("measure", "FMS", 731.285), ("angles", "FMW", None)])
def test_a_request_ends_with_its_shot(task, command, distance):
    dialogue = asking(task)
    assert dialogue.take_outgoing() == stream(command)
    (shot,) = only(Shot, tell(dialogue, emulator().answer(command)))
    assert (shot.slope_distance, dialogue.take_outcome(), dialogue.deadline) == (distance, RequestEnd(), None)


def test_the_job_may_replace_one_request():
    assert asking(requests={"measure": "FMR"}).take_outgoing() == b"FMR\r\n"
    assert asking("angles", requests={"measure": "FMR"}).take_outgoing() == b"FMW\r\n"


def test_no_prism_is_a_failure_with_a_remedy():
    dialogue = asking()
    tell(dialogue, emulator(SEEN._replace(slope_distance=None)).answer("FMS"))
    assert "links.request_refused" in ids(dialogue.take_outcome().failure)


def test_other_records_are_kept_and_leave_a_request_open():
    dialogue = asking()
    assert len(tell(dialogue, emulator().answer("FMW") + b"Q\r\n")) == 3
    assert dialogue.take_outcome() is None


@pytest.mark.parametrize(("options", "limit"), [({}, 135), ({"timeout": 8}, 108)])
def test_silence_times_out_and_a_late_shot_is_still_kept(options, limit):
    dialogue = asking(**options)
    dialogue.tick(limit - 0.1)
    assert dialogue.take_outcome() is None
    dialogue.tick(limit)
    assert "links.silence" in ids(dialogue.take_outcome().failure)
    assert only(Shot, tell(dialogue, stream(point("1")), limit + 1))
    assert dialogue.take_outcome() is None


def test_a_damaged_answer_fails_soon_unless_a_sound_one_follows():
    failing, recovering = asking(), asking()
    tell(failing, stream(point("1")[:-1] + "e"))
    tell(recovering, stream(point("1")[:-1] + "e", point("1")))
    failing.tick(104)
    assert "records.zeiss_marked_error" in ids(failing.take_outcome().failure)
    assert recovering.take_outcome() == RequestEnd()


@pytest.mark.parametrize(
    ("heard", "answers"),
    [
        ([Reply("A")], 1),
        ([Reply("A"), Setting(), Note("on the same line"), Reply("Z")], 2),
        ([Reply("A"), Rejected("cut"), Reply("A"), Setting()], 3),
        ([Setting()], 0),
    ],
)
def test_the_rec500_dialog_is_answered_only_when_the_job_asks(heard, answers):
    for acknowledge in (True, False):
        dialogue = MODEL.dialogue(DialogueOptions(acknowledge=acknowledge))
        for record in heard:
            dialogue.hear(record, 0)
        assert dialogue.take_outgoing() == b"B\r\n" * answers * acknowledge


def test_an_unanswered_rec500_dialog_names_the_setting():
    _, note = tell(MODEL.dialogue(DialogueOptions()), stream("A"))
    assert note.warning and "links.waits_for_answer" in ids(note.text)
