"""Filling in frozen dataclasses whose constructors check and convert their arguments."""

from typing import TypeVar

_Frozen = TypeVar("_Frozen")


def set_fields(frozen: object, **fields: object) -> None:
    """Give a frozen object its fields. Plain assignment is refused even in its own `__init__`."""
    vars(frozen).update(fields)


def unchecked(kind: type[_Frozen], **fields: object) -> _Frozen:
    """An object made from fields that are known to be valid. Inner loops cannot afford the checks."""
    made = object.__new__(kind)
    vars(made).update(fields)
    return made
