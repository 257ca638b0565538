"""The job's status, setups, traverses and history as JSON."""

from typing import Any

import numpy as np

from collector.engine import divisions, solutions
from collector.engine.dumps import joining
from collector.engine.effects import Json
from collector.engine.engine import Engine
from collector.engine.stakeout.staking import as_staked, heights_in_force, is_staked
from collector.engine.views.rows import differences_report, without_unknowns
from collector.engine.views.setup_list import current_setup
from collector.engine.views.setup_list import setups as setups
from collector.engine.views.units import units as units
from collector.job.actions import kinds as actions
from collector.job.state.job_state import JobState
from collector.notation import listed
from collector.survey.flags import flag_names
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.points.fix import HeightKind
from collector.survey.points.point_table import shot_table
from collector.survey.setups.traverse import find_traverses
from drivers.records import Rejected

MOST_NAMED = 1000  # of the points that rest on reinterpreted entries


def status(engine: Engine) -> Json:
    state, now = engine.state, engine.clock()
    heights, coming, dumps = heights_in_force(state), state.next_shot.values, state.dumps
    rejected = [
        (heard.line, heard.record) for heard in state.stream.last_rejected if isinstance(heard.record, Rejected)
    ]
    changed = state.reinterpreted
    state.readings.index()
    return without_unknowns(
        {
            "job": str(engine.journal.path.resolve()) if engine.journal else None,
            "now": now,
            "crs": state.settings.crs,
            "shots": len(state.readings),
            "rejected": len(state.setups.rejections),
            "last_rejected": [without_unknowns({"line": line, **record._asdict()}) for line, record in rejected[-5:]],
            "setup": current_setup(state, now) | without_unknowns({"instrument_height": heights.instrument}),
            "target_height": heights.target,
            "next": coming.model_dump(exclude_defaults=True),
            "next_name": coming.name or state.next_shot.name_for(len(state.readings)),
            "next_dropped": state.next_shot.dropped or None,
            "staking": state.staking.design is not None,
            "dumping": dumps.since is not None,
            "dump_from": dumps.since and ("file" if dumps.is_from_file else "cable"),
            "discarded_readings": dumps.discarded and dumps.discarded.readings,
            "missed_before": joining.missed_before(state) or None,
            "reinterpreted": changed and {"entries": changed.entries, "points": changed.points[:MOST_NAMED]},
            "units": units(engine),
            "tolerances": without_unknowns(state.settings.tolerances.model_dump()),
            "solution": state.solution,
            **solutions.reports(state),
            "divisions": divisions.reports(state),
            "advice": joining.link_advice(state) + joining.advice(state) + divisions.advice(state) + advice(state),
        }
    )


def advice(state: JobState) -> list[str]:
    """What is amiss with the solution in force, and which settings would fill the columns that are empty."""
    survey, notes = state.survey, solutions.advice(state)
    if changed := state.reinterpreted:
        resting = f" These points rest on them: {listed(changed.points, 20)}." if changed.points else ""
        notes.append(
            f"The collector that wrote this job read entry {listed(list(map(str, changed.entries)))} wrongly, and "
            f"this one reads it otherwise.{resting} Check them against anything that you have delivered."
        )
    stations = [setup.station for setup in survey.setups if setup.station]
    if (
        survey.control.grid.on_earth
        and not survey.control.geoid
        and any(s.height_kind == HeightKind.ELEVATION for s in stations)
    ):
        notes.append("h and X, Y, Z are empty because the control has only elevations: set `geoid` to fill them.")
    station = survey.current.station
    if survey.control.grid.on_earth and station and not station.height_kind and station.mark.shot is None:
        notes.append(
            f"The station has no height, so distances are reduced as if at height {station.mark.height:.0f} m. "
            "Each 100 m of error there is 16 mm a kilometre: give the control a height, even a rough one."
        )
    if survey.stated_accuracy and any(station.rests_on_fixed for station in stations):
        notes.append("The sigmas leave out the errors of control that has no `sigma`.")
    return notes


def checks(state: JobState) -> list[Json]:
    return [
        {
            "shot": state.readings.number_of(shot),
            "name": state.readings.names[shot],
            "station": setup.declaration.station,
        }
        | differences_report(setup.checks.differences, row)
        | {"passed": bool(setup.checks.passed[row])}
        | ({"closes_traverse": True} if state.survey.hindsight.closes_traverse(state.survey, shot) else {})
        for setup in state.survey.setups
        if setup.checks
        for row, shot in enumerate(setup.checks.shots.tolist())
    ]


