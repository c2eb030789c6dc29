"""The best values in hindsight, as terms over an unknown valuation and unknown rounds.

A best bid may be taken to bid each pair's highest allowed price, and its value is a sum over its pairs. Those
facts are the theorems `undominated`, `monotone`, `feasible-dag` and `decomposition`, which use none of this.
"""

from collections.abc import Callable, Sequence
from functools import cache

from safebid.proofs.auction import Auction, Buyer, Rival
from safebid.proofs.terms import Real, Truth, all_of, any_of, choose, implies, maximum, negated, total


class Optimum:
    """The best value with at most m pairs.

    `can_beat(Q, rival)` says whether a pair for Q units may outbid a rival.
    """

    def __init__(
        self, buyer: Buyer, auctions: Sequence[Auction], can_beat: Callable[[int, Rival], Truth]
    ) -> None:
        self._units = buyer.units
        # [Q][k]: what unit k + 1 wins over all rounds in a pair that brings the demand to Q.
        self._gains = [
            [
                total(choose(can_beat(demand, auction[unit]), buyer.values[unit]) for auction in auctions)
                for unit in range(demand)
            ]
            for demand in range(buyer.units + 1)
        ]
        self._ending_at = cache(self._best_ending_at)
        self._with_pairs = cache(self._best)

    def __call__(self, pairs: int) -> Real:
        return self._with_pairs(min(pairs, self._units)) if pairs else 0

    def _best(self, pairs: int) -> Real:
        return maximum(self._ending_at(pairs, demand) for demand in range(1, self._units + 1))

    def _best_ending_at(self, pairs: int, demand: int) -> Real:
        alone = total(self._gains[demand])
        after_others = (
            self._ending_at(pairs - 1, before) + total(self._gains[demand][before:])
            for before in (range(1, demand) if pairs > 1 else ())
        )
        return maximum([alone, *after_others])


def safe_optimum(buyer: Buyer, auctions: Sequence[Auction]) -> Optimum:
    """A safe pair must be able to pay its own price for all that it asks for."""
    return Optimum(buyer, auctions, lambda demand, rival: _can_pay_to_beat(buyer, rival, demand))


def feasible_optimum(buyer: Buyer, auctions: Sequence[Auction]) -> Optimum:
    """A feasible pair must keep the rules in these rounds. It beats a rival at the lowest price that does."""

    def can_beat(demand: int, rival: Rival) -> Truth:
        return all_of(_keeps_rules(buyer, rival, demand, auction) for auction in auctions)

    return Optimum(buyer, auctions, can_beat)


def per_round_bound(buyer: Buyer, auctions: Sequence[Auction]) -> Real:
    """Appendix F.2: in each round, unit k counts if k units can be paid for at the price β_k."""
    return total(
        choose(buyer.can_pay(auction[unit].price, unit + 1), value)
        for auction in auctions
        for unit, value in enumerate(buyer.values)
    )


def _can_pay_to_beat(buyer: Buyer, rival: Rival, units: int) -> Truth:
    """Whether these units can be paid for at a rival's price or, if it wins ties, just above it."""
    with_room = buyer.can_pay(rival.price, units, with_room=True)
    return all_of([buyer.can_pay(rival.price, units), implies(rival.wins_tie, with_room)])


def _keeps_rules(buyer: Buyer, target: Rival, demand: int, auction: Auction) -> Truth:
    """Whether the lowest bid for `demand` units that beats `target` keeps the rules in a round."""

    def also_beaten(rival: Rival) -> Truth:
        no_harder = any_of([target.wins_tie, negated(rival.wins_tie), rival.price <= 0])
        return any_of([rival.price < target.price, all_of([rival.price <= target.price, no_harder])])

    won = [*map(also_beaten, auction[:demand]), False]
    return all_of(
        implies(
            all_of([won[units - 1], negated(won[units])]),
            any_of([_can_pay_to_beat(buyer, target, units), buyer.can_pay(auction[units].price, units)]),
        )
        for units in range(1, demand + 1)
    )
