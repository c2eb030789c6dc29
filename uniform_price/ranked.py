"""A whole history as flat arrays, with prices replaced by their ranks."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from uniform_price.exact import approximate
from uniform_price.round import Round
from uniform_price.rules import Rules

Array: TypeAlias = NDArray[Any]

INT64_SAFE = 2**61


def integers(numbers: Sequence[int]) -> Array:
    """Non-negative integers as int64 where they fit, and as Python objects where they do not."""
    return np.array(numbers, dtype=np.int64 if max(numbers, default=0) < INT64_SAFE else object)


@dataclass(frozen=True, eq=False)
class Book:
    """One entry per step of competing bids that is in the money, round by round and highest first.

    A bid that beats an entry can win up to `room` units; one that beats only the next can win `below`.
    Unsold supply is an entry at price 0.

    Who beats whom is decided by *levels*: twice the rank of a price, plus one for "just above it". A
    competing bid that wins ties stands just above its price, and a bid beats every level up to its own.
    """

    scaled_prices: Sequence[int | Fraction]
    scale: int
    rank: Array
    room: Array
    below: Array
    bidder: Array
    round: Array
    repeats: Array

    @classmethod
    def of(cls, rounds: Sequence[Round]) -> "Book":
        # A round's last step is the one that holds its K-th bid, or else the unsold supply.
        steps = [auction.step_at(auction.supply) + 1 for auction in rounds]
        kept, sizes = list(zip(rounds, steps, strict=True)), np.array(steps, dtype=np.intp)
        prices = [(*auction.numerators[:size], 0)[:size] for auction, size in kept]
        distinct, scale, rank = _ranked(prices, [auction.denominator for auction in rounds], sizes)
        supplies = integers([auction.supply for auction in rounds])
        ahead = np.fromiter(chain(*(auction.above[:size] for auction, size in kept)), supplies.dtype)
        room = np.repeat(supplies, sizes) - ahead
        bidders = np.full(len(room), -1)
        if any(auction.bidders for auction in rounds):
            named = (((auction.bidders or ()) + (-1,) * size)[:size] for auction, size in kept)
            bidders = integers(list(chain(*named)))
        below = np.roll(room, -1)
        below[np.cumsum(sizes) - 1] = 0
        owner = np.repeat(np.arange(len(rounds)), sizes)
        repeats = integers([auction.repeat for auction in rounds])
        return cls(distinct, scale, rank, room, below, bidders, owner, repeats)

    def price(self, rank: int) -> Fraction:
        """The competing price of a rank. Rank 0 is the price 0."""
        return Fraction(self.scaled_prices[rank], self.scale)

    def levels(self, rules: Rules) -> Array:
        """The level that a bid must reach to beat each entry."""
        ahead: Array | bool = rules.ties == "lose"
        if rules.ties == "index":
            ahead = (self.bidder >= 0) & (self.bidder < rules.bidder)
        # Only a positive price is a bid at all, so the price 0 always has to be exceeded.
        return np.asarray(np.maximum(2 * self.rank + ahead, 1))

    def level(self, price: Fraction) -> int:
        """The level of one of our own prices."""
        scaled: int | Fraction = price
        excess = 0
        if isinstance(self.scaled_prices[0], int):
            scaled, excess = divmod(price.numerator * self.scale, price.denominator)
        rank = bisect_right(self.scaled_prices, scaled) - 1
        return 2 * rank + (excess > 0 or self.scaled_prices[rank] != scaled)


def _ranked(
    prices: Sequence[Sequence[int]], denominators: list[int], sizes: Array
) -> tuple[Sequence[int | Fraction], int, Array]:
    """The distinct prices in rising order from 0, their scale, and the rank of each price given."""
    scale = 1
    for denominator in set(denominators):
        scale = min(math.lcm(scale, denominator), INT64_SAFE)
        if scale == INT64_SAFE:
            break
    factors = [scale // denominator for denominator in denominators]
    tops = (each[0] * factor for each, factor in zip(prices, factors, strict=True))
    if max(scale, *tops, 0) < INT64_SAFE:
        flat = np.fromiter(chain(*prices), np.int64) * np.repeat(np.array(factors, np.int64), sizes)
        distinct, rank = np.unique(np.append(flat, 0), return_inverse=True)
        return distinct.tolist(), scale, rank[:-1]
    keys = [(top, bottom) for each, bottom in zip(prices, denominators, strict=True) for top in each]
    exact = {key: Fraction(*key) for key in set(keys)}
    # Rounding keeps order, so the slow exact comparison only has to settle equal floats.
    rising = sorted({Fraction(0), *exact.values()}, key=lambda price: (approximate(price), price))
    rank_of = {price: rank for rank, price in enumerate(rising)}
    ranks = {key: rank_of[price] for key, price in exact.items()}
    return rising, 1, np.array([ranks[key] for key in keys], dtype=np.int64)
