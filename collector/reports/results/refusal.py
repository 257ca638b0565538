"""The answer to a request that is refused."""

from typing import NotRequired

from collector.messages import Told


class Refusal(Told):
    """Why a request was refused. It has changed nothing."""

    can_force: NotRequired[bool | None]  # the same request is taken with `force`
    changed: NotRequired[bool | None]  # what the user saw has changed since
    question: NotRequired[str | None]  # the option that says how to read a file
    choices: NotRequired[list[str] | None]  # for that option
