"""What a campaign remembers, and which results can follow from a bid."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from uniform_price import History, InputError, Outcome, Round, Rules, Strategy, Valuation, clear
from uniform_price.display import Row, Tabular
from uniform_price.exact import exact_text, show
from uniform_price.replay import realised_roi


@dataclass(frozen=True)
class Entry:
    """One auction of a campaign. `price` is None if it was skipped; `auction` holds any competing bids."""

    strategy: Strategy
    units: int = 0
    price: Fraction | None = None
    supply: int | None = None
    auction: Round | None = None
    label: str | None = None

    def check(self, values: Valuation) -> None:
        """Refuse a result that this bid cannot have had, however the ties were broken."""
        if self.price is None:
            return
        fewest = sum(quantity for price, quantity in self.strategy.bids if price > self.price)
        most = sum(quantity for price, quantity in self.strategy.bids if price >= self.price)
        if self.auction is not None:
            lost, won = (clear(values, self.auction, self.strategy, Rules(ties=t)) for t in ("lose", "win"))
            if self.price != won.price:
                raise InputError(
                    f"price: found {show(self.price)}, but these bids clear at {show(won.price)}"
                )
            fewest, most = lost.units, won.units
        if not fewest <= self.units <= most:
            span = show(most) if fewest == most else f"{show(fewest)} to {show(most)}"
            raise InputError(
                f"units: found {show(self.units)}, but the bid {self.strategy} wins {span} "
                f"at a clearing price of {show(self.price)}"
            )
        if self.supply is not None and self.units > self.supply:
            raise InputError(f"supply: found {show(self.supply)}, expected at least the units won")


@dataclass(frozen=True, repr=False)
class Ledger(Tabular):
    """A campaign at one moment. `past` carries its rules, and `pending` is the bid that awaits a result."""

    values: Valuation
    pairs: int
    seed: int
    past: History
    entries: tuple[Entry, ...] = ()
    pending: Strategy | None = None

    @property
    def rules(self) -> Rules:
        return self.past.rules

    def _outcome(self, entry: Entry) -> Outcome:
        return Outcome(entry.units, entry.price or Fraction(0), self.values.total(entry.units))

    @property
    def rounds(self) -> int:
        """The auctions with a result."""
        return sum(entry.price is not None for entry in self.entries)

    @property
    def units(self) -> int:
        return sum(entry.units for entry in self.entries)

    @property
    def value(self) -> Fraction:
        return sum((self._outcome(entry).value for entry in self.entries), Fraction(0))

    @property
    def payment(self) -> Fraction:
        return sum((self._outcome(entry).payment for entry in self.entries), Fraction(0))

    @property
    def roi(self) -> float | None:
        """Total value ÷ total payment − 1, or None if nothing was paid."""
        return realised_roi(self.value, self.payment)

    def rows(self) -> Iterator[Row]:
        for position, entry in enumerate(self.entries, 1):
            shown: Row = {"auction": entry.label or position, "bids": entry.strategy}
            yield (
                shown
                | next(self._outcome(entry).rows())
                | {"price": entry.price, "skipped": entry.price is None}
            )

    def to_dict(self) -> dict[str, Any]:
        return {
            "rounds": self.rounds,
            "skipped": len(self.entries) - self.rounds,
            "past_rounds": self.past.length,
            "units": self.units,
            "value": exact_text(self.value),
            "payment": exact_text(self.payment),
            "roi": self.roi,
            "pending": None if self.pending is None else self.pending.to_dict()["bids"],
        }

    def _caption(self) -> str:
        return f"Campaign of {self.rounds} auctions: value {show(self.value)}, spend {show(self.payment)}"

    def __repr__(self) -> str:
        return f"<{self._caption()}>"
