"""The papers as LibreOffice reads them, and the models that are refused."""

import io
import re
import shutil
import subprocess
import zipfile

import pytest

from collector.errors import UserError
from collector.office.sigef_model import keep_model, model_path
from tests.papers.farm import CORNERS, NAME, model, papers, text_of, unpacked
from tests.support.daemon import run
from tests.support.data import missing
from tests.support.message_ids import raises_with
from tests.support.parcels import local_area


def degrees(text):
    whole, minutes, seconds, side = text.replace(",", ".").split()
    return (int(whole) + int(minutes) / 60 + float(seconds) / 3600) * (-1 if side in "SW" else 1)


def test_libreoffice_reads_the_memorial_a_declaration_and_the_sheet(farm, tmp_path):
    if not shutil.which("soffice"):
        missing("LibreOffice is not installed: apt-get install libreoffice-writer libreoffice-calc")
    farm.call("PATCH", "parcels", {"owner": "=A1", "tax_number": "11222333000181"}, name=NAME)
    run("papers", farm.job, "--parcel", NAME, "--model", model(), "--to", tmp_path / "papers.zip")
    files = unpacked((tmp_path / "papers.zip").read_bytes())
    wanted = {"memorial.odt": "memorial.odt", "declaração 01 _b_.odt": "declaration.odt", "sigef.ods": "sigef.ods"}
    for name, saved in wanted.items():
        (tmp_path / saved).write_bytes(files[name])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "html", *wanted.values()]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=240)

    def shown(name):
        return " ".join((tmp_path / name).read_text("utf-8").split())

    def cells(row):
        return [re.sub("<.*?>", "", cell).strip() for cell in re.findall("<td.*?>(.*?)</td>", row)]

    hectares = f"{local_area(CORNERS) / 10_000:.4f} ha".replace(".", ",")
    assert hectares in shown("memorial.html")
    assert all("=A1 – &lt;b&gt;" in shown(name) for name in ("memorial.html", "sigef.html"))
    assert ["Proprietário(a)", "&lt;b&gt;"] in map(cells, shown("declaration.html").split("<tr"))
    rows = list(map(cells, shown("sigef.html").split("<tr")))
    for pair in (
        ["Tipo pessoa:", "Jurídica"],
        ["Nome:", "=A1"],
        ["CPF:", "11.222.333/0001-81"],
        ["Código do cartório (CNS):", "09.731-1"],
        ["Matrícula:", "4.321"],
        ["Santa Maria-RS", "Santa Maria-RS"],
        ["Tipo de Coordenada:", "Geográfica", "Meridiano Central (°):", "-51", "Hemisfério:", "Sul"],
    ):
        assert pair in [row[: len(pair)] for row in rows]
    first = next(place for place, row in enumerate(rows) if row[:2] == ["Vértice", "E/Long"]) + 1
    for row, number in zip(rows[first:], (3, 4, 5, 6, 1, 2), strict=False):  # clockwise from the north
        true = CORNERS[number - 1]
        assert (row[0], row[2], row[7]) == (f"ABCD-M-000{number}", "0,03", "PG2")
        assert (degrees(row[1]), degrees(row[3])) == pytest.approx((true["lon"], true["lat"]), rel=0, abs=1.4e-7)
        assert float(row[5].replace(",", ".")) == pytest.approx(true["h"], rel=0, abs=0.0051)
    assert rows[first][8:12] == ["LA1", "12.345-6", "", "=A1 – &lt;b&gt;"]

    blank, filled = unpacked(model().read_bytes()), unpacked(files["sigef.ods"])
    assert list(filled) == list(blank) and [name for name in blank if blank[name] != filled[name]] == ["content.xml"]
    with raises_with(UserError, "papers.model_filled"):
        keep_model("filled.ods", files["sigef.ods"])


@pytest.mark.parametrize(
    ("old", "new", "code", "values"),
    [
        (b">Sigma lat<", b">Sigma N<", "papers.model_heading", {"cell": "E11", "found": "Sigma N"}),
        (b'name="perimetro_1"', b'name="Planilha1"', "papers.model_lacks_sheet", {}),
        (b"<office:body>", b"<office:body", "papers.not_a_model", {}),
    ],
)
def test_another_model_is_refused_by_name(old, new, code, values):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in unpacked(model().read_bytes()).items():
            archive.writestr(name, content.replace(old, new))
    with raises_with(UserError, code, file="other.ods", **values):
        keep_model("other.ods", file.getvalue())
    assert not model_path().exists()


def test_incras_checks_are_only_for_a_parcel_that_asks(farm):
    farm.call("PATCH", "parcels", {"corners": [{"name": "V2", "code": "X"}]}, name=NAME)
    report = papers(farm).report
    assert [(row["vertex"], row["check"]) for row in report["parcels"][0]["findings"]] == [("X", "code")]
    assert "sigef-COM-PENDENCIAS.tsv" in report["files"]
    farm.call("PATCH", "parcels", {"incra": False}, name=NAME)
    outcome = papers(farm)
    assert "findings" not in outcome.report["parcels"][0] and len(outcome.report["files"]) == 5
    text = text_of(unpacked(outcome.document("papers.zip"))["description.odt"])
    assert "INCRA" not in text and f"{local_area(CORNERS):,.2f}" in text
