"""What travels with a point from one job to another, and what the user is told on the way."""

import re
from contextlib import closing

import ezdxf
import pytest

from collector.engine.engine import Engine
from collector.exchange.job_file import read_job_file
from collector.job.store.journal import Journal
from tests.release.scene import CRS, Crew, as_csv, geodetic, on_site
from tests.support.daemon import csv_rows, run, write_config
from tests.support.exports import export, grid_point, job_of
from tests.support.lists import FEET, SITE, US_FOOT, points, question, read
from tests.support.printed import says, worded

CARRIERS = ["csv", "csv-br", "geojson", "landxml", "dxf", "dxf-flat"]
TELLERS = ["kml", "gpkg", "gsi16", "m5", "raw"]
IN_FEET = {"units": {"length": "us-feet"}}


def given(job):
    with closing(Journal(job)) as journal:
        return Engine(journal).state.points


def flags(job):
    return {name: set(point.flags) for name, point in given(job).items() if point.flags}


def replayed(folder, records, **file):
    (folder / "day.gsi").write_bytes(b"".join(records))
    setup = {"station": "A", "instrument_height": 1.5, "backsight": "B"}
    config = write_config(folder, file | {"setups": [setup]})
    run("replay", folder / "day.gsi", "--config", config, "--job", folder / "day.job")
    return folder / "day.job"


@pytest.fixture
def doubtful(tmp_path):
    """The name V1 is shot in two places, V3 once, and shot 5 is left out."""
    crew = Crew()
    shots = [crew.record("B"), crew.record("V1"), crew.record("V2", "V1"), crew.record("V3"), crew.record("V4")]
    job = replayed(tmp_path, shots, crs=CRS, points=[geodetic("A"), geodetic("B")])
    run("edit", "shot", 5, "--leave-out", "--job", job)
    return job


@pytest.mark.parametrize("format", CARRIERS)
def test_doubts_come_with_the_points_which_are_said_to_be_fixed(doubtful, format):
    path, told = export(doubtful, "points", "--format", format)
    assert says(told, "exports.flagged", count=1, kinds="repeat differs", names="V1")
    other = job_of(doubtful.parent, [], CRS)
    told = run("import", other, path, "--height", "h").stderr
    assert flags(other) == {"V1": {"repeat_differs"}} and set(given(other)) == {"A", "B", "V1", "V3"}
    assert says(told, "lists.doubts_kept", count=1) and says(told, "imports.measured_become_fixed")


def test_a_list_of_readings_gives_no_left_out_point_and_no_clean_contested_one(doubtful):
    found = points(run("export", doubtful, "--rows", "shots").stdout)
    assert {point["name"]: point.get("flags") for point in found} == {"B": None, "V1": ["repeat_differs"], "V3": None}


def test_trials_are_passed_over_without_shot_numbers_too():
    found = read("name,e,n,flags\nA,1,2,trial\nB,3,4,check_failed no_target_height\nC,5,6,muddy\n", SITE)
    assert {point.name: point.flags for point in found.points} == {"B": ("check_failed",), "C": None}
    assert {"lists.not_points", "lists.foreign_flags"} <= {note.code for note in found.reading.notes}


def test_flags_are_known_as_the_terminal_spells_them():
    (point,) = points("name;e;n;flags\nA;1;2;Check failed, repeat differs\nB;3;4;left out\n", SITE)
    assert point["flags"] == ["check_failed", "repeat_differs"]


@pytest.mark.parametrize("format", TELLERS)
def test_other_formats_tell_the_flags(doubtful, format):
    told = export(doubtful, "points", "--format", format)[1]
    assert says(told, "exports.flagged", count=1, kinds="repeat differs", names="V1")


def test_a_label_of_flags_that_was_moved_in_cad_still_counts(doubtful):
    path, _ = export(doubtful, "a.dxf")
    drawing = ezdxf.readfile(path)
    drawing.modelspace().query('TEXT[layer=="SHOT-FLAGS"]').first.translate(1.5, -2, 0)
    drawing.save()
    assert [point["name"] for point in points(path.read_bytes(), height="h") if "flags" in point] == ["V1"]


def test_a_drawing_keeps_design_points_from_becoming_control(tmp_path):
    path, _ = export(job_of(tmp_path, [grid_point("A"), grid_point("K", 9, role="design", code="PEG")]), "a.dxf")
    found = read(path.read_bytes())
    assert {point.name: point.role for point in found.points} == {"A": None, "K": "design"}


