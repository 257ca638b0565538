"""All the lines of a job, with what its codes have left undone."""

from collections.abc import Mapping
from typing import NamedTuple

from collector.design.linework.library import Library
from collector.design.linework.line import JobLine, LineProblem
from collector.design.linework.strings import CodedString


class CrewLine(NamedTuple):
    """A line of another crew, under that crew's own names, in which it is mended."""

    crew: str
    line: JobLine


class Linework(NamedTuple):
    """A job's lines, and what its codes have left undone."""

    library: Library
    lines: dict[str, JobLine]  # by name
    open_strings: list[CodedString]  # that the next shot of their code would join; the latest comes last
    unknown: dict[str, list[str]]  # each code that the library lacks, with the names of its points
    problems: list[LineProblem]
    edition: int  # while it stays, lines only come, or are replaced by others of their names
    of_crews: Mapping[str, CrewLine] = {}  # by the line's name in the project
