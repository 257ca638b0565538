"""The real installer under Wine, as a user would live with it. `make windows-test` runs this, and CI does not.

The tests share one installation, and run in order. COLLECTOR_INSTALLER names another installer than that in `dist`.
"""

import json
import os
import re
import sqlite3
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from installer.build import installer_path
from installer.programs import project
from installer.wine import Wine, add_stand_ins, copied_tests
from tests.support.daemon import csv_rows, write_config
from tests.support.ports import wait_for

INSTALLER = Path(os.environ.get("COLLECTOR_INSTALLER") or installer_path()).resolve()
SELECTION = Path(__file__).with_name("selection.txt")
LISTING = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\collector"
OLD_PATH = ";".join(rf"%USERPROFILE%\another program {number}" for number in range(60))  # longer than NSIS's texts
PATIENCE = 180


class Laptop(Wine):
    def __init__(self):
        super().__init__()
        self.user = next(path for path in (self.drive / "users").iterdir() if path.name != "Public")
        self.installed = self.user / "AppData/Local/Programs/collector"
        self.shortcut = self.user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/collector.lnk"
        self.python, self.command = self.installed / "runtime/python.exe", self.installed / "bin/collector.exe"
        self.field = self.user / "Silva, João #1"
        self.field.mkdir()

    def install(self):
        self.run(INSTALLER, "/S")
        add_stand_ins(self.installed)

    def collector(self, *words, **options):
        return self.run(self.command, *words, cwd=self.field, **options)

    def user_path(self):
        return re.search(r"REG_EXPAND_SZ +(.*)", self.run("reg", "query", r"HKCU\Environment", "/v", "Path"))[1]

    def pythons(self):
        """The Python processes of this prefix."""
        found = []
        for each in psutil.process_iter():
            with suppress(psutil.Error):  # one that has just ended
                is_python = each.name() in ("python.exe", "pythonw.exe")
                if is_python and each.environ().get("WINEPREFIX") == str(self.prefix):
                    found.append(each)
        return found

    @contextmanager
    def capturing(self):
        """`collector run` in the field's folder, once its instrument is connected."""
        note = self.field / "job.job.daemon"
        note.unlink(missing_ok=True)
        with self.start(self.command, "run", "--listen", "127.0.0.1:0", cwd=self.field) as process:
            try:
                wait_for(lambda: process.poll() is not None or has_content(note), PATIENCE)
                assert process.poll() is None, process.stdout.read()
                with client(note) as http:
                    wait_for(lambda: http.get("status").json()["link"] == "connected", PATIENCE)
                    yield http
            finally:
                for python in self.pythons():
                    python.kill()

    @contextmanager
    def application(self):
        """The application, started by its entry in the Start menu."""
        self.launch("start", self.named(self.shortcut))
        note = self.user / "Documents/collector/.collector.daemon"
        wait_for(lambda: has_content(note), PATIENCE)
        with client(note) as http:
            yield http, note.parent


def has_content(note):
    return note.exists() and note.read_text().endswith("}")


def client(note):
    url = json.loads(note.read_text())["url"]
    return httpx.Client(base_url=f"{url}/api/", timeout=PATIENCE, trust_env=False, verify=False)


def shoot(instrument, http, *marks):
    instrument.wait_until_open()
    for mark in marks:
        count = http.get("status").json()["shots"]
        instrument.press(mark)
        wait_for(lambda count=count: http.get("status").json()["shots"] > count, PATIENCE)


def assert_true_positions(text, marks):
    rows, truth = {row["name"]: row for row in csv_rows(text.removeprefix("\ufeff"))}, santa_maria.make_world().marks
    for mark in marks:  # the record's whole seconds are worth up to 4 mm at the farthest mark
        assert (float(rows[mark]["lat"]), float(rows[mark]["lon"])) == pytest.approx(truth[mark][:2], abs=1e-7)
        assert float(rows[mark]["h"]) == pytest.approx(truth[mark].h, abs=0.01)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.job")}


