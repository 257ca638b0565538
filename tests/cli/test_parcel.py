import html
import json
import re

import pytest

from tests.support.daemon import csv_rows, run, write_config
from tests.support.data import ROOT
from tests.support.desk import desks, point
from tests.support.parcels import (
    CHAIN,
    CRS,
    FARM,
    RING,
    SQUARE,
    local_area,
    on_earth,
    on_site,
    refusal,
    report,
    write_list,
)
from tests.support.printed import pattern, says, worded

SIRGAS = ("--crs", "EPSG:4674")
HEADER = "QRCODE;CODIGO;METODO_POSICIONAMENTO;TIPO_VERTICE;SIGMA_X;SIGMA_Y;SIGMA_Z;LADO;INDICE;X;Y;Z;GEOMETRIA_WKT;\n"
CODED = [vertex | {"name": f"ABCD-M-{n:04}"} for n, vertex in enumerate(RING["vertices"], 1)]


@pytest.fixture
def desk(tmp_path):
    yield from desks(tmp_path)


def sigef_lines(points, side="EXTERNO", sigma="0,02"):
    return [
        f"q;{p['name']};PT5;M;{sigma};{sigma};0,05;{side};{n};;;{p['h']};POINT ({p['lon']} {p['lat']});\n"
        for n, p in enumerate(points, 1)
    ]


def download(folder, lines):
    (folder / "vertices.csv").write_text(HEADER + "".join(lines))
    return folder / "vertices.csv"


@pytest.mark.parametrize("case", [CHAIN, RING], ids=["A", "B"])
@pytest.mark.parametrize("kind", ["list", "download"])
def test_sigefs_own_figures_are_matched(tmp_path, case, kind):
    file = download(tmp_path, sigef_lines(case["vertices"]))
    if kind == "list":
        file = write_list(tmp_path, case["vertices"])
    config = write_config(tmp_path, {"crs": "EPSG:4674"})
    found, limits = report("parcel", file, "--config", config, *["--open"] * (not case["closed"])), case["tolerance"]
    assert [(side["from"], side["to"]) for side in found["sides"]] == [(s["from"], s["to"]) for s in case["sides"]]
    for key in ("length", "azimuth"):
        official = [side[key] for side in case["sides"]]
        assert [side[key] for side in found["sides"]] == pytest.approx(official, rel=0, abs=limits[key])
    for key in ("area", "perimeter"):
        assert found.get(key) == (pytest.approx(case[key], rel=0, abs=limits[key]) if case["closed"] else None)


@pytest.mark.parametrize("origin", [(-29.72, -53.7, 800), (64.8, -147.7, 3000), (-16.8, 179.995, 30)])
def test_the_area_is_that_of_the_local_system(tmp_path, origin):
    ring = on_earth(FARM, origin)
    found = report("parcel", write_list(tmp_path, ring), "--crs", "EPSG:4019")
    assert found["area"] == pytest.approx(local_area(ring), rel=0, abs=0.001)
    assert (found["solution"], found["warnings"], "findings" in found) == ("given", [], False)


@pytest.mark.parametrize("closing_name", ["V1", "V7"])
def test_a_closing_vertex_is_not_counted_twice(tmp_path, closing_name):
    ring = on_earth(FARM)
    found = report("parcel", write_list(tmp_path, [*ring, ring[0] | {"name": closing_name}]), *SIRGAS)
    assert found["area"] == pytest.approx(local_area(ring), rel=0, abs=0.001)
    assert len(found["sides"]) == 6


def test_site_coordinates_give_plane_figures_and_need_no_heights(tmp_path):
    file = write_list(tmp_path, on_site([(5000, 1000), (5000, 1400), (5300, 1000)]))
    found = report("parcel", file)
    assert (found["area"], found["perimeter"]) == pytest.approx((60_000, 1200), rel=0, abs=1e-6)
    assert (found["system"], found["warnings"]) == ("site", [])
    assert [row["length"] for row in csv_rows(run("parcel", file, "--format", "csv").stdout)][1] == "500.0000"
    assert re.search(
        r"V2 +V3 +500.000 m +143°07'48\"", run("parcel", "-", "--format", "table", input=file.read_text()).stdout
    )
    assert "SIRGAS2000" in refusal("parcel", file, "--memorial", tmp_path / "m.html")


def test_map_coordinates_without_a_crs_are_pointed_out(tmp_path):
    file = write_list(tmp_path, on_site([(237_000 + east, 6_709_000 + north) for east, north in SQUARE]))
    assert says(run("parcel", file).stderr, "parcels.like_a_map_grid", crs="`crs`")


