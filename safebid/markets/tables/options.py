"""The options of one call to a reader, and what it has to tell the user."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from uniform_price.errors import InputError, quote, require_choice

Day = dt.date | str


@dataclass
class Reading:
    """Each step adds the options that it consults to `used`, so that none is ignored without a note."""

    supply: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    all_contracts: bool = False
    since: dt.date | None = None
    until: dt.date | None = None
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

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
        if self.since and self.until and self.since > self.until:
            raise InputError(f"--since: found {self.since}, expected a day up to --until, {self.until}")

    def within(self, day: dt.date | None, where: str) -> bool:
        """Whether a day lies between `since` and `until`, both included."""
        if not (self.since or self.until):
            return True
        if day is None:
            flag = "--since" if self.since else "--until"
            raise InputError(f"{where}: found an auction without a date, expected dates to apply {flag} to")
        return (self.since or day) <= day <= (self.until or day)

    @property
    def period(self) -> str:
        """The days left out, in words."""
        before = [f"before {self.since} (--since)"] if self.since else []
        after = [f"after {self.until} (--until)"] if self.until else []
        return " or ".join(before + after)

    def all_notes(self) -> list[str]:
        """The notes so far, and one for each option that had nothing to apply to."""
        idle = {
            "supply": "the input gives each auction's supply",
            "decimal": "the input has no table with numbers written as text",
            "date_order": "the input has no table with dates",
            "encoding": "the input has no text file without a byte-order mark",
            "all_contracts": "the input has no EEX report",
        }
        return self.notes + [
            f"--{option.replace('_', '-')} had no effect: {reason}."
            for option, reason in idle.items()
            if getattr(self, option) and option not in self.used
        ]


def day_option(given: Day | None, flag: str) -> dt.date | None:
    """A date, a datetime or ISO text as a day."""
    if given is None:
        return None
    with suppress(ValueError):
        if isinstance(given, dt.date | str):
            return dt.datetime.fromisoformat(str(given).strip()).date()
    raise InputError(f"{flag}: found {quote(given)}, expected a date such as 2023-01-31")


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
