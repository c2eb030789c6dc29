"""Tests of random outcomes, each so lenient that right code all but never fails it."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from uniform_price.arrays.prices import Array

FALSE_ALARM = 1e-9  # the most chance that one test fails on right code

_TILTS = np.array([sign * 0.03 * 2**step for step in range(8) for sign in (1, -1)])[:, None]


class Draws:
    """Whether outcomes are drawn with the chances claimed, which may depend on the earlier outcomes.

    Let an outcome come up N times, where its chances sum to E. For each λ, exp(λ N − (e^λ − 1) E) has a mean
    of at most 1. So the `surprise`, the largest such exponent, exceeds the `limit` with a chance of at most
    `FALSE_ALARM`.

    >>> coin = Draws(2)
    >>> coin.add(np.array([0.5, 0.5]) * 1000, seen=np.array([700, 300]))
    >>> coin.surprise > coin.limit
    True
    """

    def __init__(self, outcomes: int) -> None:
        self._expected, self._seen = np.zeros(outcomes), np.zeros(outcomes)
        self.limit = math.log(outcomes * len(_TILTS) / FALSE_ALARM)

    def add(self, chances: Array, seen: Array) -> None:
        self._expected += chances
        self._seen += seen

    def add_one_of(self, chances: Array, possible: list[int]) -> None:
        """Count a draw that is known only to be one of these outcomes. They share it by their chances."""
        self._expected += chances
        if len(possible) == 1:
            self._seen[possible[0]] += 1
        else:
            shares = chances[possible] + np.finfo(float).tiny
            self._seen[possible] += shares / shares.sum()

    @property
    def surprise(self) -> float:
        return float((_TILTS * self._seen - np.expm1(_TILTS) * self._expected).max())


def binomial_limit(trials: int, chance: float) -> int:
    """The least number that the successes exceed with a chance of at most `FALSE_ALARM`.

    >>> binomial_limit(40, 0.05)
    14
    """
    tail = 0.0
    for successes in range(trials, 0, -1):
        tail += math.comb(trials, successes) * chance**successes * (1 - chance) ** (trials - successes)
        if tail > FALSE_ALARM:
            return successes
    return 0


def mean_at_most(sample: Sequence[float]) -> float:
    """The upper end of a 99.9% confidence interval for the mean, by Student's t for 40 draws or more."""
    assert len(sample) >= 40
    return statistics.fmean(sample) + 3.32 * statistics.stdev(sample) / math.sqrt(len(sample))
