"""Which solution is in force, and the adjustments that the job keeps."""

from collections.abc import Sequence

from collector.job.schema import SolutionName
from collector.messages import Message
from collector.survey.adjustment.basis import system_of
from collector.survey.adjustment.stored import Adjustment, adjusted_survey
from collector.survey.crews.naming import Naming
from collector.survey.setups.chain import Survey
from collector.survey.setups.compass import CompassRule


class Solutions:
    """Remembers which solution the operator chose, and computes the survey under it."""

    def __init__(self) -> None:
        self.chosen: SolutionName = "measured"
        self.adjustments: dict[int, Adjustment] = {}  # by journal entry
        self.entry: int | None = None  # of the chosen adjustment
        self.changes: list[Message] = []  # in what it was computed from, when `survey` last looked
        self._compass: CompassRule | None = None

    def keep(self, entry: int, adjustment: Adjustment) -> None:
        """Store an adjustment, and put it in force."""
        self.adjustments[entry] = adjustment
        self.choose("adjusted", entry)

    def choose(self, name: SolutionName, entry: int | None = None) -> None:
        """Put a solution in force. An adjustment that has been undone cannot be chosen, so nothing changes."""
        if name != "adjusted" or entry in self.adjustments:
            self.chosen, self.entry, self.changes = name, entry if name == "adjusted" else None, []

    def survey(self, measured: Survey, crews: Sequence[Naming]) -> Survey:
        """Return the survey with the chosen solution applied. The first of the `crews` is the job's own."""
        if self.chosen == "compass":
            if not (self._compass and self._compass.is_of(measured)):
                self._compass = CompassRule(measured)
            return self._compass.adjusted()
        self._compass = None
        if self.entry is None:
            return measured
        adjustment = self.adjustments[self.entry]
        self.changes = adjustment.changes_in(crews)
        if adjustment.basis.system != system_of(measured):
            return measured
        return adjusted_survey(measured, adjustment, out_of_date=bool(self.changes), naming=crews[0])
