"""The corrections that one copy of a job has made to the work that it shares with another."""

from typing import TYPE_CHECKING

from collector.job.actions.kinds import EditSetup, EditShots
from collector.job.state.registry import ActionEntry
from collector.job.state.setup_order import ordered_setups

if TYPE_CHECKING:
    from collector.job.state.job_state import JobState


def shared_corrections(state: "JobState", shared_until: int, before: int) -> list[ActionEntry]:
    """List the standing corrections, between two positions, of the shots and setups from before the first."""
    later = [e for e in state.history if shared_until < e.position < before and e.position not in state.undone]
    return of_shared_work(state, shared_until, later)


def of_shared_work(state: "JobState", shared_until: int, corrections: list[ActionEntry]) -> list[ActionEntry]:
    """Keep of each correction the part that is about shots and setups from before a position."""
    later = [entry for entry in corrections if isinstance(entry.action, EditShots | EditSetup)]
    if not later:
        return []
    positions = state.readings.position[:]
    shots = int((positions <= shared_until).sum())
    begun = (setup for setup in ordered_setups(state.setups) if setup.first < len(positions))
    setups = {setup.id for setup in begun if positions[setup.first] <= shared_until}
    found = []
    for entry in later:
        action = entry.action
        if isinstance(action, EditShots) and action.first <= shots:
            last = min(action.last, shots)
            part = {"last": last, "names": action.names[: last - action.first + 1]} if last < action.last else {}
            found.append(entry._replace(action=action.model_copy(update=part)))
        elif isinstance(action, EditSetup) and action.id in setups and (action.changes.get("first_shot") or 0) <= shots:
            found.append(entry)
    return found
