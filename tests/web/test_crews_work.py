"""Another crew's shots on the page: on the map, in a point's details, and as the blunder of an adjustment."""

from concurrent.futures import ThreadPoolExecutor

from collector.engine.crews.deciding import CrewDecisions
from collector.engine.crews.merging import OtherJob, merge_jobs
from tests.support.crews import Site
from tests.support.workspaces import bench


def crews_job(folder):
    """Shots 3 and 5 are both of 101, and the backsight's second reading is 0.3 m long."""
    site = Site(folder)
    with site.stack:
        crew = site("norte", accuracy={"angle_arcsec": 2, "distance_mm": 2}).from_a()
        crew.shoot("B")
        crew.shoot_as("101", "T1")
        crew.shoot("B")
        crew.shoot_as("101", "T1")
        crew.call("PATCH", "shots/2", {"slope_distance": crew.get("shots")[1]["slope_distance"] + 0.3})
        return crew.job


def test_a_crews_shot_is_tapped_corrected_and_left_out_by_its_own_number(running, visit, tmp_path):
    with ThreadPoolExecutor(1) as aside:  # the browser's event loop has this thread
        theirs = aside.submit(crews_job, tmp_path).result()
    office = running(bench(tmp_path))
    for mark in ("M11", "M25", "M25"):
        office.press(mark)
    service = office.workspace.job.service
    service.post(lambda: merge_jobs(service.engine, [OtherJob(theirs)], CrewDecisions()), changes=True).result()

    def shots(**query):
        return office.http.get("/api/shots", params=query).json()

    person = visit(office.workspace.contact.url)
    page = person.page
    with page.expect_response("**/api/lines/map?*"):  # which is asked for after the layers
        person.go("map")
    page.locator(".map-search input").fill("norte:101")
    with page.expect_response("**/api/places?*"):
        page.locator(".map-search .list").get_by_text("norte:101").click()
    page.locator("canvas").click()
    person.sees("norte:101", "dialog")
    person.press("Correct")
    person.submit(code="TREE")
    assert shots(crew="norte")[2]["code"] == "TREE" and "code" not in shots()[2]

    page.goto(f"{office.workspace.contact.url}/#office/adjust")
    person.press("Calculate")
    person.sees("by norte")
    with page.expect_response("**/api/office/adjust?*"):
        person.press("Leave out shot 2")
    assert "left_out" in shots(crew="norte")[1]["flags"] and "left_out" not in shots()[1]["flags"]
