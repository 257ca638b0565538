"""The word indices and unit digits of GSI."""

from drivers.parser import AngleUnit

NAME = 11
STATION_NAME = 16
HZ = 21
ZENITH = 22
ORIENTATION = 25  # already contained in word 21
SLOPE_DISTANCE = 31
HORIZONTAL_DISTANCE = 32
HEIGHT_DIFFERENCE = 33
CODE_BLOCK = 41
CODE_INFORMATION = range(42, 50)
PPM_AND_PRISM = 51
PRISM_CONSTANT = 58
PPM = 59
POINT_CODE = 71
REMARKS = range(71, 80)
COORDINATES = EAST, NORTH, ELEVATION = 81, 82, 83
STATION_COORDINATES = STATION_EAST, STATION_NORTH, STATION_ELEVATION = 84, 85, 86
HEIGHTS = TARGET_HEIGHT, INSTRUMENT_HEIGHT = 87, 88

NUMBERED = (NAME, CODE_BLOCK)  # the rest of their head is the block's number
ANGLES = frozenset({HZ, ZENITH})
SIGHT = (SLOPE_DISTANCE, HORIZONTAL_DISTANCE, HEIGHT_DIFFERENCE)
LENGTHS = frozenset({*SIGHT, PRISM_CONSTANT, *COORDINATES, *STATION_COORDINATES, *HEIGHTS})
# Besides those that are read: the instrument's type, the job and the operator.
TEXTS = frozenset({NAME, STATION_NAME, CODE_BLOCK, *CODE_INFORMATION, *REMARKS, 13, 913, 914})
# Staff readings, setting-out differences, their statistics, and a levelling line's sums.
LEVELLING = frozenset({35, 374, *range(330, 337), *range(390, 393), *range(571, 575)})

# The fifth character of a head says where the value came from.
COMPUTED_ON_BOARD = "4"
FROM_A_LEVEL = "5"

# Unit digit: the unit, and the steps of the last digit in one of it. DMS is packed as dddmmsst.
ANGLE_UNITS: dict[str, tuple[AngleUnit, int]] = {
    "2": ("gon", 100_000),
    "3": ("degrees", 100_000),
    "4": ("dms", 36_000),
    "5": ("mil", 10_000),
}
LENGTH_STEPS = {"0": 1_000, "1": 1_000, "6": 10_000, "7": 10_000, "8": 100_000}
FEET = frozenset("17")
MILLIMETRES = "0"
