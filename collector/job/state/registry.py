"""Finds the components that apply each kind of action, and says what an action has made stale."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from collector.job.actions.kinds import ACTIONS, Action
from collector.survey.observations.readings import Indices
from collector.survey.spec import PointSpec

Method = TypeVar("Method", bound=Callable[..., Any])


class ActionEntry(NamedTuple):
    """An action, with its place in the journal and its time."""

    position: int
    time: float
    action: Action


class Stale(NamedTuple):
    """What must be worked out again after an action. By default, nothing."""

    everything: bool = False
    setups_from: int | None = None  # the list of setups, and the solving of them from this shot on
    shots: Indices = np.empty(0, np.intp)  # whatever rests on these
    old_names: tuple[str, ...] = ()  # of those shots, if they were renamed
    labels: tuple[PointSpec, ...] = ()  # given points that have only a new code


EVERYTHING = Stale(everything=True)
Handler = Callable[[Any, ActionEntry], Stale | None]


def applies(kind: type[Action]) -> Callable[[Method], Method]:
    """Mark a component's method as applying a kind of action. It takes the action and its entry."""

    def mark(method: Method) -> Method:
        method.applied_kind = kind  # type: ignore[attr-defined]
        return method

    return mark


def handlers_of(components: Iterable[object]) -> dict[type[Action], list[Handler]]:
    """List the methods that apply each kind of action, in the order of their components.

    A kind that nothing applies is an error, since it would be stored and then do nothing.
    """
    handlers: dict[type[Action], list[Handler]] = defaultdict(list)
    for component in components:
        for name, member in vars(type(component)).items():
            if kind := getattr(member, "applied_kind", None):
                handlers[kind].append(getattr(component, name))
    if missing := [kind.__name__ for kind in ACTIONS.values() if kind not in handlers]:
        raise TypeError(f"no component of the job's state applies {', '.join(missing)}")
    return dict(handlers)
