"""From a ring of points to each heir's papers, on the page and in Portuguese."""

from tests.papers.farm import CORNERS, model, text_of, unpacked
from tests.web.bringing_in import fill
from tests.web.portuguese import assert_portuguese
from tests.web.visiting import expect


def test_a_farm_is_kept_divided_and_given_its_papers(oriented, visit):
    _, daemon = oriented
    for corner in CORNERS:
        daemon.call("POST", "points", corner)
    person = visit(daemon.url + "#office/parcel", locale="pt-BR")
    page = person.page
    page.set_default_timeout(90_000)  # four plans and three spreadsheets are made, twice

    fill(person, points="V1-V6")
    person.press("Calcular")
    person.press("Guardar na obra")
    person.fill(name="Boa Vista", owner="Maria", incra=True)
    person.submit()
    page.get_by_text("Confrontantes: 0 de 6 lados").click()
    page.get_by_role("button", name="V2 → V3").click()
    person.submit(neighbour="Sítio do Açude", owner="João", end="=V5", boundary="LA1")
    person.sees("Confrontantes: 3 de 6 lados")
    page.locator("summary", has_text="Vértices").click()
    person.press("Todos os vértices")
    person.expected_failures = "422"
    person.fill(first_code="ABCD-M-1x")
    page.locator("dialog [type=submit]").click()
    person.is_told("holdings.not_a_first_code", "dialog")
    person.submit(first_code="ABCD-M-0001", method="PG2")
    person.sees("ABCD-M-0006 PG2")
    with page.expect_file_chooser() as chooser:
        person.press("Informar o modelo do INCRA (.ods)")
    chooser.value.set_files(model())
    person.sees("O modelo do INCRA está guardado")
    person.assert_fits()

    daemon.call("POST", "office/divide", {"points": "V1-V6", "parts": 2, "parallel_to": "V6,V1", "apply": True})
    person.press("Guardar as partes como parcelas")
    expect(page.locator("main [name=parcel] option")).to_have_count(3)
    fill(person, with_parts=True)
    person.press("Calcular")
    with page.expect_download() as download:
        person.press("Todas as peças (.zip)")
    person.sees("Posição de projeto")
    for once in ("Valide a planilha", "ABCD-M-0004, ABCD-M-0005, ABCD-M-0006: sem sigmas"):
        expect(page.locator(".outcome p", has_text=once)).to_have_count(1)
    assert_portuguese(person)
    files = unpacked(download.value.path().read_bytes())
    assert "02 Boa Vista (parte 2)/sigef-COM-PENDENCIAS.ods" in files
    assert "Sítio do Açude – João" in text_of(files["02 Boa Vista (parte 2)/memorial.odt"])
