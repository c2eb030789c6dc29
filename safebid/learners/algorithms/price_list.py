"""The units that a round leaves for each of many exact prices."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from uniform_price import Round, Rules
from uniform_price.arrays.prices import Array
from uniform_price.exact import approximate


class PriceList:
    """Prices in rising order, each a numerator and a denominator.

    Between two competing prices, all prices win the same. Rounding to floats keeps their order, so floats
    find those stretches, and only a price that rounds to a competing one is compared with it exactly.

    >>> PriceList([(1, 1), (2, 1), (5, 2), (3, 1)]).stretches(Round([3, 2], supply=2), Rules())
    ([0, 1, 1, 2], [1, 1, 1, 1])
    """

    def __init__(self, ratios: Sequence[tuple[int, int]]) -> None:
        self._ratios = ratios
        self.floats: Array = np.array([top / bottom for top, bottom in ratios])

    def __len__(self) -> int:
        return len(self._ratios)

    def stretches(self, auction: Round, rules: Rules) -> tuple[list[int], list[int]]:
        """The units left in each stretch of prices that fare alike, and the number of prices in it."""
        steps = auction.top(auction.supply).bids
        turns = [0.0, approximate(rules.reserve), *(approximate(price) for price, _ in steps)]
        starts = {0, len(self)}
        first_equal, first_above = (self.floats.searchsorted(turns, side) for side in ("left", "right"))
        for first, last in zip(first_equal.tolist(), first_above.tolist(), strict=True):
            starts.update(range(first, last + 1))
        spans = list(pairwise(sorted(starts)))
        units_left = [auction.units_left(*self._ratios[start], rules) for start, _ in spans]
        return units_left, [end - start for start, end in spans]
