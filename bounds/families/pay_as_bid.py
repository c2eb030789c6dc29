"""The instances on which pay as bid wins less than a uniform price by a factor of order ln M."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from bounds.found import FoundInstance
from uniform_price import History, InputError, Round, Rules, Valuation, limits
from uniform_price.exact import Amount, amount, count, exact_text, show
from uniform_price.formats import PAY_AS_BID


@dataclass(frozen=True, repr=False)
class PayAsBidLoss(FoundInstance):
    """An instance of `pay_as_bid_loss`."""

    @property
    def guarantee(self) -> Fraction:
        """The ratio that is proven for any number of pay-as-bid pairs, with no search."""
        return self.rival_value / (2 * self.values.units * self.values.average(1))

    @property
    def ratio(self) -> Fraction:
        """The ratio that the oracles prove, or the guarantee where that is more."""
        return max(self.rival_value / self.own.bound, self.guarantee)

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "guarantee": exact_text(self.guarantee)}


def pay_as_bid_loss(units: int = 16, *, delta: Amount = "1/10") -> PayAsBidLoss:
    """Build an instance on which pay as bid loses a factor of about (log₂ M + 1) ÷ 2, with any pairs.

    The values are 1 + δ, 1, …, 1. For x = 1, 2, 4, …, M, there are M ÷ x rounds that sell x units at
    their average value. A uniform price wins them all. Under pay as bid the one margin δ has to be shared
    among the units, and less than 2M of them can be won.

    Parameters
    ----------
    units : int
        The number of units, M, which must be a power of 2.
    delta : number
        The margin of the first unit.

    Returns
    -------
    FoundInstance
        The instance under pay as bid, with the uniform price as its rival. Its `guarantee` is the ratio
        that the theorem gives.

    Examples
    --------
    >>> loss = pay_as_bid_loss(8)
    >>> print(loss.richer.value, loss.own.value, round(float(loss.guarantee), 3))
    67/2 33/2 1.903
    """
    units, delta = count(units, "units", least=2), amount(delta, "delta", positive=True)
    sizes = [2**power for power in range(units.bit_length())]
    if sizes[-1] != units:
        raise InputError(f"units: found {show(units)}, expected a power of 2 such as {show(sizes[-1])}")
    limits.PAIRS.check(len(sizes), "ask for fewer units")
    values = Valuation([(1 + delta, 1), (1, units - 1)])
    rounds = (Round([(values.average(size), size)], size, units // size) for size in sizes)
    history = History(rounds, rules=Rules(pricing=PAY_AS_BID), origin="synthetic")
    return PayAsBidLoss(values, history, len(sizes), "uniform", len(sizes), units, None)
