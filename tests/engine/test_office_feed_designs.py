"""What rests on the office's own shots, lines or site arrives at a crew as the same places on the ground."""

import math

import pytest

from tests.engine.test_georeferencing import SITE_FILE, bearing_to, georeference, known, survey
from tests.support.desk import WORLD, miss
from tests.support.offices import send, waiting
from tests.surfaces.test_surface_files import bring, landxml, tin


@pytest.fixture
def office(open_desk):
    office = open_desk(accuracy={"angle_arcsec": 5})
    office.set_up("A", "B")
    office.shoot("B", "P1", "P2", "P3")
    return office


@pytest.fixture
def crew(open_desk):
    """Its P1 is another place than the office's."""
    crew = open_desk()
    crew.set_up("A", "B")
    crew.shoot("B")
    crew.shoot("F", name="P1")
    return crew


def guided(crew, design, place):
    crew.call("PUT", "stakeout", design)
    crew.shoot(place, name="TRY")
    return crew.get("stakeout")["move"]


def between(one, other, share):
    ends = WORLD.position(one), WORLD.position(other)
    h = ends[0].h + share * (ends[1].h - ends[0].h)
    return WORLD.toward(one, WORLD.azimuth(one, other), share * WORLD.distance(one, other), h)


def test_constructed_and_local_points_arrive_as_positions_with_their_sigmas_and_flags(office, crew):
    corner = {"name": "MID", "code": "PEG", "corner": {"at": "P1", "towards": "P2", "fraction": 0.5, "on_grade": True}}
    local = dict(zip(("local_x", "local_y", "local_z"), WORLD.local("A", "T1"), strict=True))
    office.call("POST", "points", [corner, {"name": "T1", "sigma": 0.01, **local}])
    send(office, crew)
    assert miss(crew.point("MID"), between("P1", "P2", 0.5)) < 0.002 and miss(crew.point("T1"), "T1") < 0.0001
    assert (crew.point("MID")["role"], crew.point("MID")["code"]) == ("design", "PEG")
    assert crew.point("T1")["sigma_east"] == pytest.approx(0.01, abs=1e-6)
    office.shoot(WORLD.toward("P1", 0.0, 0.5), name="P1")
    send(office, crew)
    crew.call("POST", "feed/accept")
    assert crew.point("MID")["flags"] == ["repeat_differs"]


def test_a_line_on_the_offices_shots_keeps_its_arcs_and_its_road(office, crew):
    office.call("POST", "lines", {"name": "KERB", "points": ["P1", "P2", "P3", "A"], "through": ["P2"]})
    office.call("POST", "alignments", {"name": "LANE", "line": "KERB"})
    send(office, crew)
    assert waiting(crew) == {}
    assert crew.get("lines")[0]["length"] == pytest.approx(office.get("lines")[0]["length"], abs=0.001)
    assert miss(crew.point("KERB#1"), "P1") < 0.001 and miss(crew.point("P1"), "F") < 0.001
    assert crew.point("KERB#1")["sigma_east"] == pytest.approx(office.point("P1")["sigma_east"], abs=1e-5)
    for chainage in (40, 200):
        theirs, own = (desk.get("alignments/point", name="LANE", chainage=chainage) for desk in (office, crew))
        assert [own[key] for key in ("east", "north")] == pytest.approx([theirs["east"], theirs["north"]], abs=0.001)


@pytest.mark.parametrize("crs", ["EPSG:31982", "EPSG:4674"])
def test_a_surface_of_the_offices_shots_is_staked_by_a_crew(open_desk, crs):
    office, crew = open_desk(crs=crs), open_desk("BA", crs=crs)
    for desk in (office, crew):
        desk.set_up("A", "B")
        desk.shoot("B")
    office.shoot("P1", "P2", "P3")
    office.call("POST", "surfaces", {"name": "GROUND", "points": "P1,P2,P3"})
    send(office, crew)
    inside = between(between("P1", "P2", 0.5), "P3", 0.5)
    assert guided(crew, {"surface": "GROUND"}, inside._replace(h=inside.h - 0.4))["up"] == pytest.approx(0.4, abs=0.002)
    for height, rise in ((1.5, 0.1), (1.3, 0.3)):
        office.call("PATCH", "shots/2", {"target_height": height})
        send(office, crew)
        assert crew.get("feed")["waiting"][0]["vertical"] == pytest.approx(rise, abs=0.001)
    assert crew.get("stakeout")["move"]["up"] == pytest.approx(0.4, abs=0.002)
    crew.call("POST", "feed/accept")
    assert crew.get("stakeout")["move"]["up"] == pytest.approx(0.475, abs=0.002)


def test_a_revised_road_is_shown_with_its_shift_and_brings_its_sections(office, crew):
    def road(shift, **more):
        ends = [{"east": east + shift, "north": north} for east, north in (start, (start[0], start[1] + 200))]
        profile = [{"chainage": 0, "elevation": 100}, {"chainage": 200, "elevation": 102 + shift}]
        office.call("POST", "alignments", {"name": "BR", "intersections": ends, "profile": profile} | more)

    start = WORLD.grid("P1")
    road(0.0)
    send(office, crew)
    road(0.5, update=True)
    office.call("PUT", "alignments/sections", {"name": "BR", "sections": [{"right": [{"width": 3, "crossfall": -2}]}]})
    send(office, crew)
    (change,) = crew.get("feed")["waiting"]
    assert [change["horizontal"], change["vertical"]] == pytest.approx([0.5, 0.5], abs=0.001)
    crew.call("POST", "feed/accept")
    edge = crew.get("alignments/point", name="BR", chainage=100, offset=3)
    assert [edge["east"], edge["elevation"]] == pytest.approx([start[0] + 3.5, 101.19], abs=0.001)
    crew.call("DELETE", "alignments", name="BR")
    send(office, crew)
    assert crew.get("alignments") == [] and waiting(crew) == {}


def test_what_a_georeferenced_office_drew_on_its_site_lands_on_the_same_ground(open_desk, crew):
    office = survey(open_desk(**SITE_FILE), backsight="B", azimuth=bearing_to("B"))
    ends = [{"east": 5000, "north": 1000}, {"east": 5000, "north": 1300}]
    profile = [{"chainage": 0, "elevation": 50}, {"chainage": 300, "elevation": 53}]
    office.call("POST", "alignments", {"name": "BR", "intersections": ends, "profile": profile})
    bring(office, landxml(tin("PAD", ["1000 4900 50", "1000 5100 50", "1300 5000 56"], "5 6 7")))
    georeference(office, known("B C"))
    send(office, crew)
    crew.reopen()
    along = WORLD.toward("A", 2.2, 100.0, 101.0)  # the site's north
    move = guided(crew, {"alignment": "BR", "chainage": 100}, along)
    assert math.hypot(move["distance"], move["up"]) < 0.002
    assert guided(crew, {"surface": "PAD"}, along)["up"] == pytest.approx(1.0, abs=0.002)


def test_a_site_office_sends_site_coordinates(open_desk):
    office = open_desk(**SITE_FILE)
    office.call("POST", "points", [{"name": "N", "east": 5000, "north": 1100}])
    office.call("POST", "points", [{"name": "X", "corner": {"at": "A", "towards": "N", "along": 30, "right": 4}}])
    crew = open_desk("", crs=None)
    send(office, crew)
    assert [crew.point("X")[key] for key in ("east", "north")] == pytest.approx([5004, 1030], abs=0.001)
