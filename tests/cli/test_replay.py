import gc
import math
import subprocess

import pytest
from pyproj import Transformer

from tests.support.daemon import COMMAND, csv_rows, json_lines, replay, run, write_config
from tests.support.data import CORPUS, ROOT, SCENES, cases, corpus
from tests.support.gsi import READING, SHOT, STATION, stream
from tests.support.printed import says, worded
from tests.support.scenes import SCENE_FILES, assert_matches_scene

FORMATS = ("m5", "r4", "r5", "rec500", "gsi", "sdr", "nikon", "rw5", "gts6", "gts7")
COLUMNS = (
    "shot,name,code,station,lat,lon,h,ecef_x,ecef_y,ecef_z,local_x,local_y,local_z,east,north,"
    "elevation,sigma_east,sigma_north,sigma_up,flags"
)


def config_options(folder, values):
    return ["--config", write_config(folder, values)] if values else []


def saved(folder, *lines):
    path = folder / "day.gsi"
    path.write_bytes(stream(*lines))
    return path


@pytest.mark.parametrize("scene", SCENE_FILES)
def test_each_scene_replays_to_its_true_points_with_no_flag(scene):
    rows = replay(SCENES / SCENE_FILES[scene], "--config", SCENES / f"{scene}.yaml")
    assert_matches_scene(rows, scene)
    assert not any(row["flags"] for row in rows)
    assert gc.isenabled()


@pytest.mark.parametrize("case", cases(*FORMATS))
def test_each_case_decodes_or_replays_to_its_expected_values(tmp_path, case):
    path = tmp_path / case["file"]
    path.write_bytes(case["input"].encode("latin-1"))
    options = config_options(tmp_path, case.get("config"))
    records = json_lines("decode", path, *options)
    assert sum(record["kind"] == "rejected" for record in records) == case.get("rejected", 0)
    kinds = {expected.get("kind") for expected in case["expect"]}
    found = [r for r in records if r["kind"] in kinds] if case["command"] == "decode" else replay(path, *options)
    if case["command"] == "replay":
        found = [row for row in found if "shot" in row and row["name"] in {e["name"] for e in case["expect"]}]
    assert len(found) == len(case["expect"])
    for row, expected in zip(found, case["expect"], strict=True):
        tolerance = 1e-7 if case["command"] == "decode" else 0.0005
        assert {key: row.get(key) for key in expected} == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("entry", corpus(*FORMATS))
def test_real_files_replay_to_the_instruments_own_coordinates(tmp_path, entry):
    rows = replay(CORPUS / entry["file"], *config_options(tmp_path, entry.get("config")))
    shots = [row for row in rows if "slope_distance" in row]
    assert len(shots) == entry["shots"]
    assert sum("shot" not in row for row in rows) == entry["points"]
    for expected in entry["instrument_coordinates"]:
        row = shots[expected["index"]] | {"index": expected["index"]}
        assert {key: row.get(key) for key in expected} == pytest.approx(expected, abs=entry["tolerance"])
        assert "instrument_disagrees" not in row["flags"]


def test_csv_in_a_pipe_from_standard_input():
    command = [*COMMAND, "replay", "-", "--config", SCENES / "andes.yaml"]
    done = subprocess.run(command, input=(SCENES / "andes.r5").read_bytes(), capture_output=True, check=True)
    header, first, *_ = done.stdout.decode().splitlines()
    assert header == COLUMNS and done.stderr == b""
    assert first.startswith("1,100,,1,-16.3480323606,-68.1329021855,4970.0207,2281904.4169,")


def test_a_stored_replay_replays_and_decodes_the_same(tmp_path):
    source, job = SCENES / "traverse.gsi", tmp_path / "day.job"
    rows = replay(source, "--config", SCENES / "traverse.yaml", "--job", job)
    before = job.read_bytes()
    assert replay(job) == replay(job, "--speed", 1e6) == rows
    assert json_lines("decode", job) == json_lines("decode", source)
    assert job.read_bytes() == before
    assert csv_rows(run("export", job, "--rows", "shots").stdout) == csv_rows(run("replay", job).stdout)


def test_export_has_one_row_a_point_and_hides_no_shot(tmp_path):
    job = tmp_path / "day.job"
    run("replay", SCENES / "santa-maria.m5", "--config", SCENES / "santa-maria.yaml", "--job", job)
    found = [(row["shot"], row["name"]) for row in csv_rows(run("export", job).stdout)]
    assert found[:4] == [("", "M26"), ("", "M11"), ("1", "M11"), ("2", "M03")]
    names = [row["name"] for row in csv_rows(run("export", job, "--rows", "points").stdout)]
    assert names == ["M26", "M11", "M03", "M14", "M18", "M23", "M25"]


def test_speed_paces_the_rows(tmp_path, mocker):
    sleep = mocker.patch("time.sleep")
    mocker.patch("time.monotonic", return_value=0.0)
    run("replay", saved(tmp_path, STATION, SHOT, SHOT, SHOT), "--speed", 4)
    assert [call.args[0] for call in sleep.call_args_list] == [0.5, 1.0]


def test_damage_costs_one_record_and_is_shown_at_its_files_line(tmp_path):
    other = tmp_path / "other.gsi"
    other.write_bytes(stream(SHOT, SHOT.replace("48217", "4821"), SHOT))
    result = run("replay", saved(tmp_path, STATION, SHOT), other)
    assert len(csv_rows(result.stdout)) == 3
    assert says(
        result.stderr, "terminal.in_file", file="other.gsi", line=2, said=worded("terminal.rejected", reason="")
    )
    assert says(result.stderr, "terminal.records_rejected", count=1)
    run("replay", other, "--strict", status=1)
    run("decode", other, "--strict", status=1)


