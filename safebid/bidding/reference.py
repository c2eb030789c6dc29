"""A price series from another market, read only as far as it was known at the time."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from uniform_price import InputError
from uniform_price.errors import quote
from uniform_price.exact import exact_text, signed_amount
from uniform_price.support.times import label_time

_MISSING = ("None", "nan", "<NA>")


class Reference:
    """Prices by date or by time, as `read_prices` gives them or as a pandas Series.

    A day's price is its close, so it is known only from the next day on.

    >>> reference = Reference({"2023-01-09": 80, "2023-01-10": 82})
    >>> reference.before(dt.datetime(2023, 1, 10, 11))
    Fraction(80, 1)
    """

    def __init__(self, prices: "ReferenceLike") -> None:
        if not hasattr(prices, "items"):
            raise InputError(
                f"reference: found {quote(prices)}, expected prices by date, as read_prices gives"
            )
        timed = [
            (moment(key, "reference"), signed_amount(price, f"reference, {key}"))
            for key, price in _items(prices)
            if str(price) not in _MISSING
        ]
        if not timed:
            raise InputError("reference: found no prices, expected at least one")
        without_time = sum(time.time() == dt.time() for time, _ in timed)
        self._daily = without_time == len(timed)
        # A daily series stays one of closes if a few rows have a time, as a live quote at its end does.
        if 2 * without_time > len(timed):
            timed = [(_close_if_midnight(time), price) for time, price in timed]
        timed.sort(key=lambda entry: entry[0])
        self._known_at = [time for time, _ in timed]
        self._prices = [price for _, price in timed]

    def items(self) -> list[tuple[dt.datetime, Fraction]]:
        """Each price with the time at which it became known."""
        return list(zip(self._known_at, self._prices, strict=True))

    @property
    def end(self) -> dt.datetime:
        """The first moment at which the whole series is known."""
        return self._known_at[-1] + (dt.timedelta.resolution if self._daily else dt.timedelta(seconds=1))

    def to_dict(self) -> dict[str, str]:
        """The prices as JSON; `Reference(that)` gives them back."""
        return {str(time.date() if self._daily else time): exact_text(price) for time, price in self.items()}

    def updated(self, newer: "Reference") -> "Reference":
        """Both series as one. Where they differ, the newer one holds."""
        if newer._daily != self._daily:
            raise InputError(
                "reference: found one series by day and one by time of day, expected the same kind"
            )
        return Reference(self.to_dict() | newer.to_dict())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reference) and self.items() == other.items()

    def __hash__(self) -> int:
        return hash(self.end)

    def latest_before(self, time: dt.datetime) -> tuple[dt.datetime, Fraction] | None:
        """The last price that was known before this time, and when it became known."""
        known = bisect_left(self._known_at, time)
        return (self._known_at[known - 1], self._prices[known - 1]) if known else None

    def before(self, time: dt.datetime) -> Fraction | None:
        """The last price that was known before this time."""
        latest = self.latest_before(time)
        return None if latest is None else latest[1]


def _items(prices: Any) -> Iterable[tuple[Any, Any]]:
    """The `items` of a pandas Series would turn a float32 84.1 into 84.0999984741211."""
    is_series = hasattr(prices, "index") and hasattr(prices, "array")
    items: Iterable[tuple[Any, Any]] = (
        zip(prices.index, prices.array, strict=True) if is_series else prices.items()
    )
    return items


def _close_if_midnight(time: dt.datetime) -> dt.datetime:
    return dt.datetime.combine(time, dt.time.max) if time.time() == dt.time() else time


ReferenceLike: TypeAlias = Reference | Mapping[Any, Any]


def as_reference(given: ReferenceLike | None) -> Reference | None:
    return given if given is None or isinstance(given, Reference) else Reference(given)


def moment(given: object, name: str) -> dt.datetime:
    """The local time that a date, a datetime or ISO text stands for. A date stands for its start."""
    if (time := label_time(str(given).strip())) is None:
        raise InputError(
            f"{name}: found {quote(given)}, expected a date such as 2023-01-31 or 2024-06-01 12:30"
        )
    return time
