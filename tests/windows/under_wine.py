"""The real installer under Wine, as a user would live with it. `make windows-test` runs this, and CI does not.

The tests share one installation, and run in order. COLLECTOR_INSTALLER names another installer than that in `dist`.
"""

import io
import json
import re
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import pypdf
import pytest

from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from installer.programs import project
from installer.wine import copied_tests
from tests.papers import farm
from tests.support import syncing
from tests.support.daemon import csv_rows, write_config
from tests.support.parcels import local_area, on_earth
from tests.support.ports import wait_for
from tests.web.conftest import browser, running, visit  # noqa: F401 - fixtures
from tests.web.portuguese import assert_portuguese
from tests.windows.laptop import PATIENCE, Laptop

SELECTION = Path(__file__).with_name("selection.txt")
LISTING = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\collector"
OLD_PATH = ";".join(rf"%USERPROFILE%\another program {number}" for number in range(60))  # longer than NSIS's texts
HECTARES = f"{local_area(farm.CORNERS) / 10_000:.4f} ha".replace(".", ",")
# East, north and up: 60 m by 40 m and 9 m high, so 7,200 m³.
PYRAMID = [(20, 20, 0), (80, 20, 0), (80, 60, 0), (20, 60, 0), (50, 40, 9)]
IMPORT_ALL = """
import pkgutil, nacl.signing, pyogrio, xlrd
for top in ("collector", "drivers"):
    for found in pkgutil.walk_packages(__import__(top).__path__, f"{top}."):
        if found.name not in ("collector.__main__", "collector.simulator.terminal"):  # which is a pseudo-terminal
            __import__(found.name)
"""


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


def answer(response):
    assert response.is_success, response.text
    return response


def assert_the_farms_plan(content):
    text = " ".join(pypdf.PdfReader(io.BytesIO(content)).pages[0].extract_text().split())
    for words in (farm.NAME, "ABCD-M-0001", "Sítio do Açude", "Escala", HECTARES):
        assert words in text


def assert_the_farms_papers(content):
    files = farm.unpacked(content)
    assert HECTARES in farm.text_of(files["memorial.odt"])
    assert "Proprietária Exemplo" in farm.text_of(files["declaração 01 _b_.odt"])
    assert_the_farms_plan(files["planta.pdf"])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.job")}


