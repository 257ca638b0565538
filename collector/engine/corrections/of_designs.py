"""Adding, replacing and removing lines, alignments and surfaces."""

from collections import Counter

from collector.design.designs import DesignKind, Designs
from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.errors import Conflict, NotFound, UserError
from collector.job.actions.kinds import PutDesigns
from collector.job.state.job_state import JobState
from collector.messages import Listed, Message, message, remedy
from collector.reports.results.effect import Effect


def design_title(kind: DesignKind, name: str) -> Message:
    """Name a design with its kind, for a message."""
    if kind == "lines":
        return message("designs.line", "line {name}", name=name)
    if kind == "alignments":
        return message("designs.alignment", "alignment {name}", name=name)
    return message("designs.surface", "surface {name}", name=name)


def fresh_designs(state: JobState, designs: Designs, *, update: bool) -> Designs:
    """Return the designs that the job lacks. One that would replace another of its name needs `update`."""
    counts = Counter((kind, spec.name) for kind, spec in designs.each())
    if twice := [design_title(*key) for key, count in counts.items() if count > 1]:
        raise UserError(
            message(
                "designs.twice", "These are given twice: {designs}. Give each a name of its own.", designs=Listed(twice)
            )
        )
    fresh = [(kind, spec) for kind, spec in designs.each() if getattr(state.designs, kind).get(spec.name) != spec]
    clashes = [design_title(kind, spec.name) for kind, spec in fresh if spec.name in getattr(state.designs, kind)]
    if clashes and not update:
        replace = remedy(
            "designs.rename_or_replace",
            "Use another name, or choose to replace them.",
            terminal="Use another name, or replace them with `update`.",
        )
        raise Conflict(
            message(
                "designs.names_taken",
                "The job already has others of these names: {designs}.",
                designs=Listed(clashes),
                remedy=replace,
            )
        )
    return Designs.of(fresh)


def put_designs(engine: Engine, designs: Designs, *, update: bool = False, reason: str = "") -> Effect:
    """Add designs, all or none."""
    fresh = fresh_designs(engine.state, designs, update=update)
    return correct(engine, PutDesigns(designs=fresh, reason=reason)) if fresh else Effect()


def remove_design(engine: Engine, kind: DesignKind, name: str, reason: str = "") -> Effect:
    """Take a design out of the job."""
    if name not in getattr(engine.state.designs, kind):
        raise NotFound(
            message("designs.no_such", "The job has no {design}: check the name.", design=design_title(kind, name))
        )
    return correct(engine, PutDesigns(remove={kind: (name,)}, reason=reason))