@pytest.fixture(scope="module")
def laptop():
    with closing(Laptop()) as made:
        made.run("reg", "add", r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", OLD_PATH, "/f")
        # Nothing is to open a real browser: this one only notes its address.
        (made.drive / "browser.bat").write_text("@echo %1 > C:\\opened.txt\r\n")
        made.environment["BROWSER"] = r"C:\browser.bat"
        made.install()
        yield made


@pytest.fixture
def instrument():
    with SimulatedInstrument("trimble-3305", santa_maria.make_sensor(), tcp=True) as made:
        yield made


def test_it_installs_a_menu_entry_the_command_and_the_licences(laptop):
    target = laptop.shortcut.read_bytes()
    assert b"pythonw.exe" in target and "-m collector app".encode("utf-16-le") in target
    assert laptop.user_path() == f"{OLD_PATH};{laptop.named(laptop.command.parent)}"
    assert project()["version"] in laptop.run("reg", "query", LISTING, "/v", "DisplayVersion")
    licences = (laptop.installed / "licences.txt").read_text("utf-8-sig")
    for words in ("PYTHON SOFTWARE FOUNDATION LICENSE", "GNU LESSER GENERAL PUBLIC LICENSE", "OpenBLAS", "libtiff"):
        assert words in licences
    # As a GIS program leaves them, for its own Python and its own PROJ.
    line = r"set PYTHONHOME=C:\gis&& set PYTHONPATH=C:\gis&& set PROJ_DATA=C:\gis&& collector demo --exit"
    assert "Stored as P7-staked" in laptop.run("cmd", "/c", f"set PATH={laptop.named(laptop.command.parent)}&& {line}")


def test_capture_survives_a_kill(laptop, instrument):
    write_config(laptop.field, santa_maria.job_file(instrument.job_block()))
    with laptop.capturing() as http:
        shoot(instrument, http, "M11", "M03", "M14")
    assert (laptop.field / "job.job-wal").exists()
    wait_for(lambda: instrument.opening is None)
    with laptop.capturing() as http:
        assert http.get("status").json()["shots"] == 3
        laptop.collector("next", "--code", "*")
        shoot(instrument, http, "M18", "M23", "M25")
        assert http.get("shots").json()[3]["code"] == "*"
        assert_true_positions(http.get("export/points.csv").text, santa_maria.MARKS)
    laptop.collector("check", "job.job")


def test_it_exports(laptop):
    for ending in ("csv", "dxf", "gpkg", "html"):
        laptop.collector("export", "job.job", "--to", f"divisão.{ending}")
    made = laptop.field / "divisão.csv"
    assert_true_positions(made.read_text("utf-8"), santa_maria.MARKS)
    assert b"\r\r" not in made.read_bytes()
    assert all(b"M25" in made.with_suffix(ending).read_bytes() for ending in (".dxf", ".html"))
    with closing(sqlite3.connect(made.with_suffix(".gpkg"))) as package:
        assert "M25" in "".join(package.iterdump())


def test_a_job_is_backed_up_to_a_network_drive_and_read_there(laptop):
    share = laptop.prefix / "dosdevices/unc/office/jobs"  # a folder here, which Wine gives the name of a share
    share.mkdir(parents=True)
    laptop.collector("backup", "job.job", "--to", r"\\office\jobs\copy.job")
    assert (share / "copy.job").exists()
    laptop.collector("export", r"\\office\jobs\copy.job", "--to", "from-office.csv")
    assert_true_positions((laptop.field / "from-office.csv").read_text("utf-8"), santa_maria.MARKS)


def test_an_upgrade_stops_the_application_cleanly_and_leaves_its_jobs(laptop, instrument):
    with laptop.application() as (http, folder):
        assert "<html" in http.get(http.base_url.join("/")).text
        assert [python.name() for python in laptop.pythons()] == ["pythonw.exe"]
        wait_for((laptop.drive / "opened.txt").exists, PATIENCE)
        made = http.post("jobs", json={"name": "Sítio São João", **santa_maria.job_file(instrument.job_block())})
        assert made.is_success, made.text
        shoot(instrument, http, "M11", "M03")
        outdated = laptop.installed / "runtime/Lib/site-packages/outdated.py"
        outdated.touch()
        laptop.install()
    assert not laptop.pythons() and not outdated.exists()
    assert contents(folder) and not list(folder.rglob("*-wal"))
    assert sorted(path.name for path in laptop.installed.iterdir()) == [
        "bin",
        "licences.txt",
        "runtime",
        "uninstall.exe",
    ]
    assert laptop.user_path().count("collector") == 1
    wait_for(lambda: instrument.opening is None)
    with laptop.application() as (http, _):
        shoot(instrument, http, "M14")
        assert_true_positions(http.get("export/points.csv").text, ["M03", "M14"])
    for python in laptop.pythons():
        python.kill()
    for note in folder.glob(".*.daemon"):
        note.unlink()


def test_the_tests_that_need_no_pseudo_terminal_pass(laptop):
    libraries, copy = copied_tests()
    chosen = [line for line in SELECTION.read_text("utf-8").splitlines() if line and line[0] != "#"]
    runner = f"import sys; sys.path.append({laptop.named(libraries)!r}); import pytest; sys.exit(pytest.main())"
    print(laptop.run(laptop.python, "-c", runner, "-q", "--tb=short", *chosen, cwd=copy, seconds=3600))


def test_uninstalling_stops_the_application_and_leaves_every_job(laptop):
    misplaced = laptop.installed / "kept here.job"
    misplaced.write_bytes((laptop.field / "job.job").read_bytes())
    before = contents(laptop.field) | contents(laptop.installed)
    with laptop.application() as (http, folder):
        assert http.get("status").json()["shots"] == 3
        laptop.launch(laptop.installed / "uninstall.exe", "/S")  # which carries on in a copy of itself
        wait_for(lambda: list(laptop.installed.iterdir()) == [misplaced], PATIENCE)
    assert not laptop.pythons() and not laptop.shortcut.exists()
    assert contents(laptop.field) | contents(laptop.installed) == before
    (job,) = contents(folder)
    with closing(sqlite3.connect(job)) as db:
        assert db.execute("SELECT count(*) FROM shots").fetchone() == (3,)
    assert laptop.user_path() == OLD_PATH
    laptop.run("reg", "query", LISTING, status=1)
