"""Lines, surfaces, the map and the office's tools take in all crews. True places come from PROJ."""

import math
from functools import partial

import pytest

from collector.engine.crews.feed import OfficeFeed, take_feed
from tests.crews.test_one_adjustment import ACCURACY, traverse
from tests.support.crews import beside, site_of
from tests.support.desk import WORLD, miss, point

NEAR = 0.001
CODES = {"MF": {"kind": "line", "surface": "breakline"}, "TREE": {"symbol": "tree", "surface": "none"}}


@pytest.fixture
def site(tmp_path):
    yield from site_of(tmp_path)


def at(east, north, h=100.0):
    """So many metres from A."""
    return WORLD.toward("A", math.atan2(east, north), math.hypot(east, north), h)


def shoot(desk, code="", **places):
    for name, place in places.items():
        number = desk.shoot_as(name.lstrip("_"), place)["shot"]
        if code:
            desk.call("PATCH", f"shots/{number}", {"code": code})
    return desk


@pytest.fixture
def north(site):
    return shoot(site("north").from_a(), "MF", _1=at(10, 30), _2=at(30, 30), _3=at(50, 30))


@pytest.fixture
def south(site):
    return shoot(site("south").from_a(), "MF", _1=at(10, 10), _2=at(50, 10))


@pytest.fixture
def office(site, north, south):
    office = site("office", codes=CODES)
    office.merge(north, south)
    return office


def lines(desk):
    return {row["name"]: row["points"] for row in desk.get("lines")}


def length(desk, name):
    return desk.get("lines/line", name=name)["length"]


def test_each_crews_string_is_its_own_line_by_the_projects_library(office):
    shoot(office.from_a(), "MF", _1=at(10, 50), _2=at(20, 50))
    assert lines(office) == {
        "MF": ["1", "2"],
        "north:MF": ["north:1", "north:2", "north:3"],
        "south:MF": ["south:1", "south:2"],
    }
    assert [row["length"] for row in office.get("lines")] == pytest.approx([10, 40, 40], abs=NEAR)
    assert [row["last"] for row in office.get("codes")["open"]] == ["2"]


def test_the_map_is_sent_only_the_line_that_a_merge_changed_or_else_all(office, north):
    first = office.get("lines/map")
    assert office.get("lines/map", edition=first["edition"], after=first["after"])["lines"] == []
    office.merge(shoot(north, "MF", _4=at(50, 40)))
    later = office.get("lines/map", edition=first["edition"], after=first["after"])
    assert next(line for line in later["lines"] if line["name"] == "north:MF")["path"][-2:] == pytest.approx(
        [50, 40], abs=0.002
    )


def test_an_office_mends_a_crews_line_and_the_mend_outlasts_a_merge(office, north):
    mend = {"line": "north:MF", "how": "leave_out", "point": "north:2"}
    entry = office.call("POST", "lines/mend", mend)["effect"]["entry"]
    office.merge(shoot(north, "MF", _4=at(50, 40)))
    office.reopen()
    assert lines(office)["north:MF"] == ["north:1", "north:3", "north:4"]
    assert lines(office)["south:MF"] == ["south:1", "south:2"]
    office.call("POST", "undo", {"entry": entry})
    assert len(lines(office)["north:MF"]) == 4
    join = {"line": "north:MF", "how": "join", "to": "south:MF"}
    assert office.call("POST", "lines/mend", join, 409)["code"] == "lines.of_two_crews"


def test_a_line_drawn_between_crews_follows_their_points(office, north):
    office.call("POST", "lines", {"name": "LINK", "points": ["north:3", "south:2"]})
    assert length(office, "LINK") == pytest.approx(20, abs=NEAR)
    north.call("PATCH", "shots/4", {"name": "old"})
    office.merge(shoot(north, _3=at(50, 35)))
    assert length(office, "LINK") == pytest.approx(25, abs=NEAR)


