"""The application on the page, in Portuguese: from an empty folder to a deliverable, with no command or job file."""

import csv
import math
import re
import struct

import pytest
from pyproj import Geod, Transformer

from collector.cli.terminal.client import Client
from collector.simulator import santa_maria
from collector.simulator.crew import Assistants
from collector.simulator.instrument import SimulatedInstrument
from tests.support.applications import application
from tests.support.ports import wait_for
from tests.web.portuguese import assert_portuguese
from tests.web.visiting import PHONE, WORLD, expect

CORNERS = ("M14", "M18", "M23", "M25")
PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""


def looks_right(person, *allowed):
    assert_portuguese(person, *allowed)
    person.assert_fits()


def arrives_in(person, name):
    person.sees(f"A obra aberta é {name}", ".toast")
    looks_right(person)
    person.page.locator(".toast").get_by_role("button", name="Fechar").click()


def press_row(person, text):
    person.page.locator("button.row", has_text=text).first.click()


def bring(person, path):
    with person.page.expect_file_chooser() as chooser:
        person.press("Trazer")
    chooser.value.set_files(path)


def set_up(person, station, backsight):
    person.press("Nova estação")
    person.submit(station=station, backsight0=backsight, instrument_height="1,52", target_height="1,8")


def shoot(person, name, number):
    person.key("a")
    person.submit(name=name, counts=False)
    person.measure(number)


def calculate(person, tool, awaited, **texts):
    person.go("office")
    person.page.locator(f"a[href='#office/{tool}']").click()
    for key, text in texts.items():
        control = person.page.locator(f"main [name={key}]")
        control.select_option(text) if control.evaluate("e => e.tagName") == "SELECT" else control.fill(text)
    person.press("Calcular")
    person.sees(awaited, ".outcome")
    looks_right(person)
    person.press("Aplicar")


def test_from_an_empty_folder_to_an_exported_adjusted_survey_and_a_divided_parcel(tmp_path, running, visit):
    instrument = running(SimulatedInstrument("trimble-3305", santa_maria.make_sensor(santa_maria.DATA_SHEET, seed=1)))
    app = running(application(tmp_path / "obras"))
    Assistants(instrument, Client(app.application.workspace.contact).call)
    person = visit(app.url, locale="pt-BR")
    looks_right(person)

    person.press("Começar uma obra real")
    person.fill(name="Sítio São João")
    looks_right(person)
    person.press("Continuar")
    person.press("Pela posição")
    person.fill(lat="6709000", lon="237000")
    person.is_asked("Informe graus")
    person.page.locator("[name=lat]").evaluate(PASTE, "-29.7201, -53.7166")
    expect(person.page.locator("[name=lon]")).to_have_value("-53.7166")
    expect(person.page.locator("[name=lat]")).to_have_value("-29.7201")
    person.is_asked("29°43′12″ sul")
    person.fill(lat="29 43 S", lon="53 43 O")
    person.sees("SIRGAS 2000 / UTM fuso 22S", ".crs .row >> nth=0")
    looks_right(person, *person.page.locator(".crs .row").all_inner_texts())  # the register's own names
    press_row(person, "EPSG:31982")
    arrives_in(person, "Sítio São João")

    person.press("Detectar o instrumento")
    person.fill(port="", address=instrument.port)
    person.press("Escutar")
    person.is_asked("Grave uma leitura")
    looks_right(person)
    instrument.wait_until_open()
    instrument.press("M11")
    person.is_asked("O instrumento foi reconhecido")
    looks_right(person)
    person.submit(model="trimble-3305")
    person.sees("Conectado", ".bar")

    for name in ("M26", "M11"):
        east, north, h = (f"{value:.4f}".replace(".", ",") for value in (*WORLD.grid(name), WORLD.marks[name].h))
        person.page.locator(".steps li").nth(1).get_by_role("button").last.click()
        person.submit(name=name, east=east, north=north, h=h)
    set_up(person, "M26", "M11")
    person.sees("Aponte para M11", "[aria-current=step]")
    looks_right(person)
    person.measure(1)
    person.sees("Meça o primeiro ponto", "[aria-current=step]")
    for number, name in enumerate(CORNERS, 2):
        shoot(person, name, number)
    looks_right(person)
    person.go("setup")
    set_up(person, "M25", "M26")
    person.measure(6)
    person.go("live")
    shoot(person, "M23", 7)
    shoot(person, "M14", 8)

    calculate(person, "adjust", "O ajustamento passa")
    person.sees("Ajustadas", ".panel")
    cut = {"size": "areas", "unit": "m2", "areas": "200000", "from": "M18", "to": "M23"}
    calculate(person, "divide", "20,0000 ha", points=", ".join(CORNERS), **cut)
    person.sees("D1, D2", ".panel")
    person.go("points")
    person.press("Exportar")
    with person.page.expect_download() as download:
        person.submit(format="csv")
    rows = {row["name"]: row for row in csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())}
    at = {name: (float(row["east"]), float(row["north"])) for name, row in rows.items()}
    assert max(math.dist(at[name], WORLD.grid(name)) for name in CORNERS) < 0.08  # 5" at a kilometre is 25 mm
    to_degrees = Transformer.from_crs(santa_maria.CRS, "EPSG:4674", always_xy=True)
    rings = (
        [to_degrees.transform(*at[name]) for name in ("M18", "M23", *ends)] for ends in (("D1", "D2"), ("D2", "D1"))
    )
    area = max(abs(Geod(ellps="GRS80").polygon_area_perimeter(*zip(*ring, strict=True))[0]) for ring in rings)
    assert area == pytest.approx(200_000, abs=10)  # the ground, 100 m up, has 6 m² more than the ellipsoid
    assert app.get("status")["solution"] == "adjusted"

    # An empty port is not taken for a wish to disconnect.
    person.go("instrument")
    person.press("Escolher a porta")
    person.fill(port="")
    person.press("Conectar")
    person.is_asked("será desconectado")
    person.press("Cancelar")
    assert app.get("status")["link"] == "connected"


