"""Where cases come from: a grid, random draws, the hard instances, or the user's own data."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations_with_replacement
from random import Random

from bounds import hard_instance
from safebid.claims.harness.case import Case
from uniform_price import History, Round, Rules, Strategy, Valuation


def _falling(levels: range | tuple[int, ...], length: int) -> Iterator[tuple[int, ...]]:
    return combinations_with_replacement(sorted(levels, reverse=True), length)


def grid_valuations(units: int) -> list[Valuation]:
    """Every curve of up to `units` values from {1, 3}. Their averages meet and miss the grid's prices."""
    return [Valuation(values) for length in range(1, units + 1) for values in _falling((1, 3), length)]


def grid_auctions(units: int) -> list[Case]:
    """Each grid valuation against every auction of up to `units` units with bids from 0 to 4."""
    rounds = [Round(bids, supply) for supply in range(1, units + 1) for bids in _falling(range(5), supply)]
    history = History(rounds, origin="synthetic")
    return [Case(values, history, values.units) for values in grid_valuations(units)]


def grid_histories(units: int, length: int) -> list[Case]:
    """Each grid valuation against every set of up to `length` auctions of its size with bids from 1 to 4."""
    histories = {
        supply: [
            History(chosen, origin="synthetic")
            for size in range(1, length + 1)
            for chosen in combinations_with_replacement(rounds, size)
        ]
        for supply in range(1, units + 1)
        for rounds in [[Round(bids, supply) for bids in _falling(range(1, 5), supply)]]
    }
    valuations = grid_valuations(units)
    return [
        Case(values, history, values.units) for values in valuations for history in histories[values.units]
    ]


def random_case(rng: Random, units: int = 5, rounds: int = 4) -> Case:
    """A small instance in which competing bids often equal an average value, or just miss it."""
    values = Valuation(sorted((rng.randint(1, 12) for _ in range(rng.randint(1, units))), reverse=True))

    def price() -> Fraction:
        near = values.average(rng.randint(1, values.units)) + Fraction(rng.choice((-1, 0, 0, 1)), 10)
        return rng.choice((near, near, near, Fraction(rng.randint(0, 13)), Fraction(20)))

    def auction() -> Round:
        bids = [(price(), rng.randint(1, 3), rng.choice((0, 2))) for _ in range(rng.randint(1, 4))]
        return Round(bids, rng.randint(1, values.units + 2), rng.choice((1, 1, 2, 5)))

    history = History([auction() for _ in range(rng.randint(1, rounds))], origin="synthetic")
    return Case(values, history, rng.randint(1, 4))


def random_rules(rng: Random, units: int) -> Rules:
    return Rules(
        roi=rng.choice((0, "1/4")),
        tick=rng.choice((None, "1/2")),
        lot=rng.choice((1, 1, min(2, units))),
        budget=rng.choice((None, None, 9, 20)),
        ties=rng.choice(("win", "lose", "index")),
        bidder=1,
    )


def hard_cases() -> list[Case]:
    """The paper's constructions, from 4 units to 10^68."""
    built = [
        hard_instance("safety", 1, delta="1/2"),
        hard_instance("pairs", 1, 2, delta="1/4"),
        hard_instance("safety", 2, delta="1/2"),
        hard_instance("pairs", 2, 4, delta="1/10"),
        hard_instance("both", 2, 3, delta="1/10"),
        hard_instance("both", 4, 10, delta="1/100"),
    ]
    return [Case(hard.values, hard.history, hard.rival_pairs) for hard in built]


def in_blocks(case: Case) -> Case:
    """The same case in the largest unit that loses nothing, without the rivals who win whatever we bid."""
    rules, rounds = case.rules, case.history.rounds
    sizes = [size for auction in rounds for size in (auction.supply, *auction.quantities)]
    block = math.gcd(rules.lot, *sizes, *(units for _, units in case.values.steps))
    values = Valuation([(value, units // block) for value, units in case.values.steps])

    def reduced(auction: Round) -> Round:
        certain = max(auction.supply // block - values.units - 1, 0)
        spans = zip(auction.above, auction.above[1:], strict=False)
        left = [max(end // block - max(start // block, certain), 0) for start, end in spans]
        supply = auction.supply // block - certain
        return Round.scaled(
            auction.numerators,
            auction.denominator,
            left,
            supply,
            auction.repeat,
            auction.label,
            auction.bidders,
        )

    rules = rules.replace(lot=rules.lot // block, budget=rules.budget and rules.budget / block)
    return Case(values, History(map(reduced, rounds), rules=rules, origin=case.history.origin), case.pairs)


def bids_to_try(case: Case, rng: Random, most: int) -> list[Strategy]:
    """Every bid at the case's average values and competing prices, or a sample if there are over `most`."""
    units = case.values.units
    rivals = {price for auction in case.history.rounds for price, _ in auction.bids if price}
    prices = sorted(rivals | {case.values.average(demand) for demand in range(1, units + 1)}, reverse=True)
    if math.comb(len(prices) + units, units) <= most:
        return [
            Strategy(bid)
            for size in range(1, units + 1)
            for bid in combinations_with_replacement(prices, size)
        ]
    sample = []
    for _ in range(4):
        demands = sorted(rng.sample(range(1, units + 1), rng.randint(1, min(units, 4))))
        drawn = sorted(rng.choices(prices, k=len(demands)), reverse=True)
        safe = [case.values.average(demand) for demand in demands]
        for chosen in (drawn, safe, list(map(min, drawn, safe))):
            sample.append(Strategy.from_demands(zip(chosen, demands, strict=True)))
    return sample
