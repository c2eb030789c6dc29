"""Forecasts for a *slot*, a time of day at which a market holds an auction every day.

They use the days before that of the auction: at most 60 days, and at most 1,000 prices. As in `forecasts`,
prices are taken as ln(price + a quarter of their mean). A day's *profile* is the mean of the earlier days,
slot by slot. There a day's weight halves for every 3 days of age, and is multiplied by 0.4 if one of the two
days is on a weekend and the other is not. Up to four methods guess the price:

1. the same slot of the last day;
2. the profile;
3. the profile, plus 0.7 of the last day's mean distance from its own profile, as far as the profile does not
   rest on that day already;
4. the profile, plus the reference price's distance from its mean over the same days, if every day has one.

A method's scenarios are its guess plus and minus each error that it has made, in any slot. An error made h
hours away weighs k(h / 1.5), with k(x) = (1 + x²)⁻², and half as much for every 7 days of age. So a slot
learns from its neighbours. The methods share three quarters of the chance, in proportion to their mean
squared errors to the power -2. The other quarter goes to the past prices themselves, weighted as in the
profile and by k(h / 0.7).

With D days known, a chance of max(1 / D, 0.05) is taken from all these and given to a Cauchy distribution
around the profile, with the scale 0.08. For an auction n days after the last, that scale and the errors are
multiplied by the fourth root of n, or by 3 if that is less.
"""

import datetime as dt
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from safebid.bidding.forecasts import MEMORY, Forecast, log_offset, nearness
from uniform_price.arrays.prices import Array

_MOST_DAYS = 60
_PROFILE_HALF_LIFE, _ERROR_HALF_LIFE = 3, 7  # in days
_OTHER_KIND_OF_DAY = 0.4
_LASTING_PART = 0.7  # of a day's distance from its profile
_ERRORS_NEARBY, _PRICES_NEARBY = 1.5, 0.7  # in hours
_PAST_PRICES_SHARE, _LEAST_SURPRISE = 0.25, 0.05
_SURPRISES = 0.08 * np.tan(np.pi * ((np.arange(41) + 0.5) / 41 - 0.5))
_WIDEST = 3.0
_FRIDAY = 4


class _Price(NamedTuple):
    day: dt.date
    hour: float
    price: float
    reference: float | None


class SlotForecaster:
    """The forecast for any slot of a day, from the days before it.

    >>> forecaster = SlotForecaster()
    >>> for day in range(1, 21):
    ...     forecaster.add(dt.datetime(2024, 6, day, 0), 20)
    ...     forecaster.add(dt.datetime(2024, 6, day, 12), 5)
    >>> forecaster.forecast(dt.datetime(2024, 6, 21, 12)).quantiles(np.array([0.5])).round(2)
    array([5.])
    """

    def __init__(self) -> None:
        self._prices: deque[_Price] = deque(maxlen=MEMORY)
        self._next_hour: dict[float, float] = {}
        self._table: _DayTable | None = None

    def add(self, time: dt.datetime, price: float, reference: float | None = None) -> None:
        """Learn a price. `reference` is the one that was known before it."""
        if self._prices:
            self._next_hour[self._prices[-1].hour] = _hour(time)
        self._prices.append(_Price(time.date(), _hour(time), price, reference))
        self._table = None

    def skips_slots(self, time: dt.datetime) -> bool:
        """Whether days have several slots, and this is a known one that does not follow the last price's."""
        if _hour(time) not in self._next_hour:
            return False
        if self._next_hour.get(self._prices[-1].hour, _hour(time)) == _hour(time):
            return False
        return len(self._prices) >= 2 * len({each.day for each in self._prices})

    def forecast(self, time: dt.datetime, reference: float | None = None) -> Forecast | None:
        """The forecast for an auction at this time, or None if no earlier day is known."""
        day = time.date()
        if self._table is None or (self._table.day, self._table.reference) != (day, reference):
            earlier = [each for each in self._prices if each.day < day]
            if not earlier:
                return None
            self._table = _DayTable(earlier, day, reference)
        return self._table.forecast(_hour(time))


def _hour(time: dt.datetime) -> float:
    return time.hour + time.minute / 60


