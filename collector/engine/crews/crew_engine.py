"""One crew's work in a job, behind the face of an engine, so that the same views and corrections serve it."""

from collections.abc import Callable

from collector.engine.engine import Engine
from collector.errors import Conflict
from collector.job.actions import kinds
from collector.job.state.job_state import ActionEntry, JobState
from collector.messages import message
from collector.reports.results.shots import ShotRow


class CrewEngine(Engine):
    """Shows a crew's shots and setups by its own numbers and names. A correction becomes the holder's own entry."""

    def __init__(self, holder: Engine, crew: str) -> None:
        self._holder, self.crew = holder, holder.state.crews[crew].name
        self.recorder, self.notices, self._operation = holder.recorder, [], None

    @property
    def state(self) -> JobState:  # type: ignore[override]
        return self._holder.state.crews[self.crew].state

    @property
    def position(self) -> int:  # type: ignore[override]
        return self._holder.position

    def store(self) -> None:
        self._holder.store()

    def apply(self, action: kinds.Action, check: Callable[[JobState], object] = lambda state: None) -> ActionEntry:
        crew, readings = self._holder.state.crews[self.crew], self.state.readings
        correction = kinds.CrewCorrection.of(action)
        is_to_come = isinstance(action, kinds.AddSetup) and (action.setup.first_shot or 0) > len(readings)
        if correction is None or is_to_come:
            raise Conflict(
                message(
                    "crews.only_corrections",
                    "Only the shots, setups and lines that {crew} has already made can be corrected here.",
                    crew=crew.name,
                )
            )
        made = kinds.CorrectCrew(replica=crew.key, correction=correction, reason=action.reason)
        if isinstance(action, kinds.EditShots):
            position = int(readings.position[readings.index_of(action.first)])
            if position <= crew.shared_until:
                raise Conflict(
                    message(
                        "crews.shared_shot",
                        "Shot {shot} of {crew} is from before its job was copied. Correct it under {other}.",
                        shot=action.first,
                        crew=crew.name,
                        other=crew.parent or self._holder.state.crews.own_name,
                    )
                )
            made = made.model_copy(update={"shots_at": position})

        def check_crew(state: JobState) -> None:
            _ = state.crews[self.crew].state.survey.setups
            check(state.crews[self.crew].state)

        return self._holder.apply(made, check_crew)


def engine_of(engine: Engine, crew: str | None) -> Engine:
    """Give the engine for a crew's numbers. No name, or the job's own crew's, gives the job's own."""
    return engine if not crew or crew == engine.state.crews.own_name else CrewEngine(engine, crew)


def with_crew(engine: Engine, rows: list[ShotRow]) -> list[ShotRow]:
    """Say on each row whose number it has, unless that is the job's own."""
    return [{**row, "crew": engine.crew} for row in rows] if isinstance(engine, CrewEngine) else rows
