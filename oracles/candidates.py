"""The finitely many prices that a search over strategies has to try."""

import math
from fractions import Fraction

from oracles.problem import Problem
from uniform_price.exact import power_of_ten_below


def candidate_prices(problem: Problem) -> list[Fraction]:
    """The lowest allowed price that beats each competing bid in reach, in rising order.

    Any other price can be lowered to one of these: it then wins the same units and pays no more.
    """
    rules = problem.rules
    rivals = set()
    for auction in problem.history.rounds:
        dearest = auction.step_at(max(auction.supply - problem.lots * rules.lot, 0) + 1)
        for step in range(dearest, auction.step_at(auction.supply) + 1):
            price = auction.highest(auction.quantity_ahead[step] + 1)
            rivals.add((price, not price or rules.loses_tie(auction.bidder_at(step))))
    if tick := rules.tick:
        return sorted({(p // tick + 1 if ahead else math.ceil(p / tick)) * tick for p, ahead in rivals})
    hair = _hair(problem) if any(ahead for _, ahead in rivals) else 0
    return sorted({price + ahead * hair for price, ahead in rivals})


def _hair(problem: Problem) -> Fraction:
    """A step above a price so small that no constraint tells it from any smaller one.

    At competing prices the slack of every constraint is a multiple of one fraction, and paying this step
    on every unit of every round costs less than that fraction.
    """
    rules = problem.rules
    markup = 1 + rules.roi
    limits = [limit.denominator for limit in (rules.budget, problem.total_budget) if limit]
    prices = math.lcm(*{auction.denominator for auction in problem.history.rounds})
    grain = math.lcm(problem.values.denominator, prices * markup.denominator, *limits)
    return power_of_ten_below(1 / (grain * markup * problem.lots * rules.lot * problem.history.length))
