"""Adversaries that react to past bids: Section 6.1."""

import math
from functools import partial

import numpy as np

from bounds import exp3p_bound, hedge_bound
from bounds.regret import exp3p_tuning
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.confidence import binomial_limit, mean_at_most
from safebid.claims.paper.online import SMALL_BIDDERS
from safebid.claims.twins import proof_terms, trials
from safebid.claims.twins.dag import ListedDag, edges_of
from safebid.claims.twins.learners import Exp3PTwin, HedgeTwin
from safebid.claims.twins.proof_terms import Exp3PParameters
from safebid.claims.twins.side_by_side import compare_lotteries, compare_sampler
from safebid.learners import AdaptiveRival, Adversary, Exp3P, Hedge, simulate
from uniform_price import Round, Strategy, Valuation, clear
from uniform_price.arrays.prices import Array

_FAILURE = 0.05  # δ


class _Retaliator(Adversary):
    """Keeps prices low until the learner has asked for every unit `patience` times in a row."""

    def __init__(self, values: Valuation, patience: int) -> None:
        self._cheap, self._dear = trials.cheap_round(values), trials.dear_round(values)
        self._units, self._patience, self._streak = values.units, patience, 0

    def propose(self) -> Round:
        return self._dear if self._streak == self._patience else self._cheap

    def observe(self, strategy: Strategy) -> None:
        self._streak = self._streak % self._patience + 1 if strategy.demands[-1] == self._units else 0


@claim("Lemma 6.1", "numeric", informative_if=trials.UNIFORM_FAILS, least=2, general=False)
def adaptive_full(check: Check) -> None:
    """The lottery of Algorithm 1 depends on past competing bids alone, so its regret bound also holds against
    an adversary who reacts to the learner's bids."""
    check.note(
        "One adversary punishes greed and one attacks the last bid. Each round's expectation is exact."
    )
    length = 10_000 if check.thorough else 400
    for values, pairs in SMALL_BIDDERS:
        bound = hedge_bound(values.units, pairs, length)
        for adversary in (AdaptiveRival(values), _Retaliator(values, 8)):
            learner, twin = (
                Hedge(values, pairs, seed=check.seed()),
                HedgeTwin(ListedDag(values, pairs), length),
            )
            run = trials.play(check, "hedge", learner, twin, adversary, length, adaptive=True)
            check.at_most("regret", trials.expected_regret(run), bound)
            trials.against_uniform(check, run, bound)
    other = Hedge(values, pairs, seed=check.seed())
    simulate(other, run.history)
    check.close("the lottery after other bids", other.mixture().marginals, learner.mixture().marginals)
    check.feature("regret")


def covering_paths(check: Check, learner: Exp3P, dag: ListedDag) -> list[list[int]]:
    """The learner's exploring paths. They must use every edge, and be no more than the edges."""
    covering = [learner.covering[index] for index in range(len(learner.covering))]
    check.require(all(path in dag.paths for path in covering), "a covering path is no path of the DAG")
    used = {edge for path in covering for edge in edges_of(path)}
    check.require(used == set(dag.edges), "the covering paths miss an edge")
    check.at_most("covering paths, against edges,", len(covering), len(dag.edges))
    return covering


@claim(
    "Theorem 6.3",
    "statistical",
    informative_if="some safe bid, played throughout, breaks the bound",
    least=80,
    general=False,
)
def adaptive_bandit(check: Check) -> None:
    """Algorithm 3 explores paths that cover every edge, and its estimates rarely fall short. With chance
    1 − δ its regret against an adaptive adversary is within a bound B that grows as √T. So its mean regret is
    at most B + M T δ."""
    check.note(
        f"At m = 1 and m = 2, with δ = {_FAILURE}, the twin plays 40 times against an adversary who punishes "
        "greed. The learner must agree with it in every round of a run of its own. Binomial tests judge how "
        "many runs exceed the bound, and that of Lemma E.1. Student's t bounds the mean for Lemma 6.2."
    )
    # Uniform play breaks the bound at the first of these horizons and at the last.
    for pairs, horizon in [(1, 9_000), (2, 7_000)] + [(2, 60_000)] * check.thorough:
        _check_regret(check, Valuation([1, 0.99]), pairs, horizon)
    cases, replay = check.cases.for_bandits(), "learn --learner exp3p"
    with check.not_informative():
        check.for_all(cases, partial(_compare_with_twin, check), f"{replay} --doubling")
        check.for_all(cases, partial(_compare_with_twin, check, horizon=5_000), f"{replay} --horizon 5000")
        check.for_all(cases[1:3], partial(_check_estimates, check), replay)
    for units, pairs, horizon in trials.SIZES:
        dag, failure = trials.dag_of_size(units, pairs), 1 / (horizon + 1)
        terms = proof_terms.exp3p_bound(dag, horizon, failure)
        check.close("the bound's formula", exp3p_bound(units, pairs, horizon, failure), terms)
        least = math.ceil(proof_terms.exp3p_least_horizon(dag, failure))
        check.equal("the proof's least T", exp3p_tuning(units, pairs, horizon, failure).valid_from, least)
    check.feature("runs over the bound")


