"""The GNSS baselines that a job was given."""

from collector.job.actions.kinds import LoadJobFile, PutBaselines
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.survey.gnss import BaselineSpec, by_name


class JobBaselines:
    """Holds the baselines by name: those of the job file, with the operator's changes laid over them."""

    def __init__(self) -> None:
        self.by_name: dict[str, BaselineSpec] = {}
        self._in_file: dict[str, BaselineSpec] = {}

    @applies(LoadJobFile)
    def _load_file(self, action: LoadJobFile, entry: ActionEntry) -> Stale:
        """Only what the file changes is changed, so a baseline that the operator has removed stays out."""
        was, self._in_file = self._in_file, by_name(action.file.baselines)
        for name in was.keys() - self._in_file.keys():
            self.by_name.pop(name, None)
        self.by_name.update({name: now for name, now in self._in_file.items() if was.get(name) != now})
        return EVERYTHING

    @applies(PutBaselines)
    def _change(self, action: PutBaselines, entry: ActionEntry) -> Stale:
        for name in action.remove:
            self.by_name.pop(name, None)  # its import may have been undone
        self.by_name.update(by_name(action.baselines))
        return EVERYTHING
