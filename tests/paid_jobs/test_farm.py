"""A farm, all in Portuguese: GNSS control, a traverse, two corners out of reach, three heirs, and every paper."""

import io
import math
import re
from xml.etree.ElementTree import fromstring

import pytest
from ezdxf import recover

from collector.cli.terminal.client import Client
from collector.simulator.crew import Assistants
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup
from drivers.model import DataSheet
from tests.paid_jobs.farm_field import CRS, RING, TRAVERSE, WORLD, write_gnss_report
from tests.paid_jobs.surveyor import OFFICE_MS
from tests.papers.farm import MODEL, text_of, unpacked
from tests.support.applications import application
from tests.support.parcels import local_area
from tests.web.bringing_in import fill
from tests.web.portuguese import assert_portuguese, english_in
from tests.web.visiting import PHONE, expect

FARM = "Fazenda Três Irmãos"
HEIRS = ("Primeira Herdeira", "Segundo Herdeiro", "Terceira Herdeira")
SIDE_SHOTS = {
    "G1": ["M1"],
    "E2": ["M2"],
    "E3": ["M3"],
    "E5": ["M4"],
    "E7": ["C1"],
    "E9": ["C2"],
    "E10": ["C4"],
    "E11": ["C3", "M7"],
}
NEIGHBOURS = {
    "M1 → M2": {"end": "=M3", "boundary": "LA3", "neighbour": "Estrada Municipal"},
    "M3 → M44": {"end": "=V5", "boundary": "LA1", "neighbour": "Sítio do Açude", "owner": "Vizinho Norte"},
    "V5 → V6": {"boundary": "LA1", "neighbour": "Granja do Banhado", "owner": "Vizinha Leste", "inaccessible": True},
    "V6 → M7": {"end": "=M1", "boundary": "LA1", "neighbour": "Estância Velha", "owner": "Vizinho Sul"},
}
MARKED = ("M1", "M2", "M3", "M4", "M7", "D1", "D2", "D3", "D4")
CODES = {f"ABCD-M-000{n}": name for n, name in enumerate(MARKED, 1)} | {"ABCD-V-0001": "V5", "ABCD-V-0002": "V6"}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def looks_right(person):
    assert_portuguese(person)
    person.assert_fits()


def awaits(person, text, where=".outcome"):
    expect(person.page.locator(where)).to_contain_text(text, timeout=OFFICE_MS)
    looks_right(person)


def occupy(person, instrument, station, backsight):
    instrument.sensor.set_up(Setup(station, 1.52, orientation=person.shots()))
    person.set_up(station, backsight, instrument_height="1,52", target_height="1,8")
    person.record(instrument, backsight, target_height=1.8)


def set_pole(person, height):
    person.key("t")
    person.submit(height=height)


def correct_shot(person, number, **changes):
    person.go("points")
    person.press("Leituras")
    person.page.locator("main .row").filter(has=person.page.get_by_text(str(number), exact=True)).first.click()
    person.press("Corrigir")
    person.submit(**changes)


def run_traverse(person, instrument):
    """Return the shots' numbers by name. M4 is misnamed, and the pole stands 25 cm off E9."""
    shots = {}
    for back, station, ahead in zip(TRAVERSE, TRAVERSE[1:], TRAVERSE[2:], strict=False):
        occupy(person, instrument, station, back)
        for name in SIDE_SHOTS.get(station, ()):
            shots[name] = person.record(instrument, name, name="M44" if name == "M4" else name)
        if station in ("E5", "E6", "E7"):
            set_pole(person, "0")
            person.record(instrument, "V5", distance=False, target_height=0)
            set_pole(person, "1,8")
        place = WORLD.toward(ahead, 1.9, 0.25) if ahead == "E9" else ahead
        shots[ahead] = person.record(instrument, place, name=ahead, target_height=1.8)
    return shots


def adjust(person, instrument, blunder):
    person.sees("NÃO fecha dentro da tolerância")
    looks_right(person)
    # A traverse cannot tell the two directions of one angle apart, but the crew remembers the hurried one.
    assert "direção de E8 para E9" in person.calculate("adjust", "NÃO passa")
    looks_right(person)
    person.press(f"Desconsiderar a leitura {blunder}")
    awaits(person, "O ajustamento passa")
    occupy(person, instrument, "E8", "E7")
    person.record(instrument, "E9")
    person.calculate("adjust", "O ajustamento passa")
    person.press("Aplicar")
    awaits(person, "Ajustadas", ".office-tool")


