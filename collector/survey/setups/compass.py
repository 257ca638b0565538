"""The compass rule over a whole job: each closed traverse in turn, in one pass that resumes after a change."""

import weakref
from dataclasses import replace
from typing import NamedTuple

from collector.survey.points.fix import Fix
from collector.survey.setups.chain import Survey
from collector.survey.setups.solved_setup import Solution, SolvedSetup
from collector.survey.setups.traverse import chain_to, closing_shot, measure


class _Closure(NamedTuple):
    """A closed chain that the pass has met."""

    setup_index: int  # of its last setup
    chain: list[SolvedSetup]
    shot: int  # that closes it
    last_index: int  # of the last setup that has a say in it
    replaced: dict[str, Fix | None]  # what the solution had for the stations that it moved


class CompassRule:
    """Keeps a survey adjusted. A traverse that branches off another starts from its adjusted station."""

    def __init__(self, measured: Survey) -> None:
        self._measured = weakref.ref(measured)
        self._positions: dict[str, Fix] = {}
        self._survey = replace(measured, solution=Solution("compass", self._positions))
        self._seen: list[SolvedSetup] = []  # the measured setups, as the last pass found them
        self._closures: list[_Closure] = []  # in the order in which they were met

    def is_of(self, measured: Survey) -> bool:
        """Tell whether this is the survey that it adjusts."""
        return self._measured() is measured

    def adjusted(self) -> Survey:
        """Return the adjusted survey. Only the traverses that have changed since the last call are worked again."""
        measured, survey = self._measured(), self._survey
        assert measured
        setups = measured.setups
        changed = next(
            (index for index, (old, new) in enumerate(zip(self._seen, setups, strict=False)) if old is not new),
            min(len(self._seen), len(setups)),
        )
        self._seen = list(setups)
        is_redeclared = survey.redeclare(measured.declarations)
        if (stale := survey.hindsight.follow(measured.hindsight)) is not None:
            changed = min(changed, stale)
        survey.forget_setups(changed)
        reach = _reach(measured)
        index = self._take_back(reach, is_redeclared)
        while index < len(setups):
            index = self._adjust_at(index, reach)
        return survey

    def _take_back(self, reach: dict[str, int], is_redeclared: bool) -> int:
        """Undo the closures from the first that an unsolved setup has a say in, and give the index to resume at."""
        survey = self._survey
        changed = resume = survey.solved_count

        def stands(closure: _Closure) -> bool:
            last_index = max(closure.last_index, reach.get(closure.chain[-1].declaration.station, 0))
            return last_index < changed and (not is_redeclared or closing_shot(survey, closure.chain) == closure.shot)

        kept = next((n for n, closure in enumerate(self._closures) if not stands(closure)), len(self._closures))
        while len(self._closures) > kept:
            closure = self._closures.pop()
            for name, before in closure.replaced.items():
                if before is None:
                    del self._positions[name]
                else:
                    self._positions[name] = before
            survey.forget_users_of(closure.replaced)
            resume = min(resume, closure.setup_index)
        return min(resume, survey.solved_count)

    def _adjust_at(self, index: int, reach: dict[str, int]) -> int:
        """Adjust the traverse that a setup closes, if it closes one, and give the index of the next to look at."""
        survey = self._survey
        chain, shot = self._closed_chain(index)
        if shot is None:
            return index + 1
        last = chain[-1]
        last_index = reach[last.declaration.station]
        survey.solved(last_index)
        # A closed chain gives way to a longer closed one that runs through its last station.
        others = map(self._closed_chain, range(survey.first_user_of(last.declaration.station), last_index + 1))
        gives_way = any(end is not None and any(s.mark is last.mark for s in other[:-1]) for other, end in others)
        moved = {} if gives_way else measure(survey, chain, shot).adjusted
        if moved or not any(closure.setup_index == index for closure in self._closures):
            replaced = {name: self._positions.get(name) for name in moved}
            self._closures.append(_Closure(index, chain, shot, last_index, replaced))
        self._positions.update(moved)
        survey.forget_users_of(moved)
        return min(index + 1, survey.solved_count)

    def _closed_chain(self, index: int) -> tuple[list[SolvedSetup], int | None]:
        setup = self._survey.solved(index)
        chain = chain_to(self._survey, setup) if setup.checks and setup.station and setup.mark else []
        return chain, closing_shot(self._survey, chain) if len(chain) > 1 else None


def _reach(survey: Survey) -> dict[str, int]:
    """Give for each station the index of the last setup that uses it, or whose own station was placed through it."""
    reach: dict[str, int] = {}
    descendants: dict[str, int] = {}
    for index in reversed(range(len(survey.declarations))):
        station = survey.declarations[index].station
        last = descendants[station] = max(index, descendants.get(station, 0))
        reach[station] = max(last, survey.last_user_of(station))
        if (shot := survey.readings.first_fix_of(station)) is not None and station not in survey.control.points:
            source = survey.declarations[survey.setup_index_of(shot)].station
            descendants[source] = max(last, descendants.get(source, 0))
    return reach
