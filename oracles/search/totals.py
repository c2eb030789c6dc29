"""The best fixed safe bid whose units and payments over a whole history stay within given totals."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np

from graphs.longest import best_paths
from oracles.candidates import candidate_prices
from oracles.problem import Problem
from oracles.search.staircases import Search, Staircases, rounding_error, weight_rows
from oracles.solution import Solution
from uniform_price import Backtest, Rules, Strategy, backtest
from uniform_price.arrays.prices import Array
from uniform_price.caps import SafeCap
from uniform_price.convert import HistoryLike, ValuationLike
from uniform_price.exact import Amount, amount, approximate, count

_Option = TypeVar("_Option")

# Up to this many demands and prices, all are tried. Past that, a coarse choice is refined around its best
# bid.
_DEMANDS, _PRICES, _REFINEMENTS = 60, 120, 2
_WORK = 2 * 10**6
_WORTHWHILE = Fraction(1, 2_000)


@dataclass(frozen=True)
class Totals:
    """The most units to win, and the most to pay, over all auctions together. None sets no limit."""

    units: int | None = None
    budget: Fraction | None = None

    @classmethod
    def of(cls, units: int | None, budget: Amount | None) -> "Totals":
        return cls(
            None if units is None else count(units, "total units", least=0),
            None if budget is None else amount(budget, "total budget"),
        )

    def allow(self, units: int | Fraction, payment: Fraction) -> bool:
        return (self.units is None or units <= self.units) and (self.budget is None or payment <= self.budget)


def best_within_totals(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    total_units: int | None = None,
    total_budget: Amount | None = None,
) -> Solution:
    """The best safe bid that wins at most `total_units`, and pays at most `total_budget`, on this history.

    It is `optimal` where every bid could be ruled out, which takes at most 60 lots and 120 competing prices.

    >>> best_within_totals([6, 4], [[1, 1], [3, 3], [5, 5]], pairs=1, total_units=4)
    <Solution 3x2: value 20, optimal for m = 1, method search>
    """
    problem, totals = Problem.of("safe", values, history, pairs, rules), Totals.of(total_units, total_budget)

    def replay(strategy: Strategy) -> Backtest:
        return backtest(problem.values, problem.history, strategy, problem.rules)

    cap = SafeCap(problem.values, problem.rules)
    strategy, value = best_paths(problem.values, problem.history, problem.pairs, problem.rules, cap)[-1]
    unlimited = Solution(strategy, value, problem.pairs, "fast", True, value)
    if totals.allow((best := replay(unlimited.strategy)).units, best.payment):
        return unlimited
    best = replay(Strategy())
    top_price = cap(problem.rules.lot)
    prices = [price for price in candidate_prices(problem) if price <= top_price]
    demands = problem.rules.covering_demands(problem.values.units)
    complete = problem.lots <= _DEMANDS and len(prices) <= _PRICES

    def to_beat() -> Fraction:
        return (
            best.value
            + Fraction(1, problem.values.denominator)
            + (0 if complete else best.value * _WORTHWHILE)
        )

    def offer(strategy: Strategy) -> Fraction:
        nonlocal best
        if totals.allow((offered := replay(strategy)).units, offered.payment) and offered.value > best.value:
            best = offered
        return to_beat()

    for refinement in range(1 if complete else 1 + _REFINEMENTS):
        near_demands = [demand // problem.rules.lot - 1 for demand in best.strategy.demands]
        near_prices = [bisect_left(prices, price) for price in best.strategy.prices]
        tables = _Tables(
            problem,
            totals,
            _some(demands, problem.lots, _DEMANDS, near_demands, refinement, np.geomspace),
            _some(prices, len(prices), _PRICES, near_prices, refinement, np.linspace),
        )
        finished = Search(tables.weighted(tables.duals()), pairs).run(to_beat(), offer, _WORK, None)
    bound = best.value if complete and finished else min(unlimited.value, _even_spread(problem, totals))
    reason = None if bound == best.value else "there are too many bids to rule out every one"
    return Solution(best.strategy, best.value, pairs, "search", reason is None, bound, reason=reason)


def _even_spread(problem: Problem, totals: Totals) -> Fraction:
    """Values never rise, so no bid wins more than the total units do when they are spread evenly."""
    values, rounds = problem.values, problem.history.length
    each, spare = (values.units, 0) if totals.units is None else divmod(totals.units, rounds)
    return (rounds - spare) * values.total(each) + spare * values.total(each + 1)


def _some(
    options: Sequence[_Option],
    size: int,
    most: int,
    near: list[int],
    refinement: int,
    spread: Callable[..., Array],
) -> list[_Option]:
    """About `most` of `size` options: all that fit, or spread over the range, or around the places `near`."""
    if size <= most:
        return list(options)
    places = spread(1, float(size), most)
    if near:
        steps = most // len(near) // 2 or 1
        coarse_step = np.gradient(places)[np.searchsorted(places, near).clip(max=most - 1)]
        offsets = np.linspace(-2, 2, 2 * steps + 1) / 4 ** (refinement - 1)
        places = np.add(near, 1.0) + np.outer(offsets, np.maximum(coarse_step, 1))
    chosen = {min(max(round(place), 1), size) - 1 for place in places.ravel().tolist()}
    return [options[place] for place in sorted(chosen | set(near))]


class _Tables:
    """What each single pair wins and pays over the history. A bid's totals are sums of their differences."""

    def __init__(self, problem: Problem, totals: Totals, demands: list[int], prices: list[Fraction]) -> None:
        self._problem, self._demands, self._prices = problem, demands, prices
        values, ranked = problem.values, problem.history.ranked
        self._money = values.total(values.units) * problem.history.length
        repeats = np.array(problem.history.repeats, dtype=float)
        left = np.array([ranked.units_left_for(price, problem.rules) for price in prices])
        own_prices = np.array([approximate(price) for price in prices])[:, None]
        worth = [0.0, *(float(values.total(end) / self._money) for end in values.ends)]
        worth_left = np.interp(left.astype(float), [0.0, *map(float, values.ends)], worth)
        single = np.zeros((len(demands) + 1, len(prices), 3))
        for lot, demand in enumerate(demands, 1):
            rivals = ranked.next_to_beat(np.full(len(repeats), demand))
            next_bids = [approximate(ranked.prices[rank]) for rank in ranked.ranks[rivals].tolist()]
            paid = np.minimum(own_prices, np.where(rivals < 0, np.inf, next_bids))
            units = np.minimum(left, demand).astype(float)
            value = np.minimum(worth_left, float(values.total(demand) / self._money))
            single[lot] = np.transpose([value @ repeats, units @ repeats, (units * paid) @ repeats])
        # Both costs are in units of their totals, or of the most that they can be where a total is 0.
        limits = [approximate(total or 0) for total in (totals.units, totals.budget)]
        self._limited = np.array([totals.units is not None, totals.budget is not None])
        scales = np.where(limits, limits, single[-1, -1, 1:] + 1)
        self._limits = self._limited * np.divide(limits, scales)
        single[:, :, 1:] *= -1.0 * self._limited / scales
        self._sizes = 2 * len(demands) * np.abs(single).max(axis=(0, 1)) + 1
        self._adds = np.diff(single, axis=0, prepend=0)
        cap = SafeCap(values, problem.rules)
        self._unsafe = np.array(
            [[price > cap(demand) for price in prices] for demand in (demands[0], *demands)]
        )
        # A price gains if it finds more of a lot's units left, in some round, than the price under it.
        won = [np.minimum(left, demand).astype(object).sum(axis=1) for demand in (0, *demands)]
        self._gaining = np.diff(np.diff(won, axis=0, prepend=0), axis=1, prepend=0) > 0

    def weighted(self, duals: Array, rows: int | None = None) -> Staircases:
        """The staircases, with the two totals weighted by multiples of `duals`."""
        weights = weight_rows(duals, self._adds.size * self._problem.pairs)[:rows]
        adds = self._adds @ weights.T
        adds[self._unsafe] = -np.inf
        rounding = rounding_error(len(self._problem.history.repeats) + len(adds), weights @ self._sizes)
        needs = -weights[:, 1:] @ self._limits - rounding
        return Staircases(self._demands, self._prices, adds, self._gaining, weights[:, 0], needs, self._money)

    def duals(self) -> Array:
        """Weights on the two totals that make the bound on the value about as low as it gets."""

        def bound(duals: Array) -> float:
            staircases = self.weighted(duals, rows=1)
            return float(Search(staircases, self._problem.pairs).greatest_sums[0] - staircases.needs[0])

        duals, step = np.zeros(2), 0.5
        lowest = bound(duals)
        directions = np.unique([(1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1)] * self._limited, axis=0)
        while step > 1e-4:
            trials = [np.maximum(duals + step * direction, 0) for direction in directions]
            bounds = [bound(trial) for trial in trials]
            if min(bounds) < lowest - 1e-9:
                duals, lowest = trials[int(np.argmin(bounds))], min(bounds)
            else:
                step /= 2
        return duals
