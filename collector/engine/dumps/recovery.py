"""Takes up what decoding again has found, with no shot renumbered.

New shots that follow all of the job's stand where they were taken, among the operator's setups and heights. Any
other new shot takes a number at the end, as one from a dump does.
"""

import math
from collections import Counter, deque
from collections.abc import Container, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from collector.engine.corrections import load_job_file
from collector.engine.dumps import joining as dump
from collector.engine.dumps.redecoding import Redecoding, Streamed, compare, joined_shots
from collector.engine.engine import Engine
from collector.errors import Conflict
from collector.job.actions import kinds as actions
from collector.job.actions.kinds import ACTIONS, Action, EditShots, Redecode, ShotChanges
from collector.job.schema import JobFile
from collector.job.state.next_shot import ONCE
from collector.job.store.loading import KIND_OF
from collector.job.store.stored_forms import from_stored, record_to_stored
from collector.messages import Listed, Message, message, plural, remedies, remedy
from drivers.records import Shot

REASON = "as the operator had said when it was taken"


class _Moment(NamedTuple):
    """A shot of the stream, with what the operator had done by then."""

    streamed: Streamed
    setup: str | None  # the id of the job's own setup that was in force
    said: dict[str, Any]  # keys of ShotChanges


def summary(found: Redecoding) -> Message:
    """Count the differences that decoding again has found, by their kind."""
    counts = Counter(str(difference.change) for difference in found.differences)
    parts = [
        plural("dumps.shots_changed", "{count} shot changed", "{count:,} shots changed", count=counts["changed"]),
        plural("dumps.left_out", "{count} shot left out", "{count:,} shots left out", count=counts["left out"]),
        plural("dumps.recovered", "{count} shot recovered", "{count:,} shots recovered", count=counts["recovered"]),
        plural(
            "dumps.recovered_late",
            "{count} shot recovered out of order",
            "{count:,} shots recovered out of order",
            count=counts["joined"],
        ),
        plural(
            "dumps.records_changed",
            "{count} other record changed",
            "{count:,} other records changed",
            count=counts["record"],
        ),
        plural(
            "dumps.accepted",
            "{count} line no longer rejected",
            "{count:,} lines no longer rejected",
            count=counts["accepted"],
        ),
        plural("dumps.rejected", "{count} line now rejected", "{count:,} lines now rejected", count=counts["rejected"]),
    ]
    return message("dumps.differences", "{parts}", parts=Listed(part for part in parts if part.values["count"]))


def take_up(engine: Engine, file: JobFile, lines: Container[int] | None = None) -> Redecoding:
    """Decode the job's bytes again by that job file, and put the differences into the job.

    Each step is one transaction, and a second try does the rest.
    """
    if engine.state.dumps.since is not None:
        raise Conflict(message("dumps.open_during_recovery", "the job has a dump open.", remedy=remedies.END_DUMP))
    found = compare(engine, file, lines)
    _check_file_setups(engine, file, found)
    load_job_file(engine, file)
    if found.differences:
        engine.decoder = found.decoder or engine.decoder  # the heights in force may have been in the wrong unit
        engine.store_together([_amendment(found)])
    if any(streamed.joins for streamed in found.shots):
        _join(engine, list(_moments(engine, found)))
    return found


def _check_file_setups(engine: Engine, file: JobFile, found: Redecoding) -> None:
    joining, stored = sum(streamed.joins for streamed in found.shots), len(engine.state.readings)
    for setup in file.setups if joining else ():
        if stored < (setup.first_shot or 1) <= stored + len(found.inserted) + joining:
            raise Conflict(
                message(
                    "dumps.cannot_recover_in_order",
                    "the job file begins setup {station} at shot {shot}, but the recovered shots cannot take "
                    "their numbers in order. Nothing was changed.",
                    station=setup.station,
                    shot=setup.first_shot,
                    remedy=remedy(
                        "dumps.make_new_job",
                        "Make a new job from its raw bytes.",
                        terminal="Make a new job: save the bytes with `collector capture JOB --to day.raw`, then "
                        "`collector replay day.raw --config FILE --job NEW.job`.",
                    ),
                )
            )


