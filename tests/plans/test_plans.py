"""Plans, measured on the PDF and the DXF that are written, against PROJ."""

import io
import json
import math
import re
from base64 import b64encode
from itertools import combinations, pairwise

import ezdxf
import numpy as np
import pypdf
import pytest
import shapely
from PIL import Image
from pyproj import Proj

from collector.messages import Audience, addressing
from collector.office.parcel_source import open_job
from collector.office.plan import draw_job_plan
from collector.office.plan_request import PlanRequest
from tests.linework.site import place
from tests.papers.farm import NAME, keep_farm
from tests.plans.sites import LOT, urban_lot
from tests.support.daemon import run
from tests.support.desk import CRS, WORLD, point


def drawn(desk, language="en", **request):
    with addressing(Audience(language)):
        return draw_job_plan(open_job(desk.job), PlanRequest(**request))


def pages(outcome):
    return pypdf.PdfReader(io.BytesIO(outcome.document("plan.pdf"))).pages


def text_of(page):
    return " ".join(page.extract_text().split())


def drawing(outcome):
    return ezdxf.read(io.StringIO(outcome.document("plan.dxf").decode("cp1252")))


def paths(page, width):
    """The lines of that width on a page, in millimetres of paper."""
    found, unit, pen = [], 25.4 / 72, None
    for values, operator in page.get_contents().operations:
        if operator == b"cm" and not found and not values[1]:
            unit *= float(values[0])
        pen = float(values[0]) if operator == b"w" else pen
        if operator == b"m":
            found.append((pen, []))
        if operator in (b"m", b"l"):
            found[-1][1].append((float(values[0]) * unit, float(values[1]) * unit))
    return [places for pen, places in found if pen == width]


@pytest.fixture
def lot(open_desk):
    return urban_lot(open_desk)


