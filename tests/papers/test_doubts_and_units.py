"""Papers with a flagged vertex, and papers of a job in feet."""

import io

import pypdf

from tests.papers.farm import papers, text_of, unpacked
from tests.support.parcels import SQUARE, on_site


def test_a_flagged_vertex_is_told_and_printed_on_every_paper(open_desk):
    desk = open_desk()
    desk.set_up("A", "B")
    desk.shoot("B", "P1", "P2", "P3", "F")
    desk.call("PATCH", "shots/5", {"name": "P2"})  # now shot in two places
    sides = [{"start": "P1", "end": "P1", "neighbour": "Road"}]
    desk.call("POST", "parcels", {"name": "Lot", "points": "P1,P2,P3", "sides": sides})
    outcome = papers(desk, "Lot")
    (warning,) = [each for each in outcome.report["parcels"][0]["warnings"] if "P2" in each]
    files = unpacked(outcome.document("papers.zip"))
    assert [warning in text_of(file) for name, file in files.items() if name.endswith(".odt")] == [True, True]
    plan = " ".join(pypdf.PdfReader(io.BytesIO(files["plan.pdf"])).pages[0].extract_text().split())
    assert "check before signing" in plan and warning in plan
    assert b"check before signing" in files["plan.dxf"]


def test_a_job_in_feet_has_its_papers_in_feet(open_desk):
    desk = open_desk("", crs=None, points=on_site(SQUARE), units={"length": "feet"})
    desk.call("POST", "parcels", {"name": "Lot", "points": "V1-V4"})
    files = unpacked(papers(desk, "Lot").document("papers.zip"))
    side = f"{100 / 0.3048:.2f} ft"
    assert side in text_of(files["description.odt"])
    assert side in pypdf.PdfReader(io.BytesIO(files["plan.pdf"])).pages[0].extract_text()
