"""Seeded synthetic instances for the probes. They share no code with the cases of `verify`."""

import datetime as dt
from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import TypeAlias

from uniform_price import History, Round, Rules, Strategy, Valuation

Problem: TypeAlias = tuple[Valuation, History, int]


def problems(seed: int, number: int, units: int, rounds: int, scale: Fraction | int = 1) -> Iterator[Problem]:
    """Every kind of rule, with many ties. Every other history holds its bids in arrays."""
    rng = Random(seed)
    for index in range(number):
        drawn = (rng.randint(units, 6 * units) for _ in range(rng.randint((units + 1) // 2, units)))
        values = Valuation([Fraction(value, 2) * scale for value in sorted(drawn, reverse=True)])
        rules = Rules() if index % 3 == 0 else _rules(rng, values, scale)
        auctions = [_auction(rng, values, scale) for _ in range(rng.randint((rounds + 1) // 2, rounds))]
        history = History(auctions, rules=rules, origin="synthetic")
        yield values, _in_arrays(history) if index % 2 and scale == 1 else history, rng.randint(1, 3)


def _rules(rng: Random, values: Valuation, scale: Fraction | int) -> Rules:
    return Rules(
        roi=rng.choice((0, "1/10", "1/2")),
        tick=rng.choice((None, None, scale * Fraction(1, 4), scale * Fraction(3, 2))),
        lot=min(rng.choice((1, 1, 2, 3)), values.units),
        budget=rng.choice((None, None, values.total(values.units) * Fraction(3, 5))),
        ties=rng.choice(("win", "lose", "index")),
        bidder=2,
    )


def _auction(rng: Random, values: Valuation, scale: Fraction | int) -> Round:
    def price() -> Fraction:
        near = values.average(rng.randint(1, values.units)) * rng.choice((1, 1, 1, Fraction(2, 3), 0, 2))
        return (round(4 * near / scale) + rng.choice((0, 0, 1))) * Fraction(scale, 4)

    steps = rng.randint(1, max(values.units // 2, 3))
    bids = [(price(), rng.randint(1, 3), rng.randint(0, 4)) for _ in range(steps)]
    return Round(bids, max(sum(bid[1] for bid in bids) + rng.randint(-2, 1), 1), rng.choice((1, 1, 2, 3)))


def _in_arrays(history: History) -> History:
    rounds = history.rounds
    rows = [row for auction in rounds for row in auction.rows()]
    return History.from_arrays(
        [int(4 * price) for auction in rounds for price, _ in auction.bids],
        [row["quantity"] for row in rows],
        [len(auction.bids) for auction in rounds],
        [auction.supply for auction in rounds],
        4,
        [row.get("bidder", 0) for row in rows],
        [auction.repeat for auction in rounds],
        rules=history.rules,
    )


def some_bid(rng: Random, values: Valuation, rules: Rules) -> Strategy:
    """Up to three pairs near the average values, in whole lots and ticks."""
    allowed, step = rules.demands(values.units), rules.tick or Fraction(1, 4)
    demands = sorted(rng.sample(allowed, rng.randint(1, min(len(allowed), 3))))
    prices = ((values.average(demand) // step + rng.randint(0, 2) or 1) * step for demand in demands)
    return Strategy.from_demands(zip(sorted(prices, reverse=True), demands, strict=True))


def dated_market(seed: int, length: int) -> tuple[History, dict[dt.date, Fraction]]:
    """Auctions with a wandering price, a cycle and one long pause, and a reference price for each day."""
    rng, level, day = Random(seed), 60.0, dt.date(2024, 1, 1)
    rounds, reference = [], {}
    for position in range(length):
        for _ in range(20 if position == length // 2 else 1):
            level = min(max(level + rng.gauss(0, 2), 40), 90)
            reference[day] = Fraction(round(level))
            day += dt.timedelta(days=1)
        price = round(level + 4 * (position % 4) + rng.gauss(0, 1))
        rounds.append(Round([(price + 9, 20), (price + 3, 15), (price, 25)], 50, label=str(day)))
    return History(rounds, origin="synthetic"), reference
