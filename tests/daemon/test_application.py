"""A folder of jobs behind one server."""

import json
import shutil
import struct
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest
from pyproj import Transformer

from collector.daemon.application.names import checked_name, free_name
from collector.errors import UserError
from collector.geodesy.crs_search import search_crs
from collector.job.store.glance import glance_at
from collector.job.store.inbox import Inbox
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from drivers.model import LineSettings
from tests.support.applications import application
from tests.support.declared import event_as_declared, schema
from tests.support.ports import wait_for
from tests.support.workspaces import bench, stored

READING = {"hz": 10, "zenith": 90, "slope_distance": 20}
UTM = "EPSG:31982"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "obras"


@pytest.fixture
def app(folder):
    with application(folder) as running:
        yield running


def events(lines):
    name = None
    for line in lines:
        if line.startswith("event: "):
            name = line.removeprefix("event: ")
        elif line.startswith("data: "):
            yield name, event_as_declared(name, json.loads(line.removeprefix("data: ")))


def test_with_no_job_only_the_status_and_the_events_answer_and_each_change_ends_the_streams(app):
    assert ("job" in app.get("status"), app.get("jobs")) == (False, [])
    for method, route in (("GET", "shots"), ("POST", "measure"), ("GET", "export/a.csv"), ("GET", "map")):
        assert app.refusal(method, route, status=409) == "jobs.none_open"
    for method, route, name in (("POST", "jobs", "Açude"), ("POST", "jobs", "B"), ("PUT", "jobs/open", "Açude")):
        with app.http.stream("GET", "/api/events") as stream:
            heard = events(stream.iter_lines())
            assert next(heard)[0] == "status"
            assert app.call(method, route, {"name": name})["open"]
            assert list(heard)[-1] == ("job", {"name": name})
    assert [(job["name"], job["open"]) for job in app.get("jobs")] == [("Açude", True), ("B", False)]


def test_a_device_that_missed_the_change_puts_nothing_in_the_new_job(app):
    app.call("POST", "jobs", {"name": "A"})
    app.http.headers["Collector-Job"] = app.get("status")["job_id"]
    app.call("POST", "shots", READING)
    app.call("POST", "jobs", {"name": "B"})
    assert app.call("POST", "shots", READING, 409)["changed"]
    assert app.shots_by_job() == {"A": 1, "B": 0}


@pytest.mark.parametrize(
    "name",
    ["", " ", "..", "../x", "a/b", "a\\b", "C:x", "/tmp/x", "CON", "nul.txt", "Com1", "x.", ".x", "a\0", "a\u202eb"],
)
def test_a_name_is_never_a_path(name):
    with pytest.raises(UserError) as refusal:
        checked_name(name)
    assert refusal.value.message.code == "jobs.bad_name"
    assert checked_name(free_name(name, []))


def test_a_long_name_is_cut_only_as_far_as_its_number_needs():
    assert free_name("a" * 80 + ".job", []) == "a" * 80
    assert free_name("a" * 76 + ".job", ["A" * 76]) == "a" * 76 + " (2)"
    assert checked_name(free_name("a" * 80 + ".job", ["a" * 80])).endswith("a (2)")


def test_a_refused_job_leaves_nothing_and_the_open_one_goes_on(app, folder):
    app.call("POST", "jobs", {"name": " Ac\u0327ude 1.2 "})
    before = sorted(folder.parent.rglob("*"))
    assert app.refusal("POST", "jobs", {"name": "AÇUDE 1.2"}, 409) == "jobs.name_taken"
    assert app.refusal("POST", "jobs", {"name": "../x"}) == "jobs.bad_name"
    assert app.refusal("POST", "jobs", {"name": "é" * 81}) == "jobs.bad_name"
    assert app.refusal("POST", "jobs", {"name": "x", "job": "../x.job"}) == "jobs.no_path"
    assert app.refusal("POST", "jobs", {"name": "x", "crs": "EPSG:1"}) == "geodesy.unknown_crs"
    assert app.refusal("POST", "jobs", {"name": "x", "crs": UTM, "geoid": "none.gtx"}) == "geodesy.geoid_unreadable"
    assert app.refusal("POST", "jobs", {"name": "x", "control_from": "y"}, 404) == "jobs.not_found"
    assert app.refusal("PUT", "jobs/open", {"name": "../obras/Açude 1.2"}, 404) == "jobs.not_found"
    assert sorted(folder.parent.rglob("*")) == before
    assert app.get("app")["name"] == "Açude 1.2"


