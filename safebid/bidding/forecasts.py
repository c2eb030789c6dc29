"""Forecasts of the next clearing price, made from past prices alone and from no valuation.

A forecast is a set of weighted price scenarios. It remembers 1,000 prices, and works with ln(price + a
quarter of their mean). A *move* is the change in that figure from one auction to the next, u is the mean size
of the moves, and a *premium* is the figure less that of the reference price. Let k(x) = (1 + x²)⁻².

=========================  ======================================  =======================================
method                     its scenarios                           their weights
=========================  ======================================  =======================================
all prices                 each past price                         even
recent prices              the same                                halved for every 10 auctions of age
all moves                  the last price plus each past move      even
recent moves, either way   the same, plus and minus                halved for every 40
moves from similar prices  the last price plus each past move      k(d / 2u), for the distance d from the
                                                                   move's start to the last price
the price of a cycle ago   that price, plus each past change over  even
                           a cycle
the move of a cycle ago    the last price plus that move, plus     even
                           each past error of that guess
moves in the same slot     the last price plus the move of 1, 2,   0.9 for each cycle of age
                           … cycles ago
reference                  the reference plus each past premium    halved for every 40 premiums
the reference's move       the reference plus the last premium,    halved for every 40 premiums
                           plus each past change in the premium
=========================  ======================================  =======================================

The *cycle* is the lag, from 2 to 100, at which the last 500 moves have the largest sum of products. It must
leave eight moves to compare.

The methods are pooled. Each starts with an even share. From the fourth price on, its likelihood is the
weighted mean of k(4e / u) over its scenarios, where e is a scenario's error. At the n-th such price its
weight goes max(2 / (n + 4), 0.01) of the way to its posterior chance, but not below 0.001.

After a pause of n usual waits, the forecast is normal around the newest price. Its variance is n / h times
the mean squared change over h auctions, and at most 1, where h is the lesser of n and a quarter of the
prices. `tracker` says what a pause is, and when the reference price is used.
"""

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from uniform_price.arrays.prices import Array
from uniform_price.exact import approximate

# The past auctions that a forecast draws on, so that its cost does not grow with the history.
MEMORY = 1_000

# Prices move in proportion, except near 0. So they are compared as ln(price + this share of their mean).
_OFFSET = 0.25
_RECENT_PRICES, _RECENT_MOVES = 10, 40  # half-lives, in auctions
_LONGEST_CYCLE = 100  # a day of quarter-hours fits
# The pool's weights average over about this many auctions, and none falls so low that it cannot come back.
_POOL_MEMORY, _LEAST_WEIGHT = 100, 1e-3
# Equally likely values of a standard normal variable, and the most that one deviation adds to a logarithm.
_BELL, _WIDEST_SPREAD = np.array([NormalDist().inv_cdf((rank + 0.5) / 400) for rank in range(400)]), 1.0
_SCENARIOS, _HIGHEST_PRICE = 200, 1e100


def bounded_price(price: Fraction) -> float:
    """A price as a forecast takes it: not negative, and small enough to be squared."""
    return min(max(approximate(price), 0.0), _HIGHEST_PRICE)


def log_offset(prices: Array) -> float:
    """What is added to these prices before their logarithms are taken."""
    return _OFFSET * float(prices.mean()) or 1.0


class Forecast(NamedTuple):
    """Scenarios for a price, and their chances, which sum to 1."""

    prices: Array
    chances: Array

    def quantiles(self, shares: Array) -> Array:
        """For each share, the least price that is not passed with at least that chance."""
        order = np.argsort(self.prices)
        places = np.searchsorted(np.cumsum(self.chances[order]), shares)
        return np.asarray(np.maximum(self.prices[order][places.clip(max=len(order) - 1)], 0))

    def likely_prices(self, tick: Fraction | None) -> list[Fraction]:
        """Equally likely prices, on the tick if there is one. Pacing and the outlook both rest on them."""
        quantiles = self.quantiles((np.arange(_SCENARIOS) + 0.5) / _SCENARIOS).tolist()
        if tick and quantiles[-1] < approximate(tick * 10**12):
            step = approximate(tick)
            return [round(price / step) * tick for price in quantiles]
        # Ten digits undo the rounding of the logarithms, so that a tie is still one.
        return [Fraction(f"{price:.10g}") for price in quantiles]

    def chance_at_most(self, rising: Array, *, strictly: bool = False) -> Array:
        """For each of some rising prices, the chance that the price is no higher or, if `strictly`, lower."""
        nudge = 1e-12 if strictly else -1e-12  # so that rounding does not decide a tie
        first_above = np.searchsorted(rising, self.prices * (1 + nudge))
        return np.cumsum(np.bincount(first_above, self.chances, len(rising) + 1))[:-1]


