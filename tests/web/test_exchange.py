"""Drawings come in through the page in plain words, and points go out in the unit that is chosen."""

import csv
import re

import ezdxf
import pytest

from tests.support.daemon import Daemon, field
from tests.web.bringing_in import choose_file, fill, finish_import
from tests.web.test_language import FOREIGN
from tests.web.visiting import PHONE, WORLD, expect


@pytest.fixture
def in_feet(tmp_path, running):
    return running(field(tmp_path, changes={"units": {"length": "feet"}}))[1]


def import_drawing(tmp_path, person):
    """Answer for a drawing of a 10 m line and an ellipse, up to the question of where it lies."""
    drawing = ezdxf.new(units=0)
    drawing.modelspace().add_line((0, 0), (10, 0))
    drawing.modelspace().add_ellipse((0, 0), (2, 0), 0.5)
    drawing.saveas(tmp_path / "casa.dxf")
    choose_file(person, tmp_path / "casa.dxf")
    assert "`" not in person.is_told("drawings.which_unit")
    fill(person, units="m")
    assert "none" not in person.is_told("drawings.where")


def test_a_fitted_drawings_notes_name_no_command_or_key(tmp_path, in_feet, visit):
    person = visit(f"{in_feet.url}/#points", PHONE, "pt-BR")
    import_drawing(tmp_path, person)
    east, north = WORLD.grid("M26")
    fill(person, here1="V1", there1="M26", here2="V2", there2=f"{east + 10:.3f},{north:.3f}")
    finish_import(person)
    person.sees("ELLIPSE", ".toast")
    text = person.page.locator(".toast").inner_text()
    assert [kind for kind in ("a backtick", "a command", "a raw key") if re.search(FOREIGN[kind], text)] == []


def test_a_choice_says_that_a_drawing_is_in_the_jobs_coordinates(tmp_path, running, visit):
    (tmp_path / "site.yaml").write_text("points: [{name: A, east: 5, north: 5}]")
    daemon = running(Daemon(tmp_path / "site.yaml"))
    person = visit(f"{daemon.url}/#points", PHONE, "pt-BR")
    import_drawing(tmp_path, person)
    fill(person, place="none")
    finish_import(person)
    person.sees("Importado", ".toast")
    end = next(point for point in daemon.get("points") if point["name"] == "V2")
    assert [end["east"], end["north"]] == pytest.approx([10, 0], abs=1e-4)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1.0), ("ft", 0.3048), ("us-ft", 1200 / 3937)])
def test_points_are_exported_in_the_chosen_unit(in_feet, visit, unit, metres):
    person = visit(f"{in_feet.url}/#points")
    person.press("Export")
    person.fill(format="geojson")
    expect(person.page.locator("dialog [name=unit]")).to_be_hidden()
    with person.page.expect_download() as download:
        person.submit(format="csv", unit=unit)
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    mark = next(row for row in rows if row["name"] == "M26")
    north = next(value for heading, value in mark.items() if heading.startswith("north"))
    assert float(north) * metres == pytest.approx(WORLD.grid("M26")[1], abs=0.001)
