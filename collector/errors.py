"""Mistakes that a user can mend. Each is shown as one message, never as a traceback."""

LONGEST_MESSAGE = 10_000


class UserError(Exception):
    """Its message names the place, the cause and the remedy."""

    def __str__(self) -> str:
        """A message may quote a value of any size. The place is before that, and the remedy after it."""
        message = super().__str__()
        return message if len(message) <= LONGEST_MESSAGE else f"{message[:500]} … {message[-500:]}"


class Question(UserError):
    """A file can be read in more than one way. The option of that name answers it."""

    def __init__(self, asked: str, option: str, choices: list[str]) -> None:
        answers = " | ".join(choice[:200] for choice in choices[:40])
        super().__init__(f"{asked} Answer with --{option}: {answers}")
        self.asked, self.option, self.choices, self.answers = asked, option, choices, answers


class NotFound(UserError):
    """The shot, point or setup that was asked for does not exist."""


class Conflict(UserError):
    """The request is well formed, but the job or the instrument cannot take it now."""


class Changed(Conflict):
    """The request was made for something that the user saw, and that has changed since."""


class NeedsForce(Conflict):
    """Probably a mistake, but the operator may insist."""


class StorageError(UserError):
    """The job's file cannot be read or written."""
