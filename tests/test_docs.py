"""The manual against the product: its commands run, and it names everything that there is."""

import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack

import click
import pytest
import yaml

from collector.cli import COMMANDS, collector
from collector.daemon.api import make_app
from collector.daemon.service import Service
from collector.engine.engine import Engine
from collector.exchange.job_file import read_job_file
from collector.job.schema import InstrumentSpec, JobFile
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Setup
from collector.survey.flags import Flag
from collector.survey.spec import Accuracy, PointSpec, SetupSpec, Tolerances
from collector.survey.table import COLUMNS
from drivers.catalog import MODELS
from tests.support.daemon import COMMAND, Daemon, run, write_config
from tests.support.data import ROOT
from tests.support.desk import WORLD, miss

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    """Each command's words after `collector`, and its comment."""
    text = "\n".join(blocks(page, "(?:sh|console)")).replace("\\\n", " ")
    for line in re.findall(r"^(?:\$ )?collector (.*)", text, re.MULTILINE):
        yield shlex.split(re.split(r" [|>&]", line)[0], comments=True), line.partition("# ")[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_shown_exists_with_its_options_and_every_link_leads_somewhere(page):
    for words, _ in commands(page):
        command, context = collector, click.Context(collector)
        while isinstance(command, click.Group) and not words[0].startswith("-"):
            command = command.get_command(context, words.pop(0))
            assert command, words
        _, left_over, _ = command.make_parser(click.Context(command)).parse_args(words)
        assert not left_over
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("name", ["first-job.md", "field-guide.md"])
def test_the_guides_can_be_followed(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, sensor = DOCS / name, SimulatedSensor(WORLD, Setup("A", 1.5, 0.7))
    with SimulatedInstrument("trimble-3305", sensor) as instrument, ExitStack() as stack:
        for words, comment in commands(page):
            if aim := re.fullmatch(r"aim at (\w+)( in face 2)?", comment):
                sensor.aim(aim[1], face=2 if aim[2] else 1)
            if words[0] == "setup":
                sensor.set_up(Setup(words[1], 1.5, len(words[1])))
            if words[0] == "run":
                config = write_config(tmp_path, yaml.safe_load(blocks(page, "yaml")[0]))
                daemon = stack.enter_context(Daemon(config, "--port", instrument.port))
                daemon.wait_until(lambda status: status["link"] == "connected")
                instrument.wait_until_open()
            elif words[0] == "stake":
                done = subprocess.run([*COMMAND, *words], input="\nsq", text=True, capture_output=True, check=True)
                assert "to go" in done.stdout or "Stored as P1-staked" in done.stdout
                daemon.call("DELETE", "stakeout")
            elif words[0] == "listen":
                with SimulatedInstrument("trimble-3305", sensor) as other:
                    listen = subprocess.Popen([*COMMAND, "listen", other.port], stdout=subprocess.PIPE, text=True)
                    other.wait_until_open()
                    other.press("B")
                    assert "model: trimble-3305" in listen.communicate(timeout=60)[0]
            else:
                run(*words)
                if words[:2] == ["show", "traverses"]:
                    assert daemon.get("traverses")[0]["passed"]
                if words[:3] == ["measure", "--name", "101"]:
                    assert miss(daemon.get("shots")[-1], "P2") < 0.002
        assert {flag for row in daemon.get("shots") for flag in row["flags"]} <= {"trial"}
    assert "P1-staked" in (tmp_path / "book.html").read_text("utf-8")


def test_the_file_that_init_writes_is_a_job_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("init", "--crs", "EPSG:31982")
    shutil.copy("job.yaml", "blank.yaml")
    (tmp_path / "job.yaml").write_text((tmp_path / "job.yaml").read_text("utf-8").replace("#  - ", "  - "), "utf-8")
    assert [len(read_job_file(tmp_path / name).file.points) for name in ("blank.yaml", "job.yaml")] == [0, 2]


SPECS = (JobFile, InstrumentSpec, Accuracy, Tolerances, PointSpec, SetupSpec)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("job-file.md", [key for spec in SPECS for key in spec.model_fields]),
        ("results.md", [*COLUMNS, *(flag.name.lower() for flag in Flag)]),
        ("commands.md", COMMANDS),
        ("instruments.md", list(MODELS)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_reference_names_everything(page, names):
    text = (DOCS / page).read_text("utf-8")
    assert [name for name in names if not re.search(rf"`{name}[` ]", text)] == []


def test_the_api_page_lists_every_route():
    text = (DOCS / "api.md").read_text("utf-8")
    paths = make_app(Service(Engine())).openapi()["paths"]
    routes = [f"{method.upper()} {path}" for path, methods in paths.items() for method in methods]
    assert [route for route in routes if not re.search(rf"`{re.escape(route)}[`?]", text)] == []
