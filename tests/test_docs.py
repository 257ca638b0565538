"""The manual against the product: its commands run, its links hold, and its tables match the code."""

import ast
import math
import os
import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack, chdir
from pathlib import Path

import pytest

from collector.daemon.service import Service
from collector.engine.engine import Engine
from collector.exchange.formats import FILE_FORMATS
from collector.exchange.job_file import read_job_file
from collector.exchange.lists.list_options import ListOptions
from collector.job.schema import InstrumentSpec, JobFile
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Setup
from collector.survey.codes.spec import CodeSpec
from collector.survey.flags import Flag
from collector.survey.gnss import BaselineSpec
from collector.survey.points.point_table import COLUMNS
from collector.survey.spec import Accuracy, PointSpec, SetupSpec, Tolerances
from drivers.catalog import MODELS
from tests.support.daemon import COMMAND, Daemon, run
from tests.support.data import ROOT, SCENES
from tests.support.desk import WORLD, miss
from tests.support.drawings import drawing
from tests.support.networks import gkf
from tests.support.ports import wait_for
from tests.support.routes import make_app
from tools import command_tables

DOCS = ROOT / "docs"
REFERENCE = DOCS / "reference"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
PORT = "/dev/ttyUSB0"


def blocks(page, language):
    return re.findall(rf"^ *```{language}\n(.*?)^ *```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    """Each `collector` or `curl` command's words, the file that takes its output, and its comment."""
    text = "\n".join(blocks(page, "(?:sh|console)")).replace("\\\n", " ")
    lines = re.findall(r"^ *(?:\$ )?((?:collector|curl) .*?)(?: > (\S+))?(?: +# (.*))?$", text, re.MULTILINE)
    return [(shlex.split(command), output, comment) for command, output, comment in lines]


def point_list(heights, points):
    return f"name,east,north,{heights}\n" + "".join(",".join(map(str, point)) + "\n" for point in points)


def house(space):
    corners = [(500, 300, 0), (1700, 300, 1), (1700, 1100, 0), (500, 1100, 0)]
    space.add_lwpolyline(corners, format="xyb", close=True, dxfattribs={"layer": "WALLS"})
    space.add_point((900, 600), dxfattribs={"layer": "COLUMNS"})


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """A folder with every file that the pages name, made up."""
    ring = [(100 + n, 237200 + 500 * math.sin(n / 6.6), 6709100 + 500 * math.cos(n / 6.6), 100) for n in range(41)]
    site = [("M26", 1000, 5000, 50), ("GATE", 1100, 5000, 50)]
    files = {
        "job.yaml": (SCENES / "santa-maria.yaml").read_text("utf-8") + f"instrument: {{port: {PORT}}}\n",
        "ring.csv": point_list("h", ring),
        "marks.csv": point_list("h", [("P1", 237300, 6709200, 100), ("P2", 237312.005, 6709200, 100)]),
        "better.csv": point_list("h", [("P1", 237300.01, 6709200, 100)]),
        "old.csv": point_list("elevation", site),
        "gnss.csv": point_list("h", [("M26", 237207.2, 6709150.3, 100), ("GATE", 237307.243, 6709150.3, 100)]),
        "farm.yaml": blocks(REFERENCE / "parcels.md", "yaml")[0],
        "network.gkf": gkf(
            '<point id="A" x="0" y="0" fix="xy"/><point id="B" x="60" y="0" fix="xy"/>'
            '<point id="C" x="0" y="80" adj="xy"/><obs from="C"><distance to="A" val="80" stdev="2"/>'
            '<distance to="B" val="100" stdev="2"/><distance to="B" val="100.002" stdev="2"/></obs>'
        ),
    }
    with chdir(folder := tmp_path_factory.mktemp("office")):
        for name, text in files.items():
            Path(name).write_text(text, "utf-8")
        shutil.copy(ROOT / "fuzz" / "seeds" / "job.jxl", "site.jxl")
        for name, seed in {"site.raw": "nikon", "site.sdr": "sdr", "traverse.rw5": "rw5"}.items():
            shutil.copy(ROOT / "fuzz" / "seeds" / f"stream.{seed}", name)
        Path("house.dxf").write_bytes(drawing(house))
        run("replay", SCENES / "santa-maria.m5", "--config", "job.yaml", "--job", "job.job")
        for job in ("north.job", "south.job"):
            run("replay", SCENES / "santa-maria.m5", "--config", "job.yaml", "--job", job)
        shutil.copy("job.job", "farm.job")
        run("import", "farm.job", "ring.csv")
        run("import", "site.job", "old.csv")
    return folder


class Reader(ExitStack):
    """Types a page's commands. A simulated instrument takes the serial port's place, and every address is loopback."""

    def __init__(self, job_file):
        super().__init__()
        self.job_file, self.sensor = job_file, SimulatedSensor(WORLD, Setup("A", 1.5, 0.7))
        self.daemon = None

    def type(self, words, comment):
        """Gives the command's output. A comment such as `aim at B` is what the operator does first."""
        if aim := re.fullmatch(r"aim at (\w+)( in face 2)?", comment):
            self.sensor.aim(aim[1], face=2 if aim[2] else 1)
        match words:
            case ["curl", *options]:
                return self.curl(options)
            case [_, "run", *options]:
                return self.start_daemon(options)
            case [_, "simulate", *options]:
                self.start("simulate", *options).stdout.readline()
                return wait_for(Path(options[-1]).exists)
            case [_, command, port, *options] if port == PORT:
                return self.listen(command, options)
            case [_, "stake", *options]:
                shown = self.start("stake", *options).communicate("\nsq", timeout=60)[0]
                assert "to go" in shown or "Stored as P1-staked" in shown
                return self.daemon.call("DELETE", "stakeout")
            case [_, "setup", station, *_]:
                self.sensor.set_up(Setup(station, 1.5, len(station)))
        return run(*words[1:]).stdout

    def start(self, *words):
        process = subprocess.Popen([*COMMAND, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.enter_context(process)
        self.callback(process.terminate)
        return process

    def start_daemon(self, options):
        if self.daemon:
            self.stop_daemon()
        instrument = self.enter_context(SimulatedInstrument("trimble-3305", self.sensor))
        Path("job.yaml").write_text(self.job_file.replace(PORT, instrument.port), "utf-8")
        stack = self.enter_context(ExitStack())
        options = [re.sub(r"^[\d.]+:\d+$", "127.0.0.1:0", option) for option in options]
        self.daemon, self.stop_daemon = stack.enter_context(Daemon("job.yaml", *options)), stack.close
        if self.daemon.wait_until(lambda status: status["link"] == "connected")["port"] == instrument.port:
            instrument.wait_until_open()

    def listen(self, command, options):
        with SimulatedInstrument("trimble-3305", self.sensor) as instrument:
            process = self.start(command, instrument.port, *options, *(["--seconds", "1"] * (command == "capture")))
            instrument.wait_until_open()
            instrument.press("B")
            process.communicate(timeout=60)
            assert process.returncode == 0

    def curl(self, options):
        if not shutil.which("curl"):
            pytest.skip("needs curl: sudo apt install curl")
        if not self.daemon:
            self.start_daemon([])
        options = [option.replace("http://127.0.0.1:8305", self.daemon.url) for option in options]
        subprocess.run(["curl", "--fail", "--silent", *options], check=True, env=os.environ | {"no_proxy": "*"})


def check_the_day(daemon):
    assert miss(next(row for row in daemon.get("shots") if row["name"] == "101"), "P2") < 0.002
    assert daemon.get("traverses")[0]["passed"]
    assert {flag for row in daemon.get("shots") for flag in row["flags"]} <= {"trial"}
    assert "P1-staked" in Path("book.html").read_text("utf-8")


# What else must be true once a page has been followed.
OUTCOMES = {"commands.md": check_the_day}


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, office, tmp_path, monkeypatch):
    """A page with an outcome starts with only the job file that it shows. Any other starts in the office's folder."""
    monkeypatch.chdir(tmp_path)
    outcome = OUTCOMES.get(page.name)
    if not outcome:
        shutil.copytree(office, tmp_path, dirs_exist_ok=True)
    with Reader(blocks(page, "yaml")[0] if outcome else Path("job.yaml").read_text("utf-8")) as reader:
        for words, output, comment in commands(page):
            shown = reader.type(words, comment)
            if output:
                Path(output).write_text(shown, "utf-8")
        if outcome:
            outcome(reader.daemon)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_its_heading(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], name


@pytest.mark.parametrize("group", [[], ["edit"]], ids=["collector", "edit"])
def test_no_summary_in_the_help_is_cut_short(group):
    assert not re.findall(r"^  .*\.\.\.$", run(*group, "--help").stdout, re.MULTILINE)


def test_the_file_that_init_writes_is_a_job_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("init", "--crs", "EPSG:31982")
    shutil.copy("job.yaml", "blank.yaml")
    (tmp_path / "job.yaml").write_text((tmp_path / "job.yaml").read_text("utf-8").replace("#  - ", "  - "), "utf-8")
    assert [len(read_job_file(tmp_path / name).file.points) for name in ("blank.yaml", "job.yaml")] == [0, 2]


def section(page, heading):
    """The text under a heading of a reference page, as far as the next heading of its rank."""
    text = (REFERENCE / page).read_text("utf-8")
    rank = heading.split()[0]
    return re.split(rf"^{rank} ", text.split(f"{heading}\n", 1)[1], flags=re.MULTILINE)[0]


def names_in_column(text, title):
    """The names in backquotes in the column of that title, in every table that has one."""
    names = []
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        titles, _, *rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
        if title in titles:
            names += [name for row in rows for name in re.findall(r"`([^`]+)`", row[titles.index(title)])]
    return names


TABLES = [
    ("job-file.md", "## Keys", "Key", JobFile.model_fields),
    ("job-file.md", "## `instrument`", "Key", InstrumentSpec.model_fields),
    ("job-file.md", "## `accuracy`", "Key", Accuracy.model_fields),
    ("job-file.md", "## `tolerances`", "Key", Tolerances.model_fields),
    ("job-file.md", "## `points`", "Key", PointSpec.model_fields),
    ("job-file.md", "## `setups`", "Key", SetupSpec.model_fields),
    ("adjustment.md", "### GNSS", "Key or column", BaselineSpec.model_fields),
    ("linework.md", "## The library", "Key", CodeSpec.model_fields),
    ("importing.md", "## Questions", "Option", ListOptions.model_fields),
    ("exporting.md", "# Exporting", "`--format`", [*(kind.name for kind in FILE_FORMATS if kind.write), "raw", "html"]),
    ("results.md", "## Columns", "Column", COLUMNS),
    ("results.md", "## Flags", "Flag", [flag.name.lower() for flag in Flag]),
    ("instruments.md", "# Instruments", "`model`", MODELS),
]


@pytest.mark.parametrize(("page", "heading", "title", "names"), TABLES, ids=[row[1].strip("# `") for row in TABLES])
def test_a_table_names_what_the_code_has_and_nothing_else(page, heading, title, names):
    assert sorted(names_in_column(section(page, heading), title)) == sorted(names)


@pytest.mark.parametrize(("heading", "spec"), [("## `accuracy`", Accuracy), ("## `tolerances`", Tolerances)])
def test_the_defaults_of_accuracy_and_tolerances_are_the_codes(heading, spec):
    stated = {}
    for keys, values in re.findall(r"^\| (`.*?) \|.*\| (.*) \|$", section("job-file.md", heading), re.MULTILINE):
        stated |= zip(re.findall(r"\w+", keys), map(ast.literal_eval, values.split(", ")), strict=True)
    assert stated == {key: field.default for key, field in spec.model_fields.items()}


def test_the_api_page_lists_every_route_and_no_other():
    listed = names_in_column(section("api.md", "# HTTP API"), "Route")
    paths = make_app(Service(Engine())).openapi()["paths"]
    routes = [f"{method.upper()} {path}" for path, methods in paths.items() for method in methods]
    assert sorted(route.partition("?")[0] for route in listed) == sorted(routes)


def test_the_tables_of_commands_are_up_to_date():
    written = command_tables.PAGE.read_text("utf-8")
    assert written == command_tables.page_with_tables(), "run: python -m tools.command_tables"


def test_the_index_leads_to_every_page_of_the_reference_and_of_development():
    linked = {DOCS / name for name in re.findall(r"\]\(([^)#]+)", (DOCS / "README.md").read_text("utf-8"))}
    assert {*REFERENCE.rglob("*.md"), *DOCS.glob("development/*.md"), DOCS / "architecture.md"} - linked == set()