class _DayTable:
    """What the slots of one day share. Its tables have a row for each day, and a column for each slot."""

    def __init__(self, prices: list[_Price], day: dt.date, reference: float | None) -> None:
        self.day, self.reference = day, reference
        days = sorted({each.day for each in prices})[-_MOST_DAYS:]
        prices = [each for each in prices if each.day >= days[0]]
        self._offset = log_offset(np.array([each.price for each in prices]))
        self._hours = np.unique([each.hour for each in prices])
        self._logs, self._held = self._tabulated(prices, days)
        self._day_weights = _profile_weights([*days, day])
        self._profiles = self._day_weights @ self._logs
        self._widening = min((day - days[-1]).days ** 0.25, _WIDEST)
        # Row d of each guess is made from the days up to d, for the day after them.
        self._guesses = [self._logs, self._profiles, self._shifted_profiles()]
        last_references = {each.day: each.reference for each in prices}
        references = [*(last_references[each] for each in days), reference]
        if None not in references:
            logs = np.log(np.array(references) + self._offset)
            self._guesses.append(self._profiles + (logs[1:] - self._day_weights @ logs[:-1])[:, None])

    def _tabulated(self, prices: list[_Price], days: list[dt.date]) -> tuple[Array, Array]:
        """The logarithms, with a missing slot filled in from its neighbours, and 1 where none is missing."""
        by_day: dict[dt.date, dict[float, float]] = defaultdict(dict)
        for each in prices:
            by_day[each.day][each.hour] = each.price
        filled = [np.interp(self._hours, list(by_day[d]), list(by_day[d].values()), period=24) for d in days]
        held = [np.isin(self._hours, list(by_day[day])) for day in days]
        return np.log(np.array(filled) + self._offset), np.array(held, dtype=float)

    def _shifted_profiles(self) -> Array:
        own_profiles = np.vstack([self._logs[:1], self._profiles[:-1]])
        distances = (self._logs - own_profiles).mean(axis=1)
        not_in_profile = 1 - np.diag(self._day_weights)
        return np.asarray(self._profiles + (_LASTING_PART * distances * not_in_profile)[:, None])

    def forecast(self, hour: float) -> Forecast:
        hours_away = np.abs((self._hours - hour + 12) % 24 - 12)
        surprise = max(1 / len(self._logs), _LEAST_SURPRISE)
        around_profile = self._at(hour, self._profiles[-1]) + self._widening * _SURPRISES
        parts = [(surprise, around_profile, np.ones(len(_SURPRISES)))]
        if len(self._logs) > 1:
            weights = self._day_weights[-1][:, None] * nearness(hours_away / _PRICES_NEARBY) * self._held
            parts.append(((1 - surprise) * _PAST_PRICES_SHARE, self._logs.ravel(), weights.ravel()))
            parts += self._from_guesses(hour, hours_away, (1 - surprise) * (1 - _PAST_PRICES_SHARE))
        return Forecast(
            np.exp(np.concatenate([logs for _, logs, _ in parts])) - self._offset,
            np.concatenate([share * weights / weights.sum() for share, _, weights in parts]),
        )

    def _from_guesses(
        self, hour: float, hours_away: Array, chance: float
    ) -> list[tuple[float, Array, Array]]:
        """Each method's part of a chance, its scenarios and their weights."""
        ages = np.arange(len(self._logs) - 1)[::-1, None]
        weights = 0.5 ** (ages / _ERROR_HALF_LIFE) * nearness(hours_away / _ERRORS_NEARBY) * self._held[1:]
        errors = [self._logs[1:] - guess[:-1] for guess in self._guesses]
        merits = np.array([(np.square(each).mean() + 1e-12) ** -2 for each in errors])
        return [
            (
                chance * share,
                self._at(hour, guess[-1]) + self._widening * np.append(error, -error),
                np.append(weights, weights),
            )
            for share, guess, error in zip(merits / merits.sum(), self._guesses, errors, strict=True)
        ]

    def _at(self, hour: float, row: Array) -> float:
        return float(np.interp(hour, self._hours, row, period=24))


def _profile_weights(days: list[dt.date]) -> Array:
    """[d, e]: the weight of day e in the profile of day d + 1. Each row sums to 1."""
    positions = np.arange(len(days))
    on_weekend = np.array([day.weekday() > _FRIDAY for day in days])
    ages = positions[1:, None] - positions[:-1]
    weights = np.where(ages > 0, 0.5 ** (ages / _PROFILE_HALF_LIFE), 0)
    weights *= np.where(on_weekend[1:, None] == on_weekend[:-1], 1, _OTHER_KIND_OF_DAY)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
