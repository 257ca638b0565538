"""Site jobs of 3 km put on the Earth, with readings and truth from PROJ."""

import math
from contextlib import closing

import pytest

from collector.errors import UserError
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.office.site_placing import GivenAzimuth, SiteTies, georeference_job
from collector.simulator.world import Setup, Target
from collector.survey.spec import PointSpec, Settings
from tests.support.desk import CRS, WORLD
from tests.support.earth import assert_within
from tests.support.networks import apply
from tests.support.printed import says, worded

# Due north, where a sphere is furthest from the ellipsoid, and up a hill.
PLACES = WORLD.marks | {
    "N1": WORLD.toward("A", 0.1, 1500, 190.0),
    "N2": WORLD.toward("A", -0.05, 3000, 260.0),
    "N3": WORLD.toward("A", 0.3, 2800, 240.0),
}
TURN = 2.2  # the azimuth of the site's north
START = {"east": 5000.0, "north": 1000.0, "elevation": 50.0}
SITE_FILE = {"crs": None, "points": [{"name": "A", **START}]}


def shoot(desk, station, orientation, names, stretch=1.0):
    """Typed, so that nothing is rounded."""
    for name in names.split():
        hz, zenith, slope = WORLD.reading(Setup(PLACES[station], 1.5, orientation), Target(PLACES[name], 1.6))
        reading = {"hz": math.degrees(hz), "zenith": math.degrees(zenith), "slope_distance": slope * stretch}
        desk.call("POST", "shots", reading | {"name": name, "target_height": 1.6})


def set_up(desk, station, **more):
    desk.call("POST", "setups", {"station": station, "instrument_height": 1.5} | more)


def survey(desk, stretch=1.0, **first):
    if first:
        set_up(desk, "A", **first)
    shoot(desk, "A", TURN, "B N1 C", stretch)
    set_up(desk, "N1", backsight="A")
    shoot(desk, "N1", 0.7, "A N2 N3", stretch)
    return desk


def known(names):
    return [PointSpec(name=name, **PLACES[name]._asdict()) for name in names.split()]


def worked_out(desk, points, settings=None, **options):
    with closing(Journal(desk.job)) as journal:
        return georeference_job(lambda: load(journal), SiteTies(Settings(crs=CRS, **settings or {}), points, **options))


def georeference(desk, points, **options):
    report, _, action = worked_out(desk, points, **options)
    desk.call("POST", "georeference", action.given())
    desk.reopen()
    return report


def assert_true(rows, tolerance=0.0001):
    assert rows
    for row in rows:
        found = [row[key] for key in ("ecef_x", "ecef_y", "ecef_z")]
        assert math.dist(found, WORLD.geocentric(PLACES[row["name"]])) < tolerance, row["name"]
        assert row["flags"] == []


def test_a_job_of_points_alone_is_fitted_among_them_and_gains_no_station(open_desk):
    """Far from 0, 0, where north is 2' another, and where nothing ever stood."""

    def on_site(name):
        east, north, _ = WORLD.local("A", PLACES[name])
        turned = complex(north, east) * complex(math.cos(TURN), -math.sin(TURN))
        return {"name": name, "east": 5000 + turned.imag, "north": 5000 + turned.real, "elevation": PLACES[name].h - 50}

    desk = open_desk(crs=None, points=[on_site(name) for name in "ABC"])
    report = georeference(desk, known("A B C"))
    assert report["rotation"] == pytest.approx(math.degrees(TURN), rel=0, abs=5 / 3600)
    assert report["rms"] < 0.001
    shoot(desk, "A", TURN, "N1")
    (shot,) = desk.call("GET", "shots")
    assert "lat" not in shot and shot["flags"] == ["no_setup"]


def sent(name, east, north, elevation, height=True):
    words = {84: east, 85: north, 86: elevation, 88: 1.5} if height else {81: east, 82: north, 83: elevation}
    return f"*110001+{name:0>16} " + "".join(f"{wi}..16{round(v * 1e4):+017d} " for wi, v in words.items()) + "\r\n"


def on_site(name):
    """What an instrument at A would give, from PROJ's local frame there."""
    east, north, _ = WORLD.local("A", PLACES[name]._replace(h=100.0))
    turned = east * math.cos(TURN) - north * math.sin(TURN), east * math.sin(TURN) + north * math.cos(TURN)
    return START["east"] + turned[0], START["north"] + turned[1], START["elevation"] + PLACES[name].h - 100


def bearing_to(name):
    return math.degrees(WORLD.azimuth("A", PLACES[name]) - TURN) % 360


