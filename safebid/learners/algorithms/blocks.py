"""The learners' DAG under pay as bid: each pair bids the mean value of its own units."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import combinations

import numpy as np

from safebid.learners.algorithms.grid import Grid, plain_grid
from safebid.learners.algorithms.nodes import Nodes
from safebid.learners.algorithms.price_list import PriceList
from uniform_price import InputError, Round, Rules, Strategy, Valuation
from uniform_price.arrays.prices import Array
from uniform_price.caps import block_bid, spending_limit
from uniform_price.limits import Limit

# Every edge has an exact price of its own.
BLOCK_NODES = Limit(2_000, "nodes for a learner under pay as bid")


def _block_ratios(values: Valuation, rules: Rules, demands: list[int]) -> list[tuple[int, int]]:
    """`block_price` for every two of these demands, in lowest terms and before the reserve is applied.

    It works on integers, which is many times quicker than on fractions.
    """
    limits = [spending_limit(values, rules, demand) for demand in demands]
    denominator = math.lcm(*(limit.denominator for limit in limits))
    spends = [int(limit * denominator) for limit in limits]
    tick_top, tick_bottom = (rules.tick or Fraction(0)).as_integer_ratio()
    ratios = []
    for (before, spent), (demand, spend) in combinations(zip(demands, spends, strict=True), 2):
        top, bottom = spend - spent, denominator * (demand - before)
        if tick_top:
            top, bottom = top * tick_bottom // (bottom * tick_top) * tick_top, tick_bottom
        shared = math.gcd(top, bottom)
        ratios.append((top // shared, bottom // shared))
    return ratios


class BlockNodes(Nodes):
    """The paper's DAG with the price on the edge: the pair from node i to node j bids their block average.

    A bid that wins a whole pair then pays just what the units so far are worth, so every path is safe.

    >>> BlockNodes(Valuation([6, 4, 3]), 2, Rules(pricing="pay-as-bid")).strategy([1, 3])
    Strategy('6x1,3.5x2')
    """

    def _grid(self, precision: Fraction) -> Grid:
        return plain_grid(self.values, self.rules, precision)

    def _fits(self, nodes: int, pairs: int) -> bool:
        return nodes <= BLOCK_NODES.most and super()._fits(nodes, pairs)

    def _require_room(self) -> None:
        BLOCK_NODES.check(self.size, "use a larger lot or a coarser precision")
        super()._require_room()

    @cached_property
    def prices(self) -> Array:
        raise InputError("pricing: found 'pay-as-bid', under which a price belongs to an edge, not to a node")

    @cached_property
    def _edge_prices(self) -> tuple[PriceList, Array]:
        """The distinct prices, and at [i, j] the place of that edge's among them."""
        ratios = _block_ratios(self.values, self.rules, [0, *self.demands])
        rising = sorted({(0, 1), *ratios}, key=lambda ratio: ratio[0] / ratio[1])
        place_of = {ratio: place for place, ratio in enumerate(rising)}
        places = np.zeros((self.size + 1,) * 2, dtype=np.intp)
        places[np.triu_indices(self.size + 1, 1)] = [place_of[ratio] for ratio in ratios]
        return PriceList(rising), places

    def _bid(self, path: list[int]) -> Strategy:
        return block_bid(self.values, self.rules, (self.demands[node - 1] for node in path))

    def _weigh(self, auction: Round) -> Array:
        prices, places = self._edge_prices
        units_left, lengths = prices.stretches(auction, self.rules)
        within_reach = np.repeat([self.worth_of(units) for units in units_left], lengths)
        weights = np.minimum(within_reach[places], self.worth)
        weights -= self.worth[:, None]
        return np.asarray(np.maximum(weights, 0, out=weights))
