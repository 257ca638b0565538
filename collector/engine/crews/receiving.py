"""Takes the rows of another crew's journal as they arrive, and follows that crew from then on."""

from itertools import count
from typing import NamedTuple

from collector.engine.engine import Engine
from collector.job.actions.crew_parts import MergedCrew
from collector.job.actions.kinds import MergeCrews
from collector.job.state.job_state import JobState
from collector.job.state.proposals import system_to_take
from collector.job.store.crew_loading import load_crews, read_alone
from collector.job.store.replicas import OWN, Rows, keep_rows, replicas_of
from collector.job.store.tables import Identity
from collector.messages import Message
from collector.survey.crews.naming import SEPARATOR

LONGEST_NAME = 60


class Received(NamedTuple):
    """What became of some rows."""

    key: str  # of the replica that has them; "" if they are the job's own
    crew: str | None  # the name that it has in the job; None while its merge is undone
    fault: Message | None = None  # why its work is read no further


def receive(engine: Engine, identity: Identity, rows: Rows, after: int, key: str | None = None) -> Received:
    """Store the rows that follow the position `after`, and take them into the state. Those it has are passed over.

    Pass the `key` that the rows before them gave. Damaged or newer rows, and a gap, are refused with nothing stored.
    """
    assert engine.journal
    key = keep_rows(engine.journal, identity, rows, after, key)
    merged = engine.state.crews.merged.get(key)
    if key != OWN and (merged is None or merged.until is not None) and not _was_undone(engine.state, key):
        name = merged.name if merged else free_crew_name(engine.state, identity.crew)
        followed = (MergedCrew(replica=key, name=name, until=None),)
        system = system_to_take(engine.state, [read_alone(replicas_of(engine.journal)[key])])
        engine.apply(MergeCrews(crews=followed, system=system) if system else MergeCrews(crews=followed))
    else:
        load_crews(engine.state, engine.journal, only=[key])
    crew = next((crew for crew in engine.state.crews if crew.key == key), None)
    return Received(key, crew.name, crew.fault) if crew else Received(key, None)


def _was_undone(state: JobState, key: str) -> bool:
    """Tell whether the latest merge of a replica was taken back. It then stays out until it is asked for again."""
    for position, _, action in reversed(state.history):
        if isinstance(action, MergeCrews) and any(crew.replica == key for crew in action.crews):
            return position in state.undone
    return False


def plain_name(crew: str) -> str:
    """Make a crew's name fit to stand before its points' names."""
    printable = "".join(letter if letter.isprintable() else " " for letter in crew.replace(SEPARATOR, "-"))
    return " ".join(printable.split())[:LONGEST_NAME].strip() or "crew"


def free_crew_name(state: JobState, crew: str, also_taken: tuple[str, ...] = ()) -> str:
    """Number a crew's name until the job has no other like it: `north`, then `north-2`."""
    taken = {name.casefold() for name in (state.crews.own_name, *state.crews.loaded, *also_taken)}
    names = (plain_name(crew) + (f"-{number}" if number > 1 else "") for number in count(1))
    return next(name for name in names if name.casefold() not in taken)
