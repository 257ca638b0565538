"""The weather's effect on measured distances, by the closed formula of the IAG's 1999 resolution."""

import math
from typing import NamedTuple

from collector.errors import UserError
from collector.messages import Message, message

# A red laser that needs no correction at 12 °C, 1013.25 hPa and 60 %, as Leica's do.
WAVELENGTH_UM = 0.658
REFERENCE_REFRACTIVITY = 286.338

_FREEZING_K = 273.15


class Weather(NamedTuple):
    """The air through which a distance was measured."""

    temperature_c: float
    pressure_hpa: float  # at the instrument, not reduced to sea level as forecasts give it
    humidity_percent: float = 60.0


def weather_ppm(
    temperature_c: float,
    pressure_hpa: float,
    humidity_percent: float = 60.0,
    *,
    wavelength_um: float = WAVELENGTH_UM,
    reference_refractivity: float = REFERENCE_REFRACTIVITY,
) -> float:
    """Give the parts per million to add to a distance that the instrument measured with no weather correction."""
    _check(message("specs.temperature", "temperature"), temperature_c, -70, 70, "°C")
    _check(message("specs.pressure", "pressure"), pressure_hpa, 300, 1200, "hPa")
    _check(message("specs.relative_humidity", "relative humidity"), humidity_percent, 0, 100, "%")
    _check(message("specs.wavelength", "wavelength"), wavelength_um, 0.3, 1.7, "µm")
    standard = 287.6155 + 4.88660 / wavelength_um**2 + 0.06800 / wavelength_um**4
    saturation_hpa = 6.1121 * math.exp(17.502 * temperature_c / (240.94 + temperature_c))
    vapour_hpa = humidity_percent / 100 * (1.0007 + 3.46e-6 * pressure_hpa) * saturation_hpa
    dry = standard * _FREEZING_K / 1013.25 * pressure_hpa
    return reference_refractivity - (dry - 11.27 * vapour_hpa) / (_FREEZING_K + temperature_c)


def weather_difference_ppm(
    set_on_instrument: Weather, actual: Weather, *, wavelength_um: float = WAVELENGTH_UM
) -> float:
    """Give the parts per million to add to distances measured with the wrong weather set.

    The instrument's reference air cancels. Its wavelength hardly matters: infrared changes the result by 2 %.
    """
    applied = weather_ppm(*set_on_instrument, wavelength_um=wavelength_um)
    needed = weather_ppm(*actual, wavelength_um=wavelength_um)
    return (needed - applied) / (1 + applied / 1e6)


def _check(quantity: Message, value: float, least: float, most: float, unit: str) -> None:
    if not least <= value <= most:
        raise UserError(
            message(
                "specs.weather_out_of_range",
                "A {quantity} of {value:g} {unit} is outside {least:g} to {most:g}. Check the number, and "
                "that it is in {unit}.",
                quantity=quantity,
                value=value,
                unit=unit,
                least=least,
                most=most,
            )
        )