@pytest.mark.parametrize("command", ["replay", "decode"])
@pytest.mark.parametrize("content", [b"", b"Dear colleague,\r\n", bytes(range(256)) * 40])
def test_input_with_no_usable_record_fails(command, content):
    assert says(
        run(command, "-", input=content, status=1).stderr, "terminal.unusable", files=worded("terminal.standard_input")
    )


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"name;east;north\n" + b"P1;612345,678;7795210,432\n" * 200, "terminal.like_list"),
        (b"PK\x03\x04\x14\x00", "terminal.like_workbook"),
        (b"%PDF-1.7\n", "terminal.like_document"),
        (b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "terminal.like_drawing"),
        (b'<?xml version="1.0"?>\n<gama-local>\n', "terminal.like_network"),
        (b"# Monday\ncrs: EPSG:31982\n", "terminal.like_job_file"),
        (b"Job 7\r\n410001+?......1 \r\n110002+0000A110 32...8+02505387 331.08+00125972 ", "records.level_data"),
        (
            f"For M5|Adr     3|KD1 {'100':>8}{'':19}|Rb {1.23456:14} m   |HD {20.123:14} m   |{'':22}| ",
            "records.level_data",
        ),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_a_file_of_another_kind_is_named_and_refused_in_a_few_lines(content, named):
    lines = run("replay", "-", input=content, status=1).stderr.splitlines()
    assert says(lines[-1], named) and len(lines) < 8


def test_coordinate_records_are_rows_without_a_number(tmp_path):
    point = "110001+000000N1 81..00+00073518 82..00+00204962 "
    rows = replay(saved(tmp_path, point, STATION, SHOT, point.replace("N1", "N2")))
    assert [(row.get("shot"), row["name"]) for row in rows] == [(None, "N1"), (1, "K17"), (None, "N2")]
    assert (rows[0]["east"], rows[0]["north"]) == (73.518, 204.962) and "elevation" not in rows[0]


def test_with_no_station_one_is_assumed_and_said_so(tmp_path):
    path = saved(tmp_path, SHOT)
    (row,) = replay(path)
    level = 48.217 * math.sin(98.2045 / 200 * math.pi)
    assert row["east"] == pytest.approx(level * math.sin(63.4127 / 200 * math.pi), abs=0.0001)
    assert "assumed_station" in row["flags"] and "lat" not in row
    assert says(run("replay", path).stderr, "setups.assumed_station")


def test_a_sites_elevations_follow_the_level_surface(tmp_path):
    level = "110002+00000FAR 21.322+00000000 22.322+10000000 31..00+01738000 87..10+00001583 "
    (row,) = replay(saved(tmp_path, STATION, level))
    assert row["elevation"] - 112.4 == pytest.approx(0.87 * 1738**2 / (2 * 6371000), abs=0.0003)
    assert row["local_z"] == pytest.approx(-0.13 * 1738**2 / (2 * 6371000), abs=0.0003)


def test_a_station_in_assumed_coordinates_is_refused_by_a_map_grid(tmp_path):
    result = run("replay", saved(tmp_path, STATION, SHOT), *config_options(tmp_path, {"crs": "EPSG:31982"}), status=1)
    assert says(result.stderr, "geodesy.looks_assumed") and csv_rows(result.stdout)[0]["lat"] == ""


def test_a_site_station_far_from_another_on_a_grid_is_refused(tmp_path):
    first = "*110003+00000000000000S2 84..10+0000000500000250 85..10+0000006700000500 86..10+0000000000112400 "
    far = first.replace("S2", "S3").replace("6700000500", "6800000500")
    result = run("replay", saved(tmp_path, first, SHOT, far, SHOT), status=1)
    assert says(result.stderr, "setups.beyond_site")
    assert [bool(row["east"]) for row in csv_rows(result.stdout)] == [True, False]


def test_east_and_north_follow_the_unit_of_the_crs(tmp_path):
    job = {
        "crs": "EPSG:2229",
        "points": [{"name": "S", "east": 6500000, "north": 1850000, "h": 50}],
        "setups": [{"station": "S", "azimuth": 0, "backsight_reading": 0}],
    }
    (row,) = replay(saved(tmp_path, SHOT), *config_options(tmp_path, job))
    expected = Transformer.from_crs(4269, 2229).transform(row["lat"], row["lon"])
    assert (row["east"], row["north"]) == pytest.approx(expected, abs=0.0003)
    assert math.dist(expected, (6500000, 1850000)) == pytest.approx(48.198 / 0.3048, abs=0.03)


def test_names_stay_text_in_csv_and_on_a_terminal(tmp_path):
    path = saved(tmp_path, STATION, f'110002+000=A1," {READING}', f"110003+000000-5 {READING}")
    assert [row["name"] for row in csv_rows(run("replay", path).stdout)] == ["'=A1,\"", "-5"]
    assert '=A1,"' in run("replay", path, "--format", "table").stdout


@pytest.mark.parametrize("config", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.name)
def test_the_example_job_files_run_as_they_are(config):
    rows = replay(SCENES / "santa-maria.m5", "--config", config)
    assert len(rows) == 6 and all("east" in row and not row["flags"] for row in rows)