def test_practice_settings_and_the_folder_with_a_phone_that_follows(tmp_path, running, visit):
    app = running(application(tmp_path / "obras"))
    person = visit(app.url, locale="pt-BR")
    person.press("Treinar")
    arrives_in(person, "Treino")
    set_up(person, "M26", "M11")
    person.sees("Visar M11")
    person.measure(1)
    person.measure(2)
    person.sees("TREINO", ".banners")
    before = app.get("shots")[1]
    assert "east" in before and before["code"] == "CERCA"

    person.press("Obras")
    press_row(person, "Correção do prisma")
    person.submit(set_mm="0", actual_mm="-30", first="2")
    after = app.get("shots")[1]
    assert math.dist(*((shot["east"], shot["north"]) for shot in (before, after))) == pytest.approx(0.03, abs=1e-4)
    press_row(person, "Correção atmosférica")
    person.fill(set_c="12", set_hpa="1013", actual_c="32", actual_hpa="1013", first="2")
    looks_right(person)
    person.submit()
    assert app.get("shots")[1]["east"] != after["east"]
    press_row(person, "Precisão")
    person.fill(angle_arcsec="2,5")
    looks_right(person)
    person.submit()
    press_row(person, "Tolerâncias")
    person.fill(sigma="0,5")
    looks_right(person)
    person.submit()
    (tmp_path / "sul.gtx").write_bytes(struct.pack(">4d2i4f", -31, -55, 3, 3, 2, 2, *[11.5] * 4))
    press_row(person, "Geoide")
    with person.page.expect_file_chooser() as chooser:
        person.press("Arquivo de grade…")
    chooser.value.set_files(tmp_path / "sul.gtx")
    person.sees("sul.gtx", ".settings")
    settings = app.get("settings")
    assert (settings["accuracy"]["angle_arcsec"], settings["tolerances"]["sigma"]) == (2.5, 0.5)
    looks_right(person)

    person.press("Parear um celular")
    person.press("Liberar celulares")
    link = person.page.locator("pre.address").inner_text()
    looks_right(person)
    person.press("Fechar")
    phone = visit(link.replace("#pole", "#live"), PHONE, "pt-BR")
    phone.expected_failures = "ERR_"  # once the collector has quit
    looks_right(phone)

    person.press("Nova obra")
    person.fill(name="Lote 7", system="site")
    person.press("Continuar")
    arrives_in(person, "Lote 7")
    arrives_in(phone, "Lote 7")
    phone.press("Configurações")
    phone.press("Obras")
    press_row(phone, "Treino")
    looks_right(phone)
    phone.press("Fazer cópia de segurança")
    phone.sees("Cópia de segurança de Treino feita", ".toast")
    looks_right(phone)

    person.press("Obras")
    press_row(person, "Treino")
    with person.page.expect_download() as download:
        person.press("Baixar")
    download.value.save_as(tmp_path / download.value.suggested_filename)
    press_row(person, "Treino")
    expect(person.page.locator(".backups .row")).to_have_count(1)
    looks_right(person)
    person.press("Restaurar")
    person.is_asked("Nada se perde")
    person.press("Restaurar")
    person.sees("Treino foi restaurada", ".toast")
    press_row(person, "Lote 7")
    person.press("Renomear")
    person.fill(name="Lote 7/2")
    person.expected_failures = "422"
    person.press("Salvar")
    person.is_told("jobs.bad_name", "dialog")
    person.fill(name="Lote 8")
    person.press("Salvar")
    person.sees("Renomeada para Lote 8", ".toast")
    person.sees("Lote 8", ".job")
    press_row(person, "Lote 8")
    person.press("Arquivar")
    person.is_asked("será fechada")
    person.press("Arquivar")
    for each in (person, phone):
        each.sees("Nenhuma obra aberta")
        each.sees("Treino", ".folder")
        looks_right(each)
    (tmp_path / "apoio.txt").write_text("ponto;este;norte\nG1;237100,5;6709100,5\n")
    bring(person, tmp_path / "apoio.txt")
    person.sees("abra ou comece uma obra", ".toast")
    bring(person, tmp_path / "Treino.job")
    person.is_asked(re.compile(r"Treino \(2\) \(2 leituras\)"))
    person.press("Abrir")
    arrives_in(person, "Treino (2)")
    person.press("Obras")
    bring(person, tmp_path / "apoio.txt")
    person.sees("G1", ".outcome")
    person.press("Cancelar")
    person.press("Sair")
    person.press("Sair")
    person.sees("O coletor foi encerrado", "#page")
    wait_for(app.stop.is_set)
