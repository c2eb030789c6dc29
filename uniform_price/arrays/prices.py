"""The distinct prices of a history in rising order, so that bids can be compared by rank."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from uniform_price.exact import approximate

Array: TypeAlias = NDArray[Any]

# Two integers under this size can be added or subtracted in int64, with room to spare.
INT64_SAFE = 2**61


def integers(numbers: Sequence[int]) -> Array:
    """Integers as int64 where they fit, and as Python objects where they do not."""
    return np.array(numbers, dtype=np.int64 if max(numbers, default=0) < INT64_SAFE else object)


@dataclass(frozen=True, eq=False)
class PriceList:
    """Distinct prices in rising order. A price's *rank* is its place here, and rank 0 is the price 0.

    `stored` holds integers over `denominator`, or floats, or fractions. A float means the decimal that it
    prints as. Floats are in the order of those decimals, so one is converted only when it is looked up.

    >>> prices, ranks = PriceList.of(np.array([0.3, 0.1, 0.3]))
    >>> ranks.tolist(), prices[1], prices.locate(Fraction(1, 5))
    ([2, 1, 2], Fraction(1, 10), (1, False))
    """

    stored: Array
    denominator: int = 1

    @classmethod
    def of(cls, prices: Array, denominator: int = 1) -> "tuple[PriceList, Array]":
        """The list for an array of prices of 0 or more, and the rank of each of them."""
        if prices.dtype == object:
            return cls.of_fractions([Fraction(price, denominator) for price in prices.tolist()])
        highest = prices.max(initial=0)
        if prices.dtype.kind == "i" and highest < 4 * len(prices):
            # Ticking the prices off is quicker than a sort.
            present = np.zeros(highest + 1, dtype=bool)
            present[0] = present[prices] = True
            return cls(np.flatnonzero(present), denominator), (np.cumsum(present) - 1)[prices]
        distinct, ranks = np.unique(np.append(prices, 0), return_inverse=True)
        return cls(distinct, denominator), ranks[:-1]

    @classmethod
    def of_fractions(cls, prices: Sequence[Fraction]) -> "tuple[PriceList, Array]":
        """The same for prices of any size."""
        # Rounding keeps order, so the slow exact comparison only has to settle equal floats.
        rising = sorted({Fraction(0), *prices}, key=lambda price: (approximate(price), price))
        rank_of = {price: rank for rank, price in enumerate(rising)}
        return cls(np.array(rising, dtype=object)), np.array([rank_of[p] for p in prices], dtype=np.int64)

    @classmethod
    def merged(cls, lists: "Sequence[PriceList]") -> "tuple[PriceList, list[Array]]":
        """One list with the prices of several, and for each of those the new rank of its old ranks."""
        kinds = {each.stored.dtype.kind for each in lists}
        common = math.lcm(*(each.denominator for each in lists))
        if kinds == {"f"}:
            union, ranks = cls.of(np.concatenate([each.stored for each in lists]))
        elif kinds == {"i"} and all(common * (each[-1] + 1) < INT64_SAFE for each in lists):
            scaled = [each.stored * (common // each.denominator) for each in lists]
            union, ranks = cls.of(np.concatenate(scaled), common)
        else:
            union, ranks = cls.of_fractions([each[rank] for each in lists for rank in range(len(each))])
        return union, np.split(ranks, np.cumsum([len(each) for each in lists[:-1]], dtype=np.intp))

    def including(self, price: Fraction) -> "tuple[PriceList, Array, int]":
        """The list with one more price, the new rank of each old rank, and the rank of that price."""
        if self.stored.dtype.kind == "f" and Fraction(repr(float(min(price, Fraction(10**300))))) == price:
            added, _ = PriceList.of(np.array([float(price)]))
        elif max(price.as_integer_ratio()) < INT64_SAFE:
            added, _ = PriceList.of(np.array([price.numerator]), price.denominator)
        else:
            added, _ = PriceList.of_fractions([price])
        union, (own_ranks, added_ranks) = PriceList.merged([self, added])
        return union, own_ranks, int(added_ranks[-1])

    def only(self, ranks: Array) -> "tuple[PriceList, Array]":
        """The list without the prices that none of these ranks has, and the ranks in that list."""
        present = np.zeros(len(self), dtype=bool)
        present[0] = present[ranks] = True
        return PriceList(self.stored[present], self.denominator), (np.cumsum(present) - 1)[ranks]

    def __len__(self) -> int:
        return len(self.stored)

    def __getitem__(self, rank: int) -> Fraction:
        return Fraction(*self.ratio(rank))

    def ratio(self, rank: int) -> tuple[int, int]:
        """The price of a rank as a numerator and a denominator, not reduced."""
        price = self.stored.item(rank)
        if isinstance(price, int):
            return price, self.denominator
        exact: Decimal | Fraction = Decimal(repr(price)) if isinstance(price, float) else price
        return exact.as_integer_ratio()

    def scaled(self, ranks: Array) -> tuple[list[int], int]:
        """The prices of some ranks as integers over one denominator."""
        if self.stored.dtype.kind == "i":
            return self.stored[ranks].tolist(), self.denominator
        ratios = [self.ratio(rank) for rank in ranks.tolist()]
        common = math.lcm(*(denominator for _, denominator in ratios))
        return [numerator * (common // denominator) for numerator, denominator in ratios], common

    def locate(self, price: Fraction) -> tuple[int, bool]:
        """The rank of the highest listed price that is at most this one, and whether the two are equal."""
        key: int | float | Fraction = price
        kind = self.stored.dtype.kind
        if kind == "i":
            key = min(-(-price.numerator * self.denominator // price.denominator), INT64_SAFE)  # rounded up
        elif kind == "f":
            key = approximate(price)
        # Every rank before this one is below the price, and every later one is above it.
        rank = int(self.stored.searchsorted(key))  # type: ignore[arg-type, call-overload, unused-ignore]
        if rank == len(self.stored) or self.stored.item(rank) != key:
            return rank - 1, False
        numerator, denominator = self.ratio(rank)
        excess = price.numerator * denominator - numerator * price.denominator
        return (rank - 1, False) if excess < 0 else (rank, excess == 0)
