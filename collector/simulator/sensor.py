"""An instrument's telescope, circles and keypad in a World, with seeded noise. It does no I/O."""

import math
import random
from typing import TypeVar

from collector.simulator.world import Place, Setup, Target, World
from drivers.emulator import Observation
from drivers.model import DataSheet

ARCSECOND = math.tau / 1_296_000
BEAM = 120 * ARCSECOND  # how far from the line of sight a prism still answers

Stand = TypeVar("Stand", Setup, Target)


class SimulatedSensor:
    """An instrument's sensors, which give readings of the world with random errors.

    Errors are normal, with the standard deviations given; by default there are none. The data sheet's errors are drawn
    for each reading. Centring (for each axis) and height errors are drawn once for each `set_up` and each `aim`.
    """

    def __init__(
        self,
        world: World,
        setup: Setup,
        data_sheet: DataSheet | None = None,
        *,
        seed: int = 0,
        target_height: float = 1.8,
        centring_mm: float = 0.0,
        height_mm: float = 0.0,
    ) -> None:
        self.world = world
        self.data_sheet = data_sheet or DataSheet(0.0, 0.0, 0.0)
        self.target_height = target_height
        self.prism = True  # False while something blocks the sight
        self._random = random.Random(seed)
        self._centring, self._height = centring_mm / 1000, height_mm / 1000
        self._name = self._code = ""
        self._range: float | None = None  # to the prism, if it is in the beam
        self.set_up(setup)
        self.distances = self.turns = 0  # how many have been asked of it

    def set_up(self, setup: Setup) -> None:
        """Move the tripod. The telescope is left level, on no prism."""
        self.setup = self._misplaced(setup)
        self.target: Target | None = None
        self._hz, self._zenith, self._range = 0.0, math.pi / 2, None

    def aim(
        self,
        place: Place,
        *,
        name: str | None = None,
        code: str = "",
        target_height: float | None = None,
        face: int = 1,
    ) -> None:
        """Stand the pole there and sight it. A target height stays in force; a mark gives its own name."""
        if target_height is not None:
            self.target_height = target_height
        self.target = self._misplaced(Target(place, self.target_height))
        self._name = name if name is not None else place if isinstance(place, str) else "1"
        self._code = code
        self._hz, self._zenith, self._range = self.world.reading(self.setup, self.target, face)

    def turn(self, hz: float, zenith: float) -> None:
        """Turn to those readings, as a motor would. The pole stays where it is."""
        self.turns += 1
        self._hz, self._zenith = hz, zenith
        self._range = None
        if self.target is not None:
            true = self.world.reading(self.setup, self.target, face=2 if zenith > math.pi else 1)
            across = math.remainder(hz - true.hz, math.tau) * math.sin(zenith)
            if math.hypot(across, zenith - true.zenith) <= BEAM:
                self._range = true.slope_distance

    def observe(self, *, distance: bool = True) -> Observation:
        """Take a reading as the telescope is aimed. It has a distance only if one is asked for and a prism answers."""
        sheet, gauss = self.data_sheet, self._random.gauss
        hz = gauss(self._hz, sheet.angle_arcsec * ARCSECOND) % math.tau
        zenith = gauss(self._zenith, sheet.angle_arcsec * ARCSECOND) % math.tau
        self.distances += distance
        slope = None
        if distance and self.prism and self._range is not None:
            slope = gauss(self._range, sheet.distance_mm / 1000 + sheet.distance_ppm * 1e-6 * self._range)
        return Observation(self._name, self._code, hz, zenith, slope, self.target_height)

    def _misplaced(self, stand: Stand) -> Stand:
        gauss = self._random.gauss
        east, north = (gauss(part, self._centring) for part in stand.centring)
        return stand._replace(centring=(east, north), height_error=gauss(stand.height_error, self._height))
