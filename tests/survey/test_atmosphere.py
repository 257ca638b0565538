import itertools
import math

import pytest

from collector.errors import UserError
from collector.survey.observations.atmosphere import Weather, weather_difference_ppm, weather_ppm
from tests.support.data import published
from tests.support.earth import assert_within
from tests.support.message_ids import raises_with

CASES = published("atmosphere")
MAKERS = {maker["name"]: maker for maker in CASES["makers"]}
AIRS = [Weather(*air) for air in itertools.product([-10, 12, 25, 40], [800, 950, 1050], [20, 60, 100])]


def makers_ppm(maker, air):
    """The formula in the maker's own manual."""
    t, p, h = air
    if maker["form"] == "leica":
        vapour = 4.126e-4 * h * 10 ** (7.5 * t / (237.3 + t) + 0.7857)
        return maker["C"] - (maker["B"] * p - vapour) / (1 + t / maker["T0"])
    if maker["form"] == "trimble":
        vapour = h / 100 * 6.1078 * math.exp(17.269 * t / (237.3 + t))
        return maker["C"] - (maker["D"] * p - 11.27 * vapour) / (273.15 + t)
    return maker["C"] - maker["D"] * p / (maker["T0"] + t) + 0.001 * t**2


@pytest.mark.parametrize("case", CASES["iag1999"], ids=lambda case: case["name"])
def test_published_distances(case):
    ppm = weather_ppm(**case["air"], wavelength_um=case["wavelength_um"], reference_refractivity=case["C"])
    assert_within(case["distance"] * (1 + ppm / 1e6), case["expected"]["corrected_distance"], case["tolerance"]["m"])


@pytest.mark.parametrize("maker", MAKERS.values(), ids=MAKERS)
def test_follows_each_makers_formula(maker):
    constants = {"wavelength_um": maker["wavelength_um"], "reference_refractivity": maker["C"]}
    found, expected = (
        [weather_ppm(*air, **constants) for air in AIRS],
        [makers_ppm(maker, air) for air in AIRS],
    )
    assert_within(found, expected, maker["tolerance"]["against_iag_ppm"])


def test_the_default_instrument_needs_no_correction_in_its_reference_air():
    assert_within(weather_ppm(12, 1013.25), 0, 0.05)


@pytest.mark.parametrize(("name", "tolerance"), [("trimble-3300dr-3600dr", 0.1), ("trimble-s6-dr-plus", 1.5)])
def test_the_difference_gives_what_the_right_setting_would_have(name, tolerance):
    left_set, mountain = Weather(20, 1013.25), Weather(31, 850, 40)
    measured, right = (1000 * (1 + makers_ppm(MAKERS[name], air) / 1e6) for air in (left_set, mountain))
    assert_within(measured * (1 + weather_difference_ppm(left_set, mountain) / 1e6), right, tolerance / 1000)


def test_the_difference_takes_a_wavelength():
    maker, left_set, actual = MAKERS["trimble-s6-dr-plus"], Weather(20, 1013.25), Weather(-5, 560)
    found = weather_difference_ppm(left_set, actual, wavelength_um=maker["wavelength_um"])
    assert_within(found, makers_ppm(maker, actual) - makers_ppm(maker, left_set), 0.1)


@pytest.mark.parametrize(
    ("air", "quantity", "shown"),
    [
        ((86, 1013), "specs.temperature", {"value": 86, "unit": "°C"}),
        ((math.nan, 1013), "specs.temperature", {}),
        ((20, 29.92), "specs.pressure", {"value": 29.92, "unit": "hPa"}),
        ((20, 101325), "specs.pressure", {}),
        ((20, 1013, 140), "specs.relative_humidity", {}),
    ],
)
def test_weather_in_other_units_is_refused(air, quantity, shown):
    with raises_with(UserError, quantity, **shown):
        weather_ppm(*air)


def test_a_wavelength_in_nanometres_is_refused():
    with raises_with(UserError, "specs.weather_out_of_range", value=658, unit="µm"):
        weather_ppm(20, 1013, wavelength_um=658)
