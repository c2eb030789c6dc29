"""A day of half-hourly double auctions, in JEPX's units, and the history that such days make."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from safebid.markets.tables.columns import run_starts
from uniform_price import History, Rules, limits

HALF_HOURS = 48
# Prices are in hundredths of a yen per kWh. A lot is 0.1 MW for half an hour, in kWh.
TICKS, LOT = 100, 50
# JEPX never clears under its floor of one tick, although sellers may offer at 0.
JEPX_RULES = Rules(tick=Fraction(1, TICKS), lot=LOT, reserve=Fraction(1, TICKS))

Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Curves:
    """The points of a day's curves, by half-hour (from 0) and then by rising price in ticks.

    `offered` is the lots for sale at that price or lower, and `wanted` the lots bid for at it or higher.
    """

    day: dt.date
    half_hours: Integers
    prices: Integers
    offered: Integers
    wanted: Integers

    @property
    def firsts(self) -> Integers:
        """The first point of each curve."""
        return run_starts(self.half_hours)

    @property
    def lasts(self) -> Integers:
        """The last point of each curve."""
        return np.append(self.firsts[1:] - 1, len(self.prices) - 1)


@dataclass(frozen=True, eq=False)
class Auctions:
    """A day as a buyer sees it: `sizes` competing bids an auction, highest first, and supplies in lots."""

    day: dt.date
    prices: Integers
    lots: Integers
    sizes: Integers
    supplies: Integers

    @classmethod
    def of(cls, curves: Curves) -> "Auctions":
        """Every step of either curve is a competing bid, and the supply is all that is offered."""
        firsts, lasts = curves.firsts, curves.lasts
        sold = np.diff(curves.offered, prepend=0)
        sold[firsts] = curves.offered[firsts]
        bought = -np.diff(curves.wanted, append=0)
        bought[lasts] = curves.wanted[lasts]
        # A price may have two points.
        steps = run_starts(curves.half_hours, curves.prices)
        lots = np.add.reduceat(sold + bought, steps)
        steps, lots = steps[lots > 0][::-1], lots[lots > 0][::-1]
        order = np.argsort(curves.half_hours[steps], kind="stable")
        sizes = np.bincount(curves.half_hours[steps], minlength=HALF_HOURS)
        return cls(curves.day, curves.prices[steps[order]], lots[order], sizes, curves.offered[lasts])

    def same_as(self, other: "Auctions") -> bool:
        parts = ("prices", "lots", "sizes", "supplies")
        return all(np.array_equal(getattr(self, part), getattr(other, part)) for part in parts)


def days_history(
    days: Sequence[Auctions], origin: str, notes: Iterable[str], relabel: Callable[[str], str] = str
) -> History:
    """The auctions of some days, in yen per kWh and kWh, each labelled with the start of its half-hour."""
    limits.ROWS.check(sum(len(day.prices) for day in days), "take fewer days")
    clocks = [f"{half_hour // 2:02}:{half_hour % 2 * 30:02}" for half_hour in range(HALF_HOURS)]
    quantities = np.concatenate([day.lots for day in days])
    quantities *= LOT
    return History.from_arrays(
        np.concatenate([day.prices for day in days]),
        quantities,
        np.concatenate([day.sizes for day in days]),
        np.concatenate([day.supplies for day in days]) * LOT,
        denominator=TICKS,
        labels=[relabel(f"{day.day} {clock}") for day in days for clock in clocks],
        rules=JEPX_RULES,
        origin=origin,
        notes=notes,
    )