def test_a_crews_line_passes_through_a_tied_mark_where_the_project_lists_it(site, north):
    other = shoot(site("other").from_a(), _3=at(50.1, 30))
    office = site("office", codes=CODES)
    office.merge(north, shoot(site("zed").from_a(), "MF", _3=at(50.2, 30), _9=at(60, 30)), other)
    assert length(office, "zed:MF") == pytest.approx(9.8, abs=NEAR)
    office.decide(tie_all=True)
    assert lines(office)["zed:MF"] == ["north:3", "zed:9"]
    assert length(office, "zed:MF") == pytest.approx(10, abs=NEAR)
    office.call("PATCH", "shots/4", {"offset_out": 0.05}, crew="north")
    assert length(office, "zed:MF") == pytest.approx(
        math.dist(WORLD.geocentric(at(60, 30)), ecef(office, "north:3")), abs=NEAR
    )
    assert length(office, "zed:MF") < 9.97


def ecef(desk, name):
    return [desk.points()[name][key] for key in ("ecef_x", "ecef_y", "ecef_z")]


def test_a_string_carried_on_in_a_copy_is_drawn_once(site, north):
    copy = shoot(site.copy(north, "copy"), "MF", _4=at(50, 50))
    shoot(north, "MF", _4=at(70, 30))
    office = site("office", codes=CODES)
    office.merge(north, copy)
    assert lines(office) == {"north:MF": [f"north:{n}" for n in "1234"], "north-2:MF": ["north:3", "north-2:4"]}


def test_the_offices_own_line_does_not_come_back_from_a_crew(office, north):
    office.call("POST", "lines", {"name": "AXIS", "points": ["A", "B"]})
    for part, data in office.do(OfficeFeed().news).items():
        north.do(partial(take_feed, part=part, data=data))
    north.call("POST", "lines", {"name": "L9", "points": ["1", "A"]})
    assert "AXIS" in lines(north)
    office.merge(north)
    office.call("DELETE", "lines/line", name="AXIS")
    assert set(lines(office)) == {"north:MF", "north:L9", "south:MF"}
    assert office.call("DELETE", "lines/line", None, 409, name="north:L9")["code"] == "lines.of_a_crew"


def test_a_surface_is_of_all_crews_ground_and_follows_merges_and_corrections(office, south):
    def volume():
        return office.call("POST", "office/volume", {"name": "G", "level": 99.0})["cut"]

    office.call("POST", "surfaces", {"name": "G"})
    (row,) = office.get("surfaces")
    assert (row["points"], row["breaklines"], row["area"]) == (5, 2, pytest.approx(800, abs=0.05))
    assert volume() == pytest.approx(800, abs=0.2)
    shoot(south, "TREE", _7=at(30, 20, 120))
    office.merge(shoot(south, _1=at(30, 20, 103)))  # a name used again, for the top of a pyramid
    assert office.get("surfaces")[0]["highest"] == pytest.approx(103, abs=NEAR)
    assert volume() == pytest.approx(800 + 800, abs=0.3)
    office.call("PATCH", "shots/5", {"left_out": True}, crew="south")
    assert office.get("surfaces")[0]["highest"] == pytest.approx(100, abs=NEAR)


def test_a_code_that_only_a_crew_knows_keeps_its_meaning(site):
    crew = shoot(site("north", codes=CODES).from_a(), "MF", _1=at(10, 30), _2=at(30, 30), _3=at(30, 10))
    office = site("office")
    office.merge(shoot(crew, "TREE", _4=at(25, 25, 120)))
    office.call("POST", "surfaces", {"name": "G"})
    assert (office.get("surfaces")[0]["points"], list(lines(office))) == (3, ["north:MF"])


def test_the_map_has_each_crews_shots_and_stations(site, north):
    office = site("office", "")
    office.merge(north)
    outline = office.get("map")
    assert [(station["name"], len(station["sights"])) for station in outline["stations"]] == [("north:A", 1)]
    page = office.get("map/shots", crew="north")
    assert page["name"] == ["north:B", "north:1", "north:2", "north:3"]
    assert (page["x"][3], page["y"][3]) == pytest.approx((50, 30), abs=0.002)
    assert office.get("map")["crews"] == outline["crews"]
    office.call("PATCH", "shots/4", {"left_out": True}, crew="north")
    assert office.get("map")["crews"] != outline["crews"]
    assert office.get("map/shots", crew="north")["x"][3] is None


