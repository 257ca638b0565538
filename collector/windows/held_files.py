"""Explains the refusal that Windows gives for a file that another program, such as Excel, has open."""

import os
from pathlib import Path

from collector.messages import Message, message
from collector.windows import kernel


def held_open(path: Path | str, error: OSError, verb: str) -> Message | None:
    """Say that another program holds a file, if that explains the error. `verb` is `read` or `write`."""
    if not isinstance(error, PermissionError) or not kernel.kernel() or not os.path.isfile(path):  # noqa: PTH113
        return None
    if verb == "read":
        return message(
            "system.held_from_reading",
            "cannot read {path}: another program has it open, or it belongs to another user. "
            "Close it there, and try again.",
            path=str(path),
        )
    if error.filename and Path(os.fsdecode(error.filename)).name.startswith(".collector-"):
        return None  # the folder refused the scratch file, before the file itself was tried
    return message(
        "system.held_from_writing",
        "cannot write {path}: another program, such as Excel, has it open, or it is read-only. "
        "Close it there, or choose another name.",
        path=str(path),
    )
