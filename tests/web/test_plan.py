"""A plan on the page, in Portuguese."""

import pypdf

from tests.web.portuguese import assert_portuguese
from tests.web.visiting import expect


def test_a_parcels_plan_is_seen_and_saved(oriented, visit):
    instrument, daemon = oriented
    daemon.shoot(instrument, "M25")
    person = visit(daemon.url + "#office/plan", locale="pt-BR")
    person.press("Sua empresa")
    person.submit(name="Topografia Exemplo")
    person.page.select_option("main [name=shows]", "ring")
    person.page.fill("main [name=ring]", "M26, M11, M25")
    person.press("Calcular")
    person.sees("1 folha A3")
    assert_portuguese(person, "M26", "M11", "M25")
    person.press("Ver a folha")
    expect(person.page.frame_locator("dialog iframe").locator("svg")).to_contain_text("Topografia Exemplo")
    person.press("Fechar")
    with person.page.expect_download() as saved:
        person.press("PDF")
    assert "Planta do imóvel" in pypdf.PdfReader(saved.value.path()).pages[0].extract_text()
