import re

import pytest

from collector.errors import UserError
from collector.exchange.job_file import read_job_file
from tests.support.lists import codes
from tests.support.printed import pattern

CLEAN = """\
crs: EPSG:31982
points:
  - {name: M26, lat: -29.72, lon: -53.7166, h: 100.5}
  - name: Açude
    lat: 29°43'01.5"S
    lon: 53°42'48.2"W
setups:
  - {station: M26, instrument_height: 1.52, backsight: Açude}
"""


def read(folder, text, encoding="utf-8"):
    path = folder / "day.yaml"
    path.write_bytes(text.encode(encoding))
    return read_job_file(path)


def test_values_and_the_default_store(tmp_path):
    loaded = read(tmp_path, CLEAN)
    assert loaded.job == tmp_path / "day.job"
    assert loaded.file.points[1].lat == pytest.approx(-(29 + 43 / 60 + 1.5 / 3600), abs=1e-12)
    assert read(tmp_path, f"job: jobs/a.job\n{CLEAN}").job == tmp_path / "jobs" / "a.job"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_as_editors_save_it(tmp_path, encoding):
    assert read(tmp_path, CLEAN.replace("\n", "\r\n"), encoding).file == read(tmp_path, CLEAN).file


def test_a_choice_in_any_case_or_usual_spelling(tmp_path):
    text = CLEAN.replace("h: 100.5", "role: Control") + "units: {angle: Grads, length: meter}\n"
    file = read(tmp_path, text).file
    assert (file.points[0].role, file.units.angle, file.units.length) == ("control", "gon", "metres")


def test_an_empty_file_is_remarked_on(tmp_path):
    assert [note.code for note in read(tmp_path, "").notes] == ["job_file.empty"]


def test_a_key_with_no_value_is_left_out(tmp_path):
    blanks = "geoid:\ninstrument:\n  port:\n" + CLEAN.replace("h: 100.5", "h: 100.5, sigma: ")
    assert read(tmp_path, blanks).file.model_dump() == read(tmp_path, CLEAN).file.model_dump()


@pytest.mark.parametrize("name", ["010", "1e3", "NO", "12:30", "null", "0x1F", "1.10", "2024-05-01", "true"])
def test_names_are_text_as_typed(tmp_path, name):
    file = read(tmp_path, CLEAN.replace("M26", name)).file
    assert file.points[0].name == file.setups[0].station == name


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("instrument_height", "instrument_heigth", 8, pattern("requests.did_you_mean", key="`instrument_height`")),
        ("crs:", "CRS:", 1, pattern("requests.did_you_mean", key="`crs`")),
        ("EPSG:31982", "EPSG:319820", 1, pattern("geodesy.unknown_crs")),
        ("h: 100.5", "h: 100,5", 3, pattern("requests.comma_in_braces")),
        ("h: 100.5", "h: high", 3, pattern("notation.not_number")),
        ("lat: -29.72,", "lat: 29.72,", 3, pattern("geodesy.wrong_sign")),
        ("lat: -29.72, lon: -53.7166", "lat: -53.7166, lon: -29.72", 3, "geodesy.angles_swapped"),
        ("lat: -29.72, lon: -53.7166", "east: 6709120, north: 237410", 3, "geodesy.axes_swapped"),
        (", lon: -53.7166", "", 3, "`lon`"),
        ("43'01.5\"S", "43'01.5\"W", 5, pattern("notation.wrong_hemisphere", allowed="N, S")),
        ("43'01.5", "73'01.5", 5, pattern("notation.not_sexagesimal")),
        ("name: Açude", "name: M26", 4, "job_file.point_twice"),
        ("    lon: 53", "    lat: 53", 6, "yaml.key_twice"),
        ("    lon:", "\tlon:", 6, "yaml.use_spaces"),
        ("crs: ", "crs:", 1, "yaml.space_after_colon"),
        ("h: 100.5", "h:100.5", 3, pattern("requests.space_after_colon")),
        ("h: 100.5", "z: 100.5", 3, pattern("requests.which_height", elevation="`elevation`", h="`h`")),
        ("h: 100.5", "elevaton: ", 3, pattern("requests.did_you_mean", key="`elevation`")),
        ("h: 100.5}", "h: 100.5", 3, "yaml.syntax"),
        ("lat: -29.72", "latitude: -29.72", 3, pattern("requests.did_you_mean", key="`lat`")),
        ("lat: 29°43'01.5\"S", 'lat: "29°43\'01.5"S"', 5, "yaml.quoted_angle"),
        ("  - {station", "  {station", 7, pattern("requests.like_a_list in terminal")),
        ("setups:", "setups: \0", 7, "yaml.control_character"),
        ("1.52", "152", 8, pattern("requests.too_large", limit="50")),
        ("crs: EPSG:31982", "refraction: 0.13", 3, pattern("points.needs_datum")),
        ("crs: EPSG:31982", "crs: EPSG:31982\ngeoid: missing.tif", 2, pattern("geodesy.geoid_unreadable")),
        (
            "crs: EPSG:31982",
            "instrument: {model: trimble3305}",
            1,
            pattern("schema.misspelt_model", close="trimble-3305"),
        ),
        ("Açude}\n", "Açude}\n  - {station: T1, backsight: M26}\n", 9, "job_file.no_first_shot"),
    ],
)
def test_a_mistake_gets_its_line_and_a_remedy(tmp_path, old, new, line, words):
    with pytest.raises(UserError) as raised:
        read(tmp_path, CLEAN.replace(old, new, 1))
    said = raised.value.message
    assert said.params["where"]["params"] == {"file": str(tmp_path / "day.yaml"), "line": line}
    assert words in codes(said) or re.search(words, said.values["cause"])
