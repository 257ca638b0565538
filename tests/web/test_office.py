"""The office on the page, in Portuguese: files in, an adjustment, a parcel and its division, and a georeference."""

import csv
import math
import re

import ezdxf
import pytest
from pyproj import Proj

from collector.simulator.santa_maria import SETUP
from tests.support.daemon import Daemon
from tests.web.bringing_in import bring_in, choose_file, fill, finish_import, pixel_of, tap, tap_point
from tests.web.portuguese import assert_portuguese, english_in
from tests.web.visiting import PHONE, WORLD, crewed_field, expect, near


def looks_right(person, *allowed):
    assert_portuguese(person, *allowed)
    person.assert_fits()


def open_tool(person, key):
    person.go("office")
    person.page.locator(f"a[href='#office/{key}']").click()
    expect(person.page.locator(".office-tool")).to_be_visible()


def calculate(person, awaited):
    person.press("Calcular")
    person.sees(awaited, ".outcome")


def test_english_and_raw_keys_are_noticed():
    assert english_in(["Altura do prisma", "marks.csv", "M26 → M11"]) == []
    assert [word for word, _ in english_in(["Nothing moved", "target_height 2"])] == [
        "moved",
        "nothing",
        "target_height",
    ]


def test_from_a_list_of_control_to_a_divided_parcel(tmp_path, running, visit):
    instrument, daemon = running(crewed_field(tmp_path))
    person = visit(f"{daemon.url}/#points", locale="pt-BR")
    rows = [f"{WORLD.grid(n)[1]:.4f};marco;{n};{WORLD.marks[n].h:.4f};{WORLD.grid(n)[0]:.4f}" for n in ("M23", "M14")]
    (tmp_path / "apoio.csv").write_text("\r\n".join(rows).replace(".", ","), "latin-1")
    choose_file(person, tmp_path / "apoio.csv")
    columns = {f"column{place}": key for place, key in enumerate(["north", "code", "name", "h", "east"])}
    fill(person, order="other", **columns)
    person.sees("M23, M14", ".outcome")
    looks_right(person)
    assert "M23" not in [point["name"] for point in daemon.get("points")]
    finish_import(person)

    for mark in ("M11", "M14", "M23", "M25"):
        daemon.shoot(instrument, mark)
    daemon.call("POST", "setups", {"station": "M25", "backsight": "M26", "instrument_height": 1.4})
    instrument.sensor.set_up(SETUP._replace(station="M25", instrument_height=1.4))
    for mark in ("M26", "M23", "M14", "M11"):
        daemon.shoot(instrument, mark)
    daemon.call("PATCH", "shots/7", {"offset_out": 0.2})
    person.knows_of(8)

    # Grid north turns the map by the meridians' convergence, and the search finds a point.
    person.go("map")
    person.press("Norte de quadrícula")
    ends = [pixel_of(person, place["at"]) for place in daemon.get("places", names="M26,M23")]
    (east, north), (to_east, to_north) = WORLD.grid("M26"), WORLD.grid("M23")
    on_screen = math.atan2(ends[1][0] - ends[0][0], ends[0][1] - ends[1][1])
    assert on_screen == pytest.approx(math.atan2(to_east - east, to_north - north), abs=1e-4)
    person.page.get_by_role("searchbox").fill("m14")
    person.page.locator(".map-search .row", has_text="M14").click()
    person.sees_no(".map-search .row")
    looks_right(person)
    person.press("Mostrar tudo")

    open_tool(person, "adjust")
    calculate(person, "NÃO passa")
    looks_right(person)
    person.press("Desconsiderar a leitura 7")
    person.sees("O ajustamento passa", ".outcome")
    person.press("Aplicar")
    person.sees("Ajustadas", ".panel")
    assert daemon.get("status")["solution"] == "adjusted"

    corners = {"Á1": (0, 0), "Á2": (60, 0), "Á3": (60, 40), "Á4": (0, 40)}
    places = {
        name: near(math.degrees(math.atan2(x + 30, y + 30)), math.hypot(x + 30, y + 30))
        for name, (x, y) in corners.items()
    }
    daemon.call("POST", "points", [{"name": name, **place._asdict()} for name, place in places.items()])
    open_tool(person, "parcel")
    for count, name in enumerate(corners, 1):
        tap_point(person, daemon, name)
        expect(person.page.locator("[name=points]")).to_have_value(", ".join(list(corners)[:count]))
    calculate(person, "0,2400 ha")
    looks_right(person)
    person.press("Relatório")
    report = person.page.frame_locator("dialog iframe")
    expect(report.locator("table").first).to_have_css("border-collapse", "collapse")
    looks_right(person)
    person.press("Fechar")

    person.press("Dividir")
    fill(person, size="areas", unit="m2", areas="600", to="Á4", **{"from": "Á1"})
    calculate(person, "600,00 m²")
    looks_right(person)
    daemon.call("PATCH", "points/M14", {"code": "marco velho"})
    person.sees("A obra mudou", ".outcome")
    expect(person.page.get_by_role("button", name="Aplicar")).to_be_disabled()
    calculate(person, "600,00 m²")
    person.press("Aplicar")
    person.sees("D1, D2", ".panel")

    open_tool(person, "compare")
    fill(person, points="Á1-Á4")
    calculate(person, "Puissant")
    looks_right(person)

    person.go("points")
    person.press("Exportar")
    with person.page.expect_download() as download:
        person.submit(format="csv", columns="chosen", rows="points", height="h", has_code=False)
    exported = {row["name"]: row for row in csv.DictReader(download.value.path().read_text("utf-8").splitlines())}
    assert list(exported["M25"]) == ["name", "east", "north", "h", "flags"]
    assert [float(exported["M25"][key]) for key in ("east", "north")] == pytest.approx(WORLD.grid("M25"), abs=0.005)
    # 600 m² of a strip 40 m deep is 15 m of its side; the grid's scale is 1.0005 here.
    cut, corner = ([float(exported[name][key]) for key in ("east", "north")] for name in ("D1", "D2"))
    assert math.dist(cut, corner) == pytest.approx(40.02, abs=0.01)
    start = [float(exported["Á1"][key]) for key in ("east", "north")]
    assert min(math.dist(start, cut), math.dist(start, corner)) == pytest.approx(15.007, abs=0.005)


