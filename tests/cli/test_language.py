"""Commands in Portuguese, and in a job that shows feet."""

import json
import shlex
import subprocess
from contextlib import closing, nullcontext

import pytest
import yaml

from collector.api import replay as replay_in_python
from collector.cli.terminal.client import ApiRefusal, for_job
from collector.messages import Audience, addressing, audience
from tests.support.daemon import COMMAND, Daemon, csv_rows, field, run, write_config
from tests.support.data import SCENES
from tests.support.ports import wait_for
from tests.support.printed import says

BACKSIGHT = "110001+0000000B 21.322+00000000 22.322+10000000 31..00+00100000 87..10+00001500 \r\n"
SITE = {
    "units": {"length": "feet", "angle": "gon"},
    "points": [
        {"name": "A", "east": 1000, "north": 5000, "elevation": 100},
        {"name": "B", "east": 1000, "north": 5100},
    ],
    "setups": [{"station": "A", "instrument_height": 1.524, "backsight": "B"}],
}
EAST_100_FEET = "measure --hz 100gon --zenith 90 --slope-distance 30.48 --name P"


@pytest.fixture
def config(tmp_path):
    path = write_config(tmp_path, SITE)
    run("replay", "-", "--config", path, "--job", path.with_suffix(".job"), input=BACKSIGHT)
    return path


def typed(config, line, **options):
    return run(*shlex.split(line), "--config", config, "--language", "pt", **options)


@pytest.mark.parametrize(
    ("line", "variable", "language"),
    [
        ("--language pt show checks", None, "pt"),
        ("show checks --language pt-BR", None, "pt"),
        ("show checks", "pt_BR", "pt"),
        ("show checks --language en", "pt", "en"),
        ("--language pt show --language en checks", None, "en"),
        ("show checks", None, "en"),
    ],
)
def test_the_language_is_the_last_one_named(config, monkeypatch, line, variable, language):
    monkeypatch.setenv("COLLECTOR_LANGUAGE", variable or "")
    assert says(run(*line.split(), "--config", config).stdout, "commands.no_checks", language)
    assert audience() == Audience()


def test_a_language_that_is_not_spoken_is_refused(config, monkeypatch):
    assert "'fr'" in run("status", "--config", config, "--language", "fr", status=2).stderr
    monkeypatch.setenv("COLLECTOR_LANGUAGE", "fr")
    assert "COLLECTOR_LANGUAGE" in run("status", "--config", config, status=2).stderr


def test_a_reading_and_its_correction_are_told_in_portuguese_and_feet(config):
    assert "Hz 100,0000 gon  V 100,0000 gon  DI 100,000 ft" in typed(config, EAST_100_FEET).stdout
    assert says(typed(config, "status").stdout, "terminal.setup", "pt", station="A", height="5,000 ft")
    told = typed(config, "edit shot 2 --slope-distance 33.528").stdout
    assert says(told, "terminal.moved", "pt", across="10,000 ft", up="0,000 ft")
    heading, *_, last = typed(config, "show shots").stdout.splitlines()
    assert heading.split()[:2] == ["Leitura", "Nome"] and "1033,528  5000,000" in last


def test_keys_columns_and_numbers_for_programs_are_the_same_in_every_language(config):
    typed(config, EAST_100_FEET)
    for line in ("show shots --format json", f"replay {shlex.quote(str(config.with_suffix('.job')))} --format csv"):
        assert typed(config, line).stdout == run(*shlex.split(line), "--config", config).stdout
    assert float(csv_rows(typed(config, line).stdout)[-1]["east"]) == pytest.approx(1030.48, abs=0.0005)


def test_an_error_of_the_command_itself_is_in_portuguese(config):
    error = typed(config, "measure", status=1).stderr
    assert says(error, "terminal.error", "pt") and says(error, "terminal.no_daemon", "pt")


def test_run_asks_for_a_job_file_in_portuguese(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert says(run("run", "--language", "pt", status=2).stderr, "commands.needs_job_file", "pt")


@pytest.mark.parametrize("is_running", [True, False], ids=["daemon", "direct"])
def test_a_refusal_comes_in_the_language_asked_for_and_keeps_its_id(config, is_running):
    def refusal(language):
        with closing(for_job(config.with_suffix(".job"))) as client, addressing(Audience(language)):
            assert bool(client.contact) == is_running
            with pytest.raises(ApiRefusal) as refused:
                client.call("POST", "shots", {"hz": "90"})
        return refused.value

    with Daemon(config) if is_running else nullcontext():
        english, portuguese = refusal("en"), refusal("pt")
        printed = typed(config, "measure --hz 90", status=1).stderr
    assert english.code == portuguese.code != "verbatim" and english.params == portuguese.params
    assert str(english) != str(portuguese) and str(portuguese) in printed and "`zenith`" in printed


def test_a_question_takes_its_answer_in_portuguese():
    program = (
        "from collector.cli.terminal.speaking import agrees\n"
        "from collector.messages import Audience, addressing\n"
        "with addressing(Audience('pt')): print([agrees('?') for _ in range(4)])"
    )
    command = [COMMAND[0], "-X", "utf8", "-c", program]
    done = subprocess.run(command, input="S\nnão\ntalvez\nsim\n\n", capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.strip() == "[True, False, True, False]"
    assert "[s/N]" in done.stderr and says(done.stderr, "terminal.yes_or_no", "pt")


def test_the_daemon_tells_of_a_setup_in_portuguese_from_its_own_thread(tmp_path):
    with field(tmp_path) as (_, first):
        config = first.config
    with Daemon(config, "--language", "pt") as daemon:
        daemon.call("POST", "shots", {"hz": 0, "zenith": 90, "slope_distance": 10, "name": "P"})
        wait_for(lambda: says(daemon.log, "terminal.setup", "pt"))


def test_a_job_file_written_in_portuguese_holds_the_same_values(tmp_path):
    for language in ("en", "pt"):
        (tmp_path / language).mkdir()
        run("init", tmp_path / language, "--crs", "EPSG:31982", "--language", language)
    english, portuguese = ((tmp_path / language / "job.yaml").read_text("utf-8") for language in ("en", "pt"))
    assert says(portuguese, "init.control", "pt") and yaml.safe_load(english) == yaml.safe_load(portuguese)


def test_the_python_api_gives_plain_english_whoever_is_being_addressed():
    stream = (SCENES / "santa-maria.m5").read_bytes() + b"Dear colleague,\r\n"
    english = replay_in_python(stream)
    with addressing(Audience("pt")):
        result = replay_in_python(stream)
    assert result == english == json.loads(json.dumps(english))
    assert {type(text) for text in [*result["warnings"], result["rejected"][0]["reason"]]} == {str}
