import itertools
import math
import re
import subprocess
import sys

import numpy as np
import pytest

from collector.errors import UserError
from collector.geodesy.ellipsoid import GRS80
from collector.geodesy.frame import PLUMB, Deflection
from collector.survey.setups.resection import ResectionSight, resect
from tests.support import proj
from tests.support.data import ROOT, published
from tests.support.earth import PLACES, assert_same_angle, assert_within, at_every_place, on_every_ellipsoid
from tests.support.message_ids import ids, raises_with
from tests.support.printed import pattern, worded
from tests.support.proj import ARCSEC

HOME = PLACES["Santa Maria"]
ZERO = 4.1  # the azimuth of the circle's zero
AB = worded("setups.names_and", others="A", last="B")
ABC = worded("setups.names_and", others="A, B", last="C")
AROUND = [(120, 310, 14), (420, -150, -25), (-260, -90, 40), (-80, 190, -6)]
SIGMAS = (5 * ARCSEC, 5 * ARCSEC, 0.003, 0.002, 0.004)
AXES = proj.from_local(GRS80, HOME, np.eye(3)) - proj.geocentric(GRS80, *HOME)


def sights_to(points, ranged="ABCDEF", place=HOME, ellipsoid=GRS80, deflection=PLUMB):
    """True readings to points A, B, C… given as east, north, up from the instrument."""
    sights = []
    for name, prism in zip("ABCDEF", proj.from_local(ellipsoid, place, points), strict=False):
        azimuth, zenith, slope = proj.reading(ellipsoid, place, prism, 0.13, deflection)
        hz = (azimuth - ZERO) % math.tau
        sights.append(ResectionSight(name, prism, hz, zenith, slope if name in ranged else None, True, *SIGMAS))
    return sights


def fan(*lines):
    """Points by azimuth in degrees and distance."""
    return [(d * math.sin(math.radians(a)), d * math.cos(math.radians(a)), 0) for a, d in lines]


def on_circle(gap):
    """Three points on a circle of radius 200 m, which passes `gap` from the instrument."""
    return [(east, north + 200 + gap, 0) for east, north, _ in fan((-80, 200), (10, 200), (95, 200))]


def solved(sights):
    return resect(sights, GRS80, 0.13)


def miss(result, place=HOME, ellipsoid=GRS80):
    return proj.to_local(ellipsoid, place, result.centre)


def shifted(sight, shift):
    return sight._replace(target=proj.from_local(GRS80, proj.geodetic(GRS80, sight.target), shift))


def without_height(sight, error):
    return shifted(sight, (0, 0, error))._replace(has_height=False, sigma_up=math.nan)


def noisy(sight, rng):
    hz, zenith, slope, east, north, up = rng.normal(0, [*SIGMAS[:4], *SIGMAS[3:]])
    distance = sight.slope_distance and sight.slope_distance + slope
    sight = sight._replace(hz=sight.hz + hz, zenith=sight.zenith + zenith, slope_distance=distance)
    return sight._replace(target=sight.target + AXES.T @ (east, north, up))


def covariance(sights, result):
    readings = np.array([[s.sigma_hz, s.sigma_zenith, s.sigma_distance] for s in sights])[:, None]
    prisms = np.array([[s.sigma_across, s.sigma_across, s.sigma_up] for s in sights])[:, None]
    spread = np.hstack([*(result.reading_gain * readings), *(result.target_gain * prisms)])
    return spread @ spread.T


@at_every_place
@pytest.mark.parametrize(("count", "ranged"), [(2, "AB"), (3, ""), (3, "B"), (4, "AD"), (4, "ABCD")])
def test_finds_the_instrument_anywhere_with_any_mix(place, count, ranged):
    sights = sights_to(np.array(AROUND[:count]) * 11, ranged, place)
    result = solved(sights)
    assert_within(miss(result, place), 0, 1e-5)
    assert result.has_height
    assert result.weakness is None
    # North at a pole depends on the longitude that the centre happens to get, so ask in that frame.
    azimuth = proj.reading(GRS80, GRS80.to_geodetic(result.centre), sights[0].target)[0]
    assert_same_angle(result.orientation + sights[0].hz, azimuth, 0.001 * ARCSEC)


