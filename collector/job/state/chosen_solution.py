"""Which solution is in force, and the adjustments that the job keeps."""

from collector.job.schema import SolutionName
from collector.survey.adjustment.basis import changes_since, system_of
from collector.survey.adjustment.stored import Adjustment, adjusted_survey
from collector.survey.setups.chain import Survey
from collector.survey.setups.traverse import by_compass_rule


class Solutions:
    def __init__(self) -> None:
        self.chosen: SolutionName = "measured"
        self.adjustments: dict[int, Adjustment] = {}  # by journal entry
        self.entry: int | None = None  # of the chosen adjustment
        self.changes: list[str] = []  # in what it was computed from, when `survey` last looked

    def keep(self, entry: int, adjustment: Adjustment) -> None:
        self.adjustments[entry] = adjustment
        self.choose("adjusted", entry)

    def choose(self, name: SolutionName, entry: int | None = None) -> None:
        """An adjustment that has been undone cannot be gone back to, so what was in force stays."""
        if name != "adjusted" or entry in self.adjustments:
            self.chosen, self.entry, self.changes = name, entry if name == "adjusted" else None, []

    def survey(self, measured: Survey) -> Survey:
        if self.entry is None:
            return by_compass_rule(measured) if self.chosen == "compass" else measured
        adjustment = self.adjustments[self.entry]
        self.changes = changes_since(adjustment.basis, measured)
        if adjustment.basis.system != system_of(measured):
            return measured
        return adjusted_survey(measured, adjustment, out_of_date=bool(self.changes))
