"""A crew reviews its office's changes on the page, in both languages, and sees another crew's stakes."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from collector.engine.crews.feed import OfficeFeed
from collector.simulator import santa_maria
from tests.support.desk import Desk
from tests.support.offices import deliver_to
from tests.support.workspaces import bench
from tests.web.portuguese import assert_portuguese
from tests.web.visiting import PHONE, design, expect, near


def office_sendings(job):
    """First its control, three design points and its stake of E1. Then M26 is 0.12 m higher, and E2 has moved."""
    file = santa_maria.job_file({})
    with closing(Desk(job, geoid=file.get("geoid"))) as office:
        office.call("POST", "points", [*file["points"], *(design(f"E{n}", 100, 20 * n) for n in (1, 2, 3))])
        office.set_up("A", "B")
        office.shoot("B")
        office.call("PUT", "stakeout", {"target": "E1"})
        office.shoot(near(100, 20), name="TRY")
        office.call("POST", "stakeout/store")
        first = office.do(OfficeFeed().news)
        station = next(point for point in file["points"] if point["name"] == "M26")
        office.call("PATCH", "points/M26", {"h": station["h"] + 0.12})
        office.call("PATCH", "points/E2", near(100, 40.5)._asdict())
        return first, office.do(OfficeFeed().news)


def test_changes_are_reviewed_and_others_stakes_are_seen(running, visit, tmp_path):
    with ThreadPoolExecutor(1) as aside:  # the browser's event loop has this thread
        first, second = aside.submit(office_sendings, tmp_path / "norte.job").result()
    crew = running(bench(tmp_path))

    def send(parts):
        for part, data in parts.items():
            deliver_to(crew.workspace.job.service, part, data)

    crew.press("M11")
    crew.press("M25")
    send(first)
    person = visit(f"{crew.workspace.contact.url}/#stake", locale="pt-BR")
    crew.http.put("/api/stakeout", json={"target": "E1-E3"}).raise_for_status()
    person.sees("E1 · norte")
    person.sees("E2", "h1")

    height = crew.get("shots")[1]["h"]
    send(second)
    person.sees("O escritório alterou este projeto")
    assert "escritório" not in person.page.locator(".banners").inner_text()
    person.page.screenshot(path=tmp_path / "stakeout.png")
    with person.page.expect_response(lambda response: "staked/others" in response.url):
        person.go("map")
    person.sees("2 alterações do escritório aguardando", ".banners")
    person.page.screenshot(path=tmp_path / "map.png")
    person.page.locator(".banners button", has_text="escritório").click()
    person.sees("Aceitar desloca 2 leituras")
    person.sees("0,500 m na horizontal")
    person.page.screenshot(path=tmp_path / "review.png")
    person.assert_fits()
    assert_portuguese(person, "first")
    holder = visit(f"{crew.workspace.contact.url}/#office/feed", PHONE, "pt-BR")
    holder.sees("Aceitar desloca")
    holder.page.screenshot(path=tmp_path / "phone.png")
    holder.assert_fits()

    person.page.locator(".office-change", has_text="E2").get_by_role("button", name="Manter o meu").click()
    person.sees("Diferente do escritório")
    assert crew.get("shots")[1]["h"] == height
    person.page.locator(".office-change", has_text="M26").get_by_role("button", name="Aceitar").click()
    person.is_asked("0,120 m na altura")
    person.press("Aceitar")
    person.sees("Nada aguardando")
    expect(person.page.locator(".office-change")).to_have_count(1)
    assert_portuguese(person, "first")
    assert crew.get("shots")[1]["h"] == pytest.approx(height + 0.12, abs=0.0005)


def test_another_crews_stake_ticks_the_open_list_and_all_is_accepted_at_once(running, visit, tmp_path):
    with ThreadPoolExecutor(1) as aside:
        first, second = aside.submit(office_sendings, tmp_path / "north.job").result()
    crew = running(bench(tmp_path))
    service = crew.workspace.job.service
    crew.press("M11")
    deliver_to(service, "things", first["things"])
    crew.http.put("/api/stakeout", json={"target": "E1-E3"}).raise_for_status()
    person = visit(f"{crew.workspace.contact.url}/#stake")
    person.sees("E1", "h1")
    deliver_to(service, "stakes", first["stakes"])
    person.sees("Staked by north", "h1")
    person.assert_fits()
    person.page.screenshot(path=tmp_path / "stakeout.png")

    crew.http.delete("/api/stakeout").raise_for_status()
    person.go("map")
    deliver_to(service, "things", second["things"])
    person.page.locator(".banners button", has_text="2 changes from the office").click()
    person.sees("Accepting moves 1 shot")
    person.assert_fits()
    person.page.screenshot(path=tmp_path / "review.png")
    person.press("Accept all")
    person.sees("Nothing is waiting")
    person.press("Undo")
    person.is_asked("The setup on M26 rests on M26")
    person.press("Undo")
    person.sees("2 changes from the office are waiting")