@on_every_ellipsoid
def test_with_a_deflection_the_orientation_is_the_levelled_instruments(ellipsoid):
    deflection = Deflection(20 * ARCSEC, -15 * ARCSEC)
    result = resect(sights_to(AROUND, "AB", HOME, ellipsoid, deflection), ellipsoid, 0.13, deflection)
    assert_within(miss(result, HOME, ellipsoid), 0, 1e-5)
    assert_within(result.orientation, ZERO, 0.005 * ARCSEC)


def test_random_figures_are_solved_rightly_or_refused():
    rng, refused = np.random.default_rng(6), 0
    for _ in range(200):
        count, size = rng.integers(3, 7), 10 ** rng.uniform(1, 3.5)
        ranged = [name for name in "ABCDEF" if rng.random() < 0.3]
        try:
            result = solved(sights_to(rng.uniform(-size, size, (count, 3)) * (1, 1, 0.2), ranged))
        except UserError:
            refused += 1
        else:
            assert_within(miss(result), 0, 1e-4)
    assert refused <= 2


def test_the_published_free_station():
    """Its answer is on a flat earth, so its zenith angles are kept and its prisms laid out on a plane."""
    case = published("networks/resection-3d-baumann")
    answer, station = case["expected"]["points"]["N"], case["stations"][0]
    centre = np.array([answer["e"], answer["n"], answer["u"] + station["instrument_height"]])
    sights = []
    for name, mark in case["fixed"].items():
        hz, slope, zenith = (read for read in station["observations"] if read["to"] == name)
        prism = np.array([mark["e"], mark["n"], mark["u"] + slope["target_height"]])
        angles = np.radians([hz["value"], zenith["value"], hz["sigma"], zenith["sigma"]])
        target = proj.from_local(GRS80, HOME, prism - centre)
        sights.append(
            ResectionSight(name, target, *angles[:2], slope["value"], True, *angles[2:], slope["sigma"], 0, 0)
        )
    result = resect(sights, GRS80, 0.0)
    assert_within(miss(result), 0, case["tolerance"]["coordinates"])
    assert_within(result.variance_factor, case["expected"]["variance_factor"], 0.001)
    assert_within(math.degrees(result.orientation), case["expected"]["orientations"]["N"], 1e-5)
    sigmas = np.sqrt(result.variance_factor * covariance(sights, result).diagonal()[:3])
    assert_within(sigmas, [answer[f"sigma_{axis}"] for axis in "enu"], case["tolerance"]["sigmas"])


@pytest.mark.parametrize("ranged", ["", "ABC"])
def test_a_stand_in_height_moves_nothing_however_wrong(ranged):
    first, *others = sights_to(np.array(AROUND[:3]) * 8, ranged)
    result = solved([without_height(first, -900), without_height(others[0], 300), others[1]])
    assert result.has_height
    assert_within(miss(result), 0, 1e-5)


@pytest.mark.parametrize(("count", "ranged"), [(2, "AB"), (3, "")])
def test_with_no_heights_the_station_has_none(count, ranged):
    result = solved([without_height(sight, 1.8) for sight in sights_to(AROUND[:count], ranged)])
    assert not result.has_height
    assert_within(miss(result)[:2], 0, 2e-4)
    assert_within(miss(result)[2], 1.8, 0.01)
    assert not result.reading_gain[:, 2].any()
    assert (result.variance_factor is None) == (count == 3)


def test_circle_readings_alone_are_enough():
    result = solved([sight._replace(zenith=math.nan) for sight in sights_to(AROUND[:3])])
    assert not result.has_height
    assert_within(miss(result)[:2], 0, 1e-5)


def test_a_distance_may_be_missing_as_nan_and_a_point_sighted_twice():
    a, b, c = sights_to(AROUND[:3])
    assert_within(miss(solved([a, a, b, c._replace(slope_distance=math.nan, sigma_distance=math.nan)])), 0, 1e-5)


def test_one_distance_is_enough_when_it_is_shorter_than_the_base():
    assert_within(miss(solved(sights_to(fan((0, 100), (70, 300)), "A"))), 0, 1e-5)


