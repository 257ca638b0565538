"""Reads the replicas that a job has merged into their states, and lays other jobs' corrections over them."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from collector import log
from collector.errors import StorageError
from collector.job.actions import kinds
from collector.job.actions.crew_parts import MergedCrew
from collector.job.state.crew_surveys import CrewSurveys
from collector.job.state.crews import Crew, Crews
from collector.job.state.job_state import ActionEntry, JobState
from collector.job.state.shared_work import of_shared_work, shared_corrections
from collector.job.store.journal import Journal
from collector.job.store.journal_reader import END
from collector.job.store.replaying import carry_on, replay
from collector.job.store.replicas import OWN, Replica, replicas_of, shared_until
from collector.messages import message

# Another job's corrections get positions beyond any of the crew's own, since a setup's id is made of its position.
OF_THE_HOLDER, OF_A_COPY = 2**40, 2**41
# These change what came before them.
_READ_AGAIN = [kind.kind for kind in (kinds.Undo, kinds.Redecode, kinds.JoinDump, kinds.PlaceDump, kinds.EndDump)]


def load_crews(state: JobState, journal: Journal, only: Collection[str] | None = None) -> None:
    """Bring the states of a job's crews up to date, at the cost of what is new. `only` names the replicas that grew."""
    crews = state.crews
    if not crews.merged:
        return
    replicas = replicas_of(journal)
    was = list(crews.loaded), crews.leader(), [(crew.parent, crew.shared_until) for crew in crews]
    known = {crew.key: crew for crew in crews}
    read = {}
    for key, merged in crews.merged.items():
        crew = known.get(key)
        if crew and crew.name == merged.name and only is not None and key not in only:
            read[merged.name] = crew
        elif key in replicas:
            read[merged.name] = _read(crews, merged, replicas[key], crew if crew and crew.name == merged.name else None)
    crews.loaded = read
    _find_parents(crews, replicas, journal.id)
    for name, crew in list(read.items()):
        read[name] = _overlaid(crews, crew, replicas)
    if was != (list(read), crews.leader(), [(crew.parent, crew.shared_until) for crew in crews]):
        crews.rearranged()


def read_alone(replica: Replica) -> JobState:
    """Read what a replica states, such as its settings and its corrections. One that cannot be read states nothing."""
    state = JobState(None, replica.format_1_until, surveys=CrewSurveys())
    try:
        replay(state, replica)
    except StorageError:
        raise
    except Exception:  # the fault is told once it is merged
        return JobState()
    return state


def _read(crews: Crews, merged: MergedCrew, replica: Replica, crew: Crew | None) -> Crew:
    replica = replica.up_to(END if merged.until is None else merged.until)
    last = replica.last_position()
    if crew and (crew.reached == last or crew.fault):
        return crew
    try:
        if crew and _can_carry_on(crew, replica, last):
            carry_on(crew.state, replica, crew.reached, last)
            crew.reached = last
        else:
            crew = _afresh(crews, merged, replica, last)
    except StorageError:
        raise
    except Exception:  # whatever another machine wrote, the job must open, and the other crews' work with it
        log.exception("a crew's journal cannot be read", crew=merged.name)
        crew = _as_far_as_sound(crews, merged, replica, last)
    crews.changed(crew.name)
    return crew


def _can_carry_on(crew: Crew, replica: Replica, last: int) -> bool:
    """Tell whether new rows can be added to a state. Of others' corrections, only those of shots may come early."""
    if last < crew.reached or crew.state.dumps.joining_from is not None:
        return False
    if not all(isinstance(entry.action, kinds.EditShots) for entry in crew.overlaid):
        return False
    return not any(replica.entries(list(kinds.ACTIONS) if crew.overlaid else _READ_AGAIN, crew.reached))


def _afresh(crews: Crews, merged: MergedCrew, replica: Replica, until: int) -> Crew:
    surveys = CrewSurveys()
    state = JobState(None, replica.format_1_until, crew=merged.name, surveys=surveys)
    replay(state, replica.up_to(until))
    crew = surveys.crew = Crew(crews, merged, state, surveys)
    crew.reached, crew.job_id = until, replica.identity.id
    surveys.forget()
    return crew


