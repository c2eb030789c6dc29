"""Which auctions to keep, by their day, weekday, hour or half-hour."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

from uniform_price.errors import InputError, quote

Day: TypeAlias = dt.date | str
# A number or name, several of them, or text such as "9-17,20" in which a range includes both its ends.
Choice: TypeAlias = int | str | Iterable[int | str]

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"weekday": "mon-fri", "weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


@dataclass(frozen=True)
class _Cycle:
    """Numbers that come round again, so that a range such as 22-5 may pass the end."""

    argument: str
    numbers: range
    expected: str
    names: tuple[str, ...] = ()

    def chosen(self, given: Choice | None) -> frozenset[int] | None:
        if given is None:
            return None
        if isinstance(given, str):
            given = given.split(",")
        items = list(given) if isinstance(given, Iterable) else [given]
        if not items:
            raise InputError(f"{self.argument}: found none, expected {self.expected}")
        return frozenset(number for item in items for number in self._span(item))

    def _span(self, item: object) -> list[int]:
        if isinstance(item, Integral) and not isinstance(item, bool) and int(item) in self.numbers:
            return [int(item)]
        text = item.strip().lower() if isinstance(item, str) else ""
        ends = [self._position(end.strip()) for end in re.split("[-–]", _GROUPS.get(text, text))]
        if len(ends) > 2 or -1 in ends:
            raise InputError(f"{self.argument}: found {quote(item)}, expected {self.expected}")
        size = len(self.numbers)
        return [self.numbers[(ends[0] + step) % size] for step in range((ends[-1] - ends[0]) % size + 1)]

    def _position(self, text: str) -> int:
        """Where in the cycle some text lies, or −1. Weekdays need names: people number them differently."""
        if self.names:
            return next((at for at, name in enumerate(self.names) if text[1:] and name.startswith(text)), -1)
        is_number = re.fullmatch("[0-9]{1,2}", text) and int(text) in self.numbers
        return self.numbers.index(int(text)) if is_number else -1


_HALF_HOURS = _Cycle("half_hours", range(1, 49), "half-hours from 1 (00:00) to 48 (23:30), such as 17-36,40")
_HOURS = _Cycle("hours", range(24), "hours from 0 to 23, such as 9-17,20")
_DAYS = _Cycle("weekdays", range(7), "days such as mon-fri or sat,sun", _WEEKDAYS)


@dataclass(frozen=True)
class Selection:
    """An auction is kept if its time meets every condition that is not None."""

    since: dt.date | None = None
    until: dt.date | None = None
    half_hours: frozenset[int] | None = None
    hours: frozenset[int] | None = None
    weekdays: frozenset[int] | None = None

    @classmethod
    def of(
        cls,
        since: Day | None,
        until: Day | None,
        half_hours: Choice | None,
        hours: Choice | None,
        weekdays: Choice | None,
    ) -> "Selection":
        """The selection that the readers' options describe."""
        first = None if since is None else read_day(since, "since")
        last = None if until is None else read_day(until, "until")
        if first and last and first > last:
            raise InputError(f"since: found {first}, expected a day up to `until`, {last}")
        return cls(first, last, _HALF_HOURS.chosen(half_hours), _HOURS.chosen(hours), _DAYS.chosen(weekdays))

    @property
    def arguments(self) -> list[str]:
        """The options that were given."""
        return [name for name, condition in vars(self).items() if condition]

    def require_times_of_day(self, found: bool, where: str) -> None:
        """Refuse to choose hours among auctions that have only dates."""
        if (self.half_hours or self.hours) and not found:
            argument = _HALF_HOURS.argument if self.half_hours else _HOURS.argument
            raise InputError(f"{where}: found no time of day, expected times to apply `{argument}` to")

    def keeps(self, time: dt.date | None, where: str) -> bool:
        """Whether to keep an auction. A date stands for its midnight."""
        if self == _EVERYTHING:
            return True
        if time is None:
            raise InputError(
                f"{where}: found an auction without a date, expected dates to apply `{self.arguments[0]}` to"
            )
        if not isinstance(time, dt.datetime):
            time = dt.datetime.combine(time, dt.time())
        day, half_hour = time.date(), 2 * time.hour + time.minute // 30 + 1
        return (
            (self.since or day) <= day <= (self.until or day)
            and (self.half_hours is None or half_hour in self.half_hours)
            and (self.hours is None or time.hour in self.hours)
            and (self.weekdays is None or day.weekday() in self.weekdays)
        )

    @property
    def left_out(self) -> str:
        """The auctions that are not kept, in words."""
        reasons = [
            (self.since, f"before {self.since} (`since`)"),
            (self.until, f"after {self.until} (`until`)"),
            (self.half_hours, "in other half-hours (`half_hours`)"),
            (self.hours, "in other hours (`hours`)"),
            (self.weekdays, "on other days of the week (`weekdays`)"),
        ]
        return " or ".join(reason for condition, reason in reasons if condition)


_EVERYTHING = Selection()


def read_day(given: Day, argument: str) -> dt.date:
    """A date, a datetime or ISO text as a day."""
    with suppress(ValueError):
        if isinstance(given, dt.date | str):
            return dt.datetime.fromisoformat(str(given).strip()).date()
    raise InputError(f"{argument}: found {quote(given)}, expected a date such as 2023-01-31")
