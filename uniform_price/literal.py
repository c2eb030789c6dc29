"""The auction unit by unit, as the paper tells it: the slow twin of run-length clearing and price caps."""

from fractions import Fraction

from uniform_price import limits
from uniform_price.clearing import Outcome
from uniform_price.round import Round
from uniform_price.rules import Rules
from uniform_price.strategy import Strategy
from uniform_price.valuation import Valuation

_AHEAD, _OURS, _BEHIND = 2, 1, 0


def unit_bids(auction: Round, rules: Rules) -> list[tuple[Fraction, int]]:
    """The top K competing bids, highest first, each with its precedence in a tie."""
    limits.EXPANDED.check(auction.supply, "use the fast method", "supply")
    bids = [(Fraction(0), _AHEAD)] * auction.supply
    for step, (price, quantity) in enumerate(auction.bids):
        ahead = rules.loses_tie(auction.bidder_at(step))
        bids += [(price, _AHEAD if ahead else _BEHIND)] * min(quantity, auction.supply)
    return sorted(bids, reverse=True)[: auction.supply]


def beats(price: Fraction, competing: tuple[Fraction, int]) -> bool:
    """Whether our bid is served before one of the `unit_bids`."""
    return (price, _OURS) > competing


def clear_units(
    marginal: list[Fraction], competing: list[tuple[Fraction, int]], strategy: Strategy
) -> Outcome:
    """Sort our bids in among the `unit_bids`, accept the top K, and charge the last of them."""
    supply = len(competing)
    ours = [(price, _OURS) for price, quantity in strategy.bids for _ in range(min(quantity, supply))]
    accepted = sorted(competing + ours, reverse=True)[:supply]
    units = [precedence for _, precedence in accepted].count(_OURS)
    return Outcome(units, accepted[-1][0], sum(marginal[:units], Fraction(0)))


def clear_literally(values: Valuation, auction: Round, strategy: Strategy, rules: Rules) -> Outcome:
    """The same answer as `clear`, by sorting every single bid."""
    return clear_units(values.expand(), unit_bids(auction, rules), strategy)


def safe_prices(values: Valuation, rules: Rules) -> dict[int, Fraction]:
    """For each demand, the highest price that a bidder who wins it all and pays its own bid can bear."""
    prices = {}
    total = Fraction(0)
    marginal = values.expand()
    marginal += [Fraction(0)] * (-len(marginal) % rules.lot)  # the rest of the last lot is worth nothing
    for demand, value in enumerate(marginal, 1):
        total += value
        if demand % rules.lot == 0:
            spend = min(total / (1 + rules.roi), rules.budget or total)
            prices[demand] = spend / demand - (spend / demand % rules.tick if rules.tick else 0)
    return prices
