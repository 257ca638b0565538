"""A road is given its cross-section and staked on the page, in Portuguese and in estacas."""

from tests.web.visiting import PHONE, WORLD, near


def test_a_road_is_staked_in_estacas_and_reaches_its_cut_sheet(oriented, visit, tmp_path):
    instrument, daemon = oriented
    ends = [dict(zip(("east", "north"), WORLD.grid(near(100, far)), strict=True)) for far in (20, 300)]
    profile = [{"chainage": 0, "elevation": 100}, {"chainage": 300, "elevation": 103}]
    daemon.call("POST", "alignments", {"name": "BR", "intersections": ends, "profile": profile, "height": "h"})
    person = visit(f"{daemon.url}/#office/roads", locale="pt-BR")
    person.press("52+10 (20 m)")
    person.page.locator(".panel .row").click()
    person.press("Acrescentar seção")
    person.submit(left0="3,5", left0fall="-2", right0="3,5", right0fall="-2", cut_slope="1", fill_slope="1,5")
    person.page.locator(".office-tool footer .primary").click()
    person.submit(road_chainage="2+10")
    daemon.shoot(instrument, near(101, 68))
    person.sees("2+10,000")
    person.sees("Adiante no eixo")
    person.page.screenshot(path=tmp_path / "laptop.png")
    person.assert_fits()
    holder = visit(f"{daemon.url}/#pole", PHONE, "pt-BR")
    holder.sees("Greide")
    holder.assert_fits()
    daemon.call("POST", "stakeout/store", {"force": True})
    person.page.goto(f"{daemon.url}/#office/roads")
    person.sees("1 estaca não vale mais")
    person.page.screenshot(path=tmp_path / "office.png")
    person.assert_fits()

    # The form is for the road that was chosen, whatever was staked before; and a whole number is that estaca.
    daemon.call("POST", "alignments", {"name": "RAMAL", "intersections": ends[::-1]})
    person.press("Todos os eixos")
    person.page.locator(".panel .row", has_text="RAMAL").click()
    person.sees("Todos os eixos")  # until then the main button is still the list's
    person.page.locator(".office-tool footer .primary").click()
    person.submit(road_chainage="3")
    guidance = daemon.get("stakeout")
    assert (guidance["alignment"], guidance["chainage"]) == ("RAMAL", 60)
