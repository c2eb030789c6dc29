"""The pairs that a learner chooses among, and what each would have won in a round."""

from bisect import bisect_left
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

import numpy as np

from graphs import count_edges
from graphs.lotteries import Lottery
from uniform_price import InputError, Round, Rules, Strategy, Valuation, limits
from uniform_price.caps import SafeCap, bid_at
from uniform_price.exact import approximate
from uniform_price.ranked import Array

_REMEMBERED, _FEW_LOTS = 64, 40


class Menu:
    """Node j of the DAG demands j lots at the safe price, and is worth `worth[j]` if it wins them all.

    Values are floats in units of `scale`, the value of the first lot. That is the paper's v ∈ [0, 1].

    >>> menu = Menu(Valuation([6, 3]), 2, Rules())
    >>> menu.strategy([1, 2]), menu.weights(Round([5, 1], supply=2))[0].tolist()
    (Strategy('6x1,4.5x1'), [0.0, 1.0, 1.0])
    """

    def __init__(self, values: Valuation, pairs: int, rules: Rules) -> None:
        self.demands = rules.demands(values.units)
        self.lots = values.units // rules.lot
        self.pairs = min(pairs, self.lots)
        # The arrays are square even where one pair needs only their first row.
        edges = count_edges(self.lots, max(self.pairs, 2))
        limits.LEARNER_EDGES.check(edges, "use a larger lot or fewer pairs")
        self.values, self.rules = values, rules
        if not Fraction(1, 10**200) < values.total(rules.lot) < 10**200:
            raise InputError(
                "values: expected the first lot to be worth between 1e-200 and 1e200 to a learner"
            )
        self.scale = approximate(values.total(rules.lot))
        self._first_lot = values.scaled_total(rules.lot)
        self.worth = np.array([0.0, *map(self.worth_of, self.demands)])
        self._cap = SafeCap(values, rules)
        # Simulations meet the same few rounds and paths again and again.
        self._weights: dict[Round, Array] = {}
        self._strategies: dict[tuple[int, ...], Strategy] = {}

    def shifted(self, shift: Fraction) -> "Menu":
        """The same nodes with every average value raised by `shift`."""
        if not shift:
            return self
        menu = copy(self)
        menu._cap, menu._weights, menu._strategies = SafeCap(self.values, self.rules, shift), {}, {}
        return menu

    def worth_of(self, units: int) -> float:
        return self.values.scaled_total(units) / self._first_lot

    def strategy(self, path: list[int]) -> Strategy:
        if (strategy := self._strategies.get(key := tuple(path))) is None:
            if len(self._strategies) >= _REMEMBERED:
                self._strategies.clear()
            strategy = self._strategies[key] = bid_at(self._cap, [self.demands[node - 1] for node in path])
        return strategy

    def weights(self, auction: Round) -> Array:
        """The weight of each edge j → j' in one round, at [j, j']: what pair j' wins beyond j lots."""
        if (weights := self._weights.get(auction)) is None:
            if len(self._weights) >= (_REMEMBERED if self.lots <= _FEW_LOTS else 1):
                self._weights.clear()
            weights = self._weights[auction] = self._single_pair_values(auction) - self.worth[:, None]
            np.maximum(weights, 0, out=weights)
        return weights

    def _single_pair_values(self, auction: Round) -> Array:
        """Prices fall from node to node: the first nodes are filled, a few win part, and the rest nothing."""

        def room(demand: int) -> int:
            return auction.units_left(*self._cap.ratio(demand), self.rules)

        filled = bisect_left(self.demands, True, key=lambda demand: room(demand) < demand)
        gains = self.worth.copy()
        gains[filled + 1 :] = 0
        for node, units in enumerate(takewhile(bool, map(room, self.demands[filled:])), filled + 1):
            gains[node] = self.worth_of(units)
        return gains


@dataclass(frozen=True, eq=False)
class Mixture:
    """A lottery over bids. A path lists the total demand of each pair in lots, such as [1, 3]."""

    menu: Menu
    lottery: Lottery

    def probability(self, path: list[int]) -> float:
        """The chance that this path is drawn."""
        return self.lottery.probability(path)

    @property
    def marginals(self) -> Array:
        """[l, j, j']: the chance that pair l + 1 raises the demand from j to j' lots."""
        return self.lottery.marginals

    def expected_value(self, auction: Round) -> float:
        """The value won on average against these competing bids, in the user's currency."""
        return self.menu.scale * self.lottery.mean(self.menu.weights(auction))
