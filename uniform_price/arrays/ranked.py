"""The winning bids of a whole history as flat arrays, with prices replaced by their ranks."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np

from uniform_price.arrays.columns import Columns
from uniform_price.arrays.prices import INT64_SAFE, Array, PriceList, integers
from uniform_price.round import Round
from uniform_price.rules import Rules

# In place of a bidder's index: a bid whose bidder is not known, and one that stands for the reserve price.
_UNNAMED, _RESERVE = -1, -2


@dataclass(frozen=True, eq=False)
class RankedBids:
    """One entry for each step among a round's top K competing bids, round by round and highest first.

    These are the paper's β. A bid that beats an entry can win up to `units_left` units, and one that beats
    only the next entry up to `units_left_after`. Unsold supply is an entry at the price 0.

    Who beats whom is decided by *priority*: twice the rank of a price, plus one for "just above it". A
    competing bid that wins ties stands just above its price, and our bid beats every priority up to its own.
    """

    prices: PriceList
    ranks: Array
    units_left: Array
    bidders: Array
    starts: Array
    repeats: Array

    @classmethod
    def of_rounds(cls, rounds: Sequence[Round]) -> "RankedBids":
        # A round's last entry is the step that holds its K-th bid, or else the unsold supply.
        steps = [auction.step_at(auction.supply) + 1 for auction in rounds]
        kept, sizes = list(zip(rounds, steps, strict=True)), np.array(steps, dtype=np.intp)
        numerators = [_padded(auction.numerators, size, 0) for auction, size in kept]
        prices, ranks = _ranked(numerators, [auction.denominator for auction in rounds], sizes)
        supplies = integers([auction.supply for auction in rounds])
        ahead = np.fromiter(chain(*(auction.quantity_ahead[:size] for auction, size in kept)), supplies.dtype)
        bidders = np.full(len(ranks), _UNNAMED)
        if any(auction.bidders for auction in rounds):
            named = (_padded(auction.bidders or (), size, _UNNAMED) for auction, size in kept)
            bidders = integers(list(chain(*named)))
        starts = np.append(0, np.cumsum(sizes))
        repeats = integers([auction.repeat for auction in rounds])
        return cls(prices, ranks, np.repeat(supplies, sizes) - ahead, bidders, starts, repeats)

    @classmethod
    def of_columns(cls, columns: Columns) -> "RankedBids":
        sold = np.append(0, np.cumsum(columns.quantities))
        sold_out_at = sold[columns.starts[:-1]] + columns.supplies
        # As above, a round's last entry holds its K-th bid. If it has too few, that is one past its own.
        ends = np.minimum(np.searchsorted(sold, sold_out_at), columns.starts[1:] + 1)
        sizes = ends - columns.starts[:-1]
        starts = np.append(0, np.cumsum(sizes))
        entries = np.arange(starts[-1]) + np.repeat(columns.starts[:-1] - starts[:-1], sizes)
        units_left = np.repeat(sold_out_at, sizes) - sold[entries]
        entries[starts[1:][ends > columns.starts[1:]] - 1] = len(columns.ranks)
        prices, ranks = columns.prices.only(np.append(columns.ranks, 0)[entries])
        bidders = np.broadcast_to(_UNNAMED, len(entries))
        if columns.bidders is not None:
            bidders = np.append(columns.bidders, _UNNAMED)[entries]
        return cls(prices, ranks, units_left, bidders, starts, columns.repeats)

    def with_reserve(self, reserve: Fraction) -> "RankedBids":
        """The same rounds, in which the reserve price takes the place of every bid under it."""
        prices, new_ranks, reserve_rank = self.prices.including(reserve)
        ranks = new_ranks[self.ranks]
        bidders = np.where(ranks < reserve_rank, _RESERVE, self.bidders)
        return replace(self, prices=prices, ranks=np.maximum(ranks, reserve_rank), bidders=bidders)

    @cached_property
    def rounds(self) -> Array:
        """The position of each entry's round."""
        return np.repeat(np.arange(len(self.repeats)), np.diff(self.starts))

    @cached_property
    def units_left_after(self) -> Array:
        after: Array = np.roll(self.units_left, -1)
        after[self.starts[1:] - 1] = 0
        return after

    def wins_ties(self, rules: Rules) -> Array:
        """Whether each entry goes before an equal bid of ours."""
        if rules.ties == "index":
            return np.asarray((self.bidders >= 0) & (self.bidders < rules.bidder))
        if rules.ties == "lose":
            return np.asarray(self.bidders != _RESERVE)
        return np.zeros(len(self.ranks), dtype=bool)

    def priorities(self, rules: Rules) -> Array:
        """The priority that our bid must reach to beat each entry."""
        # Only a positive price is a bid at all, so the price 0 always has to be exceeded.
        return np.asarray(np.maximum(2 * self.ranks + self.wins_ties(rules), 1))

    def priority(self, price: Fraction) -> int:
        """The priority of one of our own prices."""
        rank, equal = self.prices.locate(price)
        return 2 * rank if equal else 2 * rank + 1

    def _first_without(self, leading: Array) -> Array:
        """In each round, the first entry without a property that only its leading entries have."""
        return np.asarray(self.starts[:-1] + np.add.reduceat(leading, self.starts[:-1], dtype=np.intp))

    def units_left_for(self, price: Fraction, rules: Rules) -> Array:
        """In each round, the most that our bid at this price can win."""
        beaten = self._first_without(self.priorities(rules) > self.priority(price))
        return np.where(beaten < self.starts[1:], self.units_left[np.minimum(beaten, self.starts[1:] - 1)], 0)

    def entry_of(self, position: int, unit: int) -> int:
        """The entry of β_unit in one round."""
        start, end = self.starts[position : position + 2].tolist()
        return bisect_left(range(end), True, start, key=lambda entry: self.units_left_after[entry] < unit)

    def next_to_beat(self, units: Array) -> Array:
        """In each round, the entry of β_(x+1) for x = `units`, or −1 where x is the whole supply."""
        entries = self._first_without(self.units_left_after > np.repeat(units, np.diff(self.starts)))
        return np.where(units < self.units_left[self.starts[:-1]], entries, -1)


def _padded(numbers: tuple[int, ...], size: int, filler: int) -> tuple[int, ...]:
    """The first `size` numbers, filled up if there are fewer."""
    return numbers[:size] + (filler,) * (size - len(numbers))


def _ranked(
    numerators: Sequence[Sequence[int]], denominators: list[int], sizes: Array
) -> tuple[PriceList, Array]:
    """The prices of all rounds, as int64 over one denominator where that fits, and as fractions if not."""
    common = 1
    for denominator in set(denominators):
        common = min(math.lcm(common, denominator), INT64_SAFE)
        if common == INT64_SAFE:
            break
    factors = [common // denominator for denominator in denominators]
    highest = (own[0] * factor for own, factor in zip(numerators, factors, strict=True))
    if max(common, *highest, 0) < INT64_SAFE:
        flat = np.fromiter(chain(*numerators), np.int64) * np.repeat(np.array(factors, np.int64), sizes)
        return PriceList.of(flat, common)
    ratios = [(top, bottom) for own, bottom in zip(numerators, denominators, strict=True) for top in own]
    place = {ratio: index for index, ratio in enumerate(dict.fromkeys(ratios))}
    prices, ranks = PriceList.of_fractions([Fraction(*ratio) for ratio in place])
    return prices, ranks[[place[ratio] for ratio in ratios]]