def _check_regret(check: Check, values: Valuation, pairs: int, horizon: int) -> None:
    dag, learner = ListedDag(values, pairs), Exp3P(values, pairs, horizon=horizon, seed=check.seed())
    check.consider(Case(values, trials.synthetic([trials.cheap_round(values)]), pairs), cases=0)
    covering = covering_paths(check, learner, dag)
    bound, rounds = exp3p_bound(values.units, pairs, horizon, _FAILURE), horizon if check.thorough else 500
    twin = Exp3PTwin(dag, covering, horizon, _FAILURE)
    run = trials.play(check, "exp3p", learner, twin, _Retaliator(values, 50), rounds, adaptive=True)

    greedy = np.array([path[-1] == dag.lots for path in dag.paths], dtype=int)

    def punish_greed(played: int, last_paths: Array) -> int | Array:
        """Every fiftieth round is dear if the last bid asked for all the units."""
        return greedy[last_paths] if played % 50 == 49 else 0

    twin = Exp3PTwin(dag, covering, horizon, _FAILURE)
    runs = trials.run_twins(
        check, twin, [trials.cheap_round(values), trials.dear_round(values)], punish_greed
    )
    check.consider(Case(values, run.history, pairs), "learn --learner exp3p", cases=len(runs.regrets))
    check.informative(int((runs.path_regrets.max(axis=1) > bound).sum()))
    allowed = binomial_limit(len(runs.regrets), _FAILURE)
    check.at_most("runs over the bound", sum(regret > bound for regret in runs.regrets), allowed)
    short = runs.shortfalls.max(axis=1) > proof_terms.estimate_allowance(dag, twin.bonus, _FAILURE)
    check.at_most("runs in which an estimate falls too short (Lemma E.1)", int(short.sum()), allowed)
    check.at_most(
        "mean regret (Lemma 6.2)", mean_at_most(runs.regrets), bound + dag.lots * horizon * _FAILURE
    )


def _compare_with_twin(check: Check, case: Case, horizon: int | None = None) -> None:
    dag = ListedDag.of(case)
    learner = Exp3P(case.values, case.pairs, case.rules, horizon=horizon, failure=0.2, seed=check.seed())
    twin = Exp3PTwin(dag, covering_paths(check, learner, dag), horizon, failure=0.2)
    compare_lotteries(check, learner, twin, case.history.rounds)


def _check_estimates(check: Check, case: Case) -> None:
    """With parameters of our own, the lottery moves far from uniform. Lemma E.1 rests on one expectation."""
    dag, given = ListedDag.of(case), Exp3PParameters(rate=0.05, exploration=0.3, bonus=0.1)
    learner = Exp3P(case.values, case.pairs, case.rules, seed=check.seed(), **given._asdict())
    twin = Exp3PTwin(dag, covering_paths(check, learner, dag), parameters=given)
    compare_lotteries(check, learner, twin, case.history.rounds)
    compare_sampler(check, learner, twin)
    for auction in set(case.history.rounds):
        won = (clear(case.values, auction, dag.bid(path), case.rules).units for path in dag.paths)
        estimates = np.array(
            [dag.by_edge(*learner.estimate(*drawn)) for drawn in zip(dag.paths, won, strict=True)]
        )
        drift = twin.chances() @ np.exp(given.bonus / dag.lots**2 * (dag.weights(auction) - estimates))
        check.at_most("E exp(θ (w − ŵ) ÷ M²)", float(drift.max()), 1)
