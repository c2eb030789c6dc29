"""What a bid can expect from the next auction."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple

import numpy as np

from safebid.bidding.forecasts import Forecast
from uniform_price import Outcome, Round, Rules, Strategy, Valuation, clear
from uniform_price.exact import approximate

_SCENARIOS = 200
# A pair is spare if there is less than this chance that it is the lowest one to win.
_SPARE = 0.01


class Estimate(NamedTuple):
    """A mean, and a range around it that leaves a chance of at most a tenth on either side."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, scenarios: Sequence[Fraction | int]) -> "Estimate":
        """From equally likely scenarios."""
        rising = sorted(map(approximate, scenarios))
        mean, tenth = approximate(Fraction(sum(scenarios), len(scenarios))), len(rising) // 10
        return cls(mean, min(rising[tenth], mean), max(rising[-1 - tenth], mean))


class Outlook(NamedTuple):
    """The clearing price, units and spend to expect, and each pair's chance to win any of its units."""

    price: Estimate
    units: Estimate
    spend: Estimate
    chances: tuple[float, ...]

    @property
    def spare_pairs(self) -> int:
        """The pairs that make a difference only at prices which the forecast does not expect."""
        lower = (*self.chances[1:], 0.0)
        return sum(chance - below < _SPARE for chance, below in zip(self.chances, lower, strict=False))


def outlook(
    strategy: Strategy, values: Valuation, rules: Rules, forecast: Forecast, curves: Sequence[Round]
) -> Outlook:
    """Clear the bid at evenly spaced quantiles of the forecast, against each recent curve in turn."""
    prices = forecast.quantiles((np.arange(_SCENARIOS) + 0.5) / _SCENARIOS)
    outcomes = [
        # Ten digits undo the rounding of the forecast's logarithms, so that a tie is still one.
        _clear_at(Fraction(f"{price:.10g}"), curves[turn % len(curves)], strategy, values, rules)
        for turn, price in enumerate(prices)
    ]
    return Outlook(
        Estimate.of([outcome.price for outcome in outcomes]),
        Estimate.of([outcome.units for outcome in outcomes]),
        Estimate.of([outcome.payment for outcome in outcomes]),
        tuple(
            fmean(outcome.units > before for outcome in outcomes) for before in (0, *strategy.demands)[:-1]
        ),
    )


def _clear_at(price: Fraction, curve: Round, strategy: Strategy, values: Valuation, rules: Rules) -> Outcome:
    """The outcome if every competing bid moves so that the curve clears at this price without us.

    Moving our few prices the other way comes to the same.
    """
    move = price - curve.clearing_price
    moved = Strategy([(own - move, quantity) for own, quantity in strategy.bids if own > move])
    outcome = clear(values, curve, moved, rules)
    return Outcome(outcome.units, outcome.price + move, outcome.value)