class _Scenarios(NamedTuple):
    """One method's forecast, in logarithms and with weights of any sum."""

    method: str
    logs: Array
    weights: Array


class Forecaster:
    """The pooled forecast of a series of prices. Each may come with a reference price known before it.

    >>> forecaster = Forecaster()
    >>> for price in [10, 20] * 20:
    ...     forecaster.add(price)
    >>> forecaster.forecast().chance_at_most(np.array([15.0])).round(1)
    array([0.8])
    """

    def __init__(self) -> None:
        self._prices: deque[float] = deque(maxlen=MEMORY)
        self._references: deque[float] = deque(maxlen=MEMORY)
        self._weights: dict[str, float] = {}
        self._scored = 0
        self._kept: tuple[float | None, float, list[_Scenarios]] | None = None

    def forecast(self, reference: float | None = None, *, after_gap: bool = False) -> Forecast | None:
        """The forecast for the next price, or None before the first.

        `after_gap` says that the last price is old, so that only a reference price says where the market is.
        """
        if not self._prices:
            return None
        offset, made = self._scenarios(reference)
        if after_gap and reference is not None:
            stand_in = _Scenarios("reference", np.log([reference + offset]), np.ones(1))
            made = [each for each in made if each.method == "reference"] or [stand_in]
        shares = self._shares(made)
        chances = [
            share * each.weights / each.weights.sum() for share, each in zip(shares, made, strict=True)
        ]
        return Forecast(
            np.exp(np.concatenate([each.logs for each in made])) - offset, np.concatenate(chances)
        )

    def after_pause(self, missed: float, start: float | None = None) -> Forecast:
        """The forecast when about this many prices were missed: a random walk from `start`, or the last one.

        Its step is the change over many auctions, since a daily cycle's moves are large but cancel.
        """
        offset, _ = self._scenarios(None)
        logs = np.log(np.array(self._prices) + offset)
        lag = max(min(int(missed), len(logs) // 4), 1)
        variance = float(np.square(logs[lag:] - logs[:-lag]).mean()) * missed / lag
        centre = logs[-1] if start is None else math.log(start + offset)
        ends = centre + min(math.sqrt(variance), _WIDEST_SPREAD) * _BELL
        return Forecast(np.exp(ends) - offset, np.full(len(_BELL), 1 / len(_BELL)))

    def add(self, price: float, reference: float | None = None, *, judge: bool = True) -> None:
        """Learn the next price. `reference` is the one that was known before it.

        Judging the methods by it is nearly all of the work, and matters little once the price is old.
        """
        if judge and len(self._prices) > 2:
            self._reweigh(price, *self._scenarios(reference))
        self._prices.append(price)
        self._references.append(np.nan if reference is None else reference)
        self._kept = None

    def _scenarios(self, reference: float | None) -> tuple[float, list[_Scenarios]]:
        """The offset of the logarithms, and the forecast of each method."""
        if self._kept is None or self._kept[0] != reference:
            prices = np.array(self._prices)
            offset = log_offset(prices)
            references = np.append(self._references, np.nan if reference is None else reference)
            self._kept = (
                reference,
                offset,
                list(_methods(np.log(prices + offset), np.log(references + offset))),
            )
        return self._kept[1:]

    def _shares(self, made: list[_Scenarios]) -> Array:
        weights = np.array([self._weights.get(each.method, 1 / len(made)) for each in made])
        return np.asarray(weights / weights.sum())

    def _reweigh(self, price: float, offset: float, made: list[_Scenarios]) -> None:
        """One step of online EM: each weight moves towards its method's share of the price's likelihood."""
        logs = np.log(np.array(self._prices) + offset)
        # Scenarios are blurred by a fraction of the usual move. The heavy tail keeps a jump from counting too
        # much.
        width = max(0.25 * float(np.abs(np.diff(logs)).mean()), 1e-9)
        happened = np.log(price + offset)
        likelihoods = [
            each.weights @ nearness((each.logs - happened) / width) / each.weights.sum() for each in made
        ]
        shares = self._shares(made)
        credit = shares * likelihoods / (shares @ likelihoods)
        self._scored += 1
        step = max(2 / (self._scored + 4), 1 / _POOL_MEMORY)
        for each, share in zip(made, shares + step * (credit - shares), strict=True):
            self._weights[each.method] = max(float(share), _LEAST_WEIGHT)


def nearness(distances: Array) -> Array:
    """1 at the distance 0, falling with a heavy tail."""
    return np.asarray(1 / np.square(1 + np.square(distances)))


@cache
def _fading(half_life: int) -> Array:
    """Weights for the whole memory, oldest first."""
    return np.asarray(0.5 ** (np.arange(MEMORY)[::-1] / half_life))


def _methods(logs: Array, references: Array) -> Iterator[_Scenarios]:
    """`references` has one entry more than `logs`: the one for the coming auction."""
    yield _Scenarios("all prices", logs, np.ones(len(logs)))
    yield _Scenarios("recent prices", logs, _fading(_RECENT_PRICES)[-len(logs) :])
    yield from _from_reference(logs, references)
    if len(logs) < 2:
        return
    moves = np.diff(logs)
    yield _Scenarios("all moves", logs[-1] + moves, np.ones(len(moves)))
    recent = _fading(_RECENT_MOVES)[-len(moves) :]
    yield _Scenarios("recent moves, either way", logs[-1] + np.append(moves, -moves), np.tile(recent, 2))
    distance = (logs[:-1] - logs[-1]) / (2 * np.abs(moves).mean() + 1e-9)
    yield _Scenarios("moves from similar prices", logs[-1] + moves, nearness(distance))
    if cycle := _cycle(moves):
        errors = moves[cycle:] - moves[:-cycle]
        yield _Scenarios("the move of a cycle ago", logs[-1] + moves[-cycle] + errors, np.ones(len(errors)))
        same_slot = moves[-cycle::-cycle]
        yield _Scenarios("moves in the same slot", logs[-1] + same_slot, 0.9 ** np.arange(len(same_slot)))
        daily = logs[cycle:] - logs[:-cycle]
        yield _Scenarios("the price of a cycle ago", logs[-cycle] + daily, np.ones(len(daily)))


def _from_reference(logs: Array, references: Array) -> Iterator[_Scenarios]:
    premiums = logs - references[:-1]
    premiums = premiums[np.isfinite(premiums)]
    if np.isfinite(references[-1]) and len(premiums):
        weights = _fading(_RECENT_MOVES)[-len(premiums) :]
        yield _Scenarios("reference", references[-1] + premiums, weights)
        if np.isfinite(references[-2]) and len(premiums) > 1:
            last_premium = logs[-1] - references[-2]
            yield _Scenarios(
                "the reference's move", references[-1] + last_premium + np.diff(premiums), weights[1:]
            )


def _cycle(moves: Array) -> int:
    """The lag at which moves repeat most, such as 48 for half-hourly auctions, or 0 if there are too few."""
    longest = min(_LONGEST_CYCLE, len(moves) - 8)
    if longest < 2:
        return 0
    recent = moves[-5 * _LONGEST_CYCLE :]
    agreement = np.correlate(np.append(recent, np.zeros(longest)), recent, "valid")
    return 2 + int(agreement[2:].argmax())
