"""Who wins what, and at which price."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from uniform_price.convert import RoundLike, StrategyLike, ValuationLike, as_round, as_strategy, as_valuation
from uniform_price.errors import InputError, require_type
from uniform_price.exact import count
from uniform_price.history import History
from uniform_price.round import Round
from uniform_price.rules import Rules
from uniform_price.strategy import Strategy
from uniform_price.support.display import Row, Tabular
from uniform_price.valuation import Valuation

_PAPER = Rules()


@dataclass(frozen=True)
class Outcome(Tabular):
    """One bidder's result in one auction. `price` is the clearing price, even if it won nothing."""

    units: int
    price: Fraction
    value: Fraction

    @property
    def payment(self) -> Fraction:
        return self.price * self.units

    def surplus(self, rules: Rules = _PAPER) -> Fraction:
        """Value − (1 + roi) × payment: negative exactly when the RoI constraint is broken."""
        return self.value - (1 + rules.roi) * self.payment if rules.roi else self.value - self.payment

    def over_budget(self, rules: Rules) -> bool:
        return rules.budget is not None and self.payment > rules.budget

    def rows(self) -> Iterator[Row]:
        yield {"units": self.units, "price": self.price, "value": self.value, "payment": self.payment}


def clear(
    values: ValuationLike, auction: RoundLike, strategy: StrategyLike, rules: Rules | None = None
) -> Outcome:
    """Clear one auction for one bidder.

    Lemma A.1: the price is the K-th highest bid, which is our lowest winning bid or else the lowest
    competing bid that still wins. A plain row of competing bids sells as many units as it has bids.

    >>> clear([6, 4, 3, 1, 1], Round("4x2,2x2", supply=5), "5x2,3x3")
    Outcome(units=3, price=Fraction(3, 1), value=Fraction(13, 1))
    """
    values, strategy, rules = as_valuation(values), as_strategy(strategy), rules or _PAPER
    auction = as_round(auction)
    require_type("rules", rules, Rules)
    units = demand = 0
    lowest_winning = None
    for price, quantity in strategy.bids:
        units_left = auction.units_left(price.numerator, price.denominator, rules)
        if units_left <= demand:
            break
        demand += quantity
        units, lowest_winning = min(demand, units_left), price
    last_accepted = [] if lowest_winning is None else [lowest_winning]
    if units < auction.supply:
        last_accepted.append(auction.highest(auction.supply - units))
    return Outcome(units, min(last_accepted), values.total(units))


def clear_all(values: Valuation, history: History, strategy: Strategy, rules: Rules) -> tuple[Outcome, ...]:
    """`clear` for every round of a history. Bids that are held in arrays are cleared there."""
    if not history.columnar or not history.length:
        return tuple(clear(values, auction, strategy, rules) for auction in history.rounds)
    import numpy as np

    ranked, most = history.ranked, max(history.supplies)
    # Lemma 5.6: a strategy wins as many units as the best of its single pairs.
    units = np.zeros(len(history.supplies), dtype=ranked.units_left.dtype)
    for price, demand in strategy.by_demand():
        units = np.maximum(units, np.minimum(ranked.units_left_for(price, rules), min(demand, most)))
    prices, demands = strategy.prices, strategy.demands
    outcomes = []
    for won, entry in zip(units.tolist(), ranked.next_to_beat(units).tolist(), strict=True):
        last_accepted = [prices[bisect_left(demands, won)]] if won else []
        if entry >= 0:
            last_accepted.append(ranked.prices[ranked.ranks[entry]])
        outcomes.append(Outcome(won, min(last_accepted), values.total(won)))
    return tuple(outcomes)


def rival_bids(strategies: Sequence[Strategy], supply: int, bidder: int) -> Round:
    """The auction as one of several bidders faces it, with each rival's index on its bids."""
    others = [
        (*bid, index) for index, rival in enumerate(strategies) if index != bidder for bid in rival.bids
    ]
    return Round(others, supply)


def clear_market(
    values: Sequence[ValuationLike], strategies: Sequence[StrategyLike], supply: int
) -> list[Outcome]:
    """Clear one auction among several bidders. Ties go to the one listed first (Appendix G).

    >>> values = [Valuation([6, 4, 3, 1, 1]), Valuation([5, 3, 1, 1, 0])]
    >>> outcomes = clear_market(values, [Strategy("5x2,3x3"), Strategy("4x2,2x2")], supply=5)
    >>> [(outcome.units, int(outcome.value)) for outcome in outcomes]
    [(3, 13), (2, 8)]
    """
    if len(values) != len(strategies):
        raise InputError(
            f"strategies: found {len(strategies)}, expected one for each of {len(values)} bidders"
        )
    left = count(supply, "supply")
    won = [0] * len(strategies)
    clearing_price = Fraction(0)
    queue = sorted(
        (-price, bidder, units)
        for bidder, own in enumerate(strategies)
        for price, units in as_strategy(own).bids
    )
    for negated, bidder, units in queue:
        served = min(units, left)
        won[bidder] += served
        left -= served
        if not left:
            clearing_price = -negated
            break
    return [
        Outcome(units, clearing_price, as_valuation(own).total(units))
        for units, own in zip(won, values, strict=True)
    ]