@pytest.mark.parametrize("ties", ["A N2", "N2 N3", "B C N2 N3"])
def test_three_kilometres_end_within_a_tenth_of_a_millimetre(open_desk, ties):
    desk = survey(open_desk(**SITE_FILE), backsight="B", azimuth=bearing_to("B"))
    readings = [(row["hz"], row["zenith"], row["slope_distance"]) for row in desk.get("shots")]
    report = georeference(desk, known(ties))
    assert_true(desk.get("shots") + desk.get("points") + report["points"])
    assert [(row["hz"], row["zenith"], row["slope_distance"]) for row in desk.get("shots")] == readings
    assert_within([report["scale_ppm"], report["height_shift"]], [0, 50], 0.01)
    assert_within(report["rotation"], math.degrees(TURN), 0.01 / 3600)


@pytest.mark.parametrize(
    ("file", "first"),
    [
        pytest.param({"points": None}, {"target_height": 1.6}, id="station and north assumed"),
        pytest.param({}, {"target_height": 1.6}, id="north assumed"),
        pytest.param({}, {"grid_azimuth": 0, "backsight_reading": 0}, id="grid azimuth"),
        pytest.param(
            {"points": [{"name": "A", "east": 0, "north": 0}]},
            {"azimuth": 0, "backsight_reading": 0, "benchmark": "B", "benchmark_elevation": 700},
            id="benchmark",
        ),
        pytest.param(
            {"points": [{"name": "A", **START}, dict(zip(("name", *START), ("B", *on_site("B")), strict=True))]},
            {"backsight": "B"},
            id="two given points",
        ),
    ],
)
def test_every_way_to_begin_a_site(open_desk, file, first):
    desk = survey(open_desk(**SITE_FILE | file), **first)
    georeference(desk, known("C N2"))
    assert_true(desk.get("shots"), 0.0002)


def test_stations_and_points_from_the_instrument_stay_site_coordinates(open_desk):
    desk = open_desk(crs=None, points=None)
    desk.send(sent("A", *START.values()) + sent("P1", *on_site("P1"), height=False))
    survey(desk)
    georeference(desk, known("B N2"))
    desk.send(sent("N3", *on_site("N3")))
    desk.call("POST", "confirm", {"use": "instrument"})
    turn = TURN + WORLD.azimuth(PLACES["N3"], "A") - math.pi - WORLD.azimuth("A", PLACES["N3"])
    shoot(desk, "N3", turn, "P2")
    assert_true([*desk.get("shots"), desk.point("P1")], 0.001)
    # Coordinates of the crs are told from the site's by their size.
    desk.send(sent("T1", *WORLD.grid("T1"), 0.0))
    assert_within([desk.get("setups")[-1][key] for key in ("east", "north")], WORLD.grid("T1"), 0.0001)


def test_later_stations_are_flagged_where_the_site_resembles_the_crs(open_desk):
    desk, (east, north) = open_desk(crs=None, points=None), WORLD.grid("A")
    desk.send(sent("A", east + 3, north - 4, 90))
    shoot(desk, "A", 0.03, "B C")
    georeference(desk, known("B C"))
    assert_true(desk.get("shots"))
    desk.send(sent("T1", *WORLD.grid("T1"), 100))
    assert says(desk.get("status")["setup"]["problems"][0]["message"], "order.site_or_crs")


@pytest.mark.parametrize("is_grid", [False, True])
def test_one_point_and_an_azimuth(open_desk, is_grid):
    desk = survey(open_desk(**SITE_FILE), target_height=1.6)
    (east, north), (to_east, to_north) = (WORLD.grid(PLACES[name]) for name in ("N2", "C"))
    angle = math.atan2(to_east - east, to_north - north) if is_grid else WORLD.azimuth(PLACES["N2"], "C")
    azimuth = GivenAzimuth(start="N2", end="C", degrees=math.degrees(angle), is_grid=is_grid)
    report = georeference(desk, known("N3"), azimuth=azimuth)
    assert_true(desk.get("shots"))
    assert "scale" not in report
    assert report["notes"][0].code == "georeference.unchecked"


def test_known_elevations_with_a_geoid(open_desk):
    desk = survey(open_desk(**SITE_FILE), target_height=1.6)
    points = [p.model_copy(update={"h": None, "elevation": p.h - 12}) for p in known("B N2")]
    georeference(desk, points, settings={"geoid": 12})
    assert_true(desk.get("shots"))


