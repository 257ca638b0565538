"""Merging jobs on the page, deciding between crews, and correcting a crew's work."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.applications import application
from tests.support.crews import Site, whole_copy
from tests.support.desk import CRS, WORLD, miss, point
from tests.support.ports import wait_for
from tests.web.bringing_in import choose_file, fill, tap_point
from tests.web.portuguese import assert_portuguese
from tests.web.visiting import PHONE, expect

NEAR = 0.0005


def crews_files(folder):
    """The first has its A 0.1 m too high, alone has C, and had the pole at 2.1 m for 102."""
    site, higher = Site(folder), point("A", h=WORLD.position("A").h + 0.1)
    with site.stack:
        north = site("norte", points=[higher, point("B"), point("C")]).from_a(_101="P1", T1="T1")
        north.shoot_as("102", "P2", target_height=2.1, says=1.6)
        south = site("sul").from_a(_101="P3", T1="T1")
        namesake = site("terça", crew="norte", crs="EPSG:31981").from_a(_101="P3", T1="T1")
        return {desk.job.stem: whole_copy(desk) for desk in (north, south, namesake)}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    with ThreadPoolExecutor(1) as other:  # a desk runs an event loop, and this thread has the browser's
        return other.submit(crews_files, tmp_path_factory.mktemp("crews")).result()


@pytest.fixture
def office(tmp_path, running):
    app = running(application(tmp_path / "jobs"))
    app.call("POST", "jobs", {"name": "Fazenda", "crs": CRS, "points": [point("A"), point("B")]})
    return app


def merged(app, *files):
    sent = (app.call("POST", "merge/files", file.read_bytes(), name=file.name) for file in files)
    app.call("POST", "merge", {"jobs": [{"upload": each["upload"]} for each in sent]})


def points_of(app):
    return {row["name"]: row for row in app.get("points")}


def switch(person, label, is_on=True):
    person.page.get_by_role("checkbox", name=label).set_checked(is_on)


def store(person, label, told):
    person.page.evaluate("import('/web/js/state.js').then(({drawNow}) => drawNow())")
    go = person.page.locator(".office-tool > footer").get_by_role("button", name=label, exact=True)
    expect(go).to_be_enabled()
    person.assert_fits()
    go.click()
    person.sees(told, ".toast")


def press_row(person, text):
    person.page.locator("button.row", has_text=text).first.click()


def test_a_file_is_previewed_and_merged_and_its_shot_corrected(office, files, visit):
    person = visit(f"{office.url}/#points", locale="pt-BR")
    person.sees("Ainda não há nada")
    person.sees_no("select[name=crew]")
    choose_file(person, files["norte"])
    person.sees("Abrir como obra")
    person.press("Juntar a esta obra")
    person.sees("Difere do ponto do projeto em 0,000 m, e 0,100 m em altura")
    assert_portuguese(person)
    assert list(points_of(office)) == ["A", "B"]
    store(person, "Juntar", "Obras juntadas")
    assert miss(points_of(office)["norte:101"], "P1") < NEAR

    person.page.get_by_label("norte", exact=True).get_by_role("button", name="Leituras").click()
    press_row(person, "102")
    person.is_asked("102 · norte")
    person.press("Corrigir")
    person.submit(target_height="2,1")
    assert miss(points_of(office)["norte:102"], "P2") < NEAR
    assert_portuguese(person)


def test_control_is_taken_and_marks_are_tied_with_the_effect_shown_first(office, files, visit):
    person = visit(f"{office.url}/#office")
    person.sees("Adjust")
    person.sees_no("a[href='#office/crews']")
    merged(office, files["norte"], files["sul"])
    person.page.locator("a[href='#office/crews']").click()
    switch(person, "Take A from norte")
    switch(person, "T1 is one mark")
    person.sees("Listed as one mark: T1", ".of-crews")
    person.sees("0.100 m", ".of-crews")
    assert "sul:T1" in points_of(office)
    store(person, "Apply", "Saved")
    points = points_of(office)
    assert "sul:T1" not in points
    assert points["sul:101"]["h"] == pytest.approx(WORLD.position("P3").h + 0.1, abs=NEAR)

    person.sees_no("[name='take norte:A']")
    switch(person, "T1 is one mark", is_on=False)
    store(person, "Apply", "points stay where they are")
    assert "sul:T1" in points_of(office)
    for _ in range(3):
        office.call("POST", "undo", {})
    person.sees("No other crews")


def test_jobs_of_the_folder_are_merged_and_a_name_that_is_taken_is_asked_for(office, files, visit, tmp_path):
    for name in ("norte", "terça"):
        shutil.copy(files[name], tmp_path / "jobs")
    person = visit(f"{office.url}/#jobs")
    person.expected_failures = "409"
    press_row(person, "norte")
    person.press("Merge into Fazenda")
    person.sees("Crew: norte")
    person.press("Merge one of my jobs")
    press_row(person, "terça")
    person.is_told("crews.name_taken")
    fill(person, crew="oeste")
    person.sees("oeste works in")
    person.sees("Control differs, and the project's stands: A.", ".of-crews")
    store(person, "Merge", "Merged")
    assert miss(points_of(office)["oeste:101"], "P3") < NEAR
    person.page.goto(f"{office.url}/#jobs")
    person.sees("shots from crews")


def test_a_phone_goes_from_a_crews_point_to_its_shots_and_corrects_its_setup(office, files, visit):
    merged(office, files["norte"])
    person = visit(f"{office.url}/#points", PHONE, "pt-BR")
    person.page.locator(".records").get_by_role("button", name="Pontos").click()
    press_row(person, "norte:101")
    person.is_asked("norte:101")
    person.press("Suas leituras")
    expect(person.page.locator("select[name=crew]")).to_have_value("norte")
    expect(person.page.locator("main button.row")).to_have_count(1)
    person.assert_fits()
    person.press("Estações")
    press_row(person, "4 leituras")
    assert_portuguese(person)
    person.press("Corrigir")
    person.submit(instrument_height="1,75")
    assert points_of(office)["norte:101"]["h"] == pytest.approx(WORLD.position("P1").h + 0.25, abs=NEAR)
    person.page.goto(f"{office.url}/#office/crews")
    person.sees("Apoio que difere")
    person.assert_fits()
    person.go("points")
    person.expected_failures = "404"  # the list may still be asking for the setups of a crew that has just gone
    for _ in range(2):
        office.call("POST", "undo", {})
    person.sees_no("select[name=crew]")


def test_control_that_crews_disagree_on_is_settled_in_an_empty_job(office, files, visit):
    office.call("POST", "jobs", {"name": "Empty"})
    merged(office, files["sul"])
    person = visit(f"{office.url}/#office/crews")
    choose_file(person, files["norte"], "Merge a file")
    person.sees("Apart from that of sul by 0.000 m, and 0.100 m in height")
    person.sees("each keeps its own: A.", ".of-crews")
    switch(person, "Take A from sul")
    store(person, "Merge", "Merged")
    assert miss(points_of(office)["norte:101"], "P1") < NEAR
    person.go("map")
    tap_point(person, office, "sul:101")
    person.is_asked("sul:101")
    person.press("Its shots")
    expect(person.page.locator("select[name=crew]")).to_have_value("sul")


def test_a_new_job_is_given_its_crew(office, visit):
    person = visit(f"{office.url}/#jobs")
    person.press("New job")
    person.fill(name="Monday", crew="north", system="site")
    person.page.locator("dialog[open] [type=submit]").click()
    wait_for(lambda: office.get("status")["crew"] == "north")
