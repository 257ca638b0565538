"""Merges other crews' job files into a job, and shows beforehand what that would bring."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from collector.engine.crews.deciding import CrewDecisions, decided
from collector.engine.crews.overview import crews_overview
from collector.engine.crews.receiving import free_crew_name, plain_name
from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.engine.opening import scratch_engine
from collector.errors import Conflict, UserError
from collector.job.actions import kinds
from collector.job.actions.crew_parts import MergedCrew
from collector.job.state.crews import Crew
from collector.job.state.job_state import ActionEntry, JobState
from collector.job.state.proposals import system_to_take
from collector.job.state.shared_work import shared_corrections
from collector.job.store.crew_loading import OF_THE_HOLDER, load_crews, read_alone
from collector.job.store.journal import END, Journal
from collector.job.store.loading import load
from collector.job.store.replicas import OWN, ROWS_AT_ONCE, Replica, keep_rows, replicas_of, shared_until
from collector.messages import Listed, Message, message, remedy
from collector.reports.results.crews import BroughtWork, MergeReport
from collector.reports.results.unknowns import without_unknowns
from collector.survey.crews.naming import SEPARATOR


class OtherJob(NamedTuple):
    """A job file to merge."""

    path: Path
    name: str | None = None  # for its crew, in place of its own
    shown_as: str | None = None  # the file's name as the user knows it

    @property
    def file(self) -> str:
        return self.shown_as or self.path.name


class CrewNameTaken(Conflict):
    """Another job's crew has the name of one that this job has. The user must give it another."""


class _Copied(NamedTuple):
    other: OtherJob
    merged: MergedCrew
    since: int  # the last position of it that counted before


def preview_merge(job: Path, others: Sequence[OtherJob], decisions: CrewDecisions | None = None) -> MergeReport:
    """Merge into a scratch copy of a job, which may be open elsewhere, and tell what came of it."""
    with scratch_engine(job) as engine:
        return merge_jobs(engine, others, decisions)


def merge_jobs(engine: Engine, others: Sequence[OtherJob], decisions: CrewDecisions | None = None) -> MergeReport:
    """Bring in what is new in other crews' jobs, as one entry that can be undone."""
    engine.store()
    journal, decisions = engine.journal, decisions or CrewDecisions()
    assert journal
    copied: list[_Copied] = []
    for other in others:
        copied.append(_copy(engine.state, journal, other, copied))
    news = {each.merged.replica: each.merged for each in copied if (each.merged.until or 0) > each.since}
    replicas = replicas_of(journal)
    values: dict[str, Any] = {"crews": tuple(news.values())} if news else {}
    if system := system_to_take(engine.state, (read_alone(replicas[key]) for key in news)):
        values["system"] = system
    if carried := tuple(_carried(engine.state, replicas, copied)):
        values["carried"] = carried
    if not decisions.is_empty:
        values |= decided(_tried(engine, kinds.MergeCrews(**values)), decisions)
    effect = correct(engine, kinds.MergeCrews(**values, reason=decisions.reason)) if values else None
    brought = [_brought(engine.state, each) for each in copied]
    crs = system.crs if system else None
    return without_unknowns(MergeReport(**crews_overview(engine.state), brought=brought, system=crs, effect=effect))


def _tried(engine: Engine, action: kinds.MergeCrews) -> JobState:
    """Give the job as it would be after a merge. Decisions are about that, and belong in the same entry."""
    assert engine.journal
    state = load(engine.journal, until=engine.position)
    state.apply(ActionEntry(engine.position + 1, engine.clock(), action))
    load_crews(state, engine.journal)
    return state


def _copy(state: JobState, journal: Journal, other: OtherJob, earlier: Sequence[_Copied]) -> _Copied:
    """Store another journal's new rows. They count for nothing until the merge is journalled."""
    known = state.crews.merged | {each.merged.replica: each.merged for each in earlier}
    with closing(Journal(other.path, crew=Path(other.file).stem)) as source:
        identity = source.identity
        is_copy = identity.id == journal.id or any(key.startswith(identity.id) for key in known)
        if not is_copy:
            _check_free(state, other.name or plain_name(identity.crew), other, known)
        key, after = None, 0
        try:
            while any(rows := source.rows(after, ROWS_AT_ONCE)):
                key, after = keep_rows(journal, identity, rows, after, key), rows.last_position
        except UserError as error:
            raise UserError(
                message("crews.not_merged", "{file} was not merged. {cause}", file=other.file, cause=error.message)
            ) from error
    key = _counted_copy(replicas_of(journal), known, key or OWN, after)
    if key == OWN:
        return _Copied(other, MergedCrew(replica=OWN, name=state.crews.own_name or "?", until=0), END)
    if was := known.get(key):
        if other.name not in (None, was.name):
            raise Conflict(
                message(
                    "crews.has_a_name",
                    "{file} is in this job already, as {crew}. Merge it under that name.",
                    file=other.file,
                    crew=was.name,
                )
            )
        counted = next((crew.reached for crew in state.crews if crew.key == key), 0)
        return _Copied(other, MergedCrew(replica=key, name=was.name, until=max(after, was.until or 0)), counted)
    name = other.name or free_crew_name(state, identity.crew, tuple(each.name for each in known.values()))
    _check_free(state, name, other, known)
    return _Copied(other, MergedCrew(replica=key, name=name, until=after), 0)