def unfold(person, title):
    listed = person.page.locator("details", has=person.page.locator("summary", has_text=title))
    if listed.get_attribute("open") is None:
        listed.locator("summary").click()
    return listed


def keep_the_farm(person):
    fences = {"first": "towards", "first_at": "C1", "first_towards": "C2"}
    fences |= {"second": "towards", "second_at": "C3", "second_towards": "C4"}
    person.calculate("cogo", "V6", kind="intersect", **fences, takes_mean_height=True, name="V6")
    looks_right(person)
    person.press("Aplicar")
    person.dismiss("V6")
    person.calculate("parcel", "86,2", points=", ".join(RING).replace("M4", "M44"))
    person.press("Guardar na obra")
    title = {"registration": "4.321", "cns": "09.731-1", "municipality": "Santa Maria/RS", "responsibility": "ART 12"}
    person.submit(name=FARM, owner="Espólio Exemplo", tax_number="123.456.789-09", incra=True, **title)
    for side, said in NEIGHBOURS.items():
        unfold(person, "Confrontantes").get_by_role("button", name=side).click()
        person.submit(**said)
    for name, code, method in (("V5", "ABCD-V-0001", "PT7"), ("V6", "ABCD-V-0002", "PA2")):
        unfold(person, "Vértices").get_by_role("button", name=name).click()
        person.submit(code=code, method=method)
    person.press("Todos os vértices")
    person.submit(first_code="ABCD-M-0001", method="PT5")
    person.press("Sua empresa")
    person.submit(name="Topografia Exemplo", surveyor="Agrimensora Exemplo", credential="CREA 1", incra_code="ABCD")
    if MODEL.exists():
        with person.page.expect_file_chooser() as chooser:
            person.press("Informar o modelo do INCRA (.ods)")
        chooser.value.set_files(MODEL)
        person.sees("O modelo do INCRA está guardado")
    looks_right(person)


def divide(person):
    person.press("Dividir")
    fill(person, parts="3", **{"from": "M1", "to": "M2"})
    person.press("Calcular")
    awaits(person, "D3 → D4")
    person.press("Aplicar")
    awaits(person, "Divisão na obra: D1, D2, D3, D4", ".office-tool")


def stake(person, phone, instrument, station, backsight, names):
    """Return where each stake truly stands."""
    person.set_up(station, backsight, instrument_height="1,5")
    person.shoot()
    driven = {}
    for name in names:
        phone.go("stake")
        phone.knows_of(person.shots())
        if driven:
            phone.press("Outro alvo")
            phone.submit(target=name)
        else:
            phone.page.locator("main button.row", has_text=name).last.click()
        phone.sees("Gire, alinhe o prisma e meça")
        for _ in range(8):
            phone.measure(person.shots() + 1)
            person.knows_of(phone_shots(phone))
            if "Na tolerância" in phone.page.locator("main").inner_text():
                break
        looks_right(phone)
        phone.press("Gravar")
        phone.sees(f"Gravado como {name}-locado", ".toast")
        driven[name] = instrument.sensor.target.place
    return driven


def phone_shots(phone):
    return int(re.search(r"(\d+) leitura", phone.page.locator(".job").text_content())[1])


def name_the_heirs(person):
    person.open_tool("papers")
    person.press("Guardar as partes como parcelas")
    for number, heir in enumerate(HEIRS, 1):
        person.press(f"{FARM} (parte {number})")
        person.sees(f"(parte {number})", ".kept-parcel h3")
        person.press("Proprietário e matrícula")
        person.submit(owner=heir)
        if number == 2:
            for side in (r"D[12] → D[12]", r"D[34] → D[34]"):
                unfold(person, "Confrontantes").get_by_role("button", name=re.compile(side)).click()
                person.submit(boundary="LA6")
            for name in ("D1", "D2", "D3", "D4"):
                unfold(person, "Vértices").get_by_role("button", name=name).click()
                person.submit(code=f"ABCD-M-000{5 + int(name[1])}", method="PT5", staked=True)
    person.press(FARM)
    person.sees("Espólio Exemplo", ".kept-parcel")


def sigef_rows(files, folder):
    """The cells of each vertex, from the filled model, or from the rows to paste where there is no model."""
    if MODEL.exists():
        rows = fromstring(unpacked(files[f"{folder}sigef.ods"])["content.xml"]).iter(f"{_TABLE}table-row")
        rows = (["".join(cell.itertext()) for cell in row] for row in rows)
    else:
        rows = (line.split("\t") for line in files[f"{folder}sigef.tsv"].decode("utf-8-sig").splitlines())
    return [row for row in rows if row and row[0] in CODES]


