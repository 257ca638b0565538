"""Bytes from an instrument, through the decoders and on into a stored job."""

import json
from contextlib import closing
from pathlib import Path

from collector.daemon.service import Service
from collector.engine.corrections import load_job_file
from collector.engine.dumps import joining
from collector.engine.engine import Engine
from collector.engine.views import map_layers, rows
from collector.engine.views import status as reports
from collector.engine.views.listing import export_tables, stream_order
from collector.errors import UserError
from collector.exchange.tables.csv_rows import csv_lines
from collector.job.actions.kinds import UseSolution
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from collector.simulator import santa_maria
from drivers.catalog import MODELS
from drivers.parser import Conventions
from drivers.stream import StreamDecoder
from tests.support import zeiss
from tests.support.data import DATA, SCENES

_CONVENTIONS = (Conventions(), Conventions("gon", "feet", "us", "Y", "ENZ"), Conventions("dms"))
_JOBS = [
    JobFile.model_validate({"instrument": {"angle_unit": "dms"}} | values)
    for values in (
        {},
        {"crs": santa_maria.CRS, "geoid": 12},
        santa_maria.job_file(),
        *(santa_maria.job_file({"model": model, "angle_unit": "gon"}, named_shots=False) for model in MODELS),
    )
]


def seeds() -> list[bytes]:
    found = [path.read_bytes() for path in sorted(SCENES.iterdir()) if path.suffix in (".gsi", ".m5", ".r5")]
    cases = json.loads((DATA / "cases.json").read_text())
    found += [case["input"].encode("latin-1") for case in cases if case["format"] != "points"]
    found += [("\r\n".join(zeiss.day(format)) + "\r\n").encode() for format in zeiss.FORMATS]
    found += [path.read_bytes() for path in sorted((Path(__file__).parent / "seeds").glob("stream.*"))]
    for model in MODELS.values():
        for format in model.formats:
            sensor = santa_maria.make_sensor()
            emulator, stream = model.emulator(sensor, format, model.angle_unit), b""
            for mark, face in (("M11", 1), ("M11", 2), ("M03", 1), ("P7", 1), ("M25", 2)):
                sensor.aim(mark, face=face)
                stream += emulator.record(sensor.observe(distance=True))
            found += [stream] * bool(stream)
    return found


def decode(data: bytes, folder: Path) -> None:
    """Nothing is raised, and a restart in mid-stream changes no record."""
    conventions, cut = _CONVENTIONS[len(data) % len(_CONVENTIONS)], sum(data) % (len(data) + 1)
    whole, first = StreamDecoder(conventions), StreamDecoder(conventions)
    expected, found = whole.feed(data) + whole.finish(), first.feed(data[:cut])
    second = StreamDecoder(conventions, json.loads(json.dumps(first.save(), allow_nan=False)))
    assert found + second.feed(data[cut:]) + second.finish() == expected


def survey(data: bytes, folder: Path) -> None:
    """Nothing is raised, not even a refusal: the engine's thread has nobody to refuse. The job then reopens."""
    path, cut = folder / "fuzz.job", sum(data) % (len(data) + 1)
    with closing(Engine(Journal(path, create=True))) as engine:
        load_job_file(engine, _JOBS[len(data) % len(_JOBS)])
        if sum(data) % 2:
            engine.apply(UseSolution(solution="compass"))
        service = Service(engine)
        engine.dialogue = engine.state.instrument.dialogue()
        for piece in (data[:cut], data[cut:]):
            engine.feed(piece)
            engine.store()
            engine.take_outgoing()
            service.events_after(0)
            show(engine)
        _add_as_a_dump(engine, data[cut // 2 :])
        shown = show(engine)
    with closing(Engine(Journal(path))) as engine:
        assert show(engine) == shown


def _add_as_a_dump(engine: Engine, data: bytes) -> None:
    try:
        joining.add_file(engine, data)
        json.dumps(joining.preview(engine), allow_nan=False)
        joining.accept(engine)
    except UserError:
        return


def show(engine: Engine) -> str:
    """Works out all that screens and exports ask of a job. Gives its rows as CSV."""
    state = engine.state
    lists = [report(state) for report in (reports.setups, reports.checks, reports.traverses, rows.point_rows)]
    views = [reports.status(engine), map_layers.outline(state), rows.shots_after(state, 0, 1000)]
    json.dumps([lists, views], allow_nan=False)
    return "".join(map(csv_lines, (*stream_order(state), *export_tables(state, "all"))))
