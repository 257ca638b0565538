"""A simulated site that is laid out on the map grid, in metres east and north of its own corner."""

from pyproj import CRS, Proj, Transformer

from collector.simulator.world import Position, World

GRID = "EPSG:31982"
CORNER = 228_400.0, 6_712_300.0
_TO_DEGREES = Transformer.from_crs(GRID, CRS(GRID).geodetic_crs, always_xy=True)
_EARTH = 6_367_000.0  # metres, the mean radius at that latitude

# A metre of the ground, 100 m up, is so many metres of the grid.
SCALE = Proj(GRID).get_factors(*_TO_DEGREES.transform(*CORNER)).meridional_scale * _EARTH / (_EARTH + 100)


def on_grid(x, y):
    return CORNER[0] + x, CORNER[1] + y


def on_site(east, north):
    return float(east) - CORNER[0], float(north) - CORNER[1]


def place(x, y, elevation):
    """The site has no geoid, so its elevations serve as ellipsoidal heights."""
    lon, lat = _TO_DEGREES.transform(*on_grid(x, y))
    return Position(lat, lon, elevation)


def world_of(marks):
    return World(GRID, {name: place(*at) for name, at in marks.items()})


def write_marks(path, marks):
    """The list that a client hands over, with elevations."""
    rows = ("{},{:.4f},{:.4f},{:.4f}\n".format(name, *on_grid(x, y), z) for name, (x, y, z) in marks.items())
    path.write_text("Point,Easting,Northing,Elevation\n" + "".join(rows), "utf-8")
    return path
