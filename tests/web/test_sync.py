"""Sync on the page, through a real server: switching it on, what is not yet sent, the office's view, and rebuilding."""

from contextlib import closing

import pytest

from tests.support.applications import application
from tests.support.ports import wait_for
from tests.support.syncing import PROJECTS, Laptop, job_values, login, nats
from tests.web.portuguese import assert_portuguese
from tests.web.visiting import PHONE, expect

ON_THE_MAP = "import('/web/js/map/layers.js').then(({layers}) => Object.values(layers).flatMap(({name}) => name))"


@pytest.fixture
def site(tmp_path, running):
    (server,) = running(nats(tmp_path, settings=PROJECTS))
    office = running(closing(Laptop(tmp_path, "office", job_values("office", None, office=True))))
    office.call("PUT", "sync", {"server": server.url, "project": "farm", "office": True} | login("farm-office"))
    return server, office, running(closing(Laptop(tmp_path, "north", job_values("north", None))))


def switch_on(north, server):
    north.call("PUT", "sync", {"server": server.url, "project": "farm"} | login("north"))


def sign_says(person, text):
    expect(person.page.locator(".sync-sign")).to_have_attribute("aria-label", text)


def looks_right(person):
    assert_portuguese(person, "north", "farm", "nats")
    person.assert_fits()


def test_a_crew_switches_sync_on_and_sees_what_is_not_yet_sent(site, visit):
    server, office, north = site
    person = visit(north.url, PHONE, "pt-BR")
    person.sees_no(".sync-sign")
    person.page.goto(f"{north.url}/#jobs")
    person.page.locator("button.row", has_text="Sincronização").click()
    person.fill(server=server.url, project="farm", user="north", password="errada")
    looks_right(person)
    person.submit()
    person.page.locator(".sync-sign").click()
    person.is_told("sync.wrong_login", "dialog")
    looks_right(person)
    person.press("Servidor e acesso")
    person.submit(password="secret-of-north")
    sign_says(person, "Sincronização: Tudo enviado")

    server.kill()
    north.shoot("M11", 101)
    sign_says(person, "Sincronização: Sem conexão · Falta enviar: 2 leituras")
    person.go("live")
    person.assert_fits()
    server.start()
    sign_says(person, "Sincronização: Tudo enviado")
    office.wait_for_crews(north=2)

    person.page.locator(".sync-sign").click()
    person.press("Servidor e acesso")
    person.is_asked("Guardada para este servidor")
    person.press("Desligar")
    person.sees_no(".sync-sign")


def test_a_crews_shot_comes_to_the_offices_open_list_and_map(site, visit):
    server, office, north = site
    switch_on(north, server)
    north.shoot("M11")
    office.wait_for_crews(north=1)
    person = visit(office.url)
    person.go("points")
    person.press("Points")
    north.shoot(101)
    person.sees("north:101")
    person.go("map")
    north.shoot(102)
    wait_for(lambda: "north:102" in person.page.evaluate(ON_THE_MAP))


def test_a_lost_job_is_rebuilt_on_an_empty_laptop(tmp_path, site, running, visit):
    server, office, north = site
    switch_on(north, server)
    north.shoot("M11", 101)
    north.wait_until_sent()
    north.close()
    person = visit(running(application(tmp_path / "obras")).url, PHONE, "pt-BR")
    person.press("Recuperar de um servidor")
    person.fill(server=server.url, project="farm", **login("north"))
    looks_right(person)
    person.press("Listar as obras")
    person.is_asked("Último envio")
    person.page.locator("dialog[open] button.row", has_text="north").click()
    person.is_asked("2 leituras")
    person.press("Abrir")
    sign_says(person, "Sincronização: Tudo enviado")
    assert office.wait_for_crews(north=2)["refused"] == []


def test_the_next_job_of_a_crew_that_syncs_is_offered_its_name(tmp_path, site, running, visit):
    app = running(application(tmp_path / "jobs"))
    app.call("POST", "jobs", {"name": "Monday", "crew": "south"})
    app.call("PUT", "sync", {"server": site[0].url, "project": "farm"} | login("south"))
    person = visit(f"{app.url}/#jobs")
    person.press("New job")
    expect(person.page.locator("dialog [name=crew]")).to_have_value("south")
