"""What the papers call vertices and neighbours, and that they say each thing once."""

import io
import re

import pypdf
import pytest
from pyproj import Proj

from collector.office.firm import FirmChanges, change_firm
from tests.papers.farm import CORNERS, NAME, divide, papers, parcels, text_of, unpacked
from tests.support.desk import CRS
from tests.support.parcels import SQUARE, on_site


def printed(file):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(file)).pages).split())


def files_of(desk, name=NAME, **request):
    return unpacked(papers(desk, name, **request).document("papers.zip"))


def test_a_divisions_plan_is_of_the_whole_and_tells_each_doubt_once_by_codes(farm):
    divide(farm, NAME, parts=3, parallel_to="V1,V2")
    first, second, third = parcels(farm)[NAME]["parts"]
    for part in (first, second, third):
        farm.call("PATCH", "parcels", {"first_code": "ABCD-V-0001"}, name=part)
    farm.call("PATCH", "parcels", {"name": "Quinhão"}, name=first)
    assert parcels(farm)[NAME]["parts"] == ["Quinhão", second, third]
    farm.call("PATCH", "points/V2", {"flags": ["unverified"]})

    files = files_of(farm, with_parts=True)
    text = printed(files["divisão.pdf"])
    assert [text.count(said) for said in ("Posição de projeto", "Sem altitude")] == [1, 1]
    assert "Planta de divisão" in text and "UTM fuso 22S" in text and "ABCD-V-0001" in text
    for paper in (text, text_of(files["01 Quinhão/memorial.odt"])):
        assert "Com o aviso" in paper and not re.search(r"\b[VD]\d\b", paper)
    middle = [sum(corner[key] for corner in CORNERS) / len(CORNERS) for key in ("lon", "lat")]
    degrees, minutes, seconds = re.search(r"meridiana (\d+)°(\d+)'([\d,]+)", text).groups()
    convergence = int(degrees) + int(minutes) / 60 + float(seconds.replace(",", ".")) / 3600
    assert convergence == pytest.approx(Proj(CRS).get_factors(*middle).meridian_convergence, rel=0, abs=2e-5)
    assert "projeto" not in printed(files["planta.pdf"])  # the new corners are nothing to the whole


def test_a_neighbour_that_passes_the_first_vertex_is_one_stretch(farm):
    farm.call("PATCH", "parcels", {"sides": [{"start": "V2", "end": "V4", "neighbour": "Norte"}]}, name=NAME)
    files = files_of(farm)
    assert "ABCD-M-0002 – ABCD-M-0004 Norte" in printed(files["planta.pdf"])
    assert re.search(r"ABCD-M-0002ABCD-M-0004[\d.,]+LA1, cercaNorte", text_of(files["memorial.odt"]))
    listed = re.findall(r"ABCD-M-000(\d)", text_of(files["declaração 01 Norte.odt"]))
    assert listed == [*"23344"]


def test_water_signs_nothing_until_it_has_a_holder(farm):
    report = papers(farm).report
    assert not any("Arroio" in name for name in report["files"])
    (note,) = [said for said in report["parcels"][0]["notes"] if said.code == "papers.nobody_signs"]
    assert note.params["names"] == ["Arroio Cadena"]
    farm.call("PATCH", "parcels", {"sides": [{"start": "V5", "end": "V1", "owner": "Município"}]}, name=NAME)
    assert "declaração 02 Município.odt" in papers(farm).report["files"]


def test_the_memorial_keeps_incras_code_apart_from_the_councils(farm):
    change_firm(FirmChanges(surveyor="Exemplo", credential="CREA 1", incra_code="WXYZ"))
    assert "NomeExemplo · CREA 1Código de credenciamentoWXYZ" in text_of(files_of(farm)["memorial.odt"])


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"first_code": "ABCD-M-1x"}, "not_a_first_code"),
        ({"corners": [{"name": "V1", "method": "PT55"}]}, "not_a_method"),
        ({"tax_number": "123.456.798-09"}, "not_a_tax_number"),
        ({"tax_number": "1234567890"}, "not_a_tax_number"),
        ({"sides": [{"start": "V1", "end": "V2", "tax_number": "11.222.333/0001-82"}]}, "not_a_tax_number"),
        ({"cns": "09731"}, "not_a_cns"),
    ],
)
def test_a_slip_that_incra_would_refuse_is_refused_as_it_is_typed(farm, changes, code):
    assert farm.call("PATCH", "parcels", changes, 422, name=NAME)["code"] == f"holdings.{code}"


def test_numbers_are_judged_once_incras_checks_are_asked_for_and_a_remark_never(farm):
    farm.call("PATCH", "parcels", {"tax_number": "123.456.789-09 e 111.444.777-35", "cns": "a informar"}, name=NAME)
    farm.call("PATCH", "parcels", {"incra": False, "tax_number": "123"}, name=NAME)
    assert farm.call("PATCH", "parcels", {"incra": True}, 422, name=NAME)["code"] == "holdings.not_a_tax_number"


def test_a_dividing_line_has_the_wholes_title_beyond_it_and_is_pending_until_it_has_a_kind(farm):
    divide(farm, NAME, parts=2, parallel_to="V6,V1")
    first, second = parcels(farm)[NAME]["parts"]
    (line,) = [side for side in parcels(farm)[first]["sides"] if side["neighbour"] == second]
    assert (line["registration"], line["cns"]) == ("4.321", "097311")

    def lacking(check):
        return [row["vertex"] for row in papers(farm, second).report["parcels"][0]["findings"] if row["check"] == check]

    assert sorted(lacking("method")) == ["D1", "D2"] and len(lacking("boundary")) == 1
    farm.call(
        "PATCH", "parcels", {"sides": [{key: line[key] for key in ("start", "end")} | {"boundary": "LA6"}]}, name=first
    )
    assert not lacking("boundary")


def test_names_with_a_crews_prefix_serve_in_the_papers_and_their_file_names(open_desk):
    desk = open_desk("", crs=None, points=[p | {"name": f"north:10{p['name'][1]}"} for p in on_site(SQUARE)])
    sides = [{"start": "north:101", "end": "north:103", "neighbour": "a:b/c", "boundary": "LA2"}]
    desk.call("POST", "parcels", {"name": "north:lot", "points": "north:101-north:104", "sides": sides})
    divide(desk, "north:lot", parts=2, parallel_to="north:101,north:102")
    files = files_of(desk, "north:lot", with_parts=True)
    assert "01 north_lot (part 1)/declaration 01 a_b_c.odt" in files and not any(":" in name for name in files)
    assert "north:101 – north:103 a:b/c" in printed(files["plan.pdf"]) and b"north:104" in files["division.dxf"]
    assert "adjoins a:b/c, along a wall. It runs on azimuth 90°00'00\" for 100.00 m to north:103" in text_of(
        files["description.odt"]
    )
