"""The demands that a learner keeps when the valuation has too many lots to keep them all."""

import math
from fractions import Fraction
from typing import NamedTuple

from uniform_price import InputError, Rules, Valuation, limits
from uniform_price.caps import SafeCap
from uniform_price.exact import Amount, amount, show

USUAL_PRECISION = Fraction(1, 100)


class Grid(NamedTuple):
    """Rising demands, and the most value that a bid can lose in one round by moving to them."""

    demands: list[int]
    loss: Fraction


def checked_precision(given: Amount | None) -> Fraction | None:
    """ε, the share of a bid's value that may be given up. With 0, every lot has a node of its own."""
    precision = None if given is None else amount(given, "precision")
    if precision is not None and precision >= 1:
        raise InputError(f"precision: found {show(precision)}, expected a share under 1, such as 0.01")
    return precision


def geometric_grid(values: Valuation, rules: Rules, precision: Fraction) -> Grid:
    """Demands that fall from the top by the factor 1 − ε a step, without those that are dominated.

    Rounding a demand down raises its safe price and gives up at most ε of its units. Values never rise, so
    the bid keeps 1 − ε of its value in every round. A larger demand at the same price loses nothing.

    >>> geometric_grid(Valuation("9x10,5x90"), Rules(), Fraction(1, 2)).demands
    [10, 12, 25, 50, 100]
    """
    rules.demands(values.units)
    cap, lot = SafeCap(values, rules), rules.lot

    def most_lots(price: Fraction, *, strict: bool) -> int:
        return cap.largest_demand(*price.as_integer_ratio(), strict) // lot

    falling, loss = [max(most_lots(Fraction(0), strict=True), 1)], Fraction(0)
    while dearer := most_lots(cap(falling[-1] * lot), strict=True):
        rounded = math.ceil((1 - precision) * dearer)
        falling.append(most_lots(cap(rounded * lot), strict=False))
        loss = max(loss, values.total(dearer * lot) - values.total(falling[-1] * lot))
        limits.DAG_NODES.check(len(falling), "use a coarser precision")
    return Grid([lots * lot for lots in reversed(falling)], loss)


def plain_grid(values: Valuation, rules: Rules, precision: Fraction) -> Grid:
    """The same fall from the last whole lot, with every demand rounded down and none left out.

    It serves where a larger demand at the same price can be worse: under pay as bid, or a cost of capital.

    >>> plain_grid(Valuation("9x10,5x10"), Rules(), Fraction(1, 2)).demands
    [1, 2, 5, 10, 20]
    """
    lot = rules.lot
    falling = [rules.demands(values.units)[-1] // lot]
    loss = values.total(values.units) - values.total(falling[0] * lot)
    while next_lower := falling[-1] - 1:
        falling.append(math.ceil((1 - precision) * next_lower))
        loss = max(loss, values.total(next_lower * lot) - values.total(falling[-1] * lot))
        limits.DAG_NODES.check(len(falling), "use a coarser precision")
    return Grid([lots * lot for lots in reversed(falling)], loss)
