"""The bids of a learner under pay as bid or a cost of capital, listed and cleared one by one."""

from fractions import Fraction
from itertools import combinations, pairwise, product

import numpy as np

from safebid.claims.twins.auction import totals
from uniform_price import Round, Rules, Strategy, Valuation, literal
from uniform_price.arrays.prices import Array


class ListedBids:
    """Each of `paths` is a path of the learner's DAG, and `bids` has the bid that it must stand for.

    >>> ListedBids(Valuation([2, 1]), 2, Rules(pricing="pay-as-bid")).bids
    [Strategy('2x1'), Strategy('1.5x2'), Strategy('2x1,1x1')]
    """

    def __init__(self, values: Valuation, pairs: int, rules: Rules) -> None:
        self.values, self.rules, self.lots = values, rules, values.units // rules.lot
        self.scale = float(values.total(rules.lot))
        self.paths: list[list[int]] = []
        self.bids: list[Strategy] = []
        self._cleared: dict[Round, tuple[Array, Array]] = {}
        for size in range(1, pairs + 1):
            for nodes in combinations(range(1, self.lots + 1), size):
                self._add_bids_for(list(nodes))

    def _highest_price(self, before: int, demand: int) -> Fraction:
        """The safe price of a pair or, under pay as bid, its block average."""
        rules, total = self.rules, totals(self.values)
        start = before if rules.pricing == "pay-as-bid" else 0
        first, last = (min(total[q] / (1 + rules.roi), rules.budget or total[q]) for q in (start, demand))
        price = (last - first) / (demand - start)
        price = price // rules.tick * rules.tick if rules.tick else price
        return price if price >= rules.reserve else Fraction(0)

    def _add_bids_for(self, nodes: list[int]) -> None:
        demands, tick = [node * self.rules.lot for node in nodes], self.rules.tick
        highest = [self._highest_price(*block) for block in pairwise([0, *demands])]
        if not self.rules.cost_of_capital:
            self.paths.append(nodes)
            self.bids.append(Strategy.from_demands(zip(highest, demands, strict=True)))
            return
        assert tick is not None
        on_tick = (ticks * tick for ticks in range(1, self._highest_price(0, self.rules.lot) // tick + 1))
        prices = [price for price in on_tick if price >= self.rules.reserve]
        for chosen in product(*([price for price in prices if price <= most] for most in highest)):
            if all(higher > lower for higher, lower in pairwise(chosen)):
                self.paths.append(
                    [j * len(prices) + prices.index(p) for j, p in zip(nodes, chosen, strict=True)]
                )
                self.bids.append(Strategy.from_demands(zip(chosen, demands, strict=True)))

    def values_and_utilities(self, auction: Round) -> tuple[Array, Array]:
        """What each bid makes in one round, in the user's currency."""
        if auction not in self._cleared:
            outcomes = [literal.clear_literally(self.values, auction, bid, self.rules) for bid in self.bids]
            values = np.array([float(outcome.value) for outcome in outcomes])
            payments = np.array([float(outcome.payment) for outcome in outcomes])
            self._cleared[auction] = values, values - float(self.rules.cost_of_capital) * payments
        return self._cleared[auction]
