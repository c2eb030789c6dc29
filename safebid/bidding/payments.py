"""What a bid pays, as far as the bidder can tell from the bid and the published result."""

from fractions import Fraction

from uniform_price import Rules, Strategy
from uniform_price.formats import Allocation


def payment_for(strategy: Strategy, units: int, price: Fraction, rules: Rules) -> Fraction:
    """What it paid for some units at a published price.

    >>> payment_for(Strategy("6x1,4x2"), 2, Fraction(3), Rules(pricing="pay-as-bid"))
    Fraction(10, 1)
    """
    if rules.format.uniform:
        return units * price
    return rules.format.payment(Allocation(strategy, units, units, lambda _: price))


def most_used(strategy: Strategy, rules: Rules) -> tuple[int, Fraction]:
    """The most units that a bid can win, and the most that it can pay."""
    payments = (payment_for(strategy, demand, price, rules) for price, demand in strategy.by_demand())
    return max(strategy.demands, default=0), max(payments, default=Fraction(0))
