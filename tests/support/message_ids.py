"""Checks of what a message says that do not depend on its wording."""

from contextlib import contextmanager

import pytest

from collector.messages import Message


def ids(said):
    """Return the ids of a message, of its remedy, and of the messages nested in it."""
    parts = [part for part in (said.remedy, *said.values.values()) if isinstance(part, Message)]
    return {said.code}.union(*map(ids, parts))


@contextmanager
def raises_with(kind, code, **params):
    """Expect an error whose message holds that id, and has those values."""
    with pytest.raises(kind) as error:
        yield
    said = error.value.message
    assert code in ids(said)
    assert {name: said.params[name] for name in params} == params
