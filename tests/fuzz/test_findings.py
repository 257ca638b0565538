"""Inputs that once ended in a traceback."""

import pytest

from collector.errors import UserError
from collector.exchange.job_file import read_job_file
from fuzz.targets import TARGETS
from tests.support.daemon import run, write_config
from tests.support.data import ROOT
from tests.support.desk import desks
from tests.support.printed import pattern, says

LONG = "x" * 300


@pytest.mark.parametrize("kept", sorted((ROOT / "tests/fuzz/findings").iterdir()), ids=lambda path: path.name)
def test_a_kept_input_is_read_or_refused_with_a_message(kept):
    """Each file is named after the fuzzer that found it. The network only has a blunder, so it is adjusted."""
    assert TARGETS[kept.stem].run(kept.read_bytes()) == (kept.stem == "gkf")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"points": "~no-such-user/pins.csv"}, pattern("job_file.no_list")),
        ({"points": LONG}, pattern("job_file.no_list")),
        ({"geoid": LONG}, pattern("geodesy.geoid_unreadable")),
        ({"job": LONG}, pattern("schema.bad_job_name")),
        ({"job": "a\0b"}, pattern("schema.bad_job_name")),
        ({"crs": "+proj=tmerc +a=1e300 +f=0.99"}, pattern("geodesy.not_the_earth")),
        ({"crs": "+proj=tmerc +R=1e-9"}, pattern("geodesy.not_the_earth")),
    ],
)
def test_a_job_file_is_refused_at_its_line(tmp_path, values, words):
    with pytest.raises(UserError, match=f"job.yaml, line .*{words}"):
        read_job_file(write_config(tmp_path, {"crs": "EPSG:31982"} | values))


def test_a_name_may_begin_with_a_tilde(tmp_path):
    assert read_job_file(write_config(tmp_path, {"job": "~draft.job"})).job == tmp_path / "~draft.job"


def test_a_sigef_download_with_an_endless_method_is_refused_at_its_line(tmp_path):
    header, first, *rest = (ROOT / "fuzz/seeds/sigef.vertices").read_text("utf-8").splitlines()
    cells = first.split(";")
    (tmp_path / "a.csv").write_text("\n".join([header, ";".join([*cells[:2], LONG * 4, *cells[3:]]), *rest]), "utf-8")
    assert says(run("parcel", tmp_path / "a.csv", status=1).stderr, "sigef.method_too_long", line=2)


@pytest.fixture
def open_desk(tmp_path):
    yield from desks(tmp_path)


def test_a_geoid_of_an_impossible_name_is_refused_by_the_api(open_desk):
    assert says(
        open_desk().call("PATCH", "settings", {"geoid": LONG}, status=422)["message"], "geodesy.geoid_unreadable"
    )
