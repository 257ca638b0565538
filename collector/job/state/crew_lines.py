"""One set of the lines of a job and of all its crews. Each crew's strings are its own, and are named with it."""

import operator
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import replace

from collector.design.linework.line import JobLine, LineProblem
from collector.design.linework.linework import CrewLine, Linework
from collector.job.state.crew_work import CrewWork
from collector.messages import message
from collector.survey.crews.naming import prefixed


class JoinedLines:
    """Keeps the joined lines, so that one which is as it was stays the same object."""

    def __init__(self) -> None:
        self._parts: list[Linework] = []
        self._joined: Linework | None = None
        self._renamed: dict[JobLine, JobLine | None] = {}  # by the line as its crew has it

    def of(self, own: Linework, crews: Sequence[tuple[CrewWork, Linework]]) -> Linework:
        """Add the crews' lines to the job's own. Only the job's own strings are open to its next shot."""
        parts, was = [own, *(found for _, found in crews)], self._joined
        if was and len(parts) == len(self._parts) and all(map(operator.is_, parts, self._parts)):
            return was
        lines, of_crews, problems = dict(own.lines), dict[str, CrewLine](), list(own.problems)
        unknown = {code: list(names) for code, names in own.unknown.items()}
        seen = {_course(line) for line in lines.values()}
        for work, found in crews:
            for theirs, line in self._lines(work, found):
                if _course(line) not in seen:
                    seen.add(_course(line))
                    free = line
                    while free.name in lines:
                        free = replace(free, name=f"{free.name}+")
                    lines[free.name], of_crews[free.name] = free, CrewLine(work.crew, theirs)
            for code, names in found.unknown.items():
                unknown.setdefault(code, []).extend(map(work.naming.of, names))
            problems += (_problem(work, problem) for problem in found.problems)
        self._renamed = {theirs: self._renamed[theirs] for _, found in crews for theirs in found.lines.values()}
        is_same = [part.edition for part in parts] == [part.edition for part in self._parts]
        edition = was.edition if was and is_same and was.lines.keys() <= lines.keys() else secrets.randbits(48)
        self._parts = parts
        self._joined = Linework(own.library, lines, own.open_strings, unknown, problems, edition, of_crews)
        return self._joined

    def _lines(self, work: CrewWork, found: Linework) -> Iterator[tuple[JobLine, JobLine]]:
        for theirs in found.lines.values():
            if theirs not in self._renamed:
                self._renamed[theirs] = _in_project(work, theirs)
            if line := self._renamed[theirs]:
                yield theirs, line


def _course(line: JobLine) -> tuple[object, ...]:
    """Lines of one string through the same points of the project are one line, as in copies of a job."""
    return line.string, line.closed, *line.points


def _in_project(work: CrewWork, line: JobLine) -> JobLine | None:
    """Give a crew's line the project's names. One carried on in a copy begins where the shared work ends."""
    first, last, readings = 0, len(line.vertices) - 1, work.state.readings
    if work.naming.parent and line.source == "coded" and not line.closed:
        own = [
            at
            for at, vertex in enumerate(line.vertices)
            if not vertex.shot or readings.position[readings.index_of(vertex.shot)] > work.naming.shared_until
        ]
        if not own:
            return None
        first, last = max(own[0] - 1, 0), min(own[-1] + 1, last)
    vertices = tuple(vertex._replace(name=work.naming.of(vertex.name)) for vertex in line.vertices[first : last + 1])
    bulges = line.bulges if line.closed else line.bulges[first:last]
    return replace(line, name=prefixed(work.crew, line.name), vertices=vertices, bulges=bulges, crew=work.crew)


def _problem(work: CrewWork, problem: LineProblem) -> LineProblem:
    said = message("crews.history_corrected", "Crew {crew}: {what}", crew=work.crew, what=problem.message)
    return LineProblem(prefixed(work.crew, problem.string), work.naming.of(problem.point), said)
