"""Imports and exports for a user who reads Portuguese and works in feet."""

import pytest

from collector.messages import Audience, words
from tests.support.drawings import drawing, house
from tests.support.exports import export, grid_point, job_of
from tests.support.lists import SITE, points, question, read

PAGE = Audience("pt", "page", "feet")


def test_a_question_gives_its_lengths_in_the_readers_unit():
    asked = question(drawing(house), layers="Fundação").asked
    assert "52,49 ft por 26,25 ft se em cm" in words(asked, PAGE)  # 16 m by 8 m


def test_a_note_names_an_option_only_in_a_terminal():
    (note,) = read("name,e,n\nA,1,2\n", SITE | {"units": {"length": "feet"}}).reading.notes
    assert "`units`" in words(note, Audience("pt"))
    assert "embora a obra mostre" in words(note, PAGE) and "`" not in words(note, PAGE)


def test_landxml_in_portuguese_still_says_that_its_heights_are_ellipsoidal(tmp_path):
    path, notes = export(job_of(tmp_path, [grid_point("A", h=101.5)]), "a.xml", "--language", "pt")
    assert "elipsoidais" in notes and "Obra " in path.read_text("utf-8")
    assert points(path.read_bytes())[0]["h"] == pytest.approx(101.5, abs=1e-9)


def test_a_drawing_in_portuguese_is_still_known_for_collectors_own(tmp_path):
    job = job_of(tmp_path, [grid_point("A"), grid_point("B", 10, role="design")])
    path, _ = export(job, "a.dxf", "--language", "pt")
    assert [point.get("role") for point in points(path.read_bytes())] == [None, "design"]
