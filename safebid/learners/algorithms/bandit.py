"""Learners that see only what they won."""

import math
from functools import cached_property
from typing import Unpack

import numpy as np

from bounds import regret
from graphs.lotteries import Blend, CoveringPaths, Lottery
from graphs.pushing import PathDistribution, edge_mask, path_edges
from safebid.learners.algorithms.base import Options, TunedLearner, parameter
from safebid.learners.algorithms.interface import Feedback
from uniform_price import InputError, Rules, Valuation
from uniform_price.exact import Amount
from uniform_price.ranked import Array

# Estimates divide by an edge's chance, which can underflow at a huge rate.
_LEAST_CHANCE = 1e-100


class _Estimating(TunedLearner):
    """Keeps each edge's total estimated weight, which differs from layer to layer."""

    feedback = "bandit"

    @cached_property
    def _scores(self) -> Array:
        return np.zeros((self.menu.pairs, self.menu.lots + 1, self.menu.lots + 1))

    def _forget(self) -> None:
        self._scores.fill(0)

    def _played(self) -> list[int]:
        if self._path is None:
            raise InputError("feedback: found no bid that it could be about; call propose() first")
        return self._path

    def _observed(self, path: list[int], units: int) -> Array:
        """The weight of each edge of the path, which the units won reveal."""
        reached: Array = np.minimum(self.menu.worth[[0, *path]], self.menu.worth_of(units))
        return reached[1:] - reached[:-1]


class Bandit(_Estimating):
    """Algorithm 1 under bandit feedback (Theorem 4.4), with exact edge marginals.

    It takes the options of `Hedge`. The paper's rate is so low that a year of auctions teaches it little.
    """

    _withstands_adaptive = False

    def _papers_rate(self, lots: int, pairs: int, horizon: int) -> float:
        return regret.bandit_rate(lots, pairs, horizon)

    def _lottery(self) -> Lottery:
        return PathDistribution.of(self._scores, self.rate, self.menu.pairs)

    @cached_property
    def _ceilings(self) -> Array:
        nodes = np.arange(self.menu.lots + 1.0)
        return np.asarray((nodes - nodes[:, None]) * edge_mask(self.menu.lots, self.menu.pairs))

    def estimate(self, path: list[int], units: int) -> Array:
        """The unbiased estimate of every edge's weight, had this path been drawn and won these units."""
        lottery = self.mixture().lottery
        assert isinstance(lottery, PathDistribution)
        estimate, edges = self._ceilings.copy(), path_edges(path)
        shortfall = estimate[edges] - self._observed(path, units)
        estimate[edges] -= shortfall / np.maximum(lottery.chances(path), _LEAST_CHANCE)
        return estimate

    def _update(self, feedback: Feedback) -> None:
        self._scores += self.estimate(self._played(), feedback.units)

    def _bound(self, rounds: int) -> float | None:
        if not self._covered(rounds):
            return None
        bound = regret.bandit_bound(self.menu.lots, self.menu.pairs, self.horizon or rounds)
        return bound * (regret.DOUBLING if self.doubling else 1)


class Exp3P(_Estimating):
    """Algorithm 3, for bandit feedback from an adaptive adversary (Theorem 6.3).

    `exploration` is λ and `bonus` is θ. With `rate` they default to the theorem's, for a bound that fails
    with chance `failure`, but are held to λ ≤ 1/2 and θ ≤ M. Exploring rounds update the weights too, as the
    paper's analysis needs. The other options are those of `Hedge`.
    """

    def __init__(
        self,
        values: Valuation,
        pairs: int,
        rules: Rules | None = None,
        *,
        horizon: int | None = None,
        rate: Amount | None = None,
        exploration: Amount | None = None,
        bonus: Amount | None = None,
        failure: float = 0.05,
        doubling: bool = False,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(values, pairs, rules, horizon=horizon, rate=rate, doubling=doubling, **options)
        self._given_exploration = parameter(exploration, "exploration")
        if self._given_exploration is not None and not 0 < self._given_exploration <= 1:
            raise InputError(f"exploration: found {exploration}, expected a probability in (0, 1]")
        self._given_bonus = parameter(bonus, "bonus")
        regret.exp3p_tuning(1, 1, 1, failure)
        self.failure = failure
        self._tuned: tuple[tuple[int, int, int], regret.Exp3PTuning] | None = None

    @property
    def _tuning(self) -> regret.Exp3PTuning:
        if self._tuned is None or self._tuned[0] != self._sizes:
            self._tuned = self._sizes, regret.exp3p_tuning(*self._sizes, self._failure_in(self._sizes[2]))
        return self._tuned[1]

    def _failure_in(self, length: int) -> float:
        """Under doubling the k-th epoch gets the share 1 ÷ k(k + 1) of `failure`, which sums to 1."""
        epoch = length.bit_length()
        return self.failure / (epoch * (epoch + 1) if self.doubling else 1)

    def _papers_rate(self, lots: int, pairs: int, horizon: int) -> float:
        return self._tuning.rate

    @property
    def exploration(self) -> float:
        return self._given_exploration or min(self._tuning.exploration, 0.5)

    @property
    def bonus(self) -> float:
        return (
            min(self._tuning.bonus, float(self.menu.lots)) if self._given_bonus is None else self._given_bonus
        )

    @cached_property
    def covering(self) -> CoveringPaths:
        return CoveringPaths.of(self.menu.lots, self.menu.pairs)

    @cached_property
    def _real_edges(self) -> tuple[Array, Array]:
        return np.sign(self.covering.marginals), np.sign(self.covering.exit_marginals)

    @cached_property
    def _exits(self) -> Array:
        return np.zeros(self._scores.shape[:2])

    def _forget(self) -> None:
        super()._forget()
        self._exits.fill(0)

    def _lottery(self) -> Lottery:
        weighted = PathDistribution.of(self._scores, self.rate, self.menu.pairs, self._exits)
        return Blend(weighted, self.covering, self.exploration)

    def estimate(self, path: list[int], units: int) -> tuple[Array, Array]:
        """The optimistic estimate of every edge's weight, and apart from it that of the edges into d."""
        blend, bonus = self.mixture().lottery, self.bonus
        assert isinstance(blend, Blend)
        estimate, exits = (bonus * real for real in self._real_edges)
        estimate[path_edges(path)] += self._observed(path, units)
        estimate /= np.maximum(blend.marginals, _LEAST_CHANCE)
        return estimate, exits / np.maximum(blend.exit_marginals, _LEAST_CHANCE)

    def _update(self, feedback: Feedback) -> None:
        estimate, exits = self.estimate(self._played(), feedback.units)
        self._scores += estimate
        self._exits += exits

    def _bound(self, rounds: int) -> float | None:
        if not self._covered(rounds) or (self._given_exploration, self._given_bonus) != (None, None):
            return None
        lots, pairs = self.menu.lots, self.menu.pairs
        if not self.doubling:
            return self._tuning.bound
        epochs = (2**epoch for epoch in range(rounds.bit_length()))
        return math.fsum(
            regret.exp3p_bound(lots, pairs, length, self._failure_in(length)) for length in epochs
        )

    def notes(self) -> list[str]:
        short = self.horizon is not None and self.horizon < self._tuning.valid_from
        warning = (
            f"Theorem 6.3 tunes exp3p only from {self._tuning.valid_from:,} rounds on. "
            f"It explores in {self.exploration:.0%} of these, and its bound says nothing."
        )
        return [warning] * short + super().notes()
