"""What the oracles return."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from uniform_price import Strategy
from uniform_price.exact import exact_text, show
from uniform_price.support.display import Row, Tabular


@dataclass(frozen=True, repr=False)
class Solution(Tabular):
    """The best strategy found, its exact value, and a bound on the value of any other in its class.

    `optimal` and `bound` rest on exact arithmetic. Only an integer program can leave `optimal` false, and
    `reason` then says why. `by_pairs` holds the solutions for 1, 2, … pairs where the method finds them in
    the same pass, as all but `ilp` do.
    """

    strategy: Strategy
    value: Fraction
    pairs: int
    method: str
    optimal: bool
    bound: Fraction
    by_pairs: tuple["Solution", ...] = ()
    reason: str | None = None

    @property
    def gap(self) -> float:
        """The share of the bound that the strategy may be missing."""
        return float(1 - self.value / self.bound) if self.bound else 0.0

    def rows(self) -> Iterator[Row]:
        return self.strategy.rows()

    def to_dict(self) -> dict[str, Any]:
        return {
            "value": exact_text(self.value),
            **self.strategy.to_dict(),
            "pairs": self.pairs,
            "method": self.method,
            "optimal": self.optimal,
            "bound": exact_text(self.bound),
            "gap": self.gap,
            "reason": self.reason,
        }

    def _caption(self) -> str:
        status = "optimal" if self.optimal else f"not proven optimal, gap {self.gap:.2%}"
        why = f" ({self.reason})" if self.reason else ""
        return f"value {show(self.value)}, {status} for m = {self.pairs}, method {self.method}{why}"

    def __repr__(self) -> str:
        return f"<Solution {self.strategy or 'with no bid'}: {self._caption()}>"