def test_a_new_job_takes_control_and_settings_and_never_misreads_them(app):
    points = [
        {"name": "A", "east": 237236.187, "north": 6709235.516, "h": 100, "sigma": 0.01, "flags": ["check_failed"]},
        {"name": "L", "local_x": 30, "local_y": 40, "h": 101},
        {"name": "D", "east": 237200, "north": 6709200, "role": "design"},
    ]
    settings = {"crs": UTM, "geoid": 11.5, "tolerances": {"horizontal": 0.05}, "accuracy": {"angle_arcsec": 2}}
    app.call("POST", "jobs", {"name": "first", **settings, "points": points, "setups": [{"station": "A"}]})
    app.call("PATCH", "settings", {"tolerances": {"vertical": 0.07}})
    in_force, was = app.get("settings"), {point["name"]: point for point in app.get("points")}

    app.call("POST", "jobs", {"name": "second", "control_from": "first"})
    assert (app.get("settings"), app.get("status")["setup"].get("station")) == (in_force, None)
    now = {point["name"]: point for point in app.get("points")}
    assert (list(now), now["A"]["flags"]) == (["A", "L"], ["check_failed"])
    assert [now["L"][key] for key in ("east", "north", "h")] == pytest.approx(
        [was["L"][key] for key in ("east", "north", "h")], rel=0, abs=1e-5
    )

    app.call("POST", "jobs", {"name": "next zone", "control_from": "first", "crs": "EPSG:31981"})
    moved = app.get("points")[0]
    true = Transformer.from_crs(UTM, "EPSG:31981").transform(237236.187, 6709235.516)
    assert (moved["east"], moved["north"]) == pytest.approx(true, rel=0, abs=1e-4)
    for crs in ("EPSG:29192", None):
        assert app.refusal("POST", "jobs", {"name": "x", "control_from": "first", "crs": crs}) == "jobs.other_datum"


def test_no_record_is_lost_or_doubled_while_jobs_are_made_opened_and_renamed(app, folder):
    sent = []
    with SimulatedInstrument("leica-gsi", santa_maria.make_sensor()) as instrument, ThreadPoolExecutor() as threads:
        app.call("POST", "jobs", {"name": "A", "instrument": instrument.job_block()})
        app.wait_until(link="connected")
        instrument.wait_until_open()
        for request in (
            ("POST", "jobs", {"name": "B"}),
            ("PATCH", "jobs/B", {"name": "C"}),
            ("POST", "jobs", {"name": "D"}),
            ("PUT", "jobs/open", {"name": "D"}),
        ):
            change = threads.submit(app.call, *request)
            for _ in range(2):  # until the change, and after it
                while True:
                    sent.append(f"P{len(sent)}")
                    instrument.send(
                        f"110001+{sent[-1]:0>8} 21.322+10000000 22.322+10000000 31..00+00025000 \r\n".encode()
                    )
                    if wait([change], timeout=0.005).done:
                        break
            change.result()
        wait_for(lambda: sum(app.shots_by_job().values()) == len(sent))
        assert [name for job in "ACD" for (name,) in stored(folder / f"{job}.job", "SELECT name FROM shots")] == sent
        assert instrument.opening == 1


def test_the_next_start_resumes_the_job_with_its_instrument_or_says_why_not(folder):
    with SimulatedInstrument("trimble-3305", santa_maria.make_sensor()) as instrument:
        with application(folder) as app:
            app.call("POST", "jobs", {"name": "old"})
            app.call("POST", "shots", READING)
            app.call("POST", "jobs", {"name": "new"})
            app.call("PUT", "instrument", {"model": "trimble-3305", "port": instrument.port})
            app.call("PUT", "jobs/open", {"name": "old"})
            assert "sigma_east" not in app.get("shots")[0]  # another model's data sheet is not laid on its shots
        with application(folder) as app:
            app.wait_until(job=str(folder / "old.job"), link="connected", model="trimble-3305")
    (folder / "old.job").write_bytes(b"spoilt" * 100)
    with application(folder) as app:
        assert [notice["code"] for notice in app.get("app")["notices"]] == ["store.not_a_job"]
        assert app.shots_by_job() == {"old": None, "new": 0}


