"""Small jobs to export, and GDAL's own reading of what is written."""

import json
import shutil
import subprocess
from contextlib import closing
from itertools import count

from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from tests.support.daemon import run
from tests.support.data import SCENES, missing

AWKWARD = ["=A1", "<b>", "%%d", "\\P", "\\U+0041", "a^Jb", "{x}", "Estação Ω", "a&b \"c\" 'd';e,f", "]]>", "010"]
CONTROL = "a\x07\nb\x00c"
CONTROL_SPELLED = r"a\x07\nb\x00c"

_numbers = count()


def job_of(folder, points, crs="EPSG:31982", stream=b"", **file):
    path = folder / f"job{next(_numbers)}.job"
    with closing(Engine(Journal(path, create=True))) as engine:
        load_job_file(engine, JobFile.model_validate({"crs": crs, "points": points, **file}))
        engine.feed(stream)
    return path


def grid_point(name, step=0, **more):
    return {"name": name, "east": 237_000.125 + step, "north": 6_709_000.25 + step, **more}


def traverse_job(folder):
    path = folder / "traverse.job"
    run("replay", SCENES / "traverse.gsi", "--config", SCENES / "traverse.yaml", "--job", path)
    return path


def export(job, name, *options):
    """The file, and what the user was told."""
    path = job.parent / name
    return path, run("export", job, "--to", path, *options).stderr


def refusal(job, name, *options, status=1):
    before = set(job.parent.iterdir())
    message = run("export", job, "--to", job.parent / name, *options, status=status).stderr
    assert set(job.parent.iterdir()) == before
    return message


def gdal(program, *arguments):
    if not shutil.which(program):
        missing(f"GDAL's {program} is not installed: apt install gdal-bin")
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def features(path, *options):
    """Each one's fields, with their names in lower case, and its `place`."""
    found = json.loads(gdal("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", path, *options))["features"]
    return [
        {key.lower(): value for key, value in feature["properties"].items()}
        | {"place": feature["geometry"]["coordinates"]}
        for feature in found
    ]


def drawn_points(path):
    """A DXF's points, each with the label that follows it as its `name`."""
    entities = features(path)
    return [
        entity | {"name": entities[place + 1]["text"]}
        for place, entity in enumerate(entities)
        if "AcDbPoint" in entity["subclasses"]
    ]