def test_a_drawing_is_fitted_by_tapping_and_the_site_is_georeferenced_on_a_phone(tmp_path, running, visit):
    site = {"A": (2000, 1000), "B": (2000, 1030), "C": (1960, 1000)}
    points = ", ".join(f"{{name: {name}, east: {x}, north: {y}}}" for name, (x, y) in site.items())
    (tmp_path / "site.yaml").write_text(f"points: [{points}]")
    daemon = running(Daemon(tmp_path / "site.yaml"))
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_lwpolyline([(0, 0), (30, 0), (30, 20), (0, 20)], close=True, dxfattribs={"layer": "MURO"})
    drawing.modelspace().add_point((10, 5), dxfattribs={"layer": "PILAR"})
    drawing.saveas(tmp_path / "casa.dxf")
    person = visit(f"{daemon.url}/#points", PHONE, "pt-BR")

    choose_file(person, tmp_path / "casa.dxf")
    fill(person, layer0=True, units="m")
    for number, (corner, mark) in enumerate([([0, 0], "A"), ([1000, 0], "B")], 1):
        person.sees(f"Par {number}: toque em um canto", ".map-hint")
        expect(person.page.locator("[name=here1]")).to_be_attached()
        looks_right(person)
        tap(person, corner)
        person.sees(f"Par {number}: toque no mesmo", ".map-hint")
        tap_point(person, daemon, mark)
    person.sees("V1, V2, V3, V4", ".outcome")
    person.press("Tirar o par 2")
    person.sees("Par 2: toque em um canto", ".map-hint")
    tap(person, [1000, 0])
    tap_point(person, daemon, "B")
    expect(person.page.locator(".outcome .notice.warn")).to_be_in_viewport()
    looks_right(person)
    finish_import(person)
    looks_right(person)
    person.press("Fechar")

    # A second layer, of points alone, is fitted as well, takes other names, and is no control.
    bring_in(person, tmp_path / "casa.dxf", layer1=True, here1="0; 0", there1="A", here2="30; 0", there2="B")
    found = {point["name"]: point for point in daemon.get("points")}
    assert [found["V3"]["east"], found["V3"]["north"]] == pytest.approx([1980, 1030], abs=1e-3)
    assert [found["V2-1"]["east"], found["V2-1"]["north"]] == pytest.approx([1995, 1010], abs=1e-3)
    assert found["V2-1"]["role"] == "design"

    daemon.call("POST", "setups", {"station": "V2-1", "backsight": "A"})
    person.press("Desfazer")
    person.is_asked(re.compile("estação em V2-1"))
    person.press("Cancelar")

    open_tool(person, "georeference")
    local = Proj(proj="tmerc", lat_0=-29.72, lon_0=-53.71, ellps="GRS80")
    fill(person, crs="31982", given="geodetic")
    for row, (name, (x, y)) in enumerate(site.items(), 1):
        lon, lat = local(x - 2000, y - 1000, inverse=True)
        fill(person, **{f"name{row}": name, f"lat{row}": f"{lat:.9f}".replace(".", ","), f"lon{row}": f"{lon:.9f}"})
    calculate(person, "Os pontos se encaixam")
    looks_right(person)
    person.press("Aplicar")
    person.sees("georreferenciada", ".panel")
    placed = next(point for point in daemon.get("points") if point["name"] == "V3")
    assert [placed["lon"], placed["lat"]] == pytest.approx(local(-20, 30, inverse=True), abs=2e-8)
    person.go("office")
    looks_right(person)