def test_a_name_may_change_only_in_its_case(app):
    app.call("POST", "jobs", {"name": "farm"})
    app.call("POST", "shots", READING)
    app.call("POST", "jobs/farm/backups")
    app.call("PATCH", "jobs/farm", {"name": "Farm"})
    assert app.shots_by_job() == {"Farm": 1}
    assert [each["shots"] for each in app.get("jobs/Farm/backups")] == [1]


def test_backups_the_archive_and_a_job_as_one_file_lose_nothing(app, folder):
    app.call("POST", "jobs", {"name": "plot"})
    app.call("POST", "shots", READING)
    backup = app.call("POST", "jobs/plot/backups")
    app.call("POST", "shots", READING)
    file = app.http.get("/api/jobs/plot/file").content
    app.call("PATCH", "jobs/plot", {"name": "Farm"})
    assert app.refusal("POST", "jobs/Farm/restore", {"backup": "../../Farm"}, 404) == "jobs.no_backup"
    restored = app.call("POST", "jobs/Farm/restore", {"backup": backup["backup"]})
    assert (restored["open"], app.get("status")["shots"]) == (True, 1)
    assert sorted(each["shots"] for each in app.get("jobs/Farm/backups")) == [1, 2]

    assert app.call("POST", "jobs/file", file, name="..\\farm.job")["name"] == "farm (2)"
    for content in (b"", b"name,east,north\n" * 50, file[: len(file) // 2]):
        assert app.refusal("POST", "jobs/file", content, name="bad.job") == "jobs.not_a_job_file"
    app.call("PATCH", "jobs/Farm", {"archived": True})
    assert (app.shots_by_job(), app.shots_by_job(archived=True)) == ({"farm (2)": 2}, {"Farm": 1})
    assert "job" not in app.get("status")
    assert app.refusal("PUT", "jobs/open", {"name": "Farm"}, 409) == "jobs.is_archived"
    assert app.refusal("POST", "jobs", {"name": "farm"}, 409) == "jobs.name_archived"
    app.call("PATCH", "jobs/Farm", {"archived": False})
    assert app.call("PUT", "jobs/open", {"name": "Farm"})["shots"] == 1


def test_the_list_agrees_with_each_job_once_it_is_loaded(app, folder):
    fixtures = Path(__file__).parents[1] / "fixtures"
    for job in [*fixtures.glob("*.job"), *(fixtures / "faulty").glob("sound-missed*.job")]:
        shutil.copy(job, folder)
    app.call("POST", "jobs", {"name": "changed", "crs": UTM})
    for crs in ("EPSG:31981", "EPSG:31983"):
        app.call("PATCH", "settings", {"crs": crs})
    app.call("POST", "undo")
    assert glance_at(folder / "changed.job").crs == "EPSG:31981"
    for listed in app.get("jobs"):
        with closing(Journal(folder / f"{listed['name']}.job")) as journal:
            state = load(journal)
        assert (listed["shots"], listed.get("crs")) == (len(state.readings), state.settings.crs)


def test_an_offices_job_is_listed_with_its_crews_shots_and_their_system(app):
    def listed():
        (office,) = (job for job in app.get("jobs") if job["name"] == "office")
        return office["shots"], office.get("crew_shots"), office.get("crs")

    def shoot_and_merge(count):
        for _ in range(count):
            app.call("POST", "shots", READING)
        app.call("PUT", "jobs/open", {"name": "office"})
        app.call("POST", "merge", {"jobs": [{"job": "north"}]})

    app.call("POST", "jobs", {"name": "office"})
    app.call("POST", "jobs", {"name": "north", "crs": UTM})
    shoot_and_merge(2)
    assert listed() == (0, 2, UTM)
    app.call("PUT", "jobs/open", {"name": "north"})
    assert listed() == (0, 2, UTM)
    shoot_and_merge(1)
    assert app.call("POST", "jobs/office/backups")["crew_shots"] == 3
    for expected in ((0, 2, UTM), (0, None, None)):
        app.call("PUT", "jobs/open", {"name": "office"})
        app.call("POST", "undo")
        app.call("PUT", "jobs/open", {"name": "north"})
        assert listed() == expected


def test_what_the_office_has_sent_follows_a_job_that_is_renamed_or_archived(app, folder):
    app.call("POST", "jobs", {"name": "A"})
    job_id = app.get("status")["job_id"]
    for part in ("things", "stakes"):
        Inbox(folder / "A.job", job_id).put(part, part.encode(), None)
    app.call("PATCH", "jobs/A", {"name": "B", "archived": True})
    inbox = Inbox(folder / "archive" / "B.job", job_id)
    assert (inbox.get("things", bytes), inbox.get("stakes", bytes)) == (b"things", b"stakes")
    assert not list(folder.glob("A.*"))


def test_an_uploaded_geoid_is_kept_with_the_jobs_and_never_replaced(app, folder):
    def grid(height):
        return struct.pack(">4d2i4f", -31, -55, 3, 3, 2, 2, *[height] * 4)

    name = app.call("POST", "geoids", grid(11.5), name="sul, 2020.gtx")["name"]
    assert app.call("POST", "geoids", grid(11.5), name=name) == {"name": name}
    assert app.refusal("POST", "geoids", grid(12), 409, name=name) == "jobs.grid_taken"
    assert app.refusal("POST", "geoids", b"no grid" * 20, name="x.tif") == "jobs.not_a_grid"
    assert app.refusal("POST", "geoids", grid(1), name="../x.gtx") == "jobs.bad_name"
    assert app.get("geoids") == [{"name": name}]
    point = {"name": "A", "lat": -29.72, "lon": -53.7, "h": 100}
    app.call("POST", "jobs", {"name": "farm", "crs": UTM, "geoid": name, "points": [point]})
    app.call("POST", "jobs/farm/restore", {"backup": app.call("POST", "jobs/farm/backups")["backup"]})
    assert app.get("points")[0]["elevation"] == pytest.approx(88.5, rel=0, abs=1e-6)


def test_a_grid_in_text_is_kept_and_a_point_list_is_not_taken_for_one(app, folder):
    nodes = "-30 -54 10\n-30 -53 10\n-29 -54 12\n-29 -53 12\n"
    (folder / "apoio.csv").write_text("A;237207,390;6709150,206\nB;237812,975;6709358,105\n")
    assert app.refusal("POST", "geoids", (folder / "apoio.csv").read_bytes(), name="marcos.txt") == "jobs.not_a_grid"
    spoilt = app.call("POST", "geoids", (nodes + "-29 -53 1o\n").encode(), 422, name="sul.txt")
    assert spoilt["params"]["where"]["params"] == {"file": "sul.txt", "line": 5}
    app.call("POST", "geoids", nodes.encode(), name="sul.txt")
    assert app.get("geoids") == [{"name": "sul.txt"}]
    points = [{"name": "A", "lat": -29.75, "lon": -53.7, "h": 100}, {"name": "FAR", "lat": -28, "lon": -53.7, "h": 100}]
    app.call("POST", "jobs", {"name": "farm", "crs": UTM, "points": points})
    (warning,) = app.call("PATCH", "settings", {"geoid": "sul.txt"})["effect"]["warnings"]
    assert "does not cover FAR," in warning
    assert app.get("points")[0]["elevation"] == pytest.approx(89.5, rel=0, abs=1e-6)


def test_a_job_and_a_grid_may_be_larger_than_other_requests(app, folder):
    grid = struct.pack(">4d2i", -35, -75, 0.02, 0.02, 2300, 2300) + struct.pack(">f", 11.5) * 2300**2
    assert len(grid) > 21_000_000
    assert app.call("POST", "geoids", grid, name="brasil.gtx") == {"name": "brasil.gtx"}
    assert app.refusal("POST", "jobs/file", grid, name="x.job") == "jobs.not_a_job_file"  # so it was read
    app.call("POST", "jobs", {"name": "farm"})
    assert app.http.post("/api/import", content=grid).status_code == 413


def test_a_job_that_is_come_back_to_is_warned_and_is_not_sent_for_the_other_jobs_shots(app):
    def shoot(mark, shots):
        instrument.press(mark)
        app.wait_until(shots=shots)

    with SimulatedInstrument("trimble-3305", santa_maria.make_sensor()) as instrument:
        app.call("POST", "jobs", santa_maria.job_file() | {"name": "A", "instrument": instrument.job_block()})
        app.wait_until(link="connected")
        instrument.wait_until_open()
        shoot("M11", 1)
        app.call("POST", "jobs", {"name": "only looked at"})
        app.call("PUT", "jobs/open", {"name": "A"})
        assert app.get("app")["notices"] == []
        app.call("POST", "jobs", {"name": "B"})
        shoot("M14", 1)
        shoot("M18", 2)
        app.call("PUT", "jobs/open", {"name": "A"})
        (notice,) = app.get("app")["notices"]
        assert (notice["code"], notice["params"]) == ("jobs.worked_elsewhere", {"other": "B", "station": "M26"})
        app.call("DELETE", "app/notices")
        assert app.get("app")["notices"] == []
        shoot("M25", 2)
        assert not app.get("status").get("missed_before")


def test_a_position_offers_no_maps_of_the_world():
    titles = [crs.title for crs in search_crs("", (-29.72, -53.72), 200)]
    assert "SIRGAS 2000 / Brazil Polyconic" in titles
    assert all("UTM zone 22S" in title or "Brazil" in title for title in titles)


@pytest.mark.parametrize(
    ("text", "position", "code"),
    [
        ("sirgas2000 utm 22s", None, UTM),
        ("SIRGAS 2000 fuso 23 sul", None, "EPSG:31983"),
        ("31982", None, UTM),
        ("sirgas 23s", None, "EPSG:31983"),
        ("Córrego Alegre 1961 22S", None, "EPSG:5537"),
        ("", (-29.72, -53.72), UTM),
        ("", (-15.8, -47.9), "EPSG:31983"),
        ("british national", (52.2, -1.5), "EPSG:27700"),
    ],
)
def test_the_likeliest_coordinate_system_comes_first(text, position, code):
    assert search_crs(text, position, 5)[0].code == code


def test_a_practice_job_has_its_own_instrument_which_no_real_job_inherits(app):
    app.call("POST", "jobs", {"name": "real"})
    assert app.call("POST", "jobs/practice", {"name": "Treino"})["practice"]
    app.wait_until(link="connected")
    app.call("POST", "setups", {"station": "M26", "backsight": "M11", "instrument_height": 1.5, "target_height": 2})
    app.call("POST", "measure", {"role": "backsight", "name": "M11"}, wait=30)
    shot = app.call("POST", "measure", {"name": "M25"}, wait=30)
    assert shot["h"] == pytest.approx(santa_maria.make_world().marks["M25"].h, rel=0, abs=0.03)
    for request in (("POST", "jobs", {"name": "after"}), ("PUT", "jobs/open", {"name": "real"})):
        app.call(*request)
        assert "port" not in app.get("status")
    app.call("PUT", "jobs/open", {"name": "Treino"})
    app.wait_until(link="connected", shots=2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_line_settings_are_found_on_the_port_that_the_job_has(app):
    line = LineSettings(4800, 7, "even")
    with SimulatedInstrument("trimble-3305", santa_maria.make_sensor(), line=line) as instrument:
        app.call("POST", "jobs", {"name": "farm", "instrument": {"port": instrument.port}})
        app.call("PUT", "instrument/search", {"port": instrument.port})

        def press():
            state = app.get("instrument/search")
            if state["state"] == "listening":
                instrument.press("M11")
                app.stop.wait(0.5)  # the pause that ends a record
            return state.get("found")

        found = wait_for(press, timeout=60)
        assert (found["baud"], found["bits"], found["parity"]) == (4800, 7, "even")
        app.wait_until(link="connected")


def test_pairing_opens_a_second_socket_on_which_the_token_guards_every_route(app):
    assert app.get("pairing") == {"on": False, "can_stop": False, "links": []}
    app.call("POST", "jobs", {"name": "farm"})
    link = urlsplit(app.call("PUT", "pairing")["links"][0]["link"])
    with httpx.Client(base_url=f"http://{link.netloc}", trust_env=False, verify=False, timeout=30) as phone:
        routes = [(method, path) for path, methods in schema()["paths"].items() for method in methods]
        assert {phone.request(method, path).status_code for method, path in routes} == {401}
        with phone.stream("GET", f"/api/events?{link.query}") as far, app.http.stream("GET", "/api/events") as near:
            streams = [events(stream.iter_lines()) for stream in (far, near)]
            assert [next(heard)[0] for heard in streams] == ["status", "status"]
            app.call("POST", "shots", READING)
            assert all(any(name == "shot" for name, _ in heard) for heard in streams)
        assert not app.call("DELETE", "pairing")["on"]
        with pytest.raises(httpx.TransportError):
            phone.get("/api/jobs")
    assert urlsplit(app.call("PUT", "pairing")["links"][0]["link"]).query != link.query


def test_a_collector_with_a_job_file_has_no_folder(tmp_path):
    with bench(tmp_path) as site:
        assert "folder" not in site.get("app")
        assert site.http.get("/api/jobs").json()["code"] == "jobs.one_job_only"