@pytest.fixture(scope="module")
def laptop():
    with closing(Laptop()) as made:
        made.run("reg", "add", r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", OLD_PATH, "/f")
        made.opened = made.set_default_browser()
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
    assert "Noto is a trademark" in licences and "SIL OPEN FONT LICENSE" in licences
    for name in ("nats-py", "pythoncdt", "reportlab", "pymupdf.fonts"):
        assert re.search(rf"^=+\n{name} [\d.]+\n=+\n\n.", licences, re.MULTILINE | re.IGNORECASE), name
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


def test_the_start_menu_opens_the_page_with_no_console_and_the_page_quits_it(laptop, visit):  # noqa: F811
    with laptop.application() as (http, folder):
        assert [python.name() for python in laptop.pythons()] == ["pythonw.exe"]
        page = str(http.base_url.join("/"))
        wait_for(lambda: laptop.opened.read_text().split() == [page], PATIENCE)
        laptop.launch("start", laptop.named(laptop.shortcut))  # which only shows the one that is running
        wait_for(lambda: laptop.opened.read_text().split() == [page, page], PATIENCE)
        wait_for(lambda: len(laptop.pythons()) == 1, PATIENCE)
        person = visit(page, locale="pt-BR")
        person.sees("Começar uma obra real")
        assert_portuguese(person)
        person.page.close()
        answer(http.post("app/quit"))
        wait_for(lambda: not laptop.pythons(), PATIENCE)
    assert "Traceback" not in (folder / "collector.log").read_text("utf-8")


def test_the_application_makes_a_volume_a_plan_and_papers_in_portuguese(laptop):
    """Each is made in a second process, which has no console either."""
    with laptop.application() as (http, _):
        http.headers["Accept-Language"] = "pt-BR"
        geoid = struct.pack(">4d2i4f", -31, -55, 2, 2, 2, 2, *[9.5] * 4)
        answer(http.post("geoids", params={"name": "região.gtx"}, content=geoid))
        points = [point | {"sigma": 0.03} for point in (*farm.CORNERS, *on_earth(PYRAMID, prefix="T"))]
        answer(
            http.post("jobs", json={"name": "Divisão", "crs": "EPSG:31982", "geoid": "região.gtx", "points": points})
        )
        assert answer(http.get("points")).json()[0]["elevation"] == pytest.approx(790.5, abs=0.001)

        answer(http.post("surfaces", json={"name": "Pilha", "points": "T1-T5"}))
        volume = answer(http.post("office/volume", json={"name": "Pilha", "base": True})).json()
        assert volume["cut"] == pytest.approx(7200, abs=0.7)

        corners = [{"name": corner["name"], "method": "PG2"} for corner in farm.CORNERS]
        parcel = {"name": farm.NAME, "points": "V1-V6", "sides": farm.SIDES, "corners": corners}
        answer(http.post("parcels", json=parcel | {"first_code": "abcd-m-0001"} | farm.HOLDER | farm.FACTS))
        plan = answer(http.post("office/plan?download=plan.pdf", json={"parcel": farm.NAME}))
        assert_the_farms_plan(plan.content)
        papers = answer(http.post("office/papers?download=papers.zip", json={"parcel": farm.NAME}))
        assert_the_farms_papers(papers.content)
        assert "Não existe a obra" in http.put("jobs/open", json={"name": "outra"}).json()["message"]
        answer(http.post("app/quit"))
        wait_for(lambda: not laptop.pythons(), PATIENCE)


def test_commands_make_them_too(laptop):
    job = laptop.named(laptop.user / "Documents/collector/Divisão.job")
    volume = json.loads(laptop.collector("volume", job, "Pilha", "--base", "--format", "json"))
    assert volume["cut"] == pytest.approx(7200, abs=0.7)
    for command, name, check in (
        ("plan", "planta.pdf", assert_the_farms_plan),
        ("papers", "peças.zip", assert_the_farms_papers),
    ):
        laptop.collector(command, job, "--parcel", farm.NAME, "--to", name, "--language", "pt")
        check((laptop.field / name).read_bytes())
    assert "não" in laptop.collector("export", "ausente.job", "--language", "pt", status=1).lower()


def test_a_crew_syncs_with_an_office_on_linux_and_is_rebuilt_from_the_server(laptop, tmp_path):
    with syncing.nats(tmp_path) as (server,), laptop.application() as (http, _):
        values = syncing.job_values("office", server.url, office=True)
        with closing(syncing.Laptop(tmp_path, "office", values)) as office:
            answer(http.post("jobs", json={"name": "Norte", **syncing.job_values("Equipe São João", None)}))
            answer(http.put("sync", json={"server": server.url, "project": "farm"}))
            for name in ("M11", 101):
                answer(http.post("shots", json=syncing.reading(name)))
            office.wait_for_crews(**{"Equipe São João": 2})
            point = next(point for point in office.get("points") if point["name"] == "Equipe São João:101")
            assert (point["lat"], point["lon"]) == pytest.approx(syncing.place_of(101)[:2], abs=1e-8)
        answer(http.post("app/quit"))
        wait_for(lambda: not laptop.pythons(), PATIENCE)
        laptop.collector(
            "rebuild", "refeita.job", "--server", server.url, "--project", "farm", "--crew", "Equipe São João"
        )
    assert [row["name"] for row in csv_rows(laptop.collector("export", "refeita.job"))][-1] == "101"


def test_every_module_and_library_can_be_imported(laptop):
    """Many are imported only when they are first needed, which may be in the field."""
    laptop.run(laptop.python, "-c", IMPORT_ALL)


def test_an_upgrade_stops_the_application_cleanly_and_leaves_its_jobs(laptop, instrument):
    with laptop.application() as (http, folder):
        answer(http.post("jobs", json={"name": "Sítio São João", **santa_maria.job_file(instrument.job_block())}))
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
    assert sorted(job.stem for job in contents(folder)) == ["Divisão", "Norte", "Sítio São João"]
    with closing(sqlite3.connect(folder / "Sítio São João.job")) as db:
        assert db.execute("SELECT count(*) FROM shots").fetchone() == (3,)
    assert laptop.user_path() == OLD_PATH
    laptop.run("reg", "query", LISTING, status=1)
