"""Opens a job, with its job file or as a scratch copy, and finds what its user should be told at the start."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.exchange.job_file import LoadedJobFile
from collector.job.state.job_state import JobState
from collector.job.store.journal import Journal
from collector.messages import Message, message
from collector.reports.results.effect import Effect
from collector.survey.flags import MISTYPED, Flag
from collector.text_files import file_errors


class OpenedEngine(NamedTuple):
    """An engine, and what came of giving it the job file."""

    engine: Engine
    warnings: list[Message]
    effect: Effect | None  # of what has changed in the job file since it was last read


def open_with_file(job: Path | None, loaded: LoadedJobFile | None) -> OpenedEngine:
    """Open or make a job, and have it follow its job file. With no `job`, nothing is stored."""
    crew = loaded.file.crew if loaded else None
    journal = Journal(job, create=True, crew=crew) if job else None
    try:
        engine, warnings = Engine(journal), []
        if journal and crew not in (None, journal.crew):
            warnings.append(
                message(
                    "daemon.crew_stays",
                    "The job's crew stays {crew}: it is fixed when a job is made. For {wanted}, start another job.",
                    crew=journal.crew,
                    wanted=crew,
                )
            )
        return OpenedEngine(engine, warnings, load_job_file(engine, loaded.file) if loaded else None)
    except BaseException:
        if journal:
            journal.close()
        raise


@contextmanager
def scratch_engine(job: Path) -> Iterator[Engine]:
    """Open a copy of a job that is thrown away afterwards, to try something on. The job may be open elsewhere."""
    with file_errors(message("exports.scratch_file", "a scratch file"), "write"):
        folder = tempfile.TemporaryDirectory(prefix="collector-")
    with folder:
        scratch = Path(folder.name) / job.name  # a job of format 1 has its crew's name from its file's
        with closing(Journal(job)) as journal:
            journal.copy_to(scratch, named=job)
        with closing(Journal(scratch, write=True)) as copy:
            copy.folder = job.parent  # where its geoid is
            yield Engine(copy)


def setup_problems(state: JobState, loaded: LoadedJobFile | None) -> list[tuple[Message, bool]]:
    """List the setups' problems, each with whether a mistake in the input causes it.

    That of a setup which the job file declares names its line there.
    """
    indices = {spec.first_shot or 1: index for index, spec in enumerate(loaded.file.setups)} if loaded else {}
    problems = {}
    for setup in state.survey.setups:
        has_shots, declaration = setup.span.start < len(state.readings), setup.declaration
        is_in_use = has_shots or (setup is state.survey.current and declaration.source != "none")
        for concern in setup.concerns if is_in_use else ():
            problem, is_typed = concern.message, declaration.source == "file" and bool(concern.flag & MISTYPED)
            if loaded and is_typed and declaration.first_number in indices:
                problem = loaded.source.error(("setups", indices[declaration.first_number]), problem).message
            problems[problem] = is_typed or Flag.OUTSIDE_CRS in concern.flag
    return list(problems.items())
