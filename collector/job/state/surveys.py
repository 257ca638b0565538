"""The surveys that a job's state amounts to, each kept until something that it rests on changes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from collector.job.state.proposals import system_match
from collector.job.state.setup_order import ordered_setups
from collector.job.state.stakings import design_names
from collector.survey.flags import Flag
from collector.survey.observations.readings import Indices
from collector.survey.points.control import Control
from collector.survey.setups.anchoring import Anchoring, find_anchoring
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import GridPoint
from collector.survey.spec import PointSpec, Settings

if TYPE_CHECKING:
    from collector.job.state.job_state import JobState


class Surveys:
    """Keeps a job's measured and adjusted surveys, and forgets only the part that a change has made stale.

    It is handed the state and keeps no hold on it, so that a replaced state is freed at once.
    """

    def __init__(self) -> None:
        self._control: tuple[object, Control] | None = None
        self._measured: Survey | None = None
        self._adjusted: Survey | None = None
        self._anchoring = Anchoring()
        self._declarations_are_stale = True
        self._anchors_on_crews = False

    def settings(self, stated: Settings) -> Settings:
        """Give the settings that the surveys are computed with."""
        return stated

    def measured(self, state: "JobState") -> Survey:
        """Return the survey before any adjustment."""
        if self._declarations_are_stale or self._measured is None:
            declarations, readings, sent = ordered_setups(state.setups), state.readings, state.stream.points_by_name
            if state.georeference:
                declarations = [
                    state.georeference.declaration(declaration, state.setups) for declaration in declarations
                ]
            anchoring = find_anchoring(state.settings.origin, declarations, state.points, sent)
            self._anchors_on_crews = bool(state.crews) and not (anchoring.anchor or state.settings.crs or len(readings))
            if self._anchors_on_crews:
                anchoring = anchoring._replace(anchor=_anchor_of_crews(state))
            design = design_names(state.points, state.stakings, declarations, readings)
            if self._measured is None or (anchoring, design) != (self._anchoring, self._measured.design):
                control = self._control_for(state, anchoring)
                self._measured = Survey(state.settings, state.accuracy, control, readings, sent, design)
                self._measured.others = state.crews.others
                self._measured.baselines = tuple(state.baselines.by_name.values())
            self._measured.redeclare(declarations)
            self._anchoring, self._declarations_are_stale, self._adjusted = anchoring, False, None
        return self._measured

    def _control_for(self, state: "JobState", anchoring: Anchoring) -> Control:
        """Return the control, which outlasts corrections that leave it alone: a job may hold 100,000 given points."""
        site, settings = state.georeference.site if state.georeference else None, state.settings
        basis = (settings.crs, settings.geoid, anchoring, site, dict(state.points))
        if self._control is None or basis != self._control[0]:
            self._control = basis, Control(settings, basis[-1], *anchoring[:2], state.folder, site, anchoring.others)
        return self._control[1]

    def in_force(self, state: "JobState") -> Survey:
        """Return the survey with the chosen solution applied."""
        measured = self.measured(state)
        if state.solutions.chosen == "measured":
            return measured
        self._adjusted = self._adjusted or state.solutions.survey(measured, state.crews.namings())
        return self._adjusted

    def judge_georeference(self, state: "JobState", survey: Survey) -> None:
        """Flag every shot while the points that a georeference was fitted to have moved."""
        if state.georeference:
            state.readings.common_flags = int(Flag.GEOREFERENCE_OUT_OF_DATE) if state.georeference.moved(survey) else 0

    def adopt(self, state: "JobState", old: "Surveys") -> None:
        """Keep what an earlier state of the job had solved, wherever that rests on the same values.

        The old state is left as it is. It must be whole: not one on which an action failed halfway.
        """
        self._control, self._measured, self._adjusted, was = old._control, None, None, old._measured
        survey = self.measured(state)
        if (
            was is None
            or was.others
            or survey.others
            or survey.control is not was.control
            or _basis(survey) != _basis(was)
        ):
            return
        if (shots := survey.readings.differing(was.readings)) is not None:
            declarations = survey.declarations
            survey.take_solved(was)
            survey.shots_edited(shots, [was.readings.names[shot] for shot in shots.tolist()])
            survey.redeclare(declarations)

    def forget(self) -> None:
        """Forget every setup, after a change to the control or the settings."""
        self._measured = None

    def crews_changed(self) -> None:
        """Take note that another crew's work has changed, on which a site's grid and an adjustment may rest."""
        self._declarations_are_stale |= self._anchors_on_crews
        self._adjusted = None

    def shots_edited(self, shots: Indices, old_names: Sequence[str]) -> None:
        """Forget what rests on corrected shots. `old_names` is empty unless they were renamed."""
        if survey := self._measured:
            # Whether a given point is a design depends on its shots.
            names = (*old_names, *(survey.readings.names[shot] for shot in shots.tolist()))
            self._declarations_are_stale |= any(name in survey.control.points for name in names)
            survey.shots_edited(shots, old_names)
        self._adjusted = None

    def relabel(self, point: PointSpec) -> None:
        """Take a given point's new code, and keep all that is solved."""
        if not (self._control and self._control[1].relabel(point)):
            self.forget()

    def forget_declarations(self) -> None:
        """List the setups again when they are next wanted. Those that come out the same stay solved."""
        self._declarations_are_stale = True

    def forget_from(self, shot: int) -> None:
        """Forget the setup of a shot, and all later ones."""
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
        """Take note of coordinates that the instrument sent before that shot."""
        self.forget_from(shot)
        self._declarations_are_stale |= self._anchoring.anchor is None

    def line_rejected(self, shot: int) -> None:
        """Take note of a line that was lost before that shot, since it may have been a station record."""
        if self._measured and self._measured.declarations[self._measured.setup_index_of(shot)].unmoved_to > shot:
            self._declarations_are_stale = True


def _anchor_of_crews(state: "JobState") -> GridPoint | None:
    """A site's grid is true to scale at its first station, which in an office's job is a crew's."""
    for crew in state.crews:
        if system_match(crew.state, state) == "same":
            points, sent = crew.state.points | state.points, crew.state.stream.points_by_name
            if anchor := find_anchoring(None, ordered_setups(crew.state.setups), points, sent).anchor:
                return anchor
    return None


def _basis(survey: Survey) -> tuple[object, ...]:
    """Give what every setup rests on, besides the control and the readings. A stated limit differs from a default."""
    stated = survey.settings.tolerances.model_fields_set
    return survey.settings, stated, survey.stated_accuracy, survey.design, survey.sent_points