def test_lengths_on_paper_are_the_grids_and_those_written_are_the_grounds(lot):
    outcome = drawn(lot, ring="2-6", paper="A4", scale="1:250")
    (page,) = pages(outcome)[:1]
    assert [float(side) * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx([297, 210], abs=0.01)
    corners = [WORLD.grid(place(*corner)) for corner in LOT]
    true = sorted(math.dist(*pair) * 1000 / 250 for pair in pairwise([*corners, corners[0]]))
    ring = next(path for path in paths(page, 0.5) if len(path) == 6)
    assert sorted(math.dist(*pair) for pair in pairwise(ring)) == pytest.approx(true, abs=0.005)

    text = " ".join(map(text_of, pages(outcome)))
    assert all(f"{math.dist(*pair):.2f} m" in text for pair in pairwise([*LOT, LOT[0]]))
    area = float(re.search(r"([\d.,]+) m²", text)[1].replace(",", ""))
    assert area == pytest.approx(shapely.Polygon(LOT).area, abs=0.02)  # on the grid it is 0.9 m² more
    middle = WORLD.position(place(*np.mean(LOT, axis=0)))
    factors = Proj(CRS).get_factors(middle.lon, middle.lat)
    assert float(re.search(r"Scale factor ([\d.]+)", text)[1]) == pytest.approx(factors.meridional_scale, abs=2e-8)
    degrees, minutes, seconds = map(float, re.search(r"convergence (\d+)°(\d+)'([\d.]+)", text).groups())
    assert degrees + minutes / 60 + seconds / 3600 == pytest.approx(factors.meridian_convergence, abs=2e-5)
    assert all(words in text for words in ("51°00'00", "SIRGAS 2000", "on the ground", "grid north"))


def test_the_dxf_has_the_sheet_at_true_coordinates_and_no_two_labels_touch(lot):
    outcome = drawn(lot, contours=0.25, far_control=False, paper="A4")
    assert outcome.report["scale"] == 500 and outcome.report["sheets"] == 1
    space = drawing(outcome).modelspace()
    wall = next(line for line in space.query("LWPOLYLINE") if len(line) == 6 and "CONTOUR" not in line.dxf.layer)
    true = [WORLD.grid(place(*corner)) for corner in LOT]
    assert np.array(list(wall.vertices()))[:5] == pytest.approx(np.array(true), abs=0.001)
    assert space.query('LWPOLYLINE[layer=="CONTOUR-INDEX"]') and "Scale 1:500" in [
        t.dxf.text for t in space.query("TEXT")
    ]

    boxes = []
    for text in space.query("TEXT"):
        if text.dxf.layer.endswith(("-NAME", "-HEIGHT")):
            (x, y, _), high = text.dxf.insert, text.dxf.height
            wide = 0.75 * high * len(text.dxf.text.replace(".", ""))  # a digit is 0.8 of a capital's height
            left = x - wide * text.dxf.halign / 2
            boxes.append(shapely.box(left, y, left + wide, y + high))
    assert len(boxes) > 60 and not any(one.intersects(other) for one, other in combinations(boxes, 2))


def test_a_large_scale_takes_numbered_sheets_and_a_long_table_goes_on(open_desk):
    ring = [WORLD.toward("A", math.tau * n / 90, 400, 100.0) for n in range(90)]
    desk = open_desk(points=[{"name": f"V{n + 1}", **at._asdict()} for n, at in enumerate(ring)])
    outcome = drawn(desk, ring="V1-V90", scale=2000)
    texts = [text_of(page) for page in pages(outcome)]
    assert (len(outcome.report["maps"]), len(texts)) == (4, 5)
    assert all(f"{number} of 5" in text for number, text in enumerate(texts, 1))
    assert all(f"V{n} V{n % 90 + 1} " in texts[0] + texts[4] for n in range(1, 91))
    assert drawing(outcome).layout_names_in_taborder() == ["Model", *"12345"]
    refusal = desk.call("POST", "office/plan", {"scale": 10, "ring": "V1-V90"}, 422)
    assert refusal["code"] == "plotting.too_many_sheets"


def test_doubts_are_told_and_printed_and_names_stay_text(open_desk):
    names = ["=A1", "<b>", "Łąka\\P", "Зелёная", "北"]
    points = [point(at) | {"name": name} for name, at in zip(names, ["A", "P1", "P2", "P3", "F"], strict=True)]
    desk = open_desk(points=[points[0] | {"flags": ["unverified"]}, *points[1:]], units={"length": "feet"})
    outcome = drawn(desk, "pt")
    assert [said.code for said in outcome.report["warnings"]] == ["plotting.points_flagged"]
    assert [(said.code, said.params["letters"]) for said in outcome.report["notes"]] == [
        ("plotting.lacking_letters", ["北"])
    ]
    text = text_of(pages(outcome)[0])
    assert all(words in text for words in (*names[:4], "confira antes de assinar", " ft", "328,08"))
    assert outcome.report["scale"] % 12 == 0
    assert b"&lt;b&gt;" in outcome.document("preview.html") and b"<b>" not in outcome.document("preview.html")
    written = [entity.plain_text() for entity in drawing(outcome).modelspace().query("TEXT MTEXT")]
    assert {*names} <= {ezdxf.decode_dxf_unicode(text) for text in written}


def test_a_kept_parcel_is_drawn_with_its_codes_and_neighbours(open_desk):
    desk = open_desk()
    keep_farm(desk)
    text = text_of(pages(drawn(desk, "pt", parcel=NAME))[0])
    assert all(words in text for words in (NAME, "ABCD-M-0001", "Arroio Cadena"))


def test_chosen_points_bring_only_their_stretch_of_a_line(lot):
    space = drawing(drawn(lot, points="2-4,6")).modelspace()
    layer = next(line["layer"] for line in lot.get("lines") if line["points"][0] == "2")
    assert sorted(len(line) for line in space.query(f'LWPOLYLINE[layer=="{layer}"]')) == [2, 3]


def test_the_firm_is_kept_for_other_jobs(open_desk, tmp_path):
    first, second, logo = open_desk(), open_desk(), io.BytesIO()
    Image.new("RGB", (2000, 500), "blue").save(logo, "JPEG")
    first.call("PATCH", "firm", {"name": "Example Surveys", "logo": {"base64": b64encode(logo.getvalue()).decode()}})
    assert first.call("PATCH", "firm", {"logo": {"text": "no picture"}}, 422)["code"] == "plotting.not_a_logo"
    said = run("plan", second.job, "--to", tmp_path / "plan.pdf", "--credential", "LS 123", "--format", "json")
    assert json.loads(said.stdout)["paper"] == "A3"
    page = pypdf.PdfReader(tmp_path / "plan.pdf").pages[0]
    assert "Example Surveys" in text_of(page) and "LS 123" in text_of(page)
    assert page.images[0].image.size == (700, 175)


def layers(outcome, kind="*"):
    return {entity.dxf.layer for entity in drawing(outcome).modelspace().query(kind)}


def test_a_list_that_was_brought_in_is_drawn_by_its_codes(open_desk):
    given = [("ARV", 0, 0), ("TN", 0, 20), ("MARCO", 20, 20), ("", 20, 0)]
    points = [{"name": f"P{n}", "code": code, "east": x, "north": y} for n, (code, x, y) in enumerate(given)]
    space = drawing(drawn(open_desk("", crs=None, codes="starter-pt", points=points))).modelspace()
    named = {text.dxf.text: text.dxf.layer for text in space.query("TEXT")}
    assert [named[f"P{n}"] for n in range(4)] == ["ARVORE-NAME", "POINTS-NAME", "CONTROL-NAME", "CONTROL-NAME"]


def test_a_boundary_plan_has_no_designs_and_no_doubts_from_beyond_its_sheet(lot):
    lot.call("POST", "points", {"name": "TO-STAKE", "role": "design", **place(0, 20)._asdict()})
    lot.call("POST", "points", {"name": "FAR", "flags": ["unverified"], **place(900, 20)._asdict()})
    whole, parcel, bare = drawn(lot), drawn(lot, ring="2-6"), drawn(lot, ring="2-6", names=False, heights=False)
    assert "DESIGN" in layers(whole) and whole.report["warnings"][0].params["names"] == ["FAR"]
    assert "DESIGN" not in layers(parcel) and "POINTS" in layers(parcel) and not parcel.report["warnings"]
    assert "POINTS" not in layers(bare) and "ARVORE" in layers(bare)


@pytest.mark.parametrize("paper", ["A4", "A2", "A0"])
def test_the_scale_bar_is_true_however_large_the_lettering(lot, paper):
    space = drawing(drawn(lot, ring="2-6", paper=paper)).modelspace()
    texts = list(space.query('TEXT[layer=="SHEET"]'))
    zero, end = next(pair for pair in pairwise(texts) if pair[0].dxf.text == "0")
    assert end.dxf.insert.x - zero.dxf.insert.x == pytest.approx(float(end.dxf.text.split()[0]), rel=0, abs=1e-4)


def test_the_neighbour_of_a_short_side_is_named_outside_it(open_desk):
    corners = [(0, 0), (0, 40), (1000, 600), (1000, 0)]
    desk = open_desk(
        "", crs=None, points=[{"name": f"V{n}", "east": x, "north": y} for n, (x, y) in enumerate(corners)]
    )
    sides = [{"start": "V0", "end": "V1", "neighbour": "A neighbour with a long name"}]
    desk.call("POST", "parcels", {"name": "Lot", "points": "V0-V3", "sides": sides})
    (label,) = drawing(drawn(desk, parcel="Lot", scale=7500)).modelspace().query('TEXT[layer=="NEIGHBOURS"]')
    assert label.dxf.insert.x < 0 and -20 < label.dxf.insert.y < 60
