"""The Tracker's forecast as its modules state it, worked out afresh from the whole record each time."""

import datetime as dt
import math
from collections.abc import Mapping
from itertools import pairwise
from statistics import NormalDist, fmean
from typing import TypeAlias

import numpy as np

from uniform_price.arrays.prices import Array

Scenarios: TypeAlias = tuple[Array, Array]  # prices or their logarithms, and a weight for each

_MEMORY = 1_000
_TEN_DAYS = dt.timedelta(days=10)


class ForecastTwin:
    """Past prices, each with the reference price known before it, and the pool's weight on each method.

    >>> twin = ForecastTwin()
    >>> twin.add(8.0, None)
    >>> [array.round(9).tolist() for array in twin.pooled(None)]
    [[8.0, 8.0], [0.5, 0.5]]
    """

    def __init__(self) -> None:
        self.prices: list[float] = []
        self._references: list[float | None] = []
        self._weights: dict[str, float] = {}
        self._times_judged = 0

    @property
    def _offset(self) -> float:
        return fmean(self.prices) / 4 or 1.0

    def _log(self, prices: object) -> Array:
        """ln(price + a quarter of the mean price). A missing price gives NaN."""
        return np.asarray(np.log(np.array(prices, dtype=float) + self._offset))

    def add(self, price: float, reference: float | None, *, judge: bool = True) -> None:
        if judge and len(self.prices) >= 3:
            self._judge(price, reference)
        self.prices = [*self.prices, price][-_MEMORY:]
        self._references = [*self._references, reference][-_MEMORY:]

    def _judge(self, price: float, reference: float | None) -> None:
        """Move each weight towards the chance, by Bayes' rule, that its method gave this price."""
        methods = self._methods(reference)
        prior = self._prior(methods)
        blur = max(_usual_move(self._log(self.prices)) / 4, 1e-9)
        joint = {
            name: prior[name] * np.average(_kernel((logs - self._log(price)) / blur), weights=weights)
            for name, (logs, weights) in methods.items()
        }
        self._times_judged += 1
        step = max(2 / (self._times_judged + 4), 0.01)
        for name in methods:
            posterior = joint[name] / sum(joint.values())
            self._weights[name] = max((1 - step) * prior[name] + step * posterior, 0.001)

    def _prior(self, methods: Mapping[str, Scenarios]) -> dict[str, float]:
        """A method that has never been judged starts with an even share."""
        weights = {name: self._weights.get(name, 1 / len(methods)) for name in methods}
        return {name: weight / sum(weights.values()) for name, weight in weights.items()}

    def _methods(self, reference: float | None) -> dict[str, Scenarios]:
        logs = self._log(self.prices)
        last, moves = logs[-1], logs[1:] - logs[:-1]
        methods = {"levels": _even(logs), "recent levels": _fading(logs, 10)}
        if len(moves):
            up, weights = _fading(last + moves, 40)
            distances = (logs[:-1] - last) / (2 * _usual_move(logs) + 1e-9)
            methods["moves"] = _even(last + moves)
            methods["recent moves"] = np.append(up, last - moves), np.append(weights, weights)
            methods["similar moves"] = last + moves, _kernel(distances)
        if lag := _cycle(moves):
            in_slot = np.array([moves[-back] for back in range(lag, len(moves) + 1, lag)])
            methods["cycle's price"] = _even(logs[-lag] + logs[lag:] - logs[:-lag])
            methods["cycle's move"] = _even(last + moves[-lag] + moves[lag:] - moves[:-lag])
            methods["slot's moves"] = last + in_slot, 0.9 ** np.arange(len(in_slot))
        premiums = logs - self._log(self._references)
        known = premiums[~np.isnan(premiums)]
        if reference is not None and len(known):
            methods["reference"] = _fading(self._log(reference) + known, 40)
            if len(known) >= 2 and self._references[-1] is not None:
                methods["reference's move"] = _fading(self._log(reference) + known[-1] + np.diff(known), 40)
        return methods

    def pooled(self, reference: float | None) -> Scenarios:
        methods = self._methods(reference)
        prior = self._prior(methods)
        return self._as_prices(
            np.concatenate([logs for logs, _ in methods.values()]),
            np.concatenate([prior[name] * each / each.sum() for name, (_, each) in methods.items()]),
        )

    def from_reference_alone(self, reference: float) -> Scenarios:
        return self._as_prices(*self._methods(reference).get("reference", _even(self._log([reference]))))

    def random_walk(self, steps: float, start: float) -> Scenarios:
        """400 equally likely ends of a walk, which spreads as past prices have over as long a time."""
        logs = self._log(self.prices)
        lag = max(min(math.floor(steps), len(logs) // 4), 1)
        changes = [logs[end] - logs[end - lag] for end in range(lag, len(logs))]
        variance = steps / lag * fmean(change**2 for change in changes)
        ends = NormalDist(float(self._log(start)), min(math.sqrt(variance), 1))
        return self._as_prices(*_even(np.array([ends.inv_cdf(odd / 800) for odd in range(1, 800, 2)])))

    def _as_prices(self, logs: Array, weights: Array) -> Scenarios:
        return np.exp(logs) - self._offset, weights / weights.sum()


class DatedForecastTwin:
    """The forecast for auctions with times, beside a series of each day's closing reference price."""

    def __init__(self, closes: Mapping[dt.date, float]) -> None:
        self._closes = closes
        self._twin = ForecastTwin()
        self._times: list[dt.datetime] = []

    def _last_close(self, time: dt.datetime) -> tuple[dt.datetime, float]:
        """The end of the last earlier day with a reference price, or else the earliest time there is."""
        day = max((day for day in self._closes if day < time.date()), default=dt.date.min)
        return dt.datetime.combine(day, dt.time.max), max(self._closes.get(day, 0), 0)

    def _reference(self, time: dt.datetime) -> float | None:
        """That close, unless it was ten days old at the previous auction already."""
        closed, close = self._last_close(time)
        stale = self._times and self._times[-1] - closed > _TEN_DAYS
        return None if stale or closed.date() == dt.date.min else close

    def add(self, price: float, time: dt.datetime, *, judge: bool = True) -> None:
        self._twin.add(price, self._reference(time), judge=judge)
        self._times.append(time)

    def forecast(self, time: dt.datetime) -> Scenarios | None:
        reference = self._reference(time)
        if not self._times:
            return None if reference is None else _even(np.array([reference]))
        closed, close = self._last_close(time)
        waits = [after - before for before, after in pairwise(self._times[-151:])]
        if any(waits) and time - closed > _TEN_DAYS:
            since, start = (
                (closed, close) if closed > self._times[-1] else (self._times[-1], self._twin.prices[-1])
            )
            missed = (time - since) * len(waits) / sum(waits, dt.timedelta())
            if missed >= 10 and (time - since > _TEN_DAYS or time - since > 2 * max(waits)):
                return self._twin.random_walk(missed, start)
        if time - self._times[-1] > _TEN_DAYS and reference is not None:
            return self._twin.from_reference_alone(reference)
        return self._twin.pooled(reference)


def _even(logs: Array) -> Scenarios:
    return logs, np.ones(len(logs))


def _fading(logs: Array, half_life: int) -> Scenarios:
    ages = np.arange(len(logs) - 1, -1, -1)
    return logs, np.exp2(-ages / half_life)


def _kernel(distances: Array) -> Array:
    return np.asarray((1 + distances**2) ** -2.0)


def _usual_move(logs: Array) -> float:
    return float(abs(logs[1:] - logs[:-1]).mean())


def _cycle(moves: Array) -> int | None:
    """The lag from 2 to 100 at which the last 500 moves agree most. It must leave eight moves to compare."""
    recent, lags = moves[-500:], range(2, min(100, len(moves) - 8) + 1)
    return max(lags, key=lambda lag: float(recent[lag:] @ recent[:-lag]), default=None)