def test_no_height_is_made_up_silently(tmp_path):
    ring = [vertex | {"h": 800.0} for vertex in on_earth(FARM)]
    bare = [{key: vertex[key] for key in ("name", "lat", "lon")} for vertex in ring]
    assert "--mean-height" in refusal("parcel", write_list(tmp_path, bare), *SIRGAS)
    for points, options, warning in [
        (bare, ["--mean-height", "800"], "800.00 m, as given"),
        ([bare[0], *ring[1:]], [], "No height for V1: computed with 800.00 m, the mean of the others"),
        ([vertex | {"elevation": 800} for vertex in bare], [], "Elevations stand in"),
    ]:
        rows = tmp_path / "rows.tsv"
        found = report("parcel", write_list(tmp_path, points), *SIRGAS, *options, "--sigef-rows", rows)
        assert found["area"] == pytest.approx(local_area(ring), rel=0, abs=0.001)
        assert warning in found["warnings"][0]
        assert "h" not in found["vertices"][0]
        assert re.search("^V1\t.* S\t\t\t", rows.read_text("utf-8-sig"), re.MULTILINE)


def test_a_geoid_turns_elevations_into_heights(tmp_path):
    ring = on_earth(FARM)
    levelled = [{"name": v["name"], "lat": v["lat"], "lon": v["lon"], "elevation": v["h"] - 30} for v in ring]
    config = write_config(tmp_path, {"crs": CRS, "geoid": 30})
    found = report("parcel", write_list(tmp_path, levelled), "--config", config)
    assert (found["area"], found["warnings"]) == (pytest.approx(local_area(ring), rel=0, abs=0.001), [])


def test_a_height_far_from_its_neighbours_is_pointed_out(tmp_path):
    ring = on_earth([(east, north, 200 * (n == 2)) for n, (east, north) in enumerate(SQUARE)])
    assert says(
        run("parcel", write_list(tmp_path, ring), *SIRGAS).stderr, "parcels.spike_above", name="V3", step="200 m"
    )


@pytest.mark.parametrize(
    ("corners", "why"),
    [
        ([(0, 0), (100, 100), (0, 100), (100, 0)], pattern("parcels.side_crosses", one="V1–V2", other="V3–V4")),
        (
            [(0, 0), (0, 100), (50, 0), (100, 100), (100, 0)],
            pattern("parcels.touches_itself", one="V2–V3", other="V3–V4", side="V5–V1"),
        ),
        ([(0, 0), (0, 100), (0, 50), (100, 0)], pattern("parcels.touches_itself", side="V1–V2")),
        ([(0, 0), (10, 10), (30, 30)], pattern("parcels.touches_itself")),
        ([(0, 0), (0, 100), (0, 100), (100, 0)], pattern("parcels.same_place", first="V2", second="V3")),
        ([(0, 0), (0, 100)], pattern("parcels.too_few")),
        ([(0, 0), (0, 100), (0, 0)], pattern("parcels.too_few")),
        ([(0, 0), (0, 100), (100, 1_000_000), (100, 0)], "V3 is"),
    ],
)
def test_what_is_no_ring_is_refused(tmp_path, corners, why):
    assert re.search(why, refusal("parcel", write_list(tmp_path, on_site(corners))))


def test_a_drawing_is_a_parcel_only_if_it_has_one_outline(tmp_path):
    file, hole = tmp_path / "lot.geojson", [(40, 40), (60, 40), (50, 60), (40, 40)]
    file.write_text(json.dumps({"type": "Polygon", "coordinates": [[*SQUARE, SQUARE[0]]]}))
    assert report("parcel", file, "--xy", "east-north")["area"] == pytest.approx(10_000, rel=0, abs=1e-6)
    file.write_text(json.dumps({"type": "Polygon", "coordinates": [[*SQUARE, SQUARE[0]], hole]}))
    assert says(refusal("parcel", file, "--xy", "east-north"), "parcels.several_outlines")


def test_a_download_needs_no_job_file_and_loses_its_inner_rings(tmp_path):
    outer = on_earth(FARM)
    holes = [on_earth([(x, 100, 0), (x, 200, 0), (x + 80, 100, 0)], prefix=f"H{x}-") for x in (200, 400)]
    lines = [
        *sigef_lines(outer)[::-1],
        *(line for hole in holes for line in sigef_lines(hole, "INTERNO")),
    ]
    file = download(tmp_path, lines)
    found = report("parcel", file, "--sigef-rows", tmp_path / "r.tsv", "--memorial", tmp_path / "m.html")
    assert found["area"] == pytest.approx(local_area(outer) - 8000, rel=0, abs=0.01)
    assert [vertex["name"] for vertex in found["vertices"]] == [vertex["name"] for vertex in outer]
    assert (tmp_path / "r.tsv").read_text("utf-8").count("\n\n") == 2
    assert "Perímetro interno 2, excluído da área (0,4000 ha)" in (tmp_path / "m.html").read_text("utf-8")
    assert says(refusal("divide", file, "--parts", 2, "--azimuth", 0), "divisions.not_one_ring")
    outside = on_earth([(-500, 0, 0), (-500, 90, 0), (-400, 0, 0)], prefix="X")
    assert says(
        refusal("parcel", download(tmp_path, lines + sigef_lines(outside, "INTERNO"))), "parcels.inner_ring_outside"
    )


