import json
import re

import pytest

from collector import api
from collector.messages import Audience, addressing
from tests.support.daemon import run, write_config
from tests.support.desk import desks, point
from tests.support.parcels import CRS, FARM, SQUARE, local_area, on_earth, on_site, report, write_list
from tests.support.printed import says

RING = {"points": "A,P1-P3"}
HALVES = RING | {"parts": 2, "parallel_to": "P1,P2"}


@pytest.fixture
def desk(tmp_path):
    yield from desks(tmp_path)


@pytest.fixture
def job(desk):
    job = desk()
    job.set_up("A", "B")
    job.shoot("B", "P1", "P2", "P3")
    return job


def download(job, operation, body, name, language="en"):
    target = f"/api/office/{operation}?download={name}&language={language}"
    status, content = job.api.request("POST", target, json.dumps(body).encode())
    assert status == 200, content
    return content if isinstance(content, bytes) else content.encode()


@pytest.mark.parametrize(
    ("operation", "body"), [("parcel", RING), ("divide", HALVES), ("compare", HALVES), ("compare", {})]
)
def test_a_route_answers_with_its_commands_json_and_stores_nothing(job, operation, body):
    history = job.get("history")
    options = [word for key, value in body.items() for word in (f"--{key.replace('_', '-')}", value)]
    printed = report(operation, job.job, *options, *["--dry-run"] * (operation == "divide"))
    assert job.call("POST", f"office/{operation}", body) == printed
    assert job.get("history") == history


def test_an_applied_division_is_one_entry(job):
    found = job.call("POST", "office/divide", HALVES | {"apply": True})
    half = local_area([point(name) for name in ("A", "P1", "P2", "P3")]) / 2
    assert [part["area"] for part in found["parts"]] == pytest.approx([half, half], rel=0, abs=0.1)
    assert [(each["entry"], each["points"]) for each in job.get("divisions")] == [(found["entry"], ["D1", "D2"])]


def test_a_list_and_its_details_are_uploaded_and_no_named_file_is_opened(job, tmp_path):
    file, details = write_list(tmp_path, on_earth(FARM)), tmp_path / "details.yaml"
    details.write_text("vertices: [{boundary: LA1}]")
    body = {"file": {"text": file.read_text()}, "crs": CRS}
    found = job.call(
        "POST", "office/parcel", body | {"details": {"name": str(details), "text": "vertices: [{boundary: LN1}]"}}
    )
    assert found["area"] == pytest.approx(local_area(on_earth(FARM)), rel=0, abs=0.001)
    assert {vertex["boundary"] for vertex in found["vertices"]} == {"LN1"}
    for key in ("details", "sides", "file", "config", "to", "memorial"):
        assert job.call("POST", "office/parcel", RING | {key: str(details)}, status=422)["code"].startswith("requests.")
    refused = job.call(
        "POST", "office/parcel", body | {"details": {"name": "mine.yaml", "text": "ownr: Ana"}}, status=422
    )
    assert "mine.yaml" in refused["message"]
    assert "details.yaml" not in json.dumps(refused)
    assert job.call("POST", "office/parcel", body | {"strict": True}, status=422)["code"] == "incra.findings"


def test_the_papers_are_the_same_in_every_language_and_unit(job, tmp_path):
    rows, memorial = tmp_path / "r.tsv", tmp_path / "m.html"
    run("parcel", job.job, "--points", RING["points"], "--sigef-rows", rows, "--memorial", memorial)
    job.load(job.file | {"units": {"length": "feet", "angle": "gon"}})
    for language in ("en", "pt"):
        assert download(job, "parcel", RING, "rows.tsv", language) == rows.read_bytes()
        assert download(job, "parcel", RING, "memorial.html", language) == memorial.read_bytes()
    assert says(download(job, "divide", HALVES, "report.html", "pt").decode(), "divisions.lines", "pt")
    plot = download(job, "compare", {}, "plot.svg", "pt").decode()
    assert "0,001 ft" in plot
    assert says(plot, "compare.miss_axis", "pt")


def test_sheets_are_in_portuguese_and_feet(tmp_path):
    config = write_config(tmp_path, {"units": {"length": "feet"}})
    file = write_list(tmp_path, on_site([(east * 0.3048, north * 0.3048) for east, north in SQUARE]))
    options = ("--config", config, "--units", "m", "--format", "table", "--language", "pt")
    table = run("parcel", file, *options).stdout
    assert "10.000,00 ft² (0,2296 acres)" in table
    assert re.search(r"V1 +V2 +100,000 ft", table)
    table = run("divide", file, *options, "--parts", 2, "--azimuth", 0).stdout
    assert says(table, "divisions.distance_from", "pt", distance="50,000 ft", name="V2")


def test_the_python_api_gives_plain_english():
    with addressing(Audience(language="pt")):
        said = api.parcel(on_earth(FARM), crs=CRS)["findings"][0]["message"]
    assert type(said) is str
    assert says(said, "incra.no_code")