def test_a_doubt_is_added_freely_and_cleared_only_by_an_update(tmp_path):
    job, clean = job_of(tmp_path, [], None), "name,e,n,flags\nA,10,20,\n"
    assert run("import", job, "-", input=clean).stderr == ""
    run("import", job, "-", input=clean.replace("20,", "20,unverified"))
    assert flags(job) == {"A": {"unverified"}}
    assert says(run("import", job, "-", input=clean).stderr, "imports.flags_kept", names="A")
    assert flags(job) == {"A": {"unverified"}}
    assert says(run("import", job, "-", "--update", input=clean).stderr, "imports.flags_cleared", names="A")
    assert flags(job) == {}


def test_transform_keeps_doubts():
    assert (
        csv_rows(run("transform", "-", input="name,e,n,flags\nA,1,2,unverified\n").stdout)[0]["flags"] == "unverified"
    )


def test_raw_bytes_are_said_to_lack_setups_and_corrections(doubtful):
    told = export(doubtful, "a.raw")[1]
    assert says(told, "exports.only_bytes") and says(told, "exports.hand_on_job in terminal")


def test_every_export_says_that_the_georeference_is_out_of_date(tmp_path):
    job = replayed(tmp_path, map(Crew().record, ("B", "T1", "C")), points=[on_site("A"), on_site("B")])
    (tmp_path / "known.csv").write_text(as_csv([geodetic(name) for name in ("A", "B", "T1", "C")]), "utf-8")
    run("georeference", job, "--known", tmp_path / "known.csv", "--crs", CRS, "--apply")
    assert not says(export(job, "a.csv")[1], "exports.georeference_out_of_date")
    run("edit", "shot", 2, "--offset-out", 1, "--job", job)
    for format in (*CARRIERS, *TELLERS, "html"):
        path, told = export(job, "points", "--format", format)
        assert told.startswith(worded("exports.georeference_out_of_date", names="T1")), format
        if format in ("geojson", "landxml", "dxf", "kml", "gpkg", "html"):
            assert b"georeference is OUT OF DATE" in path.read_bytes(), format


def test_a_job_does_not_store_its_own_passing_flags_from_its_export(tmp_path):
    corners = zip("ABCD", (0, 90, 90, 0), (0, 0, 90, 90), strict=True)
    job = job_of(tmp_path, [{"name": name, "east": east, "north": north} for name, east, north in corners], None)
    run("divide", job, "--points", "A,B,C,D", "--parts", 2, "--parallel-to", "A,B")
    run("import", job, "-", "--update", input="name,e,n\nC,90,95\n")
    path, told = export(job, "a.csv")
    assert says(told, "exports.division_out_of_date") and "division_out_of_date" in path.read_text()
    assert run("import", job, path).stdout == worded("imports.unchanged", count=6) + ".\n" and flags(job) == {}


@pytest.fixture
def in_feet(tmp_path):
    point = {"name": "A", "east": 1000 * US_FOOT, "north": 2000 * US_FOOT, "elevation": 100 * US_FOOT}
    return job_of(tmp_path, [point], None, **IN_FEET)


@pytest.mark.parametrize("format", ["csv", "csv-br", "landxml", "dxf", "gpkg", "gsi16", "m5"])
def test_a_site_job_in_feet_says_that_it_writes_metres(in_feet, format):
    path, told = export(in_feet, "points", "--format", format)
    in_metres = worded("exports.unit", unit=worded("notation.metres"))
    assert says(told, "exports.units_unlike_job", units=in_metres) or says(told, "exports.metres_not_feet")
    assert format == "gpkg" or re.search(rb"304[.,]?80", path.read_bytes())


@pytest.mark.parametrize("format", ["csv", "csv-br", "landxml", "dxf"])
def test_a_file_in_feet_reads_back_without_a_question(in_feet, format):
    path, told = export(in_feet, "points", "--format", format, "--unit", "us-ft")
    assert worded("exports.unit", unit=worded("notation.us_feet")) + "." in told
    assert re.search(rb"(2000[.,]0|1999\.99999)", path.read_bytes())
    (point,) = points(path.read_bytes(), IN_FEET)
    expected = {"east": 304.8006, "north": 609.6012, "elevation": 30.4801}
    assert {key: point[key] for key in expected} == pytest.approx(expected, rel=0, abs=1e-4)


