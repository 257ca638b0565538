"""How hard the campaign tries. `make campaign` sets the size to 1000."""

import os

from drivers.catalog import MODELS

FAULTS = int(os.environ.get("COLLECTOR_CAMPAIGN", "20"))  # kills, and as many lost links
SEED = int(os.environ.get("COLLECTOR_CAMPAIGN_SEED", "0"))
PER_JOB = 25


def lanes(faults, models=tuple(MODELS)):
    """Shares the faults among jobs that can run side by side: a model, the job's number, and its faults' numbers."""
    count = min(faults, max(len(models), faults // PER_JOB))
    shares = [range(faults * lane // count, faults * (lane + 1) // count) for lane in range(count)]
    return [(models[lane % len(models)], lane, share) for lane, share in enumerate(shares)]
