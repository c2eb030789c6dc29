"""AdaHedge over a few experts, for a learner that chooses among other learners."""

import math

import numpy as np

from safebid.learners.algorithms.adahedge import NOISE
from uniform_price.arrays.prices import Array


class Master:
    """Exponential weights at the rate ln(number of experts) ÷ the sum of the mixability gaps so far.

    >>> master = Master(2)
    >>> master.update(np.array([1.0, 0.0]))
    >>> master.chances().round(3)
    array([0.8, 0.2])
    """

    def __init__(self, experts: int) -> None:
        self._totals = np.zeros(experts)
        self._gap = 0.0

    def chances(self) -> Array:
        """The chance to follow each expert in the coming round."""
        if not self._gap:  # the experts have always gained the same
            return np.full(len(self._totals), 1 / len(self._totals))
        return np.asarray(np.exp(self._rate * (self._totals - self._soft_maximum())))

    def update(self, gains: Array) -> None:
        """Learn what each expert gained."""
        expected, before = float(self.chances() @ gains), self._soft_maximum()
        self._totals += gains
        gap = self._soft_maximum() - before - expected
        if gap > NOISE * self._totals.max():
            self._gap += gap

    @property
    def _rate(self) -> float:
        return math.log(len(self._totals)) / self._gap

    def _soft_maximum(self) -> float:
        """ln Σ exp(rate × total) ÷ rate, which is the greatest total while the rate is infinite."""
        best = float(self._totals.max())
        return (
            best + math.log(np.exp(self._rate * (self._totals - best)).sum()) / self._rate
            if self._gap
            else best
        )

    def regret_bound(self, rounds: int, most: float) -> float:
        """The bound of `adahedge_bound`, against the best expert, for gains between 0 and `most`."""
        return most * (math.sqrt(rounds * math.log(len(self._totals))) + 2)
