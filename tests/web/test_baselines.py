"""GNSS on the page, in Portuguese: marks from a zip of shapefiles, and baselines that are listed and removed."""

import numpy as np

from tests.support.shapefiles import zip_of_shapefiles
from tests.web.bringing_in import bring_in
from tests.web.portuguese import assert_portuguese
from tests.web.visiting import PHONE, WORLD, expect


def test_a_wrong_antenna_height_is_named_and_removed(tmp_path, oriented, visit):
    _, daemon = oriented
    mark = WORLD.marks["M14"]
    sessions = [("M26", mark), ("M11", mark), ("M26", mark._replace(h=mark.h + 0.1))]
    rows = [
        f"dia 1/{number};{base};M14;"
        + ";".join(f"{part:.4f}" for part in np.subtract(WORLD.geocentric(rover), WORLD.geocentric(base)))
        for number, (base, rover) in enumerate(sessions, 1)
    ]
    text = "Vetor;De;Para;dX;dY;dZ;sigma (mm)\r\n" + "".join(f"{row};3\r\n" for row in rows)
    (tmp_path / "vetores.csv").write_text(text.replace(".", ","))
    person = visit(f"{daemon.url}/#points", PHONE, "pt-BR")
    bring_in(person, zip_of_shapefiles(tmp_path), layers="obra/marcos")
    expect(person.page.locator("main.on-points")).to_contain_text("marcos1")
    assert "postes1" not in [point["name"] for point in daemon.get("points")]
    bring_in(person, tmp_path / "vetores.csv")
    expect(person.page.locator("main.on-points")).to_be_visible()
    person.page.evaluate("location.hash = 'office/adjust'")
    person.press("Linhas de base GNSS: 3")
    person.sees("M11 → M14", ".figures-table")
    person.assert_fits()
    person.press("Calcular")
    blamed = person.page.locator(".outcome").get_by_role("button", name="Remover a linha de base dia 1/3")
    expect(blamed).to_be_visible()
    assert_portuguese(person)
    blamed.click()
    person.sees("Linhas de base GNSS: 2")
    person.sees("passa nos testes", ".outcome")
    assert [row["name"] for row in daemon.get("baselines")] == ["dia 1/1", "dia 1/2"]
    daemon.call("POST", "undo", {})
    person.sees("Linhas de base GNSS: 3")
