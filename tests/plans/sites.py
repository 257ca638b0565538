"""Surveyed sites to draw."""

from tests.linework.site import Site

LOT = [(-12, 6), (-10, 38), (14, 40), (22, 22), (16, 4)]


def ground(east, north):
    return 100 + 0.06 * north + 0.002 * east**2


def urban_lot(open_desk, **file):
    """Shots 2 to 6 are its corners."""
    desk = open_desk(codes="starter-pt", **file)
    desk.set_up("A", "B")
    desk.shoot("B")
    coded = [("MURO" + " CLS" * (place == LOT[-1]), *place) for place in LOT]
    coded += [("CASA", -5, 16), ("CASA", -4, 28), ("CASA", 8, 27), ("CASA CLS", 7, 15)]
    coded += [("MF", east, 0.5 - 0.07 * east) for east in range(-22, 30, 10)]
    coded += [("ARV", 13, 33), ("ARV", -8, 11), ("POSTE", 20, 1), ("PV", -3, -4)]
    coded += [
        ("TN", east, north) for east in (-18, -7.5, 2, 12, 24) for north in (9, 21, 34, 44) if (east, north) != (2, 21)
    ]
    site = Site(desk)
    desk.send(b"".join(site.line(code, east, north, ground(east, north)) for code, east, north in coded))
    return desk