def test_a_crews_points_are_found_by_name(office):
    assert [row["name"] for row in office.get("search/names", text="th:2")] == ["north:2", "south:2"]
    (found,) = office.get("search/points", text="south:2", limit=1)
    assert (found["crew"], found["shot"]) == ("south", 3) and miss(found, at(50, 10)) < NEAR
    assert [place["at"] for place in office.get("places", names="north:1-2")] == [
        pytest.approx([10, 30], abs=0.002),
        pytest.approx([30, 30], abs=0.002),
    ]


def test_parcels_constructions_and_stakeout_take_crews_points(office):
    ring = "north:1,north:3,south:2,south:1"
    assert office.call("POST", "office/parcel", {"points": ring})["area"] == pytest.approx(800, abs=0.05)
    assert office.get("inverse", start="north:1", end="south:1")["distance"] == pytest.approx(20, abs=NEAR)
    office.call(
        "POST", "office/divide", {"points": ring, "shares": [1, 1], "parallel_to": "north:1,south:1", "apply": True}
    )
    made = [row for row in office.points().values() if row["role"] == "design"]
    assert sorted((row["north"], row["east"]) for row in made) == [
        pytest.approx(WORLD.grid(at(30, north))[::-1], abs=0.002) for north in (10, 30)
    ]
    office.from_a().call("PUT", "stakeout", {"target": "south:2"})
    office.shoot(at(50, 10))
    assert office.call("POST", "stakeout/store")["staked"]["within_tolerance"]


def test_a_vertex_is_placed_by_the_stake_that_a_crew_set(site):
    corners = {"P1": "design", "P2": "design", "P3": "design"}
    given = [point("A"), point("B"), *(point(name, role=role) for name, role in corners.items())]
    crew, office = site("north", points=given).from_a(), site("office", points=given)
    crew.call("PUT", "stakeout", {"target": "P1"})
    crew.shoot(beside("P1", 0, 0.01))
    stake = crew.call("POST", "stakeout/store")["name"]
    office.merge(crew)
    assert office.do(lambda engine: engine.state.parcels.stakes()) == {"P1": f"north:{stake}"}


def test_checks_closures_and_warnings_name_their_crews(site):
    north = traverse(site("north", "ABCD", accuracy=ACCURACY), "B", "A", "T1", "C")
    south = site("south", "ABC").from_a(C=beside("C", 0, 0.5))
    lost = site("west")
    lost.shoot("P1")
    office = site("office", "ABCD")
    office.merge(north, south, lost)
    assert [(row["crew"], row["station"], row["passed"]) for row in office.get("checks")] == [
        ("north", "north:T1", True),
        ("south", "A", False),
    ]
    assert [(row["crew"], row["stations"]) for row in office.get("traverses")] == [("north", ["A", "north:T1", "C"])]

    def warned():
        return {note["code"]: note["message"] for note in office.get("status")["notices"] if "crews." in note["code"]}

    assert "south" in warned()["crews.some_failed"] and "west" in warned()["crews.some_unplaced"]
    office.call("PATCH", "shots/2", {"left_out": True}, crew="south")
    assert list(warned()) == ["crews.some_unplaced"]


def test_the_methods_are_compared_on_all_crews_shots(office):
    rows = office.call("POST", "office/compare", {})["shots"]
    assert [(row["crew"], row["shot"], row["name"]) for row in rows[-2:]] == [
        ("south", 2, "south:1"),
        ("south", 3, "south:2"),
    ]
    assert rows[-1]["distance"] == pytest.approx(math.hypot(50, 10), abs=0.01)


def test_an_office_georeferences_a_site_on_its_crews_points(site):
    crew = site("north", "", crs=None)
    crew.set_up("A")
    shoot(crew, P1="P1", P2="P2", F="F")
    office = site("office", "", crs=None)
    office.merge(crew)
    rows = [
        f"north:{name},{place.lat:.11f},{place.lon:.11f},{place.h}"
        for name in ("P1", "P2")
        for place in [WORLD.marks[name]]
    ]
    known = {"name": "known.csv", "text": "\n".join(["name,lat,lon,h", *rows])}
    office.call("POST", "office/georeference", {"crs": "EPSG:31982", "known": known, "apply": True})
    for _ in range(2):
        assert miss(office.points()["north:F"], "F") < 0.003
        office.reopen()
