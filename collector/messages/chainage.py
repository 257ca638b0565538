"""Chainages as a job writes them: 1+234.560, 12+34.56, or Brazilian estacas, 61+14,560."""

from dataclasses import dataclass
from typing import Literal

from collector.messages.audience import Audience
from collector.messages.values import METRES_PER, Length

ChainageNotation = Literal["thousands", "hundreds", "estacas", "plain"]

# The length of a whole station, and the digits before the decimals of the rest.
STATIONS = {"thousands": (1000, 3), "hundreds": (100, 2), "estacas": (20, 2)}


def notation_of(to: Audience) -> str:
    """Give the job's notation, or else the one that is usual in its unit of length."""
    return to.chainage or ("thousands" if to.length_unit == "metres" else "hundreds")


def chainage_unit(to: Audience) -> float:
    """Give the metres in one unit of a written chainage. An estaca is 20 m whatever the job shows."""
    return 1.0 if notation_of(to) == "estacas" else METRES_PER[to.length_unit]


@dataclass(frozen=True)
class Chainage(Length):
    """Metres along a road, shown in the job's notation."""

    def shown(self, to: Audience, form: str) -> str:
        if notation_of(to) not in STATIONS:
            return super().shown(to, form)
        station, digits = STATIONS[notation_of(to)]
        thousandths = round(self.metres / chainage_unit(to) * 1000)
        whole, rest = divmod(abs(thousandths), station * 1000)
        return to.figures(f"{'-' if thousandths < 0 else ''}{whole}+{rest / 1000:0{digits + 4}.3f}")
