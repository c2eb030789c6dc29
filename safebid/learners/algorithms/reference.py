"""A price series from another market, read only as far as it was known at the time."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from uniform_price import InputError
from uniform_price.errors import quote
from uniform_price.exact import amount
from uniform_price.times import label_time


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
            (_time(key), amount(price, f"reference, {key}"))
            for key, price in prices.items()
            if price == price
        ]
        if not timed:
            raise InputError("reference: found no prices, expected at least one")
        if all(time.time() == dt.time() for time, _ in timed):
            timed = [(dt.datetime.combine(time, dt.time.max), price) for time, price in timed]
        timed.sort(key=lambda entry: entry[0])
        self._known_at = [time for time, _ in timed]
        self._prices = [price for _, price in timed]

    def items(self) -> list[tuple[dt.datetime, Fraction]]:
        """Each price with the time at which it became known."""
        return list(zip(self._known_at, self._prices, strict=True))

    def latest_before(self, time: dt.datetime) -> tuple[dt.datetime, Fraction] | None:
        """The last price that was known before this time, and when it became known."""
        known = bisect_left(self._known_at, time)
        return (self._known_at[known - 1], self._prices[known - 1]) if known else None

    def before(self, time: dt.datetime) -> Fraction | None:
        """The last price that was known before this time."""
        latest = self.latest_before(time)
        return None if latest is None else latest[1]


ReferenceLike: TypeAlias = Reference | Mapping[Any, Any]


def _time(key: object) -> dt.datetime:
    if (time := label_time(str(key))) is None:
        raise InputError(f"reference: found the key {quote(key)}, expected a date such as 2023-01-31")
    return time
