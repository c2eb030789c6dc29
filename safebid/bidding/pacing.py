"""Keeping any learner within a total of units and a total budget over its horizon."""

import datetime as dt
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from oracles.search.totals import Totals
from safebid.learners.algorithms.interface import Feedback, Learner
from uniform_price import InputError, Rules, Strategy, Valuation
from uniform_price.caps import SafeCap
from uniform_price.convert import ValuationLike
from uniform_price.errors import require_type
from uniform_price.exact import Amount, approximate, count, power_of_ten_below

RECENT_PRICES = 12

# Even if recent prices say that it will lose, a bid asks for at most this many rounds' share of the units.
_MOST_ROUNDS_AT_ONCE = 6
_DEMANDS_TRIED = 12
_ROUNDED_DOWN = 1 - 1e-12


@dataclass(frozen=True)
class Pace:
    """A bidder's totals, what it has used of them, and how many auctions are held and planned.

    `prices` are the last clearing prices, with None for one that was not shown because nothing was won.
    """

    totals: Totals
    horizon: int
    held: int = 0
    units: int = 0
    payment: Fraction = Fraction(0)
    prices: Sequence[Fraction | None] = ()

    def cut(self, strategy: Strategy, values: Valuation, rules: Rules) -> Strategy:
        """A safe bid, cut down to its share of what is left.

        Whatever the others bid, it passes neither total.

        >>> Pace(Totals(units=20), horizon=10).cut(Strategy("4x3"), Valuation([6, 4, 2]), Rules())
        Strategy('5x2')
        """
        if not strategy or not self.totals.allow(self.units, self.payment):
            return Strategy()
        cap, lot, asked = SafeCap(values, rules), rules.lot, strategy.demands[-1]
        if self.totals.units is not None:
            asked = min(asked, max(int(_MOST_ROUNDS_AT_ONCE * self._shares[0]) // lot * lot, lot))
        whole = _up_to(strategy, asked, cap)
        if self._keeps_pace(whole, values):
            return self._within_totals(whole, values, rules)
        options = [_up_to(strategy, demand, cap) for demand in self._demands_to_try(asked, lot)]
        paced = [option for option in options if self._keeps_pace(option, values)]
        if not paced:
            # One lot is more than a round's share, so it is bought only when the plan has caught up.
            return self._within_totals(options[0], values, rules) if self._is_behind_plan() else Strategy()
        return self._within_totals(
            max(paced, key=lambda option: self._expected(option, values)[2]), values, rules
        )

    @property
    def _shares(self) -> tuple[Fraction | float, Fraction | float]:
        """The units and the money that are left for each remaining auction."""
        rounds_left = max(self.horizon - self.held, 1)
        return (
            np.inf if self.totals.units is None else Fraction(self.totals.units - self.units, rounds_left),
            np.inf if self.totals.budget is None else (self.totals.budget - self.payment) / rounds_left,
        )

    def _demands_to_try(self, asked: int, lot: int) -> list[int]:
        """Whole lots from a round's share if every auction is won, up to the bid's own demand."""
        dearest = max((price for price in self.prices if price), default=None)
        units, money = self._shares
        surely = max(int(min(asked, units, money / dearest if dearest else lot)) // lot, 1)
        spread = np.geomspace(float(surely), float(min(asked // lot, 3 * surely)), _DEMANDS_TRIED)
        wider = np.geomspace(1.0, float(asked // lot), _DEMANDS_TRIED)
        by_units = int(min(asked, units)) // lot or 1
        tried = {surely, by_units, *(max(round(lots), 1) for lots in [*spread.tolist(), *wider.tolist()])}
        return sorted({min(lots * lot, asked) for lots in tried})

    def _expected(self, strategy: Strategy, values: Valuation) -> tuple[float, float, float]:
        """Units, payment and value on average at the recent prices, or else at its own lowest."""
        if not strategy:
            return 0.0, 0.0, 0.0
        scenarios = self.prices or strategy.prices[-1:]
        prices = np.array([np.inf if price is None else approximate(price) for price in scenarios])
        winning = np.searchsorted([-approximate(price) for price in strategy.prices], -prices, side="right")
        units = np.array([0.0, *map(approximate, strategy.demands)])[winning]
        worth = np.array([0.0, *(approximate(values.total(demand)) for demand in strategy.demands)])[winning]
        return float(units.mean()), float((units * np.where(winning, prices, 0)).mean()), float(worth.mean())

    def _keeps_pace(self, strategy: Strategy, values: Valuation) -> bool:
        """A bid that would use exactly its share keeps pace, however the floats round."""
        units, payment, _ = (_ROUNDED_DOWN * mean for mean in self._expected(strategy, values))
        return units <= self._shares[0] and payment <= self._shares[1]

    def _is_behind_plan(self) -> bool:
        """Whether going on at the rate so far would keep within the totals."""
        whole_horizon = Fraction(self.horizon, self.held or 1)
        return self.totals.allow(self.units * whole_horizon, self.payment * whole_horizon)

    def _within_totals(self, strategy: Strategy, values: Valuation, rules: Rules) -> Strategy:
        """The hard limit, in exact arithmetic: a pair wins at most its demand, and pays at most its price."""
        pairs = strategy.by_demand()
        if self.totals.units is not None:
            pairs = [(price, min(demand, self.totals.units - self.units)) for price, demand in pairs]
        if self.totals.budget is None:
            return _whole_lots(pairs, rules.lot)
        money, step = (
            self.totals.budget - self.payment,
            rules.tick or power_of_ten_below(strategy.prices[-1] / 10**6),
        )
        fewer = _whole_lots([(price, min(demand, money // price)) for price, demand in pairs], rules.lot)
        pairs = _whole_lots(pairs, rules.lot).by_demand()
        cheaper = Strategy.from_demands(
            (min(price, money / demand // step * step), demand) for price, demand in pairs
        )
        return max(fewer, cheaper, key=lambda option: self._expected(option, values)[2])


def _whole_lots(pairs: list[tuple[Fraction, int]], lot: int) -> Strategy:
    """Pairs of price and total demand, rounded down to lots, without those that then add nothing."""
    kept: list[tuple[Fraction, int]] = []
    for price, demand in pairs:
        if (demand := demand // lot * lot) > (kept[-1][1] if kept else 0):
            kept.append((price, demand))
    return Strategy.from_demands(kept)


def _up_to(strategy: Strategy, most: int, cap: SafeCap) -> Strategy:
    """A safe bid's first `most` units. Where that cuts a pair short, its price rises to the safe one."""
    if most >= strategy.demands[-1]:
        return strategy
    last = cap(most)
    return Strategy.from_demands(
        [*(pair for pair in strategy.by_demand() if pair[1] < most and pair[0] > last), (last, most)]
    )


class Paced(Learner):
    """Another learner, held to `total_units` and `total_budget` over `horizon` auctions.

    Each of its bids is cut down until, at the recent prices, it would use no more than an even share of what
    is left. No bid can pass either total, whatever the others bid, and each keeps the RoI. `horizon` defaults
    to the length of the simulation. Pacing has no regret bound.
    """

    def __init__(
        self,
        learner: Learner,
        *,
        total_units: int | None = None,
        total_budget: Amount | None = None,
        horizon: int | None = None,
    ) -> None:
        require_type("learner", learner, Learner)
        if total_units is None and total_budget is None:
            raise InputError("totals: found none, expected total units, a total budget or both")
        if learner.account().carries_surplus:
            raise InputError(
                "totals: found a window or a period too, but paced bids keep the RoI in each auction"
            )
        super().__init__(learner.values, learner.pairs, learner.rules, seed=learner.rng)
        self.learner, self.feedback = learner, learner.feedback
        self.totals = Totals.of(total_units, total_budget)
        self.horizon = None if horizon is None else count(horizon, "horizon")
        self.units, self.payment = 0, Fraction(0)
        self._prices: deque[Fraction | None] = deque(maxlen=RECENT_PRICES)
        self._pending: Strategy | None = None

    def join(self, rules: Rules, rounds: int) -> None:
        self.learner.join(rules, rounds)
        self.rules, self.horizon = rules, self.horizon or rounds

    def announce(self, time: dt.datetime) -> None:
        self.learner.announce(time)

    def reveal(self, values: ValuationLike) -> None:
        self.learner.reveal(values)
        if self.learner.values != self.values:
            self.values, self._pending = self.learner.values, None

    def propose(self) -> Strategy:
        if self.horizon is None:
            raise InputError("horizon: found none, expected the number of auctions that the totals are for")
        if self._pending is None:
            wanted = self.learner.propose()
            pace = Pace(
                self.totals, self.horizon, self.observed, self.units, self.payment, tuple(self._prices)
            )
            self._pending = pace.cut(wanted, self.values, self.learner.rules or Rules())
        return self._pending

    def observe(self, feedback: Feedback) -> None:
        feedback.check(max(self.propose().demands, default=0))
        self.learner.observe(feedback)
        self.units += feedback.units
        self.payment += feedback.units * (feedback.price or 0)
        self._prices.append(feedback.price)
        self._pending = None
        self.observed += 1

    def notes(self) -> list[str]:
        return ["Bids that are paced to totals have no regret bound.", *self.learner.notes()]
