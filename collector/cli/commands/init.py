"""`collector init`: a job file to fill in."""

import json
from pathlib import Path

import click

from collector.cli.terminal.client import DEFAULT_CONFIG
from collector.cli.terminal.speaking import say
from collector.errors import UserError
from collector.messages import Listed, message, words
from collector.text_files import file_errors

TEMPLATE = """\
# {units}
job: {job}
# {crew}
# crew: north

# {grid}
{crs}

instrument:
  # {asking}
  # {models}
  {model}
  # {ports}
  {port}

# {control}
points:
{points}

# {setup}
setups:
#  - {{station: A, instrument_height: 1.520, target_height: 1.800, backsight: B}}
"""
COMMENTS = {
    "units": message("init.units", """Lengths are metres; angles are decimal degrees, or written like 29°43'01.5"S."""),
    "crew": message("init.crew", "Who does the work. It is fixed when the job is made. Default: the job's name."),
    "grid": message("init.grid", "The datum and map grid. Without one this is a site job, in assumed coordinates."),
    "asking": message("init.asking", "With a model, the collector can ask for shots. Without, it only listens."),
    "ports": message(
        "init.ports", "`collector ports` lists the ports, and `collector listen PORT` finds the line settings."
    ),
    "control": message("init.control", "Control and design points."),
    "setup": message("init.setup", "The first setup. Later ones can be given in the field, with `collector setup`."),
}
ON_EARTH = """\
#  - {name: A, lat: -29.7200, lon: -53.7166, h: 100.000}
#  - {name: B, east: 237812.975, north: 6709358.105, h: 98.412}"""
ON_SITE = """\
#  - {name: A, east: 1000.000, north: 5000.000, elevation: 100.000}
#  - {name: B, east: 1000.000, north: 5100.000}"""


@click.command("init")
@click.argument("file", type=click.Path(path_type=Path), required=False)
@click.option("--config", type=click.Path(path_type=Path), hidden=True)
@click.option("--crs", help="Such as EPSG:31982. Leave it out for a site job.")
@click.option("--model", help="The instrument.")
@click.option("--port")
def command(file: Path | None, config: Path | None, crs: str | None, model: str | None, port: str | None) -> None:
    """Write a commented job file: job.yaml, or FILE."""
    from collector.geodesy.grids import map_grid
    from drivers.catalog import MODELS
    from drivers.links import LinkError
    from drivers.links.address import parse_address

    path = file or config or DEFAULT_CONFIG
    if path.is_dir():
        path /= DEFAULT_CONFIG
    elif path.suffix.lower() not in (".yaml", ".yml"):
        path = path.with_name(f"{path.name.removesuffix('.job')}.yaml")  # or it could name itself as its store
    if path.exists():
        raise UserError(message("init.exists", "{file} exists already: edit it, or give another name", file=path))
    models = Listed(MODELS, len(MODELS))
    if model and model not in MODELS:
        raise UserError(
            message("init.unknown_model", "unknown model {model!r}: choose from {models}", model=model, models=models)
        )
    if crs:
        map_grid(crs)
    if port:
        try:
            parse_address(port)
        except LinkError as error:
            raise UserError(error.message) from error
    text = TEMPLATE.format(
        job=json.dumps(f"{path.stem}.job", ensure_ascii=False),
        crs=_key("crs", crs, "EPSG:31982"),
        models=words(message("init.models", "Models: {models}", models=models)),
        model=_key("model", model, "trimble-3305"),
        port=_key("port", port, "/dev/ttyUSB0"),
        points=ON_EARTH if crs else ON_SITE,
        **{key: words(comment) for key, comment in COMMENTS.items()},
    )
    with file_errors(path, "write"):
        path.write_text(text, "utf-8")
    say(
        message(
            "init.written",
            "Wrote {file}. Put your points and first setup in it, then: collector run --config {file}",
            file=path,
        )
    )


def _key(key: str, value: str | None, example: str) -> str:
    return f"{key}: {json.dumps(value, ensure_ascii=False)}" if value else f"# {key}: {example}"
