"""A memory dump, before and after it joins the job."""

from typing_extensions import TypedDict

from collector.reports.results.rejected import RejectedLine


class DumpPreview(TypedDict):
    """What a dump holds, and how much of it the job lacks."""

    shots: int
    already_in_job: int
    new: int
    new_names: list[str]  # the first of them
    points: int
    stations: list[str]
    rejected: int
    first_rejected: list[RejectedLine]


class DiscardedDump(TypedDict):
    """How many readings that came down the cable were left out of the job with a dump."""

    left_out: int
