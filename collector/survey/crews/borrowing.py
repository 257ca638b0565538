"""A point of one crew's survey, made fit for use in another's."""

import zlib
from dataclasses import replace

from collector.errors import NotFound
from collector.survey.observations.uncertainty import Errors, ErrorSource
from collector.survey.points.fix import Fix
from collector.survey.points.named_points import PointFinder
from collector.survey.setups.chain import Survey
from collector.survey.setups.resolver import ResolvedPoint, resolve

_AFTER_CONTROL = 2**31  # the numbers of error sources from here on are no given point's


def finished_point(survey: Survey, name: str, label: str) -> ResolvedPoint | None:
    """Find a crew's point as its own list has it. `label` is its name in the project."""
    try:
        return _apart(PointFinder(survey).resolve(name), label)
    except NotFound:
        return None


def first_point(survey: Survey, name: str, label: str, *, is_being_solved: bool) -> ResolvedPoint | None:
    """Find a crew's point as that crew's own next setup would have taken it.

    Only the setups up to that one are solved, so two crews can each stand on the other's marks.
    """
    shot = survey.readings.first_fix_of(name)
    stood = [index for index, declaration in enumerate(survey.declarations) if declaration.station == name]
    index = min(stood[:1] + ([] if shot is None else [survey.setup_index_of(shot)]), default=-1)
    if index >= survey.solved_count:
        if is_being_solved:
            return None
        survey.solved(index)
    found = resolve(survey, name, _UpTo(survey, index + 1))
    return _apart(found, label) if found else None


class _UpTo:
    """The viewpoint from which only a survey's first setups count."""

    trusts_instrument = False

    def __init__(self, survey: Survey, setups: int) -> None:
        self._survey, self.setups_before = survey, setups

    def from_shots(self, name: str) -> Fix | None:
        shot = self._survey.readings.first_fix_of(name)
        is_reached = shot is not None and self._survey.setup_index_of(shot) < self.setups_before
        return self._survey.position_of(shot) if shot is not None and is_reached else None

    def from_instrument(self, name: str) -> Fix | None:
        return None


def _apart(found: ResolvedPoint, label: str) -> ResolvedPoint:
    """Make a point fit for another survey.

    Errors and shots are numbered within one survey, so the point keeps only its covariance.
    """
    position, errors = found.position, found.position.errors
    if errors.sources.size:
        number = _AFTER_CONTROL + zlib.crc32(label.encode(errors="replace")) % 2**30
        errors = Errors.with_covariance(ErrorSource.CONTROL, number, errors.covariance)
    return found._replace(position=replace(position, errors=errors, shot=None, flags=found.doubts))
