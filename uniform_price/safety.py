"""Whether a strategy is safe, and the auction that breaks it if not (Section 3)."""

from typing import Literal

from uniform_price.caps import SafeCap
from uniform_price.convert import StrategyLike, ValuationLike, as_strategy, as_valuation
from uniform_price.errors import require_type
from uniform_price.round import Round
from uniform_price.rules import Rules


def classify(
    values: ValuationLike, strategy: StrategyLike, rules: Rules | None = None
) -> Literal["overbid", "underbid", "undominated"]:
    """Compare each price b_l with the safe cap w_(Q_l), as Definition 3 does.

    Theorem 3.1: only an overbid is unsafe. Theorem 3.2: an underbid never wins more than the bid at the cap.

    >>> [classify([6, 4, 3, 1, 1], bids) for bids in ("5x2,3x3", "4x2", "5x3")]
    ['undominated', 'underbid', 'overbid']
    """
    values, strategy, rules = as_valuation(values), as_strategy(strategy), rules or Rules()
    if breaking_round(values, strategy, rules):
        return "overbid"
    cap = SafeCap(values, rules)
    at_cap = all(price >= cap(demand) for price, demand in strategy.by_demand())
    return "undominated" if strategy and at_cap else "underbid"


def breaking_round(values: ValuationLike, strategy: StrategyLike, rules: Rules | None = None) -> Round | None:
    """Competing bids against which the strategy breaks its RoI or budget, or None if it is safe.

    Rivals take all but Q_l units at a high price, so that the overbid (b_l, Q_l) wins and sets the price.
    """
    values, strategy = as_valuation(values), as_strategy(strategy)
    require_type("rules", rules or Rules(), Rules)
    cap = SafeCap(values, (rules or Rules()).replace(tick=None))
    for price, demand in strategy.by_demand():
        if price > cap(demand):
            supply = strategy.demands[-1] + 1
            return Round([(2 * strategy.prices[0], supply - demand, 0)], supply)
    return None