def traverses(state: JobState) -> list[Json]:
    """Always as measured: an adjusted traverse closes by construction."""
    reports = []
    for traverse in find_traverses(state.measured):
        report: Json = {"stations": traverse.names, "kind": traverse.kind, "length": traverse.length}
        if miss := traverse.misclosure:
            angles = {
                "angle_arcsec": miss.angle,
                "angle_limit_arcsec": None if miss.angle is None else miss.angle_limit,
            }
            lengths = {key: getattr(miss, key) for key in ("east", "north", "linear", "linear_limit", "up", "up_limit")}
            report |= {key: value / ARCSECOND for key, value in angles.items() if value is not None} | without_unknowns(
                lengths
            )
            report |= without_unknowns(
                {"ratio": traverse.length / miss.linear if miss.linear else None, "passed": miss.passed}
            )
        reports.append(report)
    return reports


def staked(state: JobState) -> list[Json]:
    shots = [shot for shot in state.stakings.stored if is_staked(state, shot)]
    flags = shot_table(state.survey, np.array(shots, np.intp)).flags.tolist()
    return [as_staked(state, shot) | {"flags": list(flag_names(bits))} for shot, bits in zip(shots, flags, strict=True)]


def history(state: JobState) -> list[Json]:
    return [
        {"entry": position, "time": time, "kind": action.kind, "undone": position in state.undone}
        | {"summary": _summary(state, action)}
        | ({"reason": action.reason} if action.reason else {})
        for position, time, action in state.history
    ]


def _summary(state: JobState, action: actions.Action) -> str:
    def setup_name(key: str) -> str:
        return next(
            (
                f"setup on {declaration.station}"
                for declaration in state.survey.declarations
                if key in (declaration.id, *(p.id for p in declaration.former))
            ),
            "a former setup",
        )

    match action:
        case actions.EditShots(first=first, last=last):
            shots = f"shot {first}" if first == last else f"shots {first}-{last}"
            return f"{shots}: {_spelled(action.changes.given())}"
        case actions.PutPoints(points=()):
            return "; ".join(f"point {name}: {_spelled(changes)}" for name, changes in action.changes.items())
        case actions.PutPoints(points=(point,)):
            return f"point {point.name}: {_spelled(point.given(), but='name')}"
        case actions.PutPoints(points=points):
            return f"{len(points)} points: {', '.join(point.name for point in points[:5])}{'…' * (len(points) > 5)}"
        case actions.Divide(spec=spec, points=points):
            return f"division: {_spelled(spec.given())}; to stake: {listed([point.name for point in points])}"
        case actions.ApplyAdjustment(adjustment=stored):
            verdict = "passed" if stored.passed else "FAILED"
            return f"adjustment of {len(stored.marks):,} points and {len(stored.setups):,} setups: {verdict}"
        case actions.Georeference(crs=crs, ties=ties):
            return f"georeferenced in {crs}, on {listed([tie.name for tie in ties])}"
        case actions.AddSetup():
            return f"new setup on {action.setup.station}: {_spelled(action.setup.given(), but='station')}"
        case actions.EditSetup():
            return f"{setup_name(action.id)}: {'removed' if action.remove else _spelled(action.changes)}"
        case actions.Confirm():
            return f"{setup_name(action.id)} confirmed, with the {action.use}'s values"
        case actions.ChangeSettings():
            return f"settings: {_spelled(action.values)}"
        case actions.Redecode():
            return f"decoded again: {action.summary}"
        case actions.UseSolution():
            return f"solution: {action.solution}" + (f", of entry {action.entry}" if action.entry else "")
        case actions.StoreStaked():
            return f"shot {action.shot} stored as {action.name}"
        case actions.Undo():
            return f"entry {action.entry} undone"
        case actions.LoadJobFile():
            return "job file read"
    return f"{action.kind}: {_spelled(action.given(), but='reason')}"


def _spelled(values: Any, but: str = "") -> str:
    if isinstance(values, dict):
        return ", ".join(
            f"{key} ({_spelled(v)})" if isinstance(v, dict) else f"{key} {_spelled(v)}"
            for key, v in values.items()
            if key != but
        )
    if isinstance(values, bool):
        return "yes" if values else "no"
    if isinstance(values, float):
        return f"{values:.12g}"  # not the noise of a conversion from feet
    return " ".join(map(str, values)) if isinstance(values, list) else "none" if values is None else str(values)
