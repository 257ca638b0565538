"""What an operator does to the job's parcels, as the journal stores it."""

from pydantic import Field

from collector.fields import Many, Name
from collector.job.actions.base import Action
from collector.survey.parcels.record import KeptCorner, KeptParcel


class PutParcels(Action):
    """Removes, adds or replaces whole parcels, and restates what is said of some vertices."""

    kind = "parcels"
    parcels: Many[KeptParcel] = ()
    remove: Many[Name] = ()
    corners: dict[str, KeptCorner] = Field(default_factory=dict)