def test_a_list_is_never_read_in_another_unit_than_the_job_shows_untold(in_feet, tmp_path):
    content = "name,e,n,z\nP,25,5,10\n"
    units = {"unit": worded("notation.metres"), "shown": worded("notation.us_feet")}
    assert says(run("import", in_feet, "-", input=content).stderr, "tables.assumed_unit", **units)
    assert read(content, IN_FEET, units="us-ft").reading.notes == read(content, SITE).reading.notes == []
    note = read("name,e,n,h\nA,3180532,1491958,7000\n", FEET | IN_FEET).reading.notes[0]
    assert (note.code, note.params["keys"], note.params["unit"]["code"]) == (
        "tables.assumed_unit",
        ["h"],
        "notation.metres",
    )
    for name in ("a.dxf", "a.xml"):
        note = read(export(in_feet, name)[0].read_bytes(), IN_FEET).reading.notes[0]
        assert says(note, "drawings.header_unit" if name == "a.dxf" else "lists.stated_unit", **units)
    (tmp_path / "list.csv").write_text(content)
    note = read_job_file(write_config(tmp_path, IN_FEET | {"points": "list.csv"})).notes[0]
    assert says(note, "tables.assumed_unit", **units)


def test_a_parcel_in_feet_gives_its_coordinates_in_feet(tmp_path):
    corners = zip("ABC", (0, 90, 90), (0, 0, 90), strict=True)
    job = job_of(tmp_path, [{"name": name, "east": e, "north": n} for name, e, n in corners], None, **IN_FEET)
    table = run("parcel", job, "--points", "A,B,C", "--format", "table").stdout
    assert "East (ft)" in table and f"{90 * 3937 / 1200:.3f}" in table


def book_rows(job):
    rows = re.findall("<tr>(.*?)</tr>", export(job, "book.html")[0].read_text("utf-8"))
    return [re.findall("<td[^>]*>(.*?)</td>", row) for row in rows if row.startswith("<td>A<")]


def test_no_row_of_the_field_book_mixes_units(in_feet, tmp_path):
    assert book_rows(in_feet) == [["A", "control", "1000.000", "2000.000", "100.000"]]
    heights, on_grid = book_rows(job_of(tmp_path, [grid_point("A", elevation=100 * US_FOOT)], **IN_FEET))
    assert "100.000" in heights and "237000.125" not in heights and on_grid == ["A", "237000.125", "6709000.250"]


@pytest.mark.parametrize("separator", [";", "\t", " ", "|"])
def test_a_dot_that_may_part_thousands_is_asked_about(separator):
    content = "name;e;n;z\nG1;1.050;2.050;100\n".replace(";", separator)
    assert question(content, SITE).option == "decimal"
    assert [points(content, SITE, decimal=mark)[0]["north"] for mark in ("comma", "point")] == [2050, 2.05]


@pytest.mark.parametrize("row", ["G1,1.050,2.050,100", "G1;1.050;2.050;100.5", "G1;1.050;2.050;100.000"])
def test_a_dot_is_not_asked_about_where_the_file_shows_it_to_be_decimal(row):
    assert points(f"name;e;n;z\n{row}\n".replace(";", row[2]), SITE)[0]["north"] == 2.05


@pytest.fixture
def mixed(tmp_path):
    return job_of(tmp_path, [grid_point("A", h=100), grid_point("B", 9, h=101), grid_point("C", 20, elevation=90)])


@pytest.mark.parametrize("format", ["dxf", "dxf-flat", "landxml", "gpkg", "gsi16", "m5", "geojson"])
def test_a_height_of_the_other_kind_is_never_dropped_untold(mixed, format):
    told = export(mixed, "points", "--format", format)[1]
    assert says(told, "exports.other_height", count=1, other="`elevation`", names="C")


def test_a_list_with_one_column_of_heights_names_the_points_of_the_other_kind(mixed):
    result = run("export", mixed, "--columns", "PZ")
    assert result.stdout == "name,elevation\nA,\nB,\nC,90.0000\n"
    assert says(result.stderr, "exports.other_height", count=2, other="`h`", names="A, B")
    assert run("export", mixed, "--columns", "PZ", "--height", "h").stdout == "name,h\nA,100.0000\nB,101.0000\nC,\n"


def test_landxml_of_elevations_reads_back_as_elevations_among_mixed_heights(mixed):
    found = points(export(mixed, "a.xml", "--height", "elevation")[0].read_bytes())
    assert [point.get("elevation") for point in found] == [None, None, 90]
