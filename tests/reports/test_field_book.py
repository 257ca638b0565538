import re
from contextlib import closing

import pytest

from tests.support.desk import WORLD, Desk, point
from tests.support.exports import export, job_of
from tests.support.printed import pattern, says, worded


def text_of(html):
    return re.sub(r"\s+", " ", re.sub(r"<[^>]*>", " ", html))


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """A link traverse that is adjusted, a corrected height, a failed check and a stake, all in a job still open."""
    with closing(Desk(tmp_path_factory.mktemp("book") / "farm.job", "ABCD")) as desk:
        for station, backsight, *sights in (
            ("A", "B", "P1", "T1"),
            ("T1", "A", "T3"),
            ("T3", "T1", "C"),
            ("C", "T3", "D"),
        ):
            desk.set_up(station, backsight)
            desk.shoot(backsight, *sights)
        desk.call("PATCH", "shots/2", {"target_height": 2.15, "name": "<b>", "reason": "<i>wrong pole"})
        desk.call("PUT", "solution", {"solution": "compass"})
        desk.set_up("A", "B")
        desk.shoot("B")
        desk.call("POST", "points", point("P2", role="design") | {"h": WORLD.marks["P2"].h + 0.012})
        desk.call("PUT", "stakeout", {"target": "P2"})
        desk.shoot("P3", "P2")
        desk.call("POST", "stakeout/store", {})
        desk.call("DELETE", "stakeout")
        desk.shoot("B", says=1.5)
        desk.call("PATCH", "shots/3", {"code": "MISTAKE"})
        desk.call("POST", "undo", {})
        yield desk.job


@pytest.fixture(scope="module")
def book(job):
    return export(job, "book.html")[0].read_text("utf-8")


def section(book, title):
    return text_of(book.partition(f"<h2>{title}</h2>")[2].partition("<h2>")[0])


def test_the_book_needs_no_other_file_and_runs_nothing(book):
    assert not re.search(r"src=|href=|url\(|@import|<script|<b>|<i>", book)
    assert "&lt;b&gt;" in book.partition("<svg")[2].partition("</svg>")[0]


def test_the_first_page_names_the_solution_and_what_failed(book):
    first = text_of(book.partition("<figure>")[0])
    assert f"{worded('book.solution')} {worded('exports.by_compass_rule')}" in first
    assert says(first, "book.failed_checks", count=1)


def test_a_corrected_reading_shows_what_was_recorded(book):
    notes = f"{worded('book.sent_as', name='P1')}; {worded('book.height_recorded', height='1.600')}"
    assert re.search(rf"2 \S+ \S+ &lt;b&gt; .* 2\.150 {re.escape(notes)}", section(book, worded("book.setups")))
    corrections = section(book, "Corrections")
    assert f"{worded('terms.target_height')} 2.150 m" in corrections
    assert "&lt;i&gt;wrong pole" in corrections
    assert "code MISTAKE undone" in corrections


def test_checks_closures_and_stakes(book):
    outside, within = pattern("book.outside"), pattern("book.within")
    assert re.search(rf"B A .* \+0\.100 {outside}", section(book, worded("book.checks")))
    assert re.search(rf"A – T1 – T3 – C .* {within}", section(book, worded("book.closures")))
    assert re.search(rf"P2-staked P2 \S+ \S+ \+0\.012 \S+ {within}", section(book, worded("book.as_staked")))
    assert says(section(book, worded("book.setups")), "book.trials", count=1)


@pytest.mark.parametrize("ending", ["geojson", "kml", "dxf", "xml", "gpkg", "gsi", "m5"])
def test_drawings_and_lists_name_the_solution_and_hold_no_trials(job, ending):
    path, told = export(job, f"a.{ending}")
    written = path.read_bytes()
    assert "Solution: compass" in (told if ending in ("gsi", "m5") else written.decode("latin-1"))
    assert b"P2-staked" in written
    assert ending == "gpkg" or b"P3" not in written


@pytest.mark.parametrize(
    ("crs", "points", "drawn"),
    [
        (None, [], ""),
        (None, [{"name": "A", "east": 0, "north": 0}], "site north"),
        ("EPSG:2053", [{"name": "A", "lat": -26, "lon": 29}], "rotate(180.0)"),
        ("EPSG:4674", [point("A")], ""),
    ],
)
def test_an_empty_job_a_site_and_unusual_systems_each_make_a_whole_book(tmp_path, crs, points, drawn):
    book = export(job_of(tmp_path, points, crs), "a.html")[0].read_text("utf-8")
    assert drawn in book
    assert book.endswith("</html>\n")
    assert not re.search(r"\b(nan|None)\b(?!\.)", book)


def test_a_shot_that_joined_from_a_dump_is_under_the_setup_that_took_it(tmp_path):
    desk = Desk(tmp_path / "day.job")
    backsight, missed, foresight = (desk.reading(place) for place in ("B", "P1", "T1"))
    desk.set_up("A", "B")
    desk.send(backsight + foresight)
    desk.set_up("T1", "A")
    desk.shoot("A", "P2")
    assert desk.api.request("POST", "/api/dump", backsight + missed + foresight)[0] == 200
    desk.call("POST", "dump/accept")
    desk.close()
    book = export(desk.job, "book.html")[0].read_text("utf-8")
    first, second = section(book, "Setups and readings").split(" on T1 ")
    assert re.findall(r"\b[PT]\d\b", first) == ["P1", "T1"]
    assert re.findall(r"\b[PT]\d\b", second) == ["P2"]


def test_the_book_in_portuguese_and_feet(job):
    book = export(job, "livro.html", "--language", "pt", "--unit", "ft")[0].read_text("utf-8")
    assert '<html lang="pt-BR">' in book
    assert re.search(r"B A .* \+0,328 FORA DA TOLERÂNCIA", section(book, "Verificações"))
    eastings = [int(label) for label in re.findall(r'text-anchor="middle">(\d{6})<', book)]
    assert eastings and all(abs(east - WORLD.grid("A")[0]) < 5000 for east in eastings)  # the grid stays in metres
    assert "7,054 ft" in section(book, "Correções")
    assert not re.search(r"\b(the|of|and|shot|setup)\b|`|,\d+ m\b", text_of(book.partition("<body>")[2]), re.IGNORECASE)
