"""Operations that correct a job. Each is one entry of the journal, and answers with its effect."""

from collector.engine.corrections.of_points import edit_point, put_points
from collector.engine.corrections.of_setups import add_setup, confirm, edit_setup, find_setup, remove_setup, reorient
from collector.engine.corrections.of_shots import edit_shots
from collector.engine.corrections.whole_job import change_settings, load_job_file, undo
from collector.engine.effects import Json, correct

__all__ = [
    "Json",
    "add_setup",
    "change_settings",
    "confirm",
    "correct",
    "edit_point",
    "edit_setup",
    "edit_shots",
    "find_setup",
    "load_job_file",
    "put_points",
    "remove_setup",
    "reorient",
    "undo",
]
