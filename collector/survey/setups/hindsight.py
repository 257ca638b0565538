"""What a setup's sightings show about earlier setups: a traverse's closure, and a backsight that disagrees.

These findings rest on positions alone and change only flags, so one more solving of the setups settles them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from collector.messages import Message, message
from collector.survey.flags import Flag
from collector.survey.observations.reduction import other_faces
from collector.survey.setups.checks import Closing
from collector.survey.setups.declaration import Concern, SetupDeclaration
from collector.survey.setups.residuals import disagreement
from collector.survey.setups.solved_setup import SolvedSetup
from collector.survey.setups.traverse import Traverse, chain_to, closing_shot, measure

if TYPE_CHECKING:
    from collector.survey.setups.chain import Survey

_MISFIT = Flag.BACKSIGHT_DISAGREES | Flag.BACKSIGHT_HEIGHT_DISAGREES


class LaterFinding(NamedTuple):
    """What one setup shows about its traverse and about earlier setups."""

    closing: Closing | None = None
    doubts: tuple[tuple[int, Concern], ...] = ()  # on the shots that placed its stations, with their setups' indices


class Hindsight:
    """The findings of one survey's setups, by their indices."""

    def __init__(self) -> None:
        self._findings: dict[int, LaterFinding] = {}
        self._doubts: dict[int, list[Concern]] = {}
        self._declarations: list[SetupDeclaration] = []

    def closing(self, index: int) -> Closing | None:
        """Give the check by which a setup closes a traverse, if it closes one."""
        return self._findings.get(index, LaterFinding()).closing

    def closes_traverse(self, survey: Survey, shot: int) -> bool:
        """Tell whether a check is a sighting of the mark on which its setup closes a traverse."""
        closing, names = self.closing(survey.setup_index_of(shot)), survey.readings.names
        return closing is not None and names[shot] == names[closing.shot]

    def doubts(self, index: int) -> list[Concern]:
        """List what later setups hold against this one's shots."""
        return self._doubts.get(index, [])

    def revise(self, survey: Survey, measured: Survey, start: int) -> int | None:
        """Take in the setups solved from `start` on, and give the first index that must be solved again, if any.

        Every solution has the findings of the measured one, since an adjusted traverse closes by construction.
        """
        before = self._findings
        if survey is measured:
            self._findings = self._find(survey, start)
        else:
            _ = measured.setups
            self._findings = measured.hindsight._findings
        stale: list[int] = []
        for index in before.keys() | self._findings.keys():
            old, new = before.get(index, LaterFinding()), self._findings.get(index, LaterFinding())
            if old.doubts != new.doubts:
                stale += [source for source, _ in (*old.doubts, *new.doubts)]
            if old.closing != new.closing and index < len(survey.declarations):
                checks, passes = survey.setups[index].checks, new.closing and new.closing.passed
                if not (old.closing is None and passes and checks and checks.passed.all()):
                    stale.append(index)
        self._gather_doubts()
        return min(stale, default=None)

    def follow(self, other: Hindsight) -> int | None:
        """Take another survey's findings, and give the index of the first setup for which they differ, if any."""
        before, self._findings = self._findings, other._findings
        stale: list[int] = []
        for index in before.keys() | self._findings.keys():
            old, new = before.get(index, LaterFinding()), self._findings.get(index, LaterFinding())
            if old != new:
                stale += [index, *(source for source, _ in (*old.doubts, *new.doubts))]
        self._gather_doubts()
        return min(stale, default=None)

    def _gather_doubts(self) -> None:
        self._doubts = {}
        for finding in self._findings.values():
            for source, concern in finding.doubts:
                self._doubts.setdefault(source, []).append(concern)

    def _find(self, survey: Survey, start: int) -> dict[int, LaterFinding]:
        """Work out the findings of the setups from `start` on.

        A setup on a traverse's far end closes its angles, so that traverse is judged again with it.
        """
        findings = {index: finding for index, finding in self._findings.items() if index < start}
        is_redeclared, self._declarations = self._declarations is not survey.declarations, survey.declarations
        again = [
            index
            for index, (closing, _) in findings.items()
            if closing and (is_redeclared or survey.last_user_of(survey.declarations[index].station) >= start)
        ]
        for index in (*again, *range(start, len(survey.declarations))):
            findings.pop(index, None)
            if any(finding := _finding(survey, survey.setups[index], findings)):
                findings[index] = finding
        return findings


