"""Adversaries that react to past bids: Section 6.1."""

from itertools import pairwise

import numpy as np

from bounds import exp3p_bound, hedge_bound
from graphs import strategy_dag
from safebid.claims.harness import trials
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.slow_twins import TOLERANCE, Experts, walk
from safebid.learners import AdaptiveRival, Adversary, Exp3P, Hedge, simulate
from uniform_price import Round, Strategy, Valuation

_FAILURE, _ATTEMPTS = 0.05, 5


class _Retaliator(Adversary):
    """Keeps prices low until the learner has asked for every unit `patience` times in a row."""

    def __init__(self, values: Valuation, patience: int) -> None:
        self._cheap, self._dear = trials.cheap_round(values), trials.dear_round(values)
        self._units, self._patience, self._streak = values.units, patience, 0

    def propose(self) -> Round:
        return self._dear if self._streak == self._patience else self._cheap

    def observe(self, strategy: Strategy) -> None:
        self._streak = self._streak % self._patience + 1 if strategy.demands[-1] == self._units else 0


@claim("Lemma 6.1", "numeric", general=False)
def adaptive_full(check: Check) -> None:
    """The lottery of Algorithm 1 depends on past competing bids alone, so its regret bound also holds against
    an adversary who reacts to the learner's bids."""
    check.note(
        "One adversary punishes greed and one attacks the last bid. Each round's expectation is exact."
    )
    length = 10_000 if check.thorough else 600
    for values, pairs in ((Valuation([1, 0.9, 0.8]), 2), (Valuation([1, 0.9]), 1)):
        bound = hedge_bound(values.units, pairs, length)
        for adversary in (_Retaliator(values, 8), AdaptiveRival(values)):
            learner = Hedge(values, pairs, seed=check.seed())
            run = simulate(learner, adversary, length)
            trials.consider_run(check, run, "hedge")
            check.at_most("regret", trials.expected_regret(run), bound)
            if isinstance(adversary, _Retaliator):
                trials.against_uniform(check, run, bound)
    other = Hedge(values, pairs, seed=check.seed())
    simulate(other, run.history)
    difference = abs(other.mixture().marginals - learner.mixture().marginals).max()
    check.at_most("difference between learners that drew other bids", float(difference), TOLERANCE)


@claim("Theorem 6.3", "statistical", general=False)
def adaptive_bandit(check: Check) -> None:
    """Algorithm 3 explores paths that cover every edge, and its estimates rarely fall short. With chance
    1 − δ its regret against an adaptive adversary is within a bound that grows as √T."""
    check.note(
        f"With δ = {_FAILURE} one run may exceed the bound, so the check fails only if {_ATTEMPTS} in a row "
        f"do: a false alarm has chance {_FAILURE**_ATTEMPTS:.0e} at most. Lemma 6.2 follows by averaging. "
        "Lemma E.1 rests on one expectation, which is taken over all paths."
    )
    cases = check.cases.enumerable(check.cases.samples(8))
    check.for_all(cases, lambda case: _check_estimates(check, case), "learn --learner exp3p")
    values, length = Valuation([1, 0.99]), 100_000 if check.thorough else 9_000
    bound = exp3p_bound(values.units, 1, length, _FAILURE)
    for _ in range(_ATTEMPTS):
        run = simulate(Exp3P(values, 1, failure=_FAILURE, seed=check.seed()), _Retaliator(values, 50), length)
        trials.consider_run(check, run, "exp3p")
        if run.regret <= bound:
            break
    check.at_most("regret", float(run.regret), bound)
    trials.against_uniform(check, run, bound)
    check.feature("regret")


def _check_estimates(check: Check, case: Case) -> None:
    experts, units = Experts(case), case.values.units
    learner = Exp3P(case.values, experts.pairs, rate=0.01, exploration=0.3, bonus=0.1 * units, seed=0)
    covering = [learner.covering[index] for index in range(len(learner.covering))]
    edges = set(strategy_dag(case.values, case.history, experts.pairs).edges)
    check.require(
        {edge for path in covering for edge in pairwise(walk(path))} == edges,
        "the covering paths miss an edge",
    )
    check.at_most("covering paths, against edges,", len(covering), len(edges))
    for auction in experts.rounds:
        mixture = learner.mixture()
        chances, (won, _) = experts.chances(mixture), experts.outcomes(auction)
        error = abs(mixture.marginals - experts.marginals(chances)).max()
        check.at_most("error in an edge's chance", float(error), TOLERANCE)
        weights, real = experts.edge_weights(auction)
        shortfalls = np.array(
            [weights - learner.estimate(*drawn)[0] for drawn in zip(experts.paths, won, strict=True)]
        )
        drift = np.tensordot(chances, np.exp(learner.bonus / units**2 * shortfalls), 1)
        check.at_most("E exp(θ (w − ŵ) ÷ M²)", float(drift[real].max()), 1)
        learner.observe(experts.feedback(learner.propose(), auction, "bandit"))
