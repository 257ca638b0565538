"""Cut and fill to a surface, wherever the pole stands."""

import pytest

from collector.cli.terminal.stake_screen import screen
from tests.linework.site import place
from tests.support.desk import WORLD
from tests.surfaces.site import begin, define, pyramid
from tests.surfaces.test_surface_files import bring, landxml, tin


def test_cut_and_fill_are_told_on_the_surface_and_nothing_outside_it(open_desk):
    site = begin(open_desk)
    desk = site.desk
    pyramid(site)
    define(desk)
    desk.call("PUT", "stakeout", {"surface": "NONE"}, 404)
    desk.call("PUT", "stakeout", {"surface": "S", "offset": 1}, 422)
    assert "move" not in desk.call("PUT", "stakeout", {"surface": "S"})
    site.shoot(("", 35, 40, 104.9))
    guidance = desk.get("stakeout")
    assert (guidance["move"]["up"], guidance["move"]["within_tolerance"]) == (pytest.approx(-0.4, abs=0.001), False)
    assert screen(guidance, desk.get("status"), "", large=False)[1].split() == ["CUT", "0.400", "m"]
    assert desk.call("POST", "stakeout/store")["staked"]["up"] == pytest.approx(-0.4, abs=0.001)
    site.shoot(("", 10, 40, 100.0))
    guidance = desk.get("stakeout")
    assert ("up" in guidance["move"], guidance["move"]["within_tolerance"]) == (False, False)
    assert guidance["problem_code"] == "surfaces.pole_outside"
    assert desk.call("POST", "stakeout/store", {"force": True}, 409)["code"] == "surfaces.pole_outside"
    desk.call("PUT", "stakeout", {"surface": "S", "construction_height": -0.3})
    site.shoot(("", 65, 40, 104.2))
    assert desk.get("stakeout")["move"]["within_tolerance"]
    desk.call("PATCH", "shots/6", {"target_height": 2.6})  # the top is a metre lower, and so this is half a metre
    assert desk.get("stakeout")["move"]["up"] == pytest.approx(-0.5, abs=0.001)
    assert desk.get("staked")[0]["up"] == pytest.approx(-0.9, abs=0.001)
    assert desk.get("surfaces")[0]["points"] == 5
    desk.call("DELETE", "surfaces", name="S")
    assert desk.get("stakeout")["problem_code"] == "surfaces.none"


def test_a_design_in_elevations_needs_a_geoid_under_an_ellipsoidal_station(open_desk):
    site = begin(open_desk)
    desk = site.desk
    corners = ["{1} {0} 90".format(*WORLD.grid(place(*at))) for at in ((0, 0), (100, 0), (0, 100))]
    bring(desk, landxml(tin("PAD", corners, "5 6 7")))
    desk.call("PUT", "stakeout", {"surface": "PAD"})
    site.shoot(("", 20, 20, 100.0))
    guidance = desk.get("stakeout")
    assert guidance["needs_geoid"] and "up" not in guidance["move"] and not guidance["move"]["within_tolerance"]
    desk.call("PATCH", "settings", {"geoid": 10.25})
    assert desk.get("stakeout")["move"]["up"] == pytest.approx(0.25, abs=0.001)


def test_an_imported_surface_goes_with_its_site_onto_the_earth(open_desk):
    marks = {"P": (0, 0), "Q": (100, 0), "R": (0, 100)}
    points = [{"name": name, "east": east, "north": north, "elevation": 10} for name, (east, north) in marks.items()]
    desk = open_desk(crs=None, points=points)
    bring(desk, landxml(tin("RAMP", ["0 0 10", "0 100 20", "100 0 10"], "5 6 7")))
    define(desk, "OWN")
    rows = [(name, *WORLD.grid(place(north, -east))) for name, (east, north) in marks.items()]  # turned a quarter
    text = "name,east,north,h\n" + "".join(f"{name},{east},{north},100\n" for name, east, north in rows)
    request = {"known": {"name": "gnss.csv", "text": text}, "crs": "EPSG:31982", "apply": True}
    desk.call("POST", "office/georeference", request)
    east, north = WORLD.grid(place(20, -30))
    for name, height in (("RAMP", 103), ("OWN", 100)):
        assert desk.get("surfaces/height", name=name, east=east, north=north) == {"h": pytest.approx(height, abs=0.003)}
    assert [row["area"] for row in desk.get("surfaces")] == pytest.approx([5000, 5000], abs=0.1)
