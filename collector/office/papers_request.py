"""What a parcel's papers are asked with."""

from collector.fields import Name, Spec
from collector.office.plan_request import PaperSize, PlanScale


class PapersRequest(Spec):
    """Names a kept parcel, and the paper and the scale of its plan."""

    parcel: Name
    with_parts: bool = False  # also the plan of its division, and each part's papers
    paper: PaperSize = "A3"
    scale: PlanScale | None = None
