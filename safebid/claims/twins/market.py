"""A small market of safe buyers, with every single bid listed and sorted."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, combinations_with_replacement, product
from typing import TypeAlias

from safebid.claims.harness.case import Case
from safebid.claims.twins.auction import totals
from uniform_price import History, Round, Rules, Strategy, Valuation, literal

#: For each unit asked for, the place of its price in `ListedMarket.prices`.
UnitBids: TypeAlias = tuple[int, ...]
Profile: TypeAlias = tuple[UnitBids, ...]


class ListedMarket:
    """Buyers bid any safe prices among those that are some buyer's safe price. Ties go to the first."""

    def __init__(self, valuations: Sequence[Valuation], supply: int, rules: Sequence[Rules]) -> None:
        self.valuations, self.supply, self.rules, self.lot = valuations, supply, rules, rules[0].lot
        self.totals = [totals(values, self.lot) for values in valuations]
        self._caps = [literal.safe_prices(values, own) for values, own in zip(valuations, rules, strict=True)]
        self.prices = sorted({price for own in self._caps for price in own.values() if price})
        self.buyers = range(len(valuations))

    def __str__(self) -> str:
        return f"the market of {' and '.join(map(str, self.valuations))} with K = {self.supply}"

    def _queue(self, profile: Profile) -> list[tuple[int, int]]:
        """The accepted bids as (price, −buyer), in the order in which they are served."""
        bids = [(price, -buyer) for buyer, own in enumerate(profile) for price in own]
        return sorted(bids, reverse=True)[: self.supply]

    def units(self, profile: Profile) -> tuple[int, ...]:
        winners = [-buyer for _, buyer in self._queue(profile)]
        return tuple(map(winners.count, self.buyers))

    def values(self, units: Sequence[int]) -> tuple[Fraction, ...]:
        return tuple(total[won] for total, won in zip(self.totals, units, strict=True))

    def potential(self, profile: Profile) -> tuple[tuple[int, int], int]:
        """The K-th highest bid with its tie priority, and the number of bids ahead of it."""
        queue = self._queue(profile)
        last = queue[-1] if len(queue) == self.supply else (-1, 0)
        return last, sum(bid > last for bid in queue)

    @cached_property
    def shares(self) -> tuple[int, ...]:
        """x*: each buyer's part of the K highest safe prices."""
        by_lot = [[self.prices.index(price) for price in own.values() if price] for own in self._caps]
        return self.units(tuple(map(self._by_unit, by_lot)))

    def best_welfare(self) -> Fraction:
        splits = product(*(range(len(total)) for total in self.totals))
        return max(sum(self.values(units), Fraction(0)) for units in splits if sum(units) <= self.supply)

    def _by_unit(self, by_lot: Sequence[int]) -> UnitBids:
        return tuple(price for price in by_lot for _ in range(self.lot))

    def _is_safe(self, buyer: int, bid: UnitBids) -> bool:
        """Whether it can afford the most that any number of its units may cost."""
        prices, rules = [self.prices[place] for place in bid], self.rules[buyer]
        at_one_price = (units * price for units, price in enumerate(prices, 1))
        costs = accumulate(prices) if rules.pricing == "pay-as-bid" else at_one_price
        return all(
            (1 + rules.roi) * cost <= value and (rules.budget is None or cost <= rules.budget)
            for cost, value in zip(costs, self.totals[buyer][1:], strict=False)
        )

    @cached_property
    def bids(self) -> list[list[UnitBids]]:
        """Each buyer's safe bids, with any number of pairs."""
        return [list(self._safe_bids(buyer)) for buyer in self.buyers]

    def _safe_bids(self, buyer: int) -> Iterator[UnitBids]:
        falling = range(len(self.prices))[::-1]
        for lots in range(len(self._caps[buyer]) + 1):
            every = map(self._by_unit, combinations_with_replacement(falling, lots))
            yield from (bid for bid in every if self._is_safe(buyer, bid))

    @cached_property
    def outcomes(self) -> dict[Profile, tuple[int, ...]]:
        """The units won, in every profile of safe bids."""
        return {profile: self.units(profile) for profile in product(*self.bids)}

    def alternatives(self) -> Iterator[tuple[int, list[Profile]]]:
        """Each buyer, with each set of profiles that differ only in its bid."""
        for buyer in self.buyers:
            for others in product(*self.bids[:buyer], *self.bids[buyer + 1 :]):
                yield buyer, [(*others[:buyer], bid, *others[buyer:]) for bid in self.bids[buyer]]

    def useful_units(self, profile: Profile, buyer: int) -> int:
        """The units that a buyer wins and values. Its value rises exactly if they do."""
        return min(self.outcomes[profile][buyer], self.valuations[buyer].units)

    @cached_property
    def equilibria(self) -> set[Profile]:
        stable = set(self.outcomes)
        for buyer, profiles in self.alternatives():
            most = max(self.useful_units(profile, buyer) for profile in profiles)
            stable -= {profile for profile in profiles if self.useful_units(profile, buyer) < most}
        return stable

    def listed(self, strategies: Sequence[Strategy]) -> Profile:
        """The library's bids as they are held here. A price that is nobody's safe price is above them all."""
        place = {price: at for at, price in enumerate(self.prices)}
        return tuple(
            tuple(place.get(price, len(place)) for price, units in own.bids for _ in range(units))
            for own in strategies
        )

    def first_buyers_case(self) -> Case:
        """The auction that the first buyer faces if the others bid their safe price on each lot."""
        bids = [(price, self.lot) for own in self._caps[1:] for price in own.values() if price]
        history = History([Round(bids, self.supply)], rules=self.rules[0], origin="synthetic")
        return Case(self.valuations[0], history, 1)
