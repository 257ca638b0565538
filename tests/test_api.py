import doctest
import inspect
import re
import shutil

import numpy as np
import pytest

from collector import api
from tests.support import proj
from tests.support.daemon import replay, run
from tests.support.data import ROOT, SCENES
from tests.support.earth import ELLIPSOIDS, assert_within
from tests.support.parcels import CRS, FARM, SQUARE, on_earth, on_site, report, write_list
from tests.support.printed import pattern

PAGE = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8")


@pytest.fixture
def scenes(tmp_path, monkeypatch):
    shutil.copytree(SCENES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    run(*re.search("`collector (replay .*?)`", PAGE)[1].split())


def test_every_example_on_the_page_runs(scenes):
    examples = doctest.DocTestParser().get_doctest(PAGE, {}, "python.md", "docs/reference/python.md", 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, tried) == (0, PAGE.count(">>> "))
    assert PAGE.count("```") == 2 * PAGE.count("```pycon")
    assert all(name in "".join(e.source + e.want for e in examples.examples) for name in api.__all__)


def test_the_page_lists_exactly_what_is_public():
    def as_listed(name):
        if not inspect.isfunction(function := getattr(api, name)):
            return name
        bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
        return f"{name}{inspect.Signature(bare)}"

    assert sorted(re.findall(r"^\| `(.+?)` \|", PAGE, re.MULTILINE)) == sorted(map(as_listed, api.__all__))
    own = [name for name, value in vars(api).items() if getattr(value, "__module__", None) == api.__name__]
    assert {name for name in own if not name.startswith("_")} <= set(api.__all__)


def test_transforms_take_arrays_and_the_ellipsoid_of_a_crs():
    hayford, crs, origin = ELLIPSOIDS["Hayford"], "EPSG:22522", (-20.0, -50.0, 400.0)
    lat, lon, h = np.array([[-20.01], [-19.9]]), np.array([-50.1, -50.0, -49.9]), 500
    xyz = proj.geocentric(hayford, np.radians(lat), np.radians(lon), h)
    local = proj.to_local(hayford, (*np.radians(origin[:2]), origin[2]), xyz)
    xyz, local = np.moveaxis(xyz, -1, 0), np.moveaxis(local, -1, 0)
    assert_within(api.to_geocentric(lat, lon, h, crs=crs), xyz, 1e-4)
    assert_within(api.to_geodetic(*xyz, crs=crs), np.broadcast_arrays(lat, lon, h), 1e-7)
    assert_within(api.to_local(*xyz, origin=origin, crs=crs), local, 1e-4)
    assert_within(api.from_local(*local, origin=origin, crs=crs), xyz, 1e-4)
    assert [type(value) for value in api.to_geocentric(1, 2, 3)] == [float] * 3


def test_results_are_the_commands_json(scenes, tmp_path):
    file = write_list(tmp_path, on_earth(FARM))
    cut, options = {"shares": [1, 2], "through": "V1"}, ("--crs", CRS, "--shares", "1:2", "--through", "V1")
    assert api.parcel(file, crs=CRS) == report("parcel", file, "--crs", CRS)
    assert api.divide(on_earth(FARM), cut, crs=CRS) == report("divide", file, *options)
    assert api.compare(file, cut, crs=CRS) == report("compare", file, *options)
    assert api.compare("traverse.job") == report("compare", "traverse.job")
    assert api.adjust("traverse.job") == report("adjust", "traverse.job")
    assert api.replay("traverse.job")["shots"] == replay("traverse.job")


def test_replay_tells_what_was_rejected(scenes):
    lines = (SCENES / "traverse.gsi").read_bytes().splitlines(keepends=True)
    lines[-1] = lines[-1].replace(b"21.", b"21x")
    result = api.replay(b"".join(lines), config="traverse.yaml")
    assert [rejected["line"] for rejected in result["rejected"]] == [len(lines)]


@pytest.mark.parametrize(
    ("call", "why"),
    [
        (lambda: api.to_geocentric(-147.7, 64.8, 0), pattern("python.latitude")),
        (lambda: api.to_geodetic(1, 2, 3, crs="EPSG:0"), pattern("geodesy.unknown_crs")),
        (lambda: api.replay("absent.gsi"), pattern("files.cannot_read", path="absent.gsi")),
        (lambda: api.replay(b""), pattern("python.unusable")),
        (lambda: api.adjust("absent.job"), "absent.job"),
        (lambda: api.parcel([{"name": "A", "east": 1}]), "north"),
        (lambda: api.parcel([]), pattern("parcels.too_few")),
        (lambda: api.parcel(on_site(SQUARE) + on_site([(5, 5)])), pattern("parcels.given_twice", name="V1")),
        (lambda: api.parcel(on_earth(FARM), crs=CRS, mean_height=float("nan")), pattern("parcels.unlikely_height")),
        (
            lambda: api.divide(on_site(SQUARE), {"share": [1, 1], "azimuth": 0}),
            pattern("requests.did_you_mean", key="`shares`"),
        ),
    ],
)
def test_bad_input_is_a_user_error(call, why):
    with pytest.raises(api.UserError, match=why):
        call()