def _as_far_as_sound(crews: Crews, merged: MergedCrew, replica: Replica, last: int) -> Crew:
    crew, unsound = _afresh(crews, merged, replica, 0), last
    while unsound - crew.reached > 1:
        middle = (crew.reached + unsound) // 2
        try:
            crew = _afresh(crews, merged, replica, middle)
        except Exception:
            unsound = middle
    crew.fault = message(
        "crews.unreadable",
        "The work of {crew} cannot be read from its entry {entry} on. Check that job on the crew's own laptop.",
        crew=merged.name,
        entry=unsound,
    )
    return crew


def _find_parents(crews: Crews, replicas: Mapping[str, Replica], own_id: str) -> None:
    """Of several copies of one job, each counts only what the earlier ones lack."""
    earlier: dict[str, list[tuple[str, str, int]]] = {own_id: [("", OWN, END)]}
    for crew in crews:
        copies = earlier.setdefault(replicas[crew.key].id, [])
        shares = {name: min(shared_until(replicas, key, crew.key), end, crew.reached) for name, key, end in copies}
        crew.parent = max(shares, key=shares.__getitem__) if any(shares.values()) else None
        crew.shared_until = max(shares.values(), default=0)
        copies.append((crew.name, crew.key, crew.reached))


def _overlaid(crews: Crews, crew: Crew, replicas: Mapping[str, Replica]) -> Crew:
    wanted = [*_of_copies(crews, crew), *_of_the_holder(crews, crew)]
    if wanted == crew.overlaid:
        return crew
    if wanted[: len(crew.overlaid)] != crew.overlaid:
        old, crew = crew, _afresh(crews, crews.merged[crew.key], replicas[crew.key], crew.reached)
        crew.parent, crew.shared_until, crew.fault = old.parent, old.shared_until, old.fault
    for entry in wanted[len(crew.overlaid) :]:
        crew.state.apply(entry)
    crew.overlaid = wanted
    crews.changed(crew.name)
    return crew


def _of_copies(crews: Crews, crew: Crew) -> list[ActionEntry]:
    """List in the order of their times the corrections that copies of a job have made to the work that they share."""
    copies = [(other.state, other.shared_until) for other in crews if other.parent == crew.name]
    if crew.parent is not None:
        copies.append((crews.state_of(crew.parent), crew.shared_until))
    theirs = [entry for state, until in copies for entry in shared_corrections(state, until, OF_THE_HOLDER)]
    own = shared_corrections(crew.state, min(until for _, until in copies), OF_THE_HOLDER) if theirs else []
    by_time = sorted([*theirs, *own], key=lambda entry: entry.time)
    if crew.parent:
        parent = crews[crew.parent]
        by_time += of_shared_work(parent.state, crew.shared_until, list(_of_the_holder(crews, parent)))
    return [entry._replace(position=OF_A_COPY + number) for number, entry in enumerate(by_time)]


def _of_the_holder(crews: Crews, crew: Crew) -> Iterator[ActionEntry]:
    """Yield the holding job's corrections of a crew's work. One of shots whose merge was undone waits for them."""
    readings = crew.state.readings
    for position, time, made in crews.corrections:
        assert isinstance(made, kinds.CorrectCrew)
        if made.replica != crew.key:
            continue
        action = made.correction.action
        if isinstance(action, kinds.EditShots):
            there = readings.number_of(np.flatnonzero(readings.position[:] == made.shots_at)).tolist()
            shift = min((number - action.first for number in there), key=abs, default=None)
            if shift is None or action.last + shift > len(readings):
                continue
            action = action.model_copy(update={"first": action.first + shift, "last": action.last + shift})
        elif isinstance(action, kinds.Reorient) and action.shot > len(readings):
            continue
        yield ActionEntry(OF_THE_HOLDER + position, time, action)
