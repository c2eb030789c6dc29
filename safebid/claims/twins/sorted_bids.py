"""Bids in any built-in format, replayed and judged by sorting every unit bid, and the best of all of them."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

from safebid.claims.harness.case import Case
from uniform_price import Outcome, Round, Strategy, literal

_MOST_UNIT_BIDS = 60_000  # to sort for one list of all bids


class Replay(NamedTuple):
    """What a bid comes to over a history. `units` has one entry for each round."""

    units: tuple[int, ...]
    value: Fraction
    payment: Fraction
    utility: Fraction
    feasible: bool


class Sorting:
    """One case under its own rules. Nothing here asks the rules' format what a winner pays.

    >>> from uniform_price import History, Rules
    >>> twin = Sorting(Case([6, 2], History([[3, 1]], rules=Rules(pricing="pay-as-bid")), pairs=2))
    >>> bid = Strategy("6x1,3x1")
    >>> int(twin.replay(bid).payment), twin.is_safe(bid), int(twin.best("safe"))
    (9, False, 8)
    """

    def __init__(self, case: Case) -> None:
        self.case, self.rules = case, case.rules
        self._marginal = case.values.expand()
        self._competing = [literal.unit_bids(auction, self.rules, extra=1) for auction in case.history.rounds]
        self._replays: dict[Strategy, Replay] = {}

    def _keeps_rules(self, outcome: Outcome) -> bool:
        within_budget = self.rules.budget is None or outcome.payment <= self.rules.budget
        return within_budget and outcome.value >= (1 + self.rules.roi) * outcome.payment

    def replay(self, bid: Strategy) -> Replay:
        if bid not in self._replays:
            outcomes = [
                literal.clear_units(self._marginal, each, bid, self.rules, 1) for each in self._competing
            ]
            played = list(zip(self.case.history.repeats, outcomes, strict=True))
            value = sum((repeat * outcome.value for repeat, outcome in played), Fraction(0))
            payment = sum((repeat * outcome.payment for repeat, outcome in played), Fraction(0))
            utility = value - self.rules.cost_of_capital * payment
            units, feasible = tuple(each.units for each in outcomes), all(map(self._keeps_rules, outcomes))
            self._replays[bid] = Replay(units, value, payment, utility, feasible)
        return self._replays[bid]

    def survives(self, bid: Strategy, auction: Round) -> bool:
        """Whether the bid keeps its RoI and its budget in one auction."""
        return self._keeps_rules(literal.clear_literally(self.case.values, auction, bid, self.rules))

    def is_safe(self, bid: Strategy) -> bool:
        """Whether it survives the history, and rivals who tie with the first, middle or last unit of a pair.

        Those rivals lose the tie, which is the limit of bidding just under it.
        """
        if not self.replay(bid).feasible:
            return False
        winning_ties = self.rules.replace(ties="win")
        for price, (before, demand) in zip(bid.prices, pairwise((0, *bid.demands)), strict=True):
            for units in {before + 1, (before + demand + 1) // 2, demand}:
                auction = Round([(price, units + 1)], supply=units)
                if not self._keeps_rules(
                    literal.clear_literally(self.case.values, auction, bid, winning_ties)
                ):
                    return False
        return True

    @cached_property
    def all_bids(self) -> list[Strategy]:
        """Every bid at the lowest prices that beat a rival. Empty if there are too many, or no lowest."""
        rules, tick, units = self.rules, self.rules.tick, self.case.values.units
        if rules.ties != "win" and not tick:
            return []
        prices = {price for competing in self._competing for price, _ in competing[:-1]}
        if tick:
            just_above = {(price // tick + 1) * tick for price in prices if rules.ties != "win" or not price}
            prices = {math.ceil(price / tick) * tick for price in prices} | just_above
        elif 0 in prices:  # any price beats a bid that nobody made
            return []
        falling = sorted((price for price in prices if price), reverse=True)
        demands, sizes = range(rules.lot, units + rules.lot, rules.lot), range(1, self.case.pairs + 1)
        bids = sum(math.comb(len(demands), size) * math.comb(len(falling), size) for size in sizes)
        if bids * sum(map(len, self._competing)) > _MOST_UNIT_BIDS:
            return []
        return [
            Strategy.from_demands(zip(chosen, ends, strict=True))
            for size in sizes
            for chosen in combinations(falling, size)
            for ends in combinations(demands, size)
        ]

    def best(self, kind: str) -> Fraction:
        """The most utility of `all_bids` in the class `safe` or `feasible`."""
        feasible = [bid for bid in self.all_bids if self.replay(bid).feasible]
        feasible.sort(key=lambda bid: self.replay(bid).utility, reverse=True)
        admitted = (self.replay(bid).utility for bid in feasible if kind == "feasible" or self.is_safe(bid))
        return max(next(admitted, Fraction(0)), Fraction(0))
