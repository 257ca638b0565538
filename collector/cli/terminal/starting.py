"""Opening a job with its job file, for the commands that feed it."""

from pathlib import Path

from collector.cli.terminal.inputs import warn
from collector.cli.terminal.named_lists import tell_notes
from collector.cli.terminal.wording import effect_text
from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.exchange.job_file import LoadedJobFile
from collector.job.state.job_state import JobState
from collector.job.store.journal import Journal
from collector.survey.flags import MISTYPED, Flag


def open_engine(job: Path | None, loaded: LoadedJobFile | None) -> Engine:
    tell_notes(loaded.notes if loaded else ())
    crew = loaded.file.crew if loaded else None
    journal = Journal(job, create=True, crew=crew) if job else None
    try:
        engine = Engine(journal)
        if journal and crew not in (None, journal.crew):
            warn(f"The job's crew stays {journal.crew}: it is fixed when a job is made. For {crew}, start another job.")
        if loaded and (effect := load_job_file(engine, loaded.file)):
            warn(f"The job file has changed, and the job follows it. {effect_text(effect)}")
    except BaseException:
        if journal:
            journal.close()
        raise
    return engine


def setup_problems(state: JobState, loaded: LoadedJobFile | None) -> list[tuple[str, bool]]:
    """Each message, at its line if the setup is the job file's, and whether a mistake in the input causes it."""
    lines = {spec.first_shot or 1: number for number, spec in enumerate(loaded.file.setups)} if loaded else {}
    problems = {}
    for setup in state.survey.setups:
        has_shots, declaration = setup.span.start < len(state.readings), setup.declaration
        for concern in (
            setup.concerns if has_shots or (setup is state.survey.current and declaration.source != "none") else ()
        ):
            message, is_typed = concern.message, declaration.source == "file" and bool(concern.flag & MISTYPED)
            if loaded and is_typed and declaration.first_number in lines:
                message = str(loaded.source.error(("setups", lines[declaration.first_number]), message))
            problems[message] = is_typed or Flag.OUTSIDE_CRS in concern.flag
    return list(problems.items())