def test_one_distance_longer_than_the_base_has_two_answers():
    with raises_with(UserError, "setups.resection_two_answers", other="A"):
        solved(sights_to(fan((0, 100), (40, 300)), "B"))


@pytest.mark.parametrize(
    ("count", "ranged", "heightless", "held"),
    [(2, "AB", "", False), (3, "", "", True), (4, "BD", "AB", False), (3, "ABC", "ABC", False)],
)
def test_gains_match_finite_differences(count, ranged, heightless, held):
    sights = [without_height(s, 0) if s.name in heightless else s for s in sights_to(AROUND[:count], ranged)]
    sights = [s._replace(sigma_across=0, sigma_up=0) if held else s for s in sights]
    result = solved(sights)
    rows = [0, 1, 2, 3] if result.has_height else [0, 1, 3]

    def outcome(index, sight):
        changed = solved([*sights[:index], sight, *sights[index + 1 :]])
        convergence = (proj.geodetic(GRS80, changed.centre)[1] - HOME[1]) * math.sin(HOME[0])
        return np.append(miss(changed), changed.orientation - convergence)

    def check(index, gain, ahead, behind):
        # Each change is worth about a centimetre, and so is compared to a part in ten thousand.
        difference = (outcome(index, ahead) - outcome(index, behind)) / 2
        assert_within(((gain - difference) * (1, 1, 1, 300))[rows], 0, 1e-6)

    for index, sight in enumerate(sights):
        for column, (field, step) in enumerate([("hz", 3e-5), ("zenith", 3e-5), ("slope_distance", 0.01)]):
            gain, value = result.reading_gain[index, :, column] * step, getattr(sight, field)
            if value is None:
                assert not gain.any()
            else:
                check(index, gain, *(sight._replace(**{field: value + d}) for d in (step, -step)))
        for shift in np.eye(3) / 100:
            check(index, result.target_gain[index] @ shift, shifted(sight, shift), shifted(sight, -shift))


def test_sigmas_from_the_gains_and_the_variance_factor_agree_with_noisy_trials():
    rng, sights = np.random.default_rng(7), sights_to([(12, 31, 14), *AROUND[1:]], "AB")
    weight = np.linalg.inv(covariance(sights, solved(sights)))
    trials = [solved([noisy(sight, rng) for sight in sights]) for _ in range(300)]
    errors = np.column_stack(
        [proj.to_local(GRS80, HOME, [t.centre for t in trials]), [t.orientation - ZERO for t in trials]]
    )
    # Three standard errors of the mean, for 4 and for 6 degrees of freedom.
    assert_within(np.mean(np.sum(errors @ weight * errors, axis=1)) / 4, 1, 0.12)
    assert_within(np.mean([t.variance_factor for t in trials]), 1, 0.1)


def test_poor_control_counts_for_little():
    *good, poor = sights_to(AROUND)
    poor = shifted(poor, (0.5, -0.5, 0.5))
    assert np.linalg.norm(miss(solved([*good, poor]))) > 0.1
    assert_within(miss(solved([*good, poor._replace(sigma_across=0.5, sigma_up=0.5)])), 0, 1e-4)


@pytest.mark.parametrize(
    ("points", "ranged", "said"),
    [
        (on_circle(20), "", [pattern("setups.figure_danger_circle", names=ABC), pattern("setups.leave_danger_circle")]),
        (on_circle(-20), "", [pattern("setups.figure_danger_circle")]),
        (
            fan((10, 500), (17.5, 510)),
            "AB",
            [pattern("setups.figure_narrow", names=AB, degrees=8), pattern("setups.add_point_aside")],
        ),
        (fan((355, 300), (0, 420), (5, 310)), "", [pattern("setups.figure_narrow")]),
        (
            fan((0, 300), (25, 300), (50, 300)),
            "",
            [pattern("setups.figure_crosses_badly"), pattern("setups.measure_more")],
        ),
    ],
)
def test_weak_geometry_is_solved_and_named(points, ranged, said):
    result = solved(sights_to(points, ranged))
    assert_within(miss(result), 0, 1e-4)
    assert re.search(".*".join(said), result.weakness)