def _amendment(found: Redecoding) -> Redecode:
    records = sorted(
        (placed for group in found.replacements.values() for placed in group),
        key=lambda placed: (placed.position, placed.at.start),
    )
    return Redecode(
        summary=str(summary(found)),
        message=summary(found).frozen(),
        withdrawn=list(found.replacements),
        shots=[(p.position, p.time, *p.at[1:], *p.at.record) for p in records if isinstance(p.at.record, Shot)],
        entries=[
            (p.position, p.time, p.shots_before, p.at[1:], KIND_OF[type(p.at.record)], record_to_stored(p.at.record))
            for p in records
            if not isinstance(p.at.record, Shot)
        ],
        inserted=[(placed.position, placed.at.start) for placed in found.inserted],
    )


def _moments(engine: Engine, found: Redecoding) -> Iterator[_Moment]:
    assert engine.journal
    state = engine.state
    kinds = [action.kind for action in (actions.AddSetup, actions.SetNext, actions.Stake, actions.Confirm)]
    entries = deque(entry for entry in engine.journal.entries(kinds) if entry.position not in state.undone)
    in_file = (key for key, entry in state.setups.declared.items() if entry.source == "file")
    setup = next((key for key in in_file if (state.setups.declared[key].spec.first_shot or 1) == 1), None)
    said: dict[str, Any] = {}
    is_staking, joined = False, joined_shots(engine)
    for streamed in found.shots:
        while entries and streamed.placed.shot not in joined and entries[0].position < streamed.placed.position:
            entry = entries.popleft()
            match action := from_stored(ACTIONS[entry.kind], entry.body):
                case actions.AddSetup() if action.setup.first_shot == entry.shots_before + 1:
                    setup, is_staking = f"operator:{entry.position}", False
                    said |= action.setup.model_dump(include={"target_height"}, exclude_none=True)
                case actions.SetNext():
                    said |= action.next.given()
                case actions.Stake():
                    is_staking = action.design is not None
                case actions.Confirm(use="instrument"):
                    said["target_height"] = None
        in_force = {key: value for key, value in said.items() if value is not None and key != "count_from"}
        if "code_once" in in_force:
            in_force["code"] = in_force.pop("code_once")
        yield _Moment(streamed, setup, in_force | ({"role": "trial"} if is_staking else {}))
        said = {key: value for key, value in said.items() if key not in ONCE}


def _join(engine: Engine, moments: list[_Moment]) -> None:
    """Join the recovered shots as a dump's, each with the setup and the typed values that the journal shows."""
    state = engine.state
    shots: list[dump.Dumped] = []
    labels: list[tuple[int, dict[str, Any]]] = []
    number, typed_any = len(state.readings), any("target_height" in moment.said for moment in moments)
    for setup, group in groupby(moments, key=lambda moment: moment.setup):
        stand = list(group)
        stored = [moment for moment in stand if not moment.streamed.joins]
        beside = stored[0].said if stored and not stand[0].streamed.joins else {"target_height": math.nan}
        for (placed, dumped, joins), _, said in stand:
            shots.append(dumped._replace(located=placed.at, setup=setup))
            if not joins:
                beside = said
                continue
            number += 1
            changes = {key: value for key, value in said.items() if key != "target_height"}
            # A joined shot takes its neighbour's typed height, which may have been corrected since.
            if said.get("target_height") != beside.get("target_height") and (typed_any or "target_height" in said):
                changes["target_height"] = said.get("target_height")
            labels.append((number, changes))
    then: list[Action] = []
    for changes, alike in groupby(labels, key=lambda label: label[1]):
        if changes:
            numbers = [number for number, _ in alike]
            then.append(EditShots(first=numbers[0], last=numbers[-1], changes=ShotChanges(**changes), reason=REASON))
    stored_as = [moment.streamed.placed.shot for moment in moments]
    dump.join(
        engine, [], shots, [None if shot is None else state.readings.index_of(shot + 1) for shot in stored_as], then
    )
