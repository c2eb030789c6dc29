"""Learners that see the competing bids, or pretend to."""

import math
from functools import cached_property
from typing import Unpack

import numpy as np

from bounds import regret
from graphs import count_paths
from graphs.lotteries import Lottery, OnePath
from graphs.pushing import PathDistribution, heaviest_path
from safebid.learners.algorithms.base import HIGHEST_RATE, Options, PathLearner, TunedLearner
from safebid.learners.algorithms.interface import Feedback
from uniform_price import InputError, Round, Rules, Valuation
from uniform_price.ranked import Array

# A mixability gap below this share of the scores is rounding error.
_NOISE = 1e-13


class _Scoring(PathLearner):
    """Keeps each edge's total weight so far. All layers share it."""

    @cached_property
    def _scores(self) -> Array:
        return np.zeros((self.menu.lots + 1,) * 2)

    def _update(self, feedback: Feedback) -> None:
        self._score(self.mixture().menu.weights(self._auction(feedback)))

    def _auction(self, feedback: Feedback) -> Round:
        if feedback.auction is None:
            raise InputError(f"feedback: found no competing bids, and {type(self).__name__} needs them")
        return feedback.auction

    def _score(self, weights: Array) -> None:
        self._scores += weights

    def _weighted(self, rate: float) -> PathDistribution:
        return PathDistribution.of(self._scores[None], rate, self.menu.pairs)


class Hedge(_Scoring, TunedLearner):
    """Algorithm 1: exponential weights over all safe strategies, under full information.

    `rate` defaults to that of Theorem 4.3 for the `horizon`, or else for the length of the simulation.
    `doubling=True` does without either. It also takes a `seed`, and a `window` or `period` to shift by.

    >>> learner = Hedge(Valuation([6, 4, 3]), pairs=2, horizon=100)
    >>> round(1 / learner.mixture().probability([1, 3]), 9)
    6.0
    """

    def _papers_rate(self, lots: int, pairs: int, horizon: int) -> float:
        return regret.hedge_rate(lots, pairs, horizon)

    def _lottery(self) -> Lottery:
        return self._weighted(self.rate)

    def _forget(self) -> None:
        self._scores.fill(0)

    def _bound(self, rounds: int) -> float | None:
        lots, pairs = self.menu.lots, self.menu.pairs
        if self.doubling:
            return regret.hedge_bound(lots, pairs, rounds, doubling=True)
        return regret.hedge_bound_at(lots, pairs, rounds, self.rate)


class AdaHedge(_Scoring):
    """Hedge at the rate ln(number of paths) ÷ Δ, where Δ sums the mixability gaps so far.

    A round's gap is what the lottery would gain by judging paths by exp(rate × value) in place of value. It
    is small when the good paths agree, so the rate stays high on easy data. No horizon is needed.
    """

    def __init__(
        self, values: Valuation, pairs: int, rules: Rules | None = None, **options: Unpack[Options]
    ) -> None:
        super().__init__(values, pairs, rules, **options)
        self.gap = 0.0

    @cached_property
    def _log_paths(self) -> float:
        return math.log(count_paths(self.menu.lots, self.menu.pairs))

    @property
    def rate(self) -> float:
        """η, for values in units of the first lot's. It is infinite until the paths first differ."""
        return min(self._log_paths / self.gap, HIGHEST_RATE) if self.gap else math.inf

    def _lottery(self) -> Lottery:
        return self._weighted(self.rate if self.gap else 0.0)

    def _score(self, weights: Array) -> None:
        mixture = self.mixture()
        self._scores += weights
        if self.gap:
            assert isinstance(mixture.lottery, PathDistribution)
            after = self._weighted(self.rate)
            mixed = (after.log_total - mixture.lottery.log_total) / self.rate
        else:  # a path is worth as much as its best single pair
            mixed = weights[0].max()
        gap = float(mixed - mixture.lottery.mean(weights))
        if gap > _NOISE * self._scores[0].max():
            self.gap += gap

    def _bound(self, rounds: int) -> float | None:
        return regret.adahedge_bound(self.menu.lots, self.menu.pairs, rounds)


class PriceLearner(AdaHedge):
    """AdaHedge for a bidder who sees only the clearing price. It takes every competing bid to stand there.

    This is a heuristic with no regret bound, but its bids are as safe as any. Where it is shown the
    competing bids after all, it uses them.
    """

    feedback = "price"

    def _auction(self, feedback: Feedback) -> Round:
        if feedback.auction is not None:
            return feedback.auction
        if feedback.price is None:
            raise InputError("feedback: found no price, and PriceLearner needs the clearing price")
        supply = feedback.supply or self.values.units
        return Round.scaled([feedback.price.numerator], feedback.price.denominator, [supply], supply)

    def _bound(self, rounds: int) -> float | None:
        return None

    def notes(self) -> list[str]:
        return [
            "Learning from the clearing price alone is a heuristic with no regret bound.",
            *super().notes(),
        ]


class FollowTheLeader(_Scoring):
    """A baseline that bids whatever would have been best so far. An adversary can exploit it."""

    def _lottery(self) -> Lottery:
        return OnePath(heaviest_path(self._scores, self.menu.pairs), self.menu.lots, self.menu.pairs)


class Uniform(PathLearner):
    """A baseline that draws each bid uniformly from the DAG's paths, and learns nothing."""

    feedback = "bandit"

    @cached_property
    def _uniform(self) -> PathDistribution:
        nodes = self.menu.lots + 1
        return PathDistribution.of(np.zeros((1, nodes, nodes)), 0.0, self.menu.pairs)

    def _lottery(self) -> Lottery:
        return self._uniform

    def _update(self, feedback: Feedback) -> None:
        """There is nothing to update."""
