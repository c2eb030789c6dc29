"""What a bid can expect from the next auction."""

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import fmean
from typing import Any, NamedTuple

from safebid.bidding.forecasts import Forecast
from safebid.bidding.payments import payment_for
from uniform_price import Outcome, Round, Rules, Strategy, Valuation, clear
from uniform_price.exact import approximate

# A pair is spare if there is less than this chance that it is the lowest one to win.
_SPARE = 0.01


class Estimate(NamedTuple):
    """A mean, and two results that can occur, with a chance of at most a tenth beyond each.

    A rare result can pull the mean outside that range.
    """

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, scenarios: Sequence[Fraction | int]) -> "Estimate":
        """From equally likely scenarios."""
        rising = sorted(map(approximate, scenarios))
        mean, tenth = approximate(Fraction(sum(scenarios), len(scenarios))), len(rising) // 10
        return cls(mean, rising[tenth], rising[-1 - tenth])


class _Unpacked(NamedTuple):
    price: Estimate
    units: Estimate
    spend: Estimate
    chances: tuple[float, ...]


class Outlook(_Unpacked):
    """The clearing price, units and spend to expect, and each pair's chance to win any of its units.

    It unpacks into those four. The `utility` to expect is an attribute beside them.
    """

    utility = Estimate(math.nan, math.nan, math.nan)

    @property
    def spare_pairs(self) -> int:
        """The pairs that make a difference only at prices which the forecast does not expect."""
        lower = (*self.chances[1:], 0.0)
        return sum(chance - below < _SPARE for chance, below in zip(self.chances, lower, strict=False))

    def to_dict(self) -> dict[str, Any]:
        estimates = {"units": self.units, "spend": self.spend, "price": self.price, "utility": self.utility}
        return {
            **{f"expected_{name}": each.mean for name, each in estimates.items()},
            **{f"{name}_range": [each.low, each.high] for name, each in estimates.items()},
            "chances": list(self.chances),
            "spare_pairs": self.spare_pairs,
        }


def outlook(
    strategy: Strategy, values: Valuation, rules: Rules, forecast: Forecast, curves: Sequence[Round]
) -> Outlook:
    """Clear the bid at evenly spaced quantiles of the forecast, against each recent curve in turn."""
    unreserved = rules.replace(reserve=0)
    outcomes = [
        _clear_at(price, curves[turn % len(curves)], strategy, values, unreserved, rules.reserve)
        for turn, price in enumerate(forecast.likely_prices(rules.tick))
    ]
    units_before_pairs = [0, *strategy.demands][: len(strategy)]
    expected = Outlook(
        Estimate.of([outcome.price for outcome in outcomes]),
        Estimate.of([outcome.units for outcome in outcomes]),
        Estimate.of([outcome.payment for outcome in outcomes]),
        tuple(fmean(outcome.units > before for outcome in outcomes) for before in units_before_pairs),
    )
    expected.utility = Estimate.of([outcome.utility(rules) for outcome in outcomes])
    return expected


def _clear_at(
    price: Fraction, curve: Round, strategy: Strategy, values: Valuation, rules: Rules, reserve: Fraction
) -> Outcome:
    """The outcome if every competing bid moves so that the curve clears at this price without us.

    Moving our few prices the other way comes to the same. The reserve does not move, so it is not among the
    rules, and none of our prices is under it.
    """
    move = price - curve.clearing_price
    moved = Strategy([(own - move, quantity) for own, quantity in strategy.bids if own > move])
    outcome = clear(values, curve, moved, rules)
    published = max(outcome.price + move, reserve)
    return Outcome(
        outcome.units, published, outcome.value, payment_for(strategy, outcome.units, published, rules)
    )