def _counted_copy(replicas: dict[str, Replica], known: dict[str, MergedCrew], key: str, until: int) -> str:
    """Give the key under which a file's rows count. An early copy of a job is a part of any later one merged."""
    having = (other for other in (key, *known) if other == OWN or (other in known and other in replicas))
    return next((other for other in having if shared_until(replicas, key, other) >= until), key)


def _check_free(state: JobState, name: str, other: OtherJob, known: dict[str, MergedCrew]) -> None:
    if plain_name(name) != name:
        raise UserError(
            message(
                "crews.bad_name",
                "A crew cannot be called {name}. Choose a short name with no “{mark}” in it.",
                name=name,
                mark=SEPARATOR,
            )
        )
    if name.casefold() in {each.casefold() for each in (state.crews.own_name, *(m.name for m in known.values()))}:
        raise CrewNameTaken(
            message(
                "crews.name_taken",
                "{file} is the job of another crew that is also called {crew}.",
                file=other.file,
                crew=name,
                remedy=remedy(
                    "crews.give_another_name",
                    "Give that crew another name.",
                    terminal="Give that crew another name, with --as NAME.",
                ),
            )
        )


def _carried(
    state: JobState, replicas: dict[str, Replica], copied: Sequence[_Copied]
) -> Iterator[kinds.CrewCorrection]:
    """Give the corrections that a copy of this very job has made to the work that both have.

    Where both have corrected one value, the later stands, so this job's own later ones are applied again.
    """
    for each in copied:
        shared = shared_until(replicas, OWN, each.merged.replica) if each.merged.replica != OWN else 0
        if shared and (until := each.merged.until or 0) > each.since:
            theirs = shared_corrections(read_alone(replicas[each.merged.replica].up_to(until)), shared, END)
            if theirs := [entry for entry in theirs if entry.position > each.since]:
                own = [entry for entry in shared_corrections(state, shared, END) if entry.time > theirs[0].time]
                by_time = sorted([*theirs, *own], key=lambda entry: entry.time)
                yield from filter(None, (kinds.CrewCorrection.of(entry.action) for entry in by_time))


def _brought(state: JobState, copied: _Copied) -> BroughtWork:
    crew = state.crews.loaded.get(copied.merged.name) if copied.merged.replica != OWN else None
    since = max(copied.since, crew.shared_until) if crew else END
    theirs = crew.state if crew else JobState()
    positions = theirs.readings.position[:]
    made = [entry.action for entry in theirs.history if since < entry.position < OF_THE_HOLDER]
    begun = (each for each in (theirs.measured.declarations if crew else ()) if each.source != "none")
    return BroughtWork(
        file=copied.other.file,
        crew=copied.merged.name,
        is_new=copied.since == 0,
        has_news=bool(crew and crew.reached > since),
        shots=int((positions > since).sum()),
        setups=sum(1 for each in begun if each.first < len(positions) and positions[each.first] > since),
        corrections=sum(isinstance(action, kinds.Undo) or _is_of_field_work(action) for action in made),
        stakes=sum(isinstance(action, kinds.StoreStaked) for action in made),
        notes=list(_left_behind(crew)) if crew else [],
    )


def _is_of_field_work(action: kinds.Action) -> bool:
    return kinds.CrewCorrection.of(action) is not None and not isinstance(action, kinds.AddSetup | kinds.Confirm)


def _left_behind(crew: Crew) -> Iterator[Message]:
    """Tell what a crew's job holds that is kept in its replica, and takes no part in the project."""
    state = crew.state
    standing = {type(entry.action) for entry in state.history if crew.shared_until < entry.position not in state.undone}
    things = {
        kinds.ApplyAdjustment: message("crews.left.adjustments", "adjustments"),
        kinds.PutBaselines: message("crews.left.baselines", "GNSS baselines"),
        kinds.PutParcels: message("crews.left.parcels", "parcels"),
        kinds.MergeCrews: message("crews.left.merges", "the crews that it has merged"),
    }
    if left := [said for kind, said in things.items() if kind in standing]:
        yield message(
            "crews.not_applied",
            "Of the job of {crew}, these are not used: {things}.",
            crew=crew.name,
            things=Listed(left),
        )
