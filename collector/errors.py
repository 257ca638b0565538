"""Mistakes that a user can mend. Each is shown as one message, never as a traceback."""


class UserError(Exception):
    """Its message names the place, the cause and the remedy."""


class NotFound(UserError):
    """The shot, point or setup that was asked for does not exist."""


class Conflict(UserError):
    """The request is well formed, but the job or the instrument cannot take it now."""


class NeedsForce(Conflict):
    """Probably a mistake, but the operator may insist."""


class StorageError(UserError):
    """The job's file cannot be read or written."""
