import signal
import subprocess

import pytest
import yaml

from collector.engine.captures import CUT_SHORT
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from drivers.catalog import MODELS
from drivers.parser import Conventions
from drivers.records import Shot
from drivers.stream import StreamDecoder
from tests.support.daemon import COMMAND, field, json_lines, run
from tests.support.data import SCENES
from tests.support.ports import wait_for
from tests.support.printed import says


@pytest.mark.parametrize("ending", ["Ctrl-C", "lost link"])
def test_from_a_port_it_saves_every_byte_and_the_settings_and_sends_nothing(tmp_path, ending):
    raw, settings = tmp_path / "capture.raw", tmp_path / "capture.yaml"
    with SimulatedInstrument("topcon-gts", santa_maria.make_sensor()) as instrument:
        data = MODELS["topcon-gts"].emulator(None, "gts", "dms").record(instrument.sensor.observe())
        options = ["--model", "topcon-gts", "--baud", "2400", "--note", "GTS-235W\nSD 640.012: é"]
        with subprocess.Popen([*COMMAND, "capture", instrument.port, *options], cwd=tmp_path) as process:
            try:
                instrument.wait_until_open()
                instrument.send(data)
                wait_for(lambda: raw.exists() and raw.read_bytes() == data)
                process.send_signal(signal.SIGINT) if ending == "Ctrl-C" else instrument.unplug()
                assert process.wait(timeout=30) == 0
            finally:
                process.kill()
    assert instrument.received == b"" and raw.read_bytes() == data
    block = yaml.safe_load(settings.read_text("utf-8"))["instrument"]
    assert [block[key] for key in ("baud", "bits", "parity", "stop")] == [2400, 7, "even", 1]
    assert "# GTS-235W\n# SD 640.012: é\n" in settings.read_text("utf-8")
    assert [record["kind"] for record in json_lines("decode", raw, "--config", settings)] == ["shot"]


def test_from_a_running_job_it_decodes_as_the_job_did_and_gives_away_no_coordinates(tmp_path):
    raw, settings = tmp_path / "day.raw", tmp_path / "day.yaml"
    with field(tmp_path, format="rec500") as (instrument, daemon):
        daemon.call("POST", "measure", wait=60)
        line = instrument.emulator.record(instrument.sensor.observe())
        instrument.send(line[:40])
        instrument.unplug()
        daemon.wait_until(lambda status: status["link"] == "lost")
        instrument.replug()
        instrument.wait_until_open()
        instrument.send(line[40:] + line)
        daemon.wait_for_shots(2)
        run("capture", daemon.job, "--to", raw)
    saved, stored = json_lines("decode", raw, "--config", settings), json_lines("decode", daemon.job)
    assert [(record["kind"], record["line"]) for record in saved] == [(r["kind"], r["line"]) for r in stored]
    assert list(yaml.safe_load(settings.read_text())) == ["instrument"]
    assert (tmp_path / "day.sent").read_bytes() == instrument.received == b"FMS\r\n"


@pytest.mark.parametrize(("model", "format"), [(name, f) for name, model in MODELS.items() for f in model.formats])
def test_a_line_that_is_marked_as_cut_short_never_gives_a_shot(model, format):
    sensor = santa_maria.make_sensor()
    emulator = MODELS[model].emulator(sensor, format, "gon")
    first = emulator.record(sensor.observe())
    sensor.aim("M25")
    line = emulator.record(sensor.observe())
    for cut in range(len(line.rstrip(b"\r\n\x03")) + 1):
        decoder = StreamDecoder(Conventions(angle_unit="gon"))
        decoder.feed(first + line[:cut])
        assert not any(isinstance(at.record, Shot) for at in decoder.feed(CUT_SHORT)), cut


def test_a_jobs_dumps_can_be_saved(tmp_path):
    job = tmp_path / "a.job"
    run("replay", SCENES / "andes.r5", "--job", job)
    assert says(run("capture", job, "--dumps", "--to", tmp_path / "d.raw", status=1).stderr, "capture.no_dump")
    run("dump", SCENES / "traverse.gsi", "--job", job)
    run("capture", job, "--dumps", "--to", tmp_path / "d.raw")
    assert json_lines("decode", tmp_path / "d.raw") == json_lines("decode", SCENES / "traverse.gsi")


def test_mistakes_and_silence_leave_no_file_and_replace_none(tmp_path):
    (tmp_path / "job.yaml").write_text("mine")
    with SimulatedInstrument("leica-gsi", santa_maria.make_sensor()) as instrument:
        for source, name, options, status, message in (
            (instrument.port, "job.raw", [], 1, "job.yaml exists already"),
            (instrument.port, "a.yaml", [], 1, "name the file for the bytes"),
            (instrument.port, "a.raw", ["--seconds", 0.1], 1, "Nothing arrived"),
            (instrument.port, "a.raw", ["--bits", 9], 2, "bits"),
            (tmp_path / "absent", "a.raw", [], 1, "no such port"),
            (tmp_path / "absent.job", "a.raw", [], 1, "no such job"),
        ):
            assert message in run("capture", source, "--to", tmp_path / name, *options, status=status).stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("job.yaml", "mine")]
