"""The surveys that a job's state amounts to, each kept until something that it rests on changes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from collector.job.state.setup_order import ordered_setups
from collector.job.state.stakings import design_names
from collector.survey.observations.readings import Indices
from collector.survey.points.control import Control
from collector.survey.setups.anchoring import Anchoring, find_anchoring
from collector.survey.setups.chain import Survey
from collector.survey.spec import PointSpec

if TYPE_CHECKING:
    from collector.job.state.job_state import JobState


class Surveys:
    """It is handed the state and keeps no hold on it, so that a replaced state is freed at once."""

    def __init__(self) -> None:
        self._control: tuple[object, Control] | None = None
        self._measured: Survey | None = None
        self._adjusted: Survey | None = None
        self._anchoring = Anchoring()
        self._declarations_are_stale = True

    def measured(self, state: "JobState") -> Survey:
        if self._declarations_are_stale or self._measured is None:
            declarations, readings, sent = ordered_setups(state.setups), state.readings, state.stream.points_by_name
            if state.georeference:
                declarations = [
                    state.georeference.declaration(declaration, state.setups) for declaration in declarations
                ]
            anchoring = find_anchoring(state.settings.origin, declarations, state.points, sent)
            design = design_names(state.points, state.stakings, declarations, readings)
            if self._measured is None or (anchoring, design) != (self._anchoring, self._measured.design):
                control = self._control_for(state, anchoring)
                self._measured = Survey(state.settings, state.accuracy, control, readings, sent, design)
            self._measured.redeclare(declarations)
            self._anchoring, self._declarations_are_stale, self._adjusted = anchoring, False, None
        return self._measured

    def _control_for(self, state: "JobState", anchoring: Anchoring) -> Control:
        """It outlasts corrections that leave it alone: a job may hold 100,000 given points."""
        site, settings = state.georeference.site if state.georeference else None, state.settings
        basis = (settings.crs, settings.geoid, anchoring, site, dict(state.points))
        if self._control is None or basis != self._control[0]:
            self._control = basis, Control(settings, basis[-1], *anchoring, state.folder, site)
        return self._control[1]

    def in_force(self, state: "JobState") -> Survey:
        measured = self.measured(state)
        if state.solutions.chosen == "measured":
            return measured
        self._adjusted = self._adjusted or state.solutions.survey(measured)
        return self._adjusted

    def forget(self) -> None:
        self._measured = None

    def shots_edited(self, shots: Indices, old_names: Sequence[str]) -> None:
        """Forget what rests on corrected shots. `old_names` is empty unless they were renamed."""
        self.forget()

    def relabel(self, point: PointSpec) -> None:
        """Take a given point's new code."""
        self.forget()

    def forget_declarations(self) -> None:
        self._declarations_are_stale = True

    def forget_from(self, shot: int) -> None:
        self._adjusted = None
        if self._measured:
            self._measured.forget_from(shot)

    def shots_added(self, start: int, *, adjustment_is_stored: bool) -> None:
        """A new shot may close a traverse, which the compass rule takes up. A stored adjustment stays as it is."""
        if self._measured:
            self._measured.shots_added(start)
        if self._adjusted and not self._adjusted.shots_added(start) and not adjustment_is_stored:
            self._adjusted = None

    def point_sent(self, shot: int) -> None:
        self.forget_from(shot)
        self._declarations_are_stale |= self._anchoring.anchor is None

    def line_rejected(self, shot: int) -> None:
        if self._measured and self._measured.declarations[self._measured.setup_index_of(shot)].unmoved_to > shot:
            self._declarations_are_stale = True
