"""Every capture in this folder decodes to the records beside it. docs/development/extending.md says how to add one."""

import json
import re
from pathlib import Path

import pytest

from collector.exchange.job_file import read_job_file
from drivers.stream import StreamDecoder
from tests.support.daemon import json_lines

# By any of its three files, so that one which lacks another fails.
CAPTURES = sorted(
    {path.with_suffix(".raw") for path in Path(__file__).parent.iterdir() if path.suffix in (".raw", ".yaml", ".jsonl")}
)
each_capture = pytest.mark.parametrize("capture", CAPTURES, ids=lambda path: path.stem)


@each_capture
def test_it_decodes_to_the_records_beside_it(capture):
    expected = [json.loads(line) for line in capture.with_suffix(".jsonl").read_text("utf-8").splitlines()]
    is_usable = any(record["kind"] not in ("rejected", "note") for record in expected)
    found = json_lines("decode", capture, "--config", capture.with_suffix(".yaml"), status=0 if is_usable else 1)
    assert found == [pytest.approx(record, abs=1e-8) for record in expected]


@each_capture
def test_its_shots_are_the_true_readings_in_its_note(capture):
    """The coarsest format has whole seconds and millimetres, and may be out by half of that."""
    note = capture.with_suffix(".yaml").read_text("utf-8")
    true = re.findall(r"^# True (.+): hz (\S+)°, zenith (\S+)°, slope distance (\S+) m$", note, re.MULTILINE)
    records = json_lines("decode", capture, "--config", capture.with_suffix(".yaml"))
    shots = [record for record in records if record["kind"] == "shot"]
    assert true, "give the readings that the display showed, as the other captures do"
    for shot, (name, hz, zenith, distance) in zip(shots[: len(true)], true, strict=True):
        assert shot.get("name", name) == name
        assert (shot["hz"], shot["zenith"]) == pytest.approx((float(hz), float(zenith)), abs=0.52 / 3600)
        assert shot["slope_distance"] == pytest.approx(float(distance), abs=0.00055)


@each_capture
def test_a_restart_after_every_byte_changes_nothing(capture):
    conventions, data = read_job_file(capture.with_suffix(".yaml")).file.instrument.conventions, capture.read_bytes()
    saved, found = None, []
    for byte in data:
        decoder = StreamDecoder(conventions, saved)
        found += decoder.feed(bytes([byte]))
        saved = json.loads(json.dumps(decoder.save()))
    assert found == StreamDecoder(conventions).feed(data)
