"""A job with a small site shot on it, and what tests ask of its surfaces."""

from collector.office.volume import measure_volume
from collector.office.volume_request import VolumeRequest
from tests.linework.site import Site

CODES = {
    "TN": {},
    "CR": {"kind": "line", "layer": "CREST", "surface": "breakline"},
    "LIM": {"kind": "area", "layer": "LIMIT", "surface": "none"},
    "PE": {"kind": "area", "layer": "TOE", "surface": "boundary"},
    "LAGO": {"kind": "line", "layer": "POND", "surface": "hole"},
    "ARV": {"surface": "none"},
}
FOOT = [(20, 20), (80, 20), (80, 60), (20, 60)]
# Heights are sent to 0.1 mm and angles to 0.1", which on these solids is about 0.003 %.
HUNDREDTH_PERCENT = 1e-4


def begin(open_desk, **file):
    desk = open_desk(**file)
    desk.set_up("A", "B")
    desk.shoot("B")
    return Site(desk)


def pyramid(site, code="TN"):
    """Shots 2 to 6: 60 m by 40 m on the ground at a height of 100 m, and 9 m high, so 7,200 m³."""
    site.shoot(*((code, east, north) for east, north in FOOT), ("TN", 50, 40, 109.0))


def define(desk, name="S", status=200, query=None, **definition):
    answer = desk.call("POST", "surfaces", {"name": name, **definition}, status, **query or {})
    return answer.get("surface", answer)


def problems(row):
    return {problem["kind"]: problem["names"] for problem in row["problems"]}


def volume(desk, name="S", **request):
    """Computed as the route's other process does it, without the second that starting one takes."""
    return desk.do(lambda engine: measure_volume(engine, "job", VolumeRequest(name=name, **request)))
