"""Files that people bring. A reader may refuse one with a UserError, and may raise nothing else."""

import io
import json
import zipfile
from pathlib import Path

import openpyxl

from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.engine.importing import import_points, site_of
from collector.errors import Question
from collector.exchange.job_file import read_job_file
from collector.exchange.lists import ListFile, ListOptions, ListReading, read_list
from collector.exchange.parcel_details import read_details
from collector.exchange.sigef import download
from collector.job.schema import JobFile
from collector.office.adjust import AdjustRequest, adjust
from collector.office.parcel_source import JobCopy
from collector.simulator import santa_maria
from collector.survey.parcels.vertex import Vertex
from collector.survey.points.fix import Fix, HeightKind
from fuzz.streams import show
from tests.support.data import DATA, ROOT, SCENES
from tests.support.drawings import drawing, house
from tests.support.networks import as_gkf

SEEDS = Path(__file__).parent / "seeds"
_JOBS = [JobFile.model_validate(values) for values in (santa_maria.job_file(), santa_maria.job_file(), {})]
_PART = b"\n--part "


def kept(pattern: str, folder: Path = SEEDS) -> list[bytes]:
    return [path.read_bytes() for path in sorted(folder.glob(pattern))]


def job_files() -> list[bytes]:
    return kept("job.yaml") + kept("*.yaml", SCENES) + kept("*.yaml", ROOT / "configs")


def job_file(data: bytes, folder: Path) -> None:
    """No port is opened: only a daemon does that."""
    _saved((SEEDS / "list.txt").read_bytes(), folder / "pins.txt")
    engine = Engine()
    load_job_file(engine, read_job_file(_saved(data, folder / "job.yaml")).file)
    engine.feed((SCENES / "traverse.gsi").read_bytes())
    engine.store()
    show(engine)


def text_lists() -> list[bytes]:
    cases = json.loads((DATA / "cases.json").read_text())
    typed = [case["input"].encode("latin-1") for case in cases if case["format"] == "points"]
    return typed + kept("list.txt") + kept("*.csv", SCENES) + kept("sigef.vertices")


def geojson_lists() -> list[bytes]:
    return [*kept("list.geojson"), b'{"type": "MultiPoint", "coordinates": [[-53.71, -29.72, 100.5], [-53.7, -29.7]]}']


def drawings() -> list[bytes]:
    """Without the sections that the reader has no use for, where most changes would otherwise fall."""
    sections = drawing(house).split(b"  0\nSECTION\n")
    wanted = [part for part in sections if part.startswith((b"  2\nBLOCKS", b"  2\nENTITIES"))]
    return [b"".join(b"  0\nSECTION\n" + part for part in wanted) + b"  0\nEOF\n"] * 9 + [drawing(house, binary=True)]


def point_list(data: bytes, folder: Path) -> None:
    """Imports it, with some answer to each question."""
    engine, answers = Engine(), dict[str, str]()
    load_job_file(engine, _JOBS[len(data) % len(_JOBS)])
    while True:
        try:
            found = read_list(
                ListReading(ListFile("list", data), ListOptions.of(answers), site_of(engine.state.survey))
            )
            break
        except Question as question:
            if question.option in answers or not question.choices:
                raise
            answers[question.option] = question.choices[sum(data) % len(question.choices)]
    found.check_names()
    json.dumps(import_points(engine, found, update=True), allow_nan=False)
    show(engine)


def workbooks() -> list[bytes]:
    """Unpacked, since a change to a packed one only fails its checksum."""
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in (("name", "east", "north", "h"), (7, 237410.25, 6709120.875, 99), ("B", 237420.5, 6709130, None)):
        book.worksheets[0].append(row)
    book.worksheets[0]["A2"].number_format = "000"
    book.save(packed)
    with zipfile.ZipFile(packed) as archive:
        names = [name for name in archive.namelist() if "theme" not in name and "docProps" not in name]
        return [b"".join(_PART + name.encode() + b"\n" + archive.read(name) for name in names)]


def workbook(data: bytes, folder: Path) -> None:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        parts = (part.partition(b"\n") for part in data.split(_PART)[1:])
        for name, content in {name.decode("latin-1").split("\0")[0][:99]: rest for name, _, rest in parts}.items():
            archive.writestr(zipfile.ZipInfo(name or "part"), content)
    point_list(packed.getvalue(), folder)


def networks() -> list[bytes]:
    cases = [json.loads(text) for text in kept("*.json", DATA / "published" / "networks")]
    return [as_gkf(case, starts=starts).encode() for case in cases for starts in (True, False)]


def network(data: bytes, folder: Path) -> None:
    json.dumps(adjust(_saved(data, folder / "network.gkf"), AdjustRequest()).report, allow_nan=False)


def sigef(data: bytes, folder: Path) -> None:
    source, copy = ListFile("download", data), JobCopy(Engine(), is_stored=False)
    download.read_sides(source)
    copy.read(source, ListOptions())
    copy.ring_vertices(None)


def details(data: bytes, folder: Path) -> None:
    ring = [Vertex(name, Fix(0.0, 0.0, 0.0, HeightKind.ELLIPSOIDAL)) for name in "1234"]
    read_details(_saved(data, folder / "details.yaml"), [ring])


def _saved(data: bytes, path: Path) -> Path:
    path.write_bytes(data)
    return path
