"""Coordinate geometry on the page, in Portuguese."""

import pytest

from tests.web.portuguese import assert_portuguese
from tests.web.visiting import expect


def test_two_distances_a_run_and_a_grid(oriented, visit):
    _, daemon = oriented
    person = visit(daemon.url + "#office/cogo", locale="pt-BR")
    page, way = person.page, daemon.get("inverse", start="M26", end="M11")

    def fill(**texts):
        for key, text in texts.items():
            field = page.locator(f"main [name={key}]")
            field.select_option(text) if key in ("kind", "first", "second", "quadrant1") else field.fill(text)

    fill(at="M26", towards="M11")
    person.press("Calcular")
    person.sees(f"{way['distance']:.3f}".replace(".", ","))
    assert_portuguese(person, "M26", "M11")

    fill(kind="intersect", first="distance", second="distance", first_at="M26", second_at="M11")
    fill(first_distance=f"{way['distance'] * 0.6:.4f}", second_distance=f"{way['distance'] * 0.8:.4f}", name="X1")
    person.press("Calcular")
    person.press("Posição 2")
    person.press("Aplicar")
    person.sees("Gravados: X1", "body")
    to_new = daemon.get("inverse", start="M26", end="X1")
    assert (to_new["azimuth"] - way["azimuth"]) % 360 == pytest.approx(53.1301, abs=1e-3)  # of a 3-4-5 triangle

    fill(kind="run", at="X1", name="", quadrant1="SW", angle1="90", length1="30", angle2="0", length2="40")
    fill(angle3="143 07 48,4", length3="50,25", closes_on="X1")
    person.press("Calcular")
    person.sees("O caminhamento não fecha")
    person.sees("0,250 m em 120,250 m")
    assert_portuguese(person, "X1", "K1", "K2")

    fill(kind="grid", at="M26", towards="M11", bays_along="2x5 4,5", bays_across="6")
    person.press("Calcular")
    expect(page.locator("main tbody tr")).to_have_count(8)
    person.press("Aplicar")
    person.sees("Gravados: A1", "body")
    assert daemon.get("inverse", start="A1", end="A4")["distance"] == pytest.approx(14.5, abs=1e-4)
