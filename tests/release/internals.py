"""The only internal names that the release's guard uses. When a module moves, only this file changes."""

from collector.cli import collector as command_group
from collector.job.schema import JobFile
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup, Target, World
from collector.survey.flags import Flag

__all__ = [
    "Position",
    "Setup",
    "SimulatedInstrument",
    "SimulatedSensor",
    "Target",
    "World",
    "command_group",
    "flag_names",
    "job_file_schema",
]


def job_file_schema():
    return JobFile.model_json_schema()


def flag_names():
    return [flag.name.lower() for flag in Flag]
