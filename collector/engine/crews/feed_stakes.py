"""The stakes that all the crews have set."""

from collector.engine.crews.feed_format import SetStake
from collector.job.state.job_state import JobState


def project_stakes(state: JobState, crew: str) -> tuple[SetStake, ...]:
    """List the stakes of the project's designs."""
    return ()
