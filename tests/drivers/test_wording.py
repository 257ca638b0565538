"""What the drivers say reaches a user in their language and units, with a remedy that fits where they read it."""

import json
import sys

import pytest

from collector.job.store.stored_forms import record_from_stored, record_to_stored
from collector.messages import Audience, words
from drivers.links import LinkError, open_link
from drivers.model import LineSettings
from drivers.parser import Conventions
from drivers.stream import StreamDecoder

PAGE = Audience(language="pt", surface="page", length_unit="feet")
READING = "110002+00000K17 21.322+06341270 22.322+09820450 "


def decode(*lines):
    data = "".join(f"{line}\r\n" for line in lines).encode()
    return [located.record for located in StreamDecoder(Conventions()).feed(data)]


def test_a_rejected_length_is_told_in_portuguese_and_feet():
    (rejected,) = decode(READING + "31..00+30480000")
    assert rejected.reason.params == {"word": 31, "length": 30480.0}
    assert rejected.reason == "word 31 holds an impossible length, 30480.000 m"
    assert words(rejected.reason, PAGE) == "a palavra 31 contém um comprimento impossível, 100000,000 ft"


def test_only_a_terminal_is_told_the_keys_of_the_job_file():
    (rejected,) = decode(READING + "31..01+00048217")
    assert "`foot: us`" in words(rejected.reason, PAGE._replace(surface="terminal"))
    assert "tipo de pé" in words(rejected.reason, PAGE)
    assert "`" not in words(rejected.reason, PAGE)


def test_a_missing_port_names_no_command_on_the_page(tmp_path):
    with pytest.raises(LinkError) as error:
        open_link(str(tmp_path / "ttyUSB0"), LineSettings())
    assert "`collector ports`" in str(error.value)
    assert words(error.value.message, PAGE).endswith("não existe. Conecte o adaptador, ou escolha outra porta.")


@pytest.mark.parametrize(
    ("kind", "line"), [("rejected", READING + "31..00+0004821 "), ("note", READING + "31..00+00048217 71....+0000OAK ")]
)
def test_a_stored_reason_or_warning_can_still_be_translated(kind, line):
    record = decode(line)[0]
    stored = record_from_stored(kind, json.loads(json.dumps(record_to_stored(record))))
    assert stored == record
    assert "tem 7 caracteres" in words(stored[0], PAGE)


def test_sound_lines_make_no_message_after_their_one_warning(mocker):
    shot = "SS,OPS1,FPP1,AL314.4424,ZE88.3018,SD25.432\r\n"
    decoder = StreamDecoder(Conventions(angle_unit="dms"))
    made = mocker.spy(sys.modules["collector.messages.message"], "_filled")
    decoder.feed(shot.encode())
    assert made.called
    made.reset_mock()
    assert len(decoder.feed(shot.encode() * 5)) == 5
    assert not made.called