@pytest.mark.parametrize(
    ("points", "ranged"),
    [(on_circle(0), "ABC"), (fan((0, 100), (180, 150)), "AB"), (fan((0, 20), (35, 900)), "AB")],
    ids=["danger circle with distances", "on line between two", "one near and one far"],
)
def test_sound_geometry_is_not_called_weak(points, ranged):
    assert solved(sights_to(points, ranged)).weakness is None


@pytest.mark.parametrize(
    ("points", "ranged", "causes"),
    [
        (on_circle(0), "", ["figure_danger_circle"]),
        (fan((30, 100), (30, 200), (210, 150)), "", ["resection_in_line", "figure_danger_circle"]),
        (
            fan((30, 100), (30, 200), (30, 350)),
            "",
            ["resection_in_line", "figure_danger_circle", "figure_thin", "figure_narrow"],
        ),
        (fan((30, 1000), (30.02, 1000)), "AB", ["figure_thin", "figure_narrow"]),
    ],
)
def test_hopeless_geometry_is_refused_with_or_without_noise(points, ranged, causes):
    rng, sights = np.random.default_rng(8), sights_to(points, ranged)
    for trial in [sights, *([noisy(sight, rng) for sight in sights] for _ in range(30))]:
        with pytest.raises(UserError) as refused:
            solved(trial)
        said = refused.value.message
        assert said.code in ("setups.resection_hopeless", "setups.resection_in_line")
        assert ids(said) & {f"setups.{cause}" for cause in causes}


def test_too_few_points():
    a, b = sights_to(AROUND[:2], "A")
    for sights, has in [
        ([], worded("setups.resection_has_none")),
        ([a, a], worded("setups.resection_has_one", names="A")),
        ([a._replace(slope_distance=None), b, b], worded("setups.resection_has_angles", names="A and B")),
    ]:
        with pytest.raises(UserError, match=pattern("setups.resection_too_few", has=has)):
            solved(sights)


def test_coincident_points_are_named():
    a, b, c = sights_to(AROUND[:3])
    with raises_with(UserError, "setups.resection_points_coincide", one="A", other="C"):
        solved([a, b, c._replace(target=shifted(a, (0.002, 0, 3)).target)])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"target": np.full(3, math.nan)}, pattern("setups.sight_no_coordinates")),
        ({"hz": math.nan}, pattern("setups.sight_no_circle")),
        ({"zenith": 0.0}, pattern("setups.sight_plumb")),
        ({"zenith": 4.7}, pattern("setups.sight_plumb")),
        ({"slope_distance": 0.0}, pattern("setups.sight_bad_distance", distance="0 m")),
        ({"sigma_hz": 0.0}, pattern("setups.sight_no_accuracy")),
        ({"sigma_up": math.nan}, pattern("setups.sight_bad_sigmas")),
    ],
)
def test_an_unusable_sight_is_named(change, cause):
    a, b, c = sights_to(AROUND[:3])
    with pytest.raises(UserError, match=cause) as refused:
        solved([a, b._replace(**change), c])
    assert (refused.value.message.code, refused.value.message.params["name"]) == ("setups.sight_unusable", "B")


def test_angles_that_no_place_can_see_do_not_converge():
    a, b, c = sights_to(AROUND[:3], "")
    with pytest.raises(UserError, match=pattern("setups.resection_misfit", names=ABC)):
        solved([a, b._replace(hz=b.hz + math.pi), c])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ranged", ["", "A", "AB", "ABCD"])
def test_swapped_names_never_pass_for_a_good_station(ranged):
    sights = sights_to(AROUND, ranged)
    for order in list(itertools.permutations(sights))[1:]:
        try:
            result = solved([s._replace(target=other.target) for s, other in zip(sights, order, strict=True)])
        except UserError as error:
            assert error.message.code == "setups.resection_misfit"
        else:
            assert result.variance_factor > 1000


def test_scipy_is_not_loaded():
    code = "import sys; sys.modules['scipy'] = None; import collector.survey.setups.resection"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
