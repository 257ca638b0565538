"""What an operator does to the job's GNSS baselines, as the journal stores it."""

from collector.fields import Many, Name
from collector.job.actions.base import Action
from collector.survey.gnss import BaselineSpec


class PutBaselines(Action):
    """Adds, replaces or removes baselines, by their names."""

    kind = "baselines"
    baselines: Many[BaselineSpec] = ()
    remove: Many[Name] = ()
