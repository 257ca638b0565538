"""GIS layers, spreadsheets other than xlsx, and what GNSS brings. A reader may raise only a UserError."""

import io
import json
from pathlib import Path

import numpy as np
import shapefile
import xlwt

from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.engine.importing import import_points, site_of
from collector.exchange.lists import ListFile, ListOptions, ListReading, read_list
from collector.geodesy.text_geoid import read_text_geoid
from collector.job.schema import JobFile
from collector.office.adjust import adjust_job
from tests.support.data import DATA

_ROWS = (("name", "lat", "lon", "h"), ("A", -29.72, -53.71, 100.5), (7, -29.721, -53.711, 99.0))


def _parts(files: dict[str, bytes]) -> list[bytes]:
    """Unpacked, as `files.workbook` takes an archive."""
    return [b"".join(b"\n--part " + name.encode() + b"\n" + data for name, data in files.items())]


def wkt_lists() -> list[bytes]:
    return [b'WKT,name\n"POINT Z (-53.71 -29.72 9)",A\n"LINESTRING (-53.71 -29.72, -53.7 -29.7)",fence\n']


def kml_files() -> list[bytes]:
    """In three lengths, since the length chooses the job, and a job on a site of its own refuses KML."""
    text = (
        b"<kml><Placemark><name>A</name><Point><coordinates>-53.71,-29.72,95</coordinates></Point></Placemark>"
        b"<Placemark><LineString><coordinates>-53.71,-29.72 -53.7,-29.7</coordinates></LineString></Placemark></kml>"
    )
    return [text + b"\n" * ends for ends in (40, 41, 42)]


def shapefiles() -> list[bytes]:
    shp, shx, dbf = io.BytesIO(), io.BytesIO(), io.BytesIO()
    with shapefile.Writer(shp=shp, shx=shx, dbf=dbf) as layer:
        layer.field("name", "C", 8)
        layer.linez([[[-53.71, -29.72, 95], [-53.7, -29.7, 96]]])
        layer.record("fence")
    return _parts({"a.shp": shp.getvalue(), "a.shx": shx.getvalue(), "a.dbf": dbf.getvalue(), "a.cpg": b"1252"})


def old_workbooks() -> list[bytes]:
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("A")
    for row, cells in enumerate(_ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(saved)
    return [saved.getvalue()]


def open_documents() -> list[bytes]:
    spaces = " ".join(f'xmlns:{n[:2]}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("table", "text"))
    cell = '<ta:table-cell ta:number-columns-repeated="1"><te:p>{}</te:p></ta:table-cell>'
    rows = "".join(f"<ta:table-row>{''.join(map(cell.format, row))}</ta:table-row>" for row in _ROWS)
    return _parts({"content.xml": f'<a {spaces}><ta:table ta:name="A">{rows}</ta:table></a>'.encode()})


def baseline_lists() -> list[bytes]:
    return [b"base,rover,dx,dy,dz,sigma,cxy\nA,B,10.5,20.25,-3.5,0.003,1e-6\nB,A,-10.5,-20.25,3.5,0.003,\n"]


def baseline_list(data: bytes, folder: Path) -> None:
    engine, base = Engine(), {"name": "A", "lat": -29.72, "lon": -53.71, "h": 100}
    load_job_file(engine, JobFile.model_validate({"crs": "EPSG:31982", "points": [base]}))
    reading = ListReading(ListFile("list", data), ListOptions(), site_of(engine.state.survey), takes_designs=True)
    import_points(engine, read_list(reading))
    json.dumps(adjust_job(engine.state).report, allow_nan=False)


def geoid_grids() -> list[bytes]:
    return [b"lat lon N\n-30 -54 10.1\n-30 -53 10.2\n-29 -54 10.3\n-29 -53 10.4\n"]


def geoid_grid(data: bytes, folder: Path) -> None:
    (folder / "grid.txt").write_bytes(data)
    read_text_geoid(folder / "grid.txt").undulation(np.array([-29.5]), np.array([-53.5]))


def gnss_networks() -> list[bytes]:
    cases = json.loads((DATA / "cases-of-lists.json").read_text())
    return [case["input"].encode() for case in cases if case["format"] == "gkf"]
