"""Trimble's files as streams. Their points, read as a list, go through `files.point_list`."""

from pathlib import Path

from drivers.parser import Conventions
from drivers.stream import StreamDecoder
from fuzz import streams


def job_xml(data: bytes, folder: Path) -> None:
    """Nothing is raised, how the bytes are divided changes no record, and the job can be computed."""
    whole, parted, cut = StreamDecoder(Conventions()), StreamDecoder(Conventions()), sum(data) % (len(data) + 1)
    assert parted.feed(data[:cut]) + parted.feed(data[cut:]) + parted.finish() == whole.feed(data) + whole.finish()
    streams.survey(data, folder)
