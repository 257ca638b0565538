"""A crew defines a surface, watches its contours, measures a pile and stakes to it, in Portuguese."""

import math
import os

import ezdxf

from tests.web.portuguese import assert_portuguese
from tests.web.visiting import PHONE, WORLD, expect

OWN_WORDS = "TERRENO", "DXF", "LandXML"


def on_site(east, north, h):
    return WORLD.toward("M26", math.atan2(east, north), math.hypot(east, north), h)


def pile():
    """A pile of 60 m by 60 m and 6 m high, with one point that has no height."""
    spots = [(x, y, 106 - max(abs(x), abs(y)) / 5) for x in range(-30, 31, 10) for y in range(-30, 31, 10)]
    places = [on_site(x + 50, y + 20, h) for x, y, h in spots]
    rows = [f"G{number},{at.lat:.11f},{at.lon:.11f},{at.h}" for number, at in enumerate(places, 1)]
    flat = on_site(55, 45, 100)
    return "\n".join(["name,lat,lon,h", *rows, f"G50,{flat.lat:.11f},{flat.lon:.11f},"]).encode()


def look(person, name):
    person.assert_fits()
    assert_portuguese(person, *OWN_WORDS)
    if folder := os.environ.get("COLLECTOR_SCREENSHOTS"):
        person.page.screenshot(path=f"{folder}/{name}.png")


def test_a_surface_from_its_definition_to_its_volume_and_its_stakes(oriented, visit):
    instrument, daemon = oriented
    daemon.http.post("/api/import?name=pile.csv", content=pile()).raise_for_status()
    person = visit(daemon.url, locale="pt-BR")
    page = person.page
    person.go("office")
    page.locator("a[href='#office/surface']").click()
    page.locator("[name=points]").fill("G1-G50")
    page.locator("[name=interval]").fill("0,5")
    person.press("Calcular")
    assert "G50" in person.is_told("surfaces.no_height")
    person.sees("3.600,00 m²")
    look(person, "surface")
    person.press("Aplicar")
    expect(page.locator(".stored-surfaces")).to_contain_text("Alterar")

    person.go("map")
    expect(page.locator(".map-surface")).to_contain_text("(1)")
    person.press("Superfície (1)")
    look(person, "problems")
    person.press("Mostrar")
    person.sees_no("dialog")
    look(person, "map")
    daemon.call("POST", "points", {"name": "G50", **on_site(55, 45, 101)._asdict()}, update=True)
    expect(page.locator(".map-surface")).not_to_contain_text("(1)")
    person.press("Superfície")
    person.press("Exportar")
    with page.expect_download() as download:
        person.submit(contours="1")
    layers = {entity.dxf.layer for entity in ezdxf.readfile(download.value.path()).modelspace()}
    assert {"CONTOUR", "CONTOUR-INDEX"} <= layers and "SURFACE-TERRENO" not in layers

    phone = visit(daemon.url, PHONE, locale="pt-BR")
    phone.page.evaluate("location.hash = 'office/volume'")
    phone.page.locator("[name=method]").select_option("level")
    phone.page.locator("[name=level]").fill("102")
    phone.press("Calcular")
    expect(phone.page.locator(".cut-fill svg")).to_be_visible(timeout=30_000)
    phone.sees("3.600,00 m²")
    look(phone, "volume")

    phone.go("stake")
    phone.page.locator(".surface-targets > *").click()
    phone.submit(construction_height="-0,25")
    daemon.shoot(instrument, on_site(50, 20, 106.15))
    phone.sees("Corte")
    assert abs(phone.figures()["Corte"] - 0.4) < 0.003
    look(phone, "stake")