def test_a_scale_is_applied_only_when_asked(open_desk):
    desk = survey(open_desk(**SITE_FILE), stretch=1 + 40e-6, target_height=1.6)
    report, state, action = worked_out(desk, known("B C N2"))
    assert (state, action, report["problems"][0]["kind"]) == (None, None, "scale")
    assert_within(report["scale_ppm"], -40, 0.1)
    georeference(desk, known("B C N2"), with_scale=True)
    assert_true(desk.get("shots"))


def test_an_adjustment_in_force_is_worked_out_again_on_the_earth(open_desk):
    desk = survey(open_desk(**SITE_FILE), target_height=1.6)
    shoot(desk, "N1", 0.7, "C")
    apply(desk)
    site = desk.get("shots")
    assert georeference(desk, known("B N2"))["solution"] == "adjusted"
    status = desk.get("status")
    assert (status["solution"], status["adjustment"]["out_of_date"]) == ("adjusted", False)
    assert_true(desk.get("shots"))
    effect = desk.call("POST", "undo")["effect"]
    assert (effect["system"], effect["largest_horizontal"]) == (worded("corrections.site_coordinates"), 0)
    assert desk.get("shots") == site


def test_the_site_job_file_keeps_its_meaning(open_desk):
    setup = {"station": "A", "instrument_height": 1.5, "backsight": "B", "azimuth": bearing_to("B")}
    desk = survey(open_desk(**SITE_FILE, setups=[setup]))
    georeference(desk, known("A N2"))
    assert desk.load(desk.file) is None
    design = dict(zip(("name", *START), ("P2", *on_site("P2")), strict=True))
    edited = {"points": [*SITE_FILE["points"], design], "setups": [setup | {"azimuth": bearing_to("B") - 360}]}
    assert desk.load(desk.file | edited)["shots_moved"] == 0
    assert_true(desk.get("shots") + desk.get("points"))
    desk.load(desk.file)
    assert "P2" not in [row["name"] for row in desk.get("points")]
    assert desk.get("status")["crs"] == CRS


def test_what_is_typed_afterwards_is_on_the_earth(open_desk):
    desk = survey(open_desk(**SITE_FILE), target_height=1.6)
    georeference(desk, known("A N2"))
    set_up(desk, "C", backsight="D", azimuth=math.degrees(WORLD.azimuth("C", "D")))
    shoot(desk, "C", 1.0, "D T4")
    assert_true(desk.get("shots"))
    refusal = desk.call("POST", "points", {"name": "X", "east": 5010, "north": 1020}, status=422)
    assert says(refusal["message"], "geodesy.looks_assumed")


def test_design_heights_move_with_the_site(open_desk):
    desk = survey(open_desk(**SITE_FILE), target_height=1.6)
    desk.call("POST", "points", {"name": "X", "corner": {"at": "A", "towards": "B", "along": 9}, "elevation": 51})
    desk.call("PUT", "stakeout", {"target": "N3", "elevation": 190.5})
    shoot(desk, "N1", 0.7, "N3")
    georeference(desk, known("A N2"))
    assert_within([desk.point("X")["h"], desk.get("stakeout")["move"]["up"]], [101, 0.5], 0.0001)


def test_a_correction_that_moves_its_points_is_noticed(open_desk):
    desk = survey(open_desk(**SITE_FILE), target_height=1.6)
    early = worked_out(desk, known("A N2")).action
    desk.call("PATCH", "shots/5", {"target_height": 1.7})
    refusal = desk.call("POST", "georeference", early.given(), status=409)
    assert (refusal["code"], refusal["params"]) == ("georeference.moved_since", {"names": ["N2"]})
    assert "crs" not in desk.get("status")
    desk.call("POST", "undo")
    desk.call("POST", "georeference", early.given())
    desk.call("POST", "georeference", early.given(), status=409)
    assert not desk.get("status")["georeference"]["out_of_date"]
    desk.call("PATCH", "shots/5", {"target_height": 1.7})
    notice = desk.get("status")["notices"][0]
    assert (notice["code"], notice["params"]["names"]) == ("georeference.out_of_date", ["N2"])
    assert all("georeference_out_of_date" in row["flags"] for row in desk.get("shots") + desk.get("points"))
    desk.call("POST", "undo")
    assert not any("georeference_out_of_date" in row["flags"] for row in desk.get("shots") + desk.get("points"))


def test_a_job_with_a_crs_is_refused(open_desk):
    with pytest.raises(UserError) as error:
        worked_out(open_desk("AB"), known("A B"))
    assert error.value.message.code == "georeference.not_a_site"
