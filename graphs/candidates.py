"""The finitely many prices that a search over strategies has to try."""

import math
from fractions import Fraction

import numpy as np

from uniform_price import History, Rules, Valuation
from uniform_price.exact import power_of_ten_below

# A user's own format may weigh or divide prices, so its hair is smaller by this factor.
_OWN_FORMAT_MARGIN = 10**12


def candidate_prices(
    values: Valuation, history: History, rules: Rules, total_budget: Fraction | None = None
) -> list[Fraction]:
    """The lowest allowed price that beats each competing bid in reach, in rising order.

    Any other price can be lowered to one of these: it then wins the same units and pays no more. Where a
    competing price has to be exceeded and there is no tick, the candidate is a *hair* above it.
    """
    ranked = history.ranked_under(rules)
    in_reach = ranked.units_left_after < rules.lots_for(values.units) * rules.lot
    priorities = np.unique(ranked.priorities(rules)[in_reach]).tolist()
    rivals = [(ranked.prices[priority // 2], priority % 2 == 1) for priority in priorities]
    if tick := rules.tick:
        ticks = {price // tick + 1 if ahead else math.ceil(price / tick) for price, ahead in rivals}
        return [each * tick for each in sorted(ticks)]
    if not any(ahead for _, ahead in rivals):
        return [price for price, _ in rivals]
    hair = _hair(values, history, rules, total_budget)
    return [price + hair if ahead else price for price, ahead in rivals]


def grain(
    values: Valuation, history: History, rules: Rules, total_budget: Fraction | None = None
) -> Fraction:
    """At the competing prices, every utility and the slack of every constraint is a multiple of this."""
    prices = history.ranked_under(rules).prices
    _, price_denominator = prices.scaled(np.arange(len(prices)))
    factors = math.lcm(rules.roi.denominator, rules.cost_of_capital.denominator)
    budgets = [budget.denominator for budget in (rules.budget, total_budget) if budget]
    return Fraction(1, math.lcm(values.denominator, price_denominator * factors, *budgets))


def _hair(values: Valuation, history: History, rules: Rules, total_budget: Fraction | None) -> Fraction:
    """A step above a price so small that paying it on every unit of every round costs less than the grain."""
    most_units = rules.lots_for(values.units) * rules.lot * history.length
    step = grain(values, history, rules, total_budget) / ((1 + rules.roi) * most_units)
    return power_of_ten_below(step if isinstance(rules.pricing, str) else step / _OWN_FORMAT_MARGIN)
