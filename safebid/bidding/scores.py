"""What the bidders of a walk forward won, and how they compare."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from safebid.learners.games.run import Run
from uniform_price import Backtest
from uniform_price.exact import approximate, exact_text
from uniform_price.support.display import cell_text, counted


class Score(NamedTuple):
    """What one bidder won and paid over a walk forward."""

    bidder: str
    units: int
    value: Fraction
    payment: Fraction
    utility: Fraction

    @classmethod
    def of(cls, bidder: str, parts: Iterable[Run | Backtest]) -> "Score":
        units, value, payment, utility = 0, Fraction(0), Fraction(0), Fraction(0)
        for part in parts:
            units, value = units + part.units, value + part.value
            payment, utility = payment + part.payment, utility + part.utility
        return cls(bidder, units, value, payment, utility)

    @property
    def surplus(self) -> Fraction:
        """Value − payment."""
        return self.value - self.payment

    @property
    def average_price(self) -> Fraction | None:
        return self.payment / self.units if self.units else None

    def to_dict(self) -> dict[str, Any]:
        names = ("value", "payment", "surplus", "utility")
        amounts = {name: exact_text(getattr(self, name)) for name in names}
        price = None if self.average_price is None else approximate(self.average_price)
        return {"units": self.units, **amounts, "average_price": price}


class AskingLess(NamedTuple):
    """The `auctions` in which the advice won fewer units than the true values.

    It had more utility in `paid` of them, and `gain` is the difference over all of them, which may be a loss.
    """

    auctions: int
    paid: int
    gain: Fraction

    @classmethod
    def of(cls, advice: Run, true_values: Run) -> "AskingLess":
        gains = [
            own.outcome.utility(advice.rules) - true.outcome.utility(advice.rules)
            for own, true in zip(advice.steps, true_values.steps, strict=True)
            if own.outcome.units < true.outcome.units
        ]
        return cls(len(gains), sum(gain > 0 for gain in gains), sum(gains, Fraction(0)))

    def sentence(self) -> str:
        if not self.auctions:
            return "Asking for less: the advice never won fewer units than your true values."
        change = f"{'loss' if self.gain < 0 else 'gain'} of {cell_text(abs(self.gain))}"
        return (
            f"Asking for less than your true values paid in {self.paid:,} of the "
            f"{counted(self.auctions, 'auction')} where the advice won fewer units: a net {change}."
        )

    def to_dict(self) -> dict[str, Any]:
        return {"auctions": self.auctions, "paid": self.paid, "gain": exact_text(self.gain)}


def share_of(value: Fraction, benchmark: Fraction | None) -> float | None:
    """Value ÷ a benchmark's: 1 if neither wins anything, and None if only the benchmark does not."""
    if benchmark:
        return approximate(value / benchmark)
    return 1.0 if benchmark == value else None