def test_a_download_with_a_row_lost_or_a_second_parcel_is_refused(tmp_path):
    lines = sigef_lines(CODED)
    assert says(refusal("parcel", download(tmp_path, lines[:2] + lines[3:])), "sigef.missing_index", index=3)
    assert says(refusal("parcel", download(tmp_path, lines + sigef_lines(on_earth(FARM)))), "sigef.two_parcels", line=6)


def findings(*arguments):
    return [(finding["vertex"], finding["code"]) for finding in report("parcel", *arguments)["findings"]]


def test_codes_and_methods_are_checked(tmp_path):
    names = ["ABCD-M-0001", "A1B-O-X12", "ABCD-V-0003", "fence", "5", "6"]
    ring = [vertex | {"name": name, "sigma": 0.1} for vertex, name in zip(on_earth(FARM), names, strict=True)]
    ring[4]["code"] = ring[5]["code"] = "ABCD-P-0009"
    said = [{"method": "pt5"}, {"names": "ABCD-M-0001", "method": "PT0", "boundary": "LN7"}]
    file, details = write_list(tmp_path, ring), write_config(tmp_path, {"vertices": said}, "details.yaml")
    found = findings(file, *SIRGAS, "--details", details)
    assert [name for name, _ in found] == ["ABCD-M-0001", "ABCD-M-0001", "ABCD-V-0003", "fence", "5", "6"]
    assert found[2][1] == "incra.wrong_method"
    assert says(refusal("parcel", file, *SIRGAS, "--details", details, "--strict"), "incra.findings", count=6)


@pytest.mark.parametrize(
    ("kind", "said", "limit"),
    [
        ("P", [], 0.5),
        ("P", [{"boundary": "LN1"}], 3.0),
        ("P", [{"boundary": "LN1"}, {"names": "ABCD-P-4", "boundary": "LA1"}], 0.5),
        ("P", [{"boundary": "LN1", "inaccessible": True}], 7.5),
        ("M", [{"boundary": "LN1", "method": "PT5"}], 0.5),
        ("M", [{"boundary": "LN1", "method": "PG1"}], 3.0),
    ],
)
def test_precision_is_held_to_the_limit_of_the_boundary(tmp_path, kind, said, limit):
    details = write_config(tmp_path, {"vertices": said}, "details.yaml")
    for factor, over in ((1, []), (1.01, [f"ABCD-{kind}-1"])):
        ring = [v | {"name": f"ABCD-{kind}-{n}", "sigma_east": 0.1, "sigma_north": 0.1} for n, v in enumerate(CODED, 1)]
        ring[0] |= {"sigma_east": 0.6 * limit * factor, "sigma_north": 0.8 * limit}
        assert [name for name, _ in findings(write_list(tmp_path, ring), *SIRGAS, "--details", details)] == over


def test_a_sigma_of_zero_is_not_a_perfect_vertex(tmp_path):
    assert findings(download(tmp_path, sigef_lines(CODED, sigma="0,0")))[0][1] == "incra.no_sigmas"


def test_the_manuals_details_file_is_read(tmp_path):
    details = tmp_path / "details.yaml"
    page = (ROOT / "docs/reference/parcels.md").read_text("utf-8")
    details.write_text(re.search("```yaml\n(.*?)```", page, re.S)[1], "utf-8")
    ring = [vertex | {"name": str(number)} for number, vertex in enumerate(CODED, 101)]
    vertices = report("parcel", write_list(tmp_path, ring), *SIRGAS, "--details", details)["vertices"]
    assert [vertex["boundary"] for vertex in vertices] == ["LA1", "LN1", "LN1", "LA1"]
    assert (vertices[0]["code"], vertices[0]["registration"], "cns" in vertices[1]) == ("ABCD-M-0001", "678", False)


def test_a_mistake_in_the_details_is_shown_at_its_line(tmp_path):
    file, details = write_list(tmp_path, CODED), tmp_path / "details.yaml"
    details.write_text("owner: Ana\nvertices:\n  - {names: V9, boundary: LA1}\n")
    told = refusal("parcel", file, *SIRGAS, "--details", details)
    assert says(told, "files.line", line=3) and says(told, "parcels.details_unknown_vertex", name="V9")
    details.write_text("ownr: Ana\n")
    assert says(refusal("parcel", file, *SIRGAS, "--details", details), "requests.did_you_mean", key="`owner`")


