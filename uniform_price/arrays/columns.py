"""The bids of many auctions as flat arrays, from which `Round` objects are made on demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from uniform_price.arrays.prices import INT64_SAFE, Array, PriceList, integers
from uniform_price.errors import InputError
from uniform_price.exact import count
from uniform_price.round import Round


@dataclass(frozen=True, eq=False)
class Columns:
    """One entry for each step of competing bids. Round t has the entries `starts[t]` to `starts[t + 1]`.

    Within a round they stand as in a `Round`: highest price first, then by bidder, with equal ones merged.
    """

    prices: PriceList
    ranks: Array
    quantities: Array
    bidders: Array | None
    starts: Array
    supplies: Array
    repeats: Array

    @classmethod
    def of(
        cls,
        prices: Any,
        quantities: Any,
        sizes: Any,
        supplies: Any,
        denominator: int = 1,
        bidders: Any = None,
        repeats: Any = None,
    ) -> "Columns":
        """Check, sort and merge the arrays that `History.from_arrays` describes."""
        sizes = _counts(sizes, "sizes", len(sizes), least=0).astype(np.intp)
        bids, rounds = int(sizes.sum()), len(sizes)
        quantities = _counts(quantities, "quantities", bids, least=0)
        bidders = None if bidders is None else _counts(bidders, "bidders", bids, least=0)
        listed, ranks = _ranked(_as_array(prices), count(denominator, "denominator"), bids)
        owners = np.repeat(np.arange(rounds), sizes)
        kept, quantities = _merged(_sort_keys(owners, ranks, len(listed), bidders), quantities)
        return cls(
            listed,
            ranks[kept],
            quantities,
            None if bidders is None else bidders[kept],
            np.searchsorted(owners[kept], np.arange(rounds + 1)),
            _counts(supplies, "supplies", rounds, least=1),
            _counts(1 if repeats is None else repeats, "repeats", rounds, least=1),
        )

    @classmethod
    def joined(cls, parts: "Sequence[Columns]") -> "Columns":
        """The rounds of several, one after another. All of them name their bidders, or none does."""
        prices, new_ranks = PriceList.merged([part.prices for part in parts])
        named = [part.bidders for part in parts if part.bidders is not None]
        sizes = np.concatenate([np.diff(part.starts) for part in parts])
        return cls(
            prices,
            np.concatenate([ranks[part.ranks] for part, ranks in zip(parts, new_ranks, strict=True)]),
            _summable(np.concatenate([part.quantities for part in parts])),
            np.concatenate(named) if named else None,
            np.append(0, np.cumsum(sizes)),
            np.concatenate([part.supplies for part in parts]),
            np.concatenate([part.repeats for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.supplies)

    def select(self, positions: Sequence[int]) -> "Columns":
        """The rounds at these positions, in that order."""
        chosen = np.array(positions, dtype=np.intp)
        sizes = np.diff(self.starts)[chosen]
        starts = np.append(0, np.cumsum(sizes))
        entries = np.arange(starts[-1]) + np.repeat(self.starts[chosen] - starts[:-1], sizes)
        return Columns(
            self.prices,
            self.ranks[entries],
            _summable(self.quantities[entries]),
            None if self.bidders is None else self.bidders[entries],
            starts,
            self.supplies[chosen],
            self.repeats[chosen],
        )

    def round(self, position: int, label: str | None) -> Round:
        """One auction as an object."""
        own = slice(self.starts[position], self.starts[position + 1])
        numerators, denominator = self.prices.scaled(self.ranks[own])
        return Round._sorted(
            tuple(numerators),
            denominator,
            tuple(self.quantities[own].tolist()),
            tuple(self.bidders[own].tolist()) if self.bidders is not None and numerators else None,
            int(self.supplies[position]),
            int(self.repeats[position]),
            label,
        )

    def first_losing_bids(self) -> list[Fraction]:
        """The (K + 1)-th highest bid of each round, or 0 if it has too few."""
        sold = np.append(0, np.cumsum(self.quantities))
        entries = np.searchsorted(sold, sold[self.starts[:-1]] + self.supplies, side="right") - 1
        ranks = np.where(entries < self.starts[1:], np.append(self.ranks, 0)[entries], 0)
        return [self.prices[rank] for rank in ranks.tolist()]

    def quantities_bid(self) -> list[int]:
        """The total quantity bid in each round."""
        totals: list[int] = np.diff(np.append(0, np.cumsum(self.quantities))[self.starts]).tolist()
        return totals


def _as_array(given: Any) -> Array:
    """NumPy alone would turn an empty list, or one with an integer just past int64, into floats."""
    if isinstance(given, list | tuple) and all(type(number) is int and number >= 0 for number in given):
        return integers(given)
    return np.asarray(given)


def _counts(given: Any, name: str, length: int, *, least: int) -> Array:
    """`length` whole numbers of at least `least`. A single number stands for all of them."""
    numbers = _as_array(given)
    if numbers.ndim and numbers.shape != (length,):
        raise InputError(f"{name}: found the shape {numbers.shape}, expected {length} numbers")
    numbers = np.broadcast_to(numbers, length)
    if numbers.dtype.kind not in "iu" or (
        length and not least <= numbers.min() <= numbers.max() < INT64_SAFE
    ):
        return _summable(integers([count(number, name, least=least) for number in numbers.tolist()]))
    return _summable(numbers.astype(np.int64))


def _summable(numbers: Array) -> Array:
    """The same numbers, as Python integers if their sum could overflow int64."""
    fits = numbers.dtype == object or numbers.sum(dtype=float) < INT64_SAFE
    return numbers if fits else numbers.astype(object)


def _ranked(prices: Array, denominator: int, length: int) -> tuple[PriceList, Array]:
    if prices.shape != (length,):
        raise InputError(f"prices: found the shape {prices.shape}, expected {length} numbers")
    if prices.dtype.kind != "f":
        return PriceList.of(_price_integers(prices), denominator)
    if denominator != 1:
        raise InputError("denominator: found one for floats, expected it only with integer prices")
    if prices.dtype != np.float64:  # widening a float32 would change the decimal that it prints as
        prices = prices.astype(str).astype(np.float64)
    invalid = prices[~((prices >= 0) & np.isfinite(prices))]
    if len(invalid):
        raise InputError(f"prices: found {invalid[0]}, expected finite numbers of 0 or more")
    return PriceList.of(prices)


def _price_integers(prices: Array) -> Array:
    if prices.dtype.kind in "iu" and prices.min(initial=0) >= 0 and prices.max(initial=0) < INT64_SAFE:
        return prices.astype(np.int64, copy=False)
    return integers([count(price, "prices", least=0) for price in prices.tolist()])


def _sort_keys(owners: Array, ranks: Array, prices: int, bidders: Array | None) -> Array:
    """One integer for each bid that orders it by round, then by falling price, then by bidder."""
    keys: Array = owners * prices + (prices - 1 - ranks)
    if bidders is None or not len(keys):
        return keys
    names, places = np.unique(bidders, return_inverse=True)
    if int(keys.max()) * len(names) >= INT64_SAFE:
        keys = np.unique(keys, return_inverse=True)[1]
    return np.asarray(keys * len(names) + places)


def _merged(keys: Array, quantities: Array) -> tuple[Array | slice, Array]:
    """One bid for each key that has any quantity, in order of the keys, and the total quantity of each."""
    if (keys[1:] > keys[:-1]).all() and quantities.all():
        return slice(None), quantities
    order = np.argsort(keys, kind="stable")  # this kind profits from the rounds being in order already
    ordered = keys[order]
    firsts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
    totals = np.add.reduceat(quantities[order], firsts)
    kept = slice(None) if totals.all() else totals > 0
    return order[firsts][kept], totals[kept]