def number(text):
    return float(text.replace(".", "").replace(",", "."))


def south_or_west(text):
    degrees, minutes, seconds, side = text.split()
    assert side in "SW"
    return -(int(degrees) + int(minutes) / 60 + number(seconds) / 3600)


def check_parcel(files, folder, truth):
    """Check one parcel's sheet, memorial and plan, and return its true area."""
    ring = []
    for code, lon, sigma_east, lat, sigma_north, h, sigma_up, method, boundary, *_ in sigef_rows(files, folder):
        name, stated = CODES[code], Position(south_or_west(lat), south_or_west(lon), number(h))
        east, north, up = WORLD.local(truth[name], stated)
        for error, sigma, rounding in zip(
            (east, north, up), (sigma_east, sigma_north, sigma_up), (0.02, 0.02, 0.01), strict=True
        ):
            assert abs(error) < 3 * number(sigma) + rounding
        assert math.hypot(east, north) < 0.06 and max(number(sigma_east), number(sigma_north)) <= 0.05
        assert abs(up) < (4 if name == "V6" else 0.04)  # V6 has the mean height of the fences' posts
        assert (method, boundary[:2]) == ({"V5": "PT7", "V6": "PA2"}.get(name, "PT5"), "LA")
        ring.append({"name": name, **truth[name]._asdict()})
    area, memorial = local_area(ring), text_of(files[f"{folder}memorial.odt"])
    stated = number(re.search(r"([\d,]+) ha", memorial)[1]) * 10_000
    assert stated == pytest.approx(area, abs=30)  # under a centimetre all round
    assert files[f"{folder}planta.pdf"].startswith(b"%PDF")
    drawing, _ = recover.read(io.BytesIO(files[f"{folder}planta.dxf"]))
    lettering = [text.dxf.text for text in drawing.entitydb.values() if text.dxftype() == "TEXT"]
    assert all(any(code in text for text in lettering) for code, *_ in sigef_rows(files, folder))
    assert english_in([memorial, *lettering]) == []
    return area


def check_papers(files, truth):
    whole = check_parcel(files, "", truth)
    for place, heir in enumerate(HEIRS, 1):
        folder = f"0{place} {FARM} (parte {place})/"
        assert check_parcel(files, folder, truth) == pytest.approx(whole / 3, abs=30)
        assert heir in text_of(files[f"{folder}memorial.odt"])
    signers = {re.sub(r".*declaração \d+ |\.odt", "", name) for name in files if re.match("02.*declaração", name)}
    assert signers == {"Vizinho Norte", "Vizinho Sul", HEIRS[0], HEIRS[2]}
    assert english_in([text_of(file) for name, file in files.items() if "declaração" in name]) == []
    assert files["divisão.pdf"].startswith(b"%PDF")


def test_a_farm_is_surveyed_and_divided_among_three_heirs(tmp_path, running, surveyor):
    sensor = SimulatedSensor(WORLD, Setup("G1", 1.52), DataSheet(5, 2, 2), seed=3, centring_mm=1, height_mm=1)
    instrument = running(SimulatedInstrument("trimble-3305", sensor))
    app = running(application(tmp_path / "obras"))
    person = surveyor(app.url, locale="pt-BR")
    person.new_job(FARM, CRS)
    person.connect(instrument, "G2")
    person.bring_in(write_gnss_report(tmp_path / "apoio.csv", seed=1))
    shots = run_traverse(person, instrument)
    adjust(person, instrument, blunder=shots["E9"])
    keep_the_farm(person)
    divide(person)

    # Second thoughts, neither of which moves a corner in plan.
    correct_shot(person, shots["M4"], name="M4")
    person.sees("M4", ".toast")
    looks_right(person)
    for height in ("1,3", "1,8"):
        correct_shot(person, shots["M2"], target_height=height)
        assert not app.get("divisions")[0]["out_of_date"]

    phone = surveyor(person.pair_phone().replace("#pole", "#stake"), PHONE, "pt-BR")
    Assistants(instrument, Client(app.application.workspace.contact).call)
    truth = WORLD.marks | stake(person, phone, instrument, "E11", "E10", ("D1", "D3"))
    truth |= stake(person, phone, instrument, "E5", "E4", ("D2", "D4"))

    name_the_heirs(person)
    fill(person, with_parts=True)
    person.press("Calcular")
    awaits(person, "São minutas")
    person.sees_no(".outcome .notice:is(.bad, .warn)")
    files = unpacked(person.download("Todas as peças (.zip)").read_bytes())

    check_papers(files, truth)
