"""Designs, codes and other crews' work, each given to a job that already has one of everything."""

import json
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from collector.daemon.direct import DirectApi
from collector.engine.crews.feed import OfficeFeed
from collector.engine.crews.receiving import receive
from collector.engine.exporting import export_to_file
from collector.errors import UserError
from collector.exchange.export_options import ExportOptions
from collector.job.store.tables import Identity
from collector.messages import verbatim
from collector.sync import wire
from fuzz.files import kept
from tests.support.desk import WORLD, Desk, point
from tests.support.offices import deliver_to

_VIEWS = (
    *("status", "points", "setups", "checks", "history", "map", "lines", "codes", "surfaces"),
    *("alignments", "map/alignments", "cut-sheet", "staked", "staked/others", "parcels", "feed", "crews"),
)
_EAST, _NORTH = WORLD.grid("P1")
_ROAD = {
    "name": "MAIN",
    "intersections": [
        {"east": _EAST, "north": _NORTH},
        {"east": _EAST + 400, "north": _NORTH, "radius": 300, "spiral_in": 60, "spiral_out": 60},
        {"east": _EAST + 400, "north": _NORTH + 500},
    ],
    "profile": [
        {"chainage": 0, "elevation": 100},
        {"chainage": 100, "elevation": 104, "length": 120},
        {"chainage": 700, "elevation": 92},
    ],
    "height": "h",
    "update": True,
}


@cache
def _designed() -> dict[str, bytes]:
    """Give the job's file, and the forms in which its work travels."""
    with tempfile.TemporaryDirectory() as folder:
        with closing(Desk(Path(folder) / "north.job", "ABC", codes="starter-en")) as desk:
            desk.set_up("A", "B")
            desk.shoot("B")
            desk.call("PATCH", "next", {"code": "FENCE"})
            desk.shoot("P1", "P2", "P3", "T1")
            desk.call("PATCH", "shots/3", {"target_height": 1.7})
            desk.call("POST", "points", [point("D", role="design")])
            desk.call("POST", "lines", {"name": "WALL", "points": ["A", "C", "P1"]})
            desk.call("POST", "alignments", _ROAD)
            lane = [{"width": 4, "crossfall": -2}]
            section = {"left": lane, "right": lane, "cut_slope": 1, "fill_slope": 2}
            desk.call("PUT", "alignments/sections", {"name": "MAIN", "sections": [section]})
            desk.call("POST", "surfaces", {"name": "GROUND"})
            desk.call("PUT", "stakeout", {"target": "D"})
            desk.shoot("D")
            desk.call("POST", "stakeout/store", {})
            forms: dict[str, bytes] = desk.do(OfficeFeed().news)
            forms["rows"] = wire.pack_rows(desk.do(lambda engine: engine.journal.rows(0, 1000)))
            forms["codes"] = desk.api.request("GET", "/api/codes/library", b"")[1]
        export_to_file(desk.job, landxml := Path(folder) / "north.xml", ExportOptions())
        return forms | {"job": desk.job.read_bytes(), "landxml": landxml.read_bytes()}


@contextmanager
def _job(folder: Path, *, is_empty: bool = False) -> Iterator[DirectApi]:
    """Whether or not the input is refused, every view of the job must then answer, after it is opened again."""
    job = folder / "job.job"
    job.write_bytes(b"" if is_empty else _designed()["job"])
    try:
        with closing(DirectApi(job, write=True, create=True)) as api:
            yield api
    finally:
        with closing(DirectApi(job, write=True)) as api:
            for view in _VIEWS:
                status, text = api.request("GET", f"/api/{view}", b"")
                assert status == 200, (view, text)


def _post(api: DirectApi, route: str, data: bytes) -> Any:
    status, text = api.request("POST", f"/api/{route}", data)
    assert status < 500, text
    if status != 200:
        raise UserError(verbatim(text.decode()))
    return json.loads(text)


def landxml_designs() -> list[bytes]:
    return [_designed()["landxml"]]


def landxml_design(data: bytes, folder: Path) -> None:
    with _job(folder) as api:
        _post(api, "import?name=design.xml&update=true", data)


def road_tables() -> list[bytes]:
    return kept("road.*")


def road_table(data: bytes, folder: Path) -> None:
    with _job(folder) as api:
        table = _post(api, "alignments/table", data)
        _post(api, "alignments", json.dumps(_ROAD | table).encode())


def code_libraries() -> list[bytes]:
    return [_designed()["codes"], *kept("codes.csv")]


def code_library(data: bytes, folder: Path) -> None:
    with _job(folder) as api:
        _post(api, "codes/library?replace=true", data)


def feeds() -> list[bytes]:
    return [_designed()["things"], _designed()["stakes"]]


def feed(data: bytes, folder: Path) -> None:
    """Half go to a crew that has nothing, and half to one that has its own of each thing and accepts the office's."""
    parts = {part: _designed()[part] for part in ("things", "stakes")}
    parts["stakes" if b'"stakes"' in data else "things"] = data
    with _job(folder, is_empty=len(data) % 2 == 0) as api:
        for part, sent in parts.items():
            deliver_to(api.service, part, sent)
        assert api.request("POST", "/api/feed/accept", b"{}")[0] < 500


def journals() -> list[bytes]:
    """Unpacked and a row to a line, since a change to a packed message only fails its checksum."""
    return [zlib.decompress(_designed()["rows"]).replace(b"],[", b"],\n[")]


def journal(data: bytes, folder: Path) -> None:
    rows, identity = wire.rows_from(data), Identity("south", "south", 0)
    with _job(folder) as api:
        api.service.post(lambda: receive(api.service.engine, identity, rows, 0), changes=True).result()
