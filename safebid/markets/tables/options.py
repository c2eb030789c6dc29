"""The options for reading a table, and what the reader has to tell the user."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from uniform_price.errors import InputError, quote, require_choice


class NotATable(InputError):
    """A file that is not what the reader looks for at all, as opposed to a table with a fault in it."""


@dataclass(kw_only=True)
class TableOptions:
    """Each step adds the options that it consults to `used`, so that none is ignored without a note."""

    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    # Told now and then what share of the present table has been read.
    on_progress: Callable[[float], None] = lambda share: None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            require_choice("--decimal", self.decimal, ("point", "comma"))
        if self.date_order is not None:
            require_choice("--date-order", self.date_order, ("dmy", "mdy"))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"--encoding: found {quote(self.encoding)}, expected a name such as utf-8 or cp1252"
                ) from None


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a place in front of the model's own error messages."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}, {error}") from None


def listed(items: Sequence[str], most: int = 4) -> str:
    """The first few of some names."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
