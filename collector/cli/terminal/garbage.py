"""Spares a command Python's search for garbage, when nearly all that it makes lives until it ends."""

import atexit
import gc

import click


def keep_garbage() -> None:
    """Stop looking for cycles until the command ends. In a long job the search takes a fifth of the time."""
    gc.disable()
    click.get_current_context().call_on_close(_resume)


def _resume() -> None:
    # Freezing and thawing makes every object old, so that switching on does not begin with a search of them all.
    gc.freeze()
    gc.unfreeze()
    gc.enable()
    atexit.register(gc.freeze)  # nor is there one on the way out
