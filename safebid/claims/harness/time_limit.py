"""The deadline of the call in progress, for code that a user's function or a deep formula stands between."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from uniform_price.support.deadline import Deadline

_NEVER = Deadline(None)
_CURRENT = ContextVar("deadline", default=_NEVER)


def current_deadline() -> Deadline:
    """The deadline of the innermost `until`, or else one that never comes."""
    return _CURRENT.get()


@contextmanager
def until(deadline: Deadline) -> Iterator[None]:
    """Make this the current deadline."""
    token = _CURRENT.set(deadline)
    try:
        yield
    finally:
        _CURRENT.reset(token)
