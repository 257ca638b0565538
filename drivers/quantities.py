"""The names of a record's values, for saying which of them is at fault."""

from collector.messages import message

AZIMUTH = message("records.azimuth", "azimuth")
BACK_CIRCLE = message("records.back_circle", "back circle")
BACKSIGHT_AZIMUTH = message("records.backsight_azimuth", "backsight azimuth")
BACKSIGHT_CIRCLE = message("records.backsight_circle", "backsight circle")
BEARING = message("records.bearing", "bearing")
CIRCLE_READING = message("records.circle_reading", "circle reading")
DISTANCE = message("records.distance", "distance")
EASTING = message("records.easting", "easting")
ELEVATION = message("records.elevation", "elevation")
HEIGHT_DIFFERENCE = message("records.height_difference", "height difference")
HORIZONTAL_ANGLE = message("records.horizontal_angle", "horizontal angle")
HORIZONTAL_DISTANCE = message("records.horizontal_distance", "horizontal distance")
INSTRUMENT_HEIGHT = message("records.instrument_height", "instrument height")
NORTHING = message("records.northing", "northing")
ROD_HEIGHT = message("records.rod_height", "rod height")
TARGET_HEIGHT = message("records.target_height", "target height")
VERTICAL_ANGLE = message("records.vertical_angle", "vertical angle")
VERTICAL_DISTANCE = message("records.vertical_distance", "vertical distance")
ZENITH_ANGLE = message("records.zenith_angle", "zenith angle")
