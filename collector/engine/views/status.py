"""How a job stands: its current setup, its next reading, and what the operator should know."""

from typing import cast

from collector.engine import divisions, solutions
from collector.engine.crews.feed_changes import office_advice, office_status
from collector.engine.dumps import joining
from collector.engine.engine import Engine
from collector.engine.stakeout.guiding import heights_in_force
from collector.engine.views.checks import checks as checks
from collector.engine.views.checks import traverses as traverses
from collector.engine.views.crew_advice import crews_advice
from collector.engine.views.setup_list import current_setup
from collector.engine.views.setup_list import setups as setups
from collector.engine.views.units import units as units
from collector.job.state.job_state import JobState
from collector.messages import Key, Length, Listed, Message, message, remedy, told, verbatim
from collector.reports.results.rejected import rejected_line
from collector.reports.results.settings import ToleranceValues
from collector.reports.results.status import JobStatus, NextValues, ReinterpretedEntries
from collector.reports.results.unknowns import without_unknowns
from collector.survey.points.fix import HeightKind
from drivers.records import Rejected

MOST_NAMED = 1000  # of the points that rest on reinterpreted entries
REJECTED_SHOWN = 5


def status(engine: Engine) -> JobStatus:
    """Return the job's part of the status. It follows every shot, so it must stay quick in any job."""
    state, now = engine.state, engine.clock()
    heights, coming, dumps = heights_in_force(state), state.next_shot.values, state.dumps
    rejected = [(at.line, at.record) for at in state.stream.last_rejected if isinstance(at.record, Rejected)]
    changed = state.reinterpreted
    setup = current_setup(state, now)
    setup["instrument_height"] = heights.instrument
    notes = [*joining.link_advice(state), *joining.advice(state), *divisions.advice(state), *advice(state)]
    notices = [verbatim(note) for note in (*notes, *office_advice(state), *crews_advice(state))]
    return without_unknowns(
        JobStatus(
            job=str(engine.journal.path.resolve()) if engine.journal else None,
            now=now,
            crs=state.settings.crs,
            shots=len(state.readings),
            rejected=len(state.setups.rejections),
            last_rejected=[rejected_line(line, why.reason, why.text) for line, why in rejected[-REJECTED_SHOWN:]],
            setup=without_unknowns(setup),
            target_height=heights.target,
            next=cast(NextValues, coming.model_dump(exclude_defaults=True)),
            next_name=coming.name or state.next_shot.name_for(len(state.readings)),
            next_dropped=cast(NextValues, state.next_shot.dropped) or None,
            staking=state.staking.design is not None,
            dumping=dumps.since is not None,
            dump_from=None if dumps.since is None else "file" if dumps.is_from_file else "cable",
            discarded_readings=dumps.readings_at_risk,
            missed_before=joining.missed_before(state) or None,
            reinterpreted=(
                ReinterpretedEntries(entries=list(changed.entries), points=list(changed.points[:MOST_NAMED]))
                if changed
                else None
            ),
            units=units(engine),
            tolerances=cast(ToleranceValues, state.settings.tolerances.model_dump(exclude_none=True)),
            solution=state.solution,
            adjustment=solutions.adjustment_status(state),
            georeference=solutions.georeference_status(state),
            divisions=divisions.reports(state),
            crews=sorted(state.crews.loaded) or None,
            office=office_status(state),
            advice=notices,
            notices=[told(notice) for notice in notices],
        )
    )


def advice(state: JobState) -> list[Message]:
    """Say what is amiss with the solution in force, and which settings would fill the columns that are empty."""
    survey, notes = state.survey, solutions.advice(state)
    if changed := state.reinterpreted:
        notes.append(_reinterpreted(Listed(changed.entries), Listed(changed.points, 20)))
    stations = [setup.station for setup in survey.setups if setup.station]
    on_earth = survey.control.grid.on_earth
    if on_earth and not survey.control.geoid and any(s.height_kind == HeightKind.ELEVATION for s in stations):
        notes.append(
            message(
                "status.no_geoid",
                "h and X, Y, Z are empty because the control has only elevations.",
                remedy=remedy(
                    "status.set_geoid", "Give the job a geoid to fill them.", terminal="Set `geoid` to fill them."
                ),
            )
        )
    station = survey.current.station
    if on_earth and station and not station.height_kind and station.mark.shot is None:
        notes.append(
            message(
                "status.no_station_height",
                "The station has no height, so distances are reduced as if at height {height:.0f}. "
                "Each {step:.0f} of error there is {ppm} ppm: give the control a height, even a rough one.",
                height=Length(station.mark.height),
                step=Length(100),
                ppm=16,
            )
        )
    if survey.stated_accuracy and any(station.rests_on_fixed for station in stations):
        notes.append(
            message(
                "status.sigmas_leave_out_control",
                "The sigmas leave out the errors of control that has no {key}.",
                key=Key("sigma"),
            )
        )
    return notes


def _reinterpreted(entries: Listed, points: Listed) -> Message:
    if not points.items:
        return message(
            "status.reinterpreted",
            "The collector that wrote this job read entry {entries} wrongly, and this one reads it otherwise. "
            "Check the job against anything that you have delivered.",
            entries=entries,
        )
    return message(
        "status.reinterpreted_points",
        "The collector that wrote this job read entry {entries} wrongly, and this one reads it otherwise. "
        "These points rest on them: {points}. Check them against anything that you have delivered.",
        entries=entries,
        points=points,
    )
