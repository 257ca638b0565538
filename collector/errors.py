"""Mistakes that a user can mend. Each is shown as one message, never as a traceback."""

from collector.messages import Message, message, remedy, verbatim


def file_line(file: str, line: int) -> Message:
    """Name a line of a file, as the place of a mistake."""
    return message("files.line", "{file}, line {line}", file=file, line=line)


def mistake_at(where: Message, cause: Message) -> Message:
    """Say what is wrong in a file, after the place where it is."""
    return message("files.mistake", "{where}: {cause}", where=where, cause=cause)


class UserError(Exception):
    """Its message names the place, the cause and the remedy."""

    def __init__(self, said: Message) -> None:
        super().__init__(said)
        self.message = verbatim(said)

    def __str__(self) -> str:
        return str.__str__(self.message)


class Question(UserError):
    """A file can be read in more than one way. The option of that name answers it."""

    def __init__(self, asked: Message, option: str, choices: list[str]) -> None:
        answers = " | ".join(choice[:200] for choice in choices[:40])
        how = remedy("general.answer", "", terminal="Answer with --{option}: {answers}", option=option, answers=answers)
        super().__init__(message("general.question", "{asked}", asked=asked, remedy=how))
        self.asked, self.option, self.choices, self.answers = asked, option, choices, answers

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Question, (self.asked, self.option, self.choices)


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