def test_rows_run_clockwise_from_the_north_and_keep_their_neighbours(tmp_path):
    sides, rows = tmp_path / "sides.csv", tmp_path / "rows.tsv"
    sides.write_text(
        "QRCODE;DO_VERTICE;AO_VERTICE;TIPO;CONFRONTANTE_DESC;GEOMETRIA_WKT;\n"
        "q;ABCD-M-0001;ABCD-M-0002;LA1;João;LINESTRING (0 0, 1 1);\n"
        "q;ABCD-M-0004;ABCD-M-0001;LN1;=1+1;LINESTRING (0 0, 1 1);\n",
        "utf-8",
    )
    file = download(tmp_path, sigef_lines([CODED[n] for n in (2, 1, 0, 3)], sigma="0,003"))
    run("parcel", file, "--sides", sides, "--sigef-rows", rows)
    cells = [line.split("\t") for line in rows.read_text("utf-8-sig").splitlines()]
    place = ["35 16 44,689 W", "0,01", "7 49 13,173 S", "0,01", "3,30", "0,05"]
    assert cells[0] == ["ABCD-M-0001", *place, "PT5", "LA1", "", "", "João"]
    assert [(row[0][-1], row[8], row[11]) for row in cells[1:]] == [("2", "", ""), ("3", "", ""), ("4", "LN1", "'=1+1")]
    assert says(refusal("parcel", file, "--sides", file), "sigef.other_sides")


def test_the_memorial_is_a_draft_with_the_official_azimuths(tmp_path):
    said = {"owner": "<b>Zé & Cia", "vertices": [{"boundary": "LA1", "neighbour": "Ana", "registration": "012"}]}
    details, memorial = write_config(tmp_path, said, "details.yaml"), tmp_path / "m.html"
    run("parcel", write_list(tmp_path, CODED), *SIRGAS, "--details", details, "--memorial", memorial)
    markup = memorial.read_text("utf-8")
    text = html.unescape(re.sub("<[^>]+>", "", markup))
    assert text.count("confrontando com") == 1
    assert re.findall(r"(\S+) e \S+ m até", text) == ["154°15'", "291°12'", "358°24'", "72°36'"]
    assert """ABCD-M-0001, de longitude -35°16'44,689", latitude -7°49'13,173" e altitude 3,30 m""" in text
    for words in (
        "Minuta sem valor de certificação",
        "<b>Zé & Cia",
        "por cerca, confrontando com Ana (matrícula 012)",
        "Precisão posicional não comprovada ou fora do limite: todos os vértices",
    ):
        assert words in text
    assert markup.count("<polygon") == 1


def test_a_report_is_never_written_over_a_list(tmp_path):
    file = write_list(tmp_path, CODED)
    for option in ("--to", "--memorial", "--sigef-rows"):
        assert says(refusal("parcel", file, *SIRGAS, option, file), "sheets.wrong_ending")
    tabs = write_list(tmp_path, CODED, "ring.tsv")
    assert says(refusal("parcel", tabs, *SIRGAS, "--sigef-rows", tabs), "sheets.writes_over_input")
    run("parcel", file, *SIRGAS, "--to", tmp_path / "plan.svg")
    assert (tmp_path / "plan.svg").read_text("utf-8").startswith("<svg")


def test_a_jobs_points_bring_their_sigmas_and_flags(desk):
    job = desk(accuracy={"angle_arcsec": 5})
    job.set_up("A", "B")
    job.shoot("B", "P1", "P2", "P3")
    found = report("parcel", job.job, "--points", "A,P1-P3")
    assert found["area"] == pytest.approx(local_area([point(n) for n in ("A", "P1", "P2", "P3")]), rel=0, abs=0.1)
    assert found["solution"] == "measured"
    assert found["vertices"][1]["sigma_east"] == pytest.approx(job.point("P1")["sigma_east"])
    assert any(finding["code"] == "incra.control_without_sigma" for finding in found["findings"])
    job.call("PATCH", "points/B", {"lat": point("T1")["lat"], "lon": point("T1")["lon"]})
    assert f"{worded('terms.backsight_disagrees')}: P1, P2, P3" in run("parcel", job.job, "--points", "A,P1-P3").stderr
    assert "--points" in refusal("parcel", job.job)
    assert says(refusal("parcel", job.job, "--points", "P1-P4"), "points.no_such", name="P4")
    assert says(refusal("parcel", job.job, "--points", "A,P1,P2,P1,P3"), "parcels.repeated_vertex", names="P1")