def _finding(survey: Survey, setup: SolvedSetup, earlier: dict[int, LaterFinding]) -> LaterFinding:
    placed_by = setup.mark.shot if setup.mark and setup.station else None
    if placed_by is None:
        return LaterFinding(None, tuple(_on_backsights(survey, setup, earlier)))
    doubts: list[tuple[int, Concern]] = []
    if any(c.flag & _MISFIT for c in setup.concerns) and any(disagreement(survey, setup, b) for b in setup.backsights):
        said = message(
            "checks.backsight_doubts_station",
            "The backsight from {station} disagrees, so shot {shot}, which placed that station, may be "
            "wrong: check the marks and the heights at both ends.",
            station=setup.declaration.station,
            shot=survey.readings.number_of(placed_by),
        )
        doubts += _on_sighting(survey, placed_by, said)
    chain = chain_to(survey, setup) if setup.checks else []
    shot = closing_shot(survey, chain) if len(chain) > 1 else None
    traverse = None if shot is None else measure(survey, chain, shot)
    if shot is None or traverse is None or traverse.misclosure is None:
        return LaterFinding(None, tuple(doubts))
    if traverse.misclosure.passed or _is_confirmed(survey, setup, shot, traverse):
        return LaterFinding(Closing(shot, traverse.misclosure.passed), tuple(doubts))
    said = message(
        "checks.traverse_fails",
        "The traverse from {start} does not close on {end} (shot {shot}), so its stations are in "
        "doubt: correct its shots or its control, leave the closing shot out and take it again, or "
        "confirm.",
        start=traverse.names[0],
        end=traverse.names[-1],
        shot=survey.readings.number_of(shot),
    )
    doubts += _on_chain(survey, [link.mark.shot for link in chain[1:] if link.mark], earlier, said)
    return LaterFinding(Closing(shot, False, said), tuple(doubts))


def _on_backsights(survey: Survey, setup: SolvedSetup, earlier: dict[int, LaterFinding]) -> list[tuple[int, Concern]]:
    """Doubt the traverse that placed a backsight, when a setup on a known mark finds it elsewhere."""
    doubts: list[tuple[int, Concern]] = []
    for sight in setup.backsights if any(concern.flag & _MISFIT for concern in setup.concerns) else ():
        shot = sight.point.shot if sight.point else None
        if shot is not None and shot < setup.declaration.began and disagreement(survey, setup, sight):
            said = message(
                "checks.backsight_doubts_traverse",
                "The sight from {station} to {name} disagrees, so the shots that placed {name} may be "
                "wrong: check the marks and the heights along the way.",
                station=setup.declaration.station,
                name=sight.name,
            )
            chain = chain_to(survey, survey.setups[survey.setup_index_of(shot)])
            doubts += _on_chain(survey, [*(link.mark.shot for link in chain[1:] if link.mark), shot], earlier, said)
    return doubts


def _on_chain(
    survey: Survey, foresights: Sequence[int | None], earlier: dict[int, LaterFinding], said: Message
) -> list[tuple[int, Concern]]:
    """Doubt the first foresight that no earlier closure vouches for. The stations after it inherit that."""
    for shot in reversed(foresights):
        assert shot is not None
        placed_by, source = shot, survey.setup_index_of(shot)
        closing = earlier.get(source, LaterFinding()).closing
        if closing and closing.passed:
            break
    if _orientation_is_proven(survey, survey.setups[source], closing):
        return _on_sighting(survey, placed_by, said)
    return [(source, Concern(Flag.UNVERIFIED, said))]


def _orientation_is_proven(survey: Survey, setup: SolvedSetup, closing: Closing | None) -> bool:
    """Tell whether a setup agrees with a second mark. With only one, a bad backsight turns all its shots unseen."""
    if closing:
        return closing.passed
    marks = {backsight.name for backsight in setup.backsights if backsight.used and backsight.residual}
    if setup.checks:
        marks.update(survey.readings.names[shot] for shot in setup.checks.shots[setup.checks.passed].tolist())
        marks -= survey.design
    return len(marks | set(setup.declaration.backsights[:1])) > 1


def _on_sighting(survey: Survey, shot: int, said: Message) -> list[tuple[int, Concern]]:
    """Doubt a shot, and its other face with it."""
    index = survey.setup_index_of(shot)
    other = int(other_faces(survey.readings, np.array([shot]), survey.setups[index].span)[0])
    return [(index, Concern(Flag.UNVERIFIED, said, face, face + 1)) for face in sorted({shot, other})]


def _is_confirmed(survey: Survey, setup: SolvedSetup, shot: int, traverse: Traverse) -> bool:
    """Tell whether the operator has accepted a failed traverse.

    The operator confirms at the station where the failure showed: the last one, or the far end.
    """
    if traverse.angle_shot is not None:
        declaration = survey.declarations[survey.setup_index_of(traverse.angle_shot)]
        if survey.readings.number_of(traverse.angle_shot) in declaration.confirmed:
            return True
    return survey.readings.number_of(shot) in setup.declaration.confirmed
