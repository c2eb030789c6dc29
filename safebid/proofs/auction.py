"""The auction over unknowns, written from its rules.

A round is its M + 1 lowest winning competing bids β_1 ≤ … ≤ β_(M+1), since no other can meet a bid for M
units. A smaller supply is a very high bid, a missing bid is 0, and a unit that is not valued is worth 0. A
bid is a price for each of the M units, with 0 where it asks for none. So a size includes the smaller ones.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from safebid.proofs.terms import (
    Real,
    Truth,
    all_of,
    any_of,
    choose,
    equal,
    implies,
    lesser,
    negated,
    times,
    total,
)
from uniform_price import Rules


class Rival(NamedTuple):
    """One competing bid, and whether it is served before an equal bid of ours."""

    price: Real
    wins_tie: Truth = False


Bid: TypeAlias = Sequence[Real]
Auction: TypeAlias = Sequence[Rival]


def beats(price: Real, rival: Rival) -> Truth:
    """Whether our bid at this price is served before a competing one. A price of 0 is no bid."""
    return any_of([price > rival.price, all_of([price >= rival.price, price > 0, negated(rival.wins_tie)])])


def pair_ends(bid: Bid) -> list[Truth]:
    """For each unit, whether it is the last of a pair."""
    return [price > following for price, following in pairwise([*bid, 0])]


def single_pair(price: Real, demand: int, units: int) -> Bid:
    """The bid of one price for the first `demand` units."""
    return [price if unit < demand else 0 for unit in range(units)]


def at_most_pairs(bid: Bid, pairs: int) -> Truth:
    """Counted in truth values, which a solver handles far better than a sum."""
    more_than: list[Truth] = [False] * (pairs + 1)
    for ends in pair_ends(bid):
        one_fewer = [True, *more_than]
        more_than = [
            any_of([was, all_of([ends, fewer])]) for was, fewer in zip(more_than, one_fewer, strict=False)
        ]
    return negated(more_than[pairs])


def in_order(auction: Auction) -> Iterator[Truth]:
    """What makes a list of rivals a round: they rise, and of equal ones those that win ties are higher."""
    yield auction[0].price >= 0
    for lower, higher in pairwise(auction):
        yield lower.price <= higher.price
        if not (isinstance(lower.wins_tie, bool) and lower.wins_tie is higher.wins_tie):
            yield implies(all_of([lower.wins_tie, equal(lower.price, higher.price)]), higher.wins_tie)


class Buyer:
    """Marginal values, and the rules that the buyer must keep. The budget may be an unknown."""

    def __init__(self, values: Sequence[Real], rules: Rules, budget: Real | None) -> None:
        self.values, self.rules, self.budget = values, rules, budget
        self.units = len(values)
        self.totals: list[Real] = [0, *accumulate(values, lambda before, value: total([before, value]))]

    def can_pay(self, price: Real, units: int, *, with_room: bool = False) -> Truth:
        """Whether winning these units at this price keeps the rules, or even a slightly higher one would."""
        payment = times(units, price)
        slacks = [self.totals[units] - times(1 + self.rules.roi, payment)]
        if self.budget is not None:
            slacks.append(self.budget - payment)
        return all_of(slack > 0 if with_room else slack >= 0 for slack in slacks)

    def safe_price(self, units: int, shift: Real = 0) -> Real:
        """The highest price that `can_pay` allows: w_Q, under the paper's rules."""
        average = times(Fraction(1, units), self.totals[units]) + shift
        price = times(1 / (1 + self.rules.roi), average)
        return price if self.budget is None else lesser(price, times(Fraction(1, units), self.budget))


class Result:
    """One bid in one round. Unit k is won if b_k beats β_k, and x units cost x · min(b_x, β_(x+1))."""

    def __init__(self, buyer: Buyer, bid: Bid, auction: Auction) -> None:
        self._buyer, self._bid, self._auction = buyer, bid, auction

    @cached_property
    def won(self) -> list[Truth]:
        """For each unit, whether it is won."""
        return [beats(price, rival) for price, rival in zip(self._bid, self._auction, strict=False)]

    def wins_exactly(self, units: int) -> Truth:
        won = [True, *self.won, False]
        return all_of([won[units], negated(won[units + 1])])

    @cached_property
    def value(self) -> Real:
        return total(map(choose, self.won, self._buyer.values))

    def price(self, units: int) -> Real:
        """The clearing price, if it wins exactly these units."""
        return lesser(self._bid[units - 1], self._auction[units].price)

    @cached_property
    def payment(self) -> Real:
        every = range(1, self._buyer.units + 1)
        return total(choose(self.wins_exactly(units), times(units, self.price(units))) for units in every)

    @property
    def surplus(self) -> Real:
        return self.value - times(1 + self._buyer.rules.roi, self.payment)

    @cached_property
    def keeps_rules(self) -> Truth:
        """Whether the RoI and the budget hold. The price is the lesser of two, so either may fit."""
        return all_of(
            implies(
                self.wins_exactly(units),
                any_of(self._buyer.can_pay(price, units) for price in (own, self._auction[units].price)),
            )
            for units, own in enumerate(self._bid, 1)
        )
